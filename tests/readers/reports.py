"""Makes the reports that the readers are given."""

import json
import os
import subprocess
import tempfile
import unittest
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent.parent
HOUSE = ROOT / "examples/house.ifc"
HOSTILE = ROOT / "tests/samples/hostile.ifc"
RULES = ROOT / "tests/samples/project.rule"
PAIRS = ROOT / "tests/samples/pairs.rule"
# In metres.
NEIGHBOUR_EAST = 12


def setting(name: str) -> str:
    """What run.py was told, or else the end of the test."""
    value = os.environ.get(f"READERS_{name.upper().replace('-', '_')}")
    if not value:
        raise unittest.SkipTest(f"needs run.py --{name}")
    return value


class ReportTest(unittest.TestCase):
    def setUp(self) -> None:
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def report(self, name: str, *arguments: str | Path) -> tuple[Path, Any]:
        """The report that the name's extension implies, and the JSON report of the same run."""
        target, twin = self.folder / name, self.folder / "twin.json"
        outputs: list[str | Path] = ["--output", target, "--output", twin]
        command = [setting("rulevm"), "run", "--no-config", "--rules", "builtin", "--rules", str(RULES)]
        done = subprocess.run([*command, *arguments, *outputs], capture_output=True, text=True, check=False)
        self.assertTrue(twin.exists(), done.stderr)
        return target, json.loads(twin.read_bytes())

    def neighbours(self) -> list[str | Path]:
        """The arguments for the house and a copy of it that only its map conversion moves."""
        first, second = self.folder / "a.ifc", self.folder / "b.ifc"
        first.write_text(HOUSE.read_text())
        second.write_text(HOUSE.read_text().replace("456200.", f"{456200 + NEIGHBOUR_EAST}."))
        return [first, second, "--together"]


def rules(report: Any) -> list[Any]:
    return [rule for model in report["models"] for rule in model["rules"]]


def findings(report: Any) -> list[Any]:
    return [finding for rule in rules(report) for finding in rule["findings"]]

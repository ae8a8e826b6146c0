"""Runs each Python example of the docs as a program of its own, with Dask's on a local cluster."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[3]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
EXAMPLES = [code for page in PAGES for code in re.findall(r"```python\n(.*?)```", page.read_text(), re.DOTALL)]
PLACEHOLDERS = {
    "model.ifc": "examples/house.ifc",
    "last-week.ifc": "examples/house.ifc",
    "models/a.ifc": "examples/house.ifc",
    "models/b.ifc": "examples/house.ifc",
    "delivery.ids": "examples/doors.ids",
    "company/project.rule": "tests/samples/project.rule",
}


@pytest.mark.parametrize("code", EXAMPLES, ids=range(len(EXAMPLES)))
def test_example_prints_what_its_comments_say(code, tmp_path):
    for name, sample in PLACEHOLDERS.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        shutil.copy(ROOT / sample, tmp_path / name)
    (tmp_path / "example.py").write_text(code)
    done = subprocess.run([sys.executable, "example.py"], cwd=tmp_path, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stderr
    promised = re.findall(r"# prints (.*)", code)
    assert promised and all(line in done.stdout for line in promised), done.stdout

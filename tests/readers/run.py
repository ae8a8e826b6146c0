#!/usr/bin/env python3
"""Checks rulevm's reports with readers that others wrote, which it installs into a virtual environment."""

import argparse
import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rulevm", type=Path, default=ROOT / "target/release/rulevm")
    parser.add_argument("--environment", type=Path, default=ROOT / "target/readers")
    parser.add_argument("--bcf-schemas", type=Path, help="a folder with buildingSMART's XSD files for BCF 2.1")
    parser.add_argument("--bcf3-schemas", type=Path, help="the same for BCF 3.0")
    parser.add_argument("--chromium", default=shutil.which("chromium") or shutil.which("google-chrome"))
    parser.add_argument("--screenshots", type=Path, help="a folder for pictures of the HTML report")
    parser.add_argument("--page", type=Path, help="the built page, target/web/index.html")
    parser.add_argument("tests", nargs="*", help="parts of the names of the tests to run; default: all")
    arguments = parser.parse_args()

    python = arguments.environment / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")
    if not python.exists():
        venv.create(arguments.environment, with_pip=True)
    pip = [python, "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    subprocess.run([*pip, "--requirement", HERE / "requirements.txt"], check=True)

    names = ("rulevm", "bcf_schemas", "bcf3_schemas", "chromium", "screenshots", "page")
    settings = {name: getattr(arguments, name) for name in names}
    environment = {f"READERS_{name.upper()}": str(value) for name, value in settings.items() if value}
    command = [python, "-m", "unittest", "discover", "--verbose", "--start-directory", HERE]
    command += [word for name in arguments.tests for word in ("-k", name)]
    return subprocess.run(command, env=os.environ | environment, check=False).returncode


if __name__ == "__main__":
    sys.exit(main())

"""Compares the package's reports with the command's on a folder of models: `compare.py FOLDER`."""

import json
import subprocess
import sys
from pathlib import Path

import rulevm

command = [Path(sys.executable).with_name("rulevm"), "run", sys.argv[1], "--no-config", "--format", "json"]
models = json.loads(subprocess.run(command, capture_output=True).stdout)["models"]
different = [model["path"] for model in models if rulevm.check(model["path"]).to_dict() != model]
print(f"{len(models) - len(different)} of {len(models)} reports are the same", *different, sep="\n")
sys.exit(bool(different))

"""The other tools: their pinned versions, and what each is asked to do."""

import subprocess
import sys
import venv
from pathlib import Path

from measure import Job

PINS = ["ifcopenshell==0.9.0", "ifcclash==0.9.0", "ifcfast==0.6.4", "openbim-ifc==0.13.0", "pytest==8.4.2"]
PINS += ["ifclite-geom==4.15.0"]
# No peer, but the sections `page` and `browser` drive Chromium with it.
PINS += ["playwright==1.66.1"]

# For each job, its imports, which are not timed, and its work.
WORK = {
    "ifcfast.open": ("ifcfast", "ifcfast.open(model, use_cache=False, write_cache=False)"),
    "ifcopenshell.open": ("ifcopenshell", "ifcopenshell.open(model)"),
    "openbim-ifc validate": ("openbim_ifc", "openbim_ifc.IfcModel.open(model).validate()"),
    "ifcopenshell.validate": (
        "ifcopenshell.validate as validate, ifcopenshell",
        "validate.validate(ifcopenshell.open(model), validate.json_logger(), express_rules=True)",
    ),
    "ifcfast.validate_ids": ("ifcfast", "ifcfast.validate_ids(ids, model, on_unsupported='mark')"),
    "ifclite-geom": ("ifclite_geom", "ifclite_geom.geometry_data_buffers(open(model, 'rb').read())"),
    # No peer, but timed like one.
    "rulevm.check": ("rulevm", "rulevm.check(model).status"),
    "IfcClash": (
        "logging, ifcclash.ifcclash as clash",
        "settings = clash.ClashSettings(); settings.logger = logging.getLogger(); "
        "clash.Clasher(settings).process_clash_set("
        "dict(name='all', a=[dict(file=model)], mode='intersection', tolerance=0.005, check_all=False))",
    ),
}

PROGRAM = """
import os, sys, time, {imports}
model, ids = sys.argv[1], sys.argv[-1]
started = time.perf_counter()
result = {work}
print(time.perf_counter() - started, flush=True)
os._exit(0)
"""


def install(folder: Path) -> Path:
    """Makes or completes a virtual environment, and gives its interpreter."""
    python = folder / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")
    if not python.exists():
        venv.create(folder, with_pip=True)
    pip: list[str | Path] = [python, "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    subprocess.run([*pip, *PINS], check=True, stdout=sys.stderr)
    return python


def job(python: Path, name: str, *files: Path) -> Job:
    imports, work = WORK[name]
    return Job([python, "-c", PROGRAM.format(imports=imports, work=work), *files], "peer")

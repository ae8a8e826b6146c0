"""The build backend: maturin's, but its wheel also has the two commands as executables, and the licence notices.

maturin puts either a module or executables into a wheel, and a command that starts through Python would be slow.
The setting `profile` names Cargo's profile.
"""

import base64
import hashlib
import json
import shutil
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import maturin
import notices
from maturin import build_sdist, get_requires_for_build_sdist, get_requires_for_build_wheel

__all__ = ["build_sdist", "build_wheel", "get_requires_for_build_sdist", "get_requires_for_build_wheel"]


def build_wheel(
    wheel_directory: str, config_settings: Mapping[str, Any] | None = None, metadata_directory: str | None = None
) -> str:
    settings = dict(config_settings or {})
    profile = settings.pop("profile", "release")
    settings["maturin.build-args"] = f"{settings.get('maturin.build-args', '')} --profile {profile}"
    name: str = maturin.build_wheel(wheel_directory, settings, metadata_directory)
    stem = "-".join(name.split("-")[:2])
    added = {f"{stem}.data/scripts/{path.name}": stripped(path) for path in commands(profile)}
    added[f"{stem}.dist-info/licenses/{notices.NAME}"] = notices.text().encode()
    add_to_wheel(Path(wheel_directory, name), f"{stem}.dist-info/RECORD", added)
    return name


def commands(profile: str) -> list[Path]:
    # Naming both packages gives the dependencies the features that they were just built with.
    build = ["cargo", "build", "--locked", "--profile", profile, "--bins", "-p", "rulevm", "-p", "rulevm-python"]
    done = subprocess.run([*build, "--message-format", "json-render-diagnostics"], stdout=subprocess.PIPE, check=True)
    return [Path(path) for line in done.stdout.splitlines() if (path := json.loads(line).get("executable"))]


def stripped(program: Path) -> bytes:
    if sys.platform != "linux" or not shutil.which("strip"):
        return program.read_bytes()
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["strip", "-o", Path(folder, program.name), program], check=True)
        return Path(folder, program.name).read_bytes()


def add_to_wheel(path: Path, record: str, added: Mapping[str, bytes]) -> None:
    with zipfile.ZipFile(path) as wheel:
        members = [(entry, wheel.read(entry)) for entry in wheel.infolist() if entry.filename != record]
        last, lines = wheel.getinfo(record), wheel.read(record).decode().splitlines()
    for name, content in added.items():
        entry = zipfile.ZipInfo(name)
        entry.external_attr = (0o100755 if "/scripts/" in name else 0o100644) << 16
        members.append((entry, content))
        digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()
        lines.append(f"{name},sha256={digest},{len(content)}")
    with zipfile.ZipFile(path, "w") as wheel:
        for entry, content in [*members, (last, "\n".join([*lines, ""]).encode())]:
            wheel.writestr(entry, content, zipfile.ZIP_DEFLATED)

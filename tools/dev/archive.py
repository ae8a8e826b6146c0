"""Makes an archive of a wheel's commands and licences: `archive.py WHEEL NAME` writes NAME.zip or NAME.tar.gz."""

import shutil
import sys
import tempfile
import zipfile
from pathlib import Path


def main(wheel: str, name: str) -> None:
    with zipfile.ZipFile(wheel) as members, tempfile.TemporaryDirectory() as folder:
        for member in members.infolist():
            if not member.is_dir() and (".data/scripts/" in member.filename or "/licenses/" in member.filename):
                file = Path(folder, Path(member.filename).name)
                file.write_bytes(members.read(member))
                file.chmod(0o755 if "/scripts/" in member.filename else 0o644)
        Path(folder).chmod(0o755)
        print(shutil.make_archive(name, "zip" if "-win" in wheel else "gztar", folder))


if __name__ == "__main__":
    main(*sys.argv[1:])

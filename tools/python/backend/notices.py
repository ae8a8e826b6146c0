"""Gathers the licences of all that is compiled into rulevm. Run as a program in the checkout, it prints them."""

import json
import re
import subprocess
import sys
from pathlib import Path
from typing import Any

NAME = "THIRD-PARTY-NOTICES.txt"
VIEWER = Path("tools/library/report/html/viewer.min.js")
LICENCE_FILES = re.compile(r"(un)?licen[sc]e|copying|copyright|notice", re.IGNORECASE)


def cargo(*arguments: str) -> str:
    return subprocess.run(["cargo", *arguments, "--locked"], stdout=subprocess.PIPE, check=True).stdout.decode()


def crates() -> list[Any]:
    """Those of this platform that end up in the programs."""
    tree = cargo(
        "tree", "-p", "rulevm-python", "--edges", "normal,no-proc-macro", "--prefix", "none", "--format", "{p}"
    )
    used = {tuple(line.split()[:2]) for line in tree.splitlines()}
    host = cargo_host()
    packages = json.loads(cargo("metadata", "--format-version", "1", "--filter-platform", host))["packages"]
    return [it for it in packages if it["source"] and (it["name"], f"v{it['version']}") in used]


def cargo_host() -> str:
    return (
        subprocess.run(["rustc", "--print", "host-tuple"], stdout=subprocess.PIPE, check=True).stdout.decode().strip()
    )


def text() -> str:
    users: dict[str, list[str]] = {}
    for crate in crates():
        files = sorted(Path(crate["manifest_path"]).parent.iterdir())
        texts = [it.read_text("utf-8", "replace") for it in files if it.is_file() and LICENCE_FILES.match(it.name)]
        authors = ", ".join(crate["authors"]) or "its authors"
        for licence in texts or [f"By {authors}. Its source, with the licence, is at {crate['repository']}"]:
            users.setdefault(licence.strip(), []).append(f"{crate['name']} {crate['version']} ({crate['license']})")
    users[VIEWER.read_text("utf-8").split("*/")[0].lstrip("/*!").strip()] = ["three.js, in the HTML report (MIT)"]
    parts = ["\n".join(["=" * 80, *names, "=" * 80, "", licence]) for licence, names in users.items()]
    return (
        "\n\n".join(
            ["rulevm contains the following software, and Rust's standard library (MIT OR Apache-2.0).", *parts]
        )
        + "\n"
    )


if __name__ == "__main__":
    sys.stdout.buffer.write(text().encode())

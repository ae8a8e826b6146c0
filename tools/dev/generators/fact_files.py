"""Writes or checks the tables in stdlib/facts.

A table starts with `#` lines that describe and credit it. Its rows are sorted by their bytes, because the
standard library searches them in place.
"""

import argparse
import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

FACTS = Path(__file__).resolve().parents[3] / "stdlib" / "facts"

Row = tuple[str, ...]


@dataclass
class Table:
    name: str
    heading: list[str]
    rows: Iterable[Row]

    def content(self) -> bytes:
        lines = sorted({line(row) for row in self.rows})
        return "".join(f"# {text}\n" for text in self.heading).encode() + b"".join(lines)


def line(row: Row) -> bytes:
    if any(character < " " for cell in row for character in cell):
        raise ValueError(f"a cell holds a control character: {row}")
    return ("\t".join(row).rstrip("\t") + "\n").encode()


def run(description: str, tables: Callable[[], list[Table]]) -> int:
    """Gives the exit status, which under --check is 1 if a table is stale."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--check", action="store_true", help="only compare with the tables on disk")
    check = parser.parse_args().check
    status = 0
    for table in tables():
        target = FACTS / f"{table.name}.tsv"
        if not check:
            target.write_bytes(table.content())
        elif not target.exists() or target.read_bytes() != table.content():
            print(f"{target} is stale", file=sys.stderr)
            status = 1
    return status

"""Writes compiler/schemas/*.tsv from buildingSMART's EXPRESS schemas.

    python tools/dev/generators/schema_tables.py [--check] IFC2X3_TC1.exp IFC4_ADD2_TC1.exp IFC4X3_ADD2.exp

Only facts are kept: names, types, bounds and the labels of constraints. The row formats are described in
compiler/src/schema/table.rs. With --check nothing is written, and the exit status is 1 if a table is stale.
"""

import argparse
import re
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

TABLES = Path(__file__).resolve().parents[3] / "compiler" / "schemas"
SIMPLE = {"BOOLEAN", "LOGICAL", "INTEGER", "REAL", "NUMBER"}

Row = list[str]


@dataclass
class Entity:
    name: str
    parent: str
    rows: list[Row]


def must_match(pattern: str, text: str) -> re.Match[str]:
    match = re.fullmatch(pattern, text)
    if match is None:
        raise ValueError(f"unexpected EXPRESS: {text}")
    return match


def names(text: str) -> str:
    return " ".join(re.findall(r"\w+", text))


def data_type(text: str) -> str:
    pattern = r"(LIST|SET|BAG|ARRAY) ?\[(\d+):(\d+|\?)\] OF (UNIQUE )?(.+)"
    if match := re.fullmatch(pattern, text):
        kind, low, high, unique, element = match.groups()
        return f"{'unique-' if unique else ''}{kind.lower()} {low} {high} {data_type(element)}"
    if match := re.fullmatch(r"(STRING|BINARY)(?: ?\((\d+)\))?( FIXED)?", text):
        return " ".join(part.strip().lower() for part in match.groups() if part)
    return text.lower() if text in SIMPLE else must_match(r"Ifc\w+", text)[0]


def sections(statements: list[str]) -> Iterator[tuple[str, str, str]]:
    """Yields the section, the name and the rest of each `name : rest` statement."""
    section = ""
    for statement in statements:
        match = must_match(r"(?:(DERIVE|INVERSE|UNIQUE|WHERE) )?([\w\\.]+) ?: ?(.*)", statement)
        section = match[1] or section
        yield section, match[2], match[3]


def declarations(text: str, keyword: str) -> Iterator[list[str]]:
    for body in re.findall(rf"\b{keyword} (.*?)END_{keyword};", text):
        yield [statement.strip() for statement in body.split(";") if statement.strip()]


def type_row(statements: list[str]) -> Row:
    name, body = must_match(r"(\w+) = (.*)", statements[0]).groups()
    labels = " ".join(label for _, label, _ in sections(statements[1:]))
    if body.startswith("ENUMERATION OF"):
        return ["enum", name, names(body.removeprefix("ENUMERATION OF")).upper(), labels]
    if body.startswith("SELECT"):
        return ["select", name, names(body.removeprefix("SELECT")), labels]
    return ["type", name, data_type(body), labels]


def member_row(section: str, name: str, rest: str) -> Row:
    if section == "DERIVE":
        return ["derives", name.split(".")[-1]]
    if section == "UNIQUE":
        return ["unique", name, names(rest)]
    if section == "INVERSE":
        pattern = r"(?:(?:SET|BAG) ?\[(\d+):(\d+|\?)\] OF )?(\w+) FOR (\w+)"
        low, high, source, attribute = must_match(pattern, rest).groups()
        return ["inverse", name, f"{source} {attribute}", f"{low} {high}" if low else ""]
    optional = "optional" if rest.startswith("OPTIONAL ") else ""
    return ["field", name, data_type(rest.removeprefix("OPTIONAL ")), optional]


def entity(statements: list[str]) -> Entity:
    head = statements[0]
    name = head.split()[0]
    parent = match[1] if (match := re.search(r"SUBTYPE OF ?\((\w+)\)", head)) else ""
    members = list(sections(statements[1:]))
    labels = " ".join(label for section, label, _ in members if section == "WHERE")
    rows = [["abstract" if " ABSTRACT " in head else "entity", name, parent, labels]]
    rows += [member_row(*member) for member in members if member[0] != "WHERE"]
    return Entity(name, parent, rows)


def preorder(entities: list[Entity], parent: str) -> Iterator[Row]:
    for child in sorted((e for e in entities if e.parent == parent), key=lambda e: e.name.upper()):
        yield from child.rows
        yield from preorder(entities, child.name)


def table(source: str) -> tuple[str, str]:
    """Gives the file name and the content of one schema's table."""
    text = re.sub(r"'[^']*'", "''", re.sub(r"\(\*.*?\*\)", " ", source, flags=re.DOTALL))
    text = " ".join(text.split())
    schema = must_match(r"SCHEMA ([A-Z0-9]+).*", text)[1]
    rows = sorted(map(type_row, declarations(text, "TYPE")), key=lambda row: row[1].upper())
    rows += preorder([entity(statements) for statements in declarations(text, "ENTITY")], "")
    rows += [["rule", name] for name in sorted(re.findall(r"\bRULE (\w+) FOR", text))]
    return f"{schema.lower()}.tsv", "".join("\t".join(row).rstrip("\t") + "\n" for row in rows)


def main() -> int:
    parser = argparse.ArgumentParser(description="Write the schema tables from EXPRESS schemas.")
    parser.add_argument("--check", action="store_true", help="only compare with the tables on disk")
    parser.add_argument("schemas", nargs="+", type=Path)
    arguments = parser.parse_args()
    status = 0
    for path in arguments.schemas:
        name, content = table(path.read_text(encoding="latin-1"))
        target = TABLES / name
        if not arguments.check:
            target.write_text(content, encoding="ascii", newline="\n")
        elif not target.exists() or target.read_text(encoding="ascii") != content:
            print(f"{target} is stale", file=sys.stderr)
            status = 1
    return status


if __name__ == "__main__":
    sys.exit(main())

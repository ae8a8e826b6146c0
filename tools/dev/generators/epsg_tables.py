"""Writes stdlib/facts/epsg_*.tsv from the EPSG dataset that pyproj 3.7.2 ships.

python tools/dev/generators/epsg_tables.py [--check]
"""

import re
import sqlite3
import sys
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from fact_files import Row, Table, run
from pyproj import database, datadir

# A compound system has the unit of its horizontal part.
SYSTEMS = """
    SELECT crs.code, crs.type, crs.deprecated, unit.conv_factor
    FROM crs_view crs
    LEFT JOIN compound_crs compound ON compound.auth_name = crs.auth_name AND compound.code = crs.code
    LEFT JOIN projected_crs map
        ON map.auth_name = 'EPSG' AND map.code = coalesce(compound.horiz_crs_code, crs.code)
    LEFT JOIN axis ON axis.coordinate_system_auth_name = map.coordinate_system_auth_name
        AND axis.coordinate_system_code = map.coordinate_system_code AND axis.coordinate_system_order = 1
    LEFT JOIN unit_of_measure unit ON unit.auth_name = axis.uom_auth_name AND unit.code = axis.uom_code
    WHERE crs.auth_name = 'EPSG'
"""

# What may stand in a datum field: the table, a condition on its rows, and the kind of datum.
DATUM_SOURCES = [
    ("geodetic_datum", "TRUE", "geodetic"),
    ("geodetic_crs", "type LIKE 'geographic%'", "geodetic"),
    ("vertical_datum", "TRUE", "vertical"),
    ("vertical_crs", "TRUE", "vertical"),
]


def systems(epsg: sqlite3.Connection) -> Iterator[Row]:
    for code, kind, deprecated, unit in epsg.execute(SYSTEMS):
        size = "" if unit is None else repr(unit).removesuffix(".0")
        yield (
            str(code),
            kind.split()[0],
            "deprecated" if deprecated else "current",
            size,
        )


def datums(epsg: sqlite3.Connection) -> Iterator[tuple[str, str, list[str]]]:
    """Gives each code with its kind and all its names."""
    aliases: dict[tuple[str, int], list[str]] = defaultdict(list)
    for table, code, name in epsg.execute("SELECT table_name, code, alt_name FROM alias_name WHERE auth_name = 'EPSG'"):
        aliases[table, code].append(name)
    for table, condition, kind in DATUM_SOURCES:
        for code, name in epsg.execute(f"SELECT code, name FROM {table} WHERE auth_name = 'EPSG' AND {condition}"):
            yield (
                str(code),
                kind,
                [name, name.removesuffix(" ensemble"), *aliases[table, code]],
            )


def datum_names(epsg: sqlite3.Connection) -> Iterator[Row]:
    kinds: dict[str, set[str]] = defaultdict(set)
    for _, kind, names in datums(epsg):
        for name in names:
            kinds[re.sub(r"[^A-Z0-9]", "", name.upper())].add(kind)
    return ((name, found.pop() if len(found) == 1 else "both") for name, found in kinds.items() if name)


def tables() -> list[Table]:
    epsg = sqlite3.connect((Path(datadir.get_data_dir()) / "proj.db").as_uri() + "?mode=ro", uri=True)
    version = database.get_database_metadata("EPSG.VERSION")
    credit = [
        f"Extracted from the EPSG Geodetic Parameter Dataset {version}, owned by IOGP (epsg.org), as PROJ ships it.",
        "Written by tools/dev/generators/epsg_tables.py.",
    ]
    return [
        Table(
            "epsg_systems",
            ["code, kind, state, metres per unit of easting", *credit],
            systems(epsg),
        ),
        Table(
            "epsg_datums",
            ["code, kind of datum", *credit],
            ((code, kind) for code, kind, _ in datums(epsg)),
        ),
        Table(
            "epsg_datum_names",
            ["letters and digits of a name, kind of datum", *credit],
            datum_names(epsg),
        ),
    ]


if __name__ == "__main__":
    sys.exit(run("Write the EPSG tables.", tables))

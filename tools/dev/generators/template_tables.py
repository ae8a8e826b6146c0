"""Writes stdlib/facts/{property_sets,properties}.tsv from the templates that ifcopenshell 0.8.5 ships.

    python tools/dev/generators/template_tables.py [--check]

Only facts are kept: names, entities, types and the choices of enumerations. Where the Validation Service's
tables differ from the templates, the rows of template_corrections.tsv take their place.
"""

import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import ifcopenshell
from fact_files import Row, Table, run

TEMPLATES = {
    "IFC2X3": "Pset_IFC2X3.ifc",
    "IFC4": "Pset_IFC4_ADD2.ifc",
    "IFC4X3": "Pset_IFC4X3.ifc",
}
CORRECTIONS = Path(__file__).with_name("template_corrections.tsv")

NOT_FOR_TYPES = {
    "PSET_OCCURRENCEDRIVEN",
    "PSET_PERFORMANCEDRIVEN",
    "QTO_OCCURRENCEDRIVEN",
}

KINDS = {
    "P_SINGLEVALUE": "IfcPropertySingleValue",
    "P_ENUMERATEDVALUE": "IfcPropertyEnumeratedValue",
    "P_BOUNDEDVALUE": "IfcPropertyBoundedValue",
    "P_LISTVALUE": "IfcPropertyListValue",
    "P_TABLEVALUE": "IfcPropertyTableValue",
    "P_REFERENCEVALUE": "IfcPropertyReferenceValue",
    "P_COMPLEX": "IfcComplexProperty",
    "Q_LENGTH": "IfcQuantityLength",
    "Q_AREA": "IfcQuantityArea",
    "Q_VOLUME": "IfcQuantityVolume",
    "Q_COUNT": "IfcQuantityCount",
    "Q_WEIGHT": "IfcQuantityWeight",
    "Q_TIME": "IfcQuantityTime",
}


def target(written: str) -> str:
    """Gives `Entity` or `Entity/PREDEFINEDTYPE`. IFC2X3's templates may put a sub-schema in front."""
    parts = [part.strip() for part in written.split("/")]
    entity, *predefined = parts if parts[0].startswith("Ifc") else parts[1:]
    return "/".join([entity, *map(str.upper, predefined)])


def set_row(schema: str, template: Any) -> Row:
    # IFC2X3 itself does not tell sets for types from sets for occurrences.
    usage = "OCCURRENCE" if schema != "IFC2X3" and template.TemplateType in NOT_FOR_TYPES else ""
    targets = {target(written) for written in (template.ApplicableEntity or "").split(",") if written.strip()}
    return schema, template.Name, usage, ",".join(sorted(targets))


def allowed(member: Any) -> str:
    if member.TemplateType == "P_SINGLEVALUE":
        return str(member.PrimaryMeasureType or "").strip()
    if member.TemplateType == "P_ENUMERATEDVALUE" and member.Enumerators:
        return "|".join(choice.wrappedValue.strip() for choice in member.Enumerators.EnumerationValues)
    return ""


def template_rows() -> Iterator[tuple[str, Row]]:
    """Gives each row after the name of its table."""
    for schema, name in TEMPLATES.items():
        library = ifcopenshell.open(Path(ifcopenshell.__file__).parent / "util" / "schema" / name)
        for template in library.by_type("IfcPropertySetTemplate"):
            yield "property_sets", set_row(schema, template)
            # A few templates have a sentence where the name belongs; the corrections name them.
            for member in template.HasPropertyTemplates:
                if not member.Name.endswith("."):
                    row = (
                        schema,
                        template.Name,
                        member.Name.strip(),
                        KINDS[member.TemplateType],
                        allowed(member),
                    )
                    yield "properties", row


def correction_rows() -> Iterator[tuple[str, Row]]:
    for line in CORRECTIONS.read_text(encoding="utf-8").splitlines():
        if not line.startswith("#"):
            table, *row = line.split("\t")
            yield table, tuple(row)


def tables() -> list[Table]:
    rows: dict[str, dict[Row, Row]] = {"property_sets": {}, "properties": {}}
    for table, row in [*template_rows(), *correction_rows()]:
        rows[table][row[: 2 if table == "property_sets" else 3]] = row
    credit = [
        "Facts from buildingSMART International's property and quantity set templates, as IfcOpenShell ships them.",
        "Written by tools/dev/generators/template_tables.py.",
    ]
    return [
        Table(
            "property_sets",
            ["schema, set, usage, entities", *credit],
            rows["property_sets"].values(),
        ),
        Table(
            "properties",
            ["schema, set, name, entity, type or choices", *credit],
            rows["properties"].values(),
        ),
    ]


if __name__ == "__main__":
    sys.exit(run("Write the tables of standard property and quantity sets.", tables))

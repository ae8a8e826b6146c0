"""Fixes each model of a folder, and checks that nothing but findings was lost. It needs IfcOpenShell.

It exits with 1 if a rule's count rises, a second fix changes a byte, or a product's data or body differs.
"""

import argparse
import json
import re
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path
from typing import Any

import ifcopenshell
from ifcopenshell.util import classification, element

ROOT = Path(__file__).resolve().parents[2]
BODIES = "IfcProduct.map(p => {id: p.id, bounds: p.bounds, volume: p.volume})"
# In metres, and as a share of a volume. A repeated point may be off by the context's precision.
TOLERANCE = 1e-4


def output(*command: str | Path) -> Any:
    return json.loads(subprocess.run(command, capture_output=True, check=False).stdout)


def counts(rulevm: Path, model: Path) -> Counter[str]:
    [report] = output(rulevm, "run", model, "--no-config", "--all-rules", "--format", "json")["models"]
    return Counter({rule["code"]: rule["count"] for rule in report["rules"]})


def meaning(path: Path) -> dict[str, Any]:
    with tempfile.TemporaryDirectory() as folder:
        # IfcOpenShell knows none of the identifiers that came before IFC4X3_ADD2.
        copy = Path(folder, path.name)
        copy.write_bytes(re.sub(rb"(FILE_SCHEMA\W+)IFC4X[123]\w*", rb"\1IFC4X3_ADD2", path.read_bytes(), count=1))
        model = ifcopenshell.open(copy)

    def about(product: Any) -> list[Any]:
        materials = sorted(str(material) for material in element.get_materials(product))
        references = sorted(str(reference) for reference in classification.get_references(product))
        return [product.is_a(), product.GlobalId, product.Name, str(element.get_psets(product)), materials, references]

    kept = ("IfcMaterial", "IfcClassification", "IfcClassificationReference", "IfcDocumentReference")
    facts: dict[str, Any] = {f"#{product.id()}": about(product) for product in model.by_type("IfcProduct")}
    return facts | {name: sorted(str(instance) for instance in model.by_type(name)) for name in kept}


def is_same_body(before: Any, after: Any) -> bool:
    def numbers(row: Any) -> list[float]:
        return [number for corner in row["bounds"] or [] for number in corner]

    volumes = before["volume"] or 0, after["volume"] or 0
    return (
        len(numbers(before)) == len(numbers(after))
        and all(abs(a - b) <= TOLERANCE for a, b in zip(numbers(before), numbers(after), strict=True))
        and abs(volumes[0] - volumes[1]) <= TOLERANCE * volumes[0]
    )


def check(rulevm: Path, model: Path, folder: Path) -> tuple[Counter[str], Counter[str], list[str]]:
    """The findings before and after, and what went wrong."""
    once, twice = folder / "once.ifc", folder / "twice.ifc"
    for source, target in ((model, once), (once, twice)):
        target.unlink(missing_ok=True)
        done = subprocess.run([rulevm, "fix", source, "--no-config", "-o", target], capture_output=True, text=True)
        if not target.exists():
            return counts(rulevm, model), counts(rulevm, model), [done.stderr.strip()]
    before, after = counts(rulevm, model), counts(rulevm, once)
    faults = [f"{code} rose by {rise}" for code, rise in (after - before).items()]
    if once.read_bytes() != twice.read_bytes():
        faults.append("a second fix changed the file")
    if once.read_bytes() != model.read_bytes():
        bodies = (output(rulevm, "query", path, BODIES, "--format", "json") for path in (model, once))
        faults += [f"the body of #{a['id']:.0f}" for a, b in zip(*bodies, strict=True) if not is_same_body(a, b)]
        result = meaning(once)
        try:
            original = meaning(model)
        except ifcopenshell.Error as error:
            print(f"{model.name}: IfcOpenShell opens only the result ({error})")
        else:
            faults += [f"the data of {key}" for key in original | result if original.get(key) != result.get(key)]
    return before, after, faults


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--rulevm", type=Path, default=ROOT / "target/release/rulevm")
    arguments = parser.parse_args()
    found, remaining, status = Counter[str](), Counter[str](), 0
    with tempfile.TemporaryDirectory() as folder:
        for model in sorted(arguments.folder.glob("*.ifc")):
            before, after, faults = check(arguments.rulevm, model, Path(folder))
            found, remaining = found + before, remaining + after
            if faults:
                print(f"{model.name}: {len(faults)} faults: {'; '.join(faults[:5])}", flush=True)
                status = 1
    for code, fall in (found - remaining).most_common():
        print(f"{code}: {found[code]:,} to {remaining[code]:,}, {fall / found[code]:.1%} fewer")
    return status


if __name__ == "__main__":
    sys.exit(main())

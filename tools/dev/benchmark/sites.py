"""Generates a site with any number of elements: bays of a building, turned and spread over a square."""

import math
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TextIO

# A slab, two walls, an opening in one with a window in it, two columns, a beam and two pipes.
BAY_ELEMENTS = 10
SPACING = 12.0


def generated(elements: int, folder: Path) -> Path:
    target = folder / f"site_{elements}.ifc"
    if not target.exists() or target.stat().st_mtime < Path(__file__).stat().st_mtime:
        # In a process of its own: the peak memory of this one would count towards every job that it starts.
        subprocess.run([sys.executable, __file__, str(elements), target], check=True)
    return target


class Writer:
    def __init__(self, out: TextIO) -> None:
        self.out, self.last = out, 0
        self.origin = self.frame((0, 0, 0))
        self.up, self.along = self.triple("IFCDIRECTION", (0, 0, 1)), self.triple("IFCDIRECTION", (0, 1, 0))
        self.context = self.add(f"IFCGEOMETRICREPRESENTATIONCONTEXT($,'Model',3,1.E-5,{self.origin},$)")
        metre = self.add("IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.)")
        units = self.add(f"IFCUNITASSIGNMENT(({metre}))")
        self.rooted("IFCPROJECT", f"'Site',$,$,$,$,({self.context}),{units}")

    def add(self, record: str) -> str:
        self.last += 1
        self.out.write(f"#{self.last}={record};\n")
        return f"#{self.last}"

    def rooted(self, entity: str, rest: str) -> str:
        return self.add(f"{entity}('{self.last + 1:022}',$,{rest})")

    def triple(self, entity: str, numbers: Sequence[float]) -> str:
        return self.add(f"{entity}(({','.join(f'{number:.9f}' for number in numbers)}))")

    def frame(self, point: Sequence[float], axis: str = "$", heading: str = "$") -> str:
        return self.add(f"IFCAXIS2PLACEMENT3D({self.triple('IFCCARTESIANPOINT', point)},{axis},{heading})")

    def element(self, entity: str, bay: str, frame: str, profile: str, depth: float, unset: int = 2) -> str:
        solid = self.add(f"IFCEXTRUDEDAREASOLID({self.add(profile)},{self.origin},{self.up},{depth:.3f})")
        body = self.add(f"IFCSHAPEREPRESENTATION({self.context},'Body','SweptSolid',({solid}))")
        shape = self.add(f"IFCPRODUCTDEFINITIONSHAPE($,$,({body}))")
        placement = self.add(f"IFCLOCALPLACEMENT({bay},{frame})")
        return self.rooted(entity, f"$,$,$,{placement},{shape}" + ",$" * unset)

    def bay(self, number: int, row: int) -> None:
        heading = self.triple("IFCDIRECTION", (math.cos(number), math.sin(number), 0))
        frame = self.frame((number % row * SPACING, number // row * SPACING, 0), self.up, heading)
        bay = self.add(f"IFCLOCALPLACEMENT($,{frame})")

        def block(entity: str, base: Sequence[float], size: Sequence[float], unset: int = 2) -> str:
            profile = f"IFCRECTANGLEPROFILEDEF(.AREA.,$,$,{size[0]:.3f},{size[1]:.3f})"
            return self.element(entity, bay, self.frame(base), profile, size[2], unset)

        block("IFCSLAB", (0, 0, -0.2), (6, 6, 0.2))
        wall = block("IFCWALL", (0, 2.9, 0), (6, 0.2, 3))
        block("IFCWALL", (-2.9, -0.1, 0), (0.2, 5.8, 3))
        opening = block("IFCOPENINGELEMENT", (0, 2.9, 1), (1.2, 0.2, 1.2))
        self.rooted("IFCRELVOIDSELEMENT", f"$,$,{wall},{opening}")
        block("IFCWINDOW", (0, 2.9, 1), (1.2, 0.08, 1.2), unset=6)
        block("IFCCOLUMN", (2.8, -2.8, 0), (0.3, 0.3, 2.6))
        block("IFCCOLUMN", (2.8, 0, 0), (0.3, 0.3, 2.6))
        block("IFCBEAM", (2.8, -0.1, 2.6), (0.3, 5.8, 0.4))
        # The longer pipe goes through the wall.
        for x, length in ((1.5, 5.5), (2, 4)):
            profile = "IFCCIRCLEPROFILEDEF(.AREA.,$,$,0.05)"
            self.element("IFCPIPESEGMENT", bay, self.frame((x, -2, 2.7), self.along, self.up), profile, length)


def write(elements: int, target: Path) -> None:
    unfinished, bays = target.with_suffix(".part"), elements // BAY_ELEMENTS
    with unfinished.open("w", encoding="ascii") as out:
        out.write("ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION((''),'2;1');\nFILE_NAME('','',(''),(''),'','','');\n")
        out.write("FILE_SCHEMA(('IFC4'));\nENDSEC;\nDATA;\n")
        writer = Writer(out)
        for number in range(bays):
            writer.bay(number, math.isqrt(bays) + 1)
        out.write("ENDSEC;\nEND-ISO-10303-21;\n")
    unfinished.replace(target)


if __name__ == "__main__":
    write(int(sys.argv[1]), Path(sys.argv[2]))

"""Generates a model of any size, by repeating the records of another under new ids, and elsewhere if asked."""

import base64
import hashlib
import math
import re
import subprocess
import sys
from pathlib import Path

# A text or a comment is matched whole, so that nothing in it is taken for an id.
PIECES = re.compile(
    rb"(?P<start>=\s*IFC\w+\s*\(\s*'[0-3])(?P<guid>[\w$]{21})'(?=\s*,)|#(?P<id>\d+)|'[^']*'|/\*.*?\*/"
    rb"|(?P<root>IFCLOCALPLACEMENT\s*\(\s*)\$",
    re.DOTALL,
)
# Moved copies stand on a square grid, this many metres or feet apart.
SPACING = 300
PLACE = b"#%d=IFCLOCALPLACEMENT($,#%d);#%d=IFCAXIS2PLACEMENT3D(#%d,$,$);#%d=IFCCARTESIANPOINT((%d.,%d.,0.));\n"


def tiled(source: Path, megabytes: float, folder: Path, is_moved: bool = False) -> Path:
    target = folder / f"{source.stem}_{megabytes:g}mb{'_moved' * is_moved}.ifc"
    if not target.exists() or target.stat().st_mtime < source.stat().st_mtime:
        print(f"generating {target}", file=sys.stderr)
        # In a process of its own: the peak memory of this one would count towards every job that it starts.
        subprocess.run([sys.executable, __file__, source, str(megabytes), target, "moved" * is_moved], check=True)
    return target


def tile(source: Path, megabytes: float, target: Path, is_moved: bool) -> None:
    text = source.read_bytes()
    start, end = text.index(b"DATA;") + len(b"DATA;"), text.rindex(b"ENDSEC;")
    # An id, a GlobalId, or 0 for the placement of the whole copy.
    holes: list[int | bytes] = []

    def punch(piece: re.Match[bytes]) -> bytes:
        if piece["id"]:
            holes.append(int(piece["id"]))
            return b"#%d"
        if piece["guid"]:
            holes.append(piece["guid"])
            return piece["start"] + b"%b'"
        if piece["root"] and is_moved:
            holes.append(0)
            return piece["root"] + b"#%d"
        return piece[0]

    template = PIECES.sub(punch, text[start:end].replace(b"%", b"%%"))
    stride = max(hole for hole in holes if isinstance(hole, int)) + 3 * is_moved
    spacing = SPACING * (1000 if re.search(rb"\.MILLI\.\s*,\s*\.METRE\.", text) else 1)
    side = math.ceil(math.sqrt(megabytes * 1e6 / len(text)))
    unfinished = target.with_suffix(".part")
    with unfinished.open("wb") as out:
        out.write(text[:end])
        copy = 1
        while out.tell() < megabytes * 1e6:
            shift = copy * stride
            out.write(template % tuple(h + shift if isinstance(h, int) else guid(h, copy) for h in holes))
            if is_moved:
                x, y = (spacing * place for place in divmod(copy, side))
                out.write(PLACE % (shift, shift - 1, shift - 1, shift - 2, shift - 2, x, y))
            copy += 1
        out.write(text[end:])
    unfinished.replace(target)


def guid(original: bytes, copy: int) -> bytes:
    return base64.b64encode(hashlib.blake2b(b"%b %d" % (original, copy)).digest(), b"_$")[: len(original)]


if __name__ == "__main__":
    tile(Path(sys.argv[1]), float(sys.argv[2]), Path(sys.argv[3]), bool(sys.argv[4]))

"""Finds the colours of highlighted elements in a picture."""

import io
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from PIL import Image


@dataclass(frozen=True)
class Patch:
    """The pixels of one colour. Places are shares of the picture's width and height."""

    mask: NDArray[np.bool_]

    @property
    def share(self) -> float:
        return float(self.mask.mean())

    @property
    def box(self) -> tuple[float, float, float, float]:
        """Left, top, right and bottom."""
        (rows, columns), (height, width) = np.nonzero(self.mask), self.mask.shape
        return columns.min() / width, rows.min() / height, columns.max() / width, rows.max() / height

    @property
    def middle(self) -> tuple[float, float]:
        left, top, right, bottom = self.box
        return (left + right) / 2, (top + bottom) / 2


@dataclass(frozen=True)
class Colors:
    red: Patch
    blue: Patch
    amber: Patch
    # Whatever is not the background.
    drawn: Patch


def colors(png: bytes) -> Colors:
    red, green, blue = np.asarray(Image.open(io.BytesIO(png)).convert("RGB"), dtype=int).transpose(2, 0, 1)
    return Colors(
        red=Patch((red - green > 60) & (abs(green - blue) < 25)),
        blue=Patch(blue - red > 70),
        amber=Patch((red - green > 25) & (green - blue > 35)),
        drawn=Patch(red + green + blue < 735),
    )

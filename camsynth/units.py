"""Units. Inside, lengths are millimetres and angles radians; these convert at the edges."""

import math
import re
from enum import Enum

MILLIMETRES_PER = {
    "mm": 1.0,
    "cm": 10.0,
    "m": 1000.0,
    "um": 0.001,
    "µm": 0.001,
    "in": 25.4,
    "thou": 0.0254,
}
DEGREES_PER = {"deg": 1.0, "°": 1.0, "rad": 180 / math.pi}
RADIANS_PER_SECOND_PER_RPM = math.tau / 60


class Quantity(Enum):
    """What a link's position measures, with its factors from the internal unit."""

    LENGTH = "mm", 1.0, "m", 0.001
    ANGLE = "deg", 180 / math.pi, "rad", 1.0

    def __init__(self, unit: str, to_unit: float, si_unit: str, to_si: float) -> None:
        self.unit, self.to_unit, self.si_unit, self.to_si = unit, to_unit, si_unit, to_si


LENGTH, ANGLE = Quantity.LENGTH, Quantity.ANGLE

_NUMBER = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*(.*?)\s*")


def split_unit(text: str) -> tuple[float | None, str]:
    """The finite number that a text starts with, if any, and what follows it.

    >>> split_unit("0.66 m")
    (0.66, 'm')
    """
    match = _NUMBER.fullmatch(text.lower().replace("−", "-").replace("μ", "µ"))
    if match is None or not math.isfinite(float(match[1])):
        return None, text
    return float(match[1]), match[2]

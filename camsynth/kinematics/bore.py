"""The hole for a cam's shaft."""

import math

import numpy as np

from camsynth.geometry.chain import Chain


def keyed_bore(bore: float, width: float, depth: float) -> Chain:
    """The bore with a keyway on +x, counter-clockwise: one arc and three lines."""
    radius, half = bore / 2, width / 2
    shoulder, roof = complex(math.sqrt(radius**2 - half**2), half), complex(radius + depth, half)
    start = np.array([shoulder, shoulder.conjugate(), roof.conjugate(), roof])
    sweep = np.array([math.tau - 2 * math.asin(half / radius), 0, 0, 0])
    return Chain(start, np.roll(start, -1), sweep, closed=True)

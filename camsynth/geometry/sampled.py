"""A curve as a polyline, for finding where it crosses."""

from functools import cached_property
from typing import Any

import numpy as np
import shapely

from camsynth.geometry.curve import Curve
from camsynth.geometry.grid import Grid
from camsynth.geometry.jet import Array, pairs
from camsynth.geometry.tolerances import SAME_POINT

_DOUBT = 4  # sags: two sides may each stray by one, and each sag is an estimate
_MOST_DIVISIONS = 200
_SIDES_AT_ONCE = 64
_STRETCHES = 64


class Sampled:
    """Where the sides are too coarse to tell a graze from a miss, it asks the curve again."""

    def __init__(self, curve: Curve, grid: Grid, points: Array, source: Array) -> None:
        """`points` and `source` are the curve's on the grid."""
        self.curve, self._grid, self._all = curve, grid, points
        points, source = points[grid.steps], source[grid.steps]
        if curve.repeat:  # the next lap can run into this one at the seam
            points, source = np.append(points, points + curve.repeat), np.append(source, source)
        self.points, self.source = points, source

    @cached_property
    def line(self) -> Any:
        line = (shapely.LinearRing if self.curve.closed else shapely.LineString)(pairs(self.points))
        shapely.prepare(line)
        return line

    @classmethod
    def of(cls, curve: Curve, grid: Grid) -> "Sampled":
        trace = curve.at(grid.samples)
        return cls(curve, grid, trace.point, trace.source)

    def against(self, other: Any) -> "Sampled":
        """Fine enough to tell whether it touches some other line."""
        return self.fine if shapely.dwithin(self.line, other, _DOUBT * self.sag) else self

    def self_crossing(self) -> float | None:
        if self._is_wide_open():
            return None
        clear = shapely.minimum_clearance(self.line) > _DOUBT * self.sag
        if shapely.is_simple((sure := self if clear else self.fine).line):
            return None
        sides = np.asarray(shapely.linestrings(pairs(np.c_[sure.points[:-1], sure.points[1:]])))
        tree = shapely.STRtree(sides)
        # A curve that has shrunk to a knot crosses itself everywhere, and the first will do.
        for start in range(0, len(sides), _SIDES_AT_ONCE):
            first, second = tree.query(sides[start : start + _SIDES_AT_ONCE], "intersects")
            if (crosses := second > start + first + 1).any():
                return float(sure.source[start + first[crosses].min()])
        return float(sure.source[-1])

    def crossing(self, other: "Sampled") -> float | None:
        if not shapely.dwithin(self.line, other.line, _DOUBT * max(self.sag, other.sag)):
            return None
        own, other = self.fine, other.fine
        if not shapely.intersects(own.line, other.line):
            return None
        place = shapely.get_coordinates(shapely.intersection(own.line, other.line))[0]
        return own.near(complex(*place))

    def near(self, point: complex) -> float:
        return float(self.source[np.abs(self.points - point).argmin()])

    @cached_property
    def _sags(self) -> Array:
        """How far the curve strays from each side, by how much the sides turn within a piece."""
        sides = np.diff(self._all, append=self._all[-1])
        sides[self._grid.last] = 0
        turns = np.abs(np.angle(sides * np.roll(sides, 1).conjugate() + 0.0))
        sags: Array = (np.abs(sides) * np.maximum(turns, np.roll(turns, -1)) / 8)[self._grid.steps]
        return sags

    @property
    def sag(self) -> float:
        return float(self._sags.max())

    def _is_wide_open(self) -> bool:
        """A quick proof, for most cams: equal stretches lie apart, and no neighbours curl up."""
        points = np.append(self.points, self.points[: self.curve.closed])
        sides = points[1:] - points[:-1]
        walked = np.cumsum(np.abs(sides))
        turned = np.cumsum(np.abs(np.angle(sides[1:] * sides[:-1].conjugate())))
        marks = np.linspace(0, walked[-1], 2 * _STRETCHES + 1)
        curls = np.diff(np.interp(marks[::2], walked[:-1], turned))
        middles = np.interp(marks[1::2], np.append(0, walked), points)
        near = np.count_nonzero(np.abs(middles - middles[:, None]) < 1.1 * marks[2])
        # Each is near to itself and its neighbours in any case.
        return bool(curls.max() < 1.2 and near == 3 * _STRETCHES - 2 * (not self.curve.closed))

    @cached_property
    def fine(self) -> "Sampled":
        divisions = np.sqrt(np.nan_to_num(self._sags) / SAME_POINT)
        return Sampled.of(self.curve, self._grid.respaced(np.clip(divisions, 1, _MOST_DIVISIONS)))

"""A curve as a polyline, for finding where it crosses."""

import numpy as np
import shapely

from camsynth.geometry.jet import Array, pairs


class Sampled:
    """With the source parameter of each point."""

    def __init__(self, points: Array, source: Array, repeat: complex | None) -> None:
        if repeat:  # the next lap can run into this one at the seam
            points, source = np.append(points, points + repeat), np.append(source, source)
        self.points, self.source, self.repeat = points, source, repeat
        self.line = (shapely.LinearRing if repeat == 0 else shapely.LineString)(pairs(points))

    def self_crossing(self) -> float | None:
        if shapely.is_simple(self.line):
            return None
        sides = np.asarray(shapely.linestrings(pairs(np.c_[self.points[:-1], self.points[1:]])))
        first, second = shapely.STRtree(sides).query(sides, predicate="intersects")
        return float(self.source[first[second > first + 1].min(initial=len(sides))])

    def crossing(self, other: "Sampled") -> float | None:
        if not shapely.intersects(self.line, other.line):
            return None
        place = shapely.get_coordinates(shapely.intersection(self.line, other.line))[0]
        return self.near(complex(*place))

    def near(self, point: complex) -> float:
        return float(self.source[np.abs(self.points - point).argmin()])

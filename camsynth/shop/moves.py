"""A tool path as a program holds it: the very numbers that are written, after rounding."""

from dataclasses import dataclass

import numpy as np

from camsynth.geometry.chain import Chain
from camsynth.geometry.jet import Array
from camsynth.shop.outline import rounded

_SHORTEST_ARC = 100  # in last digits; rounding could turn a shorter one into a full circle


@dataclass(frozen=True)
class Moves:
    """Straight and circular moves from the first of `points` through the others."""

    points: Array
    centres: Array  # of each move, from its rounded start
    turns: Array  # +1 left, −1 right, 0 straight
    scale: complex  # mm in one written unit, along x and along y
    decimals: int

    @classmethod
    def of(cls, chain: Chain, scale: complex, decimals: int) -> "Moves":
        """An arc should turn by a right angle at most, and needs equal scales."""
        exact = chain.vertices
        points = rounded(exact.real / scale.real + 1j * exact.imag / scale.imag, decimals)
        moving = np.flatnonzero(np.diff(points))
        points = np.append(points[moving], points[-1])
        arcs = Chain(points[:-1], points[1:], chain.sweep[moving])
        turns = np.sign(arcs.sweep) * (arcs.length > _SHORTEST_ARC * 10.0**-decimals)
        centres = np.zeros(len(arcs), complex)
        bent = np.flatnonzero(turns)
        centres[bent] = rounded(arcs.centre(bent) - arcs.start[bent], decimals)
        return cls(points, centres, turns, scale, decimals)

    def chain(self, closed: bool = False) -> Chain:
        """The path in mm."""
        to_end = np.diff(self.points) - self.centres
        sweep = np.where(self.turns, np.angle(to_end * -self.centres.conjugate()), 0.0)
        points = self.points.real * self.scale.real + 1j * self.points.imag * self.scale.imag
        return Chain(points[:-1], points[1:], sweep, closed)

    @property
    def mismatch(self) -> float:
        """The most by which an arc's end radius differs from its start radius, in mm."""
        misses = np.abs(np.abs(np.diff(self.points) - self.centres) - np.abs(self.centres))
        return float(np.max(misses * np.abs(self.turns), initial=0.0)) * self.scale.real

"""Polynomials of the lowest degree that meet given end conditions."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from camsynth.geometry.extremes import Peak
from camsynth.geometry.jet import Array
from camsynth.motion.piecewise import Piece

_UNNOTICED = 1e-6  # of the move


@dataclass(frozen=True)
class Stretch:
    """A move with derivatives set at its ends, by order.

    A derivative of None is free, and is shared with the stretch that has the same joint.
    """

    span: float
    height: float
    start: Mapping[int, float | None]
    end: Mapping[int, float | None]
    joints: tuple[int, int]


def meet(stretches: Sequence[Stretch]) -> list[Piece]:
    """A polynomial for each stretch. Free derivatives take the values of least squared jerk."""
    free = sorted(
        {
            (joint, order)
            for stretch in stretches
            for joint, conditions in zip(stretch.joints, (stretch.start, stretch.end), strict=True)
            for order, value in conditions.items()
            if value is None
        }
    )
    families = [_family(stretch, free) for stretch in stretches]
    choice = np.ones(1)
    if free:
        jerks = np.vstack([_jerks(*pair) for pair in zip(stretches, families, strict=True)])
        choice = np.append(1.0, np.linalg.lstsq(jerks[:, 1:], -jerks[:, 0])[0])
    return [
        Piece(1.0, tuple((family @ choice).tolist())).scaled(stretch.span, 1.0)
        for stretch, family in zip(stretches, families, strict=True)
    ]


def overshoot(piece: Piece) -> Peak | None:
    """How far a polynomial runs against its overall direction, and where it turns back."""
    unit = np.polynomial.Polynomial(piece.scaled(1 / piece.span, 1.0).powers)
    roots = unit.deriv().roots()
    turns = np.sort(np.append(np.clip(roots[np.abs(roots.imag) < 1e-9].real, 0, 1), [0, 1]))
    levels = unit(turns)
    lost = -math.copysign(1, levels[-1] - levels[0]) * np.diff(levels)
    if lost.max() <= _UNNOTICED * np.ptp(levels) + 1e-12:
        return None
    ends = turns[lost.argmax() :][:2]
    return Peak(float(lost.max()), float(ends[1] if ends[0] == 0 else ends[0]) * piece.span)


def _family(stretch: Stretch, free: list[tuple[int, int]]) -> Array:
    """Coefficients over a unit span: a fixed column, then one for each free derivative."""
    ends = ({0: 0.0, **stretch.start}, {0: stretch.height, **stretch.end})
    conditions = [(side, *condition) for side in (0, 1) for condition in ends[side].items()]
    count = len(conditions)
    matrix, values = np.zeros((count, count)), np.zeros((count, 1 + len(free)))
    for row, (side, order, value) in enumerate(conditions):
        matrix[row] = _derivatives(count, order, float(side))
        if value is None:
            values[row, 1 + free.index((stretch.joints[side], order))] = stretch.span**order
        else:
            values[row, 0] = value * stretch.span**order
    return np.linalg.solve(matrix, values)


def _jerks(stretch: Stretch, family: Array) -> Array:
    """Jerks at Gauss points, weighted so that their squares sum to the integral."""
    nodes, weights = np.polynomial.legendre.leggauss(5)
    rows = np.array([_derivatives(len(family), 3, (node + 1) / 2) for node in nodes])
    jerks: Array = np.sqrt(weights / stretch.span**5)[:, None] * rows @ family
    return jerks


def _derivatives(count: int, order: int, u: float) -> list[float]:
    """One derivative of each of the first powers of u."""
    return [math.perm(k, order) * u ** max(k - order, 0) for k in range(count)]

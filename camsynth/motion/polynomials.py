"""Polynomials of the lowest degree that meet given end conditions."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from camsynth.geometry.extremes import Peak
from camsynth.geometry.jet import Array
from camsynth.motion.piecewise import Piece

_UNNOTICED = 1e-6  # of the move
_PARTS = 8
_YIELD = 1e-7  # lets bounds that cannot all hold give way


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
    is_monotone: bool = False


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
        pairs = zip(stretches, families, strict=True)
        if bounds := [_onward(one, family) for one, family in pairs if _may_keep_on(one)]:
            choice = _held(jerks, np.vstack(bounds), choice)
    return [
        Piece(1.0, tuple((family @ choice).tolist())).scaled(stretch.span, 1.0)
        for stretch, family in zip(stretches, families, strict=True)
    ]


def _may_keep_on(stretch: Stretch) -> bool:
    """Not if it is told to set off or arrive the other way."""
    velocities = (ends[1] or 0.0 for ends in (stretch.start, stretch.end))
    is_free = all(velocity * stretch.height >= 0 for velocity in velocities)
    return stretch.is_monotone and bool(stretch.height) and is_free


def _onward(stretch: Stretch, family: Array) -> Array:
    """The velocity's Bézier points on each part of the span. It lies within them."""
    degree = len(family) - 2
    shares, orders = np.linspace(0, 1, degree + 1), range(degree + 1)
    basis = [
        [math.comb(degree, k) * s**k * (1 - s) ** (degree - k) for k in orders] for s in shares
    ]
    at = ((part + shares) / _PARTS for part in range(_PARTS))
    rates = np.array([[_derivatives(len(family), 1, u) for u in part] for part in at])
    points: Array = np.linalg.solve(basis, rates).reshape(-1, len(family)) @ family
    return points / stretch.height


def _held(jerks: Array, bounds: Array, least: Array) -> Array:
    """The choice of least jerk for which no bound is negative, or else for which they are least so.

    In coordinates where the jerk is a distance, the dual is a least-squares problem in
    multipliers that may not be negative. Only bounds that get broken are taken into it.
    """
    from scipy.linalg import solve_triangular
    from scipy.optimize import nnls

    bounds = bounds[np.abs(bounds[:, 1:]).max(axis=1) > 1e-10]
    triangle = np.linalg.qr(jerks[:, 1:], mode="r")
    normals = solve_triangular(triangle, bounds[:, 1:].T, trans="T")
    size = np.linalg.norm(normals, axis=0)
    choice, taken, clear = least, np.zeros(len(bounds), bool), bounds @ least / size
    while (broken := ~taken & (bounds @ choice < -1e-9)).any():
        taken |= broken
        own = normals[:, taken] / size[taken]
        matrix = np.vstack([own, _YIELD * np.eye(taken.sum())])
        wanted = np.append(np.zeros(len(own)), -clear[taken] / _YIELD)
        pulls = nnls(matrix, wanted, maxiter=50 * len(wanted))[0]
        choice = least + np.append(0.0, solve_triangular(triangle, own @ pulls))
    return choice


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
    return np.asarray(np.sqrt(weights / stretch.span**5)[:, None] * rows @ family)


def _derivatives(count: int, order: int, u: float) -> list[float]:
    """One derivative of each of the first powers of u."""
    return [math.perm(k, order) * u ** max(k - order, 0) for k in range(count)]

"""The law of least peak acceleration, under limits on velocity and jerk: a linear programme.

The acceleration is linear between even nodes, so the motion is a cubic spline, and its velocity
and position are linear in the unknowns: the first velocity and the nodes' accelerations.
"""

from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import block_diag, coo_array

from camsynth.errors import CamsynthError
from camsynth.geometry.jet import Array
from camsynth.motion.laws import LAWS, Shape
from camsynth.motion.piecewise import Piece
from camsynth.motion.polynomials import Stretch

_STEPS = 80
_MOST_STRETCHES = 48
_CALM = 1e-4  # the price of any change in acceleration, which keeps slack stretches from zigzag

# A stretch's unknowns, for a unit rise: v(0), the accelerations, their peak, each step's change.
_PEAK = _STEPS + 2
_UNKNOWNS = np.eye(_PEAK + 1 + _STEPS)
_ACCELERATION, _CHANGE = _UNKNOWNS[1:_PEAK], _UNKNOWNS[_PEAK + 1 :]
_H = 1 / _STEPS
_VELOCITY = np.cumsum([_UNKNOWNS[0], *(_ACCELERATION[:-1] + _ACCELERATION[1:]) * _H / 2], axis=0)
_ADVANCE = _VELOCITY[:-1] * _H + (2 * _ACCELERATION[:-1] + _ACCELERATION[1:]) * _H**2 / 6
_POSITION = np.cumsum([0 * _UNKNOWNS[0], *_ADVANCE], axis=0)


def least_acceleration(
    stretches: Sequence[Stretch], options: Sequence[Mapping[str, float]]
) -> list[Shape]:
    """A shape for each stretch. They are solved together, since neighbours share free ends."""
    if len(stretches) > _MOST_STRETCHES:
        raise CamsynthError(
            f"motion: {len(stretches)} optimal moves are over the limit of {_MOST_STRETCHES}."
        )
    limits = [_limits(*pair) for pair in zip(stretches, options, strict=True)]
    rows, values = _ends(stretches)
    solved = linprog(
        np.tile(_UNKNOWNS[_PEAK] + _CALM * _CHANGE.sum(axis=0), len(stretches)),
        A_ub=block_diag([coo_array(matrix) for matrix, _ in limits]),
        b_ub=np.concatenate([bound for _, bound in limits]),
        A_eq=rows,
        b_eq=values,
        bounds=(None, None),
        method="highs-ds",
    )
    if solved.x is None or solved.status:
        spans = " or ".join(f"{np.degrees(stretch.span):g}°" for stretch in stretches)
        raise CamsynthError(
            f"motion: no optimal law over {spans} meets its ends within its limits, without "
            "running backward. Raise max-velocity or max-jerk, or give it more distance."
        )
    unknowns = solved.x.reshape(len(stretches), -1)
    return [_shape(*pair) for pair in zip(stretches, unknowns, strict=True)]


def _limits(stretch: Stretch, options: Mapping[str, float]) -> tuple[Array, Array]:
    defaults, mean = LAWS["optimal"].settings, (stretch.height or 1.0) / stretch.span
    # A fast neighbour leaves no choice but to go as fast.
    at_ends = [(ends[1] or 0.0) / mean for ends in (stretch.start, stretch.end)]
    max_velocity = options.get("max-velocity", max(defaults["max-velocity"], *at_ends))
    max_jerk = options.get("max-jerk", defaults["max-jerk"])
    # Between nodes the velocity is a parabola, which stays within its Bézier control points.
    velocity = np.vstack([_VELOCITY, _VELOCITY[:-1] + _ACCELERATION[:-1] * _H / 2])
    step = np.diff(_ACCELERATION, axis=0)
    blocks = (
        (velocity, max_velocity),
        (-velocity, 0.0),
        (_CHANGE, max_jerk * _H),
        *((sign * _ACCELERATION - _UNKNOWNS[_PEAK], 0.0) for sign in (1, -1)),
        *((sign * step - _CHANGE, 0.0) for sign in (1, -1)),
    )
    bounds = [np.full(len(block), bound) for block, bound in blocks]
    return np.vstack([block for block, _ in blocks]), np.concatenate(bounds)


def _ends(stretches: Sequence[Stretch]) -> tuple[Array, Array]:
    """The equations that close each rise, and that meet or share each end condition."""
    rows, values = [], []
    shared: dict[tuple[int, int], Array] = {}
    for stretch, place in zip(stretches, np.eye(len(stretches)), strict=True):
        if not stretch.height:
            raise CamsynthError("motion: the law optimal needs a distance to move. Use a dwell.")
        rows.append(np.kron(place, _POSITION[-1]))
        values.append(1.0)
        for side, conditions in enumerate((stretch.start, stretch.end)):
            for order, rates in ((1, _VELOCITY), (2, _ACCELERATION)):
                scale = stretch.height / stretch.span**order
                row, value = np.kron(place, rates[-side]) * scale, conditions[order]
                if value is None:
                    other = shared.setdefault((stretch.joints[side], order), row)
                    row, value = row - other, 0.0
                rows.append(row / scale)
                values.append(value / scale)
    return np.array(rows), np.array(values)


def _shape(stretch: Stretch, unknowns: Array) -> Shape:
    position, velocity, acceleration = (m @ unknowns for m in (_POSITION, _VELOCITY, _ACCELERATION))
    bends = np.flatnonzero(np.abs(np.diff(acceleration, 2)) > 1e-9) + 1
    pieces = []
    for first, last in pairwise([0, *bends.tolist(), _STEPS]):
        span = (last - first) * _H
        jerk = (acceleration[last] - acceleration[first]) / span
        powers = position[first], velocity[first], acceleration[first] / 2, jerk / 6
        pieces.append(Piece(span, tuple(map(float, powers))).scaled(stretch.span, stretch.height))
    return tuple(pieces)

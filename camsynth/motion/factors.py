"""A motion's jumps, and the peak factors by which laws are compared."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from camsynth.geometry.extremes import maxima
from camsynth.geometry.grid import Grid
from camsynth.geometry.jet import Array, Jet
from camsynth.geometry.tolerances import JOINT_NUDGE, JUMP
from camsynth.motion.segments import Segment, compose


class Jump(NamedTuple):
    order: int  # 0 for position, 1 for velocity, 2 for acceleration
    size: float
    at: float


def jumps(
    position: Jet, grid: Grid, gain: float | None, drops: Sequence[float] = ()
) -> tuple[Array, Array]:
    """Each joint's angle, and by how much position, velocity and acceleration jump there.

    The seam of a motion that repeats comes first. Rounding, and any of the `drops`, counts as zero.
    """
    terms = np.array(position.terms)
    before, after = grid.last[:-1], grid.first[1:]
    if gain is not None:
        before, after = np.append(grid.last[-1], before), grid.first
    steps = terms[:3, after] - terms[:3, before]
    steps[0, :1] += gain or 0.0
    for drop in drops:
        steps[:, np.abs(grid.samples[before] - drop).argmin()] = 0
    sizes, peaks = np.abs(steps), np.abs(terms).max(axis=1, keepdims=True)
    # The two sides of a joint are sampled a nudge apart, over which the next derivative acts.
    noise = JUMP * peaks[:3] + 4 * JOINT_NUDGE * peaks[1:] + 1e-12
    return grid.samples[after], np.where(sizes > noise, sizes, 0.0)


def first_jump(angles: Array, sizes: Array) -> Jump | None:
    """The largest of some `jumps`, in the lowest derivative that has one."""
    for order, row in enumerate(sizes):
        if largest := float(row.max(initial=0)):
            return Jump(order, largest, float(angles[np.argmax(row > largest * (1 - JUMP))]))
    return None


def peak_factors(law: str) -> tuple[float | None, ...]:
    """Peak velocity, acceleration and jerk of a unit rise between dwells; None if unbounded."""
    motion = compose([Segment(1.0), Segment(1.0, 1.0, law), Segment(1.0)], gain=None)
    grid = Grid.over(motion.knots)

    def magnitudes(u: Array) -> dict[int, Array]:
        position = motion(u)
        return {order: np.abs(position[order]) for order in (1, 2, 3)}

    jump = first_jump(*jumps(motion(grid.samples), grid, None))
    peaks = maxima(magnitudes, grid)
    return tuple(None if jump and jump.order < k else peak.value for k, peak in peaks.items())

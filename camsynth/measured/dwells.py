"""What a table's rows say beyond their values: where the output rests, and which way it moves."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from camsynth.measured.rows import Rows
from camsynth.measured.smoothing import Bounds

_SPARSE = math.radians(9.8)
_FINELY_ROUNDED = 0.01  # of the stroke
_CLEAR = 4  # times the blur: a row this far from a level has surely left it
_FARTHEST_LOOK = 20_000  # rows
_BOUND_STEP = math.radians(0.1)


class Dwell(NamedTuple):
    """By rows, which may lie in the lap before or after."""

    first: int
    last: int
    left_before: int  # the nearest rows that are clear of its level
    left_after: int


def dwells_in(rows: Rows, blur: float) -> list[Dwell]:
    """The runs of equal rows, but for those that rounding by `blur` makes of a peak or a ramp."""
    moving = np.flatnonzero(rows.climb)
    firsts, lasts = moving + 1, np.append(moving[1:], moving[0] + len(rows))
    spans, leaps = rows.at(lasts)[0] - rows.at(firsts)[0], np.abs(rows.climb[moving])
    # Sparse rows of round numbers were typed and mean what they say, unless they are stairs.
    is_round = _FINELY_ROUNDED * rows.stroke <= rows.resolution < np.median(leaps) / 2.5
    typed = spans > (_SPARSE / 2 if is_round else _SPARSE) * (lasts - firsts)
    # This spares a long, rounded table the test of each stair.
    stands_out = spans >= np.maximum(np.roll(spans, 1), np.roll(spans, -1))
    stands_out |= np.minimum(leaps, np.roll(leaps, -1)) > 1.5 * blur
    runs = (lasts - firsts > 1) | ((lasts > firsts) & rows.is_stated[firsts % len(rows)])
    runs &= typed | stands_out | rows.is_chart
    found = []
    for first, last, is_typed in zip(firsts[runs], lasts[runs], typed[runs], strict=True):
        ends, (level, _) = rows.at(np.array([first, last]))
        sides = np.array([_leaving(rows, *end, _CLEAR * blur) for end in ((first, -1), (last, 1))])
        theta, y = rows.at(sides)
        # How far below its top a parabola through each of those would be, at the run's end
        drops = np.abs(y - level) * (np.ptp(ends) / (2 * theta - ends.sum())) ** 2
        if is_typed or rows.is_chart:
            found.append(Dwell(int(first), int(last), *sides.tolist()))
        elif drops.min() > 1.2 * blur:
            # A move starts as a cubic, whose first rows round to the dwell's level.
            ratio = np.cbrt(blur / 2 / np.maximum(np.abs(y - level), blur))
            hidden = (np.abs(sides - (first, last)) - 0.5) * ratio / (1 - ratio) - 0.5
            early, late = np.clip(hidden, 0, (last - first) // 3).astype(int)
            found.append(Dwell(int(first + early), int(last - late), *sides.tolist()))
    return found


def _leaving(rows: Rows, row: int, way: int, depth: float) -> int:
    level = rows.at(np.array(row))[1]
    for reach in (16, 512, _FARTHEST_LOOK):
        ahead = row + way * np.arange(1, min(reach, len(rows)) + 1)
        if (clear := np.abs(rows.at(ahead)[1] - level) > depth).any():
            return int(ahead[clear.argmax()])
    return row + way


def directions(rows: Rows, dwells: Sequence[Dwell], steady: float) -> Bounds:
    """Where the curve may move one way only: over a stated step, and away from each dwell.

    The bounds are on the part of the motion that is left beside a `steady` slope.
    """
    count, sign = len(rows), np.sign(rows.climb)
    way = np.where(rows.is_stated, sign, 0.0)
    # Beside the row at which the output turns back, the true peak may lie between rows.
    moving = np.flatnonzero(np.tile(sign, 4)) - count
    turns = np.flatnonzero(np.diff(sign[moving % count]))
    finals, starts = np.append(moving[turns], 3 * count), np.append(-count, moving[turns + 1])
    for first, last, before, after in dwells:
        _, (behind, level, ahead) = rows.at(np.array([before, first, after]))
        stop = max(finals[np.searchsorted(finals, after - 1)], after)
        start = min(starts[np.searchsorted(starts, before, "right") - 1] + 1, before)
        way[np.arange(last, min(stop, last + count)) % count] = np.sign(ahead - level)
        way[np.arange(max(start, first - count), first) % count] = np.sign(level - behind)
    way = np.where(rows.is_chart & (way != 0), sign, way)
    for first, last, _, _ in dwells:
        way[np.arange(first, last) % count] = 0

    even = np.arange(_BOUND_STEP / 2, math.tau, _BOUND_STEP)
    ends = np.flatnonzero(way != np.roll(way, 1))
    x = np.sort(np.concatenate([even, *((rows.theta[ends] + n) % math.tau for n in (-1e-5, 1e-5))]))
    signs = way[np.searchsorted(rows.theta, x, "right") - 1]
    return Bounds(x[signs != 0], {1: (signs := signs[signs != 0])}, -signs * steady)

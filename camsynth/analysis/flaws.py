"""What in periodic data must not be smoothed over: stray points and corners."""

import math
from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from camsynth.geometry.jet import Array

_NEIGHBOURS = np.array([-6, -5, -4, -3, -2, -1, 1, 2, 3, 4, 5, 6])
_DEGREE = 5
_STRAY_SIGMAS = 6
_LEAST_STRAY = 0.003  # mm or degrees
_NORMAL_MEDIAN = 0.6745  # of |x|, for a unit normal x
_MOST_NAMED = 5
_ON_SEAM = 1e-5  # rad
_MOST_RETRIED = 100


class Scatter(NamedTuple):
    noise: float  # standard deviation
    strays: Array  # indices
    miss: Array  # of each point, from what its neighbours predict


def neighbours(count: int) -> Array:
    """Each point's neighbours, unwrapped. In dense data they are spread out, to show its shape."""
    found: Array = np.arange(count)[:, None] + _NEIGHBOURS * max(count // 2000, 1)
    return found


def scatter(dx: Array, dy: Array) -> Scatter:
    """Compares each point with a polynomial through its neighbours, given relative to it.

    A stray misses by far more than the noise, while its neighbours agree among themselves. At a
    corner they do not.
    """
    if len(dx) < 2 * len(_NEIGHBOURS):
        return Scatter(0.0, np.zeros(0, int), np.zeros(len(dx)))
    reach = np.abs(dx).max(axis=1, keepdims=True) + 1e-300
    powers = np.polynomial.polynomial.polyvander(dx / reach, _DEGREE)
    inverse = np.linalg.inv(powers.mT @ powers + 1e-12 * np.eye(_DEGREE + 1))
    coefficients = inverse @ (powers.mT @ dy[..., None])
    miss = -coefficients[:, 0, 0]
    left_over = (powers @ coefficients)[..., 0] - dy
    disagreement = np.sqrt(np.sum(left_over**2, axis=1) / (len(_NEIGHBOURS) - _DEGREE - 1))
    sigmas = np.abs(miss) / np.sqrt(1 + np.abs(inverse[:, 0, 0]))
    telling = sigmas[np.abs(dy).max(axis=1) > 0]  # an exact dwell says nothing of the noise
    noise = float(np.median(telling)) / _NORMAL_MEDIAN if len(telling) else 0.0
    stray = (sigmas > _STRAY_SIGMAS * noise) & (sigmas > 5 * disagreement)
    masked = np.flatnonzero(
        (sigmas > _STRAY_SIGMAS * noise) & ~stray & (np.abs(miss) > _LEAST_STRAY)
    )
    for point in masked[np.argsort(-sigmas[masked])[:_MOST_RETRIED]]:
        miss[point], spread = _without_two(powers[point], dy[point])
        is_off = abs(miss[point]) > max(2 * _STRAY_SIGMAS * noise, 20 * spread)
        stray[point] = is_off and spread < 3 * noise + 1e-4
    # Beside a gap in the data, the neighbours lie all on one side and prove nothing.
    stray &= np.abs(dx[:, np.abs(_NEIGHBOURS) == 2]).max(axis=1) < 0.8 * reach[:, 0]
    return Scatter(noise, np.flatnonzero(stray & (np.abs(miss) > _LEAST_STRAY)), miss)


def _without_two(powers: Array, dy: Array) -> tuple[float, float]:
    """A point's miss, and its neighbours' spread, with the two worst of them set aside."""
    kept = np.array(list(combinations(range(len(dy)), len(dy) - 2)))
    coefficients = np.linalg.pinv(powers[kept]) @ dy[kept][..., None]
    spreads = np.linalg.norm((powers[kept] @ coefficients)[..., 0] - dy[kept], axis=1) / 2
    best = spreads.argmin()
    return float(-coefficients[best, 0, 0]), float(spreads[best])


def stray_warnings(found: Scatter, places: Sequence[str], unit: str, fate: str) -> list[str]:
    """`places` names each stray, as by its line in the file."""
    if not len(found.strays):
        return []
    misses = np.abs(found.miss[found.strays])
    named = [f"{place} ({miss:.3f} {unit} off)" for place, miss in zip(places, misses, strict=True)]
    more = f" and {len(named) - _MOST_NAMED} more" * (len(named) > _MOST_NAMED)
    return [f"Stray point{'s' * (len(named) > 1)} {fate}: {', '.join(named[:_MOST_NAMED])}{more}."]


def corners(theta: Array, y: Array, least_jump: float | Array, gain: float = 0.0) -> list[float]:
    """The angles at which the slope of sorted samples jumps, where the two flanks would meet."""
    width = np.diff(theta, append=theta[0] + math.tau)
    slope = np.diff(y, append=y[0] + gain) / width
    before, after = np.roll(slope, 1), np.roll(slope, -1)
    jump = np.abs(after - before)
    rate = jump / (np.roll(width, 1) / 2 + width + np.roll(width, -1) / 2)
    usual = np.max([np.roll(rate, shift) for shift in (-4, -3, 3, 4)], axis=0)
    sharp = (rate > 6 * usual) & (jump > least_jump)
    sharp &= (jump > np.roll(jump, 1)) & (jump >= np.roll(jump, -1))
    share = (slope - after)[sharp] / (before - after)[sharp]
    found = (theta[sharp] + np.clip(share, 0, 1) * width[sharp]) % math.tau
    found[np.minimum(found, math.tau - found) < _ON_SEAM] = 0.0
    return sorted(found.tolist())

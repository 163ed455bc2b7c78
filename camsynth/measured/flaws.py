"""What in periodic data must not be smoothed over: stray points and corners."""

import math
from collections.abc import Callable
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
_BLOCK = 20_000  # points at a time
FEWEST_JUDGED = 2 * len(_NEIGHBOURS)


class Scatter(NamedTuple):
    noise: float  # standard deviation
    strays: Array  # indices
    miss: Array  # of each stray, from what its neighbours predict


Around = Callable[[Array, Array], tuple[Array, Array]]


def scatter(count: int, around: Around, judged: Array | None = None, size: float = 0.0) -> Scatter:
    """Compares each point that is `judged` with a polynomial through its neighbours.

    `around` takes some points' indices and their neighbours', unwrapped, and gives the neighbours'
    x and y from each point. A stray misses by far more than the noise, while its neighbours agree
    among themselves. At a corner they do not.
    """
    own = np.arange(count) if judged is None else np.flatnonzero(judged)
    if len(own) < FEWEST_JUDGED:
        return Scatter(0.0, np.zeros(0, int), np.zeros(0))
    offsets = _NEIGHBOURS * max(count // 2000, 1)  # in dense data, spread out to show its shape

    def compared(points: Array) -> tuple[Array, Array, Array]:
        dx, dy = around(points, points[:, None] + offsets)
        reach = np.abs(dx).max(axis=1, keepdims=True) + 1e-300
        # Beside a gap in the data, the neighbours lie all on one side and prove nothing.
        is_flanked = np.abs(dx[:, np.abs(_NEIGHBOURS) == 2]).max(axis=1) < 0.8 * reach[:, 0]
        return np.polynomial.polynomial.polyvander(dx / reach, _DEGREE), dy, is_flanked

    blocks = (_misses(*compared(own[at : at + _BLOCK])) for at in range(0, len(own), _BLOCK))
    miss, sigmas, disagreement, tells, is_flanked = map(np.concatenate, zip(*blocks, strict=True))
    noise = float(np.median(sigmas[tells])) / _NORMAL_MEDIAN if tells.any() else 0.0
    stray = (sigmas > _STRAY_SIGMAS * noise) & (sigmas > 5 * disagreement)
    masked = np.flatnonzero(
        (sigmas > _STRAY_SIGMAS * noise) & ~stray & (np.abs(miss) > _LEAST_STRAY)
    )
    masked = masked[np.argsort(-sigmas[masked])[:_MOST_RETRIED]]
    for point, powers, dy, _ in zip(masked, *compared(own[masked]), strict=True):
        miss[point], spread = _without_two(powers, dy)
        is_off = abs(miss[point]) > max(2 * _STRAY_SIGMAS * noise, 20 * spread)
        stray[point] = is_off and spread < 3 * noise + 1e-4
    # Six digits round a large coordinate more than a small one.
    stray &= is_flanked & (np.abs(miss) > max(_LEAST_STRAY, 3e-5 * size))
    return Scatter(noise, own[stray], np.abs(miss[stray]))


def _misses(powers: Array, dy: Array, is_flanked: Array) -> tuple[Array, ...]:
    """Each point's miss, the noise that it implies, and its neighbours' own disagreement."""
    inverse = np.linalg.inv(powers.mT @ powers + 1e-12 * np.eye(_DEGREE + 1))
    coefficients = inverse @ (powers.mT @ dy[..., None])
    miss = -coefficients[:, 0, 0]
    left_over = (powers @ coefficients)[..., 0] - dy
    disagreement = np.sqrt(np.sum(left_over**2, axis=1) / (len(_NEIGHBOURS) - _DEGREE - 1))
    sigmas = np.abs(miss) / np.sqrt(1 + np.abs(inverse[:, 0, 0]))
    tells = np.abs(dy).max(axis=1) > 0  # an exact dwell says nothing of the noise
    return miss, sigmas, disagreement, tells, is_flanked


def _without_two(powers: Array, dy: Array) -> tuple[float, float]:
    """A point's miss, and its neighbours' spread, with the two worst of them set aside."""
    kept = np.array(list(combinations(range(len(dy)), len(dy) - 2)))
    coefficients = np.linalg.pinv(powers[kept]) @ dy[kept][..., None]
    spreads = np.linalg.norm((powers[kept] @ coefficients)[..., 0] - dy[kept], axis=1) / 2
    best = spreads.argmin()
    return float(-coefficients[best, 0, 0]), float(spreads[best])


def stray_warnings(found: Scatter, place: Callable[[int], str], unit: str, fate: str) -> list[str]:
    """`place` names a point, as by its line in the file."""
    count, worst = len(found.strays), np.sort(np.argsort(-found.miss)[:_MOST_NAMED])
    named = ", ".join(f"{place(found.strays[i])} ({found.miss[i]:.3f} {unit} off)" for i in worst)
    more = f" and {count - _MOST_NAMED:,} more" * (count > _MOST_NAMED)
    return [f"Stray point{'s' * (count > 1)} {fate}: {named}{more}."] * bool(count)


def corners(
    theta: Array, y: Array, least_jump: float | Array, gain: float = 0.0, way: int = 0
) -> list[float]:
    """The angles at which the slope of sorted samples jumps, where the two flanks would meet.

    With a `way` of +1 or −1, only jumps up or down count.
    """
    width = np.diff(theta, append=theta[0] + math.tau)
    slope = np.diff(y, append=y[0] + gain) / width
    before, after = np.roll(slope, 1), np.roll(slope, -1)
    jump = np.abs(after - before)
    rate = jump / (np.roll(width, 1) / 2 + width + np.roll(width, -1) / 2)
    usual = np.max([np.roll(rate, shift) for shift in (-4, -3, 3, 4)], axis=0)
    sharp = (rate > 6 * usual) & (jump > least_jump) & (way * (after - before) >= 0)
    sharp &= (jump > np.roll(jump, 1)) & (jump >= np.roll(jump, -1))
    share = (slope - after)[sharp] / (before - after)[sharp]
    found = (theta[sharp] + np.clip(share, 0, 1) * width[sharp]) % math.tau
    found[np.minimum(found, math.tau - found) < _ON_SEAM] = 0.0
    return sorted(found.tolist())

"""Which standard laws a measured motion was designed with."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cache, lru_cache
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np
from scipy.optimize import leastsq

from camsynth.errors import CamsynthError
from camsynth.geometry.jet import Array, Jet
from camsynth.kinematics.mechanism import Drive, Mechanism
from camsynth.measured.remarks import Remarks
from camsynth.motion.language import parse_motion
from camsynth.motion.laws import LAWS
from camsynth.motion.segments import Segment, compose
from camsynth.readout import Readout
from camsynth.units import LENGTH

_SAMPLES = 1440
_MOVING = 0.03  # of the peak velocity
_LEAST_MOVE = 0.02  # of the greatest
_MOST_MOVES = 12
_OVERLAP = 0.25  # degrees by which a move may run past the middle of a pause
_WORST_FIT = 0.1  # of the stroke
# The cubic is so near the cosine that noise would choose between them, and is far the rarer.
_CANDIDATES = [name for name, law in LAWS.items() if law.shape and name != "poly23"]
_ANGLE_STEPS = (5, 1, 0.5, 0.1, 0.01)
_LEVEL_STEPS = (1, 0.1, 0.01, 0.001, 0.0001)


class _Identified(NamedTuple):
    text: str  # for --motion
    residual: float  # the greatest miss, in the output's unit


class _Move(NamedTuple):
    """In degrees of input and the output's own unit."""

    law: str
    start: float
    end: float
    before: float
    after: float


def remarks_on(mechanism: Mechanism, readout: Readout) -> Remarks:
    if (found := _identify(mechanism.drive, mechanism.bridged)) is None:
        return Remarks.of(["No list of standard laws fits this motion."])
    text = readout.motion(found.text) if mechanism.drive.quantity is LENGTH else found.text
    return Remarks(figures={"fitted_motion": text, "fitted_motion_residual": found.residual})


def _identify(drive: Drive, bridged: Sequence[tuple[float, float]]) -> _Identified | None:
    """The best standard law for each rise and fall, in the roundest numbers that fit as well.

    Where the follower dips into a slot, the designer had no law in mind; but the miss counts it.
    """
    theta = np.linspace(0, math.tau, _SAMPLES + 1)
    pose, to_unit = drive.pose(theta, 1), drive.quantity.to_unit
    gain = drive.output_gain(pose) or 0.0
    position = pose.output.value[:-1] * to_unit
    meant, velocity = position, pose.output[1][:-1]
    sound = np.ones(_SAMPLES, bool)
    for start, end in bridged:
        sound &= (theta[:-1] - start) % math.tau > (end - start) % math.tau
    if sound.mean() > 0.8:
        steady = theta[:-1] * (gain * to_unit / math.tau)
        meant, velocity = (
            np.interp(theta[:-1], theta[:-1][sound], values[sound], period=math.tau)
            for values in (position - steady, velocity)
        )
        meant += steady
    windows = list(_windows(meant, velocity, gain * to_unit))
    if not 0 < len(windows) <= _MOST_MOVES:
        return None
    moves = [_best_move(*window) for window in windows]

    def worded(angle_step: float, level_step: float, target: Array = meant) -> _Identified:
        text = _text(moves, gain * to_unit, angle_step, level_step)
        try:
            motion = parse_motion(text, "cycloid", drive.quantity, gain)
        except CamsynthError:  # rounding this coarse has swallowed a segment
            return _Identified(text, math.inf)
        miss = motion(theta[:-1]).value * to_unit - target
        # Without a gain, the level is the base radius's business and not the law's.
        return _Identified(text, float(np.abs(miss).max() if gain else np.ptp(miss) / 2))

    finest = worded(_ANGLE_STEPS[-1], _LEVEL_STEPS[-1])
    rounder = product(_ANGLE_STEPS, _LEVEL_STEPS)
    steps = next(one for one in rounder if worded(*one).residual <= 1.2 * finest.residual + 0.0005)
    found = worded(*steps, position)
    return found if found.residual < _WORST_FIT * np.ptp(position) else None


def _windows(
    position: Array, velocity: Array, gain: float
) -> Iterator[tuple[Array, Array, tuple[float, float]]]:
    """For each move: angles and positions out to the middle of each pause, and a first guess."""
    sign = np.sign(velocity) * (np.abs(velocity) > _MOVING * np.abs(velocity).max())

    def level(index: Array) -> Array:
        return np.asarray(position[index % _SAMPLES] + gain * (index // _SAMPLES))

    changes = np.flatnonzero(sign != np.roll(sign, 1))
    runs = np.column_stack([changes, np.append(changes[1:], changes[:1] + _SAMPLES)])
    runs = runs[sign[runs[:, 0]] != 0]
    heights = np.abs(level(runs[:, 1]) - level(runs[:, 0]))
    runs = runs[heights > _LEAST_MOVE * heights.max(initial=0)]
    if not len(runs):
        return
    pauses = (
        np.append(runs[-1, 1] - _SAMPLES, runs[:, 1]) + np.append(runs[:, 0], runs[0, 0] + _SAMPLES)
    ) // 2
    for run, first, last in zip(runs * (360 / _SAMPLES), pauses, pauses[1:], strict=False):
        index = np.arange(first, last + 1)
        yield index * (360 / _SAMPLES), level(index), (run[0], run[1])


@cache
def _unit_move(law: str, falls: bool) -> Callable[[Array], Jet]:
    height = -1.0 if falls else 1.0
    motion = compose([Segment(1.0, height, law)], gain=None)
    return lambda u: motion(np.clip(u, 0, 1), 1) * height


def _best_move(angle: Array, position: Array, guess: tuple[float, float]) -> _Move:
    # Unbounded, a straight line could start anywhere along itself. Each degree beyond the bounds
    # counts as a miss of one stroke; at a steeper price the solver stalls on them.
    first, last, price = angle[0] - _OVERLAP, angle[-1] + _OVERLAP, np.ptp(position)

    def fitted(law: str) -> tuple[float, _Move]:
        shape = _unit_move(law, bool(position[-1] < position[0]))

        @lru_cache(maxsize=1)  # the slopes are asked for where the misses just were
        def tried(start: float, end: float, before: float, after: float) -> tuple[Array, Array]:
            u = (angle - start) / (span := max(end - start, 1e-6))
            share, rate = shape(u).terms
            rate = rate * (np.abs(u - 0.5) < 0.5) * (after - before) / span
            beyond = price * np.array([min(max(at, first), last) - at for at in (start, end)])
            slopes = np.transpose([rate * (u - 1), -rate * u, 1 - share, share])
            return (
                np.append(before + (after - before) * share - position, beyond),
                np.vstack([slopes, -price * np.eye(2, 4) * (beyond != 0)[:, None]]),
            )

        start = np.array([*np.clip(guess, angle[0], angle[-1]), position[0], position[-1]])
        misses, slopes = (lambda x: tried(*x)[0]), (lambda x: tried(*x)[1])
        found = leastsq(misses, start, Dfun=slopes, full_output=True, ftol=1e-5, maxfev=60)
        return float(np.sum(found[2]["fvec"] ** 2)), _Move(law, *found[0].tolist())

    return min(map(fitted, _CANDIDATES))[1]


def _text(moves: list[_Move], gain: float, angle_step: float, level_step: float) -> str:
    def snapped(value: float, step: float) -> float:
        return round(round(value / step) * step, 6) + 0.0

    # Spans are rounded from the first move's start, which may lie at any angle.
    first = moves[0].start
    starts = [move.start - first for move in moves] + [360.0]
    ends = [move.end - first for move in moves]
    for index, end in enumerate(ends):  # moves that overlap meet half way
        if end > starts[index + 1]:
            shared = (end + starts[index + 1]) / 2 if index + 1 < len(moves) else 360.0
            ends[index] = starts[index + 1] = shared
    starts, ends = ([snapped(angle, angle_step) for angle in angles] for angles in (starts, ends))
    origin = (moves[0].before + moves[-1].after - gain) / 2
    between = ((one.after + other.before) / 2 for one, other in pairwise(moves))
    levels = [0.0, *(snapped(level - origin, level_step) for level in between), gain]

    words = []
    start, at = snapped(first, angle_step), snapped(origin, level_step) if gain else 0.0
    if start % 360 or at:
        words.append(f"start {start if gain else start % 360:.9g}" + f" at {at:.9g}" * bool(at))
    for index, move in enumerate(moves):
        height, span = levels[index + 1] - levels[index], ends[index] - starts[index]
        words.append(
            f"{'rise' if height > 0 else 'fall'} {abs(height):.9g} over {span:.9g} {move.law}"
        )
        if (pause := starts[index + 1] - ends[index]) > 0:
            words.append(f"dwell {pause:.9g}")
    return "; ".join(words)

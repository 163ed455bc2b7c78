"""From a file to a clean closed curve: a drawing as it is, and measured points less their noise."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy.spatial import KDTree

from camsynth.analysis import GivenCurve, Remarks, flaws
from camsynth.analysis.smoothing import SPANS, Smoother
from camsynth.design.reading import Reading
from camsynth.geometry.chain import Chain
from camsynth.geometry.jet import Array, along, pairs
from camsynth.readers import Shape, read_shape
from camsynth.text import remembered

_DENSE = 10 * SPANS  # points around a clean curve
_MOST_FITTED = 3600
_SHARP_TURN = math.radians(4)
_POLYGON_TURN = math.radians(25)  # no drawing flattens a curve this coarsely
_STEADY_CHORD = 150  # times the noise: half a chord whose direction the noise hardly moves
_NOISY = 1e-4  # mm; less is rounding
_LONG_GAP = 0.05  # of the perimeter


@remembered
def read_curve(path: Path, reading: Reading, is_pitch: bool, tolerance: float) -> GivenCurve:
    shape = read_shape(path, reading, is_pitch).centred(reading.centre)
    curve = cleaned(shape, reading.noise, tolerance)
    return replace(curve, is_pitch=is_pitch)


def cleaned(
    shape: Shape, noise: float | None, tolerance: float, fate: str = "left out"
) -> GivenCurve:
    remarks = Remarks.of(shape.notes, shape.warnings)
    if shape.outline is not None and shape.outline.sweep.any() and not noise:
        step = shape.outline.length.sum() / _DENSE
        points = shape.outline.divided(length=step, turn=math.tau / _DENSE).start
        # Arcs that stand for a curve have steps in curvature that the curve had not.
        return GivenCurve(points, False, tolerance if noise is None else 0.0, remarks)

    points = shape.points
    seen = _scatter(points)
    remarks += Remarks.of(
        warnings=flaws.stray_warnings(seen, shape.places(seen.strays), "mm", fate)
    )
    points = np.delete(points, seen.strays)
    fitted, averaged = _thinned(points, seen.noise)
    if shape.outline is not None:
        fitted = _straights_filled(fitted)
    steps = np.abs(np.roll(fitted, -1) - fitted)
    if steps.max() > max(_LONG_GAP * steps.sum(), 4 * np.median(steps)):
        gap = shape.places(np.abs(shape.points - fitted[steps.argmax()]).argmin(keepdims=True))[0]
        warning = (
            f"No point lies on the {steps.max():.1f} mm after {gap}; the curve there is a guess."
        )
        remarks += Remarks.of(warnings=[warning])

    scatter = seen.noise / math.sqrt(averaged)
    steps = _steps_along(fitted, scatter)
    walked, length = np.cumsum(steps) - steps, float(steps.sum())
    corners = walked[_corners(fitted, scatter)].tolist()
    given = None if noise is None else noise / math.sqrt(averaged)
    smoother = Smoother(walked, fitted, length, corners)
    spline, found = smoother.fit_to_noise(given, scatter)
    even = np.arange(_DENSE) * (length / _DENSE)
    for corner in corners:
        even[round(corner / length * _DENSE) % _DENSE] = corner
    dense = spline(even)

    remarks += Remarks.of(noise_mm=found * math.sqrt(averaged))
    remarks += Remarks.of_residual(_distances(points, dense))
    return GivenCurve(dense, False, 0.0, remarks, fitted if found > _NOISY else None, found)


def _scatter(points: Array) -> flaws.Scatter:
    """Each point is judged in a frame along the chord between its farthest neighbours."""
    around = points[flaws.neighbours(len(points)) % len(points)]
    local = (around - points[:, None]) * np.exp(-1j * np.angle(around[:, -1:] - around[:, :1]))
    return flaws.scatter(local.real, local.imag)


def _thinned(points: Array, noise: float) -> tuple[Array, int]:
    """Few enough points that their spacing dwarfs their noise, and how many each one averages."""
    group = math.ceil(len(points) / _MOST_FITTED)
    starts = np.arange(0, len(points), group)
    means = np.add.reduceat(points, starts) / np.diff(starts, append=len(points))
    # A mean lies inside a bend, by a twenty-fourth of the second difference.
    means -= (np.roll(means, 1) - 2 * means + np.roll(means, -1)) * (1 - 1 / group**2) / 24
    return (means, group) if noise > 1e-5 and group > 1 else (points[starts], 1)


def _steps_along(points: Array, noise: float) -> Array:
    """Each step's advance along the curve. Its own length would count the noise across it too."""
    steps = np.roll(points, -1) - points
    reach = min(int(_STEADY_CHORD * noise / np.median(np.abs(steps))), len(points) // 100)
    chords = np.roll(points, -1 - reach) - np.roll(points, reach)
    return along(steps, chords / np.abs(chords))


def _straights_filled(vertices: Array) -> Array:
    """In a drawing, a side much longer than most is meant to be straight."""
    sides = Chain(vertices, np.roll(vertices, -1), np.zeros(len(vertices)), closed=True)
    turn = np.abs(np.angle(sides.heading / np.roll(sides.heading, 1)))
    beside = np.minimum(np.roll(sides.length, 1), np.roll(sides.length, -1))
    straight = (sides.length > 4 * beside) | (np.minimum(turn, np.roll(turn, -1)) > _POLYGON_TURN)
    longest = np.where(straight, sides.length.sum() / SPANS, np.inf)
    return sides.divided(length=longest).start


def _corners(points: Array, noise: float) -> Array:
    chords = np.roll(points, -1) - points
    turn = np.abs(np.angle(chords / np.roll(chords, 1)))
    usual = np.maximum(np.roll(turn, 2), np.roll(turn, -2))
    shortest = np.minimum(np.abs(chords), np.abs(np.roll(chords, 1)))
    sharp = (turn > _SHARP_TURN) & (turn > 4 * usual) & (turn > 20 * noise / shortest)
    return np.flatnonzero(sharp & (turn > np.roll(turn, 1)) & (turn >= np.roll(turn, -1)))


def _distances(points: Array, curve: Array) -> Array:
    chain = Chain.by_triples(np.append(curve, curve[0]), closed=True)
    near = KDTree(pairs(chain.middle)).query(pairs(points))[1]
    distances: Array = np.abs(chain.nearest(points, np.asarray(near))[0])
    return distances

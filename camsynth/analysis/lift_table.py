"""A motion from a table of angle and position."""

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from camsynth.analysis import Remarks, Sourced, flaws
from camsynth.analysis.smoothing import Smoother, SplineMotion
from camsynth.design.reading import Reading
from camsynth.errors import CamsynthError
from camsynth.findings import Check, shaft_degrees
from camsynth.geometry.jet import Array
from camsynth.readers.lifts import read_lifts
from camsynth.text import remembered
from camsynth.units import Quantity

_FEWEST_ROWS = 8
_LONG_GAP = math.radians(30)
_FILL_STEP = math.radians(1)
_SMALL_STEP = 0.05  # of the stroke; valve lash is smaller, and a table that does not close larger
_BLEND_ACCELERATION = 10.0  # strokes per rad², about a brisk cam's own


@dataclass(frozen=True)
class _Rows:
    """Sorted over one turn, in the table's own unit of position."""

    theta: Array
    y: Array
    lines: Array
    gain: float

    def __getitem__(self, chosen: Array) -> "_Rows":
        return _Rows(self.theta[chosen], self.y[chosen], self.lines[chosen], self.gain)

    @property
    def width(self) -> Array:
        return np.diff(self.theta, append=self.theta[0] + math.tau)

    @property
    def climb(self) -> Array:
        return np.diff(self.y, append=self.y[0] + self.gain)

    @property
    def stroke(self) -> float:
        return self.gain or float(np.ptp(self.y))

    @property
    def periodic(self) -> Array:
        return self.y - self.theta * (self.gain / math.tau)

    def scatter(self) -> flaws.Scatter:
        laps, index = np.divmod(flaws.neighbours(len(self.y)), len(self.y))
        dx = self.theta[index] + laps * math.tau - self.theta[:, None]
        return flaws.scatter(dx, self.y[index] + laps * self.gain - self.y[:, None])


@remembered
def tabled_motion(
    path: Path, reading: Reading, cycle: float, quantity: Quantity, gain: float
) -> Sourced:
    table, unit = read_lifts(path, reading, cycle, quantity), quantity.unit
    rows = _one_turn(path, table.turns, table.positions, table.lines, gain * quantity.to_unit)
    seen = rows.scatter()
    places = [f"line {line}" for line in rows.lines[seen.strays]]
    remarks = Remarks.of(
        table.notes, [*table.warnings, *flaws.stray_warnings(seen, places, unit, "left out")]
    )
    rows = rows[np.delete(np.arange(len(rows.y)), seen.strays)]
    noise = seen.noise if reading.noise is None else reading.noise

    filled, gap_remarks = _gaps_filled(rows, noise)
    filled, step_remarks = _steps_blended(filled, noise, unit)
    least_jump = np.maximum(20 * noise / filled.width, 0.02 * rows.stroke)
    corners = flaws.corners(filled.theta, filled.y, least_jump, rows.gain)
    smoother = Smoother(filled.theta, filled.periodic / quantity.to_unit, math.tau, corners)
    given = None if reading.noise is None else reading.noise / quantity.to_unit
    spline, noise = smoother.fit_to_noise(given, seen.noise / quantity.to_unit)

    residual = spline(rows.theta) * quantity.to_unit - rows.periodic
    figures = {f"noise_{unit}": noise * quantity.to_unit}
    if gain and abs(start := float(spline(0.0)) * quantity.to_unit) > 1:
        note = f"At an input of zero the table puts the output at {start:.1f}°, as the cams will."
        remarks += Remarks.of([note])
    remarks += gap_remarks + step_remarks + Remarks(figures=figures)
    remarks += Remarks.of_residual(residual, unit)
    return Sourced(SplineMotion(spline, corners, gain, blur=noise), remarks=remarks)


def _one_turn(path: Path, turns: Array, y: Array, lines: Array, gain: float) -> _Rows:
    """Folds the rows into one turn. Rows at one angle become one, if they agree."""
    share = np.round(turns % 1, 10) % 1
    if gain:  # the position may or may not wrap with the angle
        y = gain * share + (y - gain * share + gain / 2) % gain - gain / 2
    angles, first, group = np.unique(share, return_index=True, return_inverse=True)
    if len(angles) < _FEWEST_ROWS:
        raise CamsynthError(
            f"{path}: a lift table needs {_FEWEST_ROWS} angles, and has {len(angles)}."
        )
    if not np.ptp(y):
        raise CamsynthError(f"{path}: the position never changes.")
    clash = np.abs(y - y[first][group])
    if clash.max() > 0.01 * np.ptp(y):
        row = int(clash.argmax())
        other = first[group[row]]
        raise CamsynthError(
            f"{path}, lines {lines[other]} and {lines[row]}: one place in the cycle has the two "
            f"positions {y[other]:g} and {y[row]:g}. Mend the table, or check --cycle."
        )
    return _Rows(angles * math.tau, np.bincount(group, y) / np.bincount(group), lines[first], gain)


def _gaps_filled(rows: _Rows, noise: float) -> tuple[_Rows, Remarks]:
    """A long gap between equal positions is a dwell. A very long one between others is straight."""
    width, climb = rows.width, rows.climb
    usual = np.minimum(np.roll(width, 1), np.roll(width, -1))
    usual = np.minimum(usual, np.median(width))
    level = np.abs(climb) <= max(4 * min(noise, 1e-3 * rows.stroke), 1e-4 * rows.stroke)
    wide = width > 2.5 * usual
    dwells, straights = wide & level, (width > np.maximum(5 * usual, _LONG_GAP)) & ~level
    theta, y = [rows.theta], [rows.y]
    for gap in np.flatnonzero(dwells | straights):
        count = math.ceil(width[gap] / max(usual[gap], _FILL_STEP / 4))
        shares = np.arange(1, count) / count
        laps, angles = np.divmod(rows.theta[gap] + shares * width[gap], math.tau)
        theta.append(angles)
        y.append(rows.y[gap] + shares * climb[gap] - laps * rows.gain)

    def span(gap: int) -> str:
        ends = rows.theta[gap], (rows.theta[gap] + width[gap]) % math.tau
        return " to ".join(f"{shaft_degrees(end):.1f}°" for end in ends)

    long = np.flatnonzero(dwells & (width > _LONG_GAP / 3)).tolist()
    notes = [
        f"The table has no rows from {span(gap)} of the cam: taken as a dwell." for gap in long
    ]
    warnings = [
        f"The table has no rows from {span(gap)} of the cam, and the position changes: taken as a "
        "straight line. Add rows, or check --cycle."
        for gap in np.flatnonzero(straights).tolist()
    ]
    angles, positions = np.concatenate(theta), np.concatenate(y)
    filled = _Rows(angles, positions, np.zeros(len(angles), int), rows.gain)
    return filled[np.argsort(angles)], Remarks.of(notes, warnings)


def _steps_blended(rows: _Rows, noise: float, unit: str) -> tuple[_Rows, Remarks]:
    """No cam can make a step, so the rows around one are left out and the spline spans them."""
    width, climb = rows.width, rows.climb
    slope = np.abs(climb / width)
    beside = np.maximum(np.roll(slope, 1), np.roll(slope, -1))
    steps = (slope > 4 * beside) & (np.abs(climb) > max(10 * noise, 0.002 * rows.stroke))
    kept, checks = np.ones(len(width), bool), []
    for row in np.flatnonzero(steps & (width < _LONG_GAP / 3)):
        size, middle = abs(float(climb[row])), rows.theta[row] + width[row] / 2
        span = math.sqrt(6 * size / (_BLEND_ACCELERATION * rows.stroke))
        kept &= np.abs((rows.theta - middle + math.pi) % math.tau - math.pi) > span / 2
        small, at = size < _SMALL_STEP * rows.stroke, shaft_degrees(middle % math.tau)
        message = f"The table's position jumps by {size:.3g} {unit} at {at:.1f}° of the cam"
        checks.append(
            Check(
                name="input" if small else "continuity",
                status="warn" if small else "fail",
                value=size,
                unit=unit,
                at_deg=at,
                message=message + (f": blended over {math.degrees(span):.1f}°." if small else "."),
                hint="Give the table a ramp there.",
            )
        )
    return rows[kept] if kept.sum() >= _FEWEST_ROWS else rows, Remarks(checks=checks)

"""A closed curve from a list of points: x and y, or angle and radius."""

from pathlib import Path

import numpy as np

from camsynth.errors import CamsynthError
from camsynth.geometry.jet import Array
from camsynth.readers.shape import Shape
from camsynth.readers.table import ANGLE_WORDS, Column, Table, read_table
from camsynth.units import DEGREES_PER, MILLIMETRES_PER

_FEWEST_POINTS = 12
_RADIUS_WORDS = ("radius", "r", "rho", "ρ")
_WIDEST_OPENING = 0.25  # of the path's length


def listed_shape(path: Path, given_unit: str | None, is_pitch: bool) -> Shape:
    table = read_table(path)
    first, second, is_polar = _coordinates(table, is_pitch)
    unit = table.length_unit(second, given_unit)
    scale, notes = MILLIMETRES_PER[unit or "mm"], list(table.notes)
    points: Array
    if is_polar:
        degrees, guessed = table.degrees(first)
        points = table.numbers(second) * scale * np.exp(1j * np.radians(degrees))
        notes += ["The points are read as angle and radius.", *guessed]
    else:
        x_scale = MILLIMETRES_PER[table.length_unit(first, given_unit) or unit or "mm"]
        points = table.numbers(first) * x_scale + 1j * table.numbers(second) * scale

    kept = np.flatnonzero(np.abs(points - np.roll(points, 1)) > 1e-7)
    if len(kept) < _FEWEST_POINTS:
        raise CamsynthError(
            f"{path}: a contour needs {_FEWEST_POINTS} points, and has {len(kept)}."
        )
    kept = _in_order(points, _one_lap(points, kept, notes), notes)
    steps = np.abs(points[kept] - np.roll(points[kept], 1))
    if steps[0] > _WIDEST_OPENING * steps[1:].sum():
        raise CamsynthError(
            f"{path}: the points do not close: the last is {steps[0]:.4g} mm from the first. "
            "A table of angle and lift goes to --lift-table."
        )
    return Shape(path, points[kept], scale, table.lines[kept], notes=notes).sized(unit is not None)


def _coordinates(table: Table, is_pitch: bool) -> tuple[Column, Column, bool]:
    """The two columns, and whether they are an angle and a radius."""
    # Our own tables hold both curves.
    wanted = [column for column in table.columns if ("pitch" in column.words) == is_pitch]
    for among in (wanted, table.columns):
        if (x := table.named("x", among)) and (y := table.named("y", among)):
            return x, y, False
    in_degrees = next((column for column in table.columns if column.unit in DEGREES_PER), None)
    angle, radius = table.named(ANGLE_WORDS) or in_degrees, table.named(_RADIUS_WORDS)
    if angle and radius and angle is not radius:
        return angle, radius, True
    first, second = table.unnamed_pair("x and y, or angle and radius")
    for one, other in ((first, second), (second, first)):
        if _sweeps_round(table.numbers(one)):
            if table.numbers(other).min() <= 0:
                raise CamsynthError(
                    f"{table.path}: this reads as angle and radius, but a radius is "
                    f"{other.values.min():g}. A table of angle and lift goes to --lift-table."
                )
            return one, other, True
    return first, second, False


def _sweeps_round(values: Array) -> bool:
    """An angle runs one way, but for a wrap. A coordinate of a closed curve turns back."""
    steps = np.diff(values)
    return bool(len(steps) > 2 and min(np.sum(steps > 0), np.sum(steps < 0)) <= 1)


def _one_lap(points: Array, kept: Array, notes: list[str]) -> Array:
    """Drops the points that go on past the start, as a scan does that overlaps itself."""
    around = points[kept] - points[kept].mean()
    turned = np.abs(np.unwrap(np.angle(around)) - np.angle(around[0]))
    step = 2 * np.pi / len(kept)
    again = np.minimum.accumulate(turned[::-1])[::-1] > 2 * np.pi - step / 10
    if not again.any() or np.median(np.abs(np.diff(turned))) > 10 * step:
        return kept
    if again.sum() > 1:
        notes.append(f"The last {again.sum()} points go round a second time, and are left out.")
    lap: Array = kept[~again]
    return lap


def _in_order(points: Array, kept: Array, notes: list[str]) -> Array:
    by_angle: Array = kept[np.argsort(np.angle(points[kept] - points[kept].mean()))]
    listed, ordered = (np.abs(np.diff(points[order])).sum() for order in (kept, by_angle))
    if listed < 2 * ordered:
        return kept
    notes.append("The points are not in order along the contour, so they are sorted by angle.")
    return by_angle

"""A closed curve from a list of points: x and y, or angle and radius."""

from pathlib import Path

import numpy as np

from camsynth.design.reading import Reading
from camsynth.errors import CamsynthError
from camsynth.geometry.jet import Array
from camsynth.readers.columns import ANGLE_WORDS, Column, Table
from camsynth.readers.shape import Shape
from camsynth.readers.table import read_table
from camsynth.units import DEGREES_PER, MILLIMETRES_PER

_FEWEST_POINTS = 12
_RADIUS_WORDS = ("radius", "r", "rho", "ρ")
_DIAMETER_WORDS = ("diameter", "dia", "durchmesser", "ø")
_WIDEST_OPENING = 0.25  # of the path's length
_WILD = 8  # times the step that a point's neighbours take
_DISORDER = 1.2  # times the length of the way round


def listed_shape(path: Path, reading: Reading, is_pitch: bool) -> Shape:
    table = read_table(path)
    first, second, is_polar = _coordinates(table, reading.columns, is_pitch)
    notes, warnings = table.remarks(first, second, "the points")
    unit = table.length_unit(second, reading.unit)
    scale = MILLIMETRES_PER[unit or "mm"]
    points: Array
    if is_polar:
        degrees, guessed = table.degrees(first)
        share, size = (
            (0.5, "diameter") if set(second.words) & set(_DIAMETER_WORDS) else (1, "radius")
        )
        points = table.numbers(second) * scale * share * np.exp(1j * np.radians(degrees))
        notes += [f"The points are read as angle and {size}.", *guessed]
    else:
        x_scale = MILLIMETRES_PER[table.length_unit(first, reading.unit) or unit or "mm"]
        points = table.numbers(first) * x_scale + 1j * table.numbers(second) * scale

    kept = _distinct(points, np.arange(len(points)))
    if len(kept) < _FEWEST_POINTS:
        raise CamsynthError(
            f"{path}: a contour needs {_FEWEST_POINTS} points, and has {len(kept)}."
        )
    if (wild := _wild(points[kept])).any():
        lines = ", ".join(f"line {line}" for line in table.lines[kept[wild]][:5])
        warnings.append(f"Stray points, far from the contour, are not part of it: {lines}.")
    kept = _in_order(points, _one_lap(points, kept[~wild], notes), notes)
    steps = np.abs(points[kept] - np.roll(points[kept], 1))
    if steps.max() > _WIDEST_OPENING * (steps.sum() - steps.max()):
        raise CamsynthError(
            f"{path}: the points do not go all the way round: there is a gap of "
            f"{steps.max():.4g} mm before line {table.lines[kept[steps.argmax()]]}."
        )
    aside = np.delete(points, kept)
    shape = Shape(
        path,
        points[kept],
        scale,
        table.lines[kept],
        set_aside=aside,
        notes=notes,
        warnings=warnings,
    )
    return shape.sized(unit is not None)


def _coordinates(
    table: Table, numbers: tuple[int, int] | None, is_pitch: bool
) -> tuple[Column, Column, bool]:
    """The two columns, and whether they are an angle and a radius."""
    if numbers is None and (named := _by_name(table, is_pitch)):
        return named
    first, second = table.chosen(numbers) if numbers else table.unnamed_pair("the points")
    for one, other in ((first, second), (second, first)):
        if _sweeps_round(table.numbers(one)):
            if table.numbers(other).min() <= 0:
                raise CamsynthError(
                    f"{table.path}: this reads as angle and radius, but a radius is "
                    f"{other.values.min():g}. A table of angle and lift goes to --lift-table."
                )
            return one, other, True
    return first, second, False


def _by_name(table: Table, is_pitch: bool) -> tuple[Column, Column, bool] | None:
    # Our own tables hold both curves.
    wanted = [column for column in table.columns if ("pitch" in column.words) == is_pitch]
    for among in (wanted, table.columns):
        axes = [column for name in "xyz" if (column := table.named([name], among))]
        if len(axes) == 3:  # the cam may lie in any of the three planes
            axes.remove(min(reversed(axes), key=lambda column: np.ptp(table.numbers(column))))
        if len(axes) == 2:
            return axes[0], axes[1], False
    in_degrees = next((column for column in table.columns if column.unit in DEGREES_PER), None)
    angle, radius = table.named(ANGLE_WORDS) or in_degrees, table.named(_RADIUS_WORDS)
    return (angle, radius, True) if angle and radius and angle is not radius else None


def _sweeps_round(values: Array) -> bool:
    """An angle runs one way, but for a wrap. A coordinate of a closed curve turns back."""
    steps = np.diff(values)
    return bool(len(steps) > 2 and min(np.sum(steps > 0), np.sum(steps < 0)) <= 1)


def _distinct(points: Array, order: Array) -> Array:
    moved: Array = order[np.abs(points[order] - np.roll(points[order], 1)) > 1e-7]
    return moved


def _wild(points: Array) -> Array:
    """The points that the path leaps out to and straight back from, such as a mistyped one."""

    def step(first: int, second: int) -> Array:
        length: Array = np.abs(np.roll(points, -first) - np.roll(points, -second))
        return length

    usual = np.max([step(-1, 1), step(-2, -1), step(1, 2)], axis=0)
    usual = np.maximum(usual, np.median(np.abs(points - points.mean())) / 200)
    wild: Array = np.minimum(step(-1, 0), step(0, 1)) > _WILD * usual
    return wild


def _one_lap(points: Array, kept: Array, notes: list[str]) -> Array:
    """Drops the points that go on past the start, as a scan does that overlaps itself."""
    around = points[kept] - points[kept].mean()
    turned = np.abs(np.unwrap(np.angle(around)) - np.angle(around[0]))
    step = 2 * np.pi / len(kept)
    again = np.minimum.accumulate(turned[::-1])[::-1] > 2 * np.pi - step / 10
    if not again.any() or np.median(np.abs(np.diff(turned))) > 10 * step:
        return kept
    if again.sum() > 1:
        notes.append(
            f"The last {again.sum()} points go round a second time; the contour is the first lap."
        )
    lap: Array = kept[~again]
    return lap


def _in_order(points: Array, kept: Array, notes: list[str]) -> Array:
    by_angle: Array = kept[np.argsort(np.angle(points[kept] - points[kept].mean()))]
    every = max(len(kept) // 2000, 1)  # in a dense scan, noise lengthens the path too
    paths = (points[order[::every]] for order in (kept, by_angle))
    listed, ordered = (np.abs(path - np.roll(path, 1)).sum() for path in paths)
    if listed < _DISORDER * ordered:
        return kept
    notes.append("The points are not in order along the contour, so they are sorted by angle.")
    return _distinct(points, by_angle)

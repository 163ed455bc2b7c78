"""The rows of a table of angle and position."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from camsynth.design.reading import Reading
from camsynth.errors import CamsynthError
from camsynth.geometry.jet import Array
from camsynth.readers.columns import ANGLE_WORDS, Column, Table
from camsynth.readers.table import read_table
from camsynth.units import ANGLE, DEGREES_PER, MILLIMETRES_PER, Quantity

_POSITION_WORDS = ("position", "lift", "displacement", "stroke", "hub", "s", "h")
_SMALLEST_LIKELY = {"mm": 1.5, "deg": 1.0}  # a smaller stroke is likelier to be in another unit


class Lifts(NamedTuple):
    turns: Array  # of the cam
    positions: Array  # mm or degrees
    lines: Array
    notes: list[str]
    warnings: list[str]


def read_lifts(path: Path, reading: Reading, cycle: float, quantity: Quantity) -> Lifts:
    table, given_unit = read_table(path), reading.unit
    angle, position = table.chosen(reading.columns) if reading.columns else _columns(table)
    notes, warnings = table.remarks(angle, position, "angle and position")
    degrees, guessed = table.degrees(angle, cycle)
    if "crank" in angle.words and cycle == 360:
        notes.append("Crank angles are taken as the cam's own. For an engine, give --cycle 720.")
    if (span := float(np.ptp(degrees))) > cycle * (1 + 1e-6):
        raise CamsynthError(
            f"{path}: the angles span {span:g}°, more than the cycle of {cycle:g}°. "
            "For an engine's crank angles, give --cycle 720."
        )
    if quantity is ANGLE:
        unit = position.unit
        if unit in MILLIMETRES_PER or given_unit not in (None, "mm"):
            raise CamsynthError(
                f"{path}: the output turns, so its position is an angle, and cannot have the unit "
                f"'{unit or given_unit}'."
            )
        positions = table.numbers(position) * DEGREES_PER[unit or "deg"]
    else:
        unit = table.length_unit(position, given_unit)
        positions = table.numbers(position) * MILLIMETRES_PER[unit or "mm"]

    if unit is None and (stroke := float(np.ptp(positions))) < _SMALLEST_LIKELY[quantity.unit]:
        cure = (
            "radians, say so in its header"
            if quantity is ANGLE
            else "metres or inches, give --file-unit"
        )
        warnings.append(
            f"The file names no unit, and a lift of {stroke:.4g} {quantity.unit} is very small. "
            f"If it is in {cure}."
        )
    return Lifts(degrees / cycle, positions, table.lines, [*notes, *guessed], warnings)


def _columns(table: Table) -> tuple[Column, Column]:
    position = table.named(_POSITION_WORDS)
    angle = table.named(ANGLE_WORDS, [column for column in table.columns if column is not position])
    if angle and position:
        return angle, position
    first, second = table.unnamed_pair("the angle and the position")
    return (second, first) if first is position or second is angle else (first, second)

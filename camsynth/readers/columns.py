"""A table's columns: which ones hold what is wanted, and in what unit."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from camsynth.errors import CamsynthError
from camsynth.geometry.jet import Array
from camsynth.readers.cells import Row
from camsynth.units import DEGREES_PER, MILLIMETRES_PER

ANGLE_WORDS = ("input", "angle", "theta", "θ", "phi", "φ", "winkel", "crank", "ca", "cad")
_INDEX_WORDS = ("index", "no", "nr", "id", "point", "pt", "row", "n", "#", "number")
_FLAT = 0.01  # of the spread of y


@dataclass(frozen=True, eq=False)
class Column:
    heading: str
    words: Sequence[str]  # of the heading, in lower case, less any unit
    unit: str | None
    values: Array  # NaN where a cell is no number
    place: int

    def __str__(self) -> str:
        return f"{self.place + 1}" + f" ({self.heading})" * bool(self.heading)

    def is_flat_beside(self, other: "Column") -> bool:
        """Whether it is the height of points that were measured in a plane."""
        return bool(np.ptp(self.values) <= _FLAT * np.ptp(other.values))

    @property
    def counts(self) -> bool:
        whole = np.isfinite(self.values).all() and (self.values % 1 == 0).all()
        return bool(whole and np.mean(np.abs(np.diff(self.values)) == 1) > 0.9)


@dataclass(frozen=True)
class Table:
    path: Path
    columns: Sequence[Column]
    rows: Sequence[Row]
    stated_unit: str | None  # from a line such as 'Units: inch'
    notes: Sequence[str]

    @property
    def lines(self) -> Array:
        return np.array([row.line for row in self.rows])

    def chosen(self, numbers: tuple[int, int]) -> tuple[Column, Column]:
        """The two columns that the user named, counting from 1."""
        by_number = {column.place + 1: column for column in self.columns}
        if not set(numbers) <= by_number.keys() or numbers[0] == numbers[1]:
            raise self._unclear("--columns must name two of the columns of numbers", self.columns)
        return by_number[numbers[0]], by_number[numbers[1]]

    def named(self, words: Collection[str], among: Sequence[Column] | None = None) -> Column | None:
        """The column whose heading has one of the words. A heading of that word alone wins."""
        columns = self.columns if among is None else among
        found = [column for column in columns if any(word in words for word in column.words)]
        found = [column for column in found if len(column.words) == 1] or found
        if len(found) > 1:
            raise self._unclear("several columns could be the one wanted", found)
        return next(iter(found), None)

    def unnamed_pair(self, what: str) -> tuple[Column, Column]:
        """The two columns that are left once a flat z and a numbering are set aside."""
        columns = list(self.columns)
        if len(columns) > 2 and not columns[-3].counts and columns[-1].is_flat_beside(columns[-2]):
            columns.pop()
        columns = [c for c in columns if np.ptp(c.values)] if len(columns) > 2 else columns
        if len(columns) > 2 and (columns[0].counts or set(columns[0].words) & set(_INDEX_WORDS)):
            columns.pop(0)
        if len(columns) != 2:
            raise self._unclear(f"cannot tell which columns hold {what}", self.columns)
        return columns[0], columns[1]

    def remarks(self, first: Column, second: Column, what: str) -> tuple[list[str], list[str]]:
        """Notes on the columns that are used, and warnings of units that were not understood."""
        notes = [f"Columns {first} and {second} are read as {what}."] * (len(self.columns) > 2)
        warnings = [
            f"The unit of column {column} is not understood, so its numbers are taken as they are."
            for column in (first, second)
            if any(word.isdigit() and int(word) >= 10 for word in column.words)
            or (column.unit is None and column.heading.endswith((")", "]")))
        ]
        return [*self.notes, *notes], warnings

    def numbers(self, column: Column) -> Array:
        """A column that is to be used, in which every cell must be a number."""
        if (bad := ~np.isfinite(column.values)).any():
            row = self.rows[int(bad.argmax())]
            cell = row.cells[column.place] if column.place < len(row.cells) else ""
            fault = f"'{cell[:40]}' is not a number" if cell else "a number is missing"
            raise CamsynthError(
                f"{self.path}, line {row.line}, column {column.place + 1}: {fault}."
            )
        return column.values

    def length_unit(self, column: Column, given: str | None) -> str | None:
        own = column.unit or self.stated_unit
        if own and own not in MILLIMETRES_PER:
            raise CamsynthError(f"{self.path}: column {column} is in {own}, which is no length.")
        if own and given and MILLIMETRES_PER[own] != MILLIMETRES_PER[given]:
            raise CamsynthError(
                f"{self.path}: the file says that it is in {own}, but --file-unit says {given}."
            )
        return own or given

    def degrees(self, column: Column, cycle: float = 360.0) -> tuple[Array, list[str]]:
        """A column of angles, and a note if they were taken for radians."""
        values = self.numbers(column)
        spans_a_turn = 0.8 * math.tau < np.ptp(values) < 1.001 * math.tau
        if column.unit is None and cycle > 90 and spans_a_turn:
            return np.degrees(values), ["The angles span 2π, so they are taken as radians."]
        return values * DEGREES_PER.get(column.unit or "", 1.0), []

    def _unclear(self, fault: str, columns: Sequence[Column]) -> CamsynthError:
        listed = ", ".join(map(str, columns[:12]))
        return CamsynthError(f"{self.path}: {fault}: {listed}. Choose two with --columns N N.")

"""A sheet of cells, from a text file or a workbook: which hold numbers, and what each is called."""

import math
import re
import unicodedata
from array import array
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from camsynth.design.base import MOST_POINTS
from camsynth.errors import CamsynthError
from camsynth.geometry.jet import Array
from camsynth.readers.tables.headings import UNIT_WORDS
from camsynth.units import split_unit
from camsynth.user_text import quoted

MOST_ROWS = MOST_POINTS + 1000  # with room for titles
MOST_CELLS = 12_000_000

# What a cell holds. A number's code also tells the unit that is written after it.
BLANK, WORD, DAMAGED, NUMBER = range(4)
CELL_UNITS = (None, *dict.fromkeys(UNIT_WORDS.values()))

_LONGEST_NUMBER = 60  # characters
_LARGEST_NUMBER = 1e15
_SWAPPED_MARKS = str.maketrans(",.", ".,")
_PLAIN_SIGNS = str.maketrans("’−–", "'--")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}(?:([.,' ])\d{3})(?:\1\d{3})*(?:(?!\1)[.,]\d*)?")
_ACCOUNTED = re.compile(r"\( *([\d.,][^()]*)\)|([\d.,][\d., ']*)-")
# What stands where a number was meant: a garbled one, a spreadsheet's error, or a mark for none.
_DAMAGED = re.compile(r"[-+]?\.?\d|.*\d[.,]\d+$|#.|err:|(nan|n/?a|null|none|-+|\?)$", re.I)


class Origin(NamedTuple):
    """Where a table lies, as a message names it."""

    path: Path
    sheet: str | None = None  # None for a text file

    def __str__(self) -> str:
        return f"{self.path}" + ("" if self.sheet is None else f", sheet {quoted(self.sheet)}")

    def row(self, line: int) -> str:
        return f"{'line' if self.sheet is None else 'row'} {line}"

    def cell(self, line: int, place: int) -> str:
        if self.sheet is None:
            return f"line {line}, column {place + 1}"
        return f"cell {letters(place)}{line}"


@dataclass(frozen=True, eq=False)
class Sheet:
    """The rows that hold anything. A comment's row counts as blank, but keeps its `cells`."""

    origin: Origin
    lines: Array  # each row's number in the file
    cells: Callable[[int], list[str]]  # the text of a row
    values: Array  # by row and column; NaN where there is no number
    kinds: Array
    widths: Array  # each row's count of cells
    is_spaced: bool = False  # spaces part its cells, and so also the words of a heading


def letters(place: int) -> str:
    """A column's name in a spreadsheet.

    >>> letters(0), letters(94)
    ('A', 'CQ')
    """
    return (letters(place // 26 - 1) if place >= 26 else "") + chr(ord("A") + place % 26)


def refuse_too_large(origin: Origin, rows: int, cells: float) -> None:
    if rows > MOST_ROWS:
        raise CamsynthError(f"{origin}: the table is over the limit of {MOST_POINTS:,} rows.")
    if cells > MOST_CELLS:
        raise CamsynthError(f"{origin}: the table is over the limit of {MOST_CELLS:,} cells.")


def tabulated(
    origin: Origin, rows: Iterable[Sequence[str]], decimal: str
) -> tuple[Array, Array, Array]:
    """The values, kinds and widths of a `Sheet`."""
    values, kinds, widths = array("d"), bytearray(), array("i")
    for row in rows:
        for cell in row:
            value, kind = read_cell(cell, decimal)
            values.append(value)
            kinds.append(kind)
        widths.append(len(row))
        if len(kinds) > MOST_CELLS:
            break
    refuse_too_large(origin, len(widths), len(kinds))
    counts, flat = np.array(widths, np.int32), np.frombuffer(kinds, np.uint8)
    places = np.arange(len(flat), dtype=np.int32)
    places -= np.repeat(np.cumsum(counts, dtype=np.int32) - counts, counts)
    # A long title must not widen every row, so the grid ends soon after its columns of numbers.
    width = int(np.flatnonzero(np.bincount(places[flat >= NUMBER]) > 1).max(initial=0)) + 2
    refuse_too_large(origin, len(counts), len(counts) * (width - 1))
    held, kept = np.arange(width) < counts[:, None], places < width
    numbers, codes = np.full(held.shape, np.nan), np.zeros(held.shape, np.uint8)
    numbers[held], codes[held] = np.frombuffer(values)[kept], flat[kept]
    return numbers, codes, counts


def read_cell(cell: str, decimal: str) -> tuple[float, int]:
    """A cell's number and kind.

    >>> read_cell("(1.234,5)", ",") == (-1234.5, NUMBER)
    True
    """
    if not cell:
        return math.nan, BLANK
    try:
        value = float(cell if decimal == "." else cell.translate(_SWAPPED_MARKS))
    except ValueError:
        return _dressed(cell, decimal) if len(cell) <= _LONGEST_NUMBER else (math.nan, WORD)
    sound = abs(value) < _LARGEST_NUMBER and "_" not in cell
    return (value, NUMBER) if sound else (math.nan, DAMAGED)


def _dressed(cell: str, decimal: str) -> tuple[float, int]:
    """A number with grouped digits, a unit, or an accountant's minus."""
    text = (
        unicodedata.normalize("NFKC", cell.replace("º", "°").replace("″", '"'))
        .translate(_PLAIN_SIGNS)
        .lstrip("'")
    )
    if not text[:1].isalpha():
        if negative := _ACCOUNTED.fullmatch(text):
            text = f"-{negative[1] or negative[2]}".strip()
        if (grouped := _GROUPED.fullmatch(text)) and grouped[1] != decimal:
            text = text.replace(grouped[1], "")
        plain = re.sub(r"(?<=\d)[dD](?=[-+]?\d)", "e", text.replace(decimal, "."))
        value, unit = split_unit(plain)
        marked = not text.endswith(",") and (decimal == "." or "." not in text)
        known = not unit or unit in UNIT_WORDS
        if value is not None and marked and known and abs(value) < _LARGEST_NUMBER:
            return value, NUMBER + CELL_UNITS.index(UNIT_WORDS.get(unit))
    return math.nan, DAMAGED if _DAMAGED.match(text) else WORD

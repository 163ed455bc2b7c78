"""Finding the table of numbers in a sheet, and what its header calls each column."""

import math
import re
from collections import Counter
from pathlib import Path

import numpy as np

from camsynth.errors import CamsynthError
from camsynth.readers.cells import Row, Sheet, number, read_sheets, refuse_too_long
from camsynth.readers.columns import Column, Table
from camsynth.units import DEGREES_PER, MILLIMETRES_PER

_UNIT_WORDS = {
    **{unit: unit for unit in (*MILLIMETRES_PER, *DEGREES_PER)},
    **dict.fromkeys(("inch", "inches"), "in"),
    **dict.fromkeys(("degree", "degrees", "grad", "°", "º"), "deg"),
    **dict.fromkeys(("mil", "mils"), "thou"),
    **dict.fromkeys(("radian", "radians"), "rad"),
    **dict.fromkeys(("micron", "microns", "μm"), "um"),
    **{
        f"{p}met{end}": u
        for p, u in (("", "m"), ("milli", "mm"))
        for end in ("er", "re", "ers", "res")
    },
}
_WORD = re.compile(r"[°º]|[^\W_°º]+")
# The first cell of a row, however damaged: a number, one after a word, a blank, or a mark for none.
_ROW_START = re.compile(r"[-+]?\.?\d|.*\d[.,]\d+$|$|#|(nan|n/?a|null|none|-+|\?)$", re.IGNORECASE)
_STATED_UNIT = re.compile(r"\bunits?\b\W*(\w+)", re.IGNORECASE)

Cell = tuple[float, str] | None


def read_table(path: Path) -> Table:
    sheets = read_sheets(path)
    tables = {sheet.name: table for sheet in sheets if (table := _table(path, sheet))}
    if not tables:
        raise CamsynthError(f"{path}: found no table of two or more columns of numbers.")
    most = max(len(table.rows) for table in tables.values())
    tables = {name: table for name, table in tables.items() if len(table.rows) >= min(most, 8)}
    if len(tables) > 1:
        raise CamsynthError(
            f"{path}: the sheets {', '.join(tables)} each hold a table. Keep only one."
        )
    return next(iter(tables.values()))


def _table(path: Path, sheet: Sheet) -> Table | None:
    rows = [row for row in sheet.rows if not row.is_comment]
    refuse_too_long(path, sum(bool(_ROW_START.match(row.cells[0])) for row in rows))
    parsed = [[number(cell, sheet.decimal) if cell else None for cell in row.cells] for row in rows]
    patterns = [tuple(i for i, cell in enumerate(cells) if cell) for cells in parsed]
    common = Counter(pattern for pattern in patterns if len(pattern) > 1).most_common(1)
    if not common:
        return None
    places = common[0][0]
    first, last = _extent(rows, patterns, places)
    above = [row for row in sheet.rows if row.line < rows[first].line]
    # A header may be repeated on each page of a report.
    kept = [
        i
        for i in range(first, last + 1)
        if patterns[i] or all(rows[i].cells != r.cells for r in above)
    ]
    if long := [i for i in kept if len(patterns[i]) > len(places)]:
        raise CamsynthError(
            f"{path}, line {rows[long[0]].line}: it has {len(patterns[long[0]])} numbers, and "
            f"the other rows {len(places)}."
        )

    headings = _headings(above, places, len(rows[first].cells))
    columns = []
    for place in places:
        cells = [parsed[i][place] if place < len(parsed[i]) else None for i in kept]
        columns.append(_column(path, headings.get(place, ""), cells, place))
    stated = [m[1].lower() for row in above if (m := _STATED_UNIT.search(" ".join(row.cells)))]
    unit = next((_UNIT_WORDS[w] for w in stated if _UNIT_WORDS.get(w) in MILLIMETRES_PER), None)
    notes = [
        f"Text from line {row.line} on is not part of the table." for row in rows[last + 1 :][:1]
    ]
    if first and patterns[first - 1] and len(rows[first - 1].cells) == len(rows[first].cells):
        notes.insert(
            0, f"Line {rows[first - 1].line} is taken as a title, though it holds a number."
        )
    return Table(path, columns, [rows[i] for i in kept], unit, notes)


def _extent(
    rows: list[Row], patterns: list[tuple[int, ...]], places: tuple[int, ...]
) -> tuple[int, int]:
    """The first and last row. A damaged row at either end is kept in, so that it is reported."""

    def is_damaged(index: int) -> bool:
        """It holds a number, and starts as a row does or not at all. A title starts with a word."""
        cells = rows[index].cells
        starts_as_row = _ROW_START.match("".join(cells[places[0] : places[0] + 1]))
        counts_rows = index < first and "".join(cells).isdigit() and sum(map(bool, cells)) == 1
        return bool(patterns[index] and starts_as_row and not counts_rows)

    first = patterns.index(places)
    last = len(patterns) - 1 - patterns[::-1].index(places)
    while first > 0 and is_damaged(first - 1):
        first -= 1
    while last + 1 < len(rows) and is_damaged(last + 1):
        last += 1
    return first, last


def _headings(above: list[Row], places: tuple[int, ...], width: int) -> dict[int, str]:
    """The text over each column, from a row of names and perhaps a row of units under it."""
    headings: dict[int, str] = {}
    for row in reversed(above[-4:]):
        cells = _aligned(row.cells, width)
        if cells is None or not all(cells[place] for place in places[1:]):
            continue
        headings = {place: f"{cells[place]} {headings.get(place, '')}".strip() for place in places}
        if any(
            word not in _UNIT_WORDS for word in _WORD.findall(" ".join(headings.values()).lower())
        ):
            break
    return headings


def _aligned(cells: list[str], width: int) -> list[str] | None:
    """A header's cells, one to a column, even where spaces split `x (mm)` in two."""
    if len(cells) == 1:
        cells = cells[0].split()
    joined: list[str] = []
    for cell in cells:
        is_unit = cell.strip("()[]/").lower() in _UNIT_WORDS or cell[:1] in ("(", "[")
        if joined and is_unit and len(cells) > width:
            joined[-1] += f" {cell}"
        else:
            joined.append(cell)
    if any(joined[width:]):
        return None
    return joined + [""] * (width - len(joined))


def _column(path: Path, heading: str, cells: list[Cell], place: int) -> Column:
    words = _WORD.findall(heading.lower())
    units = {cell[1] for cell in cells if cell and cell[1]}
    # 'in' is a unit in `x in`, but not in `x in mm`: the last unit word counts.
    units |= {_UNIT_WORDS[word] for word in [w for w in words if w in _UNIT_WORDS][-1:]}
    if len(units := {_UNIT_WORDS[unit] for unit in units}) > 1:
        raise CamsynthError(
            f"{path}: column {place + 1} mixes the units {' and '.join(sorted(units))}."
        )
    values = np.array([math.nan if cell is None else cell[0] for cell in cells])
    return Column(
        heading, [w for w in words if w not in _UNIT_WORDS], next(iter(units), None), values, place
    )

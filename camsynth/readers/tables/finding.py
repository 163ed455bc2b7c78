"""Finding the table within a file: its sheet, its rows, and the heading of each column."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from camsynth.design.reading import Reading
from camsynth.errors import CamsynthError
from camsynth.geometry.jet import Array
from camsynth.readers.formats import format_of
from camsynth.readers.tables.cells import CELL_UNITS, NUMBER, WORD, Sheet, letters, read_cell
from camsynth.readers.tables.columns import Column, UnclearError
from camsynth.readers.tables.delimited import text_sheet
from camsynth.readers.tables.headings import UNIT_WORDS, Heading
from camsynth.user_text import quoted

_SHORT = 8  # rows; a table of fewer is likelier to be a list of inputs
_MOST_TABLES = 20  # of a sheet; the longest are looked at
_MOST_COLUMNS = 200
_HEADER_ROWS = 4


@dataclass(frozen=True, eq=False)
class Table:
    """Some rows of a sheet, under one header. Notes and constants may lie beside them."""

    sheet: Sheet
    rows: Array
    top: int  # the first row of numbers
    columns: Sequence[Column]  # those that are mostly numbers
    others: Sequence[Column]
    beside: Sequence[Sheet] = ()  # a few other sheets, which may state a unit

    def __str__(self) -> str:
        sheet, line = self.sheet.origin.sheet, self.sheet.lines[self.top]
        start = f"from {self.sheet.origin.row(line)}"
        return start if sheet is None else f"sheet {quoted(sheet)} {start}"

    def __len__(self) -> int:
        return max(len(column.numbers) for column in self.columns)

    def column(self, name: str | int) -> Column | None:
        """By its number from 1, its heading with or without the unit, or its letters."""
        columns = [*self.columns, *self.others]
        if isinstance(name, int):
            return next((column for column in columns if column.place == name - 1), None)
        wanted = Heading.of(name)
        tests: list[Callable[[Column], bool]] = [
            lambda column: column.heading.text == wanted.text,
            lambda column: column.heading.text.casefold() == wanted.text.casefold(),
            lambda column: bool(wanted.words) and column.heading.words == wanted.words,
            lambda column: letters(column.place) == name,
        ]
        for test in tests:
            if len(found := list(filter(test, columns))) > 1:
                raise UnclearError(f"several columns are headed {quoted(name)}", found)
            if found:
                return found[0]
        return None

    def has(self, names: Sequence[str | int]) -> bool:
        try:
            return all(map(self.column, names))
        except UnclearError:
            return True

    def chosen(self, names: Sequence[str | int]) -> tuple[Column, Column]:
        """The two columns that the user named."""
        first, second = map(self.column, names)
        if first is None or second is None:
            name = quoted(str(names[first is not None]))
            raise UnclearError(f"{name} is none of the columns of numbers")
        if first is second:
            raise UnclearError("--columns names one of these columns twice")
        return first, second

    def refusal(self, error: UnclearError) -> CamsynthError:
        listed = ", ".join(map(str, (error.columns or self.columns)[:12]))
        return CamsynthError(
            f"{self.sheet.origin}: {error.fault}: {listed}. Choose two with --columns, by number "
            "or by header."
        )


def read_table(
    path: Path, content: bytes, reading: Reading, promise: Callable[[Table], int]
) -> tuple[Table, list[str]]:
    """The table of most `promise`, which is zero for one that cannot serve; and any doubts."""
    sheets = _sheets(path, content, reading.sheet)
    tables = [table for sheet in sheets for table in _tables(sheet)]
    if not tables:
        where = "" if reading.sheet is None else f" on sheet {quoted(str(reading.sheet))}"
        cure = " A formula counts only if its value was saved." * any(
            s.origin.sheet for s in sheets
        )
        raise CamsynthError(
            f"{path}: found no table of two or more columns of numbers{where}.{cure}"
        )

    def rank(table: Table) -> tuple[bool, bool, int]:
        merit = promise(table)
        if reading.columns:
            merit = (1 + merit) * table.has(reading.columns)
        return merit > 0, len(table) >= _SHORT, merit

    ranks = {table: rank(table) for table in tables}
    best, *others = sorted(tables, key=lambda table: (ranks[table], len(table)), reverse=True)
    rivals = [table for table in others if ranks[table][0]]
    if rivals and len(equals := [table for table in tables if ranks[table] == ranks[best]]) > 1:
        one_each = len({table.sheet for table in equals}) == len(equals)
        raise CamsynthError(
            f"{path}: there are {len(equals)} tables that could be meant: "
            f"{', '.join(map(str, equals[:12]))}. "
            + ("Choose one with --sheet." if one_each else "Keep only one on a sheet.")
        )
    rivals = [table for table in rivals if ranks[table][1] or ranks[table][2] > 1]
    # A row of words in mid-table would pass for a header, and cut it in two.
    rivals += [table for table in others if table not in rivals and _touch(table, best)]
    listed = ", ".join(map(str, rivals[:5]))
    best = replace(best, beside=[sheet for sheet in sheets if sheet is not best.sheet][:5])
    return best, [f"The table {best} is read, and not the numbers {listed}."] * bool(rivals)


def _touch(one: Table, other: Table) -> bool:
    """Whether no blank row parts two tables."""
    upper, lower = sorted((one, other), key=lambda table: table.top)
    lines = upper.sheet.lines
    return one.sheet is other.sheet and lines[lower.top] - lines[upper.rows[-1]] <= 2


def _sheets(path: Path, content: bytes, wanted: str | int | None) -> list[Sheet]:
    kind = format_of(path, content)
    if kind == "workbook":
        from camsynth.readers.tables.workbook import workbook_sheets

        return workbook_sheets(path, content, wanted)
    if kind != "text":
        raise CamsynthError(
            f"{path}: this is a drawing ({kind.upper()}), not a table. A cam's outline goes to "
            "--contour."
        )
    if wanted is not None:
        raise CamsynthError(f"{path}: this is no workbook, so leave out --sheet.")
    return [text_sheet(path, content)]


def _tables(sheet: Sheet) -> Iterator[Table]:
    numeric = sheet.kinds >= NUMBER
    if (paired := numeric.sum(axis=1) > 1).sum() < 2:
        return
    counts = numeric[paired].sum(axis=0)
    main = counts >= max(np.sort(counts)[-2] / 2, 1)
    words = (sheet.kinds[:, main] == WORD).sum(axis=1)
    is_header = (words > 1) & ~numeric[:, main].any(axis=1)
    blocks = sorted(_blocks(sheet, is_header, paired), key=len, reverse=True)
    for rows in sorted(blocks[:_MOST_TABLES], key=lambda rows: rows[0]):
        filled = numeric[rows].sum(axis=0)
        full = (filled > 1) & (filled > np.sort(filled)[-2] / 2)
        if full.sum() < 2:
            continue
        if full.sum() > _MOST_COLUMNS:
            raise CamsynthError(
                f"{sheet.origin}: the table is over the limit of {_MOST_COLUMNS} columns. "
                "Each quantity must run down a column."
            )
        is_title = sheet.kinds[rows, full.argmax()] == WORD
        top = int(rows[((numeric[rows][:, full].sum(axis=1) > 1) & ~is_title).argmax()])
        headings = _header(sheet, top)
        columns = {
            place: _column(sheet, rows, top, place, headings.get(place, ""))
            for place in np.flatnonzero(filled > 1).tolist()[: 2 * _MOST_COLUMNS]
        }
        usable = [column for column in columns.values() if len(column.numbers) > 1]
        if len(main_columns := [column for column in usable if full[column.place]]) > 1:
            yield Table(sheet, rows, top, main_columns, [c for c in usable if not full[c.place]])


def _blocks(sheet: Sheet, is_header: Array, paired: Array) -> Iterator[Array]:
    """The rows under each header. One that is repeated, as on each page, starts no new table."""
    before, start, seen = np.append(0, np.cumsum(paired)), 0, set[tuple[str, ...]]()
    for row in [*np.flatnonzero(is_header).tolist(), len(paired)]:
        text = tuple(sheet.cells(row)) if row < len(paired) else ()
        if text in seen:
            continue
        if before[row] - before[start] > 1:
            rows = np.arange(start, row)
            yield rows[~is_header[rows]]
            seen.clear()
        if before[row] - before[start] != 1 or row == len(paired):
            start = row
        seen.add(text)


def _header(sheet: Sheet, top: int) -> dict[int, str]:
    """The text over each column, from a row of names and perhaps a row of units under it."""
    headings: dict[int, str] = {}
    for row in reversed(range(max(top - _HEADER_ROWS, 0), top)):
        cells = _aligned(sheet, sheet.cells(row), int(sheet.widths[top]))
        texts = {p: cell for p, cell in enumerate(cells) if _is_name(cell)}
        units = [Heading.of(text).is_only_a_unit for text in texts.values()]
        is_units = 2 * sum(units) > len(units)
        if len(texts) > 1 or is_units or (len(texts) == 1 and len(cells) > 1 and not cells[0]):
            for place, text in texts.items():
                headings[place] = f"{text} {headings.get(place, '')}".strip()
            if not is_units:
                break
    return headings


def _is_name(cell: str) -> bool:
    return read_cell(cell, ".")[1] < NUMBER and any(c.isalpha() or c in '°º"%' for c in cell)


def _aligned(sheet: Sheet, cells: list[str], width: int) -> list[str]:
    """A header's cells, one to a column, even where spaces split `cam angle (deg)` in three."""
    if len(cells) > 1 and not sheet.is_spaced:
        return cells
    words = cells if len(cells) > 1 else cells[0].split()
    line = " ".join(words)
    with_units: list[str] = []
    for word in words:
        if with_units and (word.strip("/").lower() in ("", *UNIT_WORDS) or word[:1] in "(["):
            with_units[-1] += f" {word}"
        else:
            with_units.append(word)
    ways = words, with_units, re.split(r"(?<=[)\]]) ", line), re.split(r"[,;] ?", line)
    return next((way for way in ways if len(way) == width), [])


def _column(sheet: Sheet, rows: Array, top: int, place: int, text: str) -> Column:
    kinds = np.where(rows < top, 0, sheet.kinds[rows, place])
    first = int(rows[(kinds >= NUMBER).argmax()])
    if not text and first > top and sheet.kinds[first - 1, place] == WORD:  # a header of its own
        text = sheet.cells(first - 1)[place]
    heading = Heading.of(text)
    if heading.unit is None and (unit := CELL_UNITS[max(int(np.median(kinds)) - NUMBER, 0)]):
        heading = heading._replace(unit=unit, measure=Heading.of(unit).measure, by_unit=True)
    return Column(place, heading, np.where(kinds >= NUMBER, sheet.values[rows, place], np.nan))

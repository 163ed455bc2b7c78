"""Splitting a text file or a workbook into rows of cells, and reading a number from a cell."""

import csv
import io
import math
import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from camsynth.design.base import MOST_POINTS
from camsynth.errors import CamsynthError
from camsynth.text import decoded, read_bytes
from camsynth.units import DEGREES_PER, MILLIMETRES_PER, split_unit

_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_COMMENT = re.compile(r"#(?![A-Z/]+[!?0]|N/A)|//|^\s*[%!]")  # but #N/A is a spreadsheet's error
_BRACKETED = re.compile(r"[(\[{]+\s*([-+.\d−].*?)[)\]}]+[,;]?")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}(?:([.,' ])\d{3})(?:\1\d{3})*(?:(?!\1)[.,]\d*)?")
_SAMPLED_LINES = 300
_MOST_HEADER_LINES = 1000
_SPACES = None  # as a delimiter


class Row(NamedTuple):
    line: int
    cells: list[str]
    is_comment: bool = False


class Sheet(NamedTuple):
    name: str
    rows: list[Row]
    decimal: str


def read_sheets(path: Path) -> list[Sheet]:
    content = read_bytes(path)
    if content.startswith(_WORKBOOK_MARKS):
        return _workbook(path, content)
    text = decoded(path, content, guess_code_page=True)
    if "\0" in text:
        raise CamsynthError(f"{path}: this is not a table, a workbook or a DXF.")
    lines = list(islice(_lines(text), MOST_POINTS + _MOST_HEADER_LINES + 1))
    refuse_too_long(path, len(lines) - _MOST_HEADER_LINES)
    data = [text for _, text, is_comment in lines if not is_comment]
    delimiter, decimal = _dialect(data[:: max(len(data) // _SAMPLED_LINES, 1)])
    rows = [Row(line, _split(text, delimiter), is_comment) for line, text, is_comment in lines]
    return [Sheet("", rows, decimal)]


def refuse_too_long(path: Path, rows: int) -> None:
    if rows > MOST_POINTS:
        raise CamsynthError(f"{path}: the table is over the limit of {MOST_POINTS:,} rows.")


def number(cell: str, decimal: str) -> tuple[float, str] | None:
    """A cell's number, and the unit written after it."""
    if decimal == "." and "_" not in cell:
        try:
            return float(cell), ""
        except ValueError:
            pass
    cell = cell.lstrip("'").replace("\u202f", " ").replace("\xa0", " ")
    if (grouped := _GROUPED.fullmatch(cell)) and grouped[1] != decimal:
        cell = cell.replace(grouped[1], "")
    if cell.endswith(",") or (decimal == "," and "." in cell):
        return None
    if cell.lower() == "inf":
        return math.inf, ""
    value, unit = split_unit(re.sub(r"(?<=\d)[dD](?=[-+]?\d)", "e", cell.replace(decimal, ".")))
    known = not unit or unit in MILLIMETRES_PER or unit in DEGREES_PER
    return (value, unit) if value is not None and known else None


def _lines(text: str) -> Iterator[tuple[int, str, bool]]:
    """A comment line is kept, without its mark, since it may be the header."""
    for line, raw in enumerate(text.split("\n"), 1):
        data, comment = raw, ""
        if mark := _COMMENT.search(raw):
            data, comment = raw[: mark.start()], raw[mark.end() :]
            if not data.strip() and comment[:1] in (",", ";"):  # '#' heads a column of numbering
                data, comment = raw, ""
        if bracketed := _BRACKETED.fullmatch(data.strip()):
            data = bracketed[1]
        if data.strip(' \t,;|"()[]{}\xa0'):
            yield line, data, False
        elif comment.strip():
            yield line, comment.lstrip("#"), True


def _split(text: str, delimiter: str | None) -> list[str]:
    if delimiter is _SPACES:
        return [cell.strip('"') for cell in text.split()]
    if '"' in text:
        try:
            return [
                c.strip()
                for c in next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
            ]
        except csv.Error:
            return [text]
    return [cell.strip() for cell in text.split(delimiter)]


def _dialect(lines: list[str]) -> tuple[str | None, str]:
    """The delimiter and decimal mark that read the most lines, and leave the least over."""

    def score(dialect: tuple[str | None, str]) -> tuple[int, int, int]:
        delimiter, decimal = dialect
        rows = [[cell for cell in _split(line, delimiter) if cell] for line in lines]
        counts = [sum(number(cell, decimal) is not None for cell in row) for row in rows]
        unread = sum(len(row) - count for row, count in zip(rows, counts, strict=True) if count > 1)
        # 1,234 reads with either mark, and is then taken to have decimals.
        marked = sum(decimal in cell for row in rows for cell in row)
        return sum(count > 1 for count in counts), -unread, marked

    delimiters = ("\t", ";", "|", ",", _SPACES)
    return max(((delimiter, mark) for delimiter in delimiters for mark in ".,"), key=score)


def _workbook(path: Path, content: bytes) -> list[Sheet]:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        grids = {
            n: book.get_sheet_by_name(n).to_python(skip_empty_area=False) for n in book.sheet_names
        }
    except CalamineError as error:
        raise CamsynthError(f"{path}: cannot read the workbook: {error}.") from None
    sheets = []
    for name, grid in grids.items():
        texts = [cell for row in grid for cell in row if isinstance(cell, str)]
        decimal = "," if any(re.fullmatch(r"\s*[-+]?\d+,\d+\s*", text) for text in texts) else "."
        rows = [
            Row(
                line,
                [str(c).replace(".", decimal).strip() for c in row],
                str(row[0]).startswith("# "),
            )
            for line, row in enumerate(grid, 1)
            if any(str(cell).strip() for cell in row)
        ]
        sheets.append(Sheet(name, rows, decimal))
    return sheets

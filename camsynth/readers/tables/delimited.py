"""A text file as a sheet: its lines, their delimiter and their decimal mark."""

import csv
import re
from collections.abc import Iterator
from itertools import chain, islice
from pathlib import Path
from statistics import median_low
from typing import NamedTuple

import numpy as np

from camsynth.errors import CamsynthError
from camsynth.readers.tables.cells import (
    DAMAGED,
    MOST_ROWS,
    NUMBER,
    Origin,
    Sheet,
    read_cell,
    refuse_too_large,
    tabulated,
)
from camsynth.user_text import decoded

_SPACES = None  # as a delimiter
_SAMPLED_LINES, _SAMPLED_LENGTH = 200, 400
_LONGEST_LINE = 100_000
_BREAK = "\N{SYMBOL FOR NEWLINE}"  # stands for a line break within a quoted cell

# A # before a delimiter heads a column of numbering, and #N/A is a spreadsheet's error.
_MARK = r"#(?![¡¿]?[A-Z/0]+[!?]|N/[AD]|NV\b|[,;]|#+[,;\t] *[-\d])|//"
_COMMENT_LINE = re.compile(rf"\s*(?:{_MARK}|[%!])#*")
_LAST_COMMENT = re.compile(rf"(?<=[\d.)\]])[,;]?[ \t]{{0,40}}(?:{_MARK})")
_BRACKETED = re.compile(r"[(\[{]+\s*([-+.\d−][^()\[\]{}]*)[)\]}]+[,;]?")
_BROKEN_CELL = re.compile(
    r'(?<![^,;\t|\n])"(?=[^"\n]*+(?:""[^"\n]*+)*+\n)(?:[^"]|""){1,4000}+"(?![^,;\t|\n])'
)
_ROW_OF_NUMBERS = re.compile(r"\n *[-+]?[\d.]+ *[,;\t|] *[-+]?[\d.]+")


def text_sheet(path: Path, content: bytes) -> Sheet:
    origin, text = Origin(path), decoded(path, content, guess_code_page=True)
    if "\0" in text:
        raise CamsynthError(f"{path}: this is not a table, a workbook, a DXF or an SVG.")
    refuse_too_large(origin, text.count("\n") // 3, 0)  # blank lines may part the rows
    if text.count("\n") > MOST_ROWS:
        refuse_too_large(
            origin, sum(1 for _ in islice(re.finditer(r"\d.*", text), MOST_ROWS + 1)), 0
        )
    raw = _BROKEN_CELL.sub(_joined, text).split("\n") if '"' in text else text.split("\n")
    del text
    if max(map(len, raw)) > _LONGEST_LINE:
        raise CamsynthError(
            f"{path}: a line is over the limit of {_LONGEST_LINE:,} characters. Give each point "
            "a line of its own."
        )
    # An odd stride meets the rows even where blank lines part them.
    sample = [line for _, line, is_data in _rows(raw[:: len(raw) // _SAMPLED_LINES | 1]) if is_data]
    delimiter, decimal = _dialect([line[:_SAMPLED_LENGTH] for line in sample])
    width = np.median([len(line.split(delimiter)) for line in sample] or [0])
    refuse_too_large(origin, 0, width * len(sample) * (len(raw) // _SAMPLED_LINES | 1))
    rows = list(_rows(raw))
    del raw
    refuse_too_large(origin, len(rows), 0)

    cells = (_split(line, delimiter) if is_data else () for _, line, is_data in rows)
    return Sheet(
        origin,
        np.array([number for number, _, _ in rows]),
        lambda row: _split(rows[row][1], delimiter),
        *tabulated(origin, cells, decimal),
        is_spaced=delimiter is _SPACES,
    )


def _joined(cell: re.Match[str]) -> str:
    """A quoted cell on one line. But two ditto marks must not swallow the row between them."""
    return cell[0] if _ROW_OF_NUMBERS.search(cell[0]) else cell[0].replace("\n", _BREAK)


def _rows(lines: list[str]) -> Iterator[tuple[int, str, bool]]:
    """Number, text and whether it is data. A comment line is kept, since it may be the header."""
    number = 1
    for raw in lines:
        if mark := _COMMENT_LINE.match(raw):
            if raw[mark.end() :].strip():
                yield number, raw[mark.end() :], False
        else:
            data, mark = raw, _LAST_COMMENT.search(raw) if "#" in raw or "//" in raw else None
            if mark and not raw.count('"', 0, mark.start()) % 2:
                data = raw[: mark.start()]
            if bracketed := _BRACKETED.fullmatch(data.strip()):
                data = bracketed[1]
            if data.strip(' \t,;|"()[]{}\xa0'):
                yield number, data, True
        number += 1 + raw.count(_BREAK)


def _split(text: str, delimiter: str | None) -> list[str]:
    if '"' not in text:
        return list(map(str.strip, text.split(delimiter)))
    text = text.replace(_BREAK, " ")
    if delimiter is _SPACES:
        return [inside or bare for inside, bare in re.findall(r'"([^"]*)"|(\S+)', text)]
    cells = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
    return [cell.strip() for cell in cells]


def _dialect(lines: list[str]) -> tuple[str | None, str]:
    """The first delimiter that reads about the most rows, and garbles few; and its decimal mark.

    Spaces come last, since they would also find numbers in titles and notes.
    """
    found, tried = [], []
    for delimiter in ("\t", ";", "|", ",", _SPACES):
        rows = [_split(line, delimiter) for line in lines]
        if rows not in tried:  # all that the file lacks read alike
            tried.append(rows)
            found.append((delimiter, max((_Trial.of(rows, m) for m in ".,"), key=_Trial.merit)))
    enough = max(trial.rows for _, trial in found) * 0.7
    delimiter, trial = max(found, key=lambda pair: (pair[1].rows >= enough, -pair[1].garbled))
    return delimiter, trial.decimal


class _Trial(NamedTuple):
    decimal: str
    rows: int  # that hold two numbers or more
    numbers: int
    marked: int  # numbers that hold the decimal mark
    garbled: int  # cells in the usual row

    @classmethod
    def of(cls, rows: list[list[str]], decimal: str) -> "_Trial":
        kinds = [[read_cell(cell, decimal)[1] for cell in row] for row in rows]
        counts = [sum(kind >= NUMBER for kind in row) for row in kinds]
        cells = zip(chain(*rows), chain(*kinds), strict=True)
        marked = sum(decimal in cell for cell, kind in cells if kind >= NUMBER)
        garbled = median_low([row.count(DAMAGED) for row in kinds] or [0])
        return cls(decimal, sum(count > 1 for count in counts), sum(counts), marked, garbled)

    def merit(self) -> tuple[int, int]:
        """1,234 reads with either mark, and is then taken to have decimals."""
        return self.numbers, self.marked

"""The sheets of a workbook."""

import io
import re
from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np
from python_calamine import CalamineSheet, CalamineWorkbook, PasswordError, SheetVisibleEnum

from camsynth.errors import CamsynthError
from camsynth.readers.tables.cells import Origin, Sheet, tabulated
from camsynth.readers.tables.extents import Extent, Survey
from camsynth.user_text import quoted

_MOST_SHEETS = 200
_COMMA_NUMBER = re.compile(r"\s*[-+]?\d+,\d+\s*")


def workbook_sheets(path: Path, content: bytes, wanted: str | int | None) -> list[Sheet]:
    """The sheet that is `wanted`, by its name or number; else all that are not hidden."""
    try:
        survey = Survey(path, content)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        names = list(_names(path, book, wanted))
        if len(names) > _MOST_SHEETS:
            raise CamsynthError(
                f"{path}: it is over the limit of {_MOST_SHEETS} sheets. Name one with --sheet."
            )
        errors = {name: survey.admit(name) for name in names}
        return [_sheet(survey, book.get_sheet_by_name(name), errors[name]) for name in names]
    except (CamsynthError, KeyboardInterrupt):
        raise
    except PasswordError:
        raise CamsynthError(f"{path}: the workbook has a password. Save it without.") from None
    except BaseException as error:  # A damaged file raises many kinds, and can make Rust panic.
        raise CamsynthError(f"{path}: cannot read it as a workbook: {error}.") from None


def _names(path: Path, book: CalamineWorkbook, wanted: str | int | None) -> Iterator[str]:
    names = book.sheet_names
    if wanted is None:
        shown = SheetVisibleEnum.Visible
        yield from (sheet.name for sheet in book.sheets_metadata if sheet.visible == shown)
    elif found := [n for n in names if n.strip().casefold() == str(wanted).strip().casefold()]:
        yield found[0]
    elif isinstance(wanted, int) and wanted <= len(names):
        yield names[wanted - 1]
    else:
        listed = ", ".join(map(quoted, names[:_MOST_SHEETS]))
        raise CamsynthError(f"{path}: there is no sheet {quoted(str(wanted))}. It has {listed}.")


def _sheet(survey: Survey, grid: CalamineSheet, errors: Mapping[tuple[int, int], str]) -> Sheet:
    origin = Origin(survey.path, grid.name)
    (top, left), (bottom, right) = grid.start or (0, 0), grid.end or (-1, -1)
    survey.count(grid.name, Extent(bottom + 1, right + 1))
    rows: dict[int, list[object]] = {}
    for line, row in enumerate(grid.to_python(), top + 1):
        if row.count("") < len(row):
            rows[line] = [*[""] * left, *row]
    for (line, place), error in errors.items():  # calamine gives these as empty
        cells = rows.setdefault(line, [])
        cells += [""] * (place + 1 - len(cells))
        cells[place] = error
    lines = sorted(rows)
    texts = (cell for row in rows.values() for cell in row if cell and isinstance(cell, str))
    decimal = "," if any(map(_COMMA_NUMBER.fullmatch, texts)) else "."

    def cells_of(row: int) -> list[str]:
        return [str(cell).replace(".", decimal).strip() for cell in rows[lines[row]]]

    def data_of(row: int) -> list[str]:
        return [] if (cells := cells_of(row))[0].startswith("# ") else cells

    data = map(data_of, range(len(lines)))
    return Sheet(origin, np.array(lines), cells_of, *tabulated(origin, data, decimal))

"""Measuring a workbook's sheets before they are loaded.

calamine lays a sheet out whole, from its first cell to its last, so one stray cell far away would
take gigabytes.
"""

import io
import re
import struct
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree
from zipfile import ZipFile

from camsynth.errors import CamsynthError
from camsynth.readers.tables.cells import Origin, letters
from camsynth.user_text import LARGEST_FILE

MOST_CELLS = 4_000_000

_FILLED = rb'"[^>/]*>'  # a cell that is only formatted closes its own tag
_ERROR_CELL = re.compile(rb'r="([A-Z]+)(\d+)"[^>]* t="e"[^>/]*>.{0,2000}?<(?:\w+:)?v>([^<]*)', re.S)
_OPEN_TAG = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)([ /][^>]*)?>")
_REPEATS = re.compile(rb'-repeated="(\d+)"')
_BINARY_DIMENSION = b"\x94\x01\x10"


class Extent(NamedTuple):
    rows: int
    columns: int


class Survey:
    """The cells that a workbook's sheets span, counted against the limit."""

    def __init__(self, path: Path, content: bytes) -> None:
        self.path = path
        self._cells: dict[str, int] = {}
        # The old binary format is no archive, and has room for few cells.
        self._archive = ZipFile(io.BytesIO(content)) if content.startswith(b"PK") else None
        parts = self._archive.infolist() if self._archive else []
        parts = [part for part in parts if part.filename.endswith((".xml", ".bin", ".rels"))]
        self._parts = {part.filename.lower(): part for part in parts}
        if sum(part.file_size for part in parts) > LARGEST_FILE:
            raise CamsynthError(
                f"{path}: unpacked, the workbook is over the limit of 100 MB. Save it as CSV."
            )
        self._measure_open_document(self._part("content.xml"))
        for name in self._parts:
            if name.startswith("xl/worksheets/") and name.endswith(".bin"):
                head = self._part(name)[:200].partition(_BINARY_DIMENSION)[2].ljust(16, b"\0")
                _, bottom, _, right = struct.unpack_from("<4I", head)
                self.count(Path(name).stem, Extent(bottom + 1, right + 1))

    def count(self, sheet: str, extent: Extent) -> None:
        self._cells[sheet] = extent.rows * extent.columns
        if sum(self._cells.values()) > MOST_CELLS:
            raise CamsynthError(
                f"{Origin(self.path, sheet)}: it reaches to cell "
                f"{letters(extent.columns - 1)}{extent.rows}, which is over the limit of "
                f"{MOST_CELLS:,} cells a workbook. Delete any stray cells, or choose a --sheet."
            )

    def admit(self, sheet: str) -> dict[tuple[int, int], str]:
        """Counts a sheet of an xlsx file, and returns its error cells by line and place."""
        xml, rows, columns = self._sheet_part(sheet), 0, 0
        # A stray cell comes late in the file, so the search starts from the end.
        for start in reversed(range(0, len(xml), 1 << 20)):
            part = xml[start : start + (1 << 20) + 200]
            if cells := re.findall(rb' r="([A-Z]{1,3})(\d{1,9})' + _FILLED, part):
                names, lines = zip(*cells, strict=True)
                rows = max(rows, *map(int, lines))
                columns = max(columns, *(_place(name) + 1 for name in set(names)))
                self.count(sheet, Extent(rows, columns))
        errors = _ERROR_CELL.findall(xml) if b't="e"' in xml else ()
        return {(int(line), _place(name)): text.decode() for name, line, text in errors}

    def _part(self, name: str) -> bytes:
        part = self._parts.get(name.lower())
        return self._archive.read(part) if self._archive and part else b""

    def _sheet_part(self, sheet: str) -> bytes:
        if not (index := self._part("xl/workbook.xml")):
            return b""
        entry = next(e for e in ElementTree.fromstring(index).iter() if e.get("name") == sheet)
        key = next(value for name, value in entry.items() if name.endswith("}id"))
        links = ElementTree.fromstring(self._part("xl/_rels/workbook.xml.rels"))
        target = next(link.attrib["Target"] for link in links if link.get("Id") == key)
        return self._part("xl/" + target.removeprefix("/").removeprefix("xl/"))

    def _measure_open_document(self, xml: bytes) -> None:
        """Its rows and cells carry counts of repeats in place of their positions."""
        sheet, row, column, extent = "", 0, 0, Extent(0, 0)
        for tag in _OPEN_TAG.finditer(xml):
            kind, attributes = tag[1], tag[2] or b""
            repeats = int(found[1]) if (found := _REPEATS.search(attributes)) else 1
            if kind == b"table":
                sheet = attributes.partition(b'name="')[2].partition(b'"')[0].decode()
                row, extent = 0, Extent(0, 0)
            elif kind == b"table-row":
                row, column = row + repeats, 0
            else:
                column += repeats
                if b"value-type" in attributes:
                    self.count(sheet, extent := Extent(row, max(column, extent.columns)))


def _place(name: bytes) -> int:
    return sum((letter - ord("@")) * 26**power for power, letter in enumerate(name[::-1])) - 1

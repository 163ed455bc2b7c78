"""The curves that a DXF shows: its code page, unit, layers and nested blocks."""

import io
import logging
import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
from ezdxf import recover
from ezdxf.document import Drawing as Document
from ezdxf.lldxf.encoding import decode_dxf_unicode
from ezdxf.lldxf.tagger import binary_tags_loader
from ezdxf.tools.codepage import toencoding

from camsynth.errors import CamsynthError
from camsynth.geometry.jet import Array
from camsynth.readers.drawings.edges import MOST_CURVES, UNMOVED, Drawing, Edges, Strand
from camsynth.readers.drawings.entities import NOT_GEOMETRY, strand_of
from camsynth.readers.shape import Frame
from camsynth.user_text import decoded, quoted

_SURVEY_INCH = 1e5 / 3937
# $INSUNITS counts through these from 1; each with its length in mm.
_UNITS = (
    *(("in", 25.4), ("ft", 304.8), ("miles", 1_609_344.0), ("mm", 1.0), ("cm", 10.0)),
    *(("m", 1e3), ("km", 1e6), ("microinches", 25.4e-6), ("thou", 0.0254), ("yards", 914.4)),
    *(("ångströms", 1e-7), ("nm", 1e-6), ("um", 1e-3), ("dm", 100.0), ("dam", 1e4)),
    *(("hm", 1e5), ("Gm", 1e12), ("au", 1.495978707e14), ("light years", 9.4607304725808e18)),
    *(("parsecs", 3.0856775814914e19), ("US survey feet", 12 * _SURVEY_INCH)),
    *(("US survey inches", _SURVEY_INCH), ("US survey yards", 36 * _SURVEY_INCH)),
    ("US survey miles", 63_360 * _SURVEY_INCH),
)
_DEEPEST_BLOCK = 50
_COUNTED = (
    ("LINE|ARC|CIRCLE|LWPOLYLINE|POLYLINE|SPLINE|ELLIPSE", MOST_CURVES, "curves"),
    ("[A-Z3]", 2 * MOST_CURVES, "entities"),  # with text, vertices and the like
)
_MOST_LINES = 4_000_000
_MOST_BINARY = 10_000_000  # bytes

logging.getLogger("ezdxf").addHandler(logging.NullHandler())


@dataclass
class _Block:
    """What a block shows, and how much that comes to once its own blocks are expanded."""

    strands: list[tuple[Strand, Array, str]] = field(default_factory=list)  # with plane and layer
    inserts: list[tuple[Any, "_Block"]] = field(default_factory=list)
    curves: int = 0
    pieces: int = 0


@np.errstate(all="ignore")
def read_dxf(path: Path, content: bytes) -> Drawing:
    edges = Edges(path)
    try:
        document = _document(path, content)
        blocks = _Blocks(document, edges)
        blocks.place(blocks.read(document.modelspace(), ()), UNMOVED, "0")
        if edges.is_empty:
            edges.unread.update(e.dxftype() for e in document.modelspace().query("POINT HATCH"))
            on_paper = (e for e in document.paperspace() if e.dxftype() not in NOT_GEOMETRY)
            edges.unread.update("in paper space" for _ in on_paper)
    except CamsynthError:
        raise
    except Exception as error:  # ezdxf raises many kinds for a damaged file.
        cause = quoted(str(error) or type(error).__name__, "", 200)
        raise CamsynthError(f"{path}: cannot read the DXF: {cause}") from None
    # Before R2000 there was no unit, and ezdxf fills in one of its own.
    code = document.units if b"$INSUNITS" in content.replace(b"\0", b"") else 0
    if code in range(1, len(_UNITS) + 1):
        name, size = _UNITS[code - 1]
        return edges.drawing(Frame(size, name))
    unknown = f"The drawing's unit, $INSUNITS {code}, is unknown. Give --file-unit."
    return edges.drawing(None, [unknown] * bool(code))


def _document(path: Path, content: bytes) -> Document:
    def refuse_over(count: int, limit: int, what: str) -> None:
        if count > limit:
            raise CamsynthError(
                f"{path}: the DXF is over the limit of {limit:,} {what}. Export the cam alone."
            )

    if content.startswith(b"AutoCAD Binary DXF"):
        refuse_over(len(content), _MOST_BINARY, "bytes for the binary form")
        return Document.load(binary_tags_loader(content))
    page = re.search(rb"\$DWGCODEPAGE\s+3\s+(\w+)", content)
    text = decoded(
        path, content, guess_code_page=True, likely=page and toencoding(page[1].decode())
    )
    refuse_over(text.count("\n"), _MOST_LINES, "lines")
    for kinds, limit, what in _COUNTED:
        found = re.finditer(rf"\n *0 *\n(?:{kinds})", text) if text.count("\n") > limit else ()
        refuse_over(sum(1 for _ in islice(found, limit + 1)), limit, what)
    if "SECTION" not in text:
        raise CamsynthError(f"{path}: this is not a DXF.")
    text = re.sub(r"(?<![ \t])[ \t]+\n", "\n", f"{text.strip()}\n")
    with suppress(Exception):  # Recovering reads more files, but takes three times as long.
        return Document.read(io.StringIO(text))
    # Escaped, each letter reads the same whatever code page the header declares.
    text = re.sub(r"[^\0-\x7f]", lambda found: f"\\U+{min(ord(found[0]), 0xFFFD):04X}", text)
    return recover.read(io.BytesIO(text.encode()))[0]


class _Blocks:
    """Reads each block once, and then places its copies by matrices of our own.

    ezdxf's `virtual_entities` cannot shear, so it stretches a turned block along the wrong axes.
    """

    def __init__(self, document: Document, edges: Edges) -> None:
        self._document, self._edges = document, edges
        self._read: dict[str, _Block] = {}
        self._pieces = 0
        layers = {_layer_name(layer.dxf.name).casefold(): layer for layer in document.layers}
        self._frozen = {name for name, layer in layers.items() if layer.is_frozen()}
        self._unseen = self._frozen | {name for name, layer in layers.items() if layer.is_off()}

    def read(self, entities: Iterable[Any], within: tuple[str, ...]) -> _Block:
        block = _Block()
        for entity in entities:
            if (kind := entity.dxftype()) in NOT_GEOMETRY:
                continue
            if not entity.dxf.is_supported("layer"):
                self._edges.unread[kind] += 1
                continue
            layer = _layer_name(entity.dxf.layer)
            # A frozen layer hides a whole block; one that is off, only what takes that layer.
            hiding = self._frozen if kind == "INSERT" else self._unseen
            if entity.dxf.invisible or (
                layer.casefold() in hiding and not (within and layer == "0")
            ):
                self._edges.hidden[layer] += 1
            elif kind == "INSERT":
                if (inner := self._block(entity.dxf.name, within)).curves:
                    block.inserts.append((entity, inner))
                    block.curves += entity.mcount * inner.curves
                    block.pieces += entity.mcount * inner.pieces
            elif found := strand_of(entity):
                block.strands.append((*found, layer))
                block.curves += 1
                block.pieces += len(found[0].bent)
                self._pieces += len(found[0].bent)
            else:
                self._edges.unread[kind] += 1
            self._edges.refuse_over(block.curves, max(block.pieces, self._pieces))
        return block

    def place(self, block: _Block, placements: Array, inherited: str) -> None:
        """Within a block, layer 0 stands for the layer that the block is inserted on."""
        for strand, plane, own in block.strands:
            layer = inherited if own == "0" else own
            if layer.casefold() in self._unseen:
                self._edges.hidden[layer] += len(placements)
            else:
                self._edges.add(
                    strand, placements if plane is UNMOVED else plane @ placements, layer
                )
        for insert, inner in block.inserts:
            layer = _layer_name(insert.dxf.layer)
            nested = (_copies(insert)[:, None] @ placements).reshape(-1, 4, 4)
            self.place(inner, nested, inherited if layer == "0" else layer)

    def _block(self, name: str, within: tuple[str, ...]) -> _Block:
        key = name.casefold()
        if key in within:
            raise ValueError(f"the block {quoted(name)} holds itself.")
        if len(within) >= _DEEPEST_BLOCK:
            raise ValueError(f"its blocks are nested over the limit of {_DEEPEST_BLOCK} deep.")
        if key not in self._read:
            layout = self._document.blocks.get(name)
            if layout is None or layout.block_record.is_xref:
                self._edges.unread["block kept in another file"] += 1
            self._read[key] = self.read(layout or (), (*within, key))
        return self._read[key]


def _copies(insert: Any) -> Array:
    """A matrix for each copy of a block. An array's spacing turns with it, but is not scaled."""
    dxf = insert.dxf
    copies = np.tile(np.reshape(list(insert.matrix44()), (4, 4)), (insert.mcount, 1, 1))
    if insert.mcount > 1:
        rows, columns = np.divmod(
            np.arange(insert.mcount), dxf.column_count if dxf.column_spacing else 1
        )
        shift = columns * dxf.column_spacing + 1j * rows * dxf.row_spacing
        shift *= np.exp(1j * np.radians(dxf.rotation))
        plane = insert.ocs()
        copies[:, 3, :3] += np.outer(shift.real, plane.ux) + np.outer(shift.imag, plane.uy)
    return copies


def _layer_name(name: str) -> str:
    return decode_dxf_unicode(name) if "\\" in name else name

"""DXF: one file of cut geometry for each contour, and a layout of them all.

Layers and entities are filled into `empty.dxf`, an empty drawing as ezdxf writes it. Importing
ezdxf and having it build each document would take half of a run.
"""

import re
from collections.abc import Iterator
from functools import cache
from itertools import count
from pathlib import Path

import numpy as np

from camsynth.design.cam import CamDesign
from camsynth.geometry.jet import Array
from camsynth.geometry.spline import DEGREE
from camsynth.kinematics.body import Body
from camsynth.result import Build
from camsynth.shop.outline import Arcs, Outline, Polyline, decimals_in

_UNIT_CODES = {"mm": 4, "in": 1}
_COLOURS = (5, 1)  # blue for the first contour, red for the second
_GREY = 8

MARKS = _CENTRE, _ZERO = "centre", "zero-mark"  # layers
_FIRST_HANDLE = 0x2F  # that the empty drawing leaves free

_LAYER = (
    "  0\nLAYER\n  5\n{:X}\n330\n1\n100\nAcDbSymbolTableRecord\n100\nAcDbLayerTableRecord\n"
    "  2\n{}\n 70\n0\n 62\n{}\n  6\nContinuous\n370\n-3\n390\n13\n"
)
_ENTITY = "  0\n{}\n  5\n{:X}\n330\n17\n100\nAcDbEntity\n  8\n{}\n100\n{}"
_CIRCLE = "AcDbCircle\n 10\n{}\n 20\n{}\n 30\n0.0\n 40\n{}\n"
_ARC = _CIRCLE + "100\nAcDbArc\n 50\n{:.12f}\n 51\n{:.12f}\n"
_LINE = "AcDbLine\n 10\n{}\n 20\n{}\n 30\n0.0\n 11\n{}\n 21\n{}\n 31\n0.0\n"
_VERTEX = " 10\n{}\n 20\n{}\n"


def files(build: Build) -> Iterator[tuple[str, bytes]]:
    first = build.workpieces[0].contour
    design, mechanism, body = first.design, first.mechanism, first.cam.body
    layout = _Sheet(design)
    for piece, colour in zip(build.workpieces, _COLOURS, strict=False):
        cam, written, cut = piece.contour.cam, piece.outline, _Sheet(design)
        cut.draw(written, cam.name)
        if body.has_bore(cam):
            cut.draw_bore()
        yield f"{design.name}-{cam.name}.dxf", cut.content()

        if isinstance(written, Arcs):  # one entity is easier to pick, and quicker to write
            written = Polyline.of(written.chain(), design.file_unit_mm)
        layout.draw(written, cam.name, colour)
        if cam.roller_radius and cam.faces not in layout.layers:
            pitch = Polyline.of(piece.pitch_arcs(), design.file_unit_mm)
            layout.draw(pitch, "pitch" if cam.faces else f"{cam.name}-pitch", _GREY)
    if body.has_bore(first.cam):
        layout.draw_bore()
    zero = np.zeros(1)
    layout.draw_marks(first.cam.contact(zero, mechanism.drive.pose(zero).lift).pitch[0], body)
    yield f"{design.name}-layout.dxf", layout.content()


class _Sheet:
    def __init__(self, design: CamDesign) -> None:
        self._design, self._unit = design, design.file_unit_mm
        self._points: list[Array] = []
        self._entities: dict[bool, list[str]] = {True: [], False: []}
        self._handles = count(_FIRST_HANDLE)
        self.layers: dict[str, str] = {}

    def draw(self, shape: Outline, layer: str, colour: int = 7) -> None:
        if isinstance(shape, Arcs):
            self._draw_arcs(shape, layer, colour)
        elif isinstance(shape, Polyline):
            rows = zip(shape.vertices.tolist(), shape.bulges.tolist(), strict=True)
            text = f"AcDbPolyline\n 90\n{len(shape.bulges)}\n 70\n{shape.closed:d}\n" + "".join(
                _VERTEX.format(*_xy(point)) + f" 42\n{bulge}\n" * bool(bulge)
                for point, bulge in rows
            )
            self._add("LWPOLYLINE", text, layer, colour)
        else:
            knots, controls = shape.spline.knots.tolist(), shape.spline.controls.tolist()
            text = f"AcDbSpline\n 70\n0\n 71\n{DEGREE}\n 72\n{len(knots)}\n"
            text += f" 73\n{len(controls)}\n 74\n0\n"
            text += "".join(f" 40\n{knot}\n" for knot in knots)
            text += "".join(f"{_VERTEX.format(*_xy(point))} 30\n0.0\n" for point in controls)
            self._add("SPLINE", text, layer, colour)
        chain = shape.chain()
        self._points.append(np.append(chain.vertices, chain.middle) / self._unit)

    def draw_bore(self) -> None:
        if hole := self._design.blank.keyed_hole:
            self.draw(Arcs.of(hole, self._unit), "bore")
        elif bore := self._design.bore:
            self._add("CIRCLE", _CIRCLE.format(0.0, 0.0, bore / 2 / self._unit), "bore", 7)

    def draw_marks(self, start: complex, body: Body) -> None:
        """A cross at the origin, and a line to where the follower is at θ = 0."""
        reach = round(float(np.ptp(np.concatenate(self._points).imag)) / 20, 3)
        for arm in (reach, 1j * reach):
            self._add("LINE", _LINE.format(*_xy(-arm), *_xy(arm)), _CENTRE, _GREY)
        ends = body.zero_mark(complex(np.round(start / self._unit, 6)), reach)
        self._add("LINE", _LINE.format(*_xy(ends[0]), *_xy(ends[1])), _ZERO, 3)

    def content(self) -> bytes:
        points = np.round(np.concatenate(self._points), 3)
        low = complex(points.real.min(), points.imag.min())
        high = complex(points.real.max(), points.imag.max())
        box = *_xy(low), *_xy(high), *_xy((low + high) / 2), round(abs(high - low), 3)
        fields: dict[str, object] = {
            **dict(zip(("left", "bottom", "right", "top", "x", "y", "height"), box, strict=True)),
            **{f"last{n}": f"{next(self._handles):X}" for n in range(5)},
            "unit": _UNIT_CODES[self._design.output_unit],
            "metric": int(self._design.output_unit == "mm"),
            "layer_count": 2 + len(self.layers),
            "layers": "".join(self.layers.values()),
            "entities": "".join(self._entities[True] + self._entities[False]),
        }
        return _empty().format_map(fields).encode("ascii")

    def _draw_arcs(self, arcs: Arcs, layer: str, colour: int) -> None:
        columns = arcs.turn, arcs.start, arcs.end, arcs.centre, arcs.radius
        rows = zip(*(c.tolist() for c in (*columns, arcs.start_deg, arcs.end_deg)), strict=True)
        arc, line = (
            text.replace("{}", f"{{:.{decimals_in(self._unit)}f}}") for text in (_ARC, _LINE)
        )
        for turn, start, end, centre, radius, *angles in rows:
            if turn:  # a DXF arc always runs counter-clockwise
                text = arc.format(*_xy(centre), radius, *angles[:: int(turn)])
            else:
                text = line.format(*_xy(start), *_xy(end))
            self._add("ARC" if turn else "LINE", text, layer, colour, is_loose=True)

    def _add(self, kind: str, text: str, layer: str, colour: int, is_loose: bool = False) -> None:
        if layer not in self.layers:
            self.layers[layer] = _LAYER.format(next(self._handles), layer, colour)
        # Loose arcs come first, so that a part that has not changed keeps its bytes.
        self._entities[is_loose].append(_ENTITY.format(kind, next(self._handles), layer, text))


@cache
def _empty() -> str:
    text = Path(__file__).with_name("empty.dxf").read_text("ascii")
    return re.sub(r"@(\w+)@", r"{\1}", text.replace("{", "{{").replace("}", "}}"))


def _xy(point: complex) -> tuple[float, float]:
    return point.real + 0.0, point.imag + 0.0

"""DXF: one file of cut geometry for each contour, and a layout of them all."""

import io
from collections.abc import Iterator
from contextlib import contextmanager

import ezdxf
import numpy as np
from ezdxf.document import Drawing
from ezdxf.layouts.layout import Modelspace

from camsynth.design.cam import CamDesign
from camsynth.geometry.spline import DEGREE
from camsynth.kinematics.body import Body
from camsynth.result import Build
from camsynth.shop.outline import Arcs, Outline, Polyline, outline

_UNIT_CODES = {"mm": 4, "in": 1}
_COLOURS = (5, 1)  # blue for the first contour, red for the second
_GREY = 8

_ENTITIES = "\n  2\nENTITIES\n"
_ENTITY = "  5\n{}\n330\n{}\n100\nAcDbEntity\n  8\n{}\n"
_ARC = (
    f"  0\nARC\n{_ENTITY}100\nAcDbCircle\n 10\n{{:.9f}}\n 20\n{{:.9f}}\n 30\n0.0\n 40\n{{:.9f}}\n"
    "100\nAcDbArc\n 50\n{:.12f}\n 51\n{:.12f}\n"
)
_LINE = (
    f"  0\nLINE\n{_ENTITY}100\nAcDbLine\n 10\n{{:.9f}}\n 20\n{{:.9f}}\n 30\n0.0\n"
    " 11\n{:.9f}\n 21\n{:.9f}\n 31\n0.0\n"
)


def files(build: Build) -> Iterator[tuple[str, bytes]]:
    first = build.workpieces[0].contour
    design, mechanism, body = first.design, first.mechanism, first.cam.body
    with _reproducible():
        layout = _Sheet(design)
        for (contour, written, _, _), colour in zip(build.workpieces, _COLOURS, strict=False):
            cam, cut = contour.cam, _Sheet(design)
            cut.draw(written, cam.name)
            # The outer wall of a groove surrounds the inner one, whose file has the bore.
            if body.shows_shaft and cam.side == body.turn:
                cut.draw_bore()
            yield f"{design.name}-{cam.name}.dxf", cut.content()

            if isinstance(written, Arcs):  # one entity is easier to pick, and quicker to write
                written = Polyline.of(written.chain(), design.file_unit_mm)
            layout.draw(written, cam.name, colour)
            if cam.roller_radius and cam.faces not in layout.layers:
                curve = mechanism.pitch_curve(cam)
                pitch = outline(curve, "polyline", design.tolerance, design.file_unit_mm)
                layout.draw(pitch, "pitch" if cam.faces else f"{cam.name}-pitch", _GREY)
        if body.shows_shaft:
            layout.draw_bore()
        zero = np.zeros(1)
        layout.draw_marks(first.cam.contact(zero, mechanism.drive.pose(zero).lift).pitch[0], body)
        yield f"{design.name}-layout.dxf", layout.content()


@contextmanager
def _reproducible() -> Iterator[None]:
    """ezdxf stamps each file with the time and a random identifier unless told otherwise."""
    options = ezdxf.options  # type: ignore[attr-defined]
    before = options.write_fixed_meta_data_for_testing
    options.write_fixed_meta_data_for_testing = True
    try:
        yield
    finally:
        options.write_fixed_meta_data_for_testing = before


class _Sheet:
    def __init__(self, design: CamDesign) -> None:
        self._design, self._unit = design, design.file_unit_mm
        self._document = Drawing.new("AC1015")
        self._document.units = _UNIT_CODES[design.output_unit]
        self._document.header["$MEASUREMENT"] = int(design.output_unit == "mm")
        self._space: Modelspace = self._document.modelspace()
        self._points: list[complex] = []
        self._tags: list[str] = []
        self.layers: set[str] = set()

    def draw(self, shape: Outline, layer: str, colour: int = 7) -> None:
        space, style = self._space, self._layer(layer, colour)
        if isinstance(shape, Arcs):
            self._draw_arcs(shape, layer)
        elif isinstance(shape, Polyline):
            zero = np.zeros(len(shape.bulges))
            rows = np.column_stack(
                [shape.vertices.real, shape.vertices.imag, zero, zero, shape.bulges]
            )
            space.add_lwpolyline([], close=shape.closed, dxfattribs=style).lwpoints.set(rows)
        else:
            controls = [_xy(point) for point in shape.spline.controls.tolist()]
            space.add_open_spline(controls, DEGREE, shape.spline.knots.tolist(), dxfattribs=style)
        self._points += (shape.chain().points(2) / self._unit).tolist()

    def draw_bore(self) -> None:
        if hole := self._design.blank.keyed_hole:
            self.draw(Arcs.of(hole, self._unit), "bore")
        elif bore := self._design.bore:
            self._space.add_circle((0, 0), bore / 2 / self._unit, dxfattribs=self._layer("bore"))

    def draw_marks(self, start: complex, body: Body) -> None:
        """A cross at the origin, and a line to where the follower is at θ = 0."""
        reach = round(float(np.ptp(np.imag(self._points))) / 20, 3)
        start = complex(np.round(start / self._unit, 6))
        for arm in (reach, 1j * reach):
            self._space.add_line(_xy(-arm), _xy(arm), dxfattribs=self._layer("centre", _GREY))
        ends = body.zero_mark(start, reach)
        self._space.add_line(_xy(ends[0]), _xy(ends[1]), dxfattribs=self._layer("zero-mark", 3))

    def content(self) -> bytes:
        points = np.round(self._points, 3)
        low = complex(points.real.min(), points.imag.min())
        high = complex(points.real.max(), points.imag.max())
        self._space.reset_extents((*_xy(low), 0), (*_xy(high), 0))
        self._document.set_modelspace_vport(round(abs(high - low), 3), _xy((low + high) / 2))
        stream = io.StringIO()
        self._document.write(stream)
        before, after = stream.getvalue().split(_ENTITIES)
        return "".join([before, _ENTITIES, *self._tags, after]).encode("ascii")

    def _draw_arcs(self, arcs: Arcs, layer: str) -> None:
        """As text, which `content` splices in: ezdxf's entity objects would take most of a run."""
        columns = (
            arcs.turn,
            arcs.start,
            arcs.end,
            arcs.centre,
            arcs.radius,
            arcs.start_deg,
            arcs.end_deg,
        )
        for turn, start, end, centre, radius, *angles in zip(
            *(c.tolist() for c in columns), strict=True
        ):
            owner = self._document.entitydb.next_handle(), self._space.layout_key, layer
            if turn:  # a DXF arc always runs counter-clockwise
                self._tags.append(_ARC.format(*owner, *_xy(centre), radius, *angles[:: int(turn)]))
            else:
                self._tags.append(_LINE.format(*owner, *_xy(start), *_xy(end)))

    def _layer(self, name: str, colour: int = 7) -> dict[str, str]:
        if name not in self.layers:
            self.layers.add(name)
            self._document.layers.add(name, color=colour)
        return {"layer": name}


def _xy(point: complex) -> tuple[float, float]:
    return point.real + 0.0, point.imag + 0.0

"""The curves of a DXF, each as a chain of arcs in the drawing's own plane and unit."""

import io
import logging
import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from ezdxf import recover
from ezdxf.document import Drawing as Document
from ezdxf.lldxf.tagger import binary_tags_loader
from ezdxf.math import Vec3

from camsynth.design.base import MOST_POINTS
from camsynth.errors import CamsynthError
from camsynth.geometry.chain import Chain
from camsynth.geometry.jet import Array
from camsynth.text import decoded

# $INSUNITS, in mm
_UNITS = {1: 25.4, 2: 304.8, 4: 1.0, 5: 10.0, 6: 1000.0, 9: 0.0254, 13: 0.001, 14: 100.0}
_ARCS_PER_SPAN = 16
_FEWEST_ARCS = 720  # for a spline or an ellipse
_DEEPEST_BLOCK = 16
_NOT_GEOMETRY = {"TEXT", "MTEXT", "ATTRIB", "ATTDEF", "DIMENSION", "LEADER", "MULTILEADER"}
_NOT_GEOMETRY |= {"HATCH", "POINT", "SOLID", "VIEWPORT", "XLINE", "RAY", "TOLERANCE"}

logging.getLogger("ezdxf").addHandler(logging.NullHandler())


class Edge(NamedTuple):
    chain: Chain
    layer: str


class Drawing(NamedTuple):
    edges: list[Edge]
    unit: float | None  # mm in one of the drawing's, if it says
    skipped: Counter[str]  # entities that may hold geometry but cannot be read


def read_edges(path: Path, content: bytes) -> Drawing:
    skipped: Counter[str] = Counter()
    try:
        document = _document(path, content)
        edges, count = [], 0
        for entity in _flattened(document.modelspace(), 0):
            if (chain := _chain(entity)) is None:
                skipped[entity.dxftype()] += 1
            elif len(chain := chain.taken(np.abs(chain.end - chain.start) > 1e-12)):
                edges.append(Edge(chain, entity.dxf.layer))
                if (count := count + len(chain)) > MOST_POINTS:
                    raise CamsynthError(f"{path}: it is over the limit of {MOST_POINTS:,} points.")
    except CamsynthError:
        raise
    except Exception as error:  # ezdxf raises many kinds for a damaged file.
        raise CamsynthError(
            f"{path}: cannot read the DXF: {error or type(error).__name__}"
        ) from None
    if not all(np.isfinite(edge.chain.vertices).all() for edge in edges):
        raise CamsynthError(f"{path}: a coordinate in the DXF is not a number.")
    # Before R2000 there was no unit, and ezdxf fills in one of its own.
    declared = re.search(rb"\$INSUNITS", content.replace(b"\0", b""))
    return Drawing(edges, _UNITS.get(document.units) if declared else None, skipped)


def _document(path: Path, content: bytes) -> Document:
    if content.startswith(b"AutoCAD Binary DXF"):
        return Document.load(binary_tags_loader(content))
    text = decoded(path, content, guess_code_page=True).strip()
    text = "".join(f"{line.rstrip()}\n" for line in text.split("\n"))
    if "SECTION" not in text:
        raise CamsynthError(f"{path}: this is not a DXF.")
    return recover.read(io.BytesIO(text.encode()))[0]


def _flattened(entities: Iterable[Any], depth: int) -> Iterator[Any]:
    for entity in entities:
        if entity.dxftype() == "INSERT":
            if depth > _DEEPEST_BLOCK:
                raise ValueError("a block holds itself.")
            for insert in entity.multi_insert() if entity.mcount > 1 else [entity]:
                yield from _flattened(insert.virtual_entities(), depth + 1)
        elif entity.dxftype() not in _NOT_GEOMETRY:
            yield entity


def _chain(entity: Any) -> Chain | None:
    kind = entity.dxftype()
    if kind == "LINE":
        return _bulged(_flat([entity.dxf.start, entity.dxf.end]), np.zeros(2), False)
    if kind == "SPLINE" and entity.closed and not len(entity.control_points):
        return Chain.by_triples(_through_loop(_flat(map(Vec3, entity.fit_points))))
    if kind == "SPLINE":
        return Chain.by_triples(_spline_points(entity.construction_tool()))
    if kind == "ELLIPSE":
        start, span = entity.dxf.start_param, entity.construction_tool().param_span or math.tau
        return Chain.by_triples(
            _flat(entity.vertices(np.linspace(start, start + span, 2 * _FEWEST_ARCS + 1)))
        )
    if kind == "POLYLINE" and entity.is_3d_polyline:
        points = _flat(entity.points())
        return _bulged(points, np.zeros(len(points)), entity.is_closed)
    if (own := _in_own_plane(entity)) is None:
        return None
    x, y, z = entity.dxf.extrusion.normalize()
    if math.hypot(x, y) > 1e-6:
        return None
    # An extrusion along −Z mirrors x.
    return own if z > 0 else Chain(-own.start.conjugate(), -own.end.conjugate(), -own.sweep)


def _in_own_plane(entity: Any) -> Chain | None:
    kind, dxf = entity.dxftype(), entity.dxf
    if kind in ("ARC", "CIRCLE"):
        start, span = (
            (dxf.start_angle, (dxf.end_angle - dxf.start_angle) % 360) if kind == "ARC" else (0, 0)
        )
        angles = np.radians(start + (span or 360) * np.array([0, 0.5, 1]))
        points = complex(dxf.center.x, dxf.center.y) + dxf.radius * np.exp(1j * angles)
        return Chain(points[:-1], points[1:], np.diff(angles))
    if kind == "LWPOLYLINE":
        x, y, bulges = np.array(entity.get_points("xyb")).reshape(-1, 3).T
        return _bulged(x + 1j * y, bulges, entity.closed)
    if kind == "POLYLINE" and entity.is_2d_polyline:
        shown = [v.dxf for v in entity.vertices if not v.dxf.flags & v.SPLINE_FRAME_CONTROL_POINT]
        return _bulged(
            _flat(v.location for v in shown), np.array([v.bulge for v in shown]), entity.is_closed
        )
    return None


def _bulged(points: Array, bulges: Array, closed: bool) -> Chain:
    count = max(len(points) - (not closed), 0)
    return Chain(points[:count], np.roll(points, -1)[:count], 4 * np.arctan(bulges[:count]))


def _spline_points(spline: Any) -> Array:
    from scipy.interpolate import BSpline

    knots, degree, controls = np.array(spline.knots()), spline.degree, _flat(spline.control_points)
    weights = np.array(spline.weights() or np.ones(len(controls)))
    at = _subdivided(np.unique(knots[degree : len(knots) - degree]))
    points: Array = BSpline(knots, controls * weights, degree)(at) / BSpline(
        knots, weights, degree
    )(at)
    return points


def _through_loop(points: Array) -> Array:
    """A closed spline by its fit points, which ezdxf would leave open: CAD's periodic cubic."""
    from scipy.interpolate import CubicSpline

    points = points[np.abs(points - np.roll(points, 1)) > 1e-9]
    points = np.append(points, points[0])
    walked = np.cumsum(np.abs(np.diff(points, prepend=points[0])))
    return np.asarray(CubicSpline(walked, points, bc_type="periodic")(_subdivided(walked)))


def _subdivided(edges: Array) -> Array:
    """Parameters enough for three-point arcs to stand in for a spline with these spans."""
    spans = len(edges) - 1
    per_span = max(min(_ARCS_PER_SPAN, 20_000 // spans), _FEWEST_ARCS // spans, 1)
    at: Array = np.interp(np.linspace(0, spans, 2 * per_span * spans + 1), range(spans + 1), edges)
    return at


def _flat(vectors: Iterable[Any]) -> Array:
    return np.array([complex(vector.x, vector.y) for vector in vectors], complex)

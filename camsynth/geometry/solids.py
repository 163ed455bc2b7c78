"""The few OpenCASCADE operations that the solids need, on plain numbers."""

import cmath
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np
from OCP.Bnd import Bnd_Box
from OCP.BOPAlgo import BOPAlgo_GlueEnum
from OCP.BRepAlgoAPI import BRepAlgoAPI_Cut, BRepAlgoAPI_Fuse, BRepAlgoAPI_Splitter
from OCP.BRepBndLib import BRepBndLib
from OCP.BRepBuilderAPI import (
    BRepBuilderAPI_MakeEdge,
    BRepBuilderAPI_MakeFace,
    BRepBuilderAPI_MakeWire,
    BRepBuilderAPI_Sewing,
)
from OCP.BRepCheck import BRepCheck_Analyzer
from OCP.BRepPrimAPI import BRepPrimAPI_MakeCylinder, BRepPrimAPI_MakePrism
from OCP.collections import (
    Array1_double,
    Array1_gp_Pnt,
    Array1_int,
    Array2_gp_Pnt,
    IndexedMap_TopoDS_Shape_TopTools_ShapeMapHasher,
    List_TopoDS_Shape,
)
from OCP.GC import GC_MakeArcOfCircle
from OCP.Geom import Geom_BSplineCurve, Geom_BSplineSurface
from OCP.gp import gp_Ax2, gp_Dir, gp_Pnt, gp_Trsf, gp_Vec
from OCP.ShapeUpgrade import ShapeUpgrade_UnifySameDomain
from OCP.TopAbs import TopAbs_ShapeEnum
from OCP.TopExp import TopExp
from OCP.TopLoc import TopLoc_Location
from scipy.interpolate import make_interp_spline

from camsynth.errors import CamsynthError
from camsynth.geometry.chain import Chain
from camsynth.geometry.jet import Array
from camsynth.geometry.spline import DEGREE, Spline

Solid: TypeAlias = Any

_PATCH_DEGREE = 5


@dataclass(frozen=True)
class Modeller:
    tolerance: float  # of a face that is fitted

    overlaps = False

    def wire(self, chain: Chain) -> Any:
        return _wire(_edges(chain, np.roll(chain.start, -1)))

    def prism(self, wire: Any, low: float, high: float) -> Solid:
        lift = gp_Trsf()
        lift.SetTranslation(gp_Vec(0, 0, low))
        face = BRepBuilderAPI_MakeFace(wire, True).Face()
        face = face.Moved(TopLoc_Location(lift)) if low else face
        return BRepPrimAPI_MakePrism(face, gp_Vec(0, 0, high - low)).Shape()

    def cylinder(
        self, radius: float, low: float, high: float, start: float = 0.0, sweep: float = math.tau
    ) -> Solid:
        seam = cmath.exp(1j * start)
        axes = gp_Ax2(gp_Pnt(0, 0, low), gp_Dir(0, 0, 1), gp_Dir(seam.real, seam.imag, 0))
        return BRepPrimAPI_MakeCylinder(axes, radius, high - low, sweep).Shape()

    def cut(self, solid: Solid, tool: Solid) -> Solid:
        return _only(BRepAlgoAPI_Cut(solid, tool).Shape())

    def fused(self, first: Solid, *others: Solid) -> Solid:
        fuse = BRepAlgoAPI_Fuse()
        fuse.SetGlue(BOPAlgo_GlueEnum.BOPAlgo_GlueShift)  # they only touch, so no faces cross
        unified = ShapeUpgrade_UnifySameDomain(_done(fuse, first, others), False, True, False)
        unified.Build()
        return _only(unified.Shape())

    def beyond(self, sleeve: Solid, nets: Sequence[Callable[[Array], Array]], way: int) -> Solid:
        wall = _sewn(_patch(net, self.tolerance) for net in nets)
        halves = _exactly(2, _done(BRepAlgoAPI_Splitter(), sleeve, [wall]))
        return max(halves, key=lambda half: way * _height(half))


def _edges(chain: Chain, ends: Array) -> Iterator[Any]:
    for start, middle, end, sweep in zip(chain.start, chain.middle, ends, chain.sweep, strict=True):
        if sweep:
            arc = GC_MakeArcOfCircle(*map(_point, (start, middle, end))).Value()
            yield BRepBuilderAPI_MakeEdge(arc).Edge()
        else:
            yield BRepBuilderAPI_MakeEdge(_point(start), _point(end)).Edge()


def _wire(edges: Iterable[Any]) -> Any:
    wire = BRepBuilderAPI_MakeWire()
    for edge in edges:
        wire.Add(edge)
    return wire.Wire()


def _point(point: complex) -> Any:
    return gp_Pnt(point.real, point.imag, 0.0)


def _done(operation: Any, solid: Solid, tools: Sequence[Any]) -> Any:
    for give, given in ((operation.SetArguments, [solid]), (operation.SetTools, tools)):
        shapes = List_TopoDS_Shape()
        for shape in given:
            shapes.Append(shape)
        give(shapes)
    operation.SetNonDestructive(True)  # a part may be written by itself too
    operation.Build()
    return operation.Shape()


def _only(shape: Any) -> Solid:
    return _exactly(1, shape)[0]


def parts(shape: Any, kind: Any) -> list[Any]:
    """Each once, though two faces share an edge."""
    TopExp.MapShapes_s(shape, kind, found := IndexedMap_TopoDS_Shape_TopTools_ShapeMapHasher())
    return [found.FindKey(index + 1) for index in range(found.Extent())]


def is_valid(solid: Solid) -> bool:
    return bool(BRepCheck_Analyzer(solid).IsValid())


def _exactly(count: int, shape: Any) -> list[Solid]:
    if len(found := parts(shape, TopAbs_ShapeEnum.TopAbs_SOLID)) != count:
        raise CamsynthError("format: the cam does not make a whole STEP solid. Leave out step.")
    return found


def _height(solid: Solid) -> float:
    box = Bnd_Box()
    BRepBndLib.Add_s(solid, box)
    return float(box.CornerMin().Z() + box.CornerMax().Z())


def _knots(knots: Array) -> tuple[Any, Any]:
    values, counts = np.unique(knots, return_counts=True)
    return _array(Array1_double, values.tolist()), _array(Array1_int, counts.tolist())


def _array(kind: Any, items: Sequence[object]) -> Any:
    array = kind(1, len(items))
    for index, item in enumerate(items, 1):
        array.SetValue(index, item)
    return array


def spline_wire(spline: Spline, unit: float, rest: Sequence[Chain]) -> Any:
    """One edge for each stretch between jumps in curvature, and then any arcs that close it."""
    poles = _array(Array1_gp_Pnt, [_point(control * unit) for control in spline.controls.tolist()])
    knots, counts = np.unique(spline.knots, return_counts=True)
    curve = Geom_BSplineCurve(poles, *_knots(spline.knots), DEGREE)
    joints = pairwise(knots[counts >= DEGREE].tolist())
    edges = [BRepBuilderAPI_MakeEdge(curve, start, end).Edge() for start, end in joints]
    return _wire([*edges, *(edge for chain in rest for edge in _edges(chain, chain.end))])


def _patch(rows_at: Callable[[Array], Array], tolerance: float) -> Any:
    """The face through enough even rows of points, each given by column and coordinate."""
    for count in 2 ** np.arange(3, 13):
        shares = np.linspace(0, 1, count + 1)
        net, between = rows_at(shares), shares[1:] - 0.5 / count
        rows = make_interp_spline(shares, net, _PATCH_DEGREE)
        if np.abs(rows(between) - rows_at(between)).max() < tolerance / 4:
            break
    both = make_interp_spline(np.linspace(0, 1, net.shape[1]), rows.c, _PATCH_DEGREE, axis=1)
    poles = Array2_gp_Pnt(1, len(net), 1, net.shape[1])
    for column, row in np.ndindex(both.c.shape[:2]):
        poles.SetValue(row + 1, column + 1, gp_Pnt(*both.c[column, row].tolist()))
    (u, u_counts), (v, v_counts) = _knots(rows.t), _knots(both.t)
    surface = Geom_BSplineSurface(poles, u, v, u_counts, v_counts, _PATCH_DEGREE, _PATCH_DEGREE)
    return BRepBuilderAPI_MakeFace(surface, 1e-7).Face()


def _sewn(faces: Iterable[Any]) -> Any:
    sewing = BRepBuilderAPI_Sewing(1e-5)
    for face in faces:
        sewing.Add(face)
    sewing.Perform()
    return sewing.SewedShape()

"""The cams as OpenCASCADE solids. A plate stands on z = 0, and a cylinder along the z axis."""

import cmath
import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np
from OCP.BRepAlgoAPI import BRepAlgoAPI_Cut, BRepAlgoAPI_Fuse, BRepAlgoAPI_Splitter
from OCP.BRepBuilderAPI import (
    BRepBuilderAPI_MakeEdge,
    BRepBuilderAPI_MakeFace,
    BRepBuilderAPI_MakeWire,
    BRepBuilderAPI_Sewing,
)
from OCP.BRepGProp import BRepGProp
from OCP.BRepPrimAPI import BRepPrimAPI_MakeCylinder, BRepPrimAPI_MakePrism
from OCP.collections import (
    Array1_double,
    Array1_gp_Pnt,
    Array1_int,
    Array2_gp_Pnt,
    List_TopoDS_Shape,
)
from OCP.GC import GC_MakeArcOfCircle
from OCP.Geom import Geom_BSplineCurve, Geom_BSplineSurface
from OCP.gp import gp_Ax2, gp_Dir, gp_Pnt, gp_Trsf, gp_Vec
from OCP.GProp import GProp_GProps
from OCP.ShapeUpgrade import ShapeUpgrade_UnifySameDomain
from OCP.TopAbs import TopAbs_ShapeEnum
from OCP.TopExp import TopExp_Explorer
from OCP.TopLoc import TopLoc_Location
from scipy.interpolate import make_interp_spline

from camsynth.design.cam import CamDesign
from camsynth.errors import CamsynthError
from camsynth.geometry.chain import Chain
from camsynth.geometry.curve import Curve
from camsynth.geometry.fitting import fit_arcs
from camsynth.geometry.jet import Array
from camsynth.geometry.offset import mended
from camsynth.geometry.outline import ControlPoints
from camsynth.geometry.spline import DEGREE
from camsynth.geometry.tolerances import JOINT_NUDGE
from camsynth.kinematics.bore import keyed_bore
from camsynth.kinematics.cams import Cam
from camsynth.kinematics.guides import Drum
from camsynth.kinematics.mechanism import Mechanism
from camsynth.result import Contour, Result

Solid: TypeAlias = Any

_SECTIONS = 4  # radii at which a cylinder's wall is found
_OVERSHOOT = 0.02  # of the groove's depth, so that a wall cuts cleanly through
_SEAM = 0.0137  # rad; keeps the cylinders' seams off the walls' joints


def solids(result: Result) -> dict[str, Solid]:
    """By contour. The key '' is a groove cam as one piece, with its floor."""
    design, mechanism = result.design, result._mechanism
    assert isinstance(design, CamDesign) and mechanism is not None
    contours = list(result._contours.values())
    if isinstance(contours[0].cam.body, Drum):
        return _cylinder_cam(design, mechanism, contours)
    thickness = design.track_width or 0.0
    made = {c.cam.name: _prism(_wire_of(design, c), 0, thickness) for c in contours}
    if contours[0].cam.faces:
        rim = np.abs(contours[1].surface.at(contours[1].surface.grid().samples).point).max()
        rim = math.ceil(round(rim + design.roller_radius, 6))
        groove = _cut(made["outer"], made["inner"])
        made[""] = _cut(_cylinder(rim, -thickness / 2, thickness), groove)
        made["outer"] = _cut(_cylinder(rim, 0, thickness), made["outer"])
    return {name: _bored(design, solid, -thickness, 2 * thickness) for name, solid in made.items()}


def _cylinder_cam(
    design: CamDesign, mechanism: Mechanism, contours: Sequence[Contour]
) -> dict[str, Solid]:
    """A sleeve as thick as the groove is deep, split at each wall."""
    body, surface = contours[0].cam.body, contours[0].surface
    assert isinstance(body, Drum)
    outside, depth = body.radius, design.track_width or 0.0
    if depth >= outside / (1 + _OVERSHOOT):
        raise CamsynthError(f"format: a groove {depth:g} mm deep leaves no cylinder for a solid.")
    heights = np.concatenate([c.surface.at(c.surface.grid().samples).point.imag for c in contours])
    low, high = heights.min() - 2 * design.roller_radius, heights.max() + 2 * design.roller_radius
    start, sweep = _SEAM, math.tau
    if surface.repeat is None:  # a channel is a segment, a little shorter than its walls
        first, last = surface.at(surface.knots[[0, -1]]).source
        start, sweep = first * 0.9, (last - first) + first * 0.2

    def block(radius: float) -> Solid:
        return _cylinder(radius, low, high, start, sweep)

    sleeve, made = _cut(block(outside), block(outside - depth)), {}
    radii = outside - depth * np.linspace(-_OVERSHOOT, 1 + _OVERSHOOT, _SECTIONS)
    for contour in contours:
        halves = _split(sleeve, _wall(mechanism, contour.cam, radii, design.tolerance))
        made[contour.cam.name] = min(halves, key=lambda half: contour.cam.side * _height(half))
    core = block(outside - depth)
    if surface.repeat is None:
        core = _cut(core, block(max(outside - 1.5 * depth, (outside - depth) / 2)))
    whole = BRepAlgoAPI_Fuse(BRepAlgoAPI_Fuse(core, made["lower"]).Shape(), made["upper"]).Shape()
    unified = ShapeUpgrade_UnifySameDomain(whole, False, True, False)
    unified.Build()
    whole = _only(unified.Shape())
    return made | {
        "": whole if surface.repeat is None else _bored(design, whole, low - 1, high + 1)
    }


def _wall(mechanism: Mechanism, cam: Cam, radii: Array, tolerance: float) -> Any:
    """A shell through the wall's unrolled sections at several radii, wrapped back round."""
    sections = [mended(mechanism.envelope(replace(cam, body=Drum(r)))) for r in radii]
    if len({len(section.knots) for section in sections}) > 1:
        raise CamsynthError("format: a corner trims this wall too unevenly for a STEP solid.")
    sewing = BRepBuilderAPI_Sewing(1e-5)
    for piece in range(len(sections[0].knots) - 1):
        sewing.Add(_patch(sections, radii, piece, tolerance))
    sewing.Perform()
    return sewing.SewedShape()


def _patch(sections: Sequence[Curve], radii: Array, piece: int, tolerance: float) -> Any:
    def net(shares: Array) -> Array:
        rows = []
        for section, radius in zip(sections, radii, strict=True):
            start, end = section.knots[piece] + JOINT_NUDGE, section.knots[piece + 1] - JOINT_NUDGE
            flat = section.at(start + shares * (end - start)).point
            around = radius * np.exp(1j * flat.real / radius)
            rows.append(np.column_stack([around.real, around.imag, flat.imag]))
        return np.stack(rows, axis=1)

    for count in 2 ** np.arange(3, 13):
        shares = np.linspace(0, 1, count + 1)
        lengthwise, between = make_interp_spline(shares, net(shares), 5), shares[1:] - 0.5 / count
        if np.abs(lengthwise(between) - net(between)).max() < tolerance / 4:
            break
    crosswise = make_interp_spline(
        np.linspace(0, 1, len(radii)), lengthwise.c, len(radii) - 1, axis=1
    )
    poles = Array2_gp_Pnt(1, len(lengthwise.c), 1, len(radii))
    for across, along in np.ndindex(crosswise.c.shape[:2]):
        poles.SetValue(along + 1, across + 1, gp_Pnt(*crosswise.c[across, along].tolist()))
    (u, u_counts), (v, v_counts) = _knots(lengthwise.t), _knots(crosswise.t)
    surface = Geom_BSplineSurface(poles, u, v, u_counts, v_counts, lengthwise.k, crosswise.k)
    return BRepBuilderAPI_MakeFace(surface, 1e-7).Face()


def _knots(knots: Array) -> tuple[Any, Any]:
    values, counts = np.unique(knots, return_counts=True)
    return _array(Array1_double, values.tolist()), _array(Array1_int, counts.tolist())


def _array(kind: Any, items: Sequence[object]) -> Any:
    array = kind(1, len(items))
    for index, item in enumerate(items, 1):
        array.SetValue(index, item)
    return array


def _wire_of(design: CamDesign, contour: Contour) -> Any:
    """The outline that was proved; but thousands of facets would make a poor solid."""
    assert contour.outline is not None
    if isinstance(contour.outline, ControlPoints):
        spline, unit = contour.outline.spline, contour.outline.unit
        poles = _array(
            Array1_gp_Pnt, [_point(control * unit) for control in spline.controls.tolist()]
        )
        knots, counts = np.unique(spline.knots, return_counts=True)
        joints = knots[counts >= DEGREE].tolist()
        curve = Geom_BSplineCurve(poles, *_knots(spline.knots), DEGREE)
        return _wire(BRepBuilderAPI_MakeEdge(curve, a, b).Edge() for a, b in pairwise(joints))
    if design.curve == "points":
        return _chain_wire(fit_arcs(contour.surface, design.tolerance))
    return _chain_wire(contour.outline.chain())


def _chain_wire(chain: Chain) -> Any:
    def edge(start: complex, middle: complex, end: complex, sweep: float) -> Any:
        if not sweep:
            return BRepBuilderAPI_MakeEdge(_point(start), _point(end)).Edge()
        return BRepBuilderAPI_MakeEdge(
            GC_MakeArcOfCircle(*map(_point, (start, middle, end))).Value()
        ).Edge()

    return _wire(map(edge, chain.start, chain.middle, np.roll(chain.start, -1), chain.sweep))


def _wire(edges: Iterable[Any]) -> Any:
    wire = BRepBuilderAPI_MakeWire()
    for edge in edges:
        wire.Add(edge)
    return wire.Wire()


def _point(point: complex) -> Any:
    return gp_Pnt(point.real, point.imag, 0.0)


def _prism(wire: Any, low: float, high: float) -> Solid:
    lift = gp_Trsf()
    lift.SetTranslation(gp_Vec(0, 0, low))
    face = BRepBuilderAPI_MakeFace(wire, True).Face()
    face = face.Moved(TopLoc_Location(lift)) if low else face
    return BRepPrimAPI_MakePrism(face, gp_Vec(0, 0, high - low)).Shape()


def _cylinder(
    radius: float, low: float, high: float, start: float = 0.0, sweep: float = math.tau
) -> Solid:
    seam = cmath.exp(1j * start)
    axes = gp_Ax2(gp_Pnt(0, 0, low), gp_Dir(0, 0, 1), gp_Dir(seam.real, seam.imag, 0))
    return BRepPrimAPI_MakeCylinder(axes, radius, high - low, sweep).Shape()


def _bored(design: CamDesign, solid: Solid, low: float, high: float) -> Solid:
    if design.bore and design.keyway:
        return _cut(solid, _prism(_chain_wire(keyed_bore(design.bore, *design.keyway)), low, high))
    return _cut(solid, _cylinder(design.bore / 2, low, high)) if design.bore else solid


def _cut(solid: Solid, tool: Solid) -> Solid:
    return _only(BRepAlgoAPI_Cut(solid, tool).Shape())


def _split(solid: Solid, shell: Any) -> list[Solid]:
    splitter = BRepAlgoAPI_Splitter()
    for give, shape in ((splitter.SetArguments, solid), (splitter.SetTools, shell)):
        shapes = List_TopoDS_Shape()
        shapes.Append(shape)
        give(shapes)
    splitter.Build()
    return _exactly(2, splitter.Shape())


def _only(shape: Any) -> Solid:
    return _exactly(1, shape)[0]


def _exactly(count: int, shape: Any) -> list[Solid]:
    explorer, found = TopExp_Explorer(shape, TopAbs_ShapeEnum.TopAbs_SOLID), []
    while explorer.More():
        found.append(explorer.Current())
        explorer.Next()
    if len(found) != count:
        raise CamsynthError("format: the cam does not make a whole STEP solid. Leave out step.")
    return found


def _height(solid: Solid) -> float:
    properties = GProp_GProps()
    BRepGProp.VolumeProperties_s(solid, properties)
    return float(properties.CentreOfMass().Z())

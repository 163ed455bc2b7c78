"""The cams as OpenCASCADE solids. A plate stands on z = 0, and a cylinder along the z axis."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.interpolate import make_interp_spline

from camsynth.design.cam import CamDesign
from camsynth.errors import CamsynthError
from camsynth.geometry.curve import Curve, Trace
from camsynth.geometry.fitting import fit_arcs
from camsynth.geometry.jet import Array
from camsynth.geometry.offset import mended
from camsynth.geometry.outline import ControlPoints
from camsynth.geometry.tolerances import JOINT_NUDGE
from camsynth.kinematics.bore import keyed_bore
from camsynth.kinematics.cams import Cam
from camsynth.kinematics.guides import Drum
from camsynth.kinematics.mechanism import Mechanism
from camsynth.result import Contour, Result
from camsynth.writers import occ
from camsynth.writers.occ import Solid

_SECTIONS = 7  # radii at which a cylinder's wall is found
_LEVELLINGS = 8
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
    made = {c.cam.name: occ.prism(_wire_of(design, c), 0, thickness) for c in contours}
    if contours[0].cam.faces:
        rim = np.abs(contours[1].surface.at(contours[1].surface.grid().samples).point).max()
        rim = math.ceil(round(rim + design.roller_radius, 6))
        groove = occ.cut(made["outer"], made["inner"])
        made[""] = occ.cut(occ.cylinder(rim, -thickness / 2, thickness), groove)
        made["outer"] = occ.cut(occ.cylinder(rim, 0, thickness), made["outer"])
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
        return occ.cylinder(radius, low, high, start, sweep)

    sleeve, made = occ.cut(block(outside), block(outside - depth)), {}
    radii = outside - depth * np.linspace(-_OVERSHOOT, 1 + _OVERSHOOT, _SECTIONS)
    for contour in contours:
        halves = occ.split(sleeve, _wall(mechanism, contour.cam, radii, design.tolerance))
        made[contour.cam.name] = min(halves, key=lambda half: contour.cam.side * occ.height(half))
    core = block(outside - depth)
    if surface.repeat is None:
        core = occ.cut(core, block(max(outside - 1.5 * depth, (outside - depth) / 2)))
    whole = occ.fused(core, made["lower"], made["upper"])
    return made | {
        "": whole if surface.repeat is None else _bored(design, whole, low - 1, high + 1)
    }


def _wall(mechanism: Mechanism, cam: Cam, radii: Array, tolerance: float) -> Any:
    """A shell through the wall's sections at several radii."""
    sections = [mended(_section(mechanism, cam, radius)) for radius in radii]
    if len({len(section.knots) for section in sections}) > 1:
        raise CamsynthError("format: a corner trims this wall too unevenly for a STEP solid.")
    pieces = range(len(sections[0].knots) - 1)
    return occ.sewn(occ.patch(_net(sections, radii, piece, tolerance)) for piece in pieces)


def _section(mechanism: Mechanism, cam: Cam, radius: float) -> Curve:
    """Where a real roller touches the cylinder of one radius, unrolled.

    The contact lies to one side of the roller's axis, where the cylinder has curved away. So it is
    nearer the cam's axis, as measured along the roller's, than the flat drawing takes it to be.
    """
    flat = mechanism.envelope(replace(cam, body=Drum(radius)))

    def at(theta: Array) -> Trace:
        lift, level = mechanism.drive.pose(theta, 2).lift, np.full(len(theta), radius)
        for _ in range(_LEVELLINGS):
            point = replace(cam, body=Drum(level)).contact(theta, lift).point  # type: ignore[arg-type]
            aside = np.arcsin(np.clip((point.real - level * theta) / radius, -0.99, 0.99))
            level = radius * np.cos(aside)
        return flat.at(theta)._replace(point=radius * (theta + aside) + 1j * point.imag)

    return replace(flat, at=at)


def _net(sections: Sequence[Curve], radii: Array, piece: int, tolerance: float) -> Array:
    """Points of one smooth piece of the wall, enough for a patch through them to be true."""

    def points(shares: Array) -> Array:
        rows = []
        for section, radius in zip(sections, radii, strict=True):
            start, end = section.knots[piece] + JOINT_NUDGE, section.knots[piece + 1] - JOINT_NUDGE
            flat = section.at(start + shares * (end - start)).point
            around = radius * np.exp(1j * flat.real / radius)
            rows.append(np.column_stack([around.real, around.imag, flat.imag]))
        return np.stack(rows, axis=1)

    for count in 2 ** np.arange(3, 13):
        shares = np.linspace(0, 1, count + 1)
        net, between = points(shares), shares[1:] - 0.5 / count
        through = make_interp_spline(shares, net, occ.PATCH_DEGREE)
        if np.abs(through(between) - points(between)).max() < tolerance / 4:
            break
    return net


def _wire_of(design: CamDesign, contour: Contour) -> Any:
    """The outline that was proved; but thousands of facets would make a poor solid."""
    assert contour.outline is not None
    if isinstance(contour.outline, ControlPoints):
        return occ.spline_wire(contour.outline.spline, contour.outline.unit)
    if design.curve == "points":
        return occ.chain_wire(fit_arcs(contour.surface, design.tolerance))
    return occ.chain_wire(contour.outline.chain())


def _bored(design: CamDesign, solid: Solid, low: float, high: float) -> Solid:
    if design.bore and design.keyway:
        return occ.cut(
            solid, occ.prism(occ.chain_wire(keyed_bore(design.bore, *design.keyway)), low, high)
        )
    return occ.cut(solid, occ.cylinder(design.bore / 2, low, high)) if design.bore else solid

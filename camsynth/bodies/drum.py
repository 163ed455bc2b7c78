"""A cam on a cylinder, unrolled at a radius: the follower advances along x, and the axis is y."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from camsynth.errors import CamsynthError
from camsynth.geometry.curve import Curve
from camsynth.geometry.jet import Array, Constant, Jet, arcsin
from camsynth.geometry.sampled import Sampled
from camsynth.geometry.tolerances import JOINT_NUDGE
from camsynth.kinematics.blank import Blank
from camsynth.kinematics.body import Axes, Body, Carving, Room, Surveyed
from camsynth.kinematics.cams import Cam

Net = Callable[[Array], Array]

_SECTIONS = 7  # radii at which a cylinder's wall is found
_HORIZON = 0.999  # a point further to the side, in radii, is off the cylinder
_OVERSHOOT = 0.02  # of the groove's depth, so that a wall cuts cleanly through
_SEAM = 0.0137  # rad; keeps the cylinders' seams off the walls' joints


@dataclass(frozen=True)
class Drum(Body):
    radius: float
    has_shaft: bool = True  # else it is a segment that stands round another cylinder

    view = ", unrolled"

    @property
    def repeat(self) -> complex:
        return math.tau * self.radius

    @property
    def axes(self) -> Axes:
        return Axes("A0 at input angle 0, X0 at position 0", math.radians(self.radius))

    def locate(self, point: Jet, theta: Array) -> tuple[Jet, Constant]:
        return (
            arcsin(self._sine(point)) + Jet.variable(theta)
        ) * self.radius + point.imag * 1j, 1.0

    def seen(self, point: Array, theta: Array) -> Array:
        return np.asarray(self.radius * np.sin(point.real / self.radius - theta) + 1j * point.imag)

    def drift(self, seen: Jet, way: Constant, rate: int) -> Jet:
        sine, *more = self._sine(seen).terms
        cosine = np.sqrt(1 - sine * sine)
        foreshortening = Jet(cosine, *(-sine * slope / cosine for slope in more[:1]))
        return foreshortening * (way.real - rate * self.radius) + 1j * way.imag

    def _sine(self, seen: Jet) -> Jet:
        """Of the angle round the cylinder from under the follower."""
        sine, *more = (term.real / self.radius for term in seen.terms)
        return Jet(np.maximum(np.minimum(sine, _HORIZON), -_HORIZON), *more)

    def place(self, point: Array, theta: Array | float) -> Array:
        return point - self.radius * theta

    def beneath(self, depth: float) -> "Drum":
        return replace(self, radius=self.radius - depth)

    def room(self, surveyed: Surveyed, surface: Sampled, blank: Blank) -> Room | None:
        if not self.has_shaft:
            return None
        room, cam = Room(self.radius, blank.hole_reach), surveyed.cam
        ends = surveyed.contact.pitch.real[[0, -1]]
        # The roller stands out past each end, and the metal a little past the contact.
        width = 2 * self.radius * math.asin(min(cam.roller_radius / self.radius, 1))
        if surface.curve.repeat is None and ends[1] - ends[0] + width > self.repeat.real:
            return room._replace(fault="The two ends of the track meet. Use a shorter --span.")
        return room

    def solids(self, carving: Carving) -> dict[str, Any]:
        """A sleeve along the z axis, as thick as the groove is deep, split at each wall."""
        outside, blank, kernel = self.radius, carving.blank, carving.kernel
        if (depth := blank.width) >= outside / (1 + _OVERSHOOT):
            raise CamsynthError(
                f"format: a groove {depth:g} mm deep leaves no cylinder for a solid."
            )
        heights = np.concatenate([surface.points().imag for _, surface in carving.surfaces])
        low, high = heights.min() - 2 * blank.rim, heights.max() + 2 * blank.rim
        radii = outside - depth * np.linspace(-_OVERSHOOT, 1 + _OVERSHOOT, _SECTIONS)
        walls = {cam: _nets(carving, cam, radii) for cam, _ in carving.surfaces}
        start, sweep, surface = _SEAM, math.tau, carving.surfaces[0][1]
        if not self.has_shaft:  # a little shorter than its walls, which run out level
            first, last = surface.at(surface.knots[[0, -1]]).source
            start, sweep = first * 0.9, (last - first) + first * 0.2
        elif surface.repeat is None:
            start, sweep, walls = _carried_on(carving, walls, radii)

        def block(radius: float) -> Any:
            return kernel.cylinder(radius, low, high, start, sweep)

        def bored(solid: Any) -> Any:
            return carving.bored(solid, low - 1, high + 1)

        def sleeve(inside: float) -> Any:
            return kernel.cut(block(outside), kernel.cylinder(inside, low - 1, high + 1, _SEAM))

        def halves(inside: float) -> dict[str, Any]:
            ring = sleeve(inside)
            return {cam.name: kernel.beyond(ring, nets, -cam.side) for cam, nets in walls.items()}

        parts = halves(floor := outside - depth)
        if len(walls) == 1:  # an end cam is a cup, whose bottom holds the shaft
            bottom = kernel.cylinder(outside - depth / 2, low, low + blank.rim, _SEAM)
            bottom = bottom if kernel.overlaps else kernel.cut(bottom, sleeve(floor))
            return {name: bored(kernel.fused(bottom, cup)) for name, cup in parts.items()}
        if self.has_shaft:
            core = bored(kernel.cylinder(floor, low, high, _SEAM))
        else:
            core = kernel.cut(
                block(floor),
                kernel.cylinder(max(outside - 1.5 * depth, floor / 2), low - 1, high + 1),
            )
        rooted = halves(outside - depth * (1 + _OVERSHOOT / 2)) if kernel.overlaps else parts
        return parts | {"": kernel.fused(core, *rooted.values())}


def _nets(carving: Carving, cam: Cam, radii: Array) -> list[Net]:
    sections = [carving.mechanism.surface(replace(cam, body=Drum(radius))) for radius in radii]
    if len({len(section.knots) for section in sections}) > 1:
        raise CamsynthError("format: a corner trims this wall too unevenly for a solid.")
    return [partial(_net, sections, radii, piece) for piece in range(len(sections[0].knots) - 1)]


def _net(sections: Sequence[Curve], radii: Array, piece: int, shares: Array) -> Array:
    """Points at some shares of the way along one smooth piece of a wall, at each radius."""
    rows = []
    for section in sections:
        start, end = section.knots[piece] + JOINT_NUDGE, section.knots[piece + 1] - JOINT_NUDGE
        rows.append(section.at(start + shares * (end - start)).point)
    flat = np.transpose(rows)
    return _wrapped(radii, flat.real / radii, flat.imag)


def _wrapped(radii: Array, angles: Array, heights: Array) -> Array:
    around = radii * np.exp(1j * angles)
    return np.stack([around.real, around.imag, heights], axis=-1)


def _carried_on(
    carving: Carving, walls: dict[Cam, list[Net]], radii: Array
) -> tuple[float, float, dict[Cam, list[Net]]]:
    """The sector that holds a part-turn's walls, and those carried on straight through its ends."""
    ends = {}
    for cam in walls:
        sections = (carving.mechanism.surface(replace(cam, body=Drum(radius))) for radius in radii)
        traces = [section.at(section.grid().samples[[0, -1]]) for section in sections]
        points, ways = (np.transpose([trace[part] for trace in traces]) for part in (0, 1))
        ends[cam] = points.real / radii, points.imag, radii * ways.imag / ways.real
    every = np.concatenate([angles for angles, _, _ in ends.values()])
    first, last = every.min() - _SEAM / 4, every.max() + _SEAM / 4

    def straight(cam: Cam, end: int, shares: Array) -> Array:
        angles, heights, slopes = (part[end] for part in ends[cam])
        gone = (last + _SEAM / 4 if end else first - _SEAM / 4) - angles
        gone = gone * (shares if end else 1 - shares)[:, None]
        return _wrapped(radii, angles + gone, heights + slopes * gone)

    longer: dict[Cam, list[Net]] = {
        cam: [partial(straight, cam, 0), *nets, partial(straight, cam, 1)]
        for cam, nets in walls.items()
    }
    return first, last - first, longer

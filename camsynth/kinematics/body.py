"""What a cam's body answers for itself, so that no check, writer or picture asks which it is."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

import numpy as np

from camsynth.geometry.chain import Chain
from camsynth.geometry.curve import Curve
from camsynth.geometry.extremes import Peak
from camsynth.geometry.jet import Array, Constant, Jet
from camsynth.kinematics.blank import Blank

if TYPE_CHECKING:
    from camsynth.geometry.sampled import Sampled
    from camsynth.kinematics.cams import Cam, Contact
    from camsynth.kinematics.mechanism import Mechanism

Extents = Mapping[str, tuple[Peak, Peak]]  # the least and the most of each measure


class Surveyed(NamedTuple):
    """A cam's contact over the cycle."""

    cam: Cam
    contact: Contact
    extents: Extents


class Room(NamedTuple):
    """How near to the shaft's centre a contour comes, and how far the hole reaches."""

    nearest: float
    hole: float
    at_deg: float | None = None
    fault: str = ""  # a worse one than being too near


class Axes(NamedTuple):
    """Of the mill that cuts a contour. A rotary axis takes the place of x, and has no arcs."""

    origin: str
    degree_mm: float | None = None  # along the contour, for one degree of a rotary axis


class Kernel(Protocol):
    """What makes solids: exact ones for STEP, or meshes. Their axis is z."""

    @property
    def overlaps(self) -> bool:
        """Whether parts must overlap to be fused. If not, they may only touch."""

    def wire(self, chain: Chain) -> Any: ...

    def prism(self, wire: Any, low: float, high: float) -> Any: ...

    def cylinder(
        self, radius: float, low: float, high: float, start: float = 0.0, sweep: float = math.tau
    ) -> Any: ...

    def cut(self, solid: Any, tool: Any) -> Any: ...

    def fused(self, first: Any, *others: Any) -> Any: ...

    def beyond(self, sleeve: Any, nets: Sequence[Callable[[Array], Array]], way: int) -> Any:
        """The part above a wall, or with −1 below it. A net gives rows across one smooth piece."""


class Carving(NamedTuple):
    """All that a body's solids are made from."""

    kernel: Kernel
    mechanism: Mechanism
    surfaces: Sequence[tuple[Cam, Curve]]
    wire: Callable[[str, list[Chain]], Any]  # a contour's outline, and any arcs that close it
    blank: Blank

    def bored(self, solid: Any, low: float, high: float) -> Any:
        kernel, blank = self.kernel, self.blank
        if hole := blank.keyed_hole:
            return kernel.cut(solid, kernel.prism(kernel.wire(hole), low, high))
        return (
            kernel.cut(solid, kernel.cylinder(blank.bore / 2, low, high)) if blank.bore else solid
        )


class Body(ABC):
    """The defaults are those of a flat body that slides along x under its follower."""

    view = ""  # how its drawing differs from the part, as a title's last words
    shows_shaft = False  # at the origin of its drawing

    @property
    def turn(self) -> int:
        """+1 if its drawing turns counter-clockwise, and −1 if clockwise."""
        return 0

    @property
    @abstractmethod
    def repeat(self) -> complex:
        """How far along its drawing one cycle takes the follower."""

    @abstractmethod
    def locate(self, point: Jet, theta: Array) -> tuple[Jet, Constant]:
        """A moving point of the machine as the cam sees it, and the turn between the two frames."""

    @abstractmethod
    def place(self, point: Array, theta: Array | float) -> Array:
        """Where a point of the drawing is in the machine, as a picture shows it."""

    def edge(self, cam: Cam, surface: Curve, blank: Blank) -> Chain | None:
        """The rest of a flat part's edge: back from an open contour's end, or round a ring."""
        return None

    def has_bore(self, cam: Cam) -> bool:
        """Whether the shaft's hole lies in the drawing of this contour's part."""
        return False

    def floor(self, carving: Carving, low: float, high: float) -> Any:
        """A plate under both walls of a groove."""
        raise NotImplementedError

    def solids(self, carving: Carving) -> dict[str, Any]:
        """By contour, each standing on z = 0. The key '' is a groove cam with its floor."""
        kernel, blank, top = carving.kernel, carving.blank, carving.blank.width

        def part(cam: Cam, surface: Curve, low: float) -> Any:
            edge = self.edge(cam, surface, blank)
            solid = kernel.prism(
                carving.wire(cam.name, [edge] if edge and not edge.closed else []), low, top
            )
            if edge and edge.closed:
                return kernel.cut(kernel.cylinder(abs(edge.start[0]), low, top), solid)
            return solid

        def bored(solid: Any, cam: Cam) -> Any:
            return carving.bored(solid, -top, 2 * top) if self.has_bore(cam) else solid

        made = {cam.name: bored(part(cam, s, 0.0), cam) for cam, s in carving.surfaces}
        if (first := carving.surfaces[0][0]).faces:
            walls = (part(cam, s, -top / 4 * kernel.overlaps) for cam, s in carving.surfaces)
            made[""] = bored(kernel.fused(self.floor(carving, -top / 2, 0.0), *walls), first)
        return made

    def seen(self, point: Array, theta: Array) -> Array:
        """The inverse of `locate`. It differs from `place` if the drawing is not a plane."""
        return self.place(point, theta)

    def drift(self, seen: Jet, way: Constant, rate: int) -> Jet:
        """The velocity of a point seen there, as it moves one way over the drawing and θ grows."""
        return seen * 0 + (way - rate * self.repeat / (2 * np.pi))

    def orient(self, direction: Jet, theta: Array) -> Jet:
        return direction

    def beneath(self, depth: float) -> Body:
        """Its section at a depth below the face."""
        return self

    def measures(self, contact: Contact) -> dict[str, Array]:
        """Whatever else it needs the extents of."""
        return {}

    def figures(self, extents: Extents) -> dict[str, float]:
        return {}

    def notes(self, cams: Sequence[Surveyed]) -> list[str]:
        return []

    def room(self, surveyed: Surveyed, surface: Sampled, blank: Blank) -> Room | None:
        """Between a contour and the shaft, if there is one."""
        return None

    @property
    def axes(self) -> Axes:
        return Axes("X0 Y0 at the drawing's origin")

    def zero_mark(self, start: complex, reach: float) -> tuple[complex, complex]:
        """A line that shows where the follower is at θ = 0."""
        return start - 5j * reach, start + 5j * reach

    def size(self, surfaces: Array) -> float:
        """What a picture's marks are in proportion to."""
        return float(np.ptp(surfaces.imag))

    def metal(
        self, cam: Cam, surface: Curve, blank: Blank, size: float, finer: int = 1
    ) -> list[Array]:
        """The outline of the metal behind a surface, and of any hole in that."""
        points = surface.points(finer)
        if edge := self.edge(cam, surface, blank):
            rest = edge.divided(turn=0.035 / finer).vertices
            return [points, rest[:: self.turn]] if edge.closed else [np.append(points, rest)]
        if surface.closed:
            return [points]
        back = points.imag.max() if cam.side < 0 else points.imag.min()
        return [np.append(points, points[[-1, 0]].real + 1j * (back - cam.side * 0.15 * size))]

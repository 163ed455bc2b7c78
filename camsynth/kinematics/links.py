"""Linkage stages, in space. A plane linkage is the case where every axis is parallel.

Each stage is given in one assembled pose, where both of its positions are zero, and it stays on
the assembly branch of that pose.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from camsynth.errors import InfeasibleError
from camsynth.geometry.jet import Array, Jet, arg, cis, sin, sqrt
from camsynth.units import ANGLE, LENGTH, Quantity

# A point in space is an array, or a jet, of shape (3, angles); a fixed one has one column.
Point = tuple[float, float, float]


def column(point: Point) -> Array:
    return np.array(point, float)[:, None]


def _dot(a: Jet, b: Jet | Array) -> Jet:
    return Jet(*(term.sum(axis=0) for term in (a * b).terms))


def _cross(axis: Array, vector: Array) -> Array:
    """np.cross spends most of its time on its arguments, at these sizes."""
    return np.array([axis[n - 2] * vector[n - 1] - axis[n - 1] * vector[n - 2] for n in range(3)])


def turned(point: Jet, pivot: Point, axis: Point, angle: Jet) -> Jet:
    """A point turned right-handed about a unit axis through a pivot."""
    direction, arm, turn = column(axis), point - column(pivot), cis(angle)
    axial = _dot(arm, direction) * direction
    ahead = Jet(*(_cross(direction, term) for term in arm.terms))
    return axial + (arm - axial) * turn.real + ahead * turn.imag + column(pivot)


def _signed_angle(sine_squared: Array) -> Array:
    """An angle from its squared sine, carried on below zero where no real angle exists."""
    size = np.arcsin(np.sqrt(np.minimum(np.abs(sine_squared), 1)))
    return np.copysign(size, sine_squared)


@dataclass(frozen=True)
class Crank:
    """A pin that turns right-handed about a unit axis through a pivot."""

    pivot: Point
    axis: Point
    pin: Point

    quantity = ANGLE

    @cached_property
    def _circle(self) -> tuple[Array, Array, Array]:
        """The centre of the pin's circle, and its radii at zero and a quarter turn on."""
        axis, arm = column(self.axis), column(self.pin) - column(self.pivot)
        radius = arm - axis * np.sum(arm * axis)
        if np.linalg.norm(radius) < 1e-9:
            raise InfeasibleError(
                f"The joint at {self.pin} lies on its own axis, so it cannot move."
            )
        return column(self.pin) - radius, radius, _cross(axis, radius)

    def at(self, angle: Jet) -> Jet:
        centre, radius, ahead = self._circle
        turn = cis(angle)
        return turn.real * radius + turn.imag * ahead + centre

    def heading(self, pin: Array) -> Array:
        """The unit direction in which the pin moves from a place on its circle."""
        centre, radius, _ = self._circle
        return np.asarray(_cross(column(self.axis), pin - centre) / np.linalg.norm(radius))

    def reach(self, point: Jet, length: float, branch: float) -> tuple[Jet, Array]:
        """The angle that puts the pin a rod's length from a point, and the leeway there.

        The distance gives a·cos x + b·sin x = c, so e(x) ∥ (a + ib)·(c ± i·√(a² + b² − c²)).
        """
        centre, radius, ahead = self._circle
        away = point - centre
        pull = _dot(away, 2 * radius) + _dot(away, 2 * ahead) * 1j
        c = _dot(away, away) + float(np.sum(radius**2) - length**2)
        size = (pull * pull.conjugate()).real
        room = size - c * c
        return arg(pull * (c + sqrt(room) * (-1j * branch))), _signed_angle(room.value / size.value)


@dataclass(frozen=True)
class Slider:
    """A pin that slides along a unit direction."""

    pin: Point
    direction: Point

    quantity = LENGTH

    def at(self, travel: Jet) -> Jet:
        return travel * column(self.direction) + column(self.pin)

    def heading(self, pin: Array) -> Array:
        return column(self.direction)

    def reach(self, point: Jet, length: float, branch: float) -> tuple[Jet, Array]:
        away = point - column(self.pin)
        ahead = _dot(away, column(self.direction))
        room = length**2 - _dot(away, away) + ahead * ahead
        return ahead - sqrt(room) * branch, _signed_angle(room.value / length**2)


def _in_one_frame(pin: Jet, theta: Jet, sense: int) -> Jet:
    return pin


@dataclass(frozen=True)
class Rod:
    """Two links joined by a rigid rod: a four-bar, a slider-crank or a spatial RSSR.

    Where the driven link is mounted on a body that the main shaft moves, `seen_from_driven` takes
    the driving pin into that body's frame (sense +1) or the driven pin out of it (sense −1).
    """

    name: str
    driving: Crank | Slider
    driven: Crank | Slider
    seen_from_driven: Callable[[Jet, Jet, int], Jet] = _in_one_frame

    @property
    def quantity(self) -> Quantity:
        return self.driven.quantity

    @cached_property
    def length(self) -> float:
        return math.dist(self.driving.pin, self.driven.pin)

    def forward(self, theta: Jet, driving: Jet) -> Jet:
        return self._solve(theta, driving, inverted=False)[0]

    def inverse(self, theta: Jet, driven: Jet) -> Jet:
        return self._solve(theta, driven, inverted=True)[0]

    def transmission(self, theta: Array, driving: Array, driven: Array) -> Array:
        return np.abs(self._transmission(theta, driving, driven))

    def leeway(self, theta: Array, driving: Array, driven: Array, inverted: bool) -> Array:
        solved = self._solve(Jet(theta), Jet(driven if inverted else driving), inverted)[1]
        # The inverse can lead the driven link through its own dead point, where no rod drives it.
        spare = self._transmission(theta, driving, driven)
        if inverted:
            spare = np.minimum(spare, self._transmission(theta, driving, driven, inverted))
        return np.where(solved > 0, spare, solved)

    def _solve(self, theta: Jet, position: Jet, inverted: bool) -> tuple[Jet, Array]:
        given, sought = (self.driven, self.driving) if inverted else (self.driving, self.driven)
        pin = self.seen_from_driven(given.at(position), theta, -1 if inverted else 1)
        return sought.reach(pin, self.length, _branch(sought, given))

    def _transmission(
        self, theta: Array, driving: Array, driven: Array, inverted: bool = False
    ) -> Array:
        """A right angle less the angle between the rod and the path of the pin that it moves."""
        way = -1 if inverted else 1
        (given, at), (moved, to) = ((self.driving, driving), (self.driven, driven))[::way]
        near = self.seen_from_driven(given.at(Jet(at)), Jet(theta), way).value
        far = moved.at(Jet(to)).value
        sine = np.sum((near - far) * moved.heading(far), axis=0) / self.length
        return np.asarray(np.arcsin(np.clip(sine * _branch(moved, given), -1, 1)))


def _branch(link: Crank | Slider, other: Crank | Slider) -> float:
    """+1 if, as assembled, the rod's other end lies ahead of the link's pin."""
    rod = column(other.pin) - column(link.pin)
    return math.copysign(1, float(np.sum(rod * link.heading(column(link.pin)))))


@dataclass(frozen=True)
class Lever:
    """A bar on a pivot, between a straight push or a turning shaft and either of the same.

    A straight push meets an arm through a slot square to the push, so it moves by
    arm·(sin(tilt + turn) − sin tilt). An arm of None is the shaft itself.
    """

    input_arm: float | None
    output_arm: float | None
    tilt: float = 0.0

    name = "lever"

    @property
    def quantity(self) -> Quantity:
        return ANGLE if self.output_arm is None else LENGTH

    def forward(self, theta: Jet, driving: Jet) -> Jet:
        return self._push(self._bearing(driving, self.input_arm), self.output_arm)

    def inverse(self, theta: Jet, driven: Jet) -> Jet:
        return self._push(self._bearing(driven, self.output_arm), self.input_arm)

    def bearing(self, driving: Array) -> Array:
        """The bar's angle from square to the pushes."""
        return self._bearing(Jet(driving), self.input_arm).value

    def transmission(self, theta: Array, driving: Array, driven: Array) -> Array:
        return np.abs(math.pi / 2 - np.abs(self.bearing(driving)))

    def leeway(self, theta: Array, driving: Array, driven: Array, inverted: bool) -> Array:
        position, arm = (driven, self.output_arm) if inverted else (driving, self.input_arm)
        if arm is None:
            return math.pi / 2 - np.abs(position + self.tilt)
        return _signed_angle(1 - (position / arm + math.sin(self.tilt)) ** 2)

    def _bearing(self, position: Jet, arm: float | None) -> Jet:
        if arm is None:
            return position + self.tilt
        sine = position / arm + math.sin(self.tilt)
        return arg(sqrt(1 - sine * sine) + sine * 1j)

    def _push(self, bearing: Jet, arm: float | None) -> Jet:
        return bearing - self.tilt if arm is None else (sin(bearing) - math.sin(self.tilt)) * arm


def plane(point: complex) -> Point:
    return point.real, point.imag, 0.0


def four_bar(
    pin: complex, coupler: float, rocker: float, pivot: complex, elbow: int, senses: tuple[int, int]
) -> Rod:
    """A plane four-bar whose crank turns about the origin.

    The rocker's tip lies to the left of the line from the crank's pin to the rocker's pivot if
    `elbow` is +1. `senses` are +1 for each angle that counts counter-clockwise.
    """
    gap = abs(pivot - pin)
    if not abs(coupler - rocker) < gap < coupler + rocker:
        raise InfeasibleError(
            f"The four-bar cannot be assembled: its coupler and rocker span from "
            f"{abs(coupler - rocker):g} to {coupler + rocker:g} mm, and must span {gap:.6g} mm."
        )
    ahead = (coupler**2 - rocker**2 + gap**2) / (2 * gap)
    tip = pin + (pivot - pin) / gap * complex(ahead, elbow * math.sqrt(coupler**2 - ahead**2))
    crank = Crank(plane(0j), (0, 0, senses[0]), plane(pin))
    return Rod("four-bar", crank, Crank(plane(pivot), (0, 0, senses[1]), plane(tip)))

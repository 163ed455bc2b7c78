"""The four-bar that swings a loom's sley.

The crank turns about the origin. The rocker is pivoted at (pivot-x, −pivot-y), and its angle, the
position, runs from −X toward +Y.
"""

import cmath
import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from camsynth.design.base import Design
from camsynth.design.kinds import COORDINATE, SIZE, Number
from camsynth.design.parameters import declares, parameter
from camsynth.errors import InfeasibleError
from camsynth.geometry.extremes import extent, stretches
from camsynth.geometry.jet import Array, Jet, arg, cis
from camsynth.kinematics.links import Rod, four_bar
from camsynth.kinematics.mechanism import Drive, Link, Mechanism, Part, Pose
from camsynth.motion.piecewise import Piece, Piecewise
from camsynth.units import ANGLE


@dataclass(frozen=True)
class _FromMinusX:
    """The four-bar, with its rocker's angle counted from −X instead of from its first pose."""

    rod: Rod
    first: float

    name = "four-bar"
    quantity = ANGLE

    def forward(self, theta: Jet, driving: Jet) -> Jet:
        return self.rod.forward(theta, driving) + self.first

    def inverse(self, theta: Jet, driven: Jet) -> Jet:
        return self.rod.inverse(theta, driven - self.first)

    def transmission(self, theta: Array, driving: Array, driven: Array) -> Array:
        return self.rod.transmission(theta, driving, driven - self.first)

    def leeway(self, theta: Array, driving: Array, driven: Array, inverted: bool) -> Array:
        return self.rod.leeway(theta, driving, driven - self.first, inverted)


@declares
class Sley(Design):
    """The four-bar that swings a loom's sley.

    Example: camsynth sley --coupler 200 --pivot-x 200 --rpm 180
    """

    mechanism = "sley"
    levers = ("crank", "coupler", "rocker")

    crank: float = parameter(70.0, SIZE, "Length of the crank, l1.")
    coupler: float = parameter(300.0, SIZE, "Length of the coupler, l2.")
    rocker: float = parameter(700.0, SIZE, "Length of the rocker, l3.")
    pivot_x: float = parameter(300.0, COORDINATE, "How far the rocker's pivot lies along +X, l4.")
    pivot_y: float = parameter(700.0, COORDINATE, "How far it lies below the crank's, l5.")
    crank_acceleration: float = parameter(
        0.0, Number("rad/s²", -1e6, 1e6), "The crank's own, at every angle.", "Motion"
    )
    back_band: float = parameter(
        5.0, Number("%", 0.001, 99), "Near back centre means within this % of the swing.", "Motion"
    )

    @property
    def _pivot(self) -> complex:
        return complex(self.pivot_x, -self.pivot_y)

    def assemble(self) -> Mechanism:
        if abs(self._pivot) <= self.crank:
            raise InfeasibleError(
                "The rocker's pivot lies within the crank's circle, so the sley cannot just swing. "
                "Shorten --crank, or move the pivot."
            )
        elbows = (
            four_bar(complex(self.crank), self.coupler, self.rocker, self._pivot, elbow, (1, -1))
            for elbow in (1, -1)
        )
        rod = max(elbows, key=lambda rod: round(rod.driven.pin[1], 9))  # the tip above its pivot
        tip = complex(*rod.driven.pin[:2])
        stage = _FromMinusX(rod, cmath.phase(-(tip - self._pivot).conjugate()))
        turning = Piecewise([Piece(math.tau, (0.0, 1.0))], gain=math.tau)
        drive = Drive(turning, ANGLE, [stage], given_at="follower")
        return Mechanism(
            drive=drive,
            speed=self.speed,
            speed_gain=self.crank_acceleration,
            links=partial(self._links, tip - self.crank),
            sketch=self._sketch,
            figures=self._swing(drive),
        )

    def _links(self, first: complex, pose: Pose) -> dict[str, Link]:
        """Measuring from the coupler's `first` place keeps its angle off the branch cut."""
        pin, reed = self._joints(pose)
        return {"coupler": Link(arg((reed - pin) / first) + cmath.phase(first), ANGLE)}

    def _joints(self, pose: Pose) -> tuple[Jet, Jet]:
        return self.crank * cis(pose.theta), self._pivot - self.rocker * cis(-pose.output)

    def _swing(self, drive: Drive) -> dict[str, float]:
        least, most = extent(drive.position, drive.grid())
        tips = self._joints(drive.pose(np.array([least.at, most.at]), 0))[1].value
        back = (least, most)[int(np.abs(tips).argmin())]  # crank and coupler are folded there
        band = self.back_band / 100 * (most.value - least.value)
        near = stretches(
            lambda theta: band - np.abs(drive.position(theta) - back.value), drive.grid()
        )
        angles = {
            "min_position_deg": least.value,
            "max_position_deg": most.value,
            "swing_deg": most.value - least.value,
            "back_centre_at_deg": back.at,
            "back_centre_deg": near.sum(),
        }
        figures = {name: math.degrees(angle) for name, angle in angles.items()}
        return figures | {"back_centre_time_s": float(near.sum()) / self.speed}

    def _sketch(self, pose: Pose) -> list[Part]:
        pin, reed = (joint.value for joint in self._joints(pose))
        return [
            Part("bar", [0j, pin, reed, self._pivot]),
            Part("pivot", [0j], "crank"),
            Part("pivot", [self._pivot], "rocker"),
            Part("pin", [pin]),
            Part("pin", [reed], "reed"),
        ]

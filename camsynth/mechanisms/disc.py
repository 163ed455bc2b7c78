"""Disc cams, for translating and swinging followers, with any linkage behind them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from camsynth.analysis import DEFAULT_MOTION, Sourced, follower_motion, given_curve, output_motion
from camsynth.design.kinds import AUTO, SIZE
from camsynth.design.linkage import Linkage, StageDesign, chained
from camsynth.design.parameters import parameter
from camsynth.design.plate import PlateDesign
from camsynth.design.sources import GivenCam
from camsynth.errors import CamsynthError, InfeasibleError
from camsynth.kinematics.links import Lever, Rod
from camsynth.kinematics.mechanism import Link, Mechanism, Part, Pose
from camsynth.kinematics.sketches import stage_sketch
from camsynth.units import ANGLE, LENGTH, Quantity

_CONTOURS = {"spring": ["cam"], "groove": ["inner", "outer"], "conjugate": ["cam", "counter-cam"]}
# The default face, pivot and base circle would undercut at a swing of 20°.
_SWING_FLAT_MOTION = DEFAULT_MOTION.replace("20 over", "15 over")


@dataclass(frozen=True, kw_only=True)
class Disc(PlateDesign, GivenCam):
    """A disc cam for any follower: sprung, in a groove, or conjugate.

    With no motion given, it rises 20 over 120, dwells 60, falls 20 over 120 and dwells 60.

    Example: camsynth disc --follower swing-roller --closure conjugate --base-radius 45
    """

    mechanism = "disc"

    linkage: Sequence[StageDesign] = parameter(
        (), Linkage(), "Stages from the follower to the output.", has_flag=False
    )

    def _validate(self) -> None:
        super()._validate()
        if self.cam_is_given and AUTO in (self.base_radius, self.offset):
            raise CamsynthError(f"auto sizes a new cam, but --{self.source} gives the cam.")

    def idle(self) -> Iterator[tuple[str, str]]:
        yield from super().idle()
        if self.cam_is_given:
            key = "counter-base-radius" if self.part == "counter-cam" else "base-radius"
            yield key, f"it comes from --{self.source}"

    def solved(self) -> "Disc":
        default = _SWING_FLAT_MOTION if self.follower == "swing-flat" else DEFAULT_MOTION
        return self if self.source else replace(self, motion=default)

    def assemble(self) -> Mechanism:
        lift = ANGLE if "swing" in self.follower else LENGTH
        stages = chained(self.linkage, lift)
        quantity = stages[-1].quantity if stages else lift
        if self.cam_is_given:
            sourced, sized = self._ridden(lift)
        else:
            sourced, sized = output_motion(self, quantity).from_lowest(), self
        drive, base_radius = sourced.drive(quantity, stages), float(sized.base_radius)
        inverted = bool(stages) and not self.cam_is_given  # otherwise the lowest lift is zero
        lowest, highest = drive.lift_range() if inverted or self.closure == "conjugate" else (0, 0)
        with sourced.kept():
            cams = sized._cams(base_radius, lowest if inverted else 0.0, highest)

        def links(pose: Pose) -> dict[str, Link]:
            names = ["follower", *(f"stage{number}" for number in range(1, len(stages)))]
            quantities = [lift, *(stage.quantity for stage in stages)]
            return dict(zip(names, map(Link, pose.joints[:-1], quantities), strict=False))

        return sourced.mechanism(
            drive=drive,
            speed=self.speed,
            cams=cams,
            figures={"base_radius_mm": base_radius},
            links=links,
            sketch=lambda pose: _sketch(stages, pose),
        )

    def _ridden(self, lift: Quantity) -> tuple[Sourced, "Disc"]:
        """The lift on a given contour, and the design with the base radius that it has."""
        names = _CONTOURS[self.closure]
        curve, follower, part = (
            given_curve(self, names),
            self._follower(),
            names[self._given_part(names)],
        )
        rollers = 1 if curve.is_pitch else 2 * (part == "outer")
        # Any size that the follower can reach will do to measure the lift from.
        size = float(np.quantile(np.abs(curve.points), 0.3)) - rollers * follower.roller_radius
        with curve.remarks.kept():
            cam = follower.cam(part, size, hand=-1 if part == "counter-cam" else 1)
        facing = replace(cam, side=-cam.side) if part == "outer" else cam
        sourced = follower_motion(curve, facing)
        key, at_base = "base-radius", sourced.lowest
        if part == "counter-cam":
            key, at_base = "counter-base-radius", sourced.drive(lift).lift_range()[1]
        if (radius := follower.base_radius(cam, np.array([at_base]))) < SIZE.least:
            with sourced.kept():
                raise InfeasibleError("The given curve leaves no cam within the follower's path.")
        return sourced.from_lowest(), self.changed({key: radius})


def _sketch(stages: Sequence[Rod | Lever], pose: Pose) -> list[Part]:
    joints = [joint.value for joint in pose.joints]
    return [
        part
        for n, stage in enumerate(stages, 1)
        for part in stage_sketch(stage, joints[n - 1], joints[n], f"Stage {n}: {stage.name}")
    ]

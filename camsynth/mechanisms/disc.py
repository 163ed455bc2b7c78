"""Disc cams, for translating and swinging followers, with any linkage behind them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from camsynth.analysis import DEFAULT_MOTION, Sourced, follower_motion, given_curve, output_motion
from camsynth.design.kinds import AUTO
from camsynth.design.linkage import Linkage, StageDesign, chained
from camsynth.design.parameters import parameter
from camsynth.design.plate import PlateDesign
from camsynth.design.sources import GivenCam
from camsynth.errors import CamsynthError
from camsynth.kinematics.links import Lever, Rod
from camsynth.kinematics.mechanism import Link, Mechanism, Part, Pose
from camsynth.kinematics.sketches import stage_sketch
from camsynth.units import ANGLE, LENGTH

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
            yield "base-radius", f"it comes from --{self.source}"

    def solved(self) -> "Disc":
        default = _SWING_FLAT_MOTION if self.follower == "swing-flat" else DEFAULT_MOTION
        return self if self.source else replace(self, motion=default)

    def assemble(self) -> Mechanism:
        lift = ANGLE if "swing" in self.follower else LENGTH
        stages = chained(self.linkage, lift)
        quantity = stages[-1].quantity if stages else lift
        if self.cam_is_given:
            sourced, base_radius = self._ridden()
        else:
            sourced = output_motion(self, quantity).from_lowest()
            base_radius = float(self.base_radius)
        drive = sourced.drive(quantity, stages)
        inverted = bool(stages) and not self.cam_is_given  # otherwise the lowest lift is zero
        lowest, highest = drive.lift_range() if inverted or self.closure == "conjugate" else (0, 0)
        cams = self._cams(base_radius, lowest if inverted else 0.0, highest)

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

    def _ridden(self) -> tuple[Sourced, float]:
        """The lift on a given cam, and the base radius that the cam turns out to have."""
        curve, follower = given_curve(self), self._follower()
        radii = np.abs(curve.points) - (follower.roller_radius if curve.is_pitch else 0.0)
        # Any size that the follower can reach will do to measure the lift from.
        cam = follower.cam("cam", float(np.quantile(radii, 0.3)))
        sourced = follower_motion(curve, cam)
        return sourced.from_lowest(), follower.base_radius(cam, np.array([sourced.lowest]))


def _sketch(stages: Sequence[Rod | Lever], pose: Pose) -> list[Part]:
    joints = [joint.value for joint in pose.joints]
    return [
        part
        for n, stage in enumerate(stages, 1)
        for part in stage_sketch(stage, joints[n - 1], joints[n], f"Stage {n}: {stage.name}")
    ]

"""Checks of one contour's slope and bend."""

import math

import numpy as np

from camsynth.checks.survey import Survey
from camsynth.design.cam import CamDesign
from camsynth.geometry.chain import Chain
from camsynth.geometry.deviation import Overlay
from camsynth.geometry.extremes import Peak
from camsynth.geometry.grid import Grid
from camsynth.geometry.jet import Array, across
from camsynth.geometry.offset import MendError
from camsynth.geometry.tolerances import SAME_DIRECTION, SAME_POINT
from camsynth.kinematics.cams import Cam, pressure_degrees
from camsynth.kinematics.riding import greatest_output_error
from camsynth.verdicts import SEVERITY, Change, Check, Gauge, Status, shaft_degrees

JAMMING_ANGLE = 80.0
SHARP_SHARE = 0.25  # of the roller's radius; a tighter nose wears fast
HOLLOW = "tightest hollow"
_NOTCH_POINTS = 2000
_MORE_ROOM = "Make the cam larger, or give the move more of the turn."


class Surface:
    """A cam's exact surface and its tightest bends, corners included."""

    def __init__(self, survey: Survey, cam: Cam) -> None:
        self.survey, self.cam, self.surveyed = survey, cam, survey.of_cam(cam)
        self.curve = survey.mechanism.envelope(cam)
        least, most = self.surveyed.extents["bend"]
        convex, concave = cam.tightest(most.value, least.value)
        self.smooth_convex = self.convex = None if convex is None else Peak(convex, most.at)
        self.concave = None if concave is None else Peak(concave, least.at)
        self.unmendable_at: float | None = None
        if (survey.jump and survey.jump.order == 1) or survey.mechanism.drops:
            self._mend_corners()

    @property
    def is_undercut(self) -> bool:
        too_tight = self.smooth_convex is not None and not self.smooth_convex.value > 0
        return too_tight or self.unmendable_at is not None

    @property
    def pressure_angle(self) -> Peak:
        """In degrees."""
        steepest = self.survey.most("pressure", self.cam.name)
        return Peak(float(pressure_degrees(steepest.value)), steepest.at)

    def figures(self) -> dict[str, float | None]:
        return {
            "max_pressure_angle_deg": self.pressure_angle.value,
            "min_convex_radius_mm": self.convex and max(self.convex.value, 0.0),
            "min_concave_radius_mm": self.concave and self.concave.value,
            "segments": None,
            "deviation_mm": None,
            **self.cam.figures(self.surveyed.extents),
        }

    def lost_motion(self) -> Peak:
        """The most by which the output misses its law where a corner was trimmed."""
        curve, mechanism = self.curve, self.survey.mechanism
        overlay = Overlay(curve, Chain.exact(curve))
        grids = (Grid.over(np.array([trim.start, trim.end])) for trim in curve.trims)
        lost = [greatest_output_error(mechanism, self.cam, overlay, grid) for grid in grids]
        return max(lost, key=lambda peak: round(peak.value, 7))

    def _extend_to(self, points: Array, theta: float) -> None:
        """Widens the body's extents to points that the follower never touches."""
        extents, contact = dict(self.surveyed.extents), self.surveyed.contact._replace(point=points)
        for what, values in self.cam.body.measures(contact).items():
            least, most = (Peak(float(value), theta) for value in (values.min(), values.max()))
            extents[what] = min(extents[what][0], least), max(extents[what][1], most)
        self.surveyed = self.surveyed._replace(extents=extents)

    def _mend_corners(self) -> None:
        before, after = self.curve.joints()
        try:
            self.curve = self.survey.mechanism.surface(self.cam)
        except MendError as error:
            self.unmendable_at = error.source
            return
        turn = -self.cam.side * across(after.tangent, before.tangent)
        for drop in self.survey.mechanism.drops:  # its edge is meant to be sharp
            turn[drop.covers(after.source)] = 0
            foot = Peak(_foot_radius(drop.notch.chain), drop.notch.start)
            self.concave = min(foot, self.concave or foot)
            self._extend_to(drop.notch.chain.points(_NOTCH_POINTS), drop.notch.start)
        noses = [(trim.start + trim.end) / 2 for trim in self.curve.trims]
        noses = [*after.source[turn > SAME_DIRECTION], *noses]
        if noses:
            self.convex = Peak(0.0, noses[0])
        if len(hollows := after.source[turn < -SAME_DIRECTION]):
            self.concave = Peak(self.cam.roller_radius, hollows[0])


def _foot_radius(notch: Chain) -> float:
    return 1 / bend if (bend := float(np.abs(notch.curvature).max())) else 0.0


def pressure_angle(design: CamDesign, surface: Surface) -> Check:
    cam, (angle, theta) = surface.cam, surface.pressure_angle
    advised = surface.survey.mechanism.advised_pressure_angle or cam.guide.advised_pressure_angle
    wanted, at = design.max_pressure_angle, shaft_degrees(theta)
    limit = advised if wanted is None else min(wanted, JAMMING_ANGLE)
    status: Status = "pass"
    verdict = ""
    if not angle <= JAMMING_ANGLE:
        status, verdict = "fail", f": above {JAMMING_ANGLE:g}° the follower jams"
        limit = JAMMING_ANGLE if wanted is None else limit
    elif angle > limit and wanted is not None:
        status, verdict = "fail", f", over the limit of {limit:g}°"
    elif angle > limit:
        status, verdict = "warn", f", over the {limit:g}° advised"
    gauge = Gauge("pressure-angle", cam.name, angle, limit, "deg", at)
    message = f"The pressure angle reaches {angle:.1f}° at {at:.1f}°{verdict}."
    return gauge.most(status, message, _MORE_ROOM)


def undercut(_: CamDesign, surface: Surface) -> Check:
    """Its value is the pitch curve's tightest convex radius, which must exceed the roller's."""
    cam, tightest, roller = surface.cam, surface.smooth_convex, surface.cam.roller_radius
    gauge = Gauge("undercut", cam.name, None, roller, "mm")
    if tightest:
        gauge = gauge._replace(value=tightest.value + roller, at_deg=shaft_degrees(tightest.at))
        if not tightest.value > 0:
            message = cam.undercut(tightest.value + roller, f"at {gauge.at_deg:.1f}°")
            return gauge.least("fail", message, _MORE_ROOM)
    if surface.unmendable_at is not None:
        gauge = gauge._replace(value=None, at_deg=shaft_degrees(surface.unmendable_at))
        message = f"The corner at {gauge.at_deg:.1f}° is too sharp for the follower."
        return gauge.least("fail", message, _MORE_ROOM)
    if not surface.curve.trims:
        return gauge.least("pass", "The follower fits every bend.", _MORE_ROOM)
    (lost, theta), unit = surface.lost_motion(), surface.survey.mechanism.drive.quantity.unit
    at = shaft_degrees(theta if surface.curve.repeat is None else theta % math.tau)
    return Gauge("undercut", cam.name, lost, 0.0, unit, at).most(
        "warn",
        f"The velocity jump at {at:.1f}° makes a corner. The surface is trimmed there, and "
        f"{lost:.3f} {unit} of motion is lost.",
        "Use a law whose velocity is continuous.",
    )


def curvature(design: CamDesign, surface: Surface) -> Check | None:
    """Reports the rule that is broken worst, or else the one nearest to being broken."""
    if surface.is_undercut:
        return None
    cam, convex, concave = surface.cam, surface.convex, surface.concave
    cutter = design.cutter_radius + design.stock if design.cutter_radius and cam.is_cut else None
    too_narrow = cam.faces and cutter and cutter > cam.roller_radius
    gap = Peak(cam.roller_radius, math.nan) if too_narrow else None
    tool = "the cutter's radius" + " and stock" * bool(design.stock)
    rules: list[tuple[Status, str, Peak | None, float | None, str]] = [
        ("fail", "tightest nose", convex, design.min_radius, "the limit"),
        ("fail", HOLLOW, concave, design.min_radius, "the limit"),
        ("fail", HOLLOW, concave, cutter, tool),
        ("fail", "groove", gap, cutter, tool),
        ("warn", "tightest nose", convex, SHARP_SHARE * cam.roller, "the advised radius"),
    ]
    checks = [
        _radius_check(cam, status, part, radius, limit, reason, design)
        for status, part, radius, limit, reason in rules
        if radius is not None and limit is not None
    ]
    if not checks:
        return Check(name="curvature", contour=cam.name, status="pass", message="No bend is tight.")
    return min(checks, key=lambda check: (-SEVERITY[check.status], check.margin))


def _radius_check(
    cam: Cam, broken: Status, part: str, radius: Peak, limit: float, reason: str, design: CamDesign
) -> Check:
    at = None if math.isnan(radius.at) else shaft_degrees(radius.at)
    tight = radius.value < limit - SAME_POINT / 1000
    size = "a half-width" if at is None else "a radius"
    hint = _MORE_ROOM if radius.value else "It is a corner: use a law whose velocity is continuous."
    message = f"The {part} has {size} of {radius.value:.3f} mm"
    message += "" if at is None else f" at {at:.1f}°"
    message += f", under {reason} of {limit:g} mm." if tight else "."
    gauge = Gauge("curvature", cam.name, radius.value, limit, "mm", at)
    check = gauge.least(broken if tight else "pass", message, hint)
    if "cutter" in reason and radius.value > design.stock + 0.001:
        fitting = design.readout.typed(radius.value - design.stock)
        return check.curing(Change.of_flag("cutter-radius", fitting), "would fit.")
    return check

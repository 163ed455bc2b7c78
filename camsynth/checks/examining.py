"""Every check that needs no fitted contour."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import lru_cache
from typing import TypeVar, cast

import numpy as np

from camsynth.checks import contours, follower, interference, linkage, motion, running, scatter
from camsynth.checks.examined import Contour, Examined
from camsynth.checks.survey import Survey
from camsynth.design.axes import MOST_AXES, Axis, MachineDesign
from camsynth.design.base import Design
from camsynth.design.cam import CamDesign
from camsynth.design.kinds import AUTO
from camsynth.dynamics.friction import GuideFriction
from camsynth.errors import InfeasibleError, led_by
from camsynth.kinematics.mechanism import Mechanism
from camsynth.mechanisms.shaping import shaped
from camsynth.user_text import quoted, read_bytes
from camsynth.verdicts import Check, of_input

T = TypeVar("T")
Enough = Callable[[Examined], object]

_NOT_ON_WINDOWS = re.compile(r'(?i)[<>:"|?*]|^(con|prn|aux|nul|(com|lpt)[1-9¹²³])(?= *(\.|$))')
# In mm. A smaller number is likelier to be inches.
_LEAST_LIKELY = {"base-radius": 8, "radius": 8, "length": 16, "crank": 30, "roller-radius": 1.01}


@np.errstate(all="ignore")  # A link out of reach gives NaN, which the checks report.
def examine(design: Design, enough: Enough = lambda _: False) -> Examined:
    """A search that has seen `enough` goes without the checks of room, loads and speed."""
    idle = ((key, why) for key, why in design.idle() if key in design.declared())
    notes = [f"--{key} has no effect: {why}." for key, why in idle if design.is_set(key)]
    if isinstance(design, MachineDesign):
        from camsynth.checks.machine import assembled

        axes = {axis.name: of_axis(axis, examine) for axis in design.axes}
        return assembled(design, axes, notes)
    notes += _inches_meant(design)
    figures = dict.fromkeys((*motion.PEAKS, "motion_error", "acceleration_error_pct"))
    try:
        design = design.solved()
        mechanism = design.metric.assemble()
        friction = None
        if (keys := design.cam_keys) and mechanism.cams:
            mechanism = shaped(mechanism, keys)
            friction = GuideFriction.of(keys, mechanism)
    except InfeasibleError as error:
        failed = Check(name=error.check, status="fail", message=str(error))
        checks = [failed, *of_input("warn", *error.warnings)]
        return Examined(design, checks, figures, [*notes, *error.notes])

    survey = Survey(mechanism)
    checks = [linkage.assembly(survey), *mechanism.checks, *_portable(design.name)]
    found = Examined(design, checks, figures, [*notes, *mechanism.notes], mechanism=mechanism)
    if survey.out_of_reach is not None:
        return found
    peaks = motion.figures(survey)
    found = found.adding([], {**peaks, **linkage.figures(survey), **mechanism.figures})
    surfaces = {cam.name: contours.Surface(survey, cam) for cam in mechanism.cams}
    if keys and surfaces:
        found = _with_cams(found, keys, survey, surfaces, enough)
        found = found if enough(found) else _fitted_together(found, keys, mechanism)
    found = found.adding([], *motion.drops(mechanism))
    if keys and not enough(found):
        found = running.at_speed(found, keys, survey, surfaces, friction)
    checks = linkage.transmission(survey) + motion.overshoot(survey)
    if not mechanism.is_idealised:
        checks.append(motion.continuity(survey))
    return found.adding(checks, {})


def of_axis(axis: Axis, work: Callable[[Design], T]) -> T:
    """A search or an editor changes one axis at a time, so the work on the others is kept."""
    with led_by(f"axis {axis.name}"), axis.design.readout.errors():
        inputs = tuple(hash(read_bytes(path)) for path in axis.design.input_files().values())
        return cast(T, _kept(work, axis.design, inputs))


@lru_cache(maxsize=4 * MOST_AXES)
def _kept(work: Callable[[Design], object], design: Design, _inputs: tuple[int, ...]) -> object:
    return work(design)


def _portable(name: str) -> list[Check]:
    """A shop's computer is likely to run Windows."""
    if not (found := _NOT_ON_WINDOWS.search(name)):
        return []
    message = f"Windows forbids {quoted(found[0])} in a file's name, so it could not hold these."
    return [Check(name="input", status="warn", message=message, hint="Choose another --name.")]


def _inches_meant(design: Design) -> list[str]:
    """Someone who wants files in inches may well have typed inches."""
    if (design.unit, design.table_unit) != ("mm", "in"):
        return []
    small = [
        f"--{key} is {design[key]:g} mm"
        for key, least in _LEAST_LIKELY.items()
        if key in design.declared() and design[key] != AUTO and design[key] < least
    ]
    text = getattr(design, "motion", "") or ""
    stroke = re.search(r"(?i)\brise\s+([0-3]?\.\d+|[1-3])\s+over", text)
    if stroke and "swing" not in getattr(design, "follower", ""):
        small.append(f"The rise is {stroke[1]} mm")
    cure = "--output-unit changes only the files; to type inches, give --unit in."
    return [f"{size}. {cure}" for size in small[:1]]


def _with_cams(
    found: Examined,
    design: CamDesign,
    survey: Survey,
    surfaces: Mapping[str, contours.Surface],
    enough: Enough,
) -> Examined:
    mechanism = survey.mechanism
    judges = contours.pressure_angle, contours.undercut, contours.curvature
    checks = [check for judge in judges for s in surfaces.values() if (check := judge(design, s))]
    if not enough(replace(found, checks=[*found.checks, *checks])):
        checks += interference.check_all(design.blank, surfaces)
    notes = mechanism.cams[0].body.notes([s.surveyed for s in surfaces.values()])
    is_sound = all(check.status != "fail" for check in [*found.checks, *checks])
    is_bounded = found.figures["peak_acceleration"] is not None
    peak = survey.most("rate", 2).value / mechanism.speed**2 if is_bounded else np.inf
    cut = {
        name: Contour(design, mechanism, one.cam, one.curve, one.figures(), peak, is_sound)
        for name, one in surfaces.items()
        if one.cam.is_cut
    }
    widths = [width for c in cut.values() if (width := c.figures.get("face_width_mm")) is not None]
    found = found.adding(checks, {"face_width_mm": max(widths)} if widths else {}, notes)
    return replace(found, contours=cut)


def _fitted_together(found: Examined, design: CamDesign, mechanism: Mechanism) -> Examined:
    cut = list(found.contours.values())
    if cut[0].cam.play:
        found = found.adding([], scatter.backlash(mechanism))
    if not cut[0].is_sound:
        return found
    if design.follower_width or design.pivot_diameter:
        checks = [check for one in cut for check in follower.clearances(one)]
        found = found.adding(checks, {}, follower.unchecked(cut[0]))
    if design.scatter and mechanism.drops:
        return found.adding([], {}, ["--scatter has no effect: it would move the drop itself."])
    return found.adding(*scatter.assess(cut)) if design.scatter else found

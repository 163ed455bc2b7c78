"""Checks of the linkage: that it stays together, and that it passes force well."""

import math

import numpy as np

from camsynth.checks.survey import Survey
from camsynth.findings import Check, shaft_degrees
from camsynth.geometry.extremes import Peak
from camsynth.kinematics.stage import Stage

ADVISED_TRANSMISSION = 30.0


def assembly(survey: Survey) -> Check:
    if not survey.mechanism.drive.stages:
        return Check(name="assembly", status="pass", message="The parts fit together.")
    stage, least = _worst(survey, "leeway")
    leeway, at = math.degrees(least.value), shaft_degrees(least.at)
    message = f"The {stage.name} stays {leeway:.1f}° clear of a dead point."
    if survey.out_of_reach is not None:
        stage, at = _unreachable(survey, survey.out_of_reach)
        message = f"The {stage.name} meets a dead point at {at:.1f}° and cannot reach beyond it."
    elif not leeway > 0:
        message = f"The {stage.name} is {-leeway:.1f}° past its dead point at {at:.1f}°."
    return Check(
        name="assembly",
        status="pass" if leeway > 0 and survey.out_of_reach is None else "fail",
        value=leeway if survey.out_of_reach is None else None,
        limit=0.0,
        unit="deg",
        at_deg=at,
        message=message,
        hint="Ask for less movement, or change the lengths of its links.",
    )


def transmission(survey: Survey) -> list[Check]:
    if not survey.mechanism.drive.stages:
        return []
    stage, least = _worst(survey, "transmission")
    angle, at = math.degrees(least.value), shaft_degrees(least.at)
    poor = angle < ADVISED_TRANSMISSION
    return [
        Check(
            name="transmission-angle",
            status="warn" if poor else "pass",
            value=angle,
            limit=ADVISED_TRANSMISSION,
            unit="deg",
            at_deg=at,
            message=f"The {stage.name}'s transmission angle falls to {angle:.1f}° at {at:.1f}°"
            + (f", under the {ADVISED_TRANSMISSION:g}° advised." if poor else "."),
            hint="Ask for less movement, or change the lengths of its links.",
        )
    ]


def figures(survey: Survey) -> dict[str, float | None]:
    """Each stage's least transmission angle, where there are several to tell apart."""
    stages = survey.mechanism.drive.stages
    if len(stages) < 2:
        return {}
    least = (survey.least("transmission", index).value for index in range(len(stages)))
    return {f"stage{n}_transmission_angle_deg": math.degrees(v) for n, v in enumerate(least, 1)}


def _worst(survey: Survey, what: str) -> tuple[Stage, Peak]:
    stages = enumerate(survey.mechanism.drive.stages)
    found = [(stage, survey.least(what, index)) for index, stage in stages]
    return min(found, key=lambda pair: np.nan_to_num(pair[1].value, nan=np.inf))


def _unreachable(survey: Survey, sample: int) -> tuple[Stage, float]:
    """The stage that first runs out of reach, and the input angle at which it does."""
    drive, samples = survey.mechanism.drive, survey.grid.samples
    reached, lost = samples[max(sample - 1, 0)], samples[sample]
    for _ in range(4):
        theta = np.linspace(reached, lost, 33)
        joints = np.isfinite([joint.value for joint in drive.pose(theta, 0).joints])
        first = int(joints.all(axis=0).argmin())
        reached, lost = theta[max(first - 1, 0)], theta[first]
    return drive.stages[int(np.diff(joints[:, first]).argmax())], shaft_degrees(lost)

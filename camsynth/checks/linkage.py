"""Checks of the linkage: that it stays together, and that it passes force well."""

import math

import numpy as np

from camsynth.checks.survey import Survey
from camsynth.geometry.extremes import Peak
from camsynth.kinematics.stage import Stage
from camsynth.verdicts import Check, Gauge, shaft_degrees

ADVISED_TRANSMISSION = 30.0
_OTHER_LINKS = "Ask for less movement, or change the lengths of its links."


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
    value = leeway if survey.out_of_reach is None else None
    gauge = Gauge("assembly", None, value, 0.0, "deg", at)
    return gauge.least("pass" if value and value > 0 else "fail", message, _OTHER_LINKS)


def transmission(survey: Survey) -> list[Check]:
    if not survey.mechanism.drive.stages:
        return []
    stage, least = _worst(survey, "transmission")
    angle, at = math.degrees(least.value), shaft_degrees(least.at)
    poor = angle < ADVISED_TRANSMISSION
    message = f"The {stage.name}'s transmission angle falls to {angle:.1f}° at {at:.1f}°"
    message += f", under the {ADVISED_TRANSMISSION:g}° advised." if poor else "."
    gauge = Gauge("transmission-angle", None, angle, ADVISED_TRANSMISSION, "deg", at)
    return [gauge.least("warn" if poor else "pass", message, _OTHER_LINKS)]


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

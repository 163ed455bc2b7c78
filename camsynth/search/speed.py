"""The greatest speed at which every check passes."""

import math
from functools import cache

from camsynth.checks.examined import Examined
from camsynth.checks.examining import examine
from camsynth.design.base import Design
from camsynth.errors import CamsynthError
from camsynth.geometry.extremes import least_whole
from camsynth.search.trials import Found, given_up, trial
from camsynth.verdicts import Check

_SLOWEST, _FASTEST = 1.0, 1e6  # rpm
_DIGITS = 4
_STEPS = 2**18  # between two speeds, which tells those digits
_STEP = 0.99  # of the way down through a train's resonances
_FEWEST_WAVES, _MOST_WAVES = 1.0, 200.0  # a turn; a stiffer train is as good as rigid
_RESONANCES = 12  # below the speed found, that are tried too
_OF_SPEED = ("lift-off", "contact-stress", "life")


def fastest(design: Design) -> Found:
    """Rigid checks only worsen with speed. A train's vibration comes and goes, so it is scanned."""
    rigid = design.changed({"natural-frequency": None, "polydyne": False})
    tuned = 60 * (design["natural-frequency"] or 0.0)
    slow = examine(rigid.changed({"rpm": _SLOWEST}))
    if faults := _faults(slow, warnings=()):
        crawl = _rounded(max(_SLOWEST, tuned / _MOST_WAVES))
        return given_up(examine(design.changed({"rpm": crawl})), [], "speed", faults)
    # A warning that is there at a crawl is no matter of speed.
    standing = {check.name for check in slow.checks if check.status == "warn"}
    counted = {check.name for check in slow.checks} | {*_OF_SPEED}

    @cache  # the last steps of a bisection round to the same speed
    def tried(rpm: float, of: Design) -> list[Check]:
        # The play has been judged at a crawl, and only a polydyne cam changes with speed.
        settled = {} if of["polydyne"] else {"scatter": None}
        return _faults(trial(of, {"rpm": rpm, **settled}), counted - standing)

    def faults_at(rpm: float, of: Design = design) -> list[Check]:
        return tried(_rounded(rpm), of)

    def last_pass(passing: float, failing: float, of: Design) -> float:
        def speed(step: int) -> float:
            return _rounded(passing * (failing / passing) ** (step / _STEPS))

        return speed(least_whole(lambda step: bool(faults_at(speed(step), of)), 0, _STEPS) - 1)

    if not design["polydyne"] and not faults_at(_FASTEST, rigid):
        raise CamsynthError(
            "rpm: no check limits this design's speed. Give its --mass or --inertia, and a spring, "
            "--max-contact-stress or a --life."
        )
    rpm = tuned / _FEWEST_WAVES if design["polydyne"] else last_pass(_SLOWEST, _FASTEST, rigid)
    failing = rpm * (1 + 10.0 ** (1 - _DIGITS))
    if tuned:
        examine(design.changed({"rpm": _rounded(rpm)}))  # a trial hides bad input
        top = rpm
        while faults := faults_at(rpm):
            failing, rpm = rpm, rpm * (_STEP if rpm > tuned / _MOST_WAVES else 0.5)
            if rpm < max(_SLOWEST, tuned / _MOST_WAVES / 50):
                return given_up(
                    examine(design.changed({"rpm": _rounded(failing)})), [], "speed", faults
                )
        rpm = last_pass(rpm, failing, design) if rpm < top else rpm
    rpm = _rounded(rpm)
    decides = faults_at(rpm * (1 + 2 * 10.0 ** (1 - _DIGITS))) or faults_at(failing)
    cause = f"{decides[0].name} decides it" if decides else "the train's own frequency bounds it"
    report = [f"The greatest speed is {rpm:g} rpm; {cause}."]
    if tuned and not design["polydyne"]:
        first = math.floor(tuned / rpm) + 1
        below = [tuned / order for order in range(first, first + _RESONANCES)]
        if rough := [f"{speed:.4g}" for speed in below if faults_at(speed)]:
            report.append(
                f"On the way up it does not pass at the resonances of {', '.join(rough)} rpm."
            )
    return Found(design.changed({"rpm": rpm}), report)


def _faults(result: Examined, warnings: set[str] | tuple[()]) -> list[Check]:
    faults = (check for check in result.checks if check.status != "pass")
    return [check for check in faults if check.status == "fail" or check.name in warnings]


def _rounded(rpm: float) -> float:
    """So that the saved number is the one that was checked."""
    return float(f"{rpm:.{_DIGITS}g}")

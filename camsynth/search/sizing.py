"""The smallest base radius that meets every limit, and the offset that balances the flanks."""

import math
from collections.abc import Callable
from functools import cache, partial

import numpy as np

from camsynth.checks.examined import Examined
from camsynth.checks.examining import examine
from camsynth.design.base import Design
from camsynth.design.kinds import AUTO
from camsynth.errors import CamsynthError
from camsynth.geometry.extremes import least_whole
from camsynth.search.trials import Found, Judge, given_up, shortfall, trial, worst_of
from camsynth.verdicts import Check

# In the design's unit. Sizes are whole multiples, so the saved number is the one that was checked.
_STEP = 1e-4
_LADDER = np.geomspace(0.1, 5000, 46)  # mm
_MOST_ROUNDS = 12
# A larger cam cannot cure these.
_NOT_OF_SIZE = (
    "continuity",
    "transmission-angle",
    "lift-off",
    "input",
    "overshoot",
    "binding",
    "timing",
)


def sized(design: Design) -> Found:
    sizes, balances = design["base-radius"] == AUTO, design["offset"] == AUTO
    radius, offset = design["base-radius"], 0.0 if balances else design["offset"]
    # Each choice moves the other, less and less.
    for _ in range(_MOST_ROUNDS):
        if sizes:
            radius = _least_radius(design.changed({"offset": offset}))
        if not balances:
            break
        better = _balanced_offset(design.changed({"base-radius": radius}))
        if not sizes:
            offset = better
        if abs(better - offset) < 2 * _STEP:
            break
        offset = better
    else:
        radius = _least_radius(design.changed({"offset": offset}))

    result = examine(design.changed({"base-radius": radius, "offset": offset}))
    balances = balances and not design["follower"].startswith("swing")
    report = [f"An offset of {offset:g} {design.unit} balances rise and fall."] * balances
    if sizes and (faults := _faults(result)):
        return given_up(result, [], "base radius", faults)
    if sizes:
        decides = _faults(trial(result.design, {"base-radius": radius - 10 * _STEP}))
        name = decides[0].name if decides else "the checks"
        report.append(f"The least base radius is {radius:.4f} {design.unit}; {name} decides it.")
        report += ["Its nose is sharp. Give --min-radius to round it."] * (name == "undercut")
        report += ["It allows for no shaft; give --bore."] * (not design["bore"])
    return Found(result.design, report)


def _faults(result: Examined) -> list[Check]:
    """What fails or warns, and could pass at another size. A sharp corner stays sharp."""
    cornered = any(one.figures.get("peak_acceleration") is None for one in result.leaves().values())
    return [
        check
        for check in result.checks
        if check.status != "pass"
        and check.name not in _NOT_OF_SIZE
        and not (cornered and check.status == "warn" and check.name in ("undercut", "curvature"))
    ]


def _until_a_fault(design: Design) -> Examined:
    return examine(design, enough=_faults)


def _least_radius(design: Design) -> float:
    """The least radius that passes, or else the one that comes nearest."""

    @cache
    def short(radius: float, judge: Judge = _until_a_fault) -> float:
        """A fault of the shape ends the trial, so later checks may yet add to this."""
        return shortfall(_faults(trial(design, {"base-radius": _rounded(radius)}, judge)))

    ladder = _LADDER * design.readout.per_mm
    if not short(failing := ladder[0]):
        examine(design.changed({"base-radius": failing}))  # a trial hides bad input
        raise CamsynthError(
            "base-radius: no limit keeps this cam from shrinking to nothing. Give --min-radius "
            "or --bore."
        )
    # A swinging arm passes only within a band of sizes, which a finer ladder may have to find.
    for _ in range(4):
        missed, whole = list[float](), set[int]()
        for radius in ladder:
            if not (by := short(radius)):
                return _bisected(short, ladder[len(missed) - 1] if missed else failing, radius)
            missed.append(by)
        while (nearest := int(np.argmin(missed))) not in whole:
            missed[nearest] = short(ladder[nearest], examine)
            whole.add(nearest)
        best, failing = ladder[nearest], ladder[max(nearest - 1, 0)]
        ladder = np.linspace(failing, ladder[min(nearest + 1, len(ladder) - 1)], 17)
    return _rounded(best)


def _bisected(short: Callable[[float], float], failing: float, passing: float) -> float:
    ends = round(failing / _STEP), round(passing / _STEP)
    return _rounded(least_whole(lambda steps: not short(steps * _STEP), *ends) * _STEP)


def _balanced_offset(design: Design) -> float:
    """The offset of least pressure angle; a flat face is centred on its contacts instead."""
    from scipy.optimize import minimize_scalar

    if design["follower"].startswith("swing"):
        return 0.0
    flat = design["follower"] == "flat"
    figure = "face_reach_mm" if flat else "max_pressure_angle_deg"

    def worst(offset: float) -> float:
        found = trial(design, {"offset": offset}, partial(examine, enough=lambda _: True))
        return min(worst_of(found, figure), 1e9)

    reach = worst(0.0) * design.readout.per_mm if flat else design["base-radius"]
    reach += design["roller-radius"] if design["follower"] == "roller" else 0.0
    limits, options = (-reach, reach), {"xatol": _STEP / 4}
    return _rounded(minimize_scalar(worst, bounds=limits, method="bounded", options=options).x)  # type: ignore[call-overload]


def _rounded(length: float) -> float:
    return round(float(length), -round(math.log10(_STEP))) + 0.0

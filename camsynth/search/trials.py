"""Trying a change to a design, and measuring how far the result is from passing."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace

from camsynth.checks import examine
from camsynth.design.base import Design
from camsynth.errors import CamsynthError
from camsynth.findings import Check
from camsynth.result import Result

_UNMEASURED = 10.0  # the shortfall of a fault that has no value


def trial(
    design: Design, values: Mapping[str, object], judge: Callable[[Design], Result] = examine
) -> Result:
    """The changed design's result. Values that do not go together count as a failure."""
    try:
        return judge(design.changed(values))
    except CamsynthError as error:
        return Result(design, [Check(name="input", status="fail", message=str(error))])


def shortfall(faults: Iterable[Check]) -> float:
    """Zero if there is no fault, and otherwise a measure that falls as limits come nearer."""
    return sum(1e-9 + excess(check) for check in faults)


def excess(check: Check) -> float:
    """How far a value is beyond its limit, as a share of the two; at most 1."""
    if check.value is None or check.limit is None or not math.isfinite(check.value):
        return _UNMEASURED
    assert check.margin is not None
    return max(-check.margin, 0.0) / (abs(check.value) + abs(check.limit) + 1)


def worst_of(result: Result, key: str) -> float:
    """The greatest of a figure over the contours."""
    values = [contour.figures.get(key) for contour in result._contours.values()]
    return max((value for value in values if isinstance(value, float)), default=math.inf)


def given_up(result: Result, searched: str, faults: Sequence[Check]) -> Result:
    """The nearest design. If it only warns it is made strict, so that it fails when saved too."""
    broken = " and ".join(dict.fromkeys(check.name for check in faults))
    line = f"No {searched} meets every limit. This is the nearest design; it breaks {broken}."
    design = result.design.changed({"strict": True}) if result.ok else result.design
    return replace(result, design=design, search_report=[*result.search_report, line])

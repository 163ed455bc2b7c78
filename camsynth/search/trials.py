"""Trying a change to a design, and measuring how far the result is from passing."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

from camsynth.checks.examined import Examined
from camsynth.checks.examining import examine
from camsynth.design.base import Design
from camsynth.errors import CamsynthError
from camsynth.verdicts import Check, of_input

Judge = Callable[[Design], Examined]

_UNMEASURED = 10.0  # the shortfall of a fault that has no value


class Found(NamedTuple):
    design: Design  # with no value left open
    report: list[str]  # of the search


def trial(design: Design, values: Mapping[str, object], judge: Judge = examine) -> Examined:
    """The changed design's result. Values that do not go together count as a failure."""
    try:
        return judge(design.changed(values))
    except CamsynthError as error:
        return Examined(design, of_input("fail", str(error)))


def shortfall(faults: Iterable[Check]) -> float:
    """Zero if there is no fault, and otherwise a measure that falls as limits come nearer."""
    return sum(1e-9 + excess(check) for check in faults)


def excess(check: Check) -> float:
    """How far a value is beyond its limit, as a share of the two; at most 1."""
    if check.value is None or check.limit is None or not math.isfinite(check.value):
        return _UNMEASURED
    return max(-(check.margin or 0.0), 0.0) / (abs(check.value) + abs(check.limit) + 1)


def worst_of(result: Examined, key: str) -> float:
    """The greatest of a figure over the contours."""
    values = [contour.figures.get(key) for contour in result.contours.values()]
    return max((value for value in values if isinstance(value, float)), default=math.inf)


def given_up(result: Examined, report: list[str], searched: str, faults: Sequence[Check]) -> Found:
    """The nearest design. If it only warns it is made strict, so that it fails when saved too."""
    broken = " and ".join(dict.fromkeys(check.name for check in faults))
    line = f"No {searched} meets every limit. This is the nearest design; it breaks {broken}."
    return Found(
        result.design.changed({"strict": result.design.strict or result.ok}), [*report, line]
    )

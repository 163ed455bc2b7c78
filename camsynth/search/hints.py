"""Hints that are tried before they are given."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from camsynth.checks.examined import Examined
from camsynth.design.base import Design
from camsynth.design.kinds import Number
from camsynth.design.parameters import Parameter
from camsynth.search.trials import excess, trial
from camsynth.verdicts import SEVERITY, Check, worst_of_each

_FIRST_STEP = 1.15
_LONGER_STEPS = (2, 4, 8, 14)  # powers of the first
_MODEST = 4
_SMOOTH_LAW = "cycloid"
_UNTRIED = ("search", "input", "accuracy", "overshoot")  # no dimension cures these


class _Change(NamedTuple):
    key: str
    value: object
    factor: float
    result: Examined


def advised(result: Examined) -> Examined:
    """The result with a hint for each fault that one changed value eases, breaking nothing."""
    faults = [check for check in worst_of_each(result.checks) if _needs_advice(check)]
    mechanism = result.mechanism
    # A given cam's dimensions are facts: another would give another motion.
    is_given = mechanism and mechanism.is_measured and mechanism.drive.given_at == "follower"
    if not faults or is_given:
        return result
    changes = list(_first_steps(result, faults))
    hints = {fault.name: hint for fault in faults if (hint := _hint(result, fault, changes))}
    checks = [
        replace(check, hint=hints.get(check.name, check.hint)) if _needs_advice(check) else check
        for check in result.checks
    ]
    return replace(result, checks=checks)


def _needs_advice(check: Check) -> bool:
    """A hint that starts with a flag has been worked out by its check."""
    return check.status != "pass" and check.name not in _UNTRIED and not check.hint.startswith("--")


def _levers(design: Design) -> list[str]:
    idle = {key for key, _ in design.idle()}
    return [key for key in design.levers if key not in idle and design[key]]


def _first_steps(result: Examined, faults: list[Check]) -> Iterator[_Change]:
    design = result.design
    if (
        result.figures.get("peak_jerk") is None
        and getattr(design, "law", _SMOOTH_LAW) != _SMOOTH_LAW
    ):
        yield _Change("law", _SMOOTH_LAW, 1.0, trial(design, {"law": _SMOOTH_LAW}))
    if any(fault.name != "continuity" for fault in faults):
        for key in _levers(design):
            yield from (_scaled(design, key, f) for f in (_FIRST_STEP, 1 / _FIRST_STEP))


def _scaled(design: Design, key: str, factor: float) -> _Change:
    value: Any = design[key]
    if isinstance(value, tuple):  # a joint, which is moved along the main shaft
        value = (value[0], float(f"{value[1] * factor:.3g}"), value[2])
    else:
        value = float(f"{value * factor:.3g}")
    return _Change(key, value, factor, trial(design, {key: value}))


def _hint(result: Examined, fault: Check, changes: list[_Change]) -> str | None:
    design = result.design

    def left(change: _Change) -> tuple[int, float]:
        """How much of the fault remains. A change that breaks something else is no help."""
        failed = {check.name for check in result.checks if check.status == "fail"}
        now = _same_check(change.result, fault)
        if now is None or any(
            c.status == "fail" and c.name not in failed for c in change.result.checks
        ):
            return len(SEVERITY), 0.0
        # Moving the limit toward a value that is no better eases nothing.
        limit_moved = now.value is not None and fault.value is not None and now.limit != fault.limit
        if (
            now.status != "pass"
            and limit_moved
            and (replace(now, limit=fault.limit).margin or 0) <= (fault.margin or 0)
        ):
            return max(_badness(now), _badness(fault))
        return _badness(now)

    # A fault with no measure, or at the end of its scale, may need a longer step to show a gain.
    starts = [min(changes, key=left)] if changes else []
    if starts and left(starts[0]) >= _badness(fault):
        starts = [change for change in changes if left(change) == _badness(fault)]
    best = None
    for change in starts:
        for power in _LONGER_STEPS if change.factor != 1 else ():
            if left(change)[0] == 0:
                break
            longer = _scaled(
                design, change.key, _FIRST_STEP ** (power if change.factor > 1 else -power)
            )
            if left(longer) > left(change):
                break
            # A change by several times over is worth naming only if it clears the fault.
            change = longer if power <= _MODEST or left(longer)[0] == 0 else change
        best = change if left(change) < (left(best) if best else _badness(fault)) else best
        if best and left(best)[0] == 0:
            break
    return None if best is None else _words(design, fault, best)


def _badness(check: Check) -> tuple[int, float]:
    return SEVERITY[check.status], round(excess(check), 4) if check.status != "pass" else 0.0


def _same_check(result: Examined, fault: Check) -> Check | None:
    return next((check for check in worst_of_each(result.checks) if check.name == fault.name), None)


def _is_dimension(declared: Parameter) -> bool:
    return declared.group == "Dimensions" and isinstance(declared.kind, Number)


def _words(design: Design, fault: Check, change: _Change) -> str:
    now = _same_check(change.result, fault) or fault
    flag = f"--{change.key} {design.known(change.key).kind.show(change.value)}"
    unit = "°" if now.unit == "deg" else f" {now.unit}"
    comparable = now.value is not None and now.unit == fault.unit and fault.name != "assembly"
    gives = f"{now.value:.4g}{unit}" if comparable and now.limit == fault.limit else ""
    if now.status == "pass":
        words = f"{flag} clears it" + (f" ({gives})." if gives else ".")
    else:
        words = f"{flag} eases it" + (f" to {gives}." if gives else ".")
    if change.key == "base-radius":
        return f"{words} --base-radius auto finds the least that passes."
    if now.status != "pass" and fault.name in ("pressure-angle", "contact-stress"):
        keys = [key for key in _levers(design) if _is_dimension(design.known(key))]
        ranges = (f"--vary {key}={design[key] * 0.6:.3g}:{design[key] * 1.4:.3g}" for key in keys)
        return f"{words} To search further, add {' '.join(ranges)} --minimize {fault.name}"
    return words

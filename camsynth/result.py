"""What a build found: the mechanism, its contours, the verdicts and the figures."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

from camsynth.design.base import FORMAT_VERSION, Design
from camsynth.findings import Check, Status, worst_status
from camsynth.geometry.curve import Curve
from camsynth.geometry.moves import Moves
from camsynth.geometry.outline import Outline
from camsynth.kinematics.cams import Cam
from camsynth.kinematics.mechanism import Mechanism

Figures = Mapping[str, float | str | None]


@dataclass(frozen=True)
class Pass:
    """One run of a cutter along a contour, leads included."""

    moves: Moves
    compensation: int = 0  # +1 or −1 if the controller offsets the cutter to the left or right


@dataclass(frozen=True)
class Contour:
    cam: Cam
    surface: Curve
    figures: Figures
    outline: Outline | None = None  # the surface as it is written, once it has been fitted
    passes: Sequence[Pass] = ()


@dataclass(frozen=True)
class Result:
    """A built design. `summary()` gives all of it as plain data."""

    design: Design
    checks: Sequence[Check]
    figures: Figures = field(default_factory=dict)
    notes: Sequence[str] = ()
    _: KW_ONLY
    # How a search came to the design. No file holds it, as the saved design must give the same.
    search_report: Sequence[str] = ()
    _mechanism: Mechanism | None = field(default=None, repr=False)  # None if it cannot assemble
    _contours: Mapping[str, Contour] = field(default_factory=dict, repr=False)
    _forced: bool = field(default=False, repr=False)

    @property
    def status(self) -> Status:
        return worst_status(check.status for check in self.checks)

    @property
    def ok(self) -> bool:
        """Whether the design may be cut: no check failed, and none warned if it is strict."""
        return self.status == "pass" or (self.status == "warn" and not self.design.strict)

    @property
    def unit(self) -> str:
        """Of the output's position and of `motion_error`: mm or deg."""
        return self._mechanism.drive.quantity.unit if self._mechanism else ""

    @property
    def _is_machined(self) -> bool:
        """Whether a run writes the files that a shop would cut from."""
        return (self.ok or self._forced) and self.figures.get("peak_velocity") is not None

    def summary(self) -> dict[str, Any]:
        """The content of NAME.json, but for its list of files."""
        return {
            "format_version": FORMAT_VERSION,
            "name": self.design.name,
            "mechanism": self.design.mechanism,
            "status": self.status,
            "design": self.design.plain(),
            "figures": tidy(self.figures),
            "contours": {name: tidy(contour.figures) for name, contour in self._contours.items()},
            "checks": [check_summary(check) for check in self.checks],
            "notes": list(self.notes),
        }


def bare_summary(
    name: str, mechanism: str | None, design: Mapping[str, object], check: Check
) -> dict[str, Any]:
    """The summary, in a list of them, of a design that could not be read."""
    head = {"format_version": FORMAT_VERSION, "name": name, "mechanism": mechanism}
    body = {"design": design, "figures": {}, "contours": {}, "checks": [check_summary(check)]}
    return {**head, "status": "fail", **body, "notes": [], "files": []}


def check_summary(check: Check) -> dict[str, Any]:
    keys = ("name", "contour", "status", "value", "limit", "unit", "at_deg")
    return tidy({key: getattr(check, key) for key in keys} | {"message": check.advice})


def tidy(figures: Figures) -> dict[str, Any]:
    """Numbers to ten digits, and None for what is unbounded or undefined."""
    return {
        key: (float(f"{round(value, 12):.10g}") + 0.0 if math.isfinite(value) else None)
        if isinstance(value, float)
        else value
        for key, value in figures.items()
    }

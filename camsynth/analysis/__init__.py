"""Getting a motion from its source: a text, a table, or a cam that already exists.

Measured sources need SciPy, so their modules load only when one is used.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np

from camsynth.design.sources import GivenCam, GivenMotion
from camsynth.errors import InfeasibleError
from camsynth.findings import Check
from camsynth.geometry.grid import STEP
from camsynth.geometry.jet import Array
from camsynth.kinematics.cams import Cam
from camsynth.kinematics.mechanism import Drive, Mechanism
from camsynth.kinematics.stage import Stage
from camsynth.motion.language import parse_motion
from camsynth.motion.piecewise import Motion
from camsynth.units import LENGTH, Quantity

DEFAULT_MOTION = "rise 20 over 120; dwell 60; fall 20 over 120; dwell 60"
_ELLIPSE_POINTS = 14_400


@dataclass(frozen=True)
class Remarks:
    """What reading and fitting some data had to say about it."""

    notes: Sequence[str] = ()
    checks: Sequence[Check] = ()
    figures: Mapping[str, float] = field(default_factory=dict)

    def __add__(self, other: "Remarks") -> "Remarks":
        notes, checks = [*self.notes, *other.notes], [*self.checks, *other.checks]
        return Remarks(notes, checks, {**self.figures, **other.figures})

    @contextmanager
    def kept(self) -> Iterator[None]:
        """A misread file is the likeliest cause of a jam, so the error takes these along."""
        try:
            yield
        except InfeasibleError as error:
            error.notes, error.warnings = self.notes, [check.message for check in self.checks]
            raise

    @classmethod
    def of(
        cls, notes: Sequence[str] = (), warnings: Sequence[str] = (), **figures: float
    ) -> "Remarks":
        checks = [Check(name="input", status="warn", message=text) for text in warnings]
        return cls(notes, checks, figures)

    @classmethod
    def of_residual(cls, residual: Array, unit: str = "mm") -> "Remarks":
        rms, most = float(np.sqrt(np.mean(residual**2))), float(np.abs(residual).max())
        return cls(figures={f"residual_rms_{unit}": rms, f"residual_max_{unit}": most})


@dataclass(frozen=True)
class Sourced:
    """A motion, and what its source adds to the mechanism that uses it."""

    motion: Motion
    given_at: Literal["output", "follower"] = "output"
    remarks: Remarks | None = None  # None unless it comes from data
    bridged: Sequence[tuple[float, float]] = ()  # input angles over which it dips into a hollow

    def kept(self) -> AbstractContextManager[None]:
        return (self.remarks or Remarks()).kept()

    def drive(self, quantity: Quantity, stages: Sequence[Stage] = ()) -> Drive:
        step = STEP / 8 if self.remarks else STEP  # data may hold finer detail than any law
        return Drive(self.motion, quantity, stages, self.given_at, step)

    @property
    def lowest(self) -> float:
        known = self.motion.known_lowest
        return self.drive(LENGTH).lift_range()[0] if known is None else known

    def from_lowest(self) -> "Sourced":
        """The motion, measured from its lowest position."""
        return replace(self, motion=self.motion.raised(-low)) if (low := self.lowest) else self

    def mechanism(self, **parts: Any) -> Mechanism:
        if (remarks := self.remarks) is None:
            return Mechanism(**parts)
        parts["figures"] = {**parts.get("figures", {}), **remarks.figures}
        parts |= {"checks": remarks.checks, "notes": remarks.notes, "bridged": self.bridged}
        return Mechanism(**parts, is_measured=True)


@dataclass(frozen=True, eq=False)
class GivenCurve:
    """A closed curve about the shaft's centre: dense points, free of noise, in either direction."""

    points: Array
    is_pitch: bool
    slack: float  # mm within which the points are meaningful; zero if they are exact
    remarks: Remarks
    measured: Array | None = None  # the points that it was smoothed from, if they were noisy
    noise: float = 0.0  # of each of those, in mm


def output_motion(design: GivenMotion, quantity: Quantity, gain: float = 0.0) -> Sourced:
    """The motion that a design's text or table asks of the output."""
    if design.lift_table is None:
        return Sourced(parse_motion(design.motion or "", design.law, quantity, gain))
    from camsynth.analysis.lift_table import tabled_motion

    return tabled_motion(design.lift_table, design.reading, design.cycle, quantity, gain)


def given_curve(design: GivenCam, parts: Sequence[str]) -> GivenCurve:
    """The curve that a design gives for one of a mechanism's `parts`."""
    curve = _read_curve(design)
    if len(parts) == 1 or design.part or design.ellipse:
        return curve
    note = f"The file is taken to hold '{parts[0]}'. If it holds '{parts[1]}', give --part."
    return replace(curve, remarks=curve.remarks + Remarks.of([note]))


def _read_curve(design: GivenCam) -> GivenCurve:
    if design.ellipse is not None:
        angle = np.arange(_ELLIPSE_POINTS) * (2 * np.pi / _ELLIPSE_POINTS)
        points = design.ellipse[0] * np.cos(angle) + 1j * design.ellipse[1] * np.sin(angle)
        return GivenCurve(points, True, 0.0, Remarks())
    from camsynth.analysis.contour import read_curve

    path = design.contour or design.pitch_curve
    assert path is not None
    return read_curve(path, design.reading, design.contour is None, design.tolerance)


def follower_motion(curve: GivenCurve, cam: Cam) -> Sourced:
    """The lift of a cam's follower when it rides a given curve instead."""
    from camsynth.analysis.following import follow

    with curve.remarks.kept():
        return follow(curve, cam)

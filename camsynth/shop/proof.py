"""Proof of the part: each contour as it is written, measured and then ridden."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from camsynth.checks.examined import Contour, Figures
from camsynth.geometry.deviation import Overlay
from camsynth.geometry.extremes import Peak
from camsynth.kinematics.riding import greatest_output_error
from camsynth.shop.outline import Outline, outline
from camsynth.verdicts import Check, Gauge, shaft_degrees


class Workpiece(NamedTuple):
    """A contour in the form, and rounded to the digits, of its file; and how true that is."""

    contour: Contour
    outline: Outline
    deviation: Peak  # mm
    motion_error: Peak  # in the output's unit

    @property
    def name(self) -> str:
        return self.contour.cam.name

    @property
    def figures(self) -> Figures:
        return {"segments": self.outline.segments, "deviation_mm": self.deviation.value}

    @property
    def accuracy(self) -> Check:
        deviation, at = self.deviation.value, shaft_degrees(self.deviation.at)
        tolerance = self.contour.design.tolerance
        true, rides = deviation <= tolerance, math.isfinite(self.motion_error.value)
        message = f"As written, the contour is within {deviation:.6f} mm of the exact surface."
        if not true:
            message = f"As written, the contour is {deviation:.6f} mm off at {at:.1f}°, over the "
            message += f"tolerance of {tolerance:g} mm."
        elif not rides:
            at = shaft_degrees(self.motion_error.at)
            message = f"On the contour as written, the follower jams at {at:.1f}°."
        hint = "Clear any other failure first; then try another --curve or --tolerance."
        gauge = Gauge("accuracy", self.name, deviation, tolerance, "mm", at)
        return gauge.most("pass" if true and rides else "fail", message, hint)


def fitted_and_proved(contour: Contour) -> Workpiece:
    design = contour.design
    return proved(
        contour, outline(contour.surface, design.curve, design.tolerance, design.file_unit_mm)
    )


def proved(contour: Contour, written: Outline) -> Workpiece:
    overlay, drive = Overlay(contour.surface, written.chain()), contour.mechanism.drive
    grid = drive.grid()
    arcs = np.abs(np.diff(overlay.place_of(grid.samples)))[grid.steps]
    grid = grid.respaced(1 + 6 * np.nan_to_num(arcs))
    error = greatest_output_error(drive, contour.cam, overlay, grid)
    return Workpiece(contour, written, overlay.deviation(), error)


def motion_error(pieces: Sequence[Workpiece]) -> Figures:
    return {"motion_error": max((piece.motion_error.value for piece in pieces), default=None)}

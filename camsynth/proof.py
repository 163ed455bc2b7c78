"""Proof of the part: each contour as it is written, measured and then ridden."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from camsynth.design.cam import CamDesign
from camsynth.findings import Check, shaft_degrees
from camsynth.geometry.chain import Chain
from camsynth.geometry.deviation import Overlay
from camsynth.geometry.extremes import Peak
from camsynth.geometry.outline import outline
from camsynth.kinematics.mechanism import Drive
from camsynth.kinematics.riding import greatest_output_error
from camsynth.result import Contour, Result


class Proof(NamedTuple):
    deviation: Peak  # mm
    motion_error: Peak  # in the output's unit


def fitted(result: Result) -> Result:
    """The result with each surface fitted in the form, and rounded to the digits, of its file."""
    design = result.design
    if not isinstance(design, CamDesign):
        return result
    form = design.curve, design.tolerance, design.file_unit_mm
    contours = {
        name: replace(contour, outline=outline(contour.surface, *form))
        for name, contour in result._contours.items()
    }
    return replace(result, _contours=contours)


def proved(result: Result) -> Result:
    """The result with each outline's deviation, its motion error, and the `accuracy` checks."""
    design, mechanism = result.design, result._mechanism
    if not isinstance(design, CamDesign) or mechanism is None or not result._contours:
        return result
    contours, checks, errors = {}, list(result.checks), []
    for name, contour in result._contours.items():
        assert contour.outline is not None
        proof = prove(mechanism.drive, contour, contour.outline.chain())
        measured = {"segments": contour.outline.segments, "deviation_mm": proof.deviation.value}
        contours[name] = replace(contour, figures={**contour.figures, **measured})
        checks.append(_accuracy(name, proof, design.tolerance))
        errors.append(proof.motion_error.value)
    figures = {**result.figures, "motion_error": max(errors)}
    return replace(result, checks=checks, figures=figures, _contours=contours)


def prove(drive: Drive, contour: Contour, written: Chain) -> Proof:
    overlay = Overlay(contour.surface, written)
    grid = drive.grid()
    arcs = np.abs(np.diff(overlay.place_of(grid.samples)))[grid.steps]
    grid = grid.respaced(1 + 6 * np.nan_to_num(arcs))
    return Proof(overlay.deviation(), greatest_output_error(drive, contour.cam, overlay, grid))


def _accuracy(name: str, proof: Proof, tolerance: float) -> Check:
    deviation, at = proof.deviation.value, shaft_degrees(proof.deviation.at)
    true, rides = deviation <= tolerance, math.isfinite(proof.motion_error.value)
    message = f"As written, the contour is within {deviation:.6f} mm of the exact surface."
    if not true:
        message = (
            f"As written, the contour is {deviation:.6f} mm off at {at:.1f}°, over the "
            f"tolerance of {tolerance:g} mm."
        )
    elif not rides:
        at = shaft_degrees(proof.motion_error.at)
        message = f"On the contour as written, the follower jams at {at:.1f}°."
    return Check(
        name="accuracy",
        contour=name,
        status="pass" if true and rides else "fail",
        value=deviation,
        limit=tolerance,
        limit_is_maximum=True,
        unit="mm",
        at_deg=at,
        message=message,
        hint="Clear any other failure first; then try another --curve or --tolerance.",
    )

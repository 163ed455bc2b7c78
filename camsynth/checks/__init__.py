"""Examining a design: every check that needs no fitted contour."""

import numpy as np

from camsynth.checks import contours, interference, linkage, loads, motion
from camsynth.checks.survey import Survey
from camsynth.checks.vibration import residual_vibration
from camsynth.design.base import Design
from camsynth.design.cam import CamDesign
from camsynth.errors import InfeasibleError
from camsynth.findings import Check
from camsynth.result import Contour, Result


@np.errstate(all="ignore")  # A link out of reach gives NaN, which the checks report.
def examine(design: Design) -> Result:
    notes = [f"--{key} has no effect: {why}." for key, why in design.idle() if design.is_set(key)]
    figures: dict[str, float | str | None] = dict.fromkeys((*motion.PEAKS, "motion_error"))
    try:
        design = design.solved()
        mechanism = design.assemble()
    except InfeasibleError as error:
        failed = Check(name=error.check, status="fail", message=str(error))
        doubts = [Check(name="input", status="warn", message=text) for text in error.warnings]
        return Result(design, [failed, *doubts], figures, [*notes, *error.notes])

    notes += mechanism.notes
    survey = Survey(mechanism)
    checks = [linkage.assembly(survey), *mechanism.checks]
    if survey.out_of_reach is not None:
        return Result(design, checks, figures, notes, _mechanism=mechanism)

    figures |= motion.figures(survey) | linkage.figures(survey) | dict(mechanism.figures)
    found: dict[str, Contour] = {}
    if isinstance(design, CamDesign):
        surfaces = {cam.name: contours.Surface(survey, cam) for cam in mechanism.cams}
        for judge in (contours.pressure_angle, contours.undercut, contours.curvature):
            checks += [check for s in surfaces.values() if (check := judge(design, s))]
        checks += interference.check_all(design, surfaces)
        notes += interference.pivot_notes(surfaces.values())
        notes += contours.unrolling_notes(design, surfaces.values())
        figures |= contours.overall_figures(list(surfaces.values()))
        if design.is_loaded and surfaces:
            load_checks, load_figures = loads.assess(design, survey, surfaces)
            checks += load_checks
            figures |= load_figures
        if design.natural_frequency:
            figures |= residual_vibration(survey, design.natural_frequency, design.damping)
        found = {name: s.contour() for name, s in surfaces.items() if s.cam.is_cut}
    checks += linkage.transmission(survey) + motion.overshoot(survey)
    checks += [] if mechanism.is_idealised else [motion.continuity(survey)]
    return Result(design, checks, figures, notes, _mechanism=mechanism, _contours=found)

"""The one way through: design → search → checks → fit → proof → hints."""

from dataclasses import replace
from importlib.util import find_spec

import numpy as np

from camsynth.design.base import Design
from camsynth.errors import CamsynthError
from camsynth.proof import fitted, proved
from camsynth.result import Figures, Result
from camsynth.search import Progress, resolve
from camsynth.search.hints import advised


@np.errstate(all="ignore")
def build(design: Design, *, force: bool = False, progress: Progress | None = None) -> Result:
    """Checks a design, fits its contours and proves them as they will be written.

    A design that fails is still a result. Its contours are fitted, and `save` writes its
    machining files, only with `force`. A search reports its share done to `progress`.
    """
    if "step" in design.format and find_spec("OCP") is None:
        raise CamsynthError(
            "format: step needs the extra 'step'. In camsynth's folder, run "
            'pip install ".[step]", or from anywhere, pip install cadquery-ocp-novtk'
        )
    result = resolve(design, progress)
    if result.ok or force:
        result = proved(fitted(result))
        if "gcode" in design.format:
            from camsynth.machining import planned

            result = planned(result)
    return replace(_with_laws(advised(result)), _forced=force)


def _with_laws(result: Result) -> Result:
    """Says which standard laws fit a measured motion."""
    mechanism = result._mechanism
    if mechanism is None or not mechanism.is_measured or not result._contours:
        return result
    from camsynth.analysis.laws import identify

    if (found := identify(mechanism.drive, mechanism.bridged)) is None:
        return replace(result, notes=[*result.notes, "No list of standard laws fits this motion."])
    figures: Figures = {"fitted_motion": found.text, "fitted_motion_residual": found.residual}
    return replace(result, figures={**result.figures, **figures})

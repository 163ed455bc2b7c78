"""STEP solids, through OpenCASCADE: one for each contour, and a groove cam in one piece."""

import re
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from OCP.BRepCheck import BRepCheck_Analyzer
from OCP.IFSelect import IFSelect_ReturnStatus
from OCP.Interface import Interface_Static
from OCP.Message import Message, Message_Gravity
from OCP.STEPControl import STEPControl_StepModelType, STEPControl_Writer

from camsynth.errors import CamsynthError
from camsynth.geometry.fitting import fit_arcs
from camsynth.geometry.solids import Solid, chain_wire, spline_wire
from camsynth.kinematics.body import Carving
from camsynth.result import Build
from camsynth.shop.outline import ControlPoints
from camsynth.shop.proof import Workpiece

_UNITS = {"mm": "MM", "in": "INCH"}


def files(build: Build) -> Iterator[tuple[str, bytes]]:
    design, checks = build.examined.design, build.examined.checks
    if any(c.status == "fail" and c.name in ("undercut", "interference") for c in checks):
        raise CamsynthError("A contour that crosses itself bounds no solid.")
    for printer in Message.DefaultMessenger_s().Printers():  # It would print into --json.
        printer.SetTraceLevel(Message_Gravity.Message_Fail)
    for part, solid in _solids(build.workpieces).items():
        if not BRepCheck_Analyzer(solid).IsValid():
            raise CamsynthError(
                f"format: the STEP solid of the {part or 'cam'} came out invalid. "
                "Try another --tolerance, or leave out step."
            )
        name = f"{design.name}-{part}.step" if part else f"{design.name}.step"
        yield name, _content(solid, part or design.mechanism, design["output-unit"])


def _solids(pieces: Sequence[Workpiece]) -> dict[str, Solid]:
    first, by_name = pieces[0].contour, {piece.name: piece for piece in pieces}

    def wire(name: str) -> Any:
        """The outline that was proved; but thousands of facets would make a poor solid."""
        contour, outline, _, _ = by_name[name]
        if isinstance(outline, ControlPoints):
            return spline_wire(outline.spline, outline.unit)
        if contour.design.curve == "points":
            return chain_wire(fit_arcs(contour.surface, contour.design.tolerance))
        return chain_wire(outline.chain())

    surfaces = [(piece.contour.cam, piece.contour.surface) for piece in pieces]
    carving = Carving(first.mechanism, surfaces, wire, first.design.blank, first.design.tolerance)
    return first.cam.body.solids(carving)


def _content(solid: Solid, label: str, unit: str) -> bytes:
    writer = STEPControl_Writer()
    Interface_Static.SetCVal_s("write.step.unit", _UNITS[unit])
    writer.Model(True)  # a new model takes up the unit
    writer.Transfer(solid, STEPControl_StepModelType.STEPControl_AsIs)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "part.step")
        if writer.Write(str(path)) != IFSelect_ReturnStatus.IFSelect_RetDone:
            raise CamsynthError(f"cannot write a STEP file in {folder}.")
        text = path.read_text("ascii")
    # The time and a running count of transfers would make each run's bytes differ.
    text = re.sub(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d", "2000-01-01T00:00:00", text, count=1)
    return re.sub(r"\s*'Open CASCADE STEP translator [^']*'", f"'{label}'", text).encode()

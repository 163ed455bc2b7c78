"""STEP solids, through OpenCASCADE: one for each contour, and a groove cam in one piece."""

import re
import tempfile
from collections.abc import Iterator
from pathlib import Path

from OCP.BRepCheck import BRepCheck_Analyzer
from OCP.IFSelect import IFSelect_ReturnStatus
from OCP.Interface import Interface_Static
from OCP.Message import Message, Message_Gravity
from OCP.STEPControl import STEPControl_StepModelType, STEPControl_Writer

from camsynth.errors import CamsynthError
from camsynth.result import Result
from camsynth.writers.occ import Solid
from camsynth.writers.solids import solids

_UNITS = {"mm": "MM", "in": "INCH"}


def files(result: Result) -> Iterator[tuple[str, bytes]]:
    design = result.design
    if any(c.status == "fail" and c.name in ("undercut", "interference") for c in result.checks):
        raise CamsynthError("A contour that crosses itself bounds no solid.")
    for printer in Message.DefaultMessenger_s().Printers():  # It would print into --json.
        printer.SetTraceLevel(Message_Gravity.Message_Fail)
    for part, solid in solids(result).items():
        if not BRepCheck_Analyzer(solid).IsValid():
            raise CamsynthError(
                f"format: the STEP solid of the {part or 'cam'} came out invalid. "
                "Try another --tolerance, or leave out step."
            )
        name = f"{design.name}-{part}.step" if part else f"{design.name}.step"
        yield name, _content(solid, part or design.mechanism, design["output-unit"])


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

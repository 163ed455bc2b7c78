"""Solids to and from STEP, through OpenCASCADE."""

import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from OCP.BRep import BRep_Tool
from OCP.BRepAdaptor import BRepAdaptor_Curve
from OCP.BRepGProp import BRepGProp
from OCP.BRepLib import BRepLib
from OCP.GCPnts import GCPnts_TangentialDeflection
from OCP.GeomAbs import GeomAbs_Shape
from OCP.GProp import GProp_GProps
from OCP.IFSelect import IFSelect_ReturnStatus
from OCP.Interface import Interface_Static
from OCP.Message import Message, Message_Gravity
from OCP.STEPControl import STEPControl_Reader, STEPControl_StepModelType, STEPControl_Writer
from OCP.TopAbs import TopAbs_ShapeEnum
from OCP.TopoDS import TopoDS

from camsynth.errors import CamsynthError
from camsynth.geometry.jet import Array
from camsynth.geometry.solids import Solid, parts

_UNITS = {"mm": "MM", "in": "INCH"}
_DONE = IFSelect_ReturnStatus.IFSelect_RetDone
_SHARP = 0.05  # rad between two faces
_TURN = 0.1  # rad between two sides


@contextmanager
def _scratch_file() -> Iterator[Path]:
    for printer in Message.DefaultMessenger_s().Printers():  # It would print into --json.
        printer.SetTraceLevel(Message_Gravity.Message_Fail)
    with tempfile.TemporaryDirectory() as folder:
        yield Path(folder, "part.step")


def step_text(solid: Solid, label: str, unit: str) -> bytes:
    with _scratch_file() as path:
        writer = STEPControl_Writer()
        Interface_Static.SetCVal_s("write.step.unit", _UNITS[unit])
        writer.Model(True)  # a new model takes up the unit
        writer.Transfer(solid, STEPControl_StepModelType.STEPControl_AsIs)
        if writer.Write(str(path)) != _DONE:
            raise CamsynthError(f"cannot write a STEP file in {path.parent}.")
        text = path.read_text("ascii")
    # The time and a running count of transfers would make each run's bytes differ.
    text = re.sub(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d", "2000-01-01T00:00:00", text, count=1)
    return re.sub(r"\s*'Open CASCADE STEP translator [^']*'", f"'{label}'", text).encode()


def sharp_edges(content: bytes, sag: float) -> tuple[Array, float]:
    """A file's sharp edges as straight sides, by side, end and coordinate in mm; and its volume."""
    with _scratch_file() as path:
        path.write_bytes(content)
        reader = STEPControl_Reader()
        is_whole = content.rstrip().endswith(b"END-ISO-10303-21;")
        if not is_whole or reader.ReadFile(str(path)) != _DONE:
            raise ValueError("no whole STEP file")
        reader.TransferRoots()
    solid, properties, lines = reader.OneShape(), GProp_GProps(), []
    BRepLib.EncodeRegularity_s(solid, _SHARP)
    for edge in map(TopoDS.Edge, parts(solid, TopAbs_ShapeEnum.TopAbs_EDGE)):
        if BRep_Tool.MaxContinuity_s(edge) == GeomAbs_Shape.GeomAbs_C0:
            # By its turning too: the middle of an S lies on its chord.
            along = GCPnts_TangentialDeflection(BRepAdaptor_Curve(edge), _TURN, sag)
            lines.append(np.array([along.Value(n + 1).Coord() for n in range(along.NbPoints())]))
    sides = np.vstack([np.stack([line[:-1], line[1:]], axis=1) for line in lines])
    BRepGProp.VolumeProperties_s(solid, properties)
    return sides, float(properties.Mass())

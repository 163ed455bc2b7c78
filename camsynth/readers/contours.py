"""The closed curve in a file, whatever its format."""

from pathlib import Path

import numpy as np

from camsynth.design.reading import Reading
from camsynth.errors import CamsynthError
from camsynth.readers.drawings.outlines import drawn_shape
from camsynth.readers.formats import format_of
from camsynth.readers.shape import Shape
from camsynth.readers.tables.points import listed_shape
from camsynth.user_text import read_bytes


@np.errstate(all="ignore")
def read_shape(path: Path, reading: Reading, is_pitch: bool = False) -> Shape:
    content = read_bytes(path)
    kind = format_of(path, content)
    if kind in ("text", "workbook"):
        return listed_shape(path, content, reading, is_pitch)
    if reading.sheet is not None:
        raise CamsynthError(f"{path}: this is no workbook. To choose a cam, give --outline.")
    if kind == "dxf":
        from camsynth.readers.drawings.dxf import read_dxf

        return drawn_shape(path, read_dxf(path, content), reading)
    from camsynth.readers.drawings.svg import read_svg

    return drawn_shape(path, read_svg(path, content), reading)

"""Reading tables and drawings as people save them."""

from pathlib import Path

from camsynth.design.reading import Reading
from camsynth.readers.shape import Shape
from camsynth.text import read_bytes

__all__ = ["Shape", "read_shape"]


def read_shape(path: Path, reading: Reading, is_pitch: bool = False) -> Shape:
    """The closed curve in a DXF or a point list."""
    content = read_bytes(path)
    head = content[:400].replace(b"\0", b"")
    if path.suffix.lower() == ".dxf" or b"SECTION" in head.split() or b"Binary DXF" in head:
        from camsynth.readers.outlines import drawn_shape

        return drawn_shape(path, content, reading)
    from camsynth.readers.points import listed_shape

    return listed_shape(path, reading, is_pitch)

"""What kind of file a user has brought, by its content and then by its name."""

import re
from pathlib import Path
from typing import Literal

from camsynth.errors import CamsynthError

Format = Literal["dxf", "svg", "workbook", "text"]

_HEAD = 20_000  # bytes; an SVG may start with a long comment
_FROM_CAD = "Export the cam's face as DXF or SVG."
_FROM_DATA = "Export the numbers as CSV."
# Name, advice, the mark near a file's start, and suffixes. Several hold rows of numbers.
_FOREIGN = (
    ("a STEP model", _FROM_CAD, rb"\AISO-10303", "step stp"),
    ("an IGES model", _FROM_CAD, rb"\A.{0,72}S[ 0]{6}1\r?$", "iges igs"),
    ("an STL mesh", _FROM_CAD, rb"\Asolid\b.*\s+facet\b", "stl"),
    ("a mesh", _FROM_CAD, rb"\A(ply|OFF)\s*$|^(v( +\S+){3}\s+){3}", "obj ply off 3mf amf"),
    ("a DWG drawing", "Save it as DXF.", rb"\AAC10\d\d", "dwg"),
    ("a PDF", "Export the drawing as DXF or SVG, or the table as CSV.", rb"\A%PDF-", "pdf"),
    ("a PostScript drawing", "Export it as SVG or DXF.", rb"\A%!PS", "eps ps ai"),
    ("a MATLAB file", "Export the numbers as CSV, with writematrix.", rb"\AMATLAB \d", "mat"),
    ("a binary data file", _FROM_DATA, rb"\A(\x93NUMPY|\x89HDF|PAR1)", "npy npz numbers"),
    (
        "a picture",
        "It holds no dimensions; give a DXF, an SVG or a table.",
        rb"\A(\x89PNG|\xff\xd8\xff|GIF8)",
        "png jpg jpeg gif bmp tif tiff webp",
    ),
    (
        "a G-code program",
        "Export the contour itself as DXF, or its points as CSV.",
        rb"^(N\d+ *)?G0?[0-3] *[XY][-+.\d]",
        "nc ngc gcode",
    ),
    (
        "a CAD program's own model",
        _FROM_CAD,
        rb"\A\*\*ABCDEFGHIJKLMNOPQRSTUVWXYZ",
        "sldprt slddrw ipt idw f3d fcstd scad catpart 3dm skp x_t x_b cdr lbrn lbrn2",
    ),
    ("a compressed file", "Unpack it first.", rb"\A(\x1f\x8b|7z\xbc|Rar!)", "zip svgz gz"),
    ("a text document", _FROM_DATA, rb"\A\{\\rtf", "doc docx odt"),
    ("a web page or XML", _FROM_DATA, rb"(?i)\A<(\?xml|!doctype|html|table)", ""),
)


def format_of(path: Path, content: bytes) -> Format:
    """The format, if it is one that is read. Any other is refused by its name."""
    head = content[:_HEAD].replace(b"\0", b"")  # as UTF-16 would be in ASCII
    head = re.sub(rb"\A(\xef\xbb\xbf|\xff\xfe|\xfe\xff)*\s*", b"", head)
    suffix = path.suffix.lower().lstrip(".")
    if re.search(rb"\AAutoCAD Binary DXF|^\s{0,9}0\s+SECTION\s", head.replace(b"\r", b"\n"), re.M):
        return "dxf"
    if head.startswith(b"<") and re.search(rb"<(\w+:)?svg\b", head) and b"<html" not in head:
        return "svg"
    if len(content) == 84 + 50 * int.from_bytes(content[80:84], "little"):
        suffix = "stl"  # the binary form has no mark but its count of triangles
    marked = (row for row in _FOREIGN if re.search(row[2], head, re.M))
    named = (row for row in _FOREIGN if suffix in row[3].split())
    if found := next(marked, None) or next(named, None):
        raise CamsynthError(f"{path}: this is {found[0]}, which camsynth does not read. {found[1]}")
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return "workbook"
    return "dxf" if suffix == "dxf" else "svg" if suffix == "svg" else "text"

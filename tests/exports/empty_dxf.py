"""Writes camsynth/exports/empty.dxf: ezdxf's empty R2000 drawing, with @marks@ where ours differ.

python tests/exports/empty_dxf.py
"""

import io
import re
from pathlib import Path

import ezdxf
from ezdxf.document import Drawing

_FIELDS = ("left", "bottom", "right", "top", "x", "y", "height")
_MARKS = {
    r"\n70[0-6](\.0)?\n": lambda found: f"\n@{_FIELDS[int(found[0][3])]}@\n",
    r"\nF0([0-4])\n": lambda found: f"\n@last{found[1]}@\n",
    r"(\$INSUNITS\n 70\n)\d+": r"\1@unit@",
    r"(\$MEASUREMENT\n 70\n)\d+": r"\1@metric@",
    r"(?s)(  2\nLAYER\n.*? 70\n)2(\n.*?)(  0\nENDTAB)": r"\1@layer_count@\2@layers@\3",
    r"  2\nENTITIES\n": r"\g<0>@entities@",
}


def template():
    ezdxf.options.write_fixed_meta_data_for_testing = True
    drawing = Drawing.new("AC1015")
    drawing.entitydb.handles.reset("F00")  # for the objects that are made last
    drawing.modelspace().reset_extents((700, 701, 0), (702, 703, 0))
    drawing.set_modelspace_vport(706, (704, 705))
    drawing.write(stream := io.StringIO())
    text = stream.getvalue()
    for pattern, mark in _MARKS.items():
        text = re.sub(pattern, mark, text, count=int("LAYER" in pattern))
    return text


if __name__ == "__main__":
    target = Path(__file__).parents[2] / "camsynth" / "exports" / "empty.dxf"
    target.write_text(template(), newline="\n")

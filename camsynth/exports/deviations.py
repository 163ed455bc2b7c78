"""The files of an inspection."""

from pathlib import Path
from typing import Any

import numpy as np

from camsynth.checks.examined import summary, tidy
from camsynth.design.base import PICTURE_FORMATS
from camsynth.exports.contents import json_text
from camsynth.exports.decimals import table
from camsynth.exports.saving import write
from camsynth.shop.inspection import Inspection


def save_inspection(found: Inspection, measured: Path, folder: Path) -> dict[str, Any]:
    """Writes the files and returns the summary."""
    design, settings = found.design, found.settings
    name = settings.name or design.name
    stem, files = f"{name}-inspection", {}
    if "csv" in settings.format:
        columns = {
            "input_deg": np.degrees(found.theta),
            "x_mm": found.points.real,
            "y_mm": found.points.imag,
            "deviation_mm": found.deviation,
            f"motion_error_{found.unit}": found.motion_error,
        }
        files[f"{stem}.csv"] = table(columns)
    if wanted := [form for form in settings.format if form in PICTURE_FORMATS]:
        from camsynth.exports.pictures import figure_files
        from camsynth.reports.studies import inspection_figure

        files.update(figure_files(inspection_figure(name, found), stem, wanted))
    head = summary(name, design.mechanism, design.plain(), found.checks)
    del head["contours"]
    written = {key: head[key] for key in ("format_version", "name", "mechanism")}
    written |= {"contour": found.contour.cam.name, **head, "figures": tidy(found.figures)}
    written |= {"notes": list(found.notes), "files": [*files, f"{stem}.json"]}
    files[f"{stem}.json"] = json_text(written).encode()
    write(design, files, folder, inputs=[measured.resolve()])
    return written

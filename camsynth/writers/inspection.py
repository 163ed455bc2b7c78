"""The files of an inspection."""

from pathlib import Path
from typing import Any

import numpy as np

from camsynth.design.base import FORMAT_VERSION, PICTURE_FORMATS
from camsynth.findings import worst_status
from camsynth.inspection import Inspection
from camsynth.result import check_summary, tidy
from camsynth.writers import json_text, write
from camsynth.writers.decimals import table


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
        from camsynth.pictures.studies import inspection_figure
        from camsynth.writers.sheets import figure_files

        files.update(figure_files(inspection_figure(name, found), stem, wanted))
    summary = {
        "format_version": FORMAT_VERSION,
        "name": name,
        "mechanism": design.mechanism,
        "contour": found.contour.cam.name,
        "status": worst_status(check.status for check in found.checks),
        "design": design.plain(),
        "figures": tidy(found.figures),
        "checks": [check_summary(check) for check in found.checks],
        "notes": list(found.notes),
        "files": [*files, f"{stem}.json"],
    }
    files[f"{stem}.json"] = json_text(summary).encode()
    write(design, files, folder, inputs=[measured.resolve()])
    return summary

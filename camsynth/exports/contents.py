"""The files of a run. Each format is a module whose `files(build)` yields names and bytes."""

import json
from collections.abc import Callable, Iterable, Mapping
from importlib import import_module
from typing import Any

import numpy as np

from camsynth.design.base import MOTION_FORMATS, PICTURE_FORMATS
from camsynth.design.files import design_text
from camsynth.errors import CamsynthError
from camsynth.result import Build
from camsynth.user_text import read_bytes

Writer = Callable[[Build], Iterable[tuple[str, bytes]]]

_MODULES = {"csv": "tables", "txt": "xyz", **dict.fromkeys(PICTURE_FORMATS, "pictures")}


@np.errstate(all="ignore")
def contents(
    build: Build, stand_ins: Mapping[str, Writer] = {}
) -> tuple[dict[str, bytes], dict[str, Any]]:
    """Every file of a run by name, and the summary that lists them."""
    design, summary, files = build.examined.design, build.summary(), dict[str, bytes]()
    for one in build.family():
        files |= _formats(one, summary["notes"], stand_ins)
    unmade = [form for form in design.format if form not in _formats_of(build)]
    if build.is_machined and design.is_set("format") and unmade and not build.pieces():
        summary["notes"].append(f"There is no cam, and so no {' or '.join(unmade)} file.")
    for key, source in design.input_files().items():
        files[design.copy_name(key)] = read_bytes(source)
    files[f"{design.name}.toml"] = design_text(design).encode()
    summary["files"] = [*files, f"{design.name}.json"]
    files[f"{design.name}.json"] = json_text(summary).encode()
    return files, summary


def _formats_of(build: Build) -> list[str]:
    has_parts = build.is_machined and build.workpieces
    camless = (*MOTION_FORMATS, *["servo"] * build.is_machined)
    return [form for form in build.examined.design.format if has_parts or form in camless]


def _formats(build: Build, notes: list[str], stand_ins: Mapping[str, Writer]) -> dict[str, bytes]:
    files: dict[str, bytes] = {}
    for module in dict.fromkeys(_MODULES.get(form, form) for form in _formats_of(build)):
        writer = stand_ins.get(module) or import_module(f"{__package__}.{module}").files
        try:
            files.update(writer(build))
        except CamsynthError as error:
            if build.ok:
                raise
            notes.append(f"No {module} file was written. {error}")  # the checks say why
    return files


def json_text(data: object) -> str:
    return json.dumps(data, indent=2, allow_nan=False) + "\n"

"""The files of a run. Each format is a module whose `files(result)` yields names and bytes."""

import json
import os
from collections.abc import Collection, Mapping
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from camsynth.design.base import (
    FORMATS,
    MOTION_FORMATS,
    PICTURE_FORMATS,
    RUN_KEYS,
    Design,
)
from camsynth.design.files import design_text, was_saved
from camsynth.errors import CamsynthError
from camsynth.mechanisms import load
from camsynth.result import Result
from camsynth.search import resolve
from camsynth.text import read_bytes
from camsynth.writers.atomic import write_all

_PARTS = ("-cam", "-counter-cam", "-inner", "-outer", "-lower", "-upper", "-layout", "-motion")
_MACHINING_SUFFIXES = ("dxf", "csv", "nc", "step", "xyz")
_MODULES = {"csv": "tables", "svg": "sheets", "png": "sheets", "html": "report"}


def save(result: Result, folder: str | os.PathLike[str] | None = None) -> list[Path]:
    """Writes a result's files, all or none, and returns their paths.

    A design that is not `ok` gets no machining file unless it was built with `force`.
    """
    target = Path(folder or result.design._folder)
    files = contents(result)[0]
    write(result.design, files, target)
    return [target / name for name in files]


def write(
    design: Design,
    files: Mapping[str, bytes],
    folder: Path,
    designs: Collection[Path] = (),
    inputs: Collection[Path] = (),
) -> None:
    """Writes a run's files, but never over a design file or a data file that was read.

    A batch passes the resolved paths of its other `designs` and `inputs`.
    """
    own, written = design.input_files(), dict(files)
    for name in files:
        if not os.path.lexists(path := folder / name):
            continue
        if _same_file(path, design._source) or path.resolve() in designs:
            _refuse_belied(design, path)
            del written[name]
        elif name == f"{design.name}.toml" and path.is_file() and not was_saved(path):
            raise CamsynthError(
                f"{path}: the run would write over a design that camsynth did not save. "
                "Choose another --name or --out."
            )
        elif path.resolve() in inputs or any(_same_file(path, file) for file in own.values()):
            content = written.pop(name)  # a design's own copy of its input is already there
            if read_bytes(path) != content:
                raise CamsynthError(
                    f"{path}: the run would write over this input. Choose another --name or --out."
                )
    write_all(folder, written)


def _refuse_belied(design: Design, path: Path) -> None:
    """A design file that is kept must still be the design of the files beside it."""
    if _same_file(path, design._source):
        kept, run_keys = resolve(load(path)).design, dict.fromkeys(RUN_KEYS)
        if kept.plain() | run_keys != design.plain() | run_keys:
            raise CamsynthError(
                f"{path}: the changed design would have to be saved over this file. Edit the file, "
                "or choose another --name or --out."
            )


def leftovers(design: Design, files: Collection[str], folder: Path) -> list[str]:
    """Machining files that bear a design's name, but are not among those that it has now."""
    names = [f"{design.name}{part}.{suffix}" for part in _PARTS for suffix in _MACHINING_SUFFIXES]
    names = [name for name in [*names, f"{design.name}.step"] if name not in files]
    # A batch asks this of every design, and paths as text are several times quicker.
    there = [name for name in names if os.access(f"{folder}{os.sep}{name}", os.F_OK)]
    if there and (folder / f"{design.name}-counter.json").exists():  # another design's `cam`
        there = [name for name in there if not name.startswith(f"{design.name}-counter-")]
    inputs = design.input_files().values()
    return [name for name in there if not any(_same_file(folder / name, path) for path in inputs)]


@np.errstate(all="ignore")
def contents(result: Result) -> tuple[dict[str, bytes], dict[str, Any]]:
    """Every file of a run by name, and the summary that lists them."""
    design, files = result.design, dict[str, bytes]()
    allowed: Collection[str] = FORMATS if result._contours else MOTION_FORMATS
    allowed = allowed if result._is_machined else PICTURE_FORMATS
    wanted, notes = [form for form in design.format if form in allowed], list(result.notes)
    if (
        result._is_machined
        and design.is_set("format")
        and (unmade := [f for f in design.format if f not in allowed])
    ):
        notes.append(f"There is no cam, and so no {' or '.join(unmade)} file.")
    for module in dict.fromkeys(_MODULES.get(form, form) for form in wanted):
        try:
            files.update(list(import_module(f"{__name__}.{module}").files(result)))
        except CamsynthError as error:
            if result.ok:
                raise
            notes.append(f"No {module} file was written. {error}")  # the failed checks say why
    mechanism = result._mechanism
    if mechanism and mechanism.is_measured and "csv" in design.format and not result._is_machined:
        from camsynth.writers.tables import failed_motion

        files.update(failed_motion(result))
    for key, source in design.input_files().items():
        files[design.copy_name(key)] = read_bytes(source)
    files[f"{design.name}.toml"] = design_text(design).encode()
    summary = result.summary() | {"notes": notes, "files": [*files, f"{design.name}.json"]}
    files[f"{design.name}.json"] = json_text(summary).encode()
    return files, summary


def json_text(data: object) -> str:
    return json.dumps(data, indent=2, allow_nan=False) + "\n"


def _same_file(first: Path, second: Path | None) -> bool:
    try:
        return second is not None and first.samefile(second)
    except OSError:
        return False

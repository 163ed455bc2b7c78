"""Whether the files on disk still match a design, by geometry rather than by bytes."""

import json
import re
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from camsynth.batch import shapes
from camsynth.design.base import PICTURE_FORMATS, RUN_KEYS, Design, dotted
from camsynth.errors import CamsynthError
from camsynth.exports.contents import contents
from camsynth.exports.saving import leftovers
from camsynth.geometry.jet import Array
from camsynth.result import Build
from camsynth.units import MILLIMETRES_PER
from camsynth.user_text import read_bytes, read_text

_NUMBER = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|inf)")
_RELATIVE = 1e-6  # lets a large rate differ in its last digits
# Of its peak. A spline through data magnifies rounding so far that its jerk varies by machine.
_MEASURED_RATE = 0.02
_DEFAULT_TOLERANCE = 0.001


def checked(build: Build) -> dict[str, Any]:
    """The summary, with what is wrong with each file that a build would have written."""
    files, summary = contents(build, stand_ins={"pictures": _undrawn})
    return summary | {"stale": list(_stale_files(build, files))}


def _undrawn(build: Build) -> Iterator[tuple[str, bytes]]:
    """Pictures vary with fonts, and so need only be there."""
    forms = (form for form in build.examined.design.format if form in PICTURE_FORMATS)
    return ((f"{build.picture_stem}.{form}", b"") for form in forms)


def _stale_files(build: Build, fresh: Mapping[str, bytes]) -> Iterator[str]:
    result, folder = build.examined, build.examined.design.folder
    for name in leftovers(result.design, fresh, folder) if result.ok else ():
        yield f"{folder / name} is no file of this design. Delete it, or check with its --format."
    family = list(build.family())
    for name, content in fresh.items():
        path = folder / name
        owner = next(one for one in family if _owns(one, name) or one is build)
        try:
            if not path.is_file():
                yield f"{path} is missing."
            elif read_bytes(path) != content and (fault := _difference(owner, path, content)):
                yield f"{path} is out of date: {fault}."
        except (CamsynthError, ValueError, LookupError, TypeError, ZeroDivisionError):
            yield f"{path} cannot be read as camsynth wrote it."


def _owns(axis: Build, name: str) -> bool:
    return name.startswith((f"{axis.examined.design.name}-", f"{axis.examined.design.name}."))


def _difference(build: Build, path: Path, fresh: bytes) -> str | None:
    result = build.examined
    design, tolerance, unit = result.design, _DEFAULT_TOLERANCE, 1.0
    if keys := design.cam_keys:
        tolerance, unit = keys.tolerance, keys.file_unit_mm
    part = path.stem.removeprefix(f"{design.name}-")
    if path.suffix == ".svg" and part in result.contours and path.stem != design.name:
        return shapes.cut_lines(path, fresh, tolerance)
    if path.suffix[1:] in PICTURE_FORMATS or path.resolve() == Path(design.origin or "").resolve():
        return None  # a picture is not compared, and a build leaves its own design file alone
    if path.name in map(design.copy_name, design.input_files()):
        same = read_bytes(path).replace(b"\r", b"") == fresh.replace(b"\r", b"")
        return None if same else "the input has changed"
    if path.suffix == ".dxf":
        return shapes.drawing(path, fresh, result.contours, tolerance)
    if path.suffix == ".step":
        return shapes.solid(path, fresh, tolerance)
    if path.suffix == ".stl":
        return shapes.mesh(path, fresh, tolerance, unit)
    if build.servo and path.name == f"{design.name}-servo.csv":
        return shapes.servo_table(path, fresh, build.servo)
    if path.suffix in (".xyz", ".txt"):
        return shapes.point_list(path, fresh, result.contours[part])
    if path.suffix == ".nc":
        return shapes.program(path, fresh, build.programs[list(result.contours).index(part)])
    old, new = read_text(path), fresh.decode()
    if path.suffix == ".json":  # Figures follow from the design, and may vary with the machine.
        was, now = (s["design"] | {"status": s["status"]} for s in map(json.loads, (old, new)))
        return _keys_difference(design, was, now)
    if path.suffix == ".toml":
        return _keys_difference(design, tomllib.loads(old), tomllib.loads(new))
    mechanisms = (leaf.mechanism for leaf in result.leaves().values())
    is_measured = any(one and one.is_measured for one in mechanisms)
    return _table_difference(old, new, tolerance / unit, is_measured)


def _keys_difference(design: Design, was: dict[str, object], now: dict[str, object]) -> str | None:
    """A length that a search found may differ in its last digits. All else is as it was typed."""
    was, now = dotted(was), dotted(now)
    for key in sorted((was.keys() | now.keys()) - RUN_KEYS):
        holder, name = design.holder(key) if key in now else (design, key)
        if key not in was and name in holder.declared() and not holder.is_set(name):
            continue  # it is newer than the file
        is_found = name in ("base-radius", "offset")
        slack = _DEFAULT_TOLERANCE / MILLIMETRES_PER[holder.unit] * is_found
        if not _reads_alike(json.dumps(was.get(key)), json.dumps(now.get(key)), slack):
            return f"{key} has changed"
    return None


def _reads_alike(old: str, new: str, tolerance: float) -> bool:
    before, after = _NUMBER.split(old), _NUMBER.split(new)
    was, now = np.array(before[1::2], float), np.array(after[1::2], float)
    return before[::2] == after[::2] and np.allclose(was, now, rtol=_RELATIVE, atol=tolerance)


@np.errstate(all="ignore")
def _table_difference(old: str, new: str, tolerance: float, is_measured: bool) -> str | None:
    before, after = old.split(), new.split()
    if len(before) != len(after):
        return "its count of rows differs"
    had, has = (_columns(rows) for rows in (before, after))
    # Release 0.1.0 gave a train's vibration as figures alone.
    if list(had) != [name for name in has if name in had or not name.startswith("dynamic_")]:
        return "its columns differ"
    for name, was in had.items():
        now = has[name]
        is_rate = is_measured and not name.endswith(("_mm", "_in", "_deg"))
        peak = np.abs(now).max(initial=0, where=np.isfinite(now))
        within = max(tolerance, _MEASURED_RATE * peak * is_rate)
        differs = ~np.isclose(was, now, rtol=_RELATIVE, atol=within, equal_nan=True)
        if name.startswith("curvature_radius"):  # near an inflection, only its inverse is steady
            differs &= ~(np.abs(1 / was - 1 / now) <= _RELATIVE)
        if differs.any():
            return f"its {name} has {was[differs][0]:.10g} for {now[differs][0]:.10g}"
    return None


def _columns(rows: Sequence[str]) -> dict[str, Array]:
    numbers = np.loadtxt(rows[1:], delimiter=",", ndmin=2)
    return dict(zip(rows[0].split(","), numbers.T, strict=True))

"""Whether the files on disk still match a design, by geometry rather than by bytes."""

import json
import re
import tomllib
from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np
import shapely

from camsynth.checks.examined import Examined
from camsynth.design.base import RUN_KEYS
from camsynth.errors import CamsynthError
from camsynth.exports.saving import leftovers
from camsynth.geometry.chain import Chain
from camsynth.geometry.fitting import fit_arcs
from camsynth.geometry.jet import pairs
from camsynth.readers.drawings.dxf import read_dxf
from camsynth.result import Build
from camsynth.user_text import read_bytes, read_text

_NUMBER = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|inf)")
_RELATIVE = 1e-6  # lets a large rate differ in its last digits
_DEFAULT_TOLERANCE = 0.001
_FINER = 100  # than the tolerance, where arcs stand in for a curve


def stale_files(build: Build, fresh: Mapping[str, bytes]) -> Iterator[str]:
    """What is wrong with each file that a build would have written."""
    result, folder = build.examined, build.examined.design.folder
    for name in leftovers(result.design, fresh, folder) if result.ok else ():
        yield f"{folder / name} is no file of this design. Delete it, or check with its --format."
    for name, content in fresh.items():
        path = folder / name
        try:
            if not path.is_file():
                yield f"{path} is missing."
            elif read_bytes(path) != content and (fault := _difference(result, path, content)):
                yield f"{path} is out of date: {fault}."
        except (CamsynthError, ValueError, LookupError, TypeError):
            yield f"{path} cannot be read as camsynth wrote it."


def _difference(result: Examined, path: Path, fresh: bytes) -> str | None:
    design, tolerance, unit = result.design, _DEFAULT_TOLERANCE, 1.0
    if keys := design.cam_keys:
        tolerance, unit = keys.tolerance, keys.file_unit_mm
    if (
        path.suffix in (".svg", ".png", ".html")
        or path.resolve() == Path(design.origin or "").resolve()
    ):
        return None  # pictures vary with fonts, and a build leaves its own design file alone
    if path.name in map(design.copy_name, design.input_files()):
        same = read_bytes(path).replace(b"\r", b"") == fresh.replace(b"\r", b"")
        return None if same else "the input has changed"
    if path.suffix == ".dxf":
        return _drawing_difference(result, path, fresh, tolerance)
    old, new = read_text(path), fresh.decode()
    if path.suffix == ".json":  # Figures follow from the design, and may vary with the machine.
        was, now = (s["design"] | {"status": s["status"]} for s in map(json.loads, (old, new)))
        return _keys_difference(was, now)
    if path.suffix == ".toml":
        return _keys_difference(tomllib.loads(old), tomllib.loads(new))
    return _text_difference(old, new, tolerance / unit)


def _keys_difference(was: dict[str, object], now: dict[str, object]) -> str | None:
    """A length that a search found may differ in its last digits. All else is as it was typed."""
    for key in sorted((was.keys() | now.keys()) - RUN_KEYS):
        slack = _DEFAULT_TOLERANCE if key in ("base-radius", "offset") else 0.0
        if _text_difference(json.dumps(was.get(key)), json.dumps(now.get(key)), slack):
            return f"{key} has changed"
    return None


def _text_difference(old: str, new: str, tolerance: float) -> str | None:
    before, after = _NUMBER.split(old.strip()), _NUMBER.split(new.strip())
    if before[::2] != after[::2]:
        return "its content differs"
    was, now = np.array(before[1::2], float), np.array(after[1::2], float)
    with np.errstate(all="ignore"):
        differs = ~np.isclose(was, now, rtol=_RELATIVE, atol=tolerance)
        ahead, radius, _ = before[0].partition("curvature_radius")
        if radius:  # near an inflection, only its inverse is steady
            radii = slice(ahead.count(","), None, before[0].count(",") + 1)
            differs[radii] &= np.abs(1 / was[radii] - 1 / now[radii]) > _RELATIVE
    if not differs.any():
        return None
    first = differs.argmax()
    return f"it has {was[first]:.10g} for {now[first]:.10g}"


def _drawing_difference(result: Examined, path: Path, fresh: bytes, tolerance: float) -> str | None:
    """A surface is held to the exact curve, as when it was proved, and the rest to a new file."""
    old, new = _layers(path, read_bytes(path)), _layers(path, fresh)
    if old.keys() != new.keys():
        return "its layers differ"
    for layer, chain in old.items():
        wanted, allowed = new[layer], 2 * tolerance
        if layer in result.contours:
            wanted = fit_arcs(result.contours[layer].surface, tolerance / _FINER)
            allowed = tolerance * (1 + 2 / _FINER)
        off = max(_farthest(chain, wanted, tolerance), _farthest(wanted, chain, tolerance))
        if not off <= allowed:
            return f"{layer} is {off:.4f} mm off"
    return None


def _layers(path: Path, content: bytes) -> dict[str, Chain]:
    drawing = read_dxf(path, content)
    unit = drawing.frame.unit if drawing.frame else 1.0
    by_layer: dict[str, list[Chain]] = {}
    for index, layer in enumerate(drawing.layers):
        by_layer.setdefault(layer, []).append(drawing.edge(index).scaled(unit))
    return {layer: Chain.joined(chains) for layer, chains in by_layer.items()}


def _farthest(chain: Chain, other: Chain, tolerance: float) -> float:
    """The greatest distance from one set of arcs to another, in whatever order they come."""
    arc, fraction, step = other.steps(sag=tolerance)
    ends = np.stack([other.at(arc, fraction)[0], other.at(arc, fraction + step)[0]], axis=1)
    tree = shapely.STRtree(np.asarray(shapely.linestrings(pairs(ends))))
    points = chain.at(np.arange(len(chain))[:, None], np.linspace(0, 1, 9))[0].ravel()
    nearest = arc[tree.nearest(shapely.points(pairs(points)))]
    return float(other.distance(points, nearest).max())

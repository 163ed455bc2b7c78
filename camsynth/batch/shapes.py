"""Whether a file holds the same part as a new build would, however either was fitted."""

import math
import re
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import shapely

from camsynth.batch.programs import Cut, cuts_in
from camsynth.checks.examined import Contour
from camsynth.exports.dxf import MARKS
from camsynth.geometry.chain import Chain
from camsynth.geometry.curve import Curve
from camsynth.geometry.fitting import fit_arcs
from camsynth.geometry.grid import counted_off
from camsynth.geometry.jet import Array, across, pairs
from camsynth.geometry.stl_files import sharp_sides, stl_corners
from camsynth.readers.drawings.dxf import read_dxf
from camsynth.shop.servo import ServoTable
from camsynth.shop.toolpaths import Pass, Program
from camsynth.user_text import read_bytes, read_text

_FINER = 100  # than the tolerance, where arcs stand in for a curve
_SLACK = 1 + 2 / _FINER
_TWO_FITS = 2.2  # tolerances by which two files may differ, as each may stray by one
_SIDES = 20_000  # about how many a solid's edges are cut into
_LEAD_REACH = 2.1  # times its radius


def drawing(path: Path, fresh: bytes, contours: Mapping[str, Contour], within: float) -> str | None:
    """A surface is held to the exact curve, as when it was proved, and the rest to a new file."""
    old, new = _layers(path, read_bytes(path)), _layers(path, fresh)
    if old.keys() != new.keys():
        return "its layers differ"
    for layer, chain in old.items():
        wanted, allowed = new[layer], 2 * within
        if layer in contours:
            wanted, allowed = _exact(contours[layer].surface, within), _SLACK * within
        if layer in MARKS:
            chain, wanted = _of_one_length(chain), _of_one_length(wanted)
        if not (off := _apart(chain, wanted, within)) <= allowed:
            return f"{layer} is {off:.4f} mm off"
    return None


def _of_one_length(lines: Chain) -> Chain:
    """A mark's place and direction count. Its size follows from where the fitted arcs end."""
    way = np.nan_to_num(lines.heading, nan=1.0)
    return Chain(lines.middle - way, lines.middle + way, lines.sweep)


def point_list(path: Path, fresh: bytes, contour: Contour) -> str | None:
    tolerance = contour.design.tolerance
    exact = _exact(contour.surface, tolerance)

    def off(text: str) -> float:
        numbers = re.split(r"(?:in)?[,\s]+", f"{text.strip()} ")[:-1]
        x, y, z = np.array(numbers, float).reshape(-1, 3).T
        is_inch = "in" in text or (path.suffix == ".txt" and contour.design.output_unit == "in")
        points = (x + 1j * y) * (25.4 if is_inch else 1.0)
        lines = Chain.of_lines(points)
        return max(_apart(lines, exact, tolerance), float(np.abs(z).max()))

    # A list leaves out points that crowd, and so may cut a corner by more than the tolerance.
    was, allowed = off(read_text(path)), _SLACK * max(tolerance, off(fresh.decode()))
    return None if was <= allowed else f"its points are {was:.4f} mm off"


def program(path: Path, fresh: bytes, planned: Program) -> str | None:
    """Where a cut starts, and so where its leads lie, may differ."""
    degree_mm, text = planned.contour.cam.body.axes.degree_mm, read_text(path)
    sense = planned.contour.design.rotary_sense
    (old, had), (new, has) = (cuts_in(one, degree_mm, sense) for one in (text, fresh.decode()))
    # Release 0.1.0 named no control, and set fewer modes.
    if not (had == has if "(control: " in text.lower() else had <= has):
        return "its modes, spindle speed or safe height differ"
    if len(old) != len(new):
        return f"it has {len(old)} cuts for {len(new)}"
    judged = set()  # most depths repeat the same path
    for index, (was, now) in enumerate(zip(old, new, strict=True)):
        if not np.allclose(was[2:], now[2:], rtol=(0, 0.01, 0), atol=1e-4):
            return "a cut's depth, feed or compensation differs"
        number = index % len(planned.passes)
        moves = Chain.joined([was.ramp, was.path])
        if (key := (number, np.round([*moves.vertices, *moves.sweep], 8).tobytes())) not in judged:
            judged.add(key)
            if fault := _cut_fault(was, now, planned.passes[number], planned.contour):
                return fault
    return None


def _cut_fault(was: Cut, now: Cut, planned: Pass, contour: Contour) -> str | None:
    """It must follow all of the exact path, and leave it only to the free side, for a lead."""
    tolerance, repeat = contour.design.tolerance, planned.exact.repeat
    exact = _exact(planned.exact, tolerance)

    laps, turn = exact.repeated(repeat) if repeat else exact, contour.cam.body.repeat.real

    def to_lap(points: Array) -> Array:
        """A rotary axis may count from any turn."""
        apart: Array = ((exact.start[0] + exact.end[-1]) / 2 - points).real
        return turn * np.round(apart / turn) if turn else 0 * apart

    def beside(path: Chain) -> tuple[Array, bool]:
        points = _samples(path)
        folded = points + to_lap(points)
        left, normal, _ = laps.nearest(folded, _nearest(laps, folded, tolerance))
        return contour.cam.side * left, bool(across(normal[1:], np.diff(points)).sum() > 0)

    clearance, way = beside(Chain.joined([was.ramp, was.path]))[0], beside(was.path)[1]
    shift = to_lap(was.path.vertices[[0, -1]].mean(keepdims=True))[0]
    cut, wanted = was.path.scaled(1, shift), _samples(exact)[1:-1]  # an end is rounded to a step
    missed = cut.distance(wanted, _nearest(cut, wanted, tolerance)).max()
    off = max(missed, -clearance.min(), clearance.max() - _LEAD_REACH * planned.lead)
    if not off <= _SLACK * tolerance:
        return f"the cutter is {off:.4f} mm off"
    return None if way == beside(now.path)[1] else "it cuts the other way round"


def solid(path: Path, fresh: bytes, tolerance: float) -> str | None:
    """By its sharp edges and its volume. The seams between its faces are the fitter's."""
    from camsynth.geometry.step_files import sharp_edges

    old, new = (sharp_edges(text, tolerance / 10) for text in (read_bytes(path), fresh))
    return _solids_apart(old, new, tolerance)


def mesh(path: Path, fresh: bytes, tolerance: float, unit: float) -> str | None:
    from camsynth.geometry.meshes import volume

    old, new = (stl_corners(content) * unit for content in (read_bytes(path), fresh))
    return _solids_apart(
        (sharp_sides(old), volume(old)), (sharp_sides(new), volume(new)), tolerance
    )


def _solids_apart(
    old: tuple[Array, float], new: tuple[Array, float], tolerance: float
) -> str | None:
    from scipy.spatial import KDTree

    def farthest(sides: Array, others: Array) -> float:
        """Of the points that lie too far off. Few need more than a look at the nearest side."""
        points, tree = sides[:, :1], KDTree(others.mean(axis=1), balanced_tree=False)
        for count in (2, 12):
            near = tree.query(points[:, 0], count)[1]
            away, along = points - others[near, 0], others[near, 1] - others[near, 0]
            share = np.clip(np.vecdot(away, along) / (np.vecdot(along, along) + 1e-300), 0, 1)
            apart = np.linalg.norm(away - share[..., None] * along, axis=2).min(axis=1)
            points = points[~(apart <= _TWO_FITS * tolerance)]
        return float(apart.max(initial=0))

    was, now = _shortened(old[0]), _shortened(new[0])
    if not (off := max(farthest(was, now), farthest(now, was))) <= _TWO_FITS * tolerance:
        return f"an edge is {off:.4f} mm off"
    return None if math.isclose(old[1], new[1], rel_tol=0.01) else "its volume differs"


def _shortened(sides: Array) -> Array:
    """So that the nearest side to a point is among those whose middles are nearest."""
    lengths = np.linalg.norm(sides[:, 1] - sides[:, 0], axis=1)
    counts = np.ceil(lengths * _SIDES / lengths.sum()).clip(1).astype(int)
    side, taken = counted_off(counts)
    step = ((sides[:, 1] - sides[:, 0]) / counts[:, None])[side]
    return np.asarray(sides[side, :1] + (taken[:, None] + (0, 1))[..., None] * step[:, None])


def cut_lines(path: Path, fresh: bytes, tolerance: float) -> str | None:
    from camsynth.readers.drawings.svg import read_svg

    old, new = (read_svg(path, content) for content in (read_bytes(path), fresh))
    was, now = (one.chain.scaled(one.frame.unit if one.frame else 1.0) for one in (old, new))
    off = _apart(was, now, tolerance)
    return None if off <= _TWO_FITS * tolerance else f"a line is {off:.4f} mm off"


def servo_table(path: Path, fresh: bytes, table: ServoTable) -> str | None:
    """It is proved again, whichever rows it has."""
    header, *lines = read_text(path).split()
    rows = np.array([line.split(",") for line in lines], float).T
    if not np.isfinite(rows).all():
        return "it holds what is no number"
    is_rising = (np.diff(rows[0]) > 0).all()
    same_ends = is_rising and np.allclose(rows[0, [0, -1]], table.rows[0, [0, -1]])
    if header != fresh.decode().partition("\n")[0] or not same_ends:
        return "its columns or its master's range differ"
    faults = (check for check in table.servo.proved(rows).checks if check.status != "pass")
    return next((check.message[0].lower() + check.message[1:-1] for check in faults), None)


def _exact(curve: Curve, tolerance: float) -> Chain:
    return fit_arcs(curve, tolerance / _FINER)


def _layers(path: Path, content: bytes) -> dict[str, Chain]:
    read = read_dxf(path, content)
    chain = read.chain.scaled(read.frame.unit if read.frame else 1.0)
    layers = np.repeat(read.layers, np.diff(read.first))
    return {layer: chain.taken(layers == layer) for layer in read.layers}


def _apart(one: Chain, other: Chain, tolerance: float) -> float:
    return max(_farthest(one, other, tolerance), _farthest(other, one, tolerance))


def _farthest(chain: Chain, other: Chain, tolerance: float) -> float:
    """The greatest distance from one set of arcs to another, in whatever order they come."""
    points = _samples(chain)
    return float(other.distance(points, _nearest(other, points, tolerance)).max())


def _samples(chain: Chain) -> Array:
    return chain.at(np.arange(len(chain))[:, None], np.linspace(0, 1, 9))[0].ravel()


def _nearest(chain: Chain, points: Array, tolerance: float) -> Array:
    arc, fraction, step = chain.steps(sag=tolerance / 10)
    ends = np.stack([chain.at(arc, fraction)[0], chain.at(arc, fraction + step)[0]], axis=1)
    tree = shapely.STRtree(np.asarray(shapely.linestrings(pairs(ends))))
    return arc[tree.nearest(shapely.points(pairs(points)))]

"""Picking the cam's outline, and its bore, out of all that a sheet holds."""

from pathlib import Path

import numpy as np
import shapely

from camsynth.design.reading import Reading
from camsynth.errors import CamsynthError
from camsynth.geometry.jet import Array
from camsynth.readers.drawing import read_edges
from camsynth.readers.loops import WIDEST_GAP, Loop, closed_loops
from camsynth.readers.shape import Shape
from camsynth.units import MILLIMETRES_PER

_SPECK = 0.02  # of the largest outline's area: lettering and marks are smaller
_RIVAL = 0.45  # of the enclosing outline's area: a window is smaller
_SAME_CENTRE = 0.01  # mm


def drawn_shape(path: Path, content: bytes, reading: Reading) -> Shape:
    drawing = read_edges(path, content)
    unit = MILLIMETRES_PER[reading.unit] if reading.unit else drawing.unit or 1.0
    notes = []
    if drawing.unit not in (None, unit):
        notes.append(f"The drawing declares another unit; it is read in {reading.unit}, as given.")
    if drawing.skipped:
        kinds = ", ".join(f"{count} {kind}" for kind, count in drawing.skipped.items())
        notes.append(f"Not read, being no curve in the drawing's plane: {kinds}.")
    if not drawing.edges:
        raise CamsynthError(
            f"{path}: the drawing holds no lines, arcs or splines. {' '.join(notes)}"
        )

    chains = [edge.chain.scaled(unit) for edge in drawing.edges]
    loops, loose = closed_loops(chains, [edge.layer for edge in drawing.edges])
    if not loops or (len(loose) and reading.outline is None and _is_nearly_closed(loose, loops)):
        ends = " and ".join(f"({end.real / unit:.6g}, {end.imag / unit:.6g})" for end in loose[:2])
        raise CamsynthError(
            f"{path}: the outline does not close"
            + (
                f": it has loose ends at {ends}. Gaps up to {WIDEST_GAP} mm are joined."
                if ends
                else ", or it crosses itself."
            )
        )
    cam = _chosen(path, _candidates(loops), reading.outline, unit)
    inside = [loop for loop in loops if loop is not cam and cam.area.contains(loop.area)]
    if others := len(loops) - 1:
        notes.append(
            f"Took the outline on layer '{cam.layer}', and left {others} other closed "
            f"figure{'s' * (others > 1)}."
            + " The new cam has a hole only with --bore."
            * bool(inside)
        )
    if cam.gap > 0.001:
        notes.append(f"Closed gaps of up to {cam.gap:.3f} mm in the outline.")
    is_curved = cam.chain.sweep.any()
    points = (
        cam.chain.divided(length=cam.chain.length.sum() / 1440).start
        if is_curved
        else cam.chain.start
    )
    odd_holes = (loop.area for loop in inside if _centre(loop) is None)
    on_origin = any(shapely.contains_xy(hole, 0, 0) for hole in odd_holes)
    shape = Shape(
        path,
        points,
        unit,
        outline=cam.chain,
        bores=_bores(inside),
        origin_is_in_other_hole=on_origin,
        notes=notes,
    )
    return shape.sized(unit_is_stated=bool(reading.unit or drawing.unit))


def _is_nearly_closed(loose: Array, loops: list[Loop]) -> bool:
    """Whether the open figure is a broken outline, and not just a long construction line."""
    size = max(loop.area.length for loop in loops)
    return len(loose) != 2 or bool(abs(loose[0] - loose[1]) < size or all(map(_centre, loops)))


def _candidates(loops: list[Loop]) -> list[Loop]:
    """The loops that could be a cam: from left to right, and then from the inside out."""
    loops = [loop for loop in loops if not _is_frame(loop)] or loops  # frames and title blocks
    largest = max(loop.area.area for loop in loops)
    loops = [loop for loop in loops if loop.area.area > _SPECK * largest]

    def could_be_cam(loop: Loop) -> bool:
        around = [other for other in loops if other is not loop and other.area.covers(loop.area)]
        if not around:
            return True
        snug = min(other.area.area for other in around)
        on_a_blank = all(_centre(other) is not None for other in around)
        return _centre(loop) is None and (loop.area.area > _RIVAL * snug or on_a_blank)

    def place(loop: Loop) -> tuple[float, float, float]:
        outermost = max(
            (other for other in loops if other.area.covers(loop.area)), key=lambda o: o.area.area
        )
        middle = outermost.area.centroid
        return round(middle.x, 3), round(middle.y, 3), loop.area.area

    return sorted(filter(could_be_cam, loops), key=place)


def _chosen(path: Path, candidates: list[Loop], number: int | None, unit: float) -> Loop:
    if len(candidates) == 1 and number is None:
        return candidates[0]
    if number is not None and number <= len(candidates):
        return candidates[number - 1]
    lines = []
    for index, loop in enumerate(candidates[:20], 1):
        left, bottom, right, top = np.array(loop.area.bounds) / unit
        middle = f"({(left + right) / 2:.1f}, {(bottom + top) / 2:.1f})"
        lines.append(
            f"  {index}: {right - left:.1f} by {top - bottom:.1f} at {middle}, layer '{loop.layer}'"
        )
    count = f"{len(candidates)} outline{'s' * (len(candidates) > 1)}"
    raise CamsynthError(
        f"{path}: the sheet has {count}. Choose with --outline N:\n" + "\n".join(lines)
    )


def _is_frame(loop: Loop) -> bool:
    """Whether all its sides are straight and square to each other."""
    headings = (loop.chain.heading / loop.chain.heading[0]) ** 4
    return not loop.chain.sweep.any() and bool(np.abs(headings - 1).max() < 0.01)


def _centre(loop: Loop) -> complex | None:
    """The centre of a round hole, which may have a keyway or a flat."""
    chain = loop.chain
    arcs = np.flatnonzero(np.abs(chain.sweep) > 1e-6)
    if len(arcs):
        centres, sweeps = chain.centre(arcs), np.abs(chain.sweep[arcs])
        centre = centres[sweeps.argmax()]
        alike = np.abs(centres - centre) < _SAME_CENTRE
        is_round = (
            sweeps[alike].sum() > 1.2 * np.pi
            and chain.length[arcs[alike]].sum() > chain.length.sum() / 2
        )
        return complex(centre) if is_round and (alike.all() or len(chain) < 12) else None
    middle = complex(*loop.area.centroid.coords[0])
    radii = np.abs(chain.start - middle)
    return middle if len(chain) >= 12 and np.ptp(radii) < _SAME_CENTRE else None


def _bores(loops: list[Loop]) -> list[complex]:
    """Circles about one centre, such as a bore and its hub, count once."""
    centres: list[complex] = []
    for centre in map(_centre, loops):
        if centre is not None and all(abs(centre - other) > _SAME_CENTRE for other in centres):
            centres.append(centre)
    return centres

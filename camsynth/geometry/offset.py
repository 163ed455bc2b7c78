"""Parallel curves, and the mending of the gaps and overlaps that corners leave in them."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from camsynth.geometry.chain import Chain
from camsynth.geometry.curve import Curve, Trace, Trim
from camsynth.geometry.jet import Array, across, along, unit_vector
from camsynth.geometry.tolerances import JOINT_NUDGE, SAME_POINT

# From the centre of a tool or follower to where its side has a tangent, at a source parameter.
Reach = Callable[[Array, Array], Array]
_Insert = tuple[float, Callable[[Array], Trace]]  # after a knot, by the share of its way

_SEARCH_POINTS = 96


class Bridge(NamedTuple):
    """Arcs in place of a stretch of a curve, which starts at a knot."""

    start: float
    end: float
    chain: Chain


class MendError(Exception):
    """An overlap has no crossing to trim at."""

    def __init__(self, source: float) -> None:
        self.source = source


def offset(curve: Curve, left: float, reach: Reach | None = None) -> Curve:
    """The path of a tool that runs along the curve, a circle unless it has another `reach`.

    It rounds outside corners and is trimmed inside them.
    """
    outward = partial(_outward, left, reach)
    return mended(replace(curve, at=partial(_moved, curve, left, outward), trims=()), outward)


def parallel(trace: Trace, left: float, step: Array) -> Trace:
    """The samples moved by `step`, which takes them a distance to the left."""
    with np.errstate(divide="ignore"):
        bent = trace.curvature / (1 - left * trace.curvature)
    return Trace(trace.point + step, trace.tangent, bent, trace.source)


def _outward(left: float, reach: Reach | None, source: Array, tangent: Array) -> Array:
    return -reach(source, tangent) if reach else 1j * left * tangent


def _moved(curve: Curve, left: float, outward: Reach, parameter: Array) -> Trace:
    trace = curve.at(parameter)
    return parallel(trace, left, outward(trace.source, trace.tangent))


def mended(curve: Curve, reach: Reach, bridges: Sequence[Bridge] = ()) -> Curve:
    """The curve with each gap at a joint filled by the shape that made it, and overlaps trimmed."""
    before, after = curve.joints()
    gap = after.point - before.point
    broken = np.abs(gap) > SAME_POINT
    for start, end, _ in bridges:
        broken &= (
            curve.knots[1 : len(gap) + 1] - start + JOINT_NUDGE
        ) % curve.period > end - start + JOINT_NUDGE
    if not (broken.any() or bridges):
        return curve
    overlap = broken & (along(gap, before.tangent + after.tangent) < 0)
    cuts = []
    for joint in np.flatnonzero(overlap):
        if (cut := _crossing(curve, curve.knots[joint + 1])) is None:
            raise MendError(float(before.source[joint]))
        cuts.append(cut)
    fills: list[_Insert] = [
        (curve.knots[joint[0] + 1], partial(_fill, before.taken(joint), after.taken(joint), reach))
        for joint in np.flatnonzero(broken & ~overlap)[:, None]
    ]
    whole = bridged(curve, bridges, cuts, fills)

    before, after = whole.joints()
    if (still_broken := np.abs(after.point - before.point) > 10 * SAME_POINT).any():
        raise MendError(float(before.source[still_broken.argmax()]))
    corners = curve.beyond(np.array([start for start, _ in cuts]))
    trims = (Trim(*cut, complex(corner)) for cut, corner in zip(cuts, corners, strict=True))
    return replace(whole, trims=tuple(trims))


def bridged(
    curve: Curve,
    bridges: Sequence[Bridge],
    cuts: Sequence[tuple[float, float]] = (),
    fills: Sequence[_Insert] = (),
) -> Curve:
    arcs = [
        (start, partial(_along, chain.taken(np.array([arc])), start - JOINT_NUDGE))
        for start, _, chain in bridges
        for arc in range(len(chain))
    ]
    spanned = [(start, end) for start, end, _ in bridges if end - start > 4 * JOINT_NUDGE]
    return _spliced(curve, [*cuts, *spanned], [*fills, *arcs])


def _along(arc: Chain, source: float, share: Array) -> Trace:
    return arc.trace(share)._replace(source=np.full(len(share), source))


def _fill(before: Trace, after: Trace, reach: Reach, share: Array) -> Trace:
    """The side of the shape, as its tangent turns from one end of a gap to the other."""
    before, after = (end.taken(np.zeros(len(share), int)) for end in (before, after))
    turn = np.angle(after.tangent / before.tangent)
    first, last = (end.point - reach(before.source, end.tangent) for end in (before, after))
    tangent = before.tangent * unit_vector(turn * share)
    point = first + share * (last - first) + reach(before.source, tangent)
    return Trace(point, tangent, Chain(before.point, after.point, turn).curvature, before.source)


def _spliced(curve: Curve, cuts: list[tuple[float, float]], fills: list[_Insert]) -> Curve:
    """The curve without the cut stretches, and with the fills."""
    laps = (0.0,) if curve.repeat is None else (-curve.period, 0.0, curve.period)
    removed = [(start + lap, end + lap) for start, end in cuts for lap in laps]
    edges = np.unique(np.clip([*curve.knots, *np.ravel(removed)], *curve.knots[[0, -1]]))
    pieces = []  # where each starts on the old curve, its width, and its fill or −1
    for start, end in pairwise(edges.tolist()):
        is_kept = not any(low < (start + end) / 2 < high for low, high in removed)
        if is_kept and end - start > JOINT_NUDGE:
            pieces.append((start, end - start, -1))
            own = (index for index, (knot, _) in enumerate(fills) if abs(knot - end) < JOINT_NUDGE)
            pieces += [(end - JOINT_NUDGE, curve.step, index) for index in own]
    if not pieces:  # the trims have eaten the whole curve
        raise MendError(sum(cuts[0]) / 2)
    columns = [np.array(column) for column in zip(*pieces, strict=True)]
    knots = np.concatenate([[0.0], np.cumsum(columns[1])])
    return replace(curve, at=partial(_spliced_at, curve, fills, knots, columns), knots=knots)


def _spliced_at(
    curve: Curve, fills: list[_Insert], knots: Array, pieces: list[Array], parameter: Array
) -> Trace:
    piece = np.searchsorted(knots[1:-1], parameter, side="right")
    start, width, fill = (column[piece] for column in pieces)
    into, filled = parameter - knots[piece], fill >= 0
    inside = np.clip(into, JOINT_NUDGE, width - JOINT_NUDGE)
    trace = curve.at(start + np.where(filled, 0.0, inside))
    for index in set(fill[filled].tolist()):
        within = fill == index
        for part, own in zip(trace, fills[index][1](into[within] / curve.step), strict=True):
            part[within] = own
    return trace


def _crossing(curve: Curve, joint: float) -> tuple[float, float] | None:
    """The parameters, nearest the joint, at which the branches on either side of it cross."""
    for reach in curve.period / 2 * 4.0 ** np.arange(-9, 1):
        found = _meeting(
            curve, (joint - reach, joint - JOINT_NUDGE), (joint + JOINT_NUDGE, joint + reach)
        )
        if found is None:
            continue
        for _ in range(5):
            reach *= 6 / _SEARCH_POINTS
            early, late = found
            early_span = (early - reach / 2, min(early + reach / 2, joint - JOINT_NUDGE))
            late_span = (max(late - reach / 2, joint + JOINT_NUDGE), late + reach / 2)
            found = _meeting(curve, early_span, late_span) or found
        return found
    return None


def _meeting(
    curve: Curve, early_span: tuple[float, float], late_span: tuple[float, float]
) -> tuple[float, float] | None:
    early, late = (np.linspace(*span, _SEARCH_POINTS) for span in (early_span, late_span))
    first, second = curve.beyond(np.append(early, late)).reshape(2, -1)
    first_step, second_step = np.diff(first)[:, None], np.diff(second)[None, :]
    apart = second[None, :-1] - first[:-1, None]
    with np.errstate(divide="ignore", invalid="ignore"):
        skew = across(first_step, second_step)
        on_first, on_second = across(apart, second_step) / skew, across(apart, first_step) / skew
    rows, columns = np.nonzero((np.abs(on_first - 0.5) <= 0.5) & (np.abs(on_second - 0.5) <= 0.5))
    if not len(rows):
        return None
    nearest = np.argmin(columns - rows)
    i, j = rows[nearest], columns[nearest]
    return (
        float(early[i] + on_first[i, j] * (early[1] - early[0])),
        float(late[j] + on_second[i, j] * (late[1] - late[0])),
    )

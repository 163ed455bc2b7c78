"""Followers, written from the manual alone, that ride the very arcs or spline of a DXF."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from ezdxf.filemanagement import dxf_file_info
from ezdxf.math import bulge_center
from oracles import cut_entities
from scipy.interpolate import BSpline

_STEP = 0.03  # degrees, of the differences that give an acceleration


class Written:
    """A cut file's contour in mm, at any length along it and on beyond its seam."""

    def __init__(self, path):
        self.unit = {1: 25.4, 4: 1.0}[dxf_file_info(path).insert_units]
        entities = cut_entities(path)
        if entities[0].dxftype() == "SPLINE":
            knots, controls = np.array(entities[0].knots), np.array(entities[0].control_points)
            self._at, length = BSpline(knots, controls[:, :2] @ [1, 1j], 3), knots[-1]
            self._edges = np.unique(knots)
        else:
            self._start, end, centre, self._sweep = map(
                np.array, zip(*_arcs(entities), strict=True)
            )
            self._spoke, self._line = self._start - centre, (end - self._start) * (self._sweep == 0)
            self._edges = np.cumsum([0, *np.abs(self._spoke * self._sweep + self._line)])
            self._at, length = self._on_arcs, self._edges[-1]
        self.length, self._lap = length * self.unit, np.diff(self._at(np.array([0, length])))[0]

    def __call__(self, along):
        laps = np.floor(along / self.length)
        return (self._at((along - laps * self.length) / self.unit) + laps * self._lap) * self.unit

    def joints_near(self, along):
        joints = self._edges * self.unit
        near = np.searchsorted(joints, along % self.length) + np.arange(-3, 3)[:, None]
        return joints[near % (len(joints) - 1)]

    def straightened(self):
        """Where lines end that stand for nearly straight arcs."""
        is_line = self._sweep == 0
        return self._edges[np.append(is_line, False) | np.append(False, is_line)] * self.unit

    def _on_arcs(self, along):
        arc = np.searchsorted(self._edges[1:-1], along)
        share = (along - self._edges[arc]) / np.diff(self._edges)[arc]
        half = np.tan(self._sweep[arc] * share / 2)
        swung = self._spoke[arc] * (2 * half / (1 + half * half)) * (1j - half)
        return self._start[arc] + swung + share * self._line[arc]


def _arcs(entities):
    """Start, end, centre and sweep of each, in the order of the contour."""
    if entities[0].dxftype() == "LWPOLYLINE":
        points = entities[0].get_points("xyb")
        for one, other in zip(points, points[1:] + points[:1] * entities[0].closed, strict=False):
            centre = complex(*bulge_center(one[:2], other[:2], one[2])) if one[2] else 0j
            yield complex(*one[:2]), complex(*other[:2]), centre, 4 * np.arctan(one[2])
        return
    loose = []
    for entity in entities:
        if entity.dxftype() == "LINE":
            ends, centre, sweep = (entity.dxf.start, entity.dxf.end), 0j, 0.0
        else:
            ends, centre = (entity.start_point, entity.end_point), complex(*entity.dxf.center.vec2)
            sweep = np.radians((entity.dxf.end_angle - entity.dxf.start_angle) % 360)
        loose.append((*(complex(end.x, end.y) for end in ends), centre, sweep))
    here = max(loose[0][:2], key=lambda end: min(abs(end - e) for e in loose[1 % len(loose)][:2]))
    for start, end, centre, sweep in loose:
        start, end, sweep = (
            (start, end, sweep) if abs(start - here) < 1e-5 else (end, start, -sweep)
        )
        assert abs(start - here) < 1e-5
        yield start, (here := end), centre, sweep


class Rider(NamedTuple):
    seen: Callable  # a point of the contour, at an input angle, looking along the roller's axis
    tip: Callable  # at a lift: the roller's centre, or a point of the face
    roller: float
    side: int  # +1 if it lies to the left of the contour
    face: Callable | None = None  # its normal, at a lift
    output: Callable = lambda theta, lift: lift


def rider(design, contour, stroke):
    """Lifts are in mm or degrees."""
    if design.mechanism == "modulator":
        return _fork(design, np.radians(design.alpha) * (1 if contour == "cam" else -1))
    if design.mechanism == "disc":
        return _on_a_disc(design, contour, stroke)

    def tip(lift):
        if getattr(design, "follower", "roller") != "swing-roller":
            return 1j * lift
        middle = np.radians(stroke / 2)
        return design.arm * (np.exp(1j * middle) - np.exp(1j * (middle - np.radians(lift))))

    def seen(point, theta):
        if design.mechanism == "linear":
            return point - theta * design.length / (2 * np.pi)
        around = point.real / design.radius - theta
        return (
            design.radius * np.where(np.abs(around) < 1.5, np.sin(around), around) + 1j * point.imag
        )

    roller = design.roller_radius * (getattr(design, "follower", "") != "knife")
    return Rider(seen, tip, roller, -1 if contour == "upper" else 1)


def _fork(design, alpha):
    crank, short = design.crank, design.output_crank

    def output(theta, lift):
        beta = np.radians(lift)
        slider = crank * np.cos(beta) - np.sqrt(short**2 - (crank * np.sin(beta)) ** 2)
        return np.degrees(theta + np.angle(crank - slider * np.exp(1j * beta)))

    return Rider(
        lambda point, theta: point * np.exp(-1j * (theta + np.pi / 2)),
        lambda lift: crank - design.arm * np.exp(1j * (np.radians(lift) + alpha)),
        design.roller_radius,
        -1,
        output=output,
    )


def _on_a_disc(design, contour, stroke):
    turn, hand = 1 if design.rotation == "ccw" else -1, -1 if contour == "counter-cam" else 1
    roller = design.roller_radius * ("roller" in design.follower)
    base, offset, d, arm = design.base_radius, design.offset, design.pivot_distance, design.arm
    reach = base + (-roller if design.side == "inside" else roller)

    def out(lift):
        return lift if hand > 0 else stroke - lift

    def face(lift):
        if design.follower == "flat":
            return 1j * hand + 0 * lift
        return (
            1j
            * hand
            * np.exp(-1j * hand * (np.arcsin((base - offset) / d) + np.radians(out(lift))))
        )

    def tip(lift):
        if design.follower == "flat":
            return 1j * hand * (base + out(lift))
        if design.follower == "swing-flat":
            return d + offset * face(lift)
        if design.follower == "swing-roller":
            first = np.arccos((d**2 + arm**2 - reach**2) / (2 * d * arm))
            return d - arm * np.exp(-1j * hand * (first + np.radians(out(lift))))
        return offset + 1j * hand * (np.sqrt(reach**2 - offset**2) + out(lift))

    def seen(point, theta):
        return point * np.exp(1j * turn * theta)

    is_ring = contour == "outer" or (design.side == "inside" and contour != "inner")
    side = -turn if is_ring else turn
    return Rider(seen, tip, roller, side, face if "flat" in design.follower else None)


def ridden(written, rider, theta, lift):
    """The output when the follower is lowered onto the contour from near a lift, and where."""

    def apart(along, theta, lift):
        away = rider.tip(lift) - rider.seen(written(along), theta)
        return (away / rider.face(lift)).real if rider.face else np.abs(away)

    def nearest(around, reach, count, lift):
        along = around + np.linspace(-reach, reach, count)[:, None]
        return along[apart(along, theta, lift).argmin(axis=0), np.arange(len(theta))]

    def gap(along, lift):
        if rider.face or rider.roller:
            return apart(along, theta, lift) - rider.roller
        here, behind, ahead = (rider.seen(written(along + by), theta) for by in (0, -1e-5, 1e-5))
        return (
            rider.side
            * ((rider.tip(lift) - here) / (ahead - behind)).imag
            * abs(ahead - behind)
            / 2e-5
        )

    # An open contour that is no unrolled one has nothing beyond its ends.
    beyond = 0.1 * (abs(written(written.length).imag - written(0.0).imag) < 1e-6)
    coarse = np.linspace(-beyond, 1 + beyond, 200)[:, None] * written.length
    along = coarse[apart(coarse, theta, lift).argmin(axis=0), 0]
    along = nearest(along, written.length / 100, 31, lift)
    for share, finest in ((1000, 1e-3), (20_000, 1e-4), (20_000, 1e-6)):
        reach = written.length / share
        while reach > finest:
            along, reach = nearest(along, reach, 9, lift), reach / 4
        if rider.face:  # of two corners, the search may have found the lower
            around = np.vstack([along, written.joints_near(along)])
            along = around[apart(around, theta, lift).argmin(axis=0), np.arange(len(theta))]
        now = gap(along, lift)
        lift = lift - now * 1e-6 / (gap(along, lift + 1e-6) - now)
    return rider.output(theta, lift), along


def misses(result, contour, count=500):
    """The most by which the output misses its law: in position, and in per cent of acceleration."""
    design, whole = result.design, result.motion()
    (column,) = (name for name in whole if name.startswith("position"))
    scale, cycle = 25.4 if column.endswith("in") else 1, next(iter(whole.values()))[-1]
    per_degree = 1 if "input_deg" in whole else cycle / 360
    step = _STEP * cycle / 360
    middles = (np.arange(count) + 0.37) * cycle / count
    law = result.motion(np.ravel(middles + np.array([[-step], [0], [step]])))
    position, stroke = law[column] * scale, np.ptp(whole[column]) * scale
    lift = law["fork_deg"] - law["input_deg"] if "fork_deg" in law else position
    written, follower = Written(f"{design.name}-{contour}.dxf"), rider(design, contour, stroke)
    output, along = ridden(
        written, follower, np.radians(next(iter(law.values())) / per_degree), lift
    )
    error = (output - position).reshape(3, -1)
    # Neighbouring arcs meet only within the file's last digit, which differences magnify.
    bent = np.maximum(np.abs(np.diff(error, 2, axis=0)) - 2e-9 * (design.curve == "arcs"), 0)
    if design.curve in ("arcs", "polyline"):  # The manual leaves out the kinks at these.
        first, _, last = along.reshape(3, -1) % written.length
        ends = written.straightened()[:, None]
        bent *= ~((ends > first - 0.002) & (ends < last + 0.002)).any(axis=0)
    acceleration = bent / (np.radians(step) if "input_deg" in whole else step) ** 2
    peak = np.abs(whole["transfer2"]).max() * (np.degrees(1) if column.endswith("deg") else scale)
    return np.abs(error).max(), 100 * acceleration.max() / (peak or 1)

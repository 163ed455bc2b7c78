"""Planning the passes that mill each contour, and proving them as they will be written."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import shapely

from camsynth.checks.examined import Contour
from camsynth.design.cam import CamDesign
from camsynth.errors import CamsynthError
from camsynth.geometry.chain import Chain
from camsynth.geometry.curve import Curve
from camsynth.geometry.deviation import Overlay
from camsynth.geometry.extremes import maximum
from camsynth.geometry.fitting import fit_arcs, fit_lines
from camsynth.geometry.jet import Array, along, pairs
from camsynth.geometry.offset import MendError, offset
from camsynth.kinematics.mechanism import Mechanism
from camsynth.shop.moves import Moves
from camsynth.verdicts import Check, Gauge, shaft_degrees

DECIMALS = {"mm": 4, "in": 6}
_STEP_OVER = 1.5  # cutter radii between the passes that clear a wide groove
_SMALLEST_LEAD = 0.02  # mm
_MOST_PASSES = 1000


class Pass(NamedTuple):
    """One run of a cutter along a contour, leads included."""

    moves: Moves
    exact: Curve  # the path that it stands for
    lead: float = 0.0  # the largest radius that a lead may have
    compensation: int = 0  # +1 or −1 if the controller offsets the cutter to the left or right


class Program(NamedTuple):
    """It has no passes if the cutter does not fit."""

    contour: Contour
    passes: Sequence[Pass]
    checks: Sequence[Check]


def planned(contours: Mapping[str, Contour]) -> list[Program]:
    programs = []
    for name, contour in contours.items():
        job = _Job(contour, [contours[n].surface for n in (name, contour.cam.faces) if n])
        try:
            passes, found = job.plan()
        except MendError as error:
            passes, found = [], [_too_big(name, job.cutter, error.source)]
        programs.append(Program(contour, passes, [*found, *_groove_bottom(job, contour.mechanism)]))
    return programs


def depths(design: CamDesign) -> list[float]:
    """Equal passes down to the full depth, none deeper than the step-down."""
    total, step = design.track_width or 0.0, design.step_down or design.cutter_radius or 0.0
    if (count := math.ceil(total / step - 1e-9)) > _MOST_PASSES:
        raise CamsynthError(f"step-down: {step:g} mm would take over {_MOST_PASSES} passes.")
    return [total * index / count for index in range(1, count + 1)]


class _Job:
    def __init__(self, contour: Contour, walls: Sequence[Curve]) -> None:
        design, degree_mm = contour.design, contour.cam.body.axes.degree_mm
        self.design, self.cam, self.surface = design, contour.cam, contour.surface
        self.cutter = design.cutter_radius or 0.0
        self.reach = self.cutter + design.stock  # from the surface to the cutter's centre
        spare = self.cam.roller_radius - self.reach if self.cam.faces else math.inf
        self._widest_lead = max(min(self.cutter, spare), 0.0)
        self.by_controller = design.compensation == "controller"
        self.rotary = degree_mm is not None
        if self.rotary and self.by_controller:
            raise CamsynthError(
                "compensation: a controller cannot offset a rotary axis. Leave it out."
            )
        unit = design.file_unit_mm
        self._digits = complex(degree_mm or unit, unit), DECIMALS[design.output_unit]
        # With the spindle turning clockwise, a climbing cutter keeps to the left of the metal.
        self._hand = 1 if design.milling == "climb" else -1
        self._walls = shapely.MultiLineString([_line(wall, design.tolerance / 8) for wall in walls])
        shapely.prepare(self._walls)

    def plan(self) -> tuple[list[Pass], list[Check]]:
        centre_path = self._offset(self.reach)
        exact = self._offset(self.design.stock) if self.by_controller else centre_path
        path = self._oriented(self._fitted(exact))
        written = self._moves(path)
        checks = [*self._neck(centre_path), self._accuracy(exact, written)]
        clearing = map(self._offset, self._clearing_offsets())
        passes = [Pass(self._moves(self._oriented(self._fitted(c))), c) for c in clearing]
        finish = Chain.joined([*self._lead(path, -1), path, *self._lead(path, 1)])
        lead, side = self._widest_lead + self.cutter * self.by_controller, self._hand
        return [*passes, Pass(self._moves(finish), exact, lead, side * self.by_controller)], checks

    def _offset(self, distance: float) -> Curve:
        return offset(self.surface, self.cam.side * distance) if distance else self.surface

    def _fitted(self, curve: Curve) -> Chain:
        scale, decimals = self._digits
        rounding = (1.0 if self.rotary else 2.0) * abs(scale) * 10.0**-decimals
        budget = max(self.design.tolerance - rounding, self.design.tolerance / 4)
        return (fit_lines if self.rotary else fit_arcs)(curve, budget)

    def _moves(self, chain: Chain) -> Moves:
        if self.rotary:
            lines = chain.divided(sag=self.design.tolerance)
            return Moves.of(replace(lines, sweep=0 * lines.sweep), *self._digits)
        return Moves.of(chain.divided(turn=math.pi / 2), *self._digits)

    def _oriented(self, chain: Chain) -> Chain:
        """In the direction of cut. A closed path starts half way along its longest arc."""
        chain = chain if self.cam.side == self._hand else chain.reversed()
        if not chain.closed:
            return chain
        longest = int(np.round(chain.length, 6).argmax())
        limits = np.full(len(chain), np.inf)
        limits[longest] = chain.length[longest] / 2
        halved = chain.divided(length=limits)
        return halved.taken(np.roll(np.arange(len(halved)), -longest - 1))

    def _clearing_offsets(self) -> list[float]:
        """A groove wider than two cutters would keep a rib, so each half is cleared first."""
        farthest = self.cam.roller_radius - 0.9 * self.cutter
        if not self.cam.faces or self.reach + self.cutter >= self.cam.roller_radius:
            return []
        count = math.ceil((farthest - self.reach) / (_STEP_OVER * self.cutter))
        return [self.reach + (farthest - self.reach) * n / count for n in range(count, 0, -1)]

    def _lead(self, path: Chain, way: int) -> Iterator[Chain]:
        """A quarter circle onto the path (way −1) or off it (+1): the largest that clears."""
        point, tangent = (
            (path.end, path.end_tangent) if way > 0 else (path.start, path.start_tangent)
        )
        point, tangent = point[-1 if way > 0 else 0], tangent[-1 if way > 0 else 0]
        free, inset = 1j * self._hand * tangent, self.cutter * self.by_controller

        def quarter(start: complex, radius: float) -> Chain:
            ends = np.array([start, start + radius * (free + way * tangent)])[::way]
            return Chain(ends[:1], ends[1:], np.array([self._hand * math.pi / 2]))

        radius = self._widest_lead
        while radius > _SMALLEST_LEAD:
            swept = shapely.linestrings(pairs(quarter(point + inset * free, radius).points(16)))
            if not self._gouges(swept):
                yield quarter(point, radius + inset)
                return
            radius /= 2

    def _neck(self, centre_path: Curve) -> Iterator[Check]:
        """A hollow may be round enough for the cutter and still have too narrow a mouth."""
        trace = centre_path.at(centre_path.grid(finer=4).samples)
        if (gouges := self._gouges(shapely.points(pairs(trace.point)))).any():
            yield _too_big(self.cam.name, self.cutter, trace.source[gouges.argmax()])

    def _gouges(self, centres: Any) -> Array:
        """Whether the cutter, on some points or lines, is in a wall beyond the tolerance."""
        return np.asarray(shapely.dwithin(self._walls, centres, self.reach - self.design.tolerance))

    def _accuracy(self, exact: Curve, written: Moves) -> Check:
        chain = written.chain(exact.closed)
        off = Overlay(exact, chain if self.cam.side == self._hand else chain.reversed()).deviation()
        deviation, tolerance = off.value + written.mismatch / 2, self.design.tolerance
        true = deviation <= tolerance
        message = f"As written, the G-code's path is {deviation:.6f} mm off the exact one"
        message += "." if true else f", over the tolerance of {tolerance:g} mm."
        hint = "Clear the other failures first."
        if deviation < 4 * abs(written.scale) * 10.0**-written.decimals:
            hint = f"A program's {written.decimals} decimals need a larger --tolerance."
        gauge = Gauge("accuracy", self.cam.name, deviation, tolerance, "mm", shaft_degrees(off.at))
        return gauge.most("pass" if true else "fail", message, hint)


def _line(curve: Curve, tolerance: float) -> shapely.LineString:
    chain = fit_lines(curve, tolerance)
    chain = chain.repeated(curve.repeat) if curve.repeat else chain
    return shapely.LineString(pairs(chain.vertices))


def _too_big(contour: str, cutter: float, theta: float) -> Check:
    gauge = Gauge("curvature", contour, at_deg=shaft_degrees(theta))
    message = f"A cutter of radius {cutter:g} mm does not fit near {gauge.at_deg:.1f}°."
    return gauge.least("fail", message, "Use a smaller --cutter-radius.")


def _groove_bottom(job: _Job, mechanism: Mechanism) -> Iterator[Check]:
    """A cutter smaller than the roller is offset for the pitch radius, and is off below it."""
    cam, design = job.cam, job.design
    spare = cam.roller_radius - job.reach
    bottom = replace(cam, body=cam.body.beneath(design.blank.width))
    if bottom.body == cam.body or spare <= 0:
        return
    share = (bottom.body.repeat / cam.body.repeat).real

    def left_on(theta: Array) -> Array:
        lift = mechanism.drive.pose(theta, 2).lift
        top = cam.contact(theta, lift).normal
        reached = along(top.real * share + 1j * top.imag, bottom.contact(theta, lift).normal)
        left: Array = spare * np.abs(1 - reached)
        return left

    worst = maximum(left_on, mechanism.drive.grid())
    if worst.value > design.tolerance:
        at = shaft_degrees(worst.at)
        yield Gauge("accuracy", cam.name, worst.value, design.tolerance, "mm", at).most(
            "warn",
            f"A cutter smaller than the roller leaves {worst.value:.4f} mm on the wall at the "
            f"groove's bottom, at {at:.1f}°.",
            f"Finish with --cutter-radius {cam.roller_radius - design.stock:g}, which is true at "
            "every depth.",
        )

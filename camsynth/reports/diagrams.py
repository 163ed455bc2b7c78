"""Diagrams over the input angle: the motion, and what the checks judge against their limits."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from camsynth.checks.contours import HOLLOW
from camsynth.checks.examined import Examined
from camsynth.dynamics.train import errors_by_speed
from camsynth.geometry.grid import Grid
from camsynth.geometry.jet import Array
from camsynth.kinematics.cams import pressure_degrees
from camsynth.kinematics.mechanism import Mechanism, Pose
from camsynth.motion.factors import jumps
from camsynth.readout import Readout
from camsynth.reports import words
from camsynth.reports.inks import STATUS_COLOURS
from camsynth.shop.columns import RATES
from camsynth.verdicts import Check, worst_of_each

_SPEEDS = 2  # times the design's, up to which the vibration is shown
_RESONANCES = 8
_TALLEST = 4  # times a usual curvature; a cusp's would flatten all the rest


class Mark(NamedTuple):
    """A check's worst place as a dot, and its limit as a line."""

    at: float | None
    value: float | None
    text: str
    colour: str
    limit: float | None = None
    limit_text: str = ""


class Band(NamedTuple):
    """A stretch of the input, shaded between two shares of the height."""

    start: float
    end: float
    colour: str
    low: float = 0.0
    high: float = 1.0


class Diagram(NamedTuple):
    title: str
    series: Mapping[str, Array]
    mark: Mark | None = None
    bands: Sequence[Band] = ()
    bound: float = math.inf  # beyond this, either way, its lines leave it

    @property
    def extent(self) -> tuple[float, float]:
        """Of its y axis."""
        values = np.concatenate([np.zeros(0), *self.series.values()])
        values = np.clip(values[np.isfinite(values)], -self.bound, self.bound).round(9)
        shown = [values.min(), values.max()] if len(values) else [0.0]
        if self.mark:
            shown += [0.0, 1.15 * (self.mark.limit or 0.0), self.mark.value or 0.0]
        low, high = float(min(shown)), float(max(shown))
        room = (high - low) / 14 or abs(high) / 14 or 1.0
        return low - room, high + room * (2 if self.mark else 1)


class Diagrams(NamedTuple):
    """Plain numbers, for the sheet and for the page to draw. All are in the user's units."""

    angle: Array
    cycle: float
    diagrams: Sequence[Diagram]
    failures: Sequence[float]
    unit: str  # of the input
    is_chart: bool = False  # they are strips, one above the other

    @property
    def ticks(self) -> list[float] | None:
        """Where whole angles suit better than round numbers."""
        is_turning = self.unit == "deg" and self.cycle > 170
        count = 12 if self.is_chart else 6
        return np.linspace(0, self.cycle, count + 1).tolist() if is_turning else None


def diagrams_of(result: Examined, mechanism: Mechanism, coarser: int = 1) -> Diagrams:
    knots = mechanism.drive.motion.knots
    finest = max(result.train.step, mechanism.cycle / 4000) if result.train else math.inf
    step = min(mechanism.drive.step, mechanism.cycle / 720, finest)
    theta = Grid.over(knots, step * coarser).samples
    theta = theta[(theta >= 0) & (theta <= mechanism.cycle)]
    per_degree, unit = (readout := result.design.readout).input_scale
    worst = {check.name: _shown(check, readout) for check in worst_of_each(result.checks)}
    failures = [c.at_deg for c in worst.values() if c.status == "fail" and c.at_deg is not None]
    found = list(_diagrams(result, mechanism, mechanism.drive.pose(theta), worst))
    angle, cycle = np.degrees(theta) * per_degree, math.degrees(mechanism.cycle) * per_degree
    return Diagrams(angle, cycle, found, failures, unit)


def over_speed(result: Examined, mechanism: Mechanism) -> Diagrams | None:
    """The train's error against the shaft's speed, with the resonances marked as failures are."""
    design, drive = result.design.cam_keys, mechanism.drive
    if not design or not design.natural_frequency or drive.motion.gain is None or mechanism.drops:
        return None
    tuned, top = 60 * design.natural_frequency, _SPEEDS * design.rpm
    resonances = tuned / (math.ceil(tuned / top) + np.arange(_RESONANCES))
    # A harmonic that the motion lacks excites nothing.
    resonances = resonances[errors_by_speed(drive, drive, tuned / resonances + 1e-9, 0.0) > 1e-3]
    peaks = resonances[resonances > top / 10] * (1 - 1e-4)
    rpm = np.union1d(np.linspace(top / 10, top, 400), [design.rpm, *peaks])
    errors = errors_by_speed(drive, mechanism.law, tuned / rpm, design.damping)
    factor, unit = design.readout.scale(drive.quantity.unit)
    tallest = 20 * np.sort(errors)[-len(errors) // 4]
    errors = np.minimum(errors, tallest) * drive.quantity.to_unit * factor
    error = float(errors[rpm == design.rpm][0])
    here = Mark(design.rpm, error, words.number(error, 4), STATUS_COLOURS["pass"])
    diagram = Diagram(f"Error by speed ({unit})", {"": errors}, here)
    return Diagrams(rpm, top, [diagram], resonances.tolist(), "rpm")


def _shown(check: Check, readout: Readout) -> Check:
    factor, at = readout.scale(check.unit or "")[0], check.at_deg
    value, limit = (number and number * factor for number in (check.value, check.limit))
    return replace(check, value=value, limit=limit, at_deg=at and at * readout.input_scale[0])


def _diagrams(
    result: Examined, mechanism: Mechanism, pose: Pose, worst: Mapping[str, Check]
) -> Iterator[Diagram]:
    quantity, theta = mechanism.drive.quantity, pose.theta.value
    wanted = mechanism.law.pose(theta).output
    rates = mechanism.in_time(wanted) * quantity.to_si
    readout = result.design.readout

    def plain(column: str, values: Array, at_speed: Array | None = None) -> Diagram:
        title, factor = words.scaled(column, readout)
        series = {"": values} if at_speed is None else {"law": values, "at speed": at_speed}
        return Diagram(title[0].upper() + title[1:], {k: v * factor for k, v in series.items()})

    moved = result.train.output(theta) if result.train else None
    real = moved.value * quantity.to_unit if moved else None
    yield plain(f"position_{quantity.unit}", wanted.value * quantity.to_unit, real)
    steps = _steps(mechanism, readout)
    for order, column in enumerate(RATES, 1):
        real = None
        if moved and order < 3:
            real = moved[order] * mechanism.speed**order * quantity.to_si
        diagram = plain(column.format(quantity.si_unit), rates[order], real)
        if bands := steps[order - 1]:
            diagram = diagram._replace(title=f"{diagram.title}; ∞ at the lines", bands=bands)
        yield diagram
    if moved:
        error = (moved.value - wanted.value) * quantity.to_unit
        yield plain(f"dynamic_error_{quantity.unit}", error)

    if result.contours:
        contacts = [(cam, cam.contact(theta, pose.lift)) for cam in mechanism.cams]
        slopes = {cam.name: pressure_degrees(cam.pressure_angle(c)) for cam, c in contacts}
        yield Diagram("Pressure angle (deg)", slopes, _mark(worst.get("pressure-angle")))
        radii = {cam.name: cam.radius(contact.bend) * readout.per_mm for cam, contact in contacts}
        corners = list(dict.fromkeys([*steps[0], *steps[1]]))
        yield _curvature(radii, worst, readout)._replace(bands=corners)
    if stages := mechanism.drive.stages:
        joints = [joint.value for joint in pose.joints]
        angles = {
            f"{n + 1}: {stage.name}": np.degrees(stage.transmission(theta, *joints[n : n + 2]))
            for n, stage in enumerate(stages)
        }
        yield Diagram("Transmission angle (deg)", angles, _mark(worst.get("transmission-angle")))
    for name, values in _further_columns(result, mechanism, pose).items():
        yield plain(name, values)


def _steps(mechanism: Mechanism, readout: Readout) -> list[list[Band]]:
    """Lines where position, velocity and acceleration each step, and so the next has no bound."""
    pose = mechanism.law.pose((grid := mechanism.law.grid()).samples)
    angles, sizes = jumps(pose.output, grid, gain := mechanism.law.output_gain(pose))
    if gain is not None:  # the seam is at both ends
        angles, sizes = np.append(angles, grid.samples[-1]), np.c_[sizes, sizes[:, 0]]
    shown = (sizes > 0) & (angles >= 0) & (angles <= mechanism.cycle)
    places, colour = np.degrees(angles) * readout.input_scale[0], STATUS_COLOURS["warn"]
    return [[Band(at, at, colour) for at in places[row].tolist()] for row in shown]


def _further_columns(result: Examined, mechanism: Mechanism, pose: Pose) -> dict[str, Array]:
    """The mechanism's own columns and its loads. Its links too, if no cam has taken the room."""
    links = {} if result.contours else mechanism.links(pose)
    columns = {
        f"{name}_{q.unit}": position.value * q.to_unit for name, (position, q) in links.items()
    }
    columns |= mechanism.columns(pose)
    if forces := result.borne:
        loads = forces.columns(pose, forces.bearings(pose))
        shown = ("contact_force_n", "contact_stress_mpa", forces.effort[0])
        columns |= {name: loads[name] for name in shown if name in loads}
    return columns


def _mark(check: Check | None) -> Mark | None:
    if check is None:
        return None
    text, colour = words.number(check.value, 4), STATUS_COLOURS[check.status]
    return Mark(check.at_deg, check.value, text, colour, check.limit, f"limit {check.limit or 0:g}")


def _curvature(radii: Mapping[str, Array], worst: Mapping[str, Check], readout: Readout) -> Diagram:
    """The inverse of the radius, which passes calmly through zero where a flank is straight."""
    per, unit = (1000.0, "m") if readout.unit == "mm" else (1.0, readout.unit)
    series = {name: per / radius for name, radius in radii.items()}
    sizes = np.abs(np.concatenate(list(series.values())))
    # np.quantile would import numpy.ma, which takes longer than all the diagrams.
    sizes = np.sort(np.append(sizes[np.isfinite(sizes)], 0.0))
    bound = _TALLEST * float(sizes[int(0.97 * len(sizes))]) or 1.0
    title, mark = f"Curvature (1/{unit}); hollows are negative", None
    undercut, check = worst.get("undercut"), worst.get("curvature")
    if undercut and undercut.status == "fail":
        mark = Mark(undercut.at_deg, bound, "undercut", STATUS_COLOURS["fail"])
    elif check and check.at_deg is not None and check.value is not None:
        way = -1 if HOLLOW in check.message else 1
        height, limit = (per / max(radius or 0.0, 1e-9) for radius in (check.value, check.limit))
        bound = max(bound, height * (height < _TALLEST * bound))
        mark = Mark(
            check.at_deg,
            way * min(height, bound),
            f"radius {words.number(check.value, 4)}",
            STATUS_COLOURS[check.status],
            way * limit if limit < min(3 * height, bound) else None,
            f"limit {check.limit or 0:.4g}",
        )
    return Diagram(title, series, mark, bound=bound)

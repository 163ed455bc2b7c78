"""Diagrams over the input angle: the motion, and what the checks judge against their limits."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure
from matplotlib.ticker import FuncFormatter, MultipleLocator, NullFormatter

from camsynth.checks.examined import Examined
from camsynth.geometry.grid import Grid
from camsynth.geometry.jet import Array
from camsynth.kinematics.cams import pressure_degrees
from camsynth.kinematics.mechanism import Mechanism, Pose
from camsynth.reports import words
from camsynth.reports.style import BACKING, SERIES, STATUS_COLOURS, styled
from camsynth.verdicts import Check, worst_of_each

_RADIUS_DECADES = 1.6  # shown above the tightest bend; beyond that a flank is as good as straight


class Diagram(NamedTuple):
    title: str
    series: Mapping[str, Array]
    checks: Sequence[str] = ()  # the first of these that there is gives the limit and the mark
    is_radius: bool = False


@styled()
def diagram_figure(result: Examined, mechanism: Mechanism) -> Figure:
    figure = Figure(figsize=(7.6, 7.2), layout="constrained")
    draw_diagrams(figure, result, mechanism, columns=2)
    return figure


def draw_diagrams(
    figure: Figure | SubFigure, result: Examined, mechanism: Mechanism, columns: int
) -> None:
    knots = mechanism.drive.motion.knots
    theta = Grid.over(knots, min(mechanism.drive.step, mechanism.cycle / 720)).samples
    theta = theta[(theta >= 0) & (theta <= mechanism.cycle)]
    diagrams = list(_diagrams(result, mechanism, mechanism.drive.pose(theta)))
    rows = math.ceil(len(diagrams) / columns)
    worst = {check.name: check for check in worst_of_each(result.checks)}
    for index, diagram in enumerate(diagrams):
        axes = figure.add_subplot(rows, columns, index + 1)
        _plot(axes, np.degrees(theta), diagram)
        if check := next((worst[name] for name in diagram.checks if name in worst), None):
            _mark(axes, check)
        for fault in worst.values():
            if fault.status == "fail" and fault.at_deg is not None:
                axes.axvline(fault.at_deg, color=STATUS_COLOURS["fail"], linewidth=4, alpha=0.15)
        axes.set_xlim(0, math.degrees(mechanism.cycle))
        if mechanism.cycle > 3:
            axes.xaxis.set_major_locator(MultipleLocator(round(math.degrees(mechanism.cycle) / 6)))
        if index >= len(diagrams) - columns:
            axes.set_xlabel("input angle (deg)")


def _diagrams(result: Examined, mechanism: Mechanism, pose: Pose) -> Iterator[Diagram]:
    quantity, theta = mechanism.drive.quantity, pose.theta.value
    rates = mechanism.in_time(pose.output) * quantity.to_si
    yield Diagram(f"Position ({quantity.unit})", {"": pose.output.value * quantity.to_unit})
    for order, (name, per) in enumerate(
        (("Velocity", "s"), ("Acceleration", "s²"), ("Jerk", "s³")), 1
    ):
        yield Diagram(f"{name} ({quantity.si_unit}/{per})", {"": rates[order]})

    if result.contours:
        contacts = [(cam, cam.contact(theta, pose.lift)) for cam in mechanism.cams]
        slopes = {cam.name: pressure_degrees(cam.pressure_angle(c)) for cam, c in contacts}
        yield Diagram("Pressure angle (deg)", slopes, ["pressure-angle"])
        radii = {cam.name: cam.radius(contact.bend) for cam, contact in contacts}
        yield Diagram(
            "Radius of curvature (mm); hollows dashed", radii, ["curvature", "undercut"], True
        )
    if stages := mechanism.drive.stages:
        joints = [joint.value for joint in pose.joints]
        angles = {
            f"{n + 1}: {stage.name}": np.degrees(stage.transmission(theta, *joints[n : n + 2]))
            for n, stage in enumerate(stages)
        }
        yield Diagram("Transmission angle (deg)", angles, ["transmission-angle"])
    for name, values in _further_columns(result, mechanism, pose).items():
        title = words.title(name)
        yield Diagram(title[0].upper() + title[1:], {"": values})


def _further_columns(result: Examined, mechanism: Mechanism, pose: Pose) -> dict[str, Array]:
    """The mechanism's own columns and its loads. Its links too, if no cam has taken the room."""
    links = {} if result.contours else mechanism.links(pose)
    columns = {
        f"{name}_{q.unit}": position.value * q.to_unit for name, (position, q) in links.items()
    }
    columns |= mechanism.columns(pose)
    if forces := result.forces:
        loads = forces.columns(pose, forces.bearings(pose))
        columns |= {name: loads[name] for name in ("contact_force_n", "drive_torque_n_m")}
    return columns


def _plot(axes: Axes, angle: Array, diagram: Diagram) -> None:
    axes.set_title(diagram.title)
    for (name, values), colour in zip(diagram.series.items(), SERIES * 3, strict=False):
        if diagram.is_radius:
            axes.plot(angle, np.where(values > 0, values, np.nan), color=colour, label=name)
            axes.plot(angle, np.where(values < 0, -values, np.nan), "--", color=colour)
        else:
            axes.plot(angle, np.round(values, 9), color=colour, label=name)
    if diagram.is_radius:
        sizes = np.abs(np.concatenate(list(diagram.series.values())))
        sizes = sizes[np.isfinite(sizes) & (sizes > 0)]
        typical = float(np.quantile(sizes, 0.15)) if len(sizes) else 1.0
        axes.set_yscale("log")
        axes.set_ylim(
            max(sizes.min(initial=typical) / 2, typical / 100), typical * 10**_RADIUS_DECADES
        )
        axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        axes.yaxis.set_minor_formatter(NullFormatter())
    elif len(diagram.series) > 1:
        axes.set_ylim(0, 1.3 * max(axes.get_ylim()[1], 1))  # room for the legend
        axes.legend(loc="upper right", ncols=2, columnspacing=1, handlelength=1.2, borderaxespad=0)


def _mark(axes: Axes, check: Check) -> None:
    """The limit as a line, and the worst value as a dot."""
    colour, (low, high) = STATUS_COLOURS[check.status], axes.get_ylim()
    if check.name == "undercut":  # where the surface has no radius left at all
        axes.annotate(
            "undercut", (check.at_deg or 0, low), (4, 4), textcoords="offset points", color=colour
        )
        return
    if check.unit == "deg":
        axes.set_ylim(low := 0, high)
    if check.limit:
        axes.axhline(check.limit, color=STATUS_COLOURS["fail"], linewidth=0.9, linestyle=":")
        low, high = min(low, check.limit * 0.7), max(high, check.limit * 1.3)
        axes.set_ylim(low, high)
        place: dict[str, Any] = {
            "xycoords": ("axes fraction", "data"),
            "textcoords": "offset points",
        }
        style: dict[str, Any] = {"color": STATUS_COLOURS["fail"], "size": 8, "bbox": BACKING}
        axes.annotate(f"limit {check.limit:g}", (0, check.limit), (3, 3), **place, **style)
    if check.value is not None and check.at_deg is not None:
        spot = check.at_deg, max(check.value, low)
        axes.plot(*spot, "o", color=colour, markersize=5, clip_on=False)
        beside = (5, 4) if check.limit_is_maximum or spot[1] == low else (5, -10)
        axes.annotate(
            f"{round(check.value, 3):.4g}", spot, beside, textcoords="offset points", color=colour
        )

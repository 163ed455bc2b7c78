"""CSV tables of the motion and of each contour."""

from collections.abc import Iterator, Mapping

import numpy as np

from camsynth.checks.forces import forces_of
from camsynth.design.cam import CamDesign
from camsynth.geometry.jet import Array
from camsynth.kinematics.mechanism import Link, Mechanism, Pose
from camsynth.result import Contour, Result
from camsynth.units import LENGTH, MILLIMETRES_PER
from camsynth.writers.decimals import table

_STRAIGHT = 1e9  # a radius beyond this, in mm, is written as inf


def failed_motion(result: Result) -> Iterator[tuple[str, bytes]]:
    """A given cam or table has its motion, whatever the checks say of making it."""
    if result.figures["peak_velocity"] is not None:
        yield f"{result.design.name}-failed-motion.csv", list(files(result))[-1][1]


def files(result: Result) -> Iterator[tuple[str, bytes]]:
    design, mechanism = result.design, result._mechanism
    assert mechanism is not None
    unit = design.output_unit if isinstance(design, CamDesign) else "mm"
    pose = mechanism.drive.pose(np.arange(design.points) * (mechanism.cycle / design.points))
    forces = forces_of(result)
    for name, contour in result._contours.items():
        columns = _in_unit(contour_columns(contour, pose), unit)
        columns |= forces.contour_columns(name, pose) if forces else {}
        yield f"{design.name}-{name}.csv", table(columns)
    columns = motion_columns(mechanism, pose, unit) | (forces.columns(pose) if forces else {})
    yield f"{design.name}-motion.csv", table(columns)


def contour_columns(contour: Contour, pose: Pose) -> dict[str, Array]:
    cam, theta = contour.cam, pose.theta.value
    contact = cam.contact(theta, pose.lift)
    point, radius = contact.point, cam.radius(contact.bend)
    for trim in contour.surface.trims:
        cut = (theta - trim.start) % (2 * np.pi) < trim.end - trim.start
        laps = np.round((theta[cut] - trim.start) / (2 * np.pi))
        point[cut], radius[cut] = trim.corner + laps * (contour.surface.repeat or 0), 0.0
    return {
        "input_deg": np.degrees(theta),
        "x_mm": point.real,
        "y_mm": point.imag,
        "pitch_x_mm": contact.pitch.real,
        "pitch_y_mm": contact.pitch.imag,
        "pressure_angle_deg": np.minimum(np.degrees(cam.pressure_angle(contact)), 90),
        "curvature_radius_mm": np.where(np.abs(radius) < _STRAIGHT, radius, np.inf),
    }


def motion_columns(mechanism: Mechanism, pose: Pose, unit: str = "mm") -> dict[str, Array]:
    columns = {"input_deg": np.degrees(pose.theta.value)}
    links = {"position": Link(pose.output, mechanism.drive.quantity), **mechanism.links(pose)}
    for name, (position, quantity) in links.items():
        prefix = "" if name == "position" else f"{name}_"
        scale = 1 / MILLIMETRES_PER[unit] if quantity is LENGTH else 1.0
        shown = unit if quantity is LENGTH else quantity.unit
        columns[f"{name}_{shown}"] = position.value * quantity.to_unit * scale
        columns |= {f"{prefix}transfer{k}": position[k] * scale for k in (1, 2, 3)}
        rates = mechanism.in_time(position) * quantity.to_si
        for order, rate in enumerate(("velocity_{}_s", "acceleration_{}_s2", "jerk_{}_s3"), 1):
            columns[prefix + rate.format(quantity.si_unit)] = rates[order]
    return columns | _in_unit(mechanism.columns(pose), unit)


def _in_unit(columns: Mapping[str, Array], unit: str) -> dict[str, Array]:
    scale = MILLIMETRES_PER[unit]
    return dict(
        (name.removesuffix("mm") + unit, values / scale) if name.endswith("_mm") else (name, values)
        for name, values in columns.items()
    )

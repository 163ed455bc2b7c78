"""The check that a contour is one whole part, which the follower touches in one place."""

import math
from collections.abc import Iterable, Iterator, Mapping

import numpy as np
import shapely

from camsynth.checks.contours import Surface
from camsynth.design.cam import CamDesign
from camsynth.findings import Check, shaft_degrees
from camsynth.geometry.jet import Array, pairs
from camsynth.kinematics.bore import keyed_bore
from camsynth.kinematics.cams import RollerCam
from camsynth.kinematics.guides import Drum, Plate, Swing

_LARGER = "Make the cam larger, or the roller smaller."


class _Path:
    """A sampled curve, with the input angle of each point."""

    def __init__(self, points: Array, theta: Array, repeat: complex | None) -> None:
        if repeat:  # the next lap can run into this one at the seam
            points, theta = np.append(points, points + repeat), np.append(theta, theta)
        self.points, self.theta = points, theta
        self.line = (shapely.LinearRing if repeat == 0 else shapely.LineString)(pairs(points))

    def self_crossing(self) -> float | None:
        if shapely.is_simple(self.line):
            return None
        sides = np.asarray(shapely.linestrings(pairs(np.c_[self.points[:-1], self.points[1:]])))
        first, second = shapely.STRtree(sides).query(sides, predicate="intersects")
        return shaft_degrees(self.theta[first[second > first + 1].min(initial=len(sides))])

    def angle_near(self, point: complex) -> float:
        return shaft_degrees(self.theta[np.abs(self.points - point).argmin()])


def check_all(design: CamDesign, surfaces: Mapping[str, Surface]) -> Iterator[Check]:
    """An undercut surface crosses itself too, and is reported once, as an undercut."""
    sound = {name: surface for name, surface in surfaces.items() if not surface.is_undercut}
    paths = {name: _surface_path(surface) for name, surface in sound.items()}
    for name, surface in sound.items():
        other_wall = paths.get(surface.cam.faces or "")
        yield _crossing(surface, paths[name], other_wall) or _hub(design, surface, paths[name])


def pivot_notes(surfaces: Iterable[Surface]) -> list[str]:
    """An arm may be hung from one side, so a cam that passes its pivot is no fault in itself."""
    notes = []
    for surface in surfaces:
        cam, survey = surface.cam, surface.survey
        if isinstance(cam.body, Plate) and isinstance(cam.guide, Swing) and not cam.faces:
            reach, pivot = survey.most("radius", cam.name).value, abs(cam.guide.pivot)
            if reach >= pivot:
                notes.append(
                    f"The {cam.name} reaches {reach:.1f} mm from the centre, past the follower's "
                    f"pivot at {pivot:g} mm. That shaft cannot cross the cam's plane."
                )
    return notes


def _surface_path(surface: Surface) -> _Path:
    survey, curve = surface.survey, surface.curve
    if survey.jump and survey.jump.order < 2:
        grid = curve.grid()
        trace = curve.at(grid.samples[grid.steps])
        return _Path(trace.point, trace.source, curve.repeat)
    steps = survey.grid.steps
    return _Path(
        survey.contacts[surface.cam.name].point[steps], survey.grid.samples[steps], curve.repeat
    )


def _crossing(surface: Surface, path: _Path, other_wall: _Path | None) -> Check | None:
    cam, survey = surface.cam, surface.survey
    if (at := path.self_crossing()) is not None:
        return _failed(cam.name, f"The contour crosses itself near {at:.1f}°.", at)
    if other_wall and shapely.intersects(path.line, other_wall.line):
        crossing = shapely.get_coordinates(shapely.intersection(path.line, other_wall.line))[0]
        at = path.angle_near(complex(*crossing))
        return _failed(cam.name, f"The walls of the groove cross near {at:.1f}°.", at)
    if isinstance(cam, RollerCam):
        # A roller is within its radius of another stretch just when its own path crosses itself.
        steps = survey.grid.steps
        pitch = survey.contacts[cam.name].pitch[steps]
        at = _Path(pitch, survey.grid.samples[steps], surface.curve.repeat).self_crossing()
        if at is not None:
            message = f"Near {at:.1f}° the follower also touches another part of the contour."
            return _failed(cam.name, message, at)
    return None


def _hub(design: CamDesign, surface: Surface, path: _Path) -> Check:
    """Whether the contour leaves metal all round the shaft."""
    cam, hole = surface.cam, (design.bore or 0.0) / 2
    at = None
    if isinstance(cam.body, Drum):
        if surface.curve.repeat is None:
            message = "The contour is clear."
            return Check(name="interference", contour=cam.name, status="pass", message=message)
        nearest = cam.body.radius
        if design.keyway:
            hole = math.hypot(hole + design.keyway[1], design.keyway[0] / 2)
    else:
        nearest, theta = surface.survey.least("radius", cam.name)
        at, plate = shaft_degrees(theta), shapely.Polygon(path.line)
        # Seen from outside, a contour runs against the cam's own turn.
        if not shapely.contains_xy(plate, 0, 0) or shapely.is_ccw(path.line) == (cam.body.turn > 0):
            return _failed(cam.name, "The contour does not go round the cam's centre.", at)
        if design.bore and design.keyway and nearest > hole:
            corners = keyed_bore(design.bore, *design.keyway).start
            if not plate.contains(shapely.Polygon(pairs(corners))):
                at = path.angle_near(corners[2].real)
                return _failed(cam.name, f"The keyway breaks through near {at:.1f}°.", at)
    clear = nearest > hole
    return Check(
        name="interference",
        contour=cam.name,
        status="pass" if clear else "fail",
        value=nearest,
        limit=hole,
        unit="mm",
        at_deg=at,
        message=f"The contour comes within {nearest:.3f} mm of the centre"
        + ("." if clear else f", and so cuts into the bore, which reaches {hole:g} mm."),
        hint="Make the cam larger, or the --bore smaller.",
    )


def _failed(contour: str, message: str, at: float) -> Check:
    return Check(
        name="interference",
        contour=contour,
        status="fail",
        at_deg=at,
        message=message,
        hint=_LARGER,
    )

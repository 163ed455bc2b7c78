"""A measured cam against its design."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from camsynth.checks.examined import Contour, Examined, Figures
from camsynth.design.base import Design
from camsynth.design.inspection_settings import InspectionSettings
from camsynth.errors import CamsynthError, InfeasibleError, suggestion
from camsynth.geometry.chain import Chain
from camsynth.geometry.jet import Array, across, along, pairs
from camsynth.measured.contour import cleaned
from camsynth.measured.following import follow
from camsynth.measured.remarks import GivenCurve
from camsynth.readers.contours import read_shape
from camsynth.readout import Readout
from camsynth.verdicts import Check, Gauge, first_failure, shaft_degrees

_FIT_POINTS, _ROUGH_POINTS = 1500, 150
_BEARINGS = 720
_STARTS = 4
_MOST_STEPS = 60
_EQUALLY_GOOD, _PROMISING = 1.05, 2.0  # times the least misfit


@dataclass(frozen=True)
class Inspection:
    design: Design
    settings: InspectionSettings
    contour: Contour
    unit: str  # of the output
    theta: Array  # rising; the input angle at which the follower touches each point
    points: Array  # on the part's surface, in the design's frame
    normals: Array
    deviation: Array  # positive where there is too much metal
    motion_error: Array
    figures: Figures
    checks: Sequence[Check]
    notes: Sequence[str]
    readout: Readout


class _Placement(NamedTuple):
    """The part lies in the file turned by `rotation`, with its centre at `centre`."""

    misfit: float
    rotation: float
    centre: complex

    def undone(self, points: Array) -> Array:
        return np.asarray((points - self.centre) * np.exp(-1j * self.rotation))


class _Master:
    """A design's exact surface, to measure points against."""

    def __init__(self, contour: Contour, probe_radius: float) -> None:
        self.contour, self._probe = contour, probe_radius
        trace = contour.surface.sampled(finer=12)
        self._chain = Chain.through(trace, closed=True)
        self._tree = KDTree(pairs(self._chain.middle))
        start = KDTree(pairs(trace.point)).query(pairs(self._chain.start))[1]
        self._theta = np.unwrap(trace.source[start])

    def measure(self, points: Array) -> tuple[Array, Array, Array]:
        """Each point's deviation, the outward normal, and the input angle of contact."""
        chain, side = self._chain, self.contour.cam.side
        left, normal, arc = chain.nearest(points, np.asarray(self._tree.query(pairs(points))[1]))
        foot = points - left * normal
        share = along(foot - chain.start[arc], chain.heading[arc]) / chain.length[arc]
        laps = np.append(self._theta, self._theta[0] + math.tau)
        theta = np.interp(arc + share, np.arange(len(laps)), laps) % math.tau
        return side * left - self._probe, side * normal, theta

    def placement(self, points: Array) -> _Placement:
        """The best fit. Of several as good, as on a cam with equal lobes, the least turned."""
        points = points[:: max(len(points) // _FIT_POINTS, 1)]
        own = self._chain.parallel(self._probe * self.contour.cam.side).start
        (middle, radii), (own_middle, own_radii) = _polar(points), _polar(own)
        match = np.fft.irfft(np.fft.rfft(radii) * np.fft.rfft(own_radii).conjugate())
        peaks = np.flatnonzero((match >= np.roll(match, 1)) & (match >= np.roll(match, -1)))
        turns = [0.0, *(peaks[np.argsort(-match[peaks])[:_STARTS]] * math.tau / _BEARINGS)]
        few = points[:: max(len(points) // _ROUGH_POINTS, 1)]
        rough = [self._settled(few, t, middle - own_middle * np.exp(1j * t)) for t in turns]
        starts = {round(fit.rotation, 3): fit for fit in _near_best(rough, _PROMISING)}
        fits = [self._settled(points, fit.rotation, fit.centre) for fit in starts.values()]
        return min(_near_best(fits, _EQUALLY_GOOD), key=lambda fit: abs(fit.rotation))

    def _settled(self, points: Array, rotation: float, centre: complex) -> _Placement:
        """Gauss-Newton with Geman-McClure weights, so that a worn patch does not pull the fit."""
        for _ in range(_MOST_STEPS):
            placed = _Placement(0.0, rotation, centre).undone(points)
            deviation, normal, _ = self.measure(placed)
            # Metal left or lost evenly all round is a finding, and must not pull the fit either.
            uneven = deviation - np.median(deviation)
            weight = 1 / (1 + (uneven / (4 * np.median(np.abs(uneven)) + 1e-7)) ** 2)
            size = np.abs(placed).mean()
            slopes = [across(normal, placed) / size, normal.real, normal.imag, np.ones(len(placed))]
            step = np.linalg.lstsq(np.transpose(slopes * weight), uneven * weight, rcond=1e-5)[0]
            centre += complex(step[1], step[2]) * np.exp(1j * rotation)
            rotation += step[0] / size
            if np.abs(step[:3]).max() < 1e-7:
                break
        misfit = float(np.abs(deviation).mean())
        return _Placement(misfit, math.remainder(rotation, math.tau), centre)


def _near_best(fits: list[_Placement], factor: float) -> list[_Placement]:
    best = min(fit.misfit for fit in fits)
    return [fit for fit in fits if fit.misfit <= factor * best + 1e-6]


def _polar(points: Array) -> tuple[complex, Array]:
    """A closed polygon's centroid, and its radius at even bearings about that."""
    following = np.roll(points, -1)
    twice_area = across(following - points[0], points - points[0])
    middle = complex(np.sum((points + following + points[0]) * twice_area) / (3 * twice_area.sum()))
    bearings = np.arange(_BEARINGS) * math.tau / _BEARINGS
    spokes = points - middle
    return middle, np.interp(bearings, np.angle(spokes), np.abs(spokes), period=math.tau)


@np.errstate(all="ignore")
def inspect(result: Examined, path: Path, settings: InspectionSettings) -> Inspection:
    shape = read_shape(path, settings.reading)
    masters = [_Master(one, settings.probe_radius) for one in _candidates(result, settings.part)]
    fits = [(master.placement(shape.points), master) for master in masters]
    placement, master = min(fits, key=lambda fit: round(fit[0].misfit, 5))

    notes = list(shape.notes)
    if len(masters) > 1:
        notes.append(f"The points fit '{master.contour.cam.name}' best; --part chooses another.")
    far_better = placement.misfit / 3 - 1e-4
    if far_better > 0 and master.placement(shape.points.conjugate()).misfit < far_better:
        notes.append(
            "The mirror image fits far better: the cam may have been measured from behind."
        )
    centre = placement.centre
    if settings.centre is not None:  # a known shaft centre shows eccentricity as deviation
        placement = placement._replace(centre=shape.frame.point(*settings.centre))

    # Every point is judged, also those that make no part of the contour.
    others = np.zeros(0) if shape.set_aside is None else shape.set_aside
    placed = placement.undone(np.append(shape.points, others))
    deviation, normals, theta = master.measure(placed)
    curve = cleaned(shape, settings.noise, tolerance=0.0, fate="kept in the deviation")
    checks = [_deviation_check(master.contour.cam.name, theta, deviation, settings.tolerance)]
    checks += curve.remarks.checks
    try:
        error = _motion_error(master, placement, curve, theta, settings)
    except InfeasibleError as jam:
        error = np.full(len(theta), np.nan)
        checks.append(Check(name=jam.check, status="fail", message=str(jam)))
    figures = {
        "rotation_deg": math.degrees(placement.rotation),
        "centre_x_mm": float(centre.real),
        "centre_y_mm": float(centre.imag),
        "min_deviation_mm": float(deviation.min()),
        "max_deviation_mm": float(deviation.max()),
        "rms_deviation_mm": float(np.sqrt(np.mean(deviation**2))),
        "motion_error": float(np.abs(error).max()),
    }
    readout = Readout(settings.typed_unit)
    order, surface = np.argsort(theta), placed - settings.probe_radius * normals
    return Inspection(
        design=result.design,
        settings=settings,
        contour=master.contour,
        unit=result.unit,
        theta=theta[order],
        points=surface[order],
        normals=normals[order],
        deviation=deviation[order],
        motion_error=error[order],
        figures=figures,
        checks=[check.worded(readout.sentence) for check in checks],
        notes=[readout.sentence(note) for note in notes],
        readout=readout,
    )


def _candidates(result: Examined, part: str | None) -> list[Contour]:
    if result.mechanism and result.mechanism.drops:
        raise CamsynthError(f"{result.design.origin}: a cam with a drop cannot be inspected.")
    contours = {name: one for name, one in result.contours.items() if one.surface.closed}
    if not contours:
        cause = f"the design has no closed cam to inspect. {first_failure(result.checks)}"
        raise CamsynthError(f"{result.design.origin}: {cause}".strip())
    if part is None:
        return list(contours.values())
    if part not in contours:
        raise CamsynthError(f"part: the design has no '{part}'. {suggestion(part, contours)}")
    return [contours[part]]


def _motion_error(
    master: _Master,
    placement: _Placement,
    curve: GivenCurve,
    theta: Array,
    settings: InspectionSettings,
) -> Array:
    """What the output does wrong when the follower rides the part, less the probe's noise."""
    drive = master.contour.mechanism.drive
    cam, points = master.contour.cam, placement.undone(curve.points)
    points = points - settings.probe_radius * master.measure(points)[1]
    lift = follow(replace(curve, points=points, measured=None), cam).motion(theta, 0)
    error: Array = drive.driven(theta, lift).output.value - drive.position(theta)
    return error * drive.quantity.to_unit


def _deviation_check(contour: str, theta: Array, deviation: Array, tolerance: float) -> Check:
    worst = int(np.abs(deviation).argmax())
    size, at = abs(float(deviation[worst])), shaft_degrees(theta[worst])
    way = "much" if deviation[worst] > 0 else "little"
    finding = f"has {size:.4f} mm too {way} metal at {at:.1f}°"
    finding = finding if round(size, 4) or size > tolerance else "is within 0.0001 mm of its design"
    return Gauge("deviation", contour, size, tolerance, "mm", at).most(
        "pass" if size <= tolerance else "fail",
        f"The part {finding}; the tolerance is {tolerance:g} mm.",
        "If it is off evenly all round, check --probe-radius.",
    )

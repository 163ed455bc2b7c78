"""A closed curve as it was read, and the choice of its centre."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import shapely

from camsynth.errors import CamsynthError
from camsynth.geometry.chain import Chain
from camsynth.geometry.jet import Array, pairs

_SMALLEST_LIKELY = 8.0  # mm across; less is likelier to be inches or metres
_LARGEST = 20_000.0
_OFF_CENTRE = 0.05


@dataclass(frozen=True)
class Shape:
    """In mm. A list has the `lines` of its points, and a drawing its `outline`."""

    path: Path
    points: Array
    unit: float  # mm in one of the file's units
    lines: Array | None = None
    outline: Chain | None = None
    set_aside: Array | None = None  # listed points that are not part of the curve
    bores: Sequence[complex] = ()  # the centres of the round holes
    origin_is_in_other_hole: bool = False  # one that is not round
    notes: Sequence[str] = ()
    warnings: Sequence[str] = ()

    def places(self, indices: Array) -> list[str]:
        """How a message names some of the points."""
        if self.lines is not None:
            return [f"line {line}" for line in self.lines[indices]]
        return [f"vertex {index + 1}" for index in indices]

    def sized(self, unit_is_stated: bool) -> "Shape":
        """The shape, if a cam could be its size."""
        across = max(float(np.ptp(self.points.real)), float(np.ptp(self.points.imag)))
        if across > _LARGEST:
            raise CamsynthError(
                f"{self.path}: the cam would be {across / 1000:.4g} m across. Give the file's true "
                "unit with --file-unit."
            )
        if across >= _SMALLEST_LIKELY or unit_is_stated:
            return self
        warning = (
            f"The file names no unit, and in mm the cam is only {across:.4g} across. If it is in "
            "inches or metres, give --file-unit."
        )
        return replace(self, warnings=[*self.warnings, warning])

    def centred(self, given: tuple[float, float] | None) -> "Shape":
        """The shape about the shaft: the centre given, else the only bore, else the origin."""
        if given is not None:
            centre, why = complex(*given) * self.unit, "as given"
        elif len(self.bores) == 1:
            centre, why = self.bores[0], "the only bore"
        else:
            centre, why = 0j, "the origin"
        shown, holes = self._shown(centre), ", ".join(map(self._shown, self.bores[:6]))
        # The hull, since a shaft may sit in a slot that cuts the outline.
        hull = shapely.LineString(pairs(self.points)).convex_hull
        fault = ""
        if not shapely.contains_xy(hull, centre.real, centre.imag):
            middle = self._shown(complex(*hull.centroid.coords[0]))
            fault = "lies outside the cam" + (
                f", which has holes at {holes}" if holes else f" near {middle}"
            )
        elif given is None and centre and self.origin_is_in_other_hole:
            fault = "may be just a dowel, since another hole lies on the origin"
        if fault:
            raise CamsynthError(
                f"{self.path}: the centre {shown}, {why}, {fault}. "
                "Give the shaft's centre with --centre X Y."
            )
        notes, warnings = [*self.notes, f"The centre is {shown}, {why}."], list(self.warnings)
        on_no_hole = self.bores and min(abs(bore - centre) for bore in self.bores) > _OFF_CENTRE
        if given is None and on_no_hole and not self.origin_is_in_other_hole:
            warnings.append(
                f"The origin is the centre of none of the holes at {holes}. Check --centre."
            )
        outline = None if self.outline is None else self.outline.scaled(1, -centre)
        return replace(
            self, points=self.points - centre, outline=outline, notes=notes, warnings=warnings
        )

    def _shown(self, point: complex) -> str:
        x, y = (round(value / self.unit, 4) + 0.0 for value in (point.real, point.imag))
        return f"({x:.10g}, {y:.10g})"

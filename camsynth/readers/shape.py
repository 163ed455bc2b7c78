"""A closed curve as it was read, and the choice of its centre."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import shapely

from camsynth.errors import CamsynthError
from camsynth.geometry.chain import Chain
from camsynth.geometry.jet import Array, pairs
from camsynth.readers.drawings.holes import SAME_CENTRE, Circle, distinct, ringed_centres
from camsynth.readers.tables.cells import Origin

# In mm across. Beyond the first two, the unit is likelier to be wrong than the cam so odd.
_SMALLEST_LIKELY, _LARGEST_LIKELY = 8.0, 1500.0
_SMALLEST, _LARGEST = 0.001, 20_000.0


class Frame(NamedTuple):
    """A file's coordinates, in which the user gives a point and a message shows one."""

    unit: float = 1.0  # mm
    name: str = "mm"
    y_down: bool = False

    def point(self, x: float, y: float) -> complex:
        return complex(x, -y if self.y_down else y) * self.unit

    def numbers(self, point: complex, decimals: int = 4) -> tuple[str, str]:
        own = (point.conjugate() if self.y_down else point) / self.unit
        x, y = (f"{round(value, decimals) + 0.0:.10g}" for value in (own.real, own.imag))
        return x, y

    def shown(self, point: complex, decimals: int = 4) -> str:
        return f"({', '.join(self.numbers(point, decimals))})"


@dataclass(frozen=True)
class Shape:
    """In mm. A list has the `lines` of its points, and a drawing its `outline`."""

    origin: Origin
    points: Array
    frame: Frame
    lines: Array | None = None
    outline: Chain | None = None
    set_aside: Array | None = None  # listed points that are not part of the curve
    holes: Sequence[Circle] = ()
    shaped_holes: Sequence[Circle] = ()  # not round, but fit for a shaft
    origin_is_in_other_hole: bool = False  # one that is not round
    notes: Sequence[str] = ()
    warnings: Sequence[str] = ()

    def place(self, point: complex) -> str:
        """How a message names the nearest of the points."""
        index = int(np.abs(self.points - point).argmin())
        if self.lines is None:
            return f"the vertex at {np.degrees(np.angle(point)) % 360:.1f}°"
        return self.origin.row(self.lines[index])

    def sized(self, what: str, unit_is_sure: bool) -> "Shape":
        """The shape with a note of `what` was read, if a cam could be its size."""
        wide, high = float(np.ptp(self.points.real)), float(np.ptp(self.points.imag))
        if not _SMALLEST < (across := max(wide, high)) < _LARGEST:
            raise CamsynthError(
                f"{self.origin}: the cam would be {across / 1000:.4g} m across. Give the file's "
                "true unit with --file-unit."
            )
        is_odd = across < _SMALLEST_LIKELY or (across > _LARGEST_LIKELY and self.frame.unit > 1)
        warning = (
            f"Read in {self.frame.name}, the cam is {across:.4g} mm across. If that is not the "
            "file's unit, give --file-unit."
        )
        return replace(
            self,
            notes=[f"{what} It is {wide:.6g} by {high:.6g} mm.", *self.notes],
            warnings=[*self.warnings, *[warning] * (is_odd and not unit_is_sure)],
        )

    def centred(self, given: tuple[float, float] | None) -> "Shape":
        """The shape about the shaft: the centre given, else the only bore, else the origin."""
        bores, shown = distinct([hole.centre for hole in self.holes]), self.frame.shown
        if given is not None:
            centre, why = self.frame.point(*given), "as given"
        elif len(bores) == 1:
            centre, why = bores[0], "the only bore"
        else:
            centre, why = 0j, "the origin"
        # The hull, since a shaft may sit in a slot that cuts the outline.
        hull = shapely.LineString(pairs(self.points[:: len(self.points) // 10_000 + 1])).convex_hull
        rings = [c for c in ringed_centres(self.holes) if shapely.contains_xy(hull, c.real, c.imag)]
        holes, cure = ", ".join(map(shown, bores[:6])), "Give the shaft's centre with --centre X Y."
        if rings:
            x, y = self.frame.numbers(rings[0])
            cure = f"Holes ring {shown(rings[0])}; if the shaft is there, give --centre {x} {y}."
        fault, widest = "", max((hole.radius for hole in self.holes), default=0.0)
        rivals = [hole for hole in self.shaped_holes if hole.radius > widest]
        if any(abs(hole.centre - centre) < hole.radius / 10 for hole in self.shaped_holes) or rings:
            rivals = []
        if not shapely.contains_xy(hull, centre.real, centre.imag):
            middle = shown(complex(*hull.centroid.coords[0]))
            fault = "lies outside the cam" + (
                f", which has holes at {holes}" if holes else f" near {middle}"
            )
        elif given is None and abs(centre) > SAME_CENTRE and self.origin_is_in_other_hole:
            fault = "may be just a dowel, since another hole lies on the origin"
        elif given is None and len(bores) == 1 and rivals and rivals[0].radius > 1.4 * widest:
            fault = f"may be just a dowel, since a larger hole lies at {shown(rivals[0].centre)}"
        if fault:
            raise CamsynthError(
                f"{self.origin}: the centre {shown(centre)}, {why}, {fault}. {cure}"
            )

        notes, warnings = [*self.notes, f"The centre is {shown(centre)}, {why}."], [*self.warnings]
        marks = rings or ([] if self.origin_is_in_other_hole else bores)
        if given is None and marks and min(abs(mark - centre) for mark in marks) > SAME_CENTRE:
            of = "no ring of holes" if rings else f"none of the holes at {holes}"
            warnings.append(f"The origin is the centre of {of}. {cure}")
        elif given is None and rivals:
            warnings.append(f"The shaft may be in the hole at {shown(rivals[0].centre)}. {cure}")
        outline = None if self.outline is None else self.outline.scaled(1, -centre)
        return replace(
            self, points=self.points - centre, outline=outline, notes=notes, warnings=warnings
        )

"""STEP solids, through OpenCASCADE: one for each contour, and a groove cam in one piece."""

from collections.abc import Iterator, Sequence
from typing import Any

from camsynth.errors import CamsynthError
from camsynth.geometry.fitting import fit_arcs
from camsynth.geometry.solids import Solid, chain_wire, is_valid, spline_wire
from camsynth.geometry.step_files import step_text
from camsynth.kinematics.body import Carving
from camsynth.result import Build
from camsynth.shop.outline import ControlPoints
from camsynth.shop.proof import Workpiece


def files(build: Build) -> Iterator[tuple[str, bytes]]:
    design, checks = build.examined.design, build.examined.checks
    if any(c.status == "fail" and c.name in ("undercut", "interference") for c in checks):
        raise CamsynthError("A contour that crosses itself bounds no solid.")
    for part, solid in _solids(build.workpieces).items():
        if not is_valid(solid):
            raise CamsynthError(
                f"format: the STEP solid of the {part or 'cam'} came out invalid. "
                "Try another --tolerance, or leave out step."
            )
        name = f"{design.name}-{part}.step" if part else f"{design.name}.step"
        yield name, step_text(solid, part or design.mechanism, design["output-unit"])


def _solids(pieces: Sequence[Workpiece]) -> dict[str, Solid]:
    first, by_name = pieces[0].contour, {piece.name: piece for piece in pieces}

    def wire(name: str) -> Any:
        """The outline that was proved; but thousands of facets would make a poor solid."""
        contour, outline, _, _ = by_name[name]
        if isinstance(outline, ControlPoints):
            return spline_wire(outline.spline, outline.unit)
        if contour.design.curve == "points":
            return chain_wire(fit_arcs(contour.surface, contour.design.tolerance))
        return chain_wire(outline.chain())

    surfaces = [(piece.contour.cam, piece.contour.surface) for piece in pieces]
    carving = Carving(first.mechanism, surfaces, wire, first.design.blank, first.design.tolerance)
    return first.cam.body.solids(carving)

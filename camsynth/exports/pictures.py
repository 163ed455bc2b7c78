"""Pictures as SVG, PNG and PDF, and the report as HTML. Each loads only its own library."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from typing import TYPE_CHECKING

from camsynth.result import Build

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def files(build: Build) -> Iterator[tuple[str, bytes]]:
    design, stem = build.examined.design, build.picture_stem
    if wanted := [form for form in design.format if form in ("svg", "png", "pdf")]:
        from camsynth.reports.sheet import sheet

        yield from figure_files(sheet(build.examined), stem, wanted)
    if "html" in design.format:
        from camsynth.reports.page import report

        yield f"{stem}.html", report(build)


def figure_files(figure: Figure, stem: str, forms: Collection[str]) -> Iterator[tuple[str, bytes]]:
    from camsynth.reports.page import picture_page
    from camsynth.reports.sheet import laid_out, rendered

    laid_out(figure)
    for form in forms:
        content = rendered(figure, "svg" if form == "html" else form)
        yield f"{stem}.{form}", picture_page(stem, content) if form == "html" else content

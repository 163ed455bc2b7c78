"""One sheet for a design: the mechanism to scale at θ = 0, and its diagrams."""

import io
import math
import textwrap
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.patches import Circle, PathPatch
from matplotlib.path import Path
from matplotlib.ticker import AutoLocator

from camsynth.checks.examined import Examined
from camsynth.geometry.jet import pairs
from camsynth.readout import Readout
from camsynth.reports import words
from camsynth.reports.diagrams import diagrams_of, over_speed
from camsynth.reports.inks import GREY, STATUS_COLOURS
from camsynth.reports.plots import draw_diagrams
from camsynth.reports.scene import Disc, Label, Line, Profile, View, scene
from camsynth.reports.style import styled
from camsynth.reports.timing import machine_views, timing_chart
from camsynth.verdicts import worst_of_each

_WIDTH, _BODY, _LINE, _STRIP = 14.0, 8.0, 0.19, 1.1  # inches
_STAMPS = {
    "svg": ("Date", "Creator"),
    "png": ("Software",),
    "pdf": ("CreationDate", "Creator", "Producer"),
}
_ACROSS, _UPRIGHT = ("center", "left", "right"), ("center", "bottom", "top")  # by 0, +1 and −1
_WIDE = 2.2  # a view this much wider than high goes across the top


@styled()
def sheet(result: Examined) -> Figure:
    lines = _heading(result)
    chart = timing_chart(result, result.shaft) if result.shaft else None
    head, body = 0.45 + _LINE * len(lines), _BODY if result.mechanism else 0.1
    if chart:
        body = max(
            0.6 * _BODY, 0.6 + sum(_STRIP if d.series else _STRIP / 2 for d in chart.diagrams)
        )
    figure = Figure(figsize=(_WIDTH, head + body), layout="constrained")
    top, rest = figure.subfigures(2, 1, squeeze=False, height_ratios=[head, body]).flat
    top.text(0.01, 1 - 0.3 / head, result.design.name, size=15, weight="bold")
    for index, (text, colour) in enumerate(lines):
        top.text(0.01, 1 - (0.53 + _LINE * index) / head, text, color=colour)
    if chart and result.shaft:
        views = machine_views(result, result.shaft, np.linspace(0, result.shaft.repeat, 73))
        drawing, strips = rest.subfigures(1, 2, width_ratios=[2, 3]) if views else (rest, rest)
        columns = max(round(math.sqrt(len(views) * 0.4 * _WIDTH / body)), 1)
        for index, view in enumerate(views, 1):
            axes = drawing.add_subplot(math.ceil(len(views) / columns), columns, index)
            draw_view(axes, view.first_frame(), result.design.readout)
        draw_diagrams(strips, [chart], columns=1)
    if (mechanism := result.mechanism) is None:
        return figure

    # A few more frames than the first tell how much of a flat face is used.
    views = scene(result, mechanism, np.linspace(0, mechanism.cycle, 73))
    groups = list(filter(None, (diagrams_of(result, mechanism), over_speed(result, mechanism))))
    if not views:
        draw_diagrams(rest, groups, columns=2)
        return figure
    low, high = views[0].first_frame().bounds
    is_wide = (high - low).real > _WIDE * (high - low).imag
    if is_wide:
        drawing, diagrams = rest.subfigures(2, height_ratios=[2, 3])
    else:
        drawing, diagrams = rest.subfigures(
            1, 2, width_ratios=[6, 7 + 4 * (len(groups[0].diagrams) > 9)]
        )
    draw_views(drawing, views, result.design.readout)
    draw_diagrams(diagrams, groups, columns=4 if is_wide else 2 + (len(groups[0].diagrams) > 9))
    return figure


@styled()
def laid_out(figure: Figure) -> None:
    """Once for all formats. Left to itself, each would lay it out again in a trial drawing."""
    for axes in figure.axes:  # a spine lies within its tick labels, and is slow to measure
        axes.spines[:].set_in_layout(False)
    ConstrainedLayoutEngine().execute(figure)
    figure.set_layout_engine(None)


def rendered(figure: Figure, form: str) -> bytes:
    stream = io.BytesIO()
    with styled():
        figure.savefig(stream, format=form, dpi=110, metadata=dict.fromkeys(_STAMPS[form]))
    return stream.getvalue()


def _heading(result: Examined) -> list[tuple[str, str]]:
    faults = [check for check in worst_of_each(result.checks) if check.status != "pass"]
    verdict = f"{result.design.mechanism}, {result.status.upper()}: {words.verdict(result)}"
    paragraphs = [
        (verdict, STATUS_COLOURS[result.status]),
        (words.design_line(result), GREY),
    ]
    paragraphs += [(check.message, STATUS_COLOURS[check.status]) for check in faults]
    return [
        (line, colour)
        for text, colour in paragraphs
        for line in textwrap.wrap(text, 190, break_on_hyphens=False)
    ]


def draw_views(figure: Figure | SubFigure, views: list[View], readout: Readout) -> None:
    """The first view large, and any others in a row under it."""
    others = len(views) - 1
    grid = figure.add_gridspec(
        1 + bool(others), max(others, 1), height_ratios=[3, 2][: 1 + bool(others)]
    )
    for index, view in enumerate(views):
        draw_view(
            figure.add_subplot(grid[1, index - 1] if index else grid[0, :]),
            view.first_frame(),
            readout,
        )


def draw_view(axes: Axes, view: View, readout: Readout) -> None:
    for shape in view.shapes:
        ink = shape.ink
        pen = {"linewidth": ink.width, "linestyle": "--" if ink.dashed else "-"}
        paint = {"edgecolor": ink.colour, "facecolor": ink.fill or "none", **pen}
        if isinstance(shape, Label) and ink.fill:
            badge = {"boxstyle": "circle,pad=0.2", "facecolor": ink.fill, "linewidth": 0}
            x, y = pairs(shape.place)[0]
            axes.text(x, y, shape.text, color=ink.colour, bbox=badge, ha="center", va="center")
        elif isinstance(shape, Label) and shape.away is not None:
            x, y = pairs(shape.away)[0]
            sides: Any = {"ha": _ACROSS[round(x)], "va": _UPRIGHT[round(y)]}
            at, off = pairs(shape.place)[0], (3 * x, 3 * y)
            axes.annotate(
                shape.text, at, off, textcoords="offset points", color=ink.colour, **sides
            )
        elif isinstance(shape, Disc):
            axes.add_patch(Circle(pairs(shape.centre)[0], shape.radius, **paint))
        elif isinstance(shape, Line | Profile):
            if isinstance(shape, Line):
                rings = [np.ravel(shape.points)]
            else:
                rings = [ring * np.exp(1j * shape.turn[0]) for ring in shape.rings]
            path = Path.make_compound_path(*(Path(pairs(ring)) for ring in rings))
            # add_patch would walk each side for the limits, which the view has already.
            axes.add_artist(PathPatch(path, joinstyle="round", capstyle="round", **paint))
    low, high = view.bounds
    axes.update_datalim([(low.real, low.imag), (high.real, high.imag)])
    axes.margins(0)
    axes.autoscale_view()
    axes.set_aspect("equal", adjustable="datalim")
    axes.set_axisbelow(True)
    axes.set(title=view.title + f" ({readout.unit})" * view.is_to_scale, xlabel=view.key)
    if not view.is_to_scale:
        axes.set(xticks=[], yticks=[], frame_on=False)
    elif readout.unit != "mm":
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_locator(_InUnit(readout.per_mm))
            axis.set_major_formatter(lambda mm, _: f"{round(mm * readout.per_mm, 6) + 0.0:g}")


class _InUnit(AutoLocator):
    """Ticks that are round in another unit than the drawing's."""

    def __init__(self, per_mm: float) -> None:
        super().__init__()
        self._per_mm = per_mm

    def tick_values(self, vmin: float, vmax: float) -> list[float]:
        ticks = super().tick_values(vmin * self._per_mm, vmax * self._per_mm)
        return [tick / self._per_mm for tick in ticks]

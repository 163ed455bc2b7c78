"""The look of all that Matplotlib draws."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib
from matplotlib.rcsetup import cycler

from camsynth.reports.inks import SERIES

BACKING = {"facecolor": "white", "alpha": 0.85, "linewidth": 0, "pad": 0.5}  # behind a label

_SETTINGS: dict[Any, Any] = {
    "axes.grid": True,
    "axes.prop_cycle": cycler(color=SERIES),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 10,
    "axes.titley": 1.0,  # else each drawing searches for room above the axis's multiplier
    "axes.formatter.limits": (-12, 16),  # so that it has none
    "axes.formatter.useoffset": False,
    "font.size": 9,
    "grid.color": "#e6e6e6",
    "legend.fontsize": 8,
    "legend.frameon": False,
    "lines.linewidth": 1.4,
    "pdf.fonttype": 42,  # so that its text can be searched and copied
    "svg.fonttype": "none",
    "svg.hashsalt": "camsynth",
    "text.parse_math": False,  # a design's name may hold dollar signs
}


@contextmanager
def styled() -> Iterator[None]:
    """Our settings on Matplotlib's defaults, whatever the user's own are."""
    with matplotlib.rc_context(), warnings.catch_warnings():
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(_SETTINGS)
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        yield

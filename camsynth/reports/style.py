"""The look that all pictures share."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import matplotlib
from matplotlib.rcsetup import cycler

# Told apart with any colour vision, and in grey.
SERIES = ("#1f62a8", "#d9730d", "#2a9d8f", "#7b5ea7", "#8c6d31", "#d45087")
STATUS_COLOURS = {"pass": "#1b7a3d", "warn": "#9a6400", "fail": "#b3261e"}
DARK, GREY = "#333333", "#8a8a8a"
BACKING = {"facecolor": "white", "alpha": 0.85, "linewidth": 0, "pad": 0.5}  # behind a label

_SETTINGS: dict[Any, Any] = {
    "axes.grid": True,
    "axes.prop_cycle": cycler(color=SERIES),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 10,
    "axes.formatter.useoffset": False,
    "font.size": 9,
    "grid.color": "#e6e6e6",
    "legend.fontsize": 8,
    "legend.frameon": False,
    "lines.linewidth": 1.4,
    "svg.fonttype": "none",
    "svg.hashsalt": "camsynth",
    "text.parse_math": False,  # a design's name may hold dollar signs
}


class Ink(NamedTuple):
    colour: str
    width: float = 1.0
    fill: str | None = None
    dashed: bool = False


@contextmanager
def styled() -> Iterator[None]:
    """Our settings on Matplotlib's defaults, whatever the user's own are."""
    with matplotlib.rc_context(), warnings.catch_warnings():
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(_SETTINGS)
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        yield

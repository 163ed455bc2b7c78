"""Turn a motion law and a mechanism's dimensions into cams that a shop can cut.

>>> import camsynth
>>> result = camsynth.build(camsynth.Disc(base_radius=45))
>>> result.status
'pass'
"""

from importlib import import_module
from typing import TYPE_CHECKING

from camsynth.errors import CamsynthError
from camsynth.version import __version__

if TYPE_CHECKING:
    from camsynth.design.base import Design
    from camsynth.findings import Check
    from camsynth.mechanisms import load
    from camsynth.mechanisms.barrel import Barrel
    from camsynth.mechanisms.channel import Channel
    from camsynth.mechanisms.disc import Disc
    from camsynth.mechanisms.modulator import Modulator
    from camsynth.mechanisms.picking import Picking
    from camsynth.mechanisms.rapier import Rapier
    from camsynth.mechanisms.sley import Sley
    from camsynth.pipeline import build
    from camsynth.result import Result
    from camsynth.writers import save

__all__ = [
    "Barrel",
    "CamsynthError",
    "Channel",
    "Check",
    "Design",
    "Disc",
    "Modulator",
    "Picking",
    "Rapier",
    "Result",
    "Sley",
    "__version__",
    "build",
    "load",
    "save",
]

_HOMES = {
    "Check": "findings",
    "Design": "design.base",
    "Result": "result",
    "build": "pipeline",
    "load": "mechanisms",
    "save": "writers",
}

if not TYPE_CHECKING:

    def __getattr__(name):
        # Names load on first use, which keeps NumPy out of `camsynth --help`.
        if name not in __all__:
            raise AttributeError(f"module 'camsynth' has no attribute '{name}'")
        home = _HOMES.get(name, f"mechanisms.{name.lower()}")
        return getattr(import_module(f"camsynth.{home}"), name)

    def __dir__():
        return __all__

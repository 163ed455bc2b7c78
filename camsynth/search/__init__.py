"""Finding a design that works: sizing, optimising, and hints."""

from collections.abc import Callable

from camsynth.checks import examine
from camsynth.design.base import Design
from camsynth.design.kinds import AUTO
from camsynth.result import Result

Progress = Callable[[float], None]


def resolve(design: Design, progress: Progress | None = None) -> Result:
    """Examines a design, having first searched for any values that it leaves open."""
    if design.vary:
        from camsynth.search.optimising import optimised

        return optimised(design, _sized, progress or (lambda _: None))
    return _sized(design)


def _sized(design: Design) -> Result:
    if any(getattr(design, name, None) == AUTO for name in ("base_radius", "offset")):
        from camsynth.search.sizing import sized

        return sized(design)
    return examine(design)

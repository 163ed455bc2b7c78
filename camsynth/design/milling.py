"""How a contour is to be milled."""

from camsynth.design.kinds import DISTANCE, SIZE, Choice, Number
from camsynth.design.parameters import Parameters, declares, parameter

_GROUP = "Machining"


@declares
class Milling(Parameters):
    feed: float = parameter(200.0, Number("mm/min", 0.1, 1e5), "Cutting feed.", _GROUP)
    spindle: int = parameter(2000, Number("rpm", 1, 200_000, whole=True), "Spindle speed.", _GROUP)
    milling: str = parameter(
        "climb", Choice(("climb", "conventional")), "climb or conventional.", _GROUP
    )
    stock: float = parameter(0.0, DISTANCE, "Metal to leave on the surface.", _GROUP)
    step_down: float | None = parameter(
        None, SIZE, "Greatest depth of a pass; else the cutter's radius.", _GROUP
    )
    safe_height: float = parameter(5.0, SIZE, "Height of rapid moves above the part.", _GROUP)
    compensation: str = parameter(
        "computer",
        Choice(("computer", "controller")),
        "computer writes the cutter's path; controller writes the surface, with G41 or G42.",
        _GROUP,
    )

"""How a file of measurements is to be read."""

from dataclasses import dataclass
from typing import NamedTuple

from camsynth.design.kinds import COORDINATE, SIZE, Choice, Number, Numbers
from camsynth.design.parameters import Parameters, parameter

_GROUP = "Reading files"
_UNIT = Choice(("mm", "m", "in", "cm", "um"), {"inch": "in", "inches": "in", "µm": "um"})


class Reading(NamedTuple):
    unit: str | None
    centre: tuple[float, float] | None
    outline: int | None
    noise: float | None


@dataclass(frozen=True, kw_only=True)
class ReadsFiles(Parameters):
    file_unit: str | None = parameter(
        None, _UNIT, "mm, m, in, cm or um; else the file's own unit, or mm.", _GROUP
    )
    centre: tuple[float, float] | None = parameter(
        None, Numbers(COORDINATE, "X Y"), "The shaft's centre, in the file's coordinates.", _GROUP
    )
    outline: int | None = parameter(
        None, Number(least=1, whole=True), "Which cam to take from a sheet of several.", _GROUP
    )
    noise: float | None = parameter(
        None, SIZE.within(0, 10), "Standard deviation of the data; else it is estimated.", _GROUP
    )

    @property
    def reading(self) -> Reading:
        return Reading(self.file_unit, self.centre, self.outline, self.noise)

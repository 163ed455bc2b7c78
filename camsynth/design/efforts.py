"""A force or a torque as it is typed. Which of the two is due is known only from the output."""

import re
from dataclasses import dataclass
from typing import Any

from camsynth.design.kinds import WORDED, Number
from camsynth.errors import CamsynthError
from camsynth.units import (
    ANGLE,
    DEGREES_PER,
    EFFORT,
    LENGTH,
    MILLIMETRES_PER,
    Quantity,
    effort_of,
    typed_amount,
    unit_name,
)


class Stated(float):
    """A value that was typed with its unit, and so suits one kind of output."""

    suits: Quantity


@dataclass(frozen=True)
class Effort(Number):
    is_rate: bool = False  # it is per unit of the output's travel

    def unit_on(self, output: str) -> str:
        effort = {LENGTH.unit: "N", ANGLE.unit: "N·m"}.get(output, "")
        return f"{effort}/{output}" if effort and self.is_rate else effort

    def in_a_range(self) -> Number:
        """A value between two has no unit to check."""
        return Number("", self.least, self.most)

    def parse(self, value: object) -> float | str:
        if isinstance(value, Stated):
            return value
        number, unit = typed_amount(value) if isinstance(value, str) else (None, "")
        if number is None or not unit[:1].isalpha():
            return super().parse(value)
        effort, per, travel = (unit_name(part.strip()) for part in unit.partition("/"))
        if (found := re.fullmatch(EFFORT, effort)) and bool(per) == self.is_rate:
            size, suits = effort_of(found)
            travels = MILLIMETRES_PER if suits is LENGTH else DEGREES_PER
            if not per or travel in travels:
                stated = Stated(super().parse(f"{number * size / travels.get(travel, 1):.15g}"))
                stated.suits = suits
                return stated
        such = "N/mm, N/m, lbf/in or N·m/deg" if self.is_rate else "N, lbf, N·m or lbf·in"
        cure = " For a spring's compression, multiply that by its rate." * (unit in MILLIMETRES_PER)
        raise CamsynthError(f"'{value}' is not a number in a unit such as {such}.{cure}")

    def plain(self, value: Any) -> object:
        """A unit that was typed is saved, so that a force is never read back as a torque."""
        is_stated = isinstance(value, Stated)
        return f"{value:.15g} {self.unit_on(value.suits.unit)}" if is_stated else value

    def schema(self) -> dict[str, Any]:
        return {"anyOf": [super().schema(), WORDED]}

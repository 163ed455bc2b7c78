"""A clause's numbers, from the units of its text to those of a timeline."""

import math
import re

from camsynth.motion.segments import END_CONDITIONS
from camsynth.motion.timeline import CLOSES_WITHIN, Timeline
from camsynth.motion.words import TURN, Amount, UnitError, Words
from camsynth.units import ANGLE, DEGREES_PER, LENGTH, MILLIMETRES_PER, SECONDS_PER

_ANY_UNIT = (*MILLIMETRES_PER, *DEGREES_PER, *SECONDS_PER, "rev")
_FEW_INCHES = 4
_OF_A_TURN = re.compile(f"of (a |one )?{TURN}")


class Scales:
    def __init__(self, line: Timeline) -> None:
        self._line, frame = line, line.frame
        lengths = {"": MILLIMETRES_PER[frame.unit]} | MILLIMETRES_PER
        angles = {"": 1.0} | DEGREES_PER
        self._distances = angles if frame.quantity is ANGLE else lengths
        # Where the text counts a crank's degrees, a turn might be either shaft's.
        turns = {"rev": 360.0} if line.cycle == frame.span else {}
        self._spans = lengths if frame.stroke else angles | turns
        if frame.stroke and line.cycle != frame.stroke:
            self._spans = {"": 1.0}
        if frame.seconds:
            self._spans = self._spans | {
                u: s * line.cycle / frame.seconds for u, s in SECONDS_PER.items()
            }
        self.bare_span = self._spans[""]
        self.bare_level = self._distances[""] / frame.quantity.to_unit

    def rate(self, key: str, value: float) -> float:
        """An option that is a derivative is typed per bare unit of span."""
        if not (order := END_CONDITIONS.get(key.rstrip("01"))):
            return value
        per_radian = math.degrees(1) * (self._line.cycle / self._line.frame.span)
        return value * self.bare_level * (per_radian / self.bare_span) ** order

    def distance(self, words: Words) -> float:
        if (distance := self.level(words, "the distance")) < 0:
            raise words.error("the distance cannot be negative. Use 'rise' or 'fall' for its sign.")
        return distance

    def level(self, words: Words, what: str) -> float:
        amount, frame = self._across(words, what), self._line.frame
        is_mm = frame.quantity is LENGTH and frame.unit == "mm" and not amount.unit
        if is_mm and words.next == "in" and 0 < amount.value <= _FEW_INCHES:
            number = f"{amount.value:g}"
            self._line.notes.append(
                f"'{number} in' is read as {number} mm. For inches, write {number}in."
            )
        return amount.value / frame.quantity.to_unit

    def is_at(self, level: float) -> bool:
        return abs(level - self._line.level) * self._line.frame.quantity.to_unit < CLOSES_WITHIN

    def shown(self, level: float) -> str:
        quantity = self._line.frame.quantity
        return f"{level * quantity.to_unit:.6g} {quantity.unit}"

    def _across(self, words: Words, what: str) -> Amount:
        """Of the output."""
        frame = self._line.frame
        try:
            return words.amount(what, self._distances, _ANY_UNIT)
        except UnitError as error:
            advice = f"this output slides, so {what} is a length."
            if frame.quantity is ANGLE:
                advice = f"this output turns, so {what} is an angle in degrees."
            if frame.arm and (length := error.number * MILLIMETRES_PER.get(error.unit, 0)):
                angle = math.degrees(length / frame.arm)
                advice += f" On an arm of {frame.arm:g} mm, that much travel is {angle:.4g}°."
            raise words.error(advice) from None

    def along(self, words: Words, what: str) -> Amount:
        """Of the input."""
        try:
            amount = words.amount(what, self._spans, _ANY_UNIT)
        except UnitError:
            advice = "this cam turns, so a span is in degrees or seconds. 'camsynth linear' slides."
            if "rev" not in self._spans:
                advice = "with 'cycle', a span is in its own count or in seconds."
            if self._line.frame.stroke:
                advice = "this cam slides, so a span is a length or in seconds."
            raise words.error(advice) from None
        self._line.is_timed |= amount.unit in SECONDS_PER
        # '60 of cam rotation' is in degrees, and '1/3 of a revolution' a share.
        if words.phrase(_OF_A_TURN.fullmatch):
            if "rev" not in self._spans:
                raise words.error("here a span does not count the cam's turning.")
            if not amount.unit and amount.value <= 1:
                return Amount(amount.value * 360, "rev", amount.rounding * 360)
        return amount

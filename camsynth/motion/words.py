"""Reading one segment word by word, and pointing at the word that is wrong."""

import re
from collections.abc import Callable, Collection, Mapping
from typing import NamedTuple

from camsynth.errors import CamsynthError
from camsynth.motion.clauses import VERBS
from camsynth.motion.laws import law_named
from camsynth.units import typed_amount, unit_name

LAW_FOLLOWS = "a law follows its move, as in 'rise 20 over 120 cycloid'."
REST = ("rest", "remainder", "remaining")
NEXT = ("next", "following", "further")
OVER = ("over", "in", "for", "during")
UNTIL = ("to", "at", "until", "by")
WITH = ("with", "using", "by")
TURN = "(cam |camshaft )?(turn|revolution|rotation)"
_LARGEST_NUMBER = 1e6
_LONGEST_PHRASE = 6  # words
_IDLE = {"the", "its", "follower"}
# A formula is one word, and so are 1 1/4in and, for the sake of its error, 1,5.
_WORD = re.compile(
    r"(?i)formula\s*\(.*\)|(?:\d{1,9} (?=\d+/\d|[¼½¾⅛⅜⅝⅞]))?[^\s=,]+(?:,\d[^\s=,]*)*"
)


class Amount(NamedTuple):
    value: float
    unit: str  # as typed, or none
    rounding: float  # half its last decimal; a whole number is exact


class UnitError(CamsynthError):
    """A number in a unit that does not suit. The caller knows what was wanted instead."""

    def __init__(self, number: float, unit: str) -> None:
        self.number, self.unit = number, unit


class Words:
    def __init__(self, clause: re.Match[str]) -> None:
        self._line, self._start, self._read = clause.string, clause.start(), 0
        found = _WORD.finditer(clause.string, *clause.span())
        self._words = [word for word in found if word[0].lower() not in _IDLE]
        self._plain = [word[0].lower().rstrip(".").replace("_", "-") for word in self._words]

    @property
    def ahead(self) -> list[str]:
        """The words that are left, in lower case."""
        return self._plain[self._read :]

    @property
    def next(self) -> str | None:
        return self._plain[self._read] if self._read < len(self._plain) else None

    @property
    def last(self) -> str:
        return self._words[self._read - 1][0].lower()

    @property
    def place(self) -> tuple[int, int]:
        """Of the word last read, within the clause."""
        start, end = self._words[self._read - 1].span()
        return start - self._start, end - self._start

    def take(self, what: str) -> str:
        if self.next is None:
            raise self.error(f"expected {what} after '{self._words[-1][0]}'.")
        self._read += 1
        return self._words[self._read - 1][0]

    def skip(self, *words: str) -> bool:
        """Takes the next word if it is one of these."""
        return self.next in words and bool(self.take(""))

    def phrase(self, fits: Callable[[str], object]) -> str:
        """Takes the longest run of words that fits, if any does."""
        for count in range(min(len(self.ahead), _LONGEST_PHRASE), 0, -1):
            if fits(phrase := " ".join(self.ahead[:count])):
                self._read += count
                return phrase
        return ""

    def expect(self, *words: str) -> None:
        if not self.skip(*words):
            raise self.error(f"expected '{words[0]}', not '{self.take(repr(words[0]))}'.")

    def end(self, after: str) -> None:
        if any(word in VERBS for word in self.ahead[1:]) and self.law():
            raise self.error(LAW_FOLLOWS)
        if self.next is not None:
            raise self.error(f"expected ';' after {after}, not '{self.take('')}'.")

    def is_number(self, ahead: int = 0) -> bool:
        return any(typed_amount(word)[0] is not None for word in self.ahead[ahead : ahead + 1])

    def is_span(self, ahead: int) -> bool:
        leads = (word in (*REST, *NEXT, "first") for word in self.ahead[ahead : ahead + 1])
        return self.is_number(ahead) or any(leads)

    def amount(self, what: str, units: Mapping[str, float], known: Collection[str] = ()) -> Amount:
        """A number with any of `units`, where '' is for a bare one. Other `known` ones raise."""
        word = self.take(what)
        number, unit = typed_amount(word.rstrip("."))
        # In 'rise 1 in 90' the word is no unit, as a span must follow the distance.
        leads_span = self.next == "in" and self.is_span(1) and "span" not in what
        if not unit and not leads_span and unit_name(self.next or "?") in (*units, *known):
            unit = unit_name(self.take("").lower().rstrip("."))
        if number is not None and unit.startswith(","):
            raise self.error(f"'{word}' is not a number. Write decimals with a point.")
        if number is not None and unit not in units and unit in known:
            raise UnitError(number, unit)
        if number is None or unit not in units:
            raise self.error(f"expected {what}, not '{word}'.")
        if abs(number) > _LARGEST_NUMBER:
            raise self.error(f"{word} is too large for {what}.")
        decimals = re.fullmatch(r"\d*\.(\d+)[^\d/]*", word)
        rounding = 0.5 * 10.0 ** -len(decimals[1]) if decimals else 0.0
        return Amount(number * units[unit], unit, rounding * units[unit])

    def number(self, what: str) -> float:
        return self.amount(what, {"": 1.0}).value

    def law(self) -> str | None:
        return law_named(self.phrase(law_named))

    def error(self, message: str, within: tuple[int, int] | None = None) -> CamsynthError:
        """An error that underlines the word last read, or a stretch of it."""
        start, end = self._words[self._read - 1].span()
        start, end = (start + within[0], start + within[1]) if within else (start, end)
        shown = max(start - 44, 0)  # keeps the line and its pointer within a narrow terminal
        excerpt = self._line.replace("\t", " ")[shown : shown + 74]
        pointer = " " * (start - shown) + "^" * min(end - start, shown + 74 - start)
        return CamsynthError(f"motion: {message}\n  {excerpt}\n  {pointer}")

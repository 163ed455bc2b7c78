"""The motion language: `rise 20 over 120 cycloid; dwell 60; fall 20 over 120; dwell`."""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import lru_cache
from itertools import islice

from camsynth.errors import CamsynthError, suggestion
from camsynth.motion.clauses import clauses
from camsynth.motion.laws import LAWS, SYNONYMS, law_name
from camsynth.motion.piecewise import Piecewise
from camsynth.motion.segments import Segment, compose, per_radian
from camsynth.units import ANGLE, DEGREES_PER, MILLIMETRES_PER, Quantity, split_unit

SHORTEST_SPAN_DEG = 0.01
_MOST_SEGMENTS = 2000
_LARGEST_NUMBER = 1e6
_CLOSES_WITHIN = 1e-6  # in degrees or mm
_DIRECTIONS = {"rise": 1, "fall": -1, "return": -1}
_SYNONYMS = {"asymmetry": "inflection"}


@lru_cache(maxsize=32)
def parse_motion(
    text: str, law: str, quantity: Quantity, gain: float = 0.0, from_rest: bool = False
) -> Piecewise:
    """The motion that a text describes. It must fill one turn and gain `gain` in it.

    `law` serves the segments that name none. With `from_rest`, the first and last segments border
    on a dwell instead of on each other.
    """
    readers = list(islice(_split(text), _MOST_SEGMENTS + 1))
    if len(readers) > _MOST_SEGMENTS:
        raise CamsynthError(
            f"motion: it is over the limit of {_MOST_SEGMENTS:,} segments. Use a --lift-table."
        )
    start = readers.pop(0).start(quantity) if readers and readers[0].is_start else None
    if not readers:
        raise CamsynthError("motion: the text is empty. Try 'rise 20 over 180; fall 20 over 180'.")
    segments = [words.segment(law, quantity, words is readers[-1]) for words in readers]
    motion = compose([Segment(0.0)] * from_rest + _closed(segments, quantity, gain), gain)
    if start is None:
        return motion
    if from_rest:
        raise CamsynthError("motion: this motion does not repeat, so it takes no 'start'.")
    laps, angle = divmod(start[0], math.tau)
    return motion.delayed(angle).raised(start[1] - laps * gain)


def with_law(text: str, default: str, law: str) -> tuple[str | None, bool]:
    """A sound text with a law in place of each rough one that it names; None if it names none.

    Also tells whether a move is left to the default law.
    """
    parts, is_changed, uses_default = [], False, False
    for clause in clauses(text):
        words = clause[0].split()
        named = [word.lower().replace("_", "-") for word in words]
        # A law comes after the span, so a span of 345 is not taken for one.
        after = next((n + 2 for n, word in enumerate(named) if word == "over"), len(words))
        laws = ((n, SYNONYMS.get(named[n], named[n])) for n in range(len(words))[after : after + 2])
        own = next(((n, name) for n, name in laws if name in LAWS), None)
        uses_default |= words[0].lower() in _DIRECTIONS and own is None
        if own and LAWS[own[1]].is_rough:
            words[own[0]], is_changed = law, True
        parts.append(" ".join(words))
    return "; ".join(parts) if is_changed else None, uses_default


def _closed(segments: list[Segment], quantity: Quantity, gain: float) -> list[Segment]:
    """The segments, made to close exactly if they do so within rounding."""
    used = math.degrees(sum(segment.span for segment in segments if segment.span < math.inf))
    if segments[-1].span == math.inf:
        segments[-1] = Segment(math.radians(360 - used) if used < 360 - _CLOSES_WITHIN else 0.0)
        used = max(used, 360)
    if abs(used - 360) > _CLOSES_WITHIN:
        gap = f"{abs(used - 360):.9g}° " + ("too much" if used > 360 else "missing")
        advice = "Shorten a segment." if used > 360 else "A last 'dwell' takes the remainder."
        raise CamsynthError(f"motion: the segments span {used:.9g}° of 360°: {gap}. {advice}")
    moved = sum(segment.height for segment in segments)
    if abs(missing := (gain - moved) * quantity.to_unit) > _CLOSES_WITHIN:
        raise CamsynthError(
            f"motion: it does not close. It must end at {gain * quantity.to_unit:g} "
            f"{quantity.unit} and ends at {moved * quantity.to_unit:.9g}: a "
            f"{'rise' if missing > 0 else 'fall'} of {abs(missing):.9g} {quantity.unit} is missing."
        )
    longest = max(range(len(segments)), key=lambda i: (abs(segments[i].height), segments[i].span))
    span = segments[longest].span + math.tau - sum(segment.span for segment in segments)
    height = segments[longest].height + gain - moved
    segments[longest] = replace(segments[longest], span=span, height=height)
    return segments


def _units(quantity: Quantity) -> Mapping[str, float]:
    return DEGREES_PER if quantity is ANGLE else MILLIMETRES_PER


def _split(text: str) -> Iterator["_Words"]:
    for clause in clauses(text):
        if words := list(re.compile(r"[^\s=]+").finditer(clause.string, *clause.span())):
            yield _Words(clause.string, words)


class _Words:
    """Reads one segment word by word, and can point at the word that is wrong."""

    def __init__(self, line: str, words: list[re.Match[str]]) -> None:
        self._line, self._words, self._read = line, words, 0

    @property
    def is_start(self) -> bool:
        return self._next == "start"

    def start(self, quantity: Quantity) -> tuple[float, float]:
        """`start ANGLE [at POSITION]`: where the first segment begins."""
        self._take("'start'")
        angle, position = math.radians(self._number("the input angle", DEGREES_PER)), 0.0
        if self._next == "at":
            self._take("'at'")
            position = self._number("the position", _units(quantity)) / quantity.to_unit
        if self._next is not None:
            raise self._error(f"expected ';' after the start, not '{self._take('')}'.")
        return angle, position

    def segment(self, default_law: str, quantity: Quantity, is_last: bool) -> Segment:
        verb = self._take("a segment").lower()
        if verb == "dwell":
            return self._dwell(is_last)
        if verb not in _DIRECTIONS:
            advice = suggestion(verb, ["rise", "fall", "dwell"])
            raise self._error(f"a segment cannot start with '{verb}'. {advice}")
        height = self._number("the distance", _units(quantity))
        if height < 0:
            raise self._error("the distance cannot be negative. Use 'rise' or 'fall' for its sign.")
        if (word := self._take("'over'")).lower() != "over":
            raise self._error(f"expected 'over', not '{word}'.")
        span = self._span(SHORTEST_SPAN_DEG)
        law = self._law(default_law)
        options = self._options(law, quantity)
        return Segment(span, _DIRECTIONS[verb] * height / quantity.to_unit, law, options)

    def _dwell(self, is_last: bool) -> Segment:
        if self._next is None:
            if not is_last:
                raise self._error("only the last dwell may leave out its span.")
            return Segment(math.inf)
        if self._next == "over":
            self._take("'over'")
        span = self._span(0.0)
        if self._next is not None:
            raise self._error(f"expected ';' after the dwell, not '{self._take('')}'.")
        return Segment(span)

    def _span(self, shortest: float) -> float:
        span = self._number("the span in degrees", DEGREES_PER)
        if span != shortest and span < SHORTEST_SPAN_DEG:
            raise self._error(f"a span must be at least {SHORTEST_SPAN_DEG}°.")
        return math.radians(span)

    def _law(self, default: str) -> str:
        if self._next is None or _SYNONYMS.get(self._next, self._next) in LAWS[default].options:
            return default
        word = self._take("a law")
        if word.lower() in (*_DIRECTIONS, "dwell"):
            raise self._error(f"expected ';' before '{word}'.")
        try:
            return law_name(word)
        except CamsynthError as error:
            raise self._error(str(error)) from None

    def _options(self, law: str, quantity: Quantity) -> dict[str, float]:
        options: dict[str, float] = {}
        known = LAWS[law].options
        while self._next is not None:
            word = self._take("an option").lower()
            key = _SYNONYMS.get(word, word)
            if key in (*_DIRECTIONS, "dwell"):
                raise self._error(f"expected ';' before '{word}'.")
            if key not in known:
                offer = f"It takes {', '.join(known)}." if known else "It takes none."
                raise self._error(f"the law {law} has no option '{word}'. {offer}")
            if key in options:
                raise self._error(f"'{word}' is given twice.")
            value = self._number(f"a value for {word}", {})
            if key == "inflection" and not 0.01 <= value <= 0.99:
                raise self._error("the inflection is a share of the span, from 0.01 to 0.99.")
            options[key] = per_radian(key, value, quantity.to_unit)
        return options

    def _number(self, what: str, units: Mapping[str, float]) -> float:
        word = self._take(what)
        number, unit = split_unit(word)
        if not unit and self._next in units:
            unit = self._take("a unit").lower()
        if number is None or (unit and unit not in units):
            raise self._error(f"expected {what}, not '{word}'.")
        if abs(number) > _LARGEST_NUMBER:
            raise self._error(f"{word} is too large for {what}.")
        return number * units.get(unit, 1.0)

    @property
    def _next(self) -> str | None:
        return self._words[self._read][0].lower() if self._read < len(self._words) else None

    def _take(self, what: str) -> str:
        if self._next is None:
            raise self._error(f"expected {what} after '{self._words[-1][0]}'.")
        self._read += 1
        return self._words[self._read - 1][0]

    def _error(self, message: str) -> CamsynthError:
        """An error that underlines the word last read."""
        start, end = self._words[self._read - 1].span()
        shown = max(start - 44, 0)  # keeps the line and its pointer within a narrow terminal
        excerpt = self._line.replace("\t", " ")[shown : shown + 74]
        pointer = " " * (start - shown) + "^" * (end - start)
        return CamsynthError(f"motion: {message}\n  {excerpt}\n  {pointer}")

"""The grammar of each kind of segment: a move, a dwell, a point, a drop and the start."""

import re
from collections.abc import Mapping
from copy import copy
from dataclasses import replace
from typing import NamedTuple

from camsynth.errors import CamsynthError, suggestion
from camsynth.motion.clauses import VERBS
from camsynth.motion.law_words import law_follows, rates_at_a_point, with_law
from camsynth.motion.own_law import is_symmetric
from camsynth.motion.scales import Scales
from camsynth.motion.segments import Segment
from camsynth.motion.timeline import CLOSES_WITHIN, Timeline
from camsynth.motion.words import LAW_FOLLOWS, NEXT, OVER, REST, TURN, UNTIL, WITH, Amount, Words

SHORTEST_SPAN_DEG = 0.01
_THE_REST = re.compile(f"({'|'.join(REST)})( of)?( {TURN}| cycle| angle| period)?")
_HOME = re.compile("to (start|(initial|original|starting) position)")
_DURATION = (
    "give a lobe by its timing points, with ramps of your choice. A lift of 10 with a duration of "
    "240 at 0.05in is 'cycle 720; point 0 at 0; point 0.05in at 30; point 10 at 150; "
    "point 0.05in at 270; point 0 at 300'."
)


class Step(NamedTuple):
    """What one clause came to, in the text's own units."""

    clause: int  # its number among them
    verb: str
    start: float
    end: float
    height: float
    level: float  # at its end
    tail: slice  # of the clause: any law and options
    is_placed: bool  # it says where it ends, and not how long it takes
    law: str = ""  # that it names


class Reader:
    """Lays one segment after another on a timeline."""

    def __init__(self, line: Timeline) -> None:
        self._line, self._scales = line, Scales(line)
        self.bare_span = self._scales.bare_span
        self._shortest = SHORTEST_SPAN_DEG * line.cycle / line.frame.span
        self._rates: Mapping[str, float] = {}  # at the present place, if a point gave any
        self._first_rates: Mapping[str, float] = {}
        self._is_placed = False  # whether the last segment said where it ends
        self.steps: list[Step] = []

    def read(self, words: Words, number: int, is_first: bool, is_last: bool) -> None:
        self._words, self._number, self._is_placed = words, number, False
        self._is_first, self._is_last = is_first, is_last
        words.skip("then", "and")
        if words.law():
            raise words.error(LAW_FOLLOWS)
        word = words.take("a segment").lower().rstrip(".:")
        if (verb := VERBS.get(word)) is None:
            advice = suggestion(word, ["rise", "fall", "dwell", "point", "drop", "repeat"])
            raise words.error(f"a segment cannot start with '{word}'. {advice}")
        if verb == "point":
            self._point()
            return
        if verb == "start":
            self._start()
        elif verb == "dwell":
            self._dwell()
        elif verb == "drop":
            self._drop()
        else:
            self._move(verb)
        self._rates = {}
        if is_last and self._is_placed:
            self._line.rest(self._line.left, is_implied=True)

    def _note(self, verb: str, span: float, height: float, tail: slice, law: str = "") -> None:
        """Of the segment that has just been laid."""
        line, bare = self._line, self._scales.bare_level
        ends = (line.place - span) / self.bare_span, line.place / self.bare_span
        levels = height / bare, line.level / bare
        self.steps.append(Step(self._number, verb, *ends, *levels, tail, self._is_placed, law))

    def _start(self) -> None:
        line, words = self._line, self._words
        if not self._is_first:
            raise words.error("'start' must come first.")
        if not line.frame.repeats:
            raise CamsynthError("motion: this motion does not repeat, so it takes no 'start'.")
        words.skip("at")
        line.origin = self._scales.along(words, "the input angle").value
        line.first_level = self._scales.level(words, "the position") if words.skip("at") else 0.0
        words.end("the start")

    def _dwell(self) -> None:
        line, words = self._line, self._words
        if words.skip("at"):
            raise words.error("write 'dwell to 120' for where it ends, or 'dwell 60' for its span.")
        if words.next is None or self._takes_the_rest():
            if not self._is_last:
                raise words.error("only the last dwell may leave out its span.")
            words.end("the dwell")
            line.rest(left := line.left)
            self._note("rest", left, 0.0, slice(None))
            return
        span = self._span(is_dwell=True)
        words.end("the dwell")
        line.add(span.value, Segment(0.0), span.rounding)
        self._note("dwell", span.value, 0.0, slice(0))

    def _drop(self) -> None:
        words = self._words
        height = self._height("fall")
        if words.next in (*OVER, "from"):
            words.take("")
            raise words.error("a drop off an edge takes no span. A 'fall' does.")
        words.end("the drop")
        if height:
            self._line.add(0.0, Segment(0.0, height))
            self._note("drop", 0.0, height, slice(0))

    def _move(self, verb: str) -> None:
        """Its law may stand before its span, or after."""
        height, line, words = self._height(verb), self._line, self._words
        if words.skip("duration"):
            raise words.error(_DURATION)
        if law_follows(words):
            is_unclear = words.last == "in" and words.next not in WITH and line.frame.unit != "in"
            segment, tail, law = self._shaped(height)
            if is_unclear and words.next:
                raise words.error("'in' may mean two things. For inches, write 1in; else 'with'.")
            span = self._move_span(verb)
        else:
            span = self._move_span(verb)
            segment, tail, law = self._shaped(height)
        words.end(f"the {verb}")
        if segment.shape and height < 0 and not is_symmetric(segment.shape):
            line.notes.append("On a fall, a formula is run backward, as any law is.")
        line.add(span.value, segment, span.rounding)
        self._note("move", span.value, height, tail, law)

    def _move_span(self, verb: str) -> Amount:
        line = self._line
        if self._is_last and line.left >= self._shortest:
            if self._words.next is None:
                left = line.shown(line.left)
                line.notes.append(f"The last {verb} has no span, so takes the {left} left.")
            if self._words.next is None or self._takes_the_rest():
                return Amount(line.left, "", 0.0)
        return self._span()

    def _shaped(self, height: float) -> tuple[Segment, slice, str]:
        """With the part of the clause that shapes it, and any law that is named there."""
        words = self._words
        start, is_named = words.place[1], law_follows(words) or words.is_number()
        segment = with_law(Segment(0.0, height), words, self._scales, self._line.frame.law)
        return segment, slice(start, words.place[1]), (segment.law or "formula") * is_named

    def _takes_the_rest(self) -> bool:
        words = copy(self._words)
        words.skip(*OVER)
        if takes := bool(words.phrase(_THE_REST.fullmatch)) and not words.is_number():
            self._words.skip(*OVER)
            self._words.phrase(_THE_REST.fullmatch)
        return takes

    def _height(self, verb: str) -> float:
        """A distance, two levels, or one; or else the way back to the start."""
        line, words, way = self._line, self._words, 1 if verb == "rise" else -1
        words.skip("back", "stroke")
        goes_home = bool(words.phrase(_HOME.fullmatch))
        if words.next == "from" and self._span_follows():
            words.take("")
            level = self._scales.level(words, "the position")
            line.first_level = level if self._is_first else line.first_level
            if not self._scales.is_at(level):
                raise words.error(f"the output is at {self._scales.shown(line.level)} here.")
        if not goes_home and words.skip("to"):
            height = self._scales.level(words, "the position") - line.level
        elif goes_home or words.next in (None, *OVER, "from", "until") or law_follows(words):
            height = -line.moved
            if self._scales.is_at(line.first_level) or (verb == "rise" and height < 0):
                raise words.error(f"expected the distance of this {verb}, as in '{verb} 20'.")
        else:
            words.skip("of", "by", "through")
            return way * self._scales.distance(words)
        if verb != "return" and way * height < -1e-12:
            raise words.error(f"from {self._scales.shown(line.level)}, that is no {verb}.")
        return height

    def _span_follows(self) -> bool:
        """Whether 'from A to B' gives levels, since the span is still to come."""
        words = self._words
        return any(
            word in (*OVER, "from") and (word != "in" or words.is_span(index + 1))
            for index, word in enumerate(words.ahead[:9])
            if index
        )

    def _span(self, is_dwell: bool = False) -> Amount:
        line, words = self._line, self._words
        if words.skip("from"):
            start = self._scales.along(words, "where the span starts").value
            if self._is_first and line.frame.repeats:
                line.origin = start
            else:
                line.rest(self._until(start), is_implied=True)
            words.expect(*UNTIL)
        elif not words.skip(*UNTIL):
            if not (words.skip(*OVER, "of") or is_dwell):
                words.expect(*OVER)
            words.skip(*NEXT, *["first"] * self._is_first)
            is_the_rest = words.skip("remaining")
            span = self._scales.along(words, "the span" + " in degrees" * (not line.frame.stroke))
            if is_the_rest and abs(span.value - line.left) > span.rounding + CLOSES_WITHIN:
                raise words.error(f"what remains here is {line.shown(line.left)}.")
            return self._long_enough(span, is_dwell)
        self._is_placed = True
        span = Amount(self._until(self._scales.along(words, "where the span ends").value), "", 0.0)
        return self._long_enough(span, is_dwell)

    def _long_enough(self, span: Amount, may_be_zero: bool = False) -> Amount:
        if span.value < self._shortest and not (may_be_zero and span.value == 0):
            raise self._words.error(f"a span must be at least {self._line.shown(self._shortest)}.")
        return span

    def _until(self, place: float) -> float:
        """The span up to a place, which may lie round the end of the cycle."""
        line, span = self._line, place - self._line.place
        if span < -CLOSES_WITHIN and line.frame.repeats:
            span %= line.period
        if not -CLOSES_WITHIN < span < line.left + CLOSES_WITHIN:
            now, last = map(line.shown, (line.place, line.origin + line.period))
            raise self._words.error(
                f"this must lie between {now}, where the motion has got to, and {last}."
            )
        return span if span > CLOSES_WITHIN else 0.0

    def _point(self) -> None:
        line, words = self._line, self._words
        level = self._scales.level(words, "the position")
        words.expect("at")
        place = self._scales.along(words, "where the span ends").value
        if self._is_first:
            line.first_level, line.origin = level, place * line.frame.repeats
            line.rest(self._until(place), is_implied=True)
        if not (span := self._until(place)) and not self._scales.is_at(level):
            raise words.error(f"the output is already there, at {self._scales.shown(line.level)}.")
        self._long_enough(Amount(span, "", 0.0), may_be_zero=True)
        tail, height = slice(words.place[1], None), level - line.level
        rates = rates_at_a_point(words, self._scales)
        words.end("the point")
        self._first_rates = rates if self._is_first else self._first_rates
        self._through(span, level, rates)
        self._note("point", span, height, tail)
        if self._is_last and line.left > CLOSES_WITHIN and line.frame.repeats:
            end = line.first_level + (line.frame.gain or 0.0) / line.repeats
            if not self._scales.is_at(end):
                line.notes.append(f"After the last point, it goes on to {self._scales.shown(end)}.")
            self._through(
                self._long_enough(Amount(line.left, "", 0.0)).value, end, self._first_rates
            )
        elif self._is_last:
            line.rest(line.left, is_implied=True)

    def _through(self, span: float, level: float, rates: Mapping[str, float]) -> None:
        """From the present place to a point. Between equal levels, that is a dwell."""
        line = self._line
        ends = {
            f"{k}{side}": v for side, at in enumerate((self._rates, rates)) for k, v in at.items()
        }
        if span and self._scales.is_at(level) and not any(ends.values()):
            line.rest(span)
        elif span:
            segment = Segment(0.0, level - line.level, "polynomial", ends, is_monotone=True)
            line.add(span, segment)
        elif line.segments and line.segments[-1].law == "polynomial":
            before = line.segments[-1]
            arriving = {f"{key}1": value for key, value in rates.items()}
            line.segments[-1] = replace(before, options={**before.options, **arriving})
        self._rates = rates

"""The part of a clause that shapes its segment: a law or a formula, and any options."""

from collections.abc import Mapping
from copy import copy
from dataclasses import replace

from camsynth.motion.clauses import VERBS
from camsynth.motion.formulas import FormulaError
from camsynth.motion.laws import LAWS, unknown_law
from camsynth.motion.own_law import own_law
from camsynth.motion.scales import Scales
from camsynth.motion.segments import Segment
from camsynth.motion.words import OVER, UNTIL, WITH, Words

_OPTIONS = {"asymmetry": "inflection"}
_RATES = {"velocity": "v", "acceleration": "a", "jerk": "j"}


def law_follows(words: Words) -> bool:
    """A bare number here is no law, though it be 345."""
    words = copy(words)
    if words.skip("with", "using"):
        return True
    words.skip("by")
    words.skip("a")
    word = words.next or ""
    return word.startswith("formula") or not (word.isdigit() or words.law() is None)


def with_law(segment: Segment, words: Words, scales: Scales, law: str) -> Segment:
    """Of the law that the words name next, or else of the usual `law`."""
    words.skip(*WITH)
    words.skip("a")
    if (words.next or "").startswith("formula"):
        text = words.take("")[len("formula") :]
        try:
            shape = own_law(text)
        except FormulaError as error:
            lead = len("formula")
            within = error.span and (error.span[0] + lead, error.span[1] + lead)
            raise words.error(str(error), within) from None
        return replace(segment, shape=shape)
    if named := words.law():
        law = named
        words.skip("motion", "law", "curve")
    elif words.next and _OPTIONS.get(words.next, words.next) not in LAWS[law].options:
        name, word = "-".join(words.ahead[:2]), words.take("")
        _refuse_verb(words, word)
        raise words.error(unknown_law(word, name))
    options = _options(words, scales, _OPTIONS, LAWS[law].options, f"the law {law}")
    return replace(segment, law=law, options=options)


def rates_at_a_point(words: Words, scales: Scales) -> dict[str, float]:
    return _options(words, scales, _RATES, tuple(_RATES), "a point")


def _options(
    words: Words, scales: Scales, names: Mapping[str, str], known: tuple[str, ...], owner: str
) -> dict[str, float]:
    options: dict[str, float] = {}
    while words.next not in (None, *OVER, *UNTIL, "from"):
        word = words.take("an option").lower()
        key = names.get(word, word)
        _refuse_verb(words, word)
        if key not in known and word not in known:
            offer = f"It takes {', '.join(known)}." if known else "It takes none."
            raise words.error(f"{owner} has no option '{word}'. {offer}")
        if key in options:
            raise words.error(f"'{word}' is given twice.")
        value = words.number(f"a value for {word}")
        if key == "inflection" and not 0.01 <= value <= 0.99:
            raise words.error("the inflection is a share of the span, from 0.01 to 0.99.")
        options[key] = scales.rate(key, value)
    return options


def _refuse_verb(words: Words, word: str) -> None:
    if word.lower() in VERBS:
        raise words.error(f"expected ';' before '{word}'. Any law follows its move.")

"""What a column's heading says: what is measured, and in what unit."""

import re
from typing import Literal, NamedTuple

from camsynth.units import DEGREES_PER, MILLIMETRES_PER

Measure = Literal["length", "angle", "time", "rate", "other"]

LENGTH_UNITS = MILLIMETRES_PER | {"ft": 304.8}
ANGLE_UNITS = DEGREES_PER | {"rev": 360.0}
_SPELLINGS = {
    "mm": "millimeter millimeters millimetre millimetres мм",
    "cm": "centimeter centimeters centimetre centimetres",
    "m": "meter meters metre metres",
    "um": "µm μm micron microns micrometer micrometers micrometre micrometres",
    "in": 'inch inches zoll " ″',
    "thou": "mil mils",
    "ft": "feet foot",
    "deg": "° º degree degrees degs grad grados gradi degrés град",
    "rad": "radian radians rads",
    "rev": "revs turns revolutions",
}
UNIT_WORDS = {word: unit for unit, words in _SPELLINGS.items() for word in (unit, *words.split())}

ANGLE_WORDS = {"input", "angle", "theta", "θ", "phi", "φ", "winkel"}
ANGLE_WORDS |= {"master", "rotation", "drehwinkel", "nockenwinkel", "ángulo", "angulo", "angolo"}
CRANK_WORDS = {"crank", "crankshaft", "ca", "cad", "kw", "kurbelwinkel", "atdc", "btdc"}
ANGLE_WORDS |= CRANK_WORDS
INDEX_WORDS = {"index", "no", "nr", "id", "point", "pt", "row", "n", "i", "number", "step"}
_TIME_WORDS = {"time", "t", "zeit", "temps", "tiempo", "tempo", "sec", "seconds", "ms", "msec"}
_RATE_WORDS = {"velocity", "vel", "speed", "acceleration", "accel", "acc", "jerk", "slope", "rate"}
_RATE_WORDS |= {"geschwindigkeit", "beschleunigung", "ruck", "vitesse", "derivative"}
_OTHER_WORDS = {"force", "torque", "pressure", "stress", "load", "power", "kraft"}
_OTHER_WORDS |= {"temperature"}
_OTHER_LENGTHS = {"curvature", "error", "deviation", "tolerance", "residual"}

_WORD = re.compile(r'[°º"″]|[^\W_°º]+')
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]\s*$")
_A_UNIT = "|".join(map(re.escape, UNIT_WORDS))
_PER = r"(?:s|sec|seconds?|ms|min|°|deg\w*|rad\w*|grad|rev)(?![^\W\d_²³])"
_RATE_UNIT = re.compile(
    rf"(?<![^\W_])(?:{_A_UNIT})(?:\s*/\s*{_PER}|[_ ]per[_ ]{_PER}|[_ ·*.]s(?:ec)?(?![a-z]))"
    r"|\b(?:ips|fps|rpm)\b"
)
_DERIVED = re.compile(r"\bd[\^²³23]*\w?\s*/\s*d(?!eg)|^\w['′]+(?!\w)|transfer\d")
_OTHER_UNIT = re.compile(r"k?n|n[ ·.*]?m+|lbf?|kgf?|[kmg]?pa|bar|psi|k?w|g|°[cf]")
_SCALED = re.compile(r"(?<![\d.])(?:0[.,]0*1|10+|e-\d)(?![\d.])")


class Heading(NamedTuple):
    text: str = ""
    words: frozenset[str] = frozenset()  # in lower case, less any unit
    unit: str | None = None
    measure: Measure | None = None
    by_unit: bool = False  # the unit tells the measure, and not just the name
    is_obscure: bool = False  # it seems to give a unit, which is not understood

    @classmethod
    def of(cls, text: str) -> "Heading":
        """
        >>> [Heading.of(text).measure for text in ("s [mm]", "Hub (mm/s)", "t/s", "θ/°", "F (N)")]
        ['length', 'rate', 'time', 'angle', 'other']
        """
        text = " ".join(text.split())[:200]
        lower = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text).lower()
        lower = re.sub(r"(?<=\w)\((t|θ|φ|theta|phi)\)", "", lower)  # as in s(t)
        everything = _WORD.findall(lower)
        words = frozenset(word for word in everything if word not in UNIT_WORDS)
        bracketed = found[1].strip() if (found := _BRACKETS.search(lower)) else ""
        # 'in' is a unit in `x in`, but not in `x in mm`: the last unit word counts.
        units = [word for word in _WORD.findall(bracketed) or everything if word in UNIT_WORDS]
        units = units or [word for word in everything if word in UNIT_WORDS and word != "in"]
        is_preposition = units[-1:] == ["in"] and not bracketed and everything[-1] != "in"
        unit = UNIT_WORDS[units[-1]] if units and not is_preposition else None
        if _RATE_UNIT.search(lower):
            return cls(text, words, None, "rate", True)
        if _OTHER_UNIT.fullmatch(bracketed):
            return cls(text, words, None, "other", True)
        if bracketed in ("s", "sec", "ms", "µs") or (words & _TIME_WORDS and not unit):
            return cls(text, words, None, "time", True)
        measure: Measure | None = "length" if unit in LENGTH_UNITS else "angle" if unit else None
        if words & _RATE_WORDS or _DERIVED.search(lower):
            measure = "rate"
        elif words & _OTHER_LENGTHS or (words & _OTHER_WORDS and measure != "length"):
            measure = "other"
        unread = unit is None and (bool(bracketed) or is_preposition or "%" in lower)
        is_obscure = unread or bool(_SCALED.search(lower))
        return cls(text, words, unit, measure, measure in ("length", "angle"), is_obscure)

    @property
    def is_only_a_unit(self) -> bool:
        return self.by_unit and self.words <= {"s", "s2", "s²", "s3", "s³", "2", "3", "n", "sec"}

"""The kinds of value that a parameter takes. Each reads a flag's text or a TOML value alike."""

import numbers
import os
import re
from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path, PureWindowsPath
from typing import Any

from camsynth.errors import CamsynthError, suggestion
from camsynth.motion.clauses import clauses
from camsynth.units import DEGREES_PER, MILLIMETRES_PER, typed_amount

AUTO = "auto"
WORDED = {"type": "string", "pattern": r"^\s*[-+.0-9]"}  # a number with a unit, or a fraction
_INCH = MILLIMETRES_PER["in"]
# Other spaces, the soft hyphen, and the joiners that some scripts are spelt with.
_SPACING = re.compile("[\xa0\xad\u2000-\u200a\u200c\u200d\u202f\u205f\u3000]")
_FILE_NAME = re.compile(r"(?i)\w\.(dxf|csv|nc|gcode|step|stp|stl|xyz|txt|svg|png|pdf|html)$")


class Kind(ABC):
    words = 1  # how many a flag takes: 0 for a switch, −1 for one each time it is repeated
    shown = ""  # for its value in the help; else the kind's own name

    @property
    def metavar(self) -> str:
        return self.shown or type(self).__name__.upper()

    @abstractmethod
    def parse(self, value: object) -> Any:
        """The value in its standard form. The caller puts the key before an error's message."""

    @abstractmethod
    def schema(self) -> dict[str, Any]: ...

    def completions(self, typed: str) -> list[str]:
        return []

    def unit_on(self, output: str) -> str:
        """Its value's unit, on a mechanism whose output is in mm or deg."""
        return ""

    def beside(self, folder: Path, value: object) -> object:
        """A design file's value, with any path in it taken from that file's folder."""
        return value

    def in_a_range(self) -> "Kind":
        """The kind as a sweep or a search reads it."""
        return self

    def in_inches(self, default: Any) -> tuple["Kind", Any]:
        """The kind and a default, as a design in inches has them."""
        return self, default

    def in_mm(self, value: Any) -> Any:
        """A value of a design in inches, as one in mm has it."""
        return value

    def plain(self, value: Any) -> object:
        """The value as TOML and JSON hold it."""
        return list(value) if isinstance(value, tuple) else value

    def show(self, value: Any) -> str:
        """The value as it is typed after its flag."""
        if isinstance(value, tuple):
            return ("," if self.words == 1 else " ").join(map(self.show, value))
        return f"{value:.10g}" if isinstance(value, float) else str(value)


@dataclass(frozen=True)
class Number(Kind):
    unit: str = ""
    least: float = 0.0
    most: float = 1e9
    other_units: Mapping[str, float] = field(default_factory=dict)
    whole: bool = False
    auto: bool = False
    fraction: bool = False  # it is mostly written as one

    @property
    def metavar(self) -> str:
        return (self.unit.upper() or ("N" if self.whole else "NUMBER")) + "|auto" * self.auto

    def show(self, value: Any) -> str:
        if self.fraction and len(f"{value:.10g}") > 8:
            from fractions import Fraction

            if abs((near := Fraction(value).limit_denominator(1000)) - value) < 1e-12:
                return str(near)
        return super().show(value)

    def unit_on(self, output: str) -> str:
        return self.unit

    def within(self, least: float, most: float) -> "Number":
        return replace(self, least=least, most=most)

    def in_inches(self, default: Any) -> tuple["Number", Any]:
        if not self.unit.startswith("mm"):
            return self, default
        others = {unit: size / _INCH for unit, size in self.other_units.items()}
        least, most = (_converted(bound, 1 / _INCH) for bound in (self.least, self.most))
        kind = Number(self.unit.replace("mm", "in"), least, most, others, auto=self.auto)
        return kind, _converted(default, 1 / _INCH) if isinstance(default, float) else default

    def in_mm(self, value: Any) -> Any:
        is_length = self.unit.startswith("in") and value != AUTO
        return float(f"{value * _INCH:.13g}") if is_length else value

    def parse(self, value: object) -> float | str:
        if self.auto and isinstance(value, str) and value.strip().lower() == AUTO:
            return AUTO
        number = self.read(value)
        if self.whole and number != int(number):
            raise CamsynthError(f"{number:g} is not a whole number.")
        if number < self.least:
            raise CamsynthError(f"must be at least {self._show(self.least)}, not {number:.10g}.")
        if number > self.most:
            raise CamsynthError(f"must be at most {self._show(self.most)}, not {number:.10g}.")
        return int(number) if self.whole else number + 0.0

    def read(self, value: object) -> float:
        """The number in this kind's unit, whatever its range."""
        if isinstance(value, bool) or not isinstance(value, str | numbers.Real):
            raise CamsynthError(f"expected a number, not {_describe(value)}.")
        number, unit = typed_amount(str(value))
        if number is None:
            raise CamsynthError(f"'{value}' is not a number.")
        if not unit or _bare(unit) == _bare(self.unit):
            return number
        for name, size in self.other_units.items():
            if _bare(name) == _bare(unit):
                return _converted(number, size)
        if unit.startswith(","):
            raise CamsynthError(f"'{value}' is not a number. Write decimals with a point.")
        units = ", ".join(self.other_units) or self.unit
        cure = (
            f" in {units}." if units else ". It takes no unit; see --help-all for the one it is in."
        )
        raise CamsynthError(f"'{value}' is not a number{cure}")

    def schema(self) -> dict[str, Any]:
        kind = "integer" if self.whole else "number"
        forms: list[dict[str, Any]] = [{"type": kind, "minimum": self.least, "maximum": self.most}]
        if self.other_units or self.fraction:
            forms.append(WORDED)
        if self.auto:
            forms.append({"const": AUTO})
        return {"anyOf": forms} if len(forms) > 1 else forms[0]

    def _show(self, bound: float) -> str:
        return f"{f'{bound:,.6f}'.rstrip('0').rstrip('.')} {self.unit}".strip()


def _bare(unit: str) -> str:
    """kg·m², kg*m^2 and kgm2 are one unit."""
    return re.sub(r"[\s·*^.-]", "", unit.lower()).replace("²", "2")


def _converted(number: float, factor: float) -> float:
    return float(f"{number * factor:.15g}")


SIZE = Number("mm", 0.001, 100_000, MILLIMETRES_PER)
DISTANCE = SIZE.within(0, SIZE.most)
COORDINATE = SIZE.within(-SIZE.most, SIZE.most)
DEGREES = Number("deg", 0, 360, DEGREES_PER)


@dataclass(frozen=True)
class Choice(Kind):
    names: Sequence[str]
    synonyms: Mapping[str, str] = field(default_factory=dict)
    shown = "NAME"

    def parse(self, value: object) -> str:
        name = _text(value).strip().lower().replace("_", "-").replace(" ", "-")
        name = self.synonyms.get(name, name)
        if name not in self.names:
            raise CamsynthError(f"'{value}' is unknown. {suggestion(name, self.names)}")
        return name

    def completions(self, typed: str) -> list[str]:
        return [name for name in self.names if name.startswith(typed)]

    def schema(self) -> dict[str, Any]:
        return {"enum": [*self.names, *self.synonyms]}


UNIT = Choice(("mm", "in"), {"inch": "in", "inches": "in"})


@dataclass(frozen=True)
class Choices(Kind):
    """Any of several names, as a list or with commas between."""

    choice: Choice
    shown = "NAME,..."

    def parse(self, value: object) -> tuple[str, ...]:
        items = value if isinstance(value, list | tuple) else _text(value).split(",")
        chosen = {self.choice.parse(item) for item in items}
        return tuple(name for name in self.choice.names if name in chosen)

    def completions(self, typed: str) -> list[str]:
        *chosen, last = typed.split(",")
        return [",".join([*chosen, name]) for name in self.choice.completions(last)]

    def schema(self) -> dict[str, Any]:
        return {"anyOf": [{"type": "array", "items": self.choice.schema()}, {"type": "string"}]}


@dataclass(frozen=True)
class Numbers(Kind):
    """A fixed count of numbers, such as a point, or of labels."""

    number: Kind
    names: str

    @property
    def words(self) -> int:  # type: ignore[override]
        return len(self.names.split())

    @property
    def metavar(self) -> str:
        return self.names

    def in_inches(self, default: Any) -> tuple["Numbers", Any]:
        if isinstance(default, tuple):
            default = tuple(self.number.in_inches(item)[1] for item in default)
        return replace(self, number=self.number.in_inches(None)[0]), default

    def in_mm(self, value: Any) -> Any:
        return tuple(map(self.number.in_mm, value))

    def parse(self, value: object) -> tuple[float | str, ...]:
        items = value if isinstance(value, Collection) and not isinstance(value, str | dict) else ()
        if len(items) != self.words:
            raise CamsynthError(f"expected {self.words} numbers, {self.names}.")
        return tuple(map(self.number.parse, items))

    def schema(self) -> dict[str, Any]:
        count = {"minItems": self.words, "maxItems": self.words}
        return {"type": "array", "items": self.number.schema(), **count}


class Switch(Kind):
    words = 0

    def parse(self, value: object) -> bool:
        if str(value).lower() not in ("true", "false"):
            raise CamsynthError(f"expected true or false, not {_describe(value)}.")
        return str(value).lower() == "true"

    def show(self, value: bool) -> str:
        return str(value).lower()

    def schema(self) -> dict[str, Any]:
        return {"type": "boolean"}


class Text(Kind):
    def parse(self, value: object) -> str:
        return _text(value)

    def schema(self) -> dict[str, Any]:
        return {"type": "string"}


class Label(Kind):
    """A sheet or a column, by its name or by its number from 1."""

    shown = "NAME|N"

    def parse(self, value: object) -> float | str:
        if isinstance(value, str) and not re.fullmatch(r"[-+]?\d{0,8}(\.0*)?", value.strip()):
            return _text(value)
        return Number(least=1, whole=True).parse(value)

    def schema(self) -> dict[str, Any]:
        return {"anyOf": [{"type": "integer", "minimum": 1}, {"type": "string"}]}


class Segments(Text):
    """A motion, whose text may run over several lines and hold comments."""

    def show(self, value: str) -> str:
        return "; ".join(" ".join(clause[0].split()) for clause in clauses(value))


class Name(Text):
    """The stem of the files that a run writes."""

    def parse(self, value: object) -> str:
        name = _text(value)
        if "/" in name or "\\" in name or PureWindowsPath(name).drive or name in (".", ".."):
            raise CamsynthError(f"'{name}' holds a path. Give the folder with --out.")
        if not name.strip() or not _SPACING.sub("", name).isprintable():
            raise CamsynthError(f"{name!r} cannot name a file: it is blank or unprintable.")
        if len(name.encode()) > 200:
            raise CamsynthError("it is too long to name a file; the limit is 200 bytes.")
        return name


class File(Kind):
    """A path. In a design file it is relative to that file."""

    def parse(self, value: object) -> Path:
        text = _text(os.fspath(value) if isinstance(value, os.PathLike) else value)
        if not text or "\0" in text:
            raise CamsynthError(f"{text!r} is not a path.")
        return Path(text)

    def beside(self, folder: Path, value: object) -> object:
        return folder / value.replace("\\", "/") if isinstance(value, str) else value

    def schema(self) -> dict[str, Any]:
        return {"type": "string"}


class Folder(File):
    def parse(self, value: object) -> Path:
        path = super().parse(value)
        typed = value if isinstance(value, str) else ""
        if (found := _FILE_NAME.search(typed)) and not path.is_dir():
            form = found[1].lower()
            raise CamsynthError(
                f"it names the folder, and '{typed}' looks like a file. A run writes several: give "
                f"--name {path.stem} --format {form}, or end the folder's name with a slash."
            )
        return path


def _text(value: object) -> str:
    if not isinstance(value, str):
        raise CamsynthError(f"expected text in quotes, not {_describe(value)}.")
    if any("\ud800" <= character <= "\udfff" for character in value):
        raise CamsynthError(f"{value!r} is not valid Unicode.")
    return value


def _describe(value: object) -> str:
    if isinstance(value, list | dict):
        return "a list" if isinstance(value, list) else "a table"
    return repr(value)

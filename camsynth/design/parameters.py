"""Declaring a parameter once. Its flag, key, check, help and schema all come from that line."""

import inspect
import re
from collections.abc import Callable, Mapping
from dataclasses import MISSING, dataclass, field, fields, replace
from functools import cache, cached_property
from inspect import Signature
from typing import Any, NamedTuple, Self, TypeVar, dataclass_transform

from camsynth.design.kinds import AUTO, UNIT, Kind
from camsynth.errors import CamsynthError, suggestion
from camsynth.readout import Readout

Owner = TypeVar("Owner")


def _cached(function: Owner) -> Owner:
    """To mypy, a class that defines __hash__ is itself no key for a cache."""
    return cache(function)  # type: ignore[arg-type, return-value]


class Parameter(NamedTuple):
    default: Any
    kind: Kind
    help: str
    group: str
    has_flag: bool = True
    also: str = ""  # another key that gives it; a diameter gives a radius

    def shapes(self, key: str) -> bool:
        """Whether it is one of the few that every design of its kind is told by."""
        is_of_the_shape = self.group in GROUPS[:3] or key == "roller-radius"
        return is_of_the_shape and self.kind.words == 1

    def parse(self, key: str, value: object) -> Any:
        try:
            return self.kind.parse(value)
        except CamsynthError as error:
            is_led = re.match(rf"{key} \d+: ", str(error))  # by the number of its table
            raise CamsynthError(f"{key}: " * (not is_led) + str(error)) from None


_UNIT = Parameter("mm", UNIT, "", "")


def parameter(
    default: object, kind: Kind, help: str, group: str = "Dimensions", **more: Any
) -> Any:
    """A field of a design. Its key is its name with hyphens for underscores."""
    declared = Parameter(default, kind, help, group, **more)
    return field(default=default, metadata={"parameter": declared})


def inherited(owner: type["Parameters"], key: str, **changes: Any) -> Any:
    """A parameter of a base class, with another default or help."""
    declared = owner.declared()[key]._replace(**changes)
    return field(default=declared.default, metadata={"parameter": declared})


@cache
def attribute(key: str) -> str:
    return key.replace("-", "_") + "_" * (key == "while")


@dataclass_transform(kw_only_default=True, frozen_default=True)
def declares(cls: type[Owner]) -> type[Owner]:
    """Makes a frozen dataclass, less its methods: compiling those was a fifth of a run."""
    cls.__doc__ = cls.__doc__ or cls.__name__  # else it is made from the signature
    return dataclass(cls, frozen=True, kw_only=True, init=False, repr=False, eq=False)


class _Signature:
    def __get__(self, _: object, owner: Any) -> Signature:
        keyword = inspect.Parameter.KEYWORD_ONLY
        others = dict.fromkeys(map(attribute, owner.other_keys()))
        named = {f.name: f.default for f in fields(owner) if not f.name.startswith("_")} | others
        return Signature([inspect.Parameter(k, keyword, default=v) for k, v in named.items()])


@declares
class Parameters:
    """Values that are parsed and checked as they are set, so an instance is always valid.

    Lengths are in its `unit`, as the user gave them. All that computes takes its `metric` twin.
    """

    __signature__ = _Signature()

    unit = "mm"
    _typed_in: str | None = field(default=None, compare=False, repr=False)  # of a metric twin

    def __init__(self, **values: Any) -> None:
        unit = _UNIT.parse("unit", values.get("unit") or "mm")
        defaults, values = _defaults(type(self), unit), self.respelt(values, unit, attribute)
        if unknown := values.keys() - defaults.keys():
            raise TypeError(f"{type(self).__name__}() got an unexpected keyword '{min(unknown)}'")
        vars(self).update(defaults | values, unit=unit)
        self.__post_init__()

    def _values(self) -> dict[str, object]:
        return {field.name: getattr(self, field.name) for field in fields(self) if field.compare}

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and self._values() == type(self)._values(other)

    def __hash__(self) -> int:
        return hash(tuple(self._values().values()))

    def __repr__(self) -> str:
        return (
            f"{type(self).__name__}({', '.join(f'{k}={v!r}' for k, v in self._values().items())})"
        )

    def __post_init__(self) -> None:
        for key, declared in self.parameters.items():
            value = getattr(self, name := attribute(key))
            if value is not declared.default:
                parsed = declared.default if value is None else declared.parse(key, value)
                object.__setattr__(self, name, parsed)
        if self.metric is self:
            with Readout(self.typed_unit).errors():
                self._validate()

    @property
    def metric(self) -> Self:
        return self if self.unit == "mm" else self._twin

    @cached_property
    def _twin(self) -> Self:
        given = ((key, p.kind) for key, p in self.parameters.items() if self[key] is not None)
        values = {attribute(key): kind.in_mm(self[key]) for key, kind in given}
        return replace(self, **values | {"unit": "mm", "_typed_in": self.unit})

    @property
    def typed_unit(self) -> str:
        """The unit that the user works in, which a metric twin remembers."""
        return self._typed_in or self.unit

    def _validate(self) -> None:
        """Refuses values that are each in range but do not go together."""

    @classmethod
    def declared(cls) -> Mapping[str, Parameter]:
        """The parameters, by key."""
        return _declared(cls, "mm")

    @property
    def parameters(self) -> Mapping[str, Parameter]:
        """The same, with their ranges and defaults in this one's unit."""
        return _declared(type(self), self.unit)

    @classmethod
    def other_keys(cls) -> Mapping[str, str]:
        """The key that each other spelling stands for."""
        return _other_keys(cls)

    @classmethod
    def spelt_otherwise(cls) -> dict[str, Parameter]:
        """The other spellings, as help and the schema list them."""
        return {
            other: cls.declared()[key]._replace(
                default=None, help=f"{'Twice' if 'diameter' in other else 'The same as'} --{key}."
            )
            for other, key in cls.other_keys().items()
        }

    @classmethod
    def respelt(
        cls, values: Mapping[str, Any], unit: str, name: Callable[[str], str] = str
    ) -> dict[str, Any]:
        """The values with each under its own key, or under that key's `name`."""
        values = dict(values)
        for other, key in cls.other_keys().items():
            if (value := values.pop(name(other), None)) is None:
                continue
            if values.get(name(key)) is not None:
                raise CamsynthError(f"{key} and {other} give the same thing. Keep one.")
            value = _declared(cls, unit)[key].parse(other, value)
            values[name(key)] = value / 2 if "diameter" in other and value != AUTO else value
        return values

    @classmethod
    def known(cls, key: str) -> Parameter:
        if (key := cls.other_keys().get(key, key)) not in cls.declared():
            keys = [*cls.declared(), *cls.other_keys()]
            raise CamsynthError(f"unknown key '{key}'. {suggestion(key, keys)}")
        return cls.declared()[key]

    @classmethod
    def from_keys(cls, values: Mapping[str, object], **others: Any) -> Self:
        for key in values:
            cls.known(key)
        for key, declared in cls.declared().items():
            if declared.default is MISSING and key not in values:
                raise CamsynthError(f"the key '{key}' is missing.")
        return cls(**{attribute(key): value for key, value in values.items()}, **others)

    def changed(self, values: Mapping[str, Any]) -> Self:
        """A copy with other values for some keys."""
        for key in values:
            self.known(key)
        refuse_other_unit(self.unit, values)
        return replace(
            self, **{attribute(k): v for k, v in self.respelt(values, self.unit).items()}
        )

    def holder(self, key: str) -> tuple["Parameters", str]:
        """Whose key it is, and its name there. A machine's keys reach into its axes."""
        return self, key

    def __getitem__(self, key: str) -> Any:
        return getattr(self, attribute(key))

    def is_set(self, key: str) -> bool:
        """Whether a parameter differs from its default."""
        return bool(self[key] != self.parameters[key].default)

    def plain(self) -> dict[str, object]:
        """Every value that there is, as TOML and JSON hold it."""
        values = {key: self[key] for key in self.declared() if self[key] not in (None, ())}
        return {key: self.declared()[key].kind.plain(value) for key, value in values.items()}

    @classmethod
    def schema(cls) -> dict[str, Any]:
        properties = {}
        for key, declared in {**cls.declared(), **cls.spelt_otherwise()}.items():
            properties[key] = {"description": declared.help, **declared.kind.schema()}
            if declared.default not in (None, (), MISSING):
                properties[key]["default"] = declared.kind.plain(declared.default)
        schema = {"type": "object", "properties": properties, "additionalProperties": False}
        needed = [key for key, declared in cls.declared().items() if declared.default is MISSING]
        return schema | ({"required": needed} if needed else {})


def refuse_other_unit(unit: object, changes: Mapping[str, object]) -> str:
    """Gives the unit, which must stay: another would change what each bare length means."""
    old, new = (_UNIT.parse("unit", one) for one in (unit, changes.get("unit") or unit))
    if old != new:
        raise CamsynthError(
            f"unit: this design's bare lengths are {old}, and would all be misread as {new}. "
            f"Write a length as 2{new}, or give --output-unit {new} for the files."
        )
    return str(old)


# The order of help, of a saved design and of the schema.
GROUPS = (
    "Weave",
    "Dimensions",
    "Motion",
    "Heald frame",
    "Reading files",
    "Part",
    "Loads",
    "At speed",
    "Fit",
    "Life",
    "Limits",
    "Search",
    "Machining",
    "Output",
    "Axes",
    "Rules",
)


@_cached
def _defaults(owner: type[Parameters], unit: str) -> dict[str, object]:
    declared = {attribute(key): p.default for key, p in _declared(owner, unit).items()}
    return {field.name: field.default for field in fields(owner)} | declared


@_cached
def _declared(owner: type[Parameters], unit: str) -> dict[str, Parameter]:
    found = [(f.name, f.metadata["parameter"]) for f in fields(owner) if "parameter" in f.metadata]
    found.sort(key=lambda item: GROUPS.index(item[1].group))
    return {name.strip("_").replace("_", "-"): _in_unit(declared, unit) for name, declared in found}


def _in_unit(declared: Parameter, unit: str) -> Parameter:
    if unit == "mm":
        return declared
    kind, default = declared.kind.in_inches(declared.default)
    return declared._replace(kind=kind, default=default)


@_cached
def _other_keys(owner: type[Parameters]) -> dict[str, str]:
    return {declared.also: key for key, declared in owner.declared().items() if declared.also}

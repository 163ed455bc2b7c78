"""Declaring a parameter once. Its flag, key, check, help and schema all come from that line."""

import inspect
from collections.abc import Mapping
from dataclasses import MISSING, dataclass, field, fields, replace
from functools import cache
from inspect import Signature
from typing import Any, NamedTuple, Self, TypeVar, dataclass_transform

from camsynth.design.kinds import Kind
from camsynth.errors import CamsynthError, suggestion

Owner = TypeVar("Owner")


class Parameter(NamedTuple):
    default: Any
    kind: Kind
    help: str
    group: str
    has_flag: bool = True

    def parse(self, key: str, value: object) -> Any:
        try:
            return self.kind.parse(value)
        except CamsynthError as error:
            raise CamsynthError(f"{key}: {error}") from None


def parameter(
    default: object, kind: Kind, help: str, group: str = "Dimensions", *, has_flag: bool = True
) -> Any:
    """A field of a design. Its key is its name with hyphens for underscores."""
    declared = Parameter(default, kind, help, group, has_flag)
    return field(default=default, metadata={"parameter": declared})


def inherited(owner: type["Parameters"], key: str, **changes: Any) -> Any:
    """A parameter of a base class, with another default or help."""
    declared = owner.declared()[key]._replace(**changes)
    return field(default=declared.default, metadata={"parameter": declared})


def attribute(key: str) -> str:
    return key.replace("-", "_")


@dataclass_transform(kw_only_default=True, frozen_default=True)
def declares(cls: type[Owner]) -> type[Owner]:
    """Makes a frozen dataclass, less its methods: compiling those was a fifth of a run."""
    cls.__doc__ = cls.__doc__ or cls.__name__  # else it is made from the signature
    return dataclass(cls, frozen=True, kw_only=True, init=False, repr=False, eq=False)


class _Signature:
    def __get__(self, _: object, owner: Any) -> Signature:
        keyword = inspect.Parameter.KEYWORD_ONLY
        return Signature(
            [inspect.Parameter(f.name, keyword, default=f.default) for f in fields(owner)]
        )


@declares
class Parameters:
    """Values that are parsed and checked as they are set, so an instance is always valid."""

    __signature__ = _Signature()

    def __init__(self, **values: object) -> None:
        defaults = _defaults(type(self))  # type: ignore[arg-type]
        if unknown := values.keys() - defaults.keys():
            raise TypeError(f"{type(self).__name__}() got an unexpected keyword '{min(unknown)}'")
        vars(self).update(defaults | values)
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
        for key, declared in self.declared().items():
            value = getattr(self, name := attribute(key))
            if value is not declared.default:
                parsed = declared.default if value is None else declared.parse(key, value)
                object.__setattr__(self, name, parsed)
        self._validate()

    def _validate(self) -> None:
        """Refuses values that are each in range but do not go together."""

    @classmethod
    def declared(cls) -> Mapping[str, Parameter]:
        """The parameters, by key."""
        return _declared(cls)  # type: ignore[arg-type]

    @classmethod
    def known(cls, key: str) -> Parameter:
        if key not in cls.declared():
            raise CamsynthError(f"unknown key '{key}'. {suggestion(key, cls.declared())}")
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
        return replace(self, **{attribute(key): value for key, value in values.items()})

    def __getitem__(self, key: str) -> Any:
        return getattr(self, attribute(key))

    def is_set(self, key: str) -> bool:
        """Whether a parameter differs from its default."""
        return bool(self[key] != self.declared()[key].default)

    def plain(self) -> dict[str, object]:
        """Every value that there is, as TOML and JSON hold it."""
        values = {key: self[key] for key in self.declared() if self[key] not in (None, ())}
        return {key: self.declared()[key].kind.plain(value) for key, value in values.items()}

    @classmethod
    def schema(cls) -> dict[str, Any]:
        properties = {}
        for key, declared in cls.declared().items():
            properties[key] = {"description": declared.help, **declared.kind.schema()}
            if declared.default not in (None, (), MISSING):
                properties[key]["default"] = declared.kind.plain(declared.default)
        return {"type": "object", "properties": properties, "additionalProperties": False}


# The order of help, of a saved design and of the schema.
GROUPS = (
    "Dimensions",
    "Motion",
    "Heald frame",
    "Reading files",
    "Part",
    "Loads",
    "Limits",
    "Search",
    "Machining",
    "Output",
)


@cache
def _defaults(owner: type[Parameters]) -> dict[str, object]:
    return {field.name: field.default for field in fields(owner)}


@cache
def _declared(owner: type[Parameters]) -> dict[str, Parameter]:
    found = [(f.name, f.metadata["parameter"]) for f in fields(owner) if "parameter" in f.metadata]
    found.sort(key=lambda item: GROUPS.index(item[1].group))
    return {name.replace("_", "-"): declared for name, declared in found}

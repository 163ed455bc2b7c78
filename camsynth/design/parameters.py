"""Declaring a parameter once. Its flag, key, check, help and schema all come from that line."""

from collections.abc import Mapping
from dataclasses import MISSING, dataclass, field, fields, replace
from typing import Any, Self

from camsynth.design.kinds import Kind
from camsynth.errors import CamsynthError, suggestion


@dataclass(frozen=True)
class Parameter:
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
    declared = replace(owner.declared()[key], **changes)
    return field(default=declared.default, metadata={"parameter": declared})


def attribute(key: str) -> str:
    return key.replace("-", "_")


@dataclass(frozen=True, kw_only=True)
class Parameters:
    """Values that are parsed and checked as they are set, so an instance is always valid."""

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
        return _DECLARED.get(cls) or _DECLARED.setdefault(cls, _declared(cls))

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


_DECLARED: dict[type, dict[str, Parameter]] = {}


def _declared(owner: type[Parameters]) -> dict[str, Parameter]:
    found = [(f.name, f.metadata["parameter"]) for f in fields(owner) if "parameter" in f.metadata]
    found.sort(key=lambda item: GROUPS.index(item[1].group))
    return {name.replace("_", "-"): declared for name, declared in found}

"""The KEY=... texts with which a sweep or a search names a parameter."""

from typing import Any

from camsynth.design.kinds import Kind, Number, Text
from camsynth.design.parameters import Parameter, Parameters
from camsynth.errors import CamsynthError, led_by


class Ranges(Kind):
    words = -1
    shown = "KEY=FROM:TO"

    def parse(self, value: object) -> tuple[str, ...]:
        return tuple(map(Text().parse, value if isinstance(value, list | tuple) else [value]))

    def schema(self) -> dict[str, Any]:
        return {"anyOf": [{"type": "array", "items": {"type": "string"}}, {"type": "string"}]}


def split_assignment(
    design: Parameters, flag: str, text: str, form: str
) -> tuple[str, Parameter, str]:
    """The key, its parameter, and what follows the equals sign."""
    key, _, values = text.partition("=")
    if not values.strip():
        raise CamsynthError(f"{flag}: write {form}, not '{text}'.")
    path, dot, last = key.strip().lstrip("-").lower().rpartition(".")
    key = path + dot + last.replace("_", "-")
    with led_by(flag):
        holder, name = design.holder(key)
        holder.known(name)
        if own := holder.other_keys().get(name):
            raise CamsynthError(f"a design holds {name} as {own}, so give the values of that.")
        declared = holder.parameters[name]
    return key, declared._replace(kind=declared.kind.in_a_range()), values


def bounds(design: Parameters, texts: tuple[str, ...]) -> dict[str, tuple[float, float]]:
    """The least and greatest value of each key that a search may vary."""
    found = {}
    for text in texts:
        key, declared, values = split_assignment(design, "vary", text, "KEY=FROM:TO")
        if not isinstance(declared.kind, Number):
            raise CamsynthError(f"vary: {key} is not a number.")
        if values.count(":") != 1 or "auto" in values.lower():
            raise CamsynthError(f"vary: write {key}=FROM:TO, not '{text}'.")
        if key in found:
            raise CamsynthError(f"vary: {key} is varied twice.")
        low, high = sorted(declared.parse(key, part) for part in values.split(":"))
        if low == high:
            raise CamsynthError(f"vary: {key} has no room between {low:g} and {high:g}.")
        found[key] = low, high
    return found

"""Design files: TOML in and out."""

import tomllib
from pathlib import Path
from typing import Any

from camsynth.design.base import FORMAT_VERSION, Design
from camsynth.errors import CamsynthError
from camsynth.text import read_text


def read_keys(path: Path) -> dict[str, Any]:
    """A design file's keys, in the present format and without its version."""
    text = read_text(path)
    try:
        keys = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, ValueError, RecursionError) as error:
        raise CamsynthError(f"{path}: not valid TOML: {error}.") from None
    version = keys.pop("format-version", FORMAT_VERSION)
    if type(version) is not int or version < 1:
        raise CamsynthError(f"{path}: format-version must be a whole number from 1.")
    if version > FORMAT_VERSION:
        raise CamsynthError(
            f"{path}: format-version {version} is newer than {FORMAT_VERSION}, the latest that "
            "this camsynth reads. Upgrade camsynth."
        )
    return keys


def design_text(design: Design) -> str:
    import tomli_w

    return tomli_w.dumps(design.plain())

"""The parts of a motion's text. It is apart from the language, so that help loads no NumPy."""

import re
from collections.abc import Iterator


def clauses(text: str) -> Iterator[re.Match[str]]:
    """Each segment's words within its line. Semicolons and line ends part them; # is a comment."""
    for line in text.splitlines():
        yield from re.compile(r"[^;\s][^;]*").finditer(line, 0, len(line.partition("#")[0]))

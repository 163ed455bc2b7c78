"""Reading a user's file, however an editor or a spreadsheet saved it."""

import codecs
from collections.abc import Callable
from functools import lru_cache
from pathlib import Path
from typing import TypeVar, TypeVarTuple

from camsynth.errors import CamsynthError

Settings = TypeVarTuple("Settings")
T = TypeVar("T")

LARGEST_FILE = 100_000_000

# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def read_bytes(path: Path) -> bytes:
    try:
        if path.stat().st_size > LARGEST_FILE:
            raise CamsynthError(f"{path}: the file is larger than the limit of 100 MB.")
        return path.read_bytes()
    except OSError as error:
        raise CamsynthError(f"{path}: cannot read the file: {error.strerror}.") from None


def remembered(read: Callable[[Path, *Settings], T]) -> Callable[[Path, *Settings], T]:
    """Keeps the last few readings of files that have not changed, for sweeps and searches."""

    @lru_cache(maxsize=4)
    def cached(path: Path, _digest: bytes, settings: tuple[*Settings]) -> T:
        return read(path, *settings)

    def reader(path: Path, /, *settings: *Settings) -> T:
        from hashlib import sha256

        return cached(path, sha256(read_bytes(path)).digest(), settings)

    return reader


def read_text(path: Path) -> str:
    return decoded(path, read_bytes(path))


def decoded(path: Path, data: bytes, *, guess_code_page: bool = False) -> str:
    """A file's text with plain line ends.

    A legacy code page can only be guessed. That is harmless where just the numbers count, and
    wrong where the text may name a file, so the caller chooses.
    """
    try:
        text = data.decode(_unicode_encoding(data))
    except UnicodeDecodeError as error:
        if not guess_code_page:
            line = data.count(b"\n", 0, error.start) + 1
            raise CamsynthError(
                f"{path}, line {line}: the text is not Unicode. Save the file as UTF-8."
            ) from None
        text = _decode_legacy(data)
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def _unicode_encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Unmarked UTF-16 shows itself by the zero half of each ASCII character.
    head = data[:400]
    if head[1::2].count(0) > len(head) / 4:
        return "utf-16-le"
    if head[0::2].count(0) > len(head) / 4:
        return "utf-16-be"
    return "utf-8"


def _decode_legacy(data: bytes) -> str:
    # Files of numbers hold too few letters for detection to beat the commonest code page.
    try:
        return data.decode("cp1252")
    except UnicodeDecodeError:
        from charset_normalizer import from_bytes

        best = from_bytes(data).best()
        return data.decode("latin-1") if best is None else str(best)

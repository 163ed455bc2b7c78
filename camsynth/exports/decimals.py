"""Columns of numbers as CSV text."""

from collections.abc import Mapping

import numpy as np

from camsynth.geometry.jet import Array

_NUMBERS_AT_ONCE = 8000  # few enough to stay in the processor's cache
_LARGEST = 1e9  # up to here, a count of millionths is exact


def _words(*forms: bytes) -> Array:
    """The numbers under 1000 in each form, as four bytes. Spaces pad, and are dropped later."""
    words = [(form % number).rjust(4) for form in forms for number in range(1000)]
    return np.frombuffer(b"".join([*words, b"    "]), np.uint32)


_WHOLE = _words(b"%d", b"-%d", b"%03d")  # leading, or after other digits; then a blank
_FIRST_DECIMALS, _LAST_DECIMALS = _words(b".%03d"), _words(b"%03d,")


def table(columns: Mapping[str, Array]) -> bytes:
    """One header row, then the numbers to six decimals."""
    values = np.column_stack(list(columns.values()))
    step = _NUMBERS_AT_ONCE // len(columns) + 1
    blocks = (values[at : at + step] for at in range(0, len(values), step))
    return b"".join([",".join(columns).encode(), b"\n", *map(_rows, blocks)])


def _rows(values: Array) -> bytes:
    """Looks digits up three at a time, which is several times quicker than formatting."""
    if not (largest := np.abs(values).max()) < _LARGEST - 1:
        row = b",".join([b"%.6f"] * values.shape[1]) + b"\n"
        return row * len(values) % tuple((np.round(values, 6) + 0.0).ravel().tolist())
    millionths = np.rint(values * 1e6).astype(np.int64)
    leading, rest = (millionths < 0) * 1000, np.abs(millionths)
    count = 1 + (len(f"{largest + 1:.0f}") - 1) // 3
    words = np.empty((*values.shape, count + 2), np.uint32)
    for place, digits in ((-1, _LAST_DECIMALS), (-2, _FIRST_DECIMALS)):
        words[..., place] = digits.take(rest - 1000 * (rest := rest // 1000))
    for place in reversed(range(count)):
        higher = rest // 1000
        index = rest - 1000 * higher + np.where(higher, 2000, leading)
        words[..., place] = _WHOLE.take(np.where(rest, index, -1) if place < count - 1 else index)
        rest = higher
    text = words.view(np.uint8).reshape(len(values), -1)
    text[:, -1] = ord("\n")
    return text.tobytes().translate(None, b" ")

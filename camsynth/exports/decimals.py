"""Columns of numbers as CSV text."""

from collections.abc import Mapping

import numpy as np

from camsynth.geometry.jet import Array

_ROWS_AT_ONCE = 4000
_LARGEST = 1e9  # up to here, a count of millionths is exact


def _words(form: bytes) -> Array:
    """The numbers under 1000, each as four bytes. A space is padding, and is dropped at the end."""
    return np.frombuffer(b"".join([form % number for number in range(1000)]), np.uint32)


_BLANK, _MINUS = np.frombuffer(b"       -", np.uint32)
_WHOLE = np.concatenate([_words(b"%4d"), _words(b" %03d")])  # leading, or after other digits
_FIRST_DECIMALS, _LAST_DECIMALS = _words(b".%03d"), _words(b"%03d,")


def table(columns: Mapping[str, Array]) -> bytes:
    """One header row, then the numbers to six decimals."""
    values = np.column_stack(list(columns.values()))
    blocks = (values[at : at + _ROWS_AT_ONCE] for at in range(0, len(values), _ROWS_AT_ONCE))
    return b"".join([",".join(columns).encode(), b"\n", *map(_rows, blocks)])


def _rows(values: Array) -> bytes:
    """Looks digits up three at a time, which is several times quicker than formatting."""
    if not np.abs(values).max() < _LARGEST - 1:
        row = b",".join([b"%.6f"] * values.shape[1]) + b"\n"
        return row * len(values) % tuple((np.round(values, 6) + 0.0).ravel().tolist())
    millionths = np.rint(values * 1e6).astype(np.int64)
    whole = np.abs(millionths) // 1_000_000
    decimals = (np.abs(millionths) - whole * 1_000_000).astype(np.int32)
    groups = [
        _FIRST_DECIMALS.take(first := decimals // 1000),
        _LAST_DECIMALS.take(decimals - first * 1000),
    ]
    whole, shown = whole.astype(np.int32), np.ones(values.shape, bool)
    while shown.any():
        higher = whole // 1000
        groups.insert(
            0, np.where(shown, _WHOLE.take(whole - 1000 * (higher - (higher > 0))), _BLANK)
        )
        whole, shown = higher, higher > 0
    signs = np.where(millionths < 0, _MINUS, _BLANK)
    text = np.stack([signs, *groups], axis=-1).view(np.uint8).reshape(len(values), -1)
    text[:, -1] = ord("\n")
    return text.tobytes().translate(None, b" ")

"""A periodic spline's equations, which are banded but for their corners.

With the unknowns taken from either end in turn, the corners fall within a band twice as wide.
"""

import numpy as np
from scipy import sparse
from scipy.linalg import lapack

from camsynth.geometry.jet import Array

DEGREE = 5  # of the spline, and so how far to either side each equation reaches
_WIDTH = 2 * DEGREE


def bands(matrix: sparse.csr_array) -> Array:
    """As LAPACK takes them. Those of a sum are the sum of these."""
    entries = matrix.tocoo()
    places = _places(entries.shape[0])
    row, column = places[entries.row], places[entries.col]
    packed = np.zeros((3 * _WIDTH + 1, len(places)), order="F")
    packed[2 * _WIDTH + row - column, column] = entries.data
    return packed


class Factors:
    def __init__(self, bands: Array) -> None:
        self._factors, self._pivots, _ = lapack.dgbtrf(bands, _WIDTH, _WIDTH)

    @property
    def log_determinant(self) -> float:
        return float(np.log(np.abs(self._factors[2 * _WIDTH])).sum())

    def solve(self, sides: Array) -> Array:
        places, ordered = _places(len(sides)), np.empty_like(sides)
        ordered[places] = sides
        solved = lapack.dgbtrs(self._factors, _WIDTH, _WIDTH, ordered, self._pivots)[0]
        return np.asarray(solved[places])


def _places(count: int) -> Array:
    """Of each unknown in the new order.

    >>> _places(5).tolist()
    [0, 2, 4, 3, 1]
    """
    doubled = 2 * np.arange(count)
    return np.minimum(doubled, doubled[::-1] + 1)

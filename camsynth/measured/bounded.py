"""The least change that meets linear bounds: a sparse quadratic programme.

SciPy solves these only with dense matrices, which takes minutes for a spline's thousands of
bounds. This is Mehrotra's predictor-corrector method, on the banded normal equations.
"""

import numpy as np
from scipy import sparse

from camsynth.geometry.jet import Array
from camsynth.measured.banded import Factors, bands

_MOST_STEPS = 80
_FIRST_FORCE = 1e9  # a start that is too strong costs a few steps, and one too weak stalls
_SETTLED = 1e-8  # of the cost


def least_change(cost: sparse.csr_array, rows: sparse.csr_array, needs: Array) -> Array:
    """The x of least xᵀ·cost·x for which rows·x ≥ needs."""
    sizes = np.sqrt(rows.power(2).sum(axis=1))
    movable = np.flatnonzero(sizes > 1e-12 * sizes.max())
    rows, needs = sparse.diags_array(1 / sizes[movable]) @ rows[movable], (needs / sizes)[movable]
    x, worst = np.zeros(rows.shape[1]), needs.max(initial=0.0)
    if not worst:
        return x
    own, spare = bands(cost), np.abs(needs) + worst
    force = _FIRST_FORCE * worst**2 * np.median(cost.diagonal()) / spare
    for _ in range(_MOST_STEPS):
        unmet, gap = needs + spare - rows @ x, spare @ force
        if gap < _SETTLED * (x @ (cost @ x)) and np.abs(unmet).max() < _SETTLED * worst:
            break
        factors = Factors(own + bands(rows.T @ sparse.diags_array(force / spare) @ rows))
        aim = np.zeros(len(needs))  # for each product of spare and force
        for share in (1.0, 0.99):
            move = factors.solve(rows.T @ ((aim + force * unmet) / spare) - cost @ x)
            more_spare = rows @ move - unmet
            more_force = (aim - force * more_spare) / spare - force
            step = share / max(share, (-more_spare / spare).max(), (-more_force / force).max())
            left = (spare + step * more_spare) @ (force + step * more_force)
            aim = (left / gap) ** 3 * gap / len(needs) - step * more_spare * more_force
        x, spare, force = x + step * move, spare + step * more_spare, force + step * more_force
    return x

"""Periodic smoothing splines: quintic, with a penalty on the third derivative."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from scipy.interpolate import BSpline
from scipy.optimize import minimize_scalar
from scipy.sparse.linalg import splu

from camsynth.geometry.extremes import extent
from camsynth.geometry.grid import Grid
from camsynth.geometry.jet import Array, Jet

SPANS = 1440
_DEGREE = 5
_PENALISED = 3
_SHORTEST_DWELL = 20 / 360
_LOG_STIFFNESS = (-8.0, 11.0)  # from interpolating to as stiff as double precision allows
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(3)


class Smoother:
    """Fits to one set of samples of a periodic function, whose slope may jump at `corners`.

    A fit minimises Σ (weight·residual)² + stiffness·∫ (third derivative)², with x counted in spans.
    """

    def __init__(
        self,
        x: Array,
        y: Array,
        period: float,
        corners: Sequence[float] = (),
        weights: Array | None = None,
    ) -> None:
        self._scale = SPANS / period
        self._mean = y.mean()
        weights = np.ones(len(y)) if weights is None else weights
        self._y = (y - self._mean) * weights
        kinks = np.array(corners) % period * self._scale
        even = np.arange(SPANS, dtype=float)
        if len(kinks):
            apart = np.abs((even[:, None] - kinks + SPANS / 2) % SPANS - SPANS / 2)
            even = even[apart.min(axis=1) > 0.5]
        knots = np.sort(np.concatenate([even, np.repeat(kinks, _DEGREE)]))
        size, pad = len(knots), 2 * _DEGREE + 1
        self._knots = np.concatenate([knots[-pad:] - SPANS, knots, knots[:pad] + SPANS])
        count = len(self._knots) - _DEGREE - 1
        self._fold = sparse.csr_array((np.ones(count), (np.arange(count), np.arange(count) % size)))
        self._unpenalised = max(len(kinks) * (_PENALISED - 1), 1)

        self._basis = sparse.diags_array(weights) @ self._design(x % period * self._scale, 0)
        self._normal = self._basis.T @ self._basis
        self._moments = self._basis.T @ np.column_stack([self._y.real, self._y.imag])
        edges = np.append(np.unique(knots), knots[0] + SPANS)
        half = np.diff(edges)[:, None] / 2
        places = (edges[:-1, None] + half * (_NODES + 1)).ravel() % SPANS
        self._spans = places.astype(int) % SPANS
        quadrature = sparse.diags_array(np.sqrt(half * _WEIGHTS).ravel())
        self._roughness = quadrature @ self._design(places, _PENALISED)
        self._penalty = self._roughness.T @ self._roughness

    def likeliest(self, noise: float | None) -> tuple[float, float]:
        """The stiffness of greatest restricted likelihood, and the noise given or implied."""
        if noise == 0:
            return 10 ** _LOG_STIFFNESS[0], 0.0
        freedom = max(len(self._y) - self._unpenalised, 1)
        rank = self._normal.shape[0] - self._unpenalised

        def spread_and_cost(power: float) -> tuple[float, float]:
            stiffness = 10**power
            coefficients, log_size = self._solve(stiffness * self._penalty)
            misfit = np.sum(np.abs(self._basis @ coefficients - self._y) ** 2) + 1e-26
            misfit += stiffness * np.sum(np.abs(self._roughness @ coefficients) ** 2)
            fit = freedom * math.log(misfit) if noise is None else misfit / noise**2
            return math.sqrt(misfit / freedom), fit + log_size - rank * math.log(stiffness)

        def cost(power: float) -> float:
            return spread_and_cost(power)[1]

        best = min(np.linspace(*_LOG_STIFFNESS, 11).tolist(), key=cost)
        near = max(best - 2, _LOG_STIFFNESS[0]), min(best + 2, _LOG_STIFFNESS[1])
        power = float(
            minimize_scalar(cost, bounds=near, method="bounded", options={"xatol": 0.01}).x
        )
        return 10**power, spread_and_cost(power)[0] if noise is None else noise

    def fit(self, stiffness: float | Array) -> BSpline:
        """The spline over one period. The stiffness may differ from span to span."""
        local = sparse.diags_array(np.broadcast_to(stiffness, SPANS)[self._spans])
        coefficients = self._solve(self._roughness.T @ local @ self._roughness)[0]
        return BSpline(self._knots / self._scale, self._fold @ coefficients + self._mean, _DEGREE)

    def fit_to_noise(self, given: float | None, seen: float) -> tuple[BSpline, float]:
        """The fit, and the noise that it took the data to have.

        The likelihood mistakes a sharp feature for noise, so it may not go far beyond the scatter
        that is `seen` between neighbours.
        """
        stiffness, noise = self.likeliest(given)
        if given is None and noise > 2 * seen:
            stiffness, noise = self.likeliest(seen)
        return self.fit(stiffness), noise

    def _solve(self, penalty: sparse.sparray) -> tuple[Array, float]:
        """The coefficients, and the logarithm of the system's determinant."""
        factors = splu(sparse.csc_array(self._normal + penalty), "NATURAL", diag_pivot_thresh=0)
        real, imaginary = factors.solve(self._moments).T
        coefficients = real + 1j * imaginary if np.iscomplexobj(self._y) else real
        return coefficients, float(np.log(np.abs(factors.U.diagonal())).sum())

    def _design(self, x: Array, order: int) -> sparse.csr_array:
        """The matrix that takes the coefficients to a derivative at each x."""
        knots, matrix = self._knots, self._fold
        for degree in range(_DEGREE, _DEGREE - order, -1):
            width = knots[degree + 1 : -1] - knots[1 : -degree - 1]
            rate = np.divide(degree, width, out=np.zeros(len(width)), where=width > 0)
            matrix = sparse.diags_array(rate) @ (matrix[1:] - matrix[:-1])
            knots = knots[1:-1]
        return sparse.csr_array(BSpline.design_matrix(x, knots, _DEGREE - order) @ matrix)


@dataclass(frozen=True)
class SplineMotion:
    """A periodic spline, on top of a steady climb of `gain` a turn."""

    spline: BSpline
    corners: Sequence[float] = ()
    gain: float = 0.0
    base: float = 0.0
    blur: float = 0.0  # the data's noise

    overshoot = None  # data has no segments

    @property
    def known_lowest(self) -> float:
        """The level of the lowest dwell, and not of the deepest ripple that noise left in it."""
        grid = Grid.over(self.knots, math.tau / (2 * SPANS))
        lowest = extent(lambda theta: self(theta).value, grid)[0].value
        position = self(grid.samples).value
        floor = position[position <= lowest + 3 * self.blur]
        return float(np.median(floor)) if len(floor) > len(position) * _SHORTEST_DWELL else lowest

    @property
    def knots(self) -> Array:
        return np.unique([0.0, *self.corners, math.tau])

    def __call__(self, theta: Array) -> Jet:
        within = theta % math.tau
        periodic = Jet(*(self.spline(within, order) for order in range(4)))
        return periodic + Jet.variable(theta) * (self.gain / math.tau) + self.base

    def raised(self, amount: float) -> "SplineMotion":
        return replace(self, base=self.base + amount)

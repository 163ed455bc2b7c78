"""Periodic smoothing splines: quintic, with a penalty on the third derivative."""

import math
import operator
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.interpolate import BSpline, PPoly
from scipy.optimize import minimize_scalar

from camsynth.geometry.extremes import extent
from camsynth.geometry.grid import Grid
from camsynth.geometry.jet import Array, Jet
from camsynth.measured.banded import DEGREE, Factors, bands
from camsynth.measured.bounded import least_change

SPANS = 1440
_PENALISED = 3
_SHORTEST_DWELL = 20 / 360
_LOG_STIFFNESS = (-8.0, 11.0)  # from interpolating to as stiff as double precision allows
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(3)
_WITHIN_BOUND = 1e-8  # leaves room for rounding where two bounds meet


class Straight(NamedTuple):
    """A stretch that a fit follows exactly, and joins with no step in its second derivative."""

    start: float
    end: float  # may lie past the period
    value: float  # at its start
    slope: float


class Bounds(NamedTuple):
    """At each x, the sum of each derivative times its factor is at least `least`."""

    x: Array
    factors: Mapping[int, Array]  # by the derivative's order
    least: Array


class _Squares(NamedTuple):
    """The normal equations of a sum of squares, in the coefficients that are free."""

    matrix: sparse.csr_array
    bands: Array
    moments: Array

    @classmethod
    def of(cls, rows: sparse.csr_array, wanted: Array, free: Array) -> "_Squares":
        rows = rows[:, free] if len(free) < rows.shape[1] else rows
        matrix = sparse.csr_array(rows.T @ rows)
        return cls(matrix, bands(matrix), rows.T @ wanted)


class Smoother:
    """Fits to one set of samples of a periodic function, whose slope may jump at `corners`.

    A fit minimises Σ (weight·residual)² + stiffness·∫ (third derivative)², with x counted in spans.
    The spans are even, unless their `edges` are given. The second derivative may jump at `jolts`.
    """

    def __init__(
        self,
        x: Array,
        y: Array,
        period: float,
        corners: Sequence[float] = (),
        weights: Array | None = None,
        straights: Sequence[Straight] = (),
        edges: Array | None = None,
        jolts: Sequence[float] = (),
    ) -> None:
        edges = np.arange(SPANS) * (period / SPANS) if edges is None else edges
        self._period, self._scale, self._mean = period, len(edges) / period, y.mean()
        weights = np.ones(len(y)) if weights is None else weights
        self._samples, self._y = (x, y, weights), (y - self._mean) * weights
        knots, lap = _knots(edges, period, corners, jolts, straights) * self._scale, len(edges)
        size, pad = len(knots), 2 * DEGREE + 1
        laps, index = np.divmod(np.arange(-pad, size + pad), size)
        self._knots = knots[index] + laps * lap
        count = len(self._knots) - DEGREE - 1
        self._fold = sparse.csr_array((np.ones(count), (np.arange(count), np.arange(count) % size)))
        self._held, self._free = self._holding(straights, size)
        self._unpenalised = max(len(corners) * (_PENALISED - 1) + len(jolts), 1) * (not straights)

        self._basis = sparse.diags_array(weights) @ self._design(x, 0)
        edges = np.append(np.unique(knots), knots[0] + lap)
        half = np.diff(edges)[:, None] / 2
        places = (edges[:-1, None] + half * (_NODES + 1)).ravel()
        quadrature = sparse.diags_array(np.sqrt(half * _WEIGHTS).ravel())
        self._roughness = quadrature @ self._design(places / self._scale, _PENALISED)
        self._misfit = _Squares.of(self._basis, self._y - self._basis @ self._held, self._free)
        self._penalty = _Squares.of(self._roughness, -self._roughness @ self._held, self._free)

    def cornerless(self) -> "Smoother":
        """For the same samples, with a slope that is continuous all round."""
        x, y, weights = self._samples
        return Smoother(x, y, self._period, weights=weights)

    def likeliest(self, noise: float | None) -> tuple[float, float]:
        """The stiffness of greatest restricted likelihood, and the noise given or implied."""
        if noise == 0:
            return 10 ** _LOG_STIFFNESS[0], 0.0
        freedom = max(len(self._y) - self._unpenalised, 1)
        rank = len(self._free) - self._unpenalised

        def spread_and_cost(power: float) -> tuple[float, float]:
            stiffness = 10**power
            coefficients, log_size = self._solve(stiffness)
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

    def for_noise(
        self, given: float | None, seen: float, least: float = 0.0
    ) -> tuple[float, float]:
        """The stiffness, and the noise that it takes the data to have.

        The likelihood mistakes a sharp feature for noise, so it may not go far beyond the scatter
        that is `seen` between neighbours. Nor may it fall far below `least`, which rounding gives.
        """
        stiffness, noise = self.likeliest(given if seen or given else 0)
        if given is None and not least / 2 <= noise <= 2 * seen:
            return self.likeliest(seen if noise > seen else least)
        return stiffness, noise

    def fit(self, stiffness: float, bounds: Bounds | None = None) -> BSpline:
        """The spline over one period."""
        coefficients = self._solve(stiffness)[0] + self._mean
        if bounds is not None and len(bounds.x):
            terms = (
                sparse.diags_array(factor * self._scale**order) @ self._design(bounds.x, order)
                for order, factor in bounds.factors.items()
            )
            rows = sparse.csr_array(reduce(operator.add, terms))
            needs = bounds.least - rows @ coefficients - _WITHIN_BOUND
            system = self._misfit.matrix + stiffness * self._penalty.matrix
            coefficients[self._free] += least_change(system, rows[:, self._free], needs)
        return BSpline(self._knots / self._scale, self._fold @ coefficients, DEGREE)

    def _holding(self, straights: Sequence[Straight], size: int) -> tuple[Array, Array]:
        """The coefficients that the straights fix, and the indices of the others."""
        held, is_free = np.zeros(size), np.ones(size, bool)
        for start, end, value, slope in straights:
            middle = (start + end) / 2 % self._period
            span = np.searchsorted(self._knots, middle * self._scale) - 1
            for index in range(span - DEGREE, span + 1):
                site = self._knots[index + 1 : index + 1 + DEGREE].mean() / self._scale
                held[index % size] = (
                    value + slope * (site - middle + (end - start) / 2) - self._mean
                )
                is_free[index % size] = False
        return held, np.flatnonzero(is_free)

    def _solve(self, stiffness: float) -> tuple[Array, float]:
        """The coefficients, and the logarithm of the system's determinant."""
        factors = Factors(self._misfit.bands + stiffness * self._penalty.bands)
        moments = self._misfit.moments + stiffness * self._penalty.moments
        parts = factors.solve(moments.view(float).reshape(len(moments), -1))  # x and y, if complex
        coefficients = self._held.astype(moments.dtype)
        coefficients[self._free] = parts.ravel().view(moments.dtype)
        return coefficients, factors.log_determinant

    def _design(self, x: Array, order: int) -> sparse.csr_array:
        """The matrix that takes the coefficients to a derivative, per span, at each x."""
        knots, matrix = self._knots, self._fold
        for degree in range(DEGREE, DEGREE - order, -1):
            width = knots[degree + 1 : -1] - knots[1 : -degree - 1]
            rate = np.divide(degree, width, out=np.zeros(len(width)), where=width > 0)
            matrix = sparse.diags_array(rate) @ (matrix[1:] - matrix[:-1])
            knots = knots[1:-1]
        within = x % self._period * self._scale
        return sparse.csr_array(BSpline.design_matrix(within, knots, DEGREE - order) @ matrix)


def _knots(
    edges: Array,
    period: float,
    corners: Sequence[float],
    jolts: Sequence[float],
    straights: Sequence[Straight],
) -> Array:
    """Each repeat of a knot lets one more derivative jump there. A straight is a single span."""
    kinks = np.array(corners) % period
    ends = np.array([straight[:2] for straight in straights]).ravel() % period
    ends = ends[~(np.abs(ends[:, None] - kinks) < 1e-9).any(axis=1)]
    width = np.diff(edges, append=edges[0] + period)
    joints = np.concatenate([kinks, jolts, ends])
    apart = np.abs((edges[:, None] - joints + period / 2) % period - period / 2)
    kept = apart.min(axis=1, initial=period) > np.minimum(width, np.roll(width, 1)) / 2
    for start, end, _, _ in straights:
        kept &= (edges - start) % period > end - start
    repeats = np.repeat(kinks, DEGREE), np.repeat(jolts, DEGREE - 1), np.repeat(ends, 3)
    return np.sort(np.concatenate([edges[kept], *repeats]))


@dataclass(frozen=True)
class SplineMotion:
    """A periodic spline, on top of a steady climb of `gain` a turn."""

    spline: BSpline
    joints: Sequence[float] = ()  # where a derivative may jump
    gain: float = 0.0
    base: float = 0.0
    blur: float = 0.0  # the data's noise

    overshoot = None  # data has no segments

    @property
    def drops(self) -> Sequence[float]:
        return ()

    @property
    def known_lowest(self) -> float:
        """The level of the lowest dwell, and not of the deepest ripple that noise left in it."""
        grid = Grid.over(self.knots, math.tau / (2 * SPANS))
        lowest = extent(lambda theta: self(theta).value, grid)[0].value
        position = self(np.arange(2 * SPANS) * (math.pi / SPANS)).value
        floor = position[position <= lowest + 3 * self.blur]
        return float(np.median(floor)) if len(floor) > len(position) * _SHORTEST_DWELL else lowest

    @property
    def knots(self) -> Array:
        inner = np.unique(np.array(self.joints) % math.tau)
        apart = (np.diff(inner, prepend=0) > 1e-9) & (inner < math.tau - 1e-9)
        return np.array([0.0, *inner[apart], math.tau])

    @cached_property
    def _polynomials(self) -> PPoly:
        """The same spline, in a form that is several times quicker to evaluate."""
        return PPoly.from_spline(self.spline.tck)

    def __call__(self, theta: Array, order: int = 3) -> Jet:
        within = theta % math.tau
        periodic = Jet(*(self._polynomials(within, k) for k in range(order + 1)))
        return periodic + Jet.variable(theta) * (self.gain / math.tau) + self.base

    def raised(self, amount: float) -> "SplineMotion":
        return replace(self, base=self.base + amount)

"""The same operations as `solids`, on triangle meshes."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from manifold3d import CrossSection, Manifold, ManifoldError, Mesh64

from camsynth.errors import CamsynthError
from camsynth.geometry.chain import Chain
from camsynth.geometry.jet import Array, pairs

_MOST_TRIANGLES = 4_000_000
_SPARE = 0.005  # of a wall's width, by which it at least stands out of its sleeve


@dataclass(frozen=True)
class Mesher:
    """Each facet is within `sag` of the surface that it stands for."""

    sag: float

    overlaps = True  # two meshes of one cylinder do not match

    def wire(self, chain: Chain) -> Array:
        return chain.divided(self.sag).start

    def prism(self, wire: Array, low: float, high: float) -> Manifold:
        is_clockwise = np.sum((wire.conjugate() * np.roll(wire, -1)).imag) < 0
        outline = CrossSection([pairs(wire[::-1] if is_clockwise else wire)])
        return Manifold.extrude(outline, high - low).translate((0, 0, low))

    def cylinder(
        self, radius: float, low: float, high: float, start: float = 0.0, sweep: float = math.tau
    ) -> Manifold:
        steps = math.ceil(sweep * math.sqrt(radius / (8 * self.sag))) + 8
        rim = radius * np.exp(1j * (start + sweep * np.arange(steps + 1) / steps))
        return self.prism(rim[:-1] if sweep == math.tau else np.append(rim, 0), low, high)

    def cut(self, solid: Manifold, tool: Manifold) -> Manifold:
        return solid - tool

    def fused(self, first: Manifold, *others: Manifold) -> Manifold:
        return sum(others, first)

    def beyond(
        self, sleeve: Manifold, nets: Sequence[Callable[[Array], Array]], way: int
    ) -> Manifold:
        """What lies above a wall round the z axis if `way` is +1, and below it if −1."""
        strips = [self._rows(net) for net in nets]
        wall = np.concatenate([strips[0][:1], *(strip[1:] for strip in strips)])
        wall = self._across(wall)
        is_closed = bool(np.allclose(wall[0], wall[-1], atol=1e-5))
        wall = wall[:-1] if is_closed else wall
        far = wall[:, [-1, 0]].copy()
        far[..., 2] = sleeve.bounding_box()[5 if way > 0 else 2] + way
        return sleeve ^ _tube(np.concatenate([wall, far], axis=1), is_closed)

    def _rows(self, net: Callable[[Array], Array]) -> Array:
        """Enough rows along one smooth piece that the chords between them hold half the sag."""
        shares = np.linspace(0, 1, 9)
        for _ in range(20):
            rows, middles = net(shares), (shares[1:] + shares[:-1]) / 2
            offsets = net(middles) - (rows[1:] + rows[:-1]) / 2
            # A chord may lie in the wall, and yet cut so far inward as to leave the sleeve bare.
            inward = np.abs(np.vecdot(offsets[:, 0, :2], rows[1:, 0, :2])) / np.hypot(
                *rows[0, 0, :2]
            )
            coarse = inward > _SPARE * np.ptp(np.hypot(*rows[0, :, :2].T))
            if not (coarse := coarse | (_off_facets(rows, offsets) > self.sag / 2)).any():
                break
            shares = np.sort(np.append(shares, middles[coarse]))
        return rows

    def _across(self, wall: Array) -> Array:
        """A wall twists with depth, so it needs columns between those that were found."""
        known = np.linspace(-1, 1, wall.shape[1])
        fitted = np.polynomial.chebyshev.chebfit(
            known, np.moveaxis(wall, 1, 0).reshape(len(known), -1), len(known) - 1
        )

        def columns(places: Array) -> Array:
            found = np.polynomial.chebyshev.chebval(places, fitted)
            return np.moveaxis(found.reshape(len(wall), 3, -1), 2, 1)

        for count in 2 ** np.arange(1, 12):
            if 2 * count * len(wall) > _MOST_TRIANGLES:
                break
            both = columns(np.linspace(-1, 1, 2 * count + 1))
            grid, middles = both[:, ::2], (both[1:, 1::2] + both[:-1, 1::2]) / 2
            off = middles - (grid[1:, 1:] + grid[:-1, :-1]) / 2
            if _off_facets(grid, np.append(off, off[:, -1:], axis=1)).max() <= self.sag / 2:
                return grid
        raise CamsynthError(
            f"format: the STL would be over {_MOST_TRIANGLES:,} triangles. Raise --tolerance."
        )


def _off_facets(rows: Array, offsets: Array) -> Array:
    """For each step between rows, the most that some offsets stand out of the surface."""
    normals = np.cross(np.diff(rows, axis=0), np.gradient(rows[1:] + rows[:-1], axis=1))
    size = np.linalg.norm(normals, axis=2) + 1e-300
    return np.asarray((np.abs(np.vecdot(offsets, normals)) / size).max(axis=1))


def _tube(rings: Array, is_closed: bool) -> Manifold:
    """Through rings of points. An open one's ends are fans from each ring's last point."""
    index = np.arange(rings.shape[0] * rings.shape[1]).reshape(rings.shape[:2])
    a, b = index, np.roll(index, -1, axis=0)
    c, d = np.roll(b, -1, axis=1), np.roll(a, -1, axis=1)
    sides = np.stack([a, b, c, a, c, d], axis=-1)[: None if is_closed else -1].reshape(-1, 3)
    ends = [
        np.column_stack([ring[:-2], ring[1:-1], np.full(len(ring) - 2, ring[-1])])[:, ::way]
        for ring, way in ((index[0], 1), (index[-1], -1))
    ]
    triangles, points = np.vstack([sides, *ends * (not is_closed)]), rings.reshape(-1, 3)
    return _manifold(points, triangles[:, :: 1 if volume(points[triangles]) > 0 else -1])


def _manifold(points: Array, triangles: Array) -> Manifold:
    return Manifold(
        Mesh64(np.array(points, float, order="C"), np.array(triangles, np.uint64, order="C"))
    )


def volume(corners: Array) -> float:
    """Within triangles, given by triangle, corner and coordinate."""
    return float(np.linalg.det(corners).sum() / 6)


def facets(solid: Manifold, unit: float) -> Array | None:
    """Its triangles in single precision; None unless, so rounded, they bound one solid."""
    mesh = solid.to_mesh64()  # The library's own simplifying has no bound on its error.
    rounded = (np.asarray(mesh.vert_properties)[:, :3] / unit).astype(np.float32) + np.float32(0)
    points, merged = np.unique(rounded, axis=0, return_inverse=True)
    triangles = merged.ravel()[np.asarray(mesh.tri_verts)]
    triangles = triangles[(triangles != np.roll(triangles, 1, axis=1)).all(axis=1)]
    edges = triangles * len(points) + np.roll(triangles, 1, axis=1)
    try:
        is_one = len(_manifold(points, triangles).decompose()) == 1
    except ManifoldError:
        return None
    if not is_one or len(np.unique(edges)) < edges.size:
        return None
    # The library numbers them as its threads finish, and a file must not vary with that.
    first = triangles.argmin(axis=1)[:, None]
    triangles = np.take_along_axis(triangles, (first + np.arange(3)) % 3, axis=1)
    return np.asarray(points[triangles[np.lexsort(triangles.T[::-1])]])

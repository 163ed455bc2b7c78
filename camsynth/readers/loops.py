"""Joining a drawing's loose, unordered edges into closed loops."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from camsynth.geometry.chain import Chain
from camsynth.geometry.jet import Array, pairs

_TOUCHING = 1e-5  # mm
WIDEST_GAP = 0.05
_SAG = 0.01


class Loop(NamedTuple):
    chain: Chain
    area: shapely.Polygon
    layer: str
    gap: float  # the widest that was closed


def closed_loops(chains: Sequence[Chain], layers: Sequence[str]) -> tuple[list[Loop], Array]:
    """The outer boundary of each connected figure, and the ends of the longest open figure.

    Edges join only at their ends, so a centre line that crosses an outline does no harm.
    """
    ends = np.array([(chain.start[0], chain.end[-1]) for chain in chains])
    nodes = _nodes(ends.ravel()).reshape(-1, 2)
    kept = _distinct(chains, nodes)
    nodes[kept] = _gaps_closed(ends[kept].ravel(), nodes[kept].ravel()).reshape(-1, 2)
    places = np.zeros(nodes.max() + 1, complex)
    places[nodes[kept].ravel()] = ends[kept].ravel()

    figure = _components(nodes[kept], len(places))[nodes[kept, 0]]
    loops, loose, longest = [], np.zeros(0, complex), 0.0
    for edges in np.split(kept[np.argsort(figure)], np.flatnonzero(np.diff(np.sort(figure))) + 1):
        paths = [chains[edge].divided(sag=_SAG).points(2) for edge in edges]
        for path, edge in zip(paths, edges, strict=True):
            path[[0, -1]] = places[nodes[edge]]
        faces = shapely.polygonize([shapely.LineString(pairs(path)) for path in paths]).geoms
        for area in shapely.get_parts(shapely.union_all(list(faces))):
            loops.append(_loop(area, paths, [chains[edge] for edge in edges], layers[edges[0]]))
        if not len(faces) and (length := sum(chains[e].length.sum() for e in edges)) > longest:
            used, counts = np.unique(nodes[edges], return_counts=True)
            loose, longest = places[used[counts == 1]], length
    encloses = max((loop.area.length for loop in loops), default=0.0)
    return loops, loose if longest > encloses else np.zeros(0, complex)


def _components(links: Array, count: int) -> Array:
    graph = sparse.coo_array(
        (np.ones(len(links)), (links[:, 0], links[:, 1])), shape=(count, count)
    )
    return connected_components(graph, directed=False)[1]


def _nodes(ends: Array) -> Array:
    """One number for each set of ends that touch."""
    return _components(KDTree(pairs(ends)).query_pairs(_TOUCHING, output_type="ndarray"), len(ends))


def _distinct(chains: Sequence[Chain], nodes: Array) -> Array:
    """The edges, less any that is drawn twice or is a speck."""
    seen = {}
    for index, (chain, (first, last)) in enumerate(zip(chains, nodes.tolist(), strict=True)):
        middle, length = complex(np.round(chain.middle.mean(), 4)), chain.length.sum()
        if length > 2 * _TOUCHING:
            seen[min(first, last), max(first, last), middle] = index
    return np.array(sorted(seen.values()), int)


def _gaps_closed(ends: Array, nodes: Array) -> Array:
    """Pairs off the ends that meet nothing, nearest first."""
    loose = np.flatnonzero(np.bincount(nodes)[nodes] == 1)
    near = loose[KDTree(pairs(ends[loose])).query_pairs(WIDEST_GAP, output_type="ndarray")]
    free, nodes = set(loose.tolist()), nodes.copy()
    for one, other in near[np.argsort(np.abs(ends[near[:, 0]] - ends[near[:, 1]]))].tolist():
        if {one, other} <= free:
            free -= {one, other}
            nodes[other] = nodes[one]
    # A construction line that ends on a vertex makes that side of a gap look joined.
    tree = KDTree(pairs(ends))
    for end in sorted(free):
        beside = [
            i for i in tree.query_ball_point(pairs(ends[end]), WIDEST_GAP) if i // 2 != end // 2
        ]
        if beside:
            nodes[end] = nodes[beside[np.abs(ends[beside] - ends[end]).argmin()]]
    return nodes


def _loop(area: shapely.Polygon, paths: list[Array], chains: list[Chain], layer: str) -> Loop:
    """The edges that a polygon's boundary runs along, in its order and direction."""
    ring = shapely.get_coordinates(area.exterior)[:-1] @ np.array([1, 1j])
    order = {point: index for index, point in enumerate(ring.tolist())}
    along = []
    for path, chain in zip(paths, chains, strict=True):
        if (place := order.get(complex(path[1]))) is not None:
            along.append((place, chain if ring[place - 1] == path[0] else chain.reversed()))
    whole = Chain.joined([chain for _, chain in sorted(along, key=lambda item: item[0])])
    following = np.roll(whole.start, -1)
    gap = float(np.abs(following - whole.end).max())
    # Across a gap the next edge starts where it was drawn; closing it would bend an edge.
    return Loop(
        Chain(whole.start, whole.end, whole.sweep, True), shapely.Polygon(area.exterior), layer, gap
    )

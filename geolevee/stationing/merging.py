"""A centerline drawn in many pieces, put end to end."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import cKDTree

from geolevee.arrays import Bools, Ints
from geolevee.errors import InputError
from geolevee.stationing.alignment import as_xy
from geolevee.stationing.curves import Chain, Points, joined

_RING_GAP = 0.02  # of its length: a line whose ends are further apart is not a ring
_MOST_DROPPED = 200
_SELECT = "If the file holds several levees, choose one with `name` or `where` in [alignment]."


class Merged(NamedTuple):
    pieces: list[Chain]  # in order, bridges included
    turned: bool  # some were drawn the other way
    bridges: list[Chain]
    dropped: list[Chain]  # stubs at forks, and doubles

    @property
    def chain(self) -> Chain:
        return joined(self.pieces)


def merge(chains: Sequence[Chain], tolerance: float, bridge: float = 0.0, stub: float = 0.0) -> Merged:
    """Running the way that most of the length was drawn. Refuses a fork or a gap by place.

    Gaps up to ``bridge`` are closed, and dead ends up to ``stub`` long are cut off.
    """
    chains = [part.without_repeats(1e-6) for chain in chains for part in _split_at_jumps(chain)]
    chains = [chain for chain in chains if len(chain.turns) and chain.lengths.sum() > tolerance]
    if not chains:
        raise InputError("it holds no line of any length. Give a file with the levee's centerline.")
    chains, dropped = _without_forks(chains, tolerance, stub)
    drawn = len(chains)
    ends = _ends(chains)
    pairs = cKDTree(as_xy(ends)).query_pairs(tolerance, output_type="ndarray")
    partner = np.full(len(ends), -1)
    partner[pairs[:, 0]], partner[pairs[:, 1]] = pairs[:, 1], pairs[:, 0]
    links = coo_array((np.ones(len(pairs)), tuple(pairs.T // 2)), shape=(len(chains), len(chains)))
    group = np.repeat(connected_components(links, directed=False)[1], 2)
    if (group != group[0]).any():
        _refuse_branch(chains, ends, group, tolerance)
    for one, other in _bridges(ends, partner, group, bridge, sum(chain.lengths.sum() for chain in chains)):
        partner[[one, other]] = len(partner), len(partner) + 1
        partner = np.append(partner, [one, other])
        chains.append(Chain(ends[[one, other]], np.zeros(1), np.full(2, np.nan)))
    if (group != group[0]).any():
        loose = partner[: len(ends)] < 0
        loose = loose if len(set(group[loose])) == len(set(group)) else np.ones(len(ends), dtype=bool)
        raise _gap(ends[loose], group[loose] == group[0])

    free = np.flatnonzero(partner < 0)
    entry, ordered, votes = int(free[0]) if len(free) else 0, [], []
    for _ in chains:
        chain, backward = chains[entry // 2], entry % 2
        ordered.append(chain.reversed() if backward else chain)
        lone_arc = len(chain.turns) == 1 and chain.turns[0] != 0  # CAD draws them all anticlockwise
        if entry // 2 < drawn:
            votes.append(chain.lengths.sum() * (-1 if backward else 1) * (1e-3 if lone_arc else 1))
        entry = int(partner[entry ^ 1])
    if not len(free):
        ordered[-1] = replace(ordered[-1], points=np.append(ordered[-1].points[:-1], ordered[0].points[0]))
    if sum(votes) < -1e-6:
        ordered = [chain.reversed() for chain in reversed(ordered)]
    return Merged(ordered, min(votes) < 0 < max(votes), chains[drawn:], dropped)


def _ends(chains: Sequence[Chain]) -> Points:
    """Piece k has ends 2k and 2k + 1. So ``end // 2`` is an end's piece, and ``end ^ 1`` its other end."""
    return np.array([chain.points[[0, -1]] for chain in chains]).ravel()


def _split_at_jumps(chain: Chain) -> list[Chain]:
    """Where a vertex is repeated with another measure."""
    if chain.measures is None:
        return [chain]
    jumps = (
        np.flatnonzero((np.abs(np.diff(chain.points)) <= 1e-6) & (np.abs(np.diff(chain.measures)) > 0)) + 1
    )
    edges = pairwise([0, *jumps, len(chain.points)])
    return [Chain(chain.points[a:b], chain.turns[a : b - 1], chain.measures[a:b]) for a, b in edges]


def _without_forks(chains: list[Chain], tolerance: float, stub: float) -> tuple[list[Chain], list[Chain]]:
    dropped: list[Chain] = []
    while True:
        ends = _ends(chains)
        tree = cKDTree(as_xy(ends))
        gaps = tree.query(as_xy(ends), k=3)[0]
        crowded, dead = gaps[:, 2] <= tolerance, gaps[:, 1] > tolerance
        if not crowded.any():
            return chains, dropped
        here = tree.query_ball_point(as_xy(ends[crowded])[0], tolerance)
        spare = [end // 2 for end in here if dead[end ^ 1] and chains[end // 2].lengths.sum() <= stub]
        spare += [
            b // 2
            for a, b in combinations(here[:10], 2)
            if a // 2 != b // 2 and _same(chains[a // 2], chains[b // 2], tolerance)
        ]
        if not spare or len(dropped) > _MOST_DROPPED:
            raise InputError(
                f"the line forks at {place_of(ends[crowded][0])}. Remove the spur or the doubled piece. "
                f"{_SELECT}"
            )
        dropped.append(chains.pop(min(spare, key=lambda index: chains[index].lengths.sum())))


def _same(one: Chain, other: Chain, tolerance: float) -> bool:
    return len(one.points) == len(other.points) and any(
        np.abs(one.points - way.points).max() <= tolerance and np.allclose(one.turns, way.turns)
        for way in (other, other.reversed())
    )


def _bridges(
    ends: Points, partner: Ints, group: Ints, longest: float, length: float
) -> list[tuple[int, int]]:
    """Pairs of loose ends, the nearest first; ``group`` is joined up to match. The last may close a ring."""
    loose = np.flatnonzero(partner < 0)
    if not longest or not len(loose):
        return []
    gaps, near = cKDTree(as_xy(ends[loose])).query(as_xy(ends[loose]), k=min(len(loose), 12))
    tried = sorted(
        (gap, one, other)
        for one, row, others in zip(loose, gaps, loose[near], strict=True)
        for gap, other in zip(row, others, strict=True)
        if one < other and gap <= longest
    )
    left, found = set(loose), []
    for _, one, other in tried:
        if {one, other} <= left and group[one] != group[other]:
            group[group == group[other]] = group[one]
            left -= {one, other}
            found.append((int(one), int(other)))
    if len(left) == 2 and (group == group[0]).all():
        one, other = sorted(left)
        if abs(ends[one] - ends[other]) <= min(longest, _RING_GAP * length):
            found.append((int(one), int(other)))
    return found


def _refuse_branch(chains: Sequence[Chain], ends: Points, group: Ints, tolerance: float) -> None:
    lines = shapely.STRtree([shapely.linestrings(as_xy(chain.points)) for chain in chains])
    end, touched = lines.query(shapely.points(as_xy(ends)), predicate="dwithin", distance=tolerance)
    if len(branches := end[group[end] != group[2 * touched]]):
        raise InputError(
            f"the line forks at {place_of(ends[branches[0]])}, where one piece ends on the side of another. "
            f"Remove the spur or trim the overlap. {_SELECT}"
        )


def _gap(ends: Points, first: Bools) -> InputError:
    gaps, nearest = cKDTree(as_xy(ends[~first])).query(as_xy(ends[first]))
    best = gaps.argmin()
    return InputError(
        f"the line has a gap of {gaps[best]:.3f} between {place_of(ends[first][best])} and "
        f"{place_of(ends[~first][nearest[best]])}, in the working system. Add the file of floodwalls or "
        f"closures that fills it, or set `bridge` to close it with a straight piece. {_SELECT}"
    )


def place_of(point: complex) -> str:
    return f"({point.real:.3f}, {point.imag:.3f})"

"""The fewest wells that, added to those that stand, bring some points within the criterion."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from geolevee.arrays import Bools, Floats, Ints
from geolevee.layout.stand_in import Response
from geolevee.progress import checkpoint
from geolevee.stationing.curves import Points

_NEIGHBOURS_MOVED = 3
_SITES_TRIED_IN_MOVE = 40


@dataclass(frozen=True)
class Additions:
    """Each response has one option for each site, and then the wells that stay. Wells are named by site."""

    responses: Sequence[Response]
    sites: Points
    min_spacing: float
    needed: Floats  # the drawdown that each point of each case must get; -inf where none is asked

    def _options(self, added: Sequence[int]) -> Ints:
        return np.append(np.arange(len(self.sites), len(self.responses[0].own)), added).astype(int)

    def lacking(self, added: Sequence[int]) -> Floats:
        """The drawdown that each point still lacks; negative where it has some to spare."""
        drawdowns = np.concatenate([one.drawdown(self._options(added)) for one in self.responses])
        return np.asarray(self.needed - drawdowns)

    def _free(self, added: Sequence[int]) -> Bools:
        gaps = np.abs(self.sites[:, None] - self.sites[list(added)])
        return np.asarray(gaps.min(axis=1, initial=np.inf) >= self.min_spacing - 1e-6)

    def saturated(self) -> list[int]:
        """Wells as close as they may stand: what these do not mend, none do."""
        added: list[int] = []
        for site, point in enumerate(self.sites):
            if np.abs(self.sites[added] - point).min(initial=np.inf) >= self.min_spacing - 1e-6:
                added.append(site)
        return added

    def _best_site(self, added: Sequence[int], candidates: Ints) -> tuple[int, float]:
        """Where one more well leaves the least sum of squared shortfalls, and that sum."""
        checkpoint()
        options = self._options(added)
        lacking = self.needed - np.hstack(
            [one.drawdown_with_each(options, candidates) for one in self.responses]
        )
        left = np.square(np.maximum(lacking, 0)).sum(axis=1)
        # Of those that mend all, the one with most to spare.
        best = np.lexsort((lacking.max(axis=1), left))[0]
        return int(candidates[best]), float(left[best])

    def _left(self, added: Sequence[int]) -> float:
        return float(np.square(np.maximum(self.lacking(added), 0)).sum())

    def fewest(self) -> list[int]:
        """Adds the best well until nothing lacks, then drops each that the others can do without."""
        added: list[int] = []
        left = self._left(added)
        while left and len(candidates := np.flatnonzero(self._free(added))):
            added.append(self._best_site(added, candidates)[0])
            left = self._left(added)
        if left:  # gaps were left too narrow for a well, so start from the closest spacing instead
            added = self.saturated()
        for site in sorted(added, key=lambda site: self._left([other for other in added if other != site])):
            if site in added:
                added = self._without(added, site) or added
        return sorted(added)

    def _without(self, added: list[int], dropped: int) -> list[int] | None:
        """The others, with those nearest moved to close the gap; None if that does not mend it."""
        rest = [site for site in added if site != dropped]
        left = self._left(rest)
        for turn in range(2 * _NEIGHBOURS_MOVED if rest else 0):
            if not left:
                break
            nearest = sorted(rest, key=lambda site: abs(self.sites[site] - self.sites[dropped]))
            moved = nearest[turn % min(_NEIGHBOURS_MOVED, len(rest))]
            others = [site for site in rest if site != moved]
            free = np.flatnonzero(self._free(others))
            free = free[np.abs(self.sites[free] - self.sites[moved]).argsort()[:_SITES_TRIED_IN_MOVE]]
            rest, before = [*others, self._best_site(others, free)[0]], left
            left = self._left(rest)
            if turn and left > 0.7 * before:
                break
        return None if left else rest

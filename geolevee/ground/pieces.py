"""Many figures along the line as a few pieces, so that the levee is not cut into thousands of segments."""

from itertools import pairwise

import numpy as np

from geolevee.arrays import Bools, Floats, Ints


def runs_of(held: Bools) -> list[Ints]:
    """The indices of each stretch in which ``held`` is true."""
    index = np.flatnonzero(held)
    return [run for run in np.split(index, np.flatnonzero(np.diff(index) > 1) + 1) if len(run)]


def corners(measures: Floats, figures: Floats, most: int) -> Ints:
    """Where to break straight lines through some rows of figures, each in units of its own tolerance.

    The worst miss is mended first, until none is over 1 or there are ``most`` pieces.
    """

    def worst(first: int, last: int) -> tuple[float, int]:
        share = (measures[first:last] - measures[first]) / (measures[last] - measures[first])
        line = figures[:, [first]] + (figures[:, [last]] - figures[:, [first]]) * share
        misses = np.abs(figures[:, first:last] - line).max(axis=0)
        return float(misses.max()), first + int(misses.argmax())

    pieces = {(0, len(measures) - 1): worst(0, len(measures) - 1)} if len(measures) > 1 else {}
    while pieces and len(pieces) < most and pieces[piece := max(pieces, key=pieces.__getitem__)][0] > 1:
        for part in pairwise((piece[0], pieces.pop(piece)[1], piece[1])):
            pieces[part] = worst(*part)
    return np.unique([0, *(last for _, last in pieces)])


def level_stretches(figures: Floats, most: int) -> Ints:
    """The first index of each stretch over which no row of figures ranges by over 1, its own tolerance; or
    by as much more as keeps them to ``most``.
    """
    allowed = 1.0
    while True:
        firsts, low, high = [0], figures[:, 0], figures[:, 0]
        for k, here in enumerate(figures.T):
            low, high = np.minimum(low, here), np.maximum(high, here)
            if (high - low).max() > allowed:
                firsts.append(k)
                low = high = here
        if len(firsts) <= most:
            return np.array(firsts)
        allowed *= 1.5

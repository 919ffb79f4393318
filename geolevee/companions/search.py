"""The search for the slip surface of least FS, whatever its shape."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol, Self

import numpy as np

from geolevee.arrays import Floats
from geolevee.companions.equilibrium import spencer
from geolevee.companions.slices import Slices, Slope
from geolevee.progress import checkpoint

_COARSE, _FINE = 14, 100  # slices while searching, and for the result; breaks add to both
_STARTS = 3  # from each grid, as there may be a shallow slip and a deep one
_ROUNDS, _TRIES = 18, 24
_SHRINK = 0.5
_FIRST_ROUNDS = 4  # after these, only the most promising starts are followed
_MOST_FOLLOWED = 4


class Shape(Protocol):
    """Slip surfaces of one kind. Each of the numbers that place them is an array, an entry to a surface."""

    @classmethod
    def of(cls, numbers: Floats) -> Self: ...

    def edges(self, slope: Slope, count: int) -> tuple[Floats, Floats]: ...

    def simplified_fs(self, slope: Slope, slices: Slices) -> Floats:
        """By a method that always has an answer."""

    @staticmethod
    def spencer_over_simplified() -> float:
        """The most that Spencer's FS commonly exceeds that one by."""


class Slip(NamedTuple):
    shape: Shape
    x: Floats
    y: Floats
    spencer: float  # NaN where it has no solution
    simplified: float  # on the same surface: Bishop's on a circle, Janbu's on a wedge
    inclination: float  # of the side forces, in degrees

    @property
    def solved(self) -> bool:
        return not math.isnan(self.spencer)

    @property
    def fs(self) -> float:
        return self.spencer if self.solved else self.simplified

    @property
    def rank(self) -> float:
        return float(_rank(type(self.shape), np.array(self.spencer), np.array(self.simplified)))


def _rank(kind: type[Shape], fs: Floats, simplified: Floats) -> Floats:
    """Least is worst. A surface that Spencer's method cannot solve stays in the running."""
    rank = np.where(np.isnan(fs), simplified * kind.spencer_over_simplified(), fs)
    return np.where(np.isnan(rank), np.inf, rank)


def search(
    slope: Slope, kind: type[Shape], grids: Sequence[Sequence[Floats]], min_depth: float
) -> list[Slip]:
    """The worst slips found, solved or not, with the very worst first.

    Each grid lists values for each of the shape's numbers. Its worst surfaces are narrowed down inside it.
    """
    unsolved: list[Floats] = []

    def ranks(trials: Floats) -> Floats:
        fs, simplified, _ = _solve(slope, kind, trials, min_depth, _COARSE)
        rank = _rank(kind, fs, simplified)
        unsolved.append(trials[np.where(np.isnan(fs), rank, np.inf).argmin()])
        return rank

    starts = [start for grid in grids for start in _worst_on(grid, ranks)]
    if not starts:
        return []
    finalists = np.vstack([_narrow(starts, ranks), *unsolved])
    # Their depth has been judged, and other slices must not lose one that is just deep enough.
    results = _solve(slope, kind, finalists, 0.95 * min_depth, _FINE).T.tolist()
    slips = [
        Slip(shape, *shape.edges(slope, _FINE), fs, simplified, math.degrees(theta))
        for shape, (fs, simplified, theta) in zip(map(kind.of, finalists), results, strict=True)
        if not math.isnan(simplified)
    ]
    return sorted(slips, key=lambda slip: slip.rank)


def _solve(slope: Slope, kind: type[Shape], trials: Floats, min_depth: float, count: int) -> Floats:
    """Spencer's FS, the simplified FS and theta for each trial; all NaN where it is no slip surface."""
    checkpoint()
    with np.errstate(invalid="ignore", divide="ignore"):
        x, y = kind.of(trials).edges(slope, count)
    depth = slope.surface(x) - y
    possible = (
        (np.diff(x) > -1e-9).all(axis=-1)  # no overhang
        & (y.min(axis=-1) >= slope.bases[-1])
        & (depth.min(axis=-1) > -1e-6)
        & (depth.max(axis=-1) >= min_depth)
    )
    results = np.full((3, len(trials)), np.nan)
    if possible.any():
        slices = slope.cut(x[possible], y[possible])
        simplified = kind.of(trials[possible]).simplified_fs(slope, slices)
        fs, theta = spencer(slices, simplified)
        results[:, possible] = fs, simplified, theta
    return results


class _Start(NamedTuple):
    numbers: Floats
    rank: float
    step: Floats
    least: Floats
    greatest: Floats


def _worst_on(grid: Sequence[Floats], ranks: Callable[[Floats], Floats]) -> list[_Start]:
    """The worst surfaces of a grid, no two of them neighbours in it."""
    places = np.indices([len(values) for values in grid]).reshape(len(grid), -1).T
    trials = np.column_stack([values[index] for values, index in zip(grid, places.T, strict=True)])
    least, greatest = trials.min(axis=0), trials.max(axis=0)
    step = (greatest - least) / [len(values) for values in grid]
    rank, starts = ranks(trials), []
    for _ in range(_STARTS):
        worst = rank.argmin()
        if np.isfinite(rank[worst]):
            starts.append(_Start(trials[worst], float(rank[worst]), step, least, greatest))
        rank[np.abs(places - places[worst]).max(axis=1) <= 1] = np.inf
    return starts


def _narrow(starts: list[_Start], ranks: Callable[[Floats], Floats]) -> Floats:
    """Tries surfaces scattered about each start, moves to the worst, and draws in where none is worse.

    Scattered and not along the axes, since the least FS lies in a slanting valley, such as that of the
    circles that touch a firm layer. The scatter is the same every time.
    """
    numbers, rank, step, least, greatest = (np.array(values) for values in zip(*starts, strict=True))
    random, count = np.random.default_rng(0), numbers.shape[1]
    for done in range(_ROUNDS):
        followed = rank.argsort()[: len(rank) if done < _FIRST_ROUNDS else _MOST_FOLLOWED]
        scatter = random.normal(size=(_TRIES, 1, count)) * random.uniform(size=(_TRIES, 1, 1))
        trials = np.clip(numbers[followed] + scatter * step[followed], least[followed], greatest[followed])
        found = ranks(trials.reshape(-1, count)).reshape(_TRIES, len(followed))
        for column, start in enumerate(followed):
            worst = found[:, column].argmin()
            if found[worst, column] < rank[start]:
                numbers[start], rank[start] = trials[worst, column], found[worst, column]
            else:
                step[start] *= _SHRINK
    return numbers

"""Gradation of a filter, after the NRCS procedure of 1994. Sizes are in mm, passing in percent."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from geolevee.arrays import Floats

NO_4, NO_200 = 4.75, 0.075
_WIDEST_BAND = 5.0
GREATEST_UNIFORMITY = 6.0
_D15_OVER_D10 = 1.2
# Against segregation: for a D10 under the first size, the greatest D90.
_SEGREGATION = ((0.5, 20.0), (1.0, 25.0), (2.0, 30.0), (5.0, 40.0), (10.0, 50.0), (math.inf, 60.0))


def size_at(sizes: Floats, passing: Floats, percent: float) -> tuple[float, float]:
    """The least and greatest that D_percent can be: the same, unless it lies beyond the sieves used."""
    if percent < passing[0]:
        return 0.0, float(sizes[0])
    if percent > passing[-1]:
        return float(sizes[-1]), math.inf
    first = int(np.searchsorted(passing, percent))
    pair = slice(max(first - 1, 0), first + 1)
    size = float(np.exp(np.interp(percent, passing[pair], np.log(sizes[pair]))))
    return size, size


def uniformity(sizes: Floats, passing: Floats) -> tuple[float, float]:
    """The least and greatest that D60 / D10 can be: the same, unless either lies beyond the sieves used."""
    least_d10, greatest_d10 = size_at(sizes, passing, 10)
    least_d60, greatest_d60 = size_at(sizes, passing, 60)
    return max(least_d60 / greatest_d10, 1.0), greatest_d60 / least_d10 if least_d10 else math.inf


def passing_at(sizes: Floats, passing: Floats, size: float) -> float:
    """On a logarithmic scale of size; beyond the sieves used, the value at the nearest one."""
    return float(np.interp(np.log(size), np.log(sizes), passing))


class BaseSoil(NamedTuple):
    fines: float  # percent, after regrading
    category: int
    d85: float  # after regrading
    d15: float  # before
    greatest_d15: float  # of the filter, for retention
    least_d15: float  # for permeability


def base_soil(sizes: Floats, passing: Floats) -> BaseSoil:
    """Regrades on the No. 4 sieve. A size beyond the sieves used takes whichever bound is stricter."""
    sand = passing_at(sizes, passing, NO_4)  # what a finer top sieve retains may all be gravel
    regraded = passing * 100 / sand
    fines, d85 = passing_at(sizes, regraded, NO_200), size_at(sizes, regraded, 85)[0]
    if fines > 85:
        category, greatest = 1, max(9 * d85, 0.2)
    elif fines >= 40:
        category, greatest = 2, 0.7
    elif fines >= 15:
        category, greatest = 3, (40 - fines) / (40 - 15) * (max(4 * d85, 0.7) - 0.7) + 0.7
    else:
        category, greatest = 4, 4 * d85
    d15 = size_at(sizes, passing, 15)[1]
    return BaseSoil(fines, category, d85, d15, greatest, max(4 * d15, 0.1))


@dataclass(frozen=True)
class Limit:
    percent: float
    least: float
    greatest: float
    purpose: str


def filter_band(least_d15: float, greatest_d15: float) -> list[Limit]:
    """The control points. A band wider than 5 is narrowed from its fine side, as a well must drain freely."""
    least_d15 = max(least_d15, greatest_d15 / _WIDEST_BAND)
    least_d10, greatest_d10 = least_d15 / _D15_OVER_D10, greatest_d15 / _D15_OVER_D10
    greatest_d60 = GREATEST_UNIFORMITY * greatest_d10
    greatest_d90 = next(d90 for d10, d90 in _SEGREGATION if least_d10 < d10)
    return [
        Limit(5, NO_200, math.nan, "few fines"),
        Limit(10, least_d10, greatest_d10, "follows from D15"),
        Limit(15, least_d15, greatest_d15, "permeability and retention"),
        Limit(60, greatest_d60 / _WIDEST_BAND, greatest_d60, "uniformity and band width"),
        Limit(90, math.nan, greatest_d90, "segregation"),
        Limit(100, math.nan, 75.0, "largest stone"),
    ]

"""What the field has shown: piezometers, pumping tests and past floods. Times are in days from 1970."""

import math
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import NamedTuple

from geolevee.arrays import Floats
from geolevee.project.settings import PiezometerSettings

BOIL, SEEPAGE, NOTHING = "boil", "seepage", "none"


def date_of(time: float) -> str | None:
    """
    >>> date_of(365.5)
    '1971-01-01'
    """
    return None if math.isnan(time) else (datetime(1970, 1, 1) + timedelta(days=time)).date().isoformat()


class Series(NamedTuple):
    times: Floats  # rising
    levels: Floats  # elevations


@dataclass(frozen=True)
class Piezometer:
    """Whatever is not known is NaN."""

    name: str
    measure: float
    offset: float
    point: complex
    casing_elevation: float
    tip_elevation: float
    heads: Series
    river: Series
    flowing: Floats  # the times at which it ran over
    dry: Floats


class PumpingTest(NamedTuple):
    well: str
    time: float
    flows: Floats  # of each step, in the project's unit of flow
    drawdowns: Floats  # at the end of each
    step_length: float  # NaN where it is not given


class Observation(NamedTuple):
    measure: float
    offset: float
    point: complex
    water_elevation: float
    time: float
    text: str
    kind: str  # BOIL, SEEPAGE or NOTHING
    repaired: bool


@dataclass
class Evidence:
    settings: PiezometerSettings | None = None
    piezometers: list[Piezometer] = field(default_factory=list)
    dated: bool = True  # False where the readings' times only count from a start
    tests: list[PumpingTest] = field(default_factory=list)  # by well, and then by time
    # By well: the time and the efficiency of each test.
    efficiencies: dict[str, list[tuple[float, float]]] = field(default_factory=dict)
    wants_dates: bool = False  # of the wells: only readings and past floods have a use for them
    installed: dict[str, float] = field(default_factory=dict)  # by well
    observations: list[Observation] = field(default_factory=list)

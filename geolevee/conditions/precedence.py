"""Which source of a condition outranks which, and what an outranked one takes with it.

``ranks`` holds, for each condition, the rank of the source that gave its value at each place.
"""

from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np

from geolevee.arrays import Floats, Numeric
from geolevee.conditions.registry import ALTERNATIVES, CONDITIONS, stored, ways_of_giving
from geolevee.conditions.values import Values

# The higher rank wins.
NOT_GIVEN = -1
DEFAULT = 0
CONSTANT = 1  # in [conditions]
BORINGS = 2  # also [strata], and what sections give
PLAN = 3  # the terrain and the river's bank
ROWS = 4
CASE_CONSTANT = 5
CASE_ROWS = 6
WHAT_IF = 7
CASE_WHAT_IF = 8


class Withheld(NamedTuple):
    """Ordered ranges over which a table says that it has no value."""

    name: str
    case: str | None
    starts: Floats
    ends: Floats
    unknown: bool  # False for N/A, which may mean that there is no such thing


def withhold(values: Values, ranks: Values, gap: Withheld, probes: Floats, line_end: float | None) -> None:
    """Nothing less specific stands in. Where it would have, or the value is unknown, there is no data."""
    piece = np.maximum(np.searchsorted(gap.starts, probes, side="right") - 1, 0)
    ends = gap.ends[piece]
    covered = (probes >= gap.starts[piece]) & ((probes < ends) | ((probes == ends) & (ends == line_end)))
    names = ways_of_giving(gap.name)
    best = reduce(np.maximum, (ranks[name] for name in names))
    covered &= best < (CASE_ROWS if gap.case else ROWS)
    values["withheld"] = np.where(covered & ((best > DEFAULT) | gap.unknown), 1.0, values["withheld"])
    for name in names:
        default = CONDITIONS[name].default
        values[name] = np.where(
            covered, np.nan if default is None else stored(CONDITIONS[name], default), values[name]
        )
        ranks[name] = np.where(covered, NOT_GIVEN if default is None else DEFAULT, ranks[name])


def set_aside_outranked(values: Values, ranks: Values) -> None:
    """Blanks each value that a more specific source contradicts under another name."""
    for group in ALTERNATIVES:
        for name in group:
            _set_aside(values, ranks, name, [other for other in group if other != name])
    for side in ("riverside", "landside"):
        _end_where_told(values, ranks, side)
    # What else a log says of its blanket goes with that blanket.
    for name in ("uplift_thickness", "log_doubt", "logged_level"):
        _set_aside(values, ranks, name, ["blanket_thickness"], only_rank=BORINGS)
    _set_aside(values, ranks, "lightening_rate", ["blanket_unit_weight"], only_rank=BORINGS)
    _set_aside(values, ranks, "berm_in_terrain", ["berm_width", "berm_thickness"], only_rank=PLAN)
    _set_aside(
        values, ranks, "ditch_in_terrain", ["ditch_depth", "ditch_offset", "ditch_width"], only_rank=PLAN
    )


def thin_under_low_ground(values: Values, ranks: Values) -> None:
    """A log fixes the level of the aquifer's top, so where the toe lies lower, less blanket is left."""
    lost = np.fmax(values["logged_level"] - values["ground_elevation"], 0)
    for name in ("blanket_thickness", "uplift_thickness", "doubted_thickness"):
        values[name] = np.where(ranks[name] == BORINGS, np.maximum(values[name] - lost, 0), values[name])


def _end_where_told(values: Values, ranks: Values, side: str) -> None:
    """A length overrules a less specific word that the blanket has no end."""
    length, boundary = f"{side}_length", CONDITIONS[f"{side}_boundary"]
    if np.any(endless := values[boundary.name] == stored(boundary, "infinite")):
        overruled = endless & np.isfinite(values[length]) & (ranks[length] > ranks[boundary.name])
        default = stored(boundary, boundary.default) if boundary.default else np.nan
        values[boundary.name] = np.where(overruled, default, values[boundary.name])
        ranks[boundary.name] = np.where(overruled, DEFAULT, ranks[boundary.name])


def _nowhere(rank: Numeric) -> bool:
    return isinstance(rank, int) and rank == NOT_GIVEN


def _set_aside(
    values: Values, ranks: Values, name: str, rivals: Sequence[str], only_rank: int | None = None
) -> None:
    for rival in rivals:
        if _nowhere(ranks[name]) or _nowhere(ranks[rival]):  # as most are
            continue
        beaten = (ranks[name] >= DEFAULT) & (ranks[rival] > ranks[name])
        if only_rank is not None:
            beaten = beaten & (ranks[name] == only_rank)
        if np.any(beaten):
            values[name] = np.where(beaten, np.nan, values[name])

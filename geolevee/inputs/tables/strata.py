"""[strata]: layers by station range, or at stations with straight lines between them."""

import math
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from geolevee.arrays import Floats
from geolevee.conditions.fields import Field
from geolevee.conditions.registry import CONDITIONS
from geolevee.errors import InputError, listed
from geolevee.inputs.logs.materials import Materials
from geolevee.inputs.reader import Reader
from geolevee.inputs.tables.conditions import RANGE, ranges_of
from geolevee.inputs.tables.table import Table
from geolevee.project.model import Project, StrataPiece, StratumRow
from geolevee.project.settings import Material, StrataSettings

_COLUMNS = (
    *RANGE,
    Field("material", "text", required=True, aliases=("layer", "lithology", "uscs", "soil", "stratum")),
    Field("bottom_elevation", "length", aliases=("base_elevation",)),
    Field("bottom_depth", "length", least=0, aliases=("base_depth",)),
    Field("case", "text"),
    Field("top_elevation", "length"),
    CONDITIONS["note"],
)
_MOST_ROWS, _MOST_LAYERS = 20_000, 100


class _Row(NamedTuple):
    number: int  # among the table's rows
    name: str
    material: Material
    bottom: float  # infinite where it is blank
    is_elevation: bool


def read_strata(
    reader: Reader, project: Project, settings: StrataSettings, materials: Materials
) -> list[StrataPiece]:
    renames = reader.renames(settings.columns, _COLUMNS, reader.at("strata"))
    table = reader.table(settings.file, _COLUMNS, renames, settings.ignore)
    faults = len(reader.findings.errors)
    if not 0 < len(table) <= _MOST_ROWS:
        raise InputError(f"{table.source} needs from 1 to {_MOST_ROWS:,} rows, and has {len(table):,}.")
    ranges, rows = ranges_of(table, project.stationing), _rows(table, materials)
    if ranges is None:
        table.require("station")
    stations = table.measures("station", project.stationing) if ranges is None else None
    if len(reader.findings.errors) > faults:
        return []
    if ranges:
        return list(_by_range(table, rows, *ranges))
    assert stations is not None
    columns = [
        (at, _top_down(table, [row for row in rows if stations[row.number] == at], True))
        for at in np.unique(stations)
    ]
    if len(columns) < 2:
        raise InputError(
            f"{table.source}: a profile needs two stations. Add one, or give from_station and to_station."
        )
    return [
        StrataPiece(start, end, _source(table, [*one, *other]), tuple(_between(one, other)))
        for (start, one), (end, other) in pairwise(columns)
    ]


def _rows(table: Table, materials: Materials) -> list[_Row]:
    if "bottom_elevation" not in table and "bottom_depth" not in table:
        table.require("bottom_elevation", "bottom_depth")
    table.excused["note"] = "a note"
    table.questions |= {
        table.headers.get("top_elevation", ""): "Each layer starts at the bottom of the one over it."
    }
    if "case" in table:
        raise InputError(
            f"{table.source}: the layers are the same in every case. Remove `case`; give a case its own "
            "blanket_thickness."
        )
    elevations, depths, rows = table.numbers("bottom_elevation"), table.numbers("bottom_depth"), []
    table.faults(
        np.flatnonzero(~np.isnan(elevations + depths)),
        "bottom_depth",
        "it has a bottom_elevation too. Blank one of them.",
    )
    for name in (name for name in ("bottom_elevation", "bottom_depth") if name in table.absent):
        unknown = ~np.isnan(table.absent[name]) & np.isnan(elevations) & np.isnan(depths)
        table.faults(
            np.flatnonzero(unknown),
            name,
            "the bottom is not given. Give it; a blank is a last layer that goes on down.",
        )
    for index, word in enumerate(table.texts("material")):
        found = None
        with table.findings.collect(place := table.place(index, "material")):
            found = materials.find(word, "", place, gaps=False) if word else None
        if found:
            level = not math.isnan(elevations[index])
            bottom = elevations[index] if level else np.nan_to_num(depths[index], nan=math.inf)
            rows.append(_Row(index, *found, float(bottom), level))
    materials.report(refuse=True)
    return rows


def _source(table: Table, rows: Sequence[_Row]) -> str:
    numbers = sorted(int(table.rows[row.number]) for row in rows)
    in_a_run = len(numbers) > 2 and numbers[-1] - numbers[0] == len(numbers) - 1
    return f"{table.source}, row{'s' * (len(numbers) > 1)} " + (
        f"{numbers[0]} to {numbers[-1]}" if in_a_run else listed(numbers)
    )


def _top_down(table: Table, rows: list[_Row], one_place: bool) -> list[_Row]:
    """The rows of one place may come in any order. Those of ranges that only overlap must run from the top
    down, or two whole columns that overlap by a slip would be shuffled into one.
    """

    def depth(row: _Row) -> float:
        return -row.bottom if row.is_elevation else row.bottom

    if len(rows) > _MOST_LAYERS:
        raise InputError(
            f"{_source(table, rows)}: over {_MOST_LAYERS} layers lie at one place. Check the stations."
        )
    kinds = {row.is_elevation if math.isfinite(row.bottom) else None for row in rows}
    if one_place and len(kinds) == 1:
        rows = sorted(rows, key=depth)
    for upper, lower in pairwise(rows):
        comparable = upper.is_elevation == lower.is_elevation or math.isinf(upper.bottom)
        if not one_place and upper.name == lower.name:
            raise InputError(
                f"{_source(table, [upper, lower])}: their ranges overlap, and give {upper.name} two bottoms. "
                "Shorten one."
            )
        # At a station, a layer that pinches out shares its bottom with the one over it.
        if comparable and (depth(lower) < depth(upper) or math.isinf(upper.bottom)):
            raise InputError(
                f"{_source(table, [upper, lower])}: {lower.name} does not lie under {upper.name}. List the "
                "layers from the top down, check for ranges that overlap, and leave only the last bottom "
                "blank."
            )
    return rows


def _by_range(table: Table, rows: list[_Row], starts: Floats, ends: Floats) -> Iterator[StrataPiece]:
    for start, end in pairwise(np.union1d(starts, ends).tolist()):
        here = np.flatnonzero((starts <= start) & (ends >= end))
        if len(here):
            column = _top_down(
                table, [rows[k] for k in here], np.ptp(starts[here]) == np.ptp(ends[here]) == 0
            )
            yield StrataPiece(
                start,
                end,
                _source(table, column),
                tuple(
                    StratumRow(one.name, one.material, (one.bottom,) * 2, (one.is_elevation,) * 2)
                    for one in column
                ),
            )


def _pairs(one: Sequence[_Row], other: Sequence[_Row]) -> list[tuple[int, int]]:
    """Which layers of two stations are the same ones: as many as can be, pervious with pervious and tight
    with tight; and of those ways, the one that best keeps their names and then their levels.
    """

    @cache
    def best(i: int, j: int) -> tuple[float, list[tuple[int, int]]]:
        if i == len(one) or j == len(other):
            return 0.0, []
        a, b, ways = one[i], other[j], [best(i + 1, j), best(i, j + 1)]
        if (a.material.role == "aquifer") == (b.material.role == "aquifer"):
            apart = (
                abs(a.bottom - b.bottom) if a.is_elevation == b.is_elevation and a.bottom != b.bottom else 0.0
            )
            score, rest = best(i + 1, j + 1)
            ways.append((score + 1e6 + 1e3 * (a.name == b.name) - min(apart, 999), [(i, j), *rest]))
        return max(ways, key=lambda way: way[0])

    return best(0, 0)[1]


def _pinched(rows: Sequence[_Row], host: _Row | None, over_host: _Row | None) -> list[tuple[float, bool]]:
    """Where layers end up at the station that lacks them: a lens at its own level inside its ``host`` there,
    and any other on the layer above, which is NaN.
    """
    unknown = [(math.nan, False)] * len(rows)
    if (
        host is None
        or len(rows) < 2
        or (rows[0].material.role == "aquifer") != (host.material.role == "aquifer")
    ):
        return unknown
    limits = [one for one in (host, over_host) if one and math.isfinite(one.bottom)]
    if any(one.is_elevation != rows[0].is_elevation for one in (*rows, *limits)):
        return unknown
    down, level = -1 if rows[0].is_elevation else 1, (rows[0].bottom + rows[-1].bottom) / 2
    level = min(down * level, down * host.bottom if math.isfinite(host.bottom) else math.inf)
    return [
        (down * max(level, down * over_host.bottom if over_host else -math.inf), rows[0].is_elevation)
    ] * len(rows)


def _between(one: Sequence[_Row], other: Sequence[_Row]) -> Iterator[StratumRow]:
    """A layer that changes its name thins out over the next one's soil. One with no partner pinches out."""
    for (i0, j0), (i, j) in pairwise([(-1, -1), *_pairs(one, other), (len(one), len(other))]):
        a, b = one[i] if i < len(one) else None, other[j] if j < len(other) else None
        own, theirs = one[i0 + 1 : i], other[j0 + 1 : j]
        for row, (bottom, level) in zip(
            own, _pinched(own, None if theirs else b, other[j0] if j0 >= 0 else None), strict=True
        ):
            yield StratumRow(row.name, row.material, (row.bottom, bottom), (row.is_elevation, level))
        for row, (bottom, level) in zip(
            theirs, _pinched(theirs, None if own else a, one[i0] if i0 >= 0 else None), strict=True
        ):
            yield StratumRow(row.name, row.material, (bottom, row.bottom), (level, row.is_elevation))
        if a and b:
            if a.name != b.name and math.isfinite(a.bottom):
                yield StratumRow(a.name, a.material, (a.bottom, math.nan), (a.is_elevation, False))
            yield StratumRow(b.name, b.material, (a.bottom, b.bottom), (a.is_elevation, b.is_elevation))

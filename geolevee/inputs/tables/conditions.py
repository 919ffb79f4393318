"""Conditions from range tables and profile tables."""

from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from geolevee.arrays import Bools, Floats, Ints
from geolevee.conditions.fields import Field
from geolevee.conditions.precedence import Withheld
from geolevee.conditions.registry import CONDITIONS, QUANTITIES
from geolevee.conditions.tracks import Track
from geolevee.errors import InputError, listed, quoted, suggest
from geolevee.inputs.tables.shorthand import NOT_APPLICABLE, UNKNOWN
from geolevee.inputs.tables.table import Table
from geolevee.project.model import Project
from geolevee.stationing.notation import split_range
from geolevee.stationing.stations import Stationing, join_ranges

RANGE = (
    Field(
        "from_station", "station", aliases=("from", "station_1"), typed=("reach from", "reach from station")
    ),
    Field("to_station", "station", aliases=("to", "station_2"), typed=("reach to", "reach to station")),
    Field("station", "station", aliases=("stations", "station_range", "range", "station_limits")),
)
COLUMNS = (
    *RANGE,
    Field("case", "text", aliases=("scenario", "load_case", "case_name")),
    *CONDITIONS.values(),
)


def ranges_of(table: Table, line: Stationing) -> tuple[Floats, Floats] | None:
    """Each row's range, low to high, NaN where it is faulty; None for a table with one station a row."""
    if "from_station" in table or "to_station" in table:
        table.require("from_station", "to_station")
        starts, ends = table.measures("from_station", line), table.measures("to_station", line)
    elif name := next(
        (name for name in ("station", *table.others) if name in table and _holds_ranges(table, name)), None
    ):
        table.require(name)
        table.others = [other for other in table.others if other != name]
        table.taken[name] = "from_station and to_station"
        starts, ends = (table.parsed(name, partial(_end_of_range, table, line, end)) for end in (0, 1))
    elif "station" in table:
        return None
    else:
        raise InputError(
            f"{table.source} has no stations. Add columns `from_station` and `to_station`, or `station`."
        )
    table.faults(
        np.flatnonzero(starts == ends), None, "the range has no length. Mend its stations, or remove the row."
    )
    if (backward := starts > ends).any():
        table.faults(
            np.flatnonzero(backward & line.closed),
            None,
            "on a ring, a range from high to low could run either way. Write it low to high, in two "
            "rows if it crosses the start.",
        )
        starts, ends = np.minimum(starts, ends), np.maximum(starts, ends)
    return starts, ends


def _end_of_range(table: Table, line: Stationing, end: int, cell: Any) -> float:
    return table.measure(split_range(str(cell))[end], line)


def _holds_ranges(table: Table, name: str) -> bool:
    first = str(next((cell for cell in table.columns[name] if pd.notna(cell)), ""))
    try:
        return all(part and (name == "station" or "+" in part) for part in split_range(first))
    except InputError:
        return False


def add_table(project: Project, table: Table) -> None:
    ranges = ranges_of(table, project.stationing)
    if not len(table):
        project.findings.warn(f"{table.source} has headers but no rows.")
    if ranges:
        add_ranges(project, table, np.arange(len(table)), *ranges)
    else:
        _add_profile(project, table)


class _Column(NamedTuple):
    """One column, for the rows that are tied to one case."""

    key: str
    name: str  # of its condition
    case: str | None
    values: Floats
    speaks: Bools
    absent: Floats  # NaN unless the row says N/A or the like


def condition_columns(project: Project, table: Table, warn_of_absent: bool = True) -> Iterator[_Column]:
    """``warn_of_absent`` is off for a caller that refuses a cell such as N/A or TBD."""
    table.carries_others = True
    names = [case.name for case in project.cases]
    spelled = {" ".join(name.lower().split()): index for index, name in enumerate(names)}
    spelled |= {name: index for index, name in enumerate(names)}

    def case_index(cell: str) -> int:
        if (index := spelled.get(cell, spelled.get(" ".join(cell.lower().split())))) is None:
            raise InputError(
                f"there is no case {quoted(cell)}. {suggest(cell, names)} Or add [cases.{quoted(cell)}] to "
                f"{project.path.name}."
            )
        return index

    cases = table.parsed("case", case_index)
    untied = pd.isna(table.columns["case"]) if "case" in table else np.ones(len(table), dtype=bool)
    groups = [
        (None, untied),
        *((name, cases == index) for index, name in enumerate(names) if "case" in table),
    ]
    known = {key: field.name for key, field in table.fields.items() if field.name in CONDITIONS}
    for key, name in (known | {other: other for other in table.others}).items():
        if name in QUANTITIES:
            values = table.numbers(key)
        else:
            table.take(key)
            codes, distinct = pd.factorize(table.columns[key])
            values = np.where(codes < 0, np.nan, codes + len(project.conditions.texts))
            project.conditions.texts += map(str, distinct)
        absent = table.absent.get(key, np.broadcast_to(np.nan, len(table)))
        if key in table.absent and warn_of_absent:
            project.findings.caution(
                f"{table.source}, column {quoted(table.headers[key])}: there is no value (N/A, TBD or the "
                f"like) in row(s) {listed(table.rows[~np.isnan(absent)], 12)}, and no constant stands in "
                "for it."
            )
        for case, rows in groups:
            own = table.cases.get(key)
            speaks = rows & ~np.isnan(values)
            if own and case not in (None, own):
                table.faults(
                    np.flatnonzero(speaks),
                    key,
                    f"the row is for another case than {quoted(own)}. Blank one of them.",
                )
            elif speaks.any() or key in table.absent:
                absent_here = np.where(rows, absent, np.nan) if key in table.absent else absent
                yield _Column(key, name, own or case, values, speaks, absent_here)


def _add(project: Project, table: Table, column: _Column, track: Track) -> None:
    if len(track.starts):
        project.conditions.rows[column.name, column.case].append(track)
        place = f"{table.source}, column {quoted(table.headers[column.key])}"
        project.conditions.columns.append((place, column.name, column.case, track))


def _withhold(project: Project, column: _Column, starts: Floats, ends: Floats, kinds: Floats) -> None:
    for kind in (NOT_APPLICABLE, UNKNOWN):
        if (here := (kinds == kind) & (starts < ends)).any():
            gap = Withheld(column.name, column.case, *join_ranges(starts[here], ends[here]), kind == UNKNOWN)
            project.conditions.withheld.append(gap)


def add_ranges(project: Project, table: Table, rows: Ints, starts: Floats, ends: Floats) -> None:
    conditions, sound = project.conditions, starts < ends
    source, numbers = np.broadcast_to(len(conditions.source_names), len(rows)), table.rows[rows]
    conditions.source_names.append(table.source)
    for column in condition_columns(project, table):
        values, keep = column.values[rows], column.speaks[rows] & sound
        track = Track(starts, ends, values, values, source, numbers, numbers)
        _add(project, table, column, track if keep.all() else track.take(keep))
        if column.key in table.absent:
            _withhold(project, column, starts, ends, column.absent[rows])


def _add_profile(project: Project, table: Table) -> None:
    table.require("station")
    conditions, measures = project.conditions, table.measures("station", project.stationing)
    source = len(conditions.source_names)
    conditions.source_names.append(table.source)
    for column in condition_columns(project, table):
        name, key, values = column.name, column.key, column.values
        rows = np.flatnonzero((column.speaks | ~np.isnan(column.absent)) & ~np.isnan(measures))
        rows = rows[measures[rows].argsort(kind="stable")]
        if name not in QUANTITIES:  # a label holds from its row to the next row
            stations = np.unique(measures[~np.isnan(measures)])
            after = np.searchsorted(stations, measures[rows], side="right")
            rows, after = rows[after < len(stations)], after[after < len(stations)]
            track = Track(
                measures[rows],
                stations[after],
                values[rows],
                values[rows],
                np.full(len(rows), source),
                table.rows[rows],
                table.rows[rows],
            )
        else:
            one, other = rows[:-1], rows[1:]
            # Nothing is interpolated across an N/A.
            kinds = np.fmax(column.absent[one], column.absent[other])
            _withhold(project, column, measures[one], measures[other], kinds)
            one, other = one[np.isnan(kinds)], other[np.isnan(kinds)]
            differ = values[one] != values[other]
            for k in np.flatnonzero(differ & (measures[one] == measures[other]))[:1000]:
                table.fault(
                    other[k],
                    key,
                    f"it disagrees with row {table.rows[one[k]]}, at the same station. For a step, use "
                    "from_station and to_station.",
                )
            no_values_between = np.isinf(values[one] + values[other]) | (CONDITIONS[name].dimension is None)
            if (differ & no_values_between).any():
                table.fault(
                    other[differ.argmax()],
                    key,
                    "such a value cannot be interpolated. Give it with from_station and to_station.",
                )
            track = Track(
                measures[one],
                measures[other],
                values[one],
                values[other],
                np.full(len(one), source),
                table.rows[one],
                table.rows[other],
            )
            track = track.take(track.starts < track.ends)
            if len(rows) and not len(track.starts):
                project.findings.caution(
                    f"{table.place(rows[0], key)}: a profile needs two stations, so this value is not used."
                )
        _add(project, table, column, track)

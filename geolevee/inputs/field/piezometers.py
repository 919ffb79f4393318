"""[piezometers]: where they stand, their readings in long or wide tables, and the river's."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from geolevee.arrays import Floats, Texts
from geolevee.conditions.fields import Field
from geolevee.errors import InputError, listed, quoted, suggest
from geolevee.inputs.field.times import Times, clock_of, times_of
from geolevee.inputs.field.wide_headers import question_about
from geolevee.inputs.reader import Reader
from geolevee.inputs.tables.headers import Schema
from geolevee.inputs.tables.positions import POSITION, positions, require_position
from geolevee.inputs.tables.table import NOTE, Table
from geolevee.project.evidence import Piezometer, Series
from geolevee.project.model import Project
from geolevee.project.settings import PiezometerSettings

_NAME = Field("piezometer", "text", aliases=("piezometer_id", "piezo", "pz", "instrument", "name", "sensor"))
_LOCATIONS = (
    replace(_NAME, required=True),
    *POSITION,
    Field(
        "casing_elevation",
        "length",
        aliases=(
            "top_of_casing",
            "toc",
            "toc_elevation",
            "top_elevation",
            "top_of_casing_elevation",
            "riser_elevation",
        ),
    ),
    Field("tip_elevation", "length", aliases=("sensor_elevation",)),
)
_WHEN = (
    Field("time", "other", aliases=("datetime", "date_time", "timestamp", "t")),
    Field("date", "other", aliases=("reading_date", "day")),
)
_RIVER = Field(
    "water_elevation",
    "length",
    aliases=(
        "river",
        "river_elevation",
        "river_stage",
        "stage",
        "wse",
        "river_level",
        "gauge_height",
        "gage_height",
    ),
)
_READINGS = (
    *_WHEN,
    _NAME,
    _RIVER,
    Field("head_elevation", "length", aliases=("head", "piezometric_elevation", "groundwater_elevation")),
    Field("depth", "length", aliases=("depth_to_water", "dtw", "depth_below_casing", "water_depth")),
    NOTE,
)
_DRY, _FLOWING = 1, 2
_WORDS = {
    _DRY: re.compile(r"\W*dry\b.*", re.IGNORECASE),
    _FLOWING: re.compile(r"\W*((over)?flow(ing|s)?|artesian|running over)\b.*", re.IGNORECASE),
    0: re.compile(
        r"nan|null|#n/a|nr|no reading|not read|missing|frozen|ice|eqp|err(or)?|-?(99{2,}|99{2,}\.9+)(\.0+)?",
        re.IGNORECASE,
    ),
}
_NO_TIMES = np.zeros(0)


class _Book:
    """Readings gathered from any number of tables. Each part is times, levels, and what was said instead."""

    def __init__(self, reader: Reader, settings: PiezometerSettings, casings: dict[str, float]) -> None:
        self.reader, self.settings, self.casings = reader, settings, casings
        self.renames = reader.renames(settings.columns, (*_LOCATIONS, *_READINGS), reader.at("piezometers"))
        self.heads: dict[str, list[Floats]] = defaultdict(list)
        self.rivers: dict[str | None, list[Floats]] = defaultdict(list)  # None: every piezometer's
        self.clocks: dict[tuple[bool, bool], str] = {}  # a file for each way of keeping time

    def _tables(self, name: str, fields: Sequence[Field], wide: dict[str, str]) -> list[Table]:
        schema = Schema(
            [*fields, *(Field(key, "length") for key in wide)], self.renames | wide, self.settings.ignore
        )
        schema.unnamed_first = "time"
        return self.reader.tables(name, schema)

    def _times(self, table: Table) -> Floats:
        if "time" not in table and "date" not in table:
            table.require("time")
        order = self.settings.date_order
        clock = clock_of(table, "time") if "date" in table and "time" in table else None
        if clock is not None:
            found = times_of(table, "date", order)
            found = Times(np.floor(found.days) + clock, found.dated)
        else:
            found = times_of(table, name := "time" if "time" in table else "date", order)
            table.excused |= {"date": "time has it too"} if name == "time" else {}
        self.clocks.setdefault((found.dated, found.zoned), table.source)
        return found.days

    def _levels(self, table: Table, name: str) -> tuple[Floats, Floats]:
        """A column's numbers, and where it says dry or flowing. A logger's -9999 and the like are gaps."""
        said = np.zeros(len(table))
        if name not in table:
            return np.full(len(table), np.nan), said
        codes, distinct = pd.factorize(table.columns[name])
        kinds = [
            next((kind for kind, words in _WORDS.items() if words.fullmatch(str(cell))), -1)
            for cell in distinct
        ]
        # 999 and 999.9 are good elevations, and only a logger's mark where the rest are far from them.
        numbers = pd.to_numeric(pd.Series(distinct, dtype=object), errors="coerce")
        kinds = np.where((numbers - numbers.median()).abs() < 50, -1, kinds).tolist()
        said = np.array([*kinds, -1])[codes]
        table.columns[name] = np.where(said >= 0, np.nan, table.columns[name])
        return table.numbers(name), np.maximum(said, 0)

    def _add_river(
        self, table: Table, times: Floats, names: Sequence[str | None], rows: Texts | None = None
    ) -> None:
        levels = self._levels(table, "water_elevation")[0] + self.settings.gauge_zero
        for name in names:
            own = slice(None) if rows is None else rows == name
            self.rivers[name].append(np.array([times[own], levels[own]]))

    def add_gauge(self, name: str) -> None:
        for table in self._tables(name, (*_WHEN, _RIVER), {}):
            if "water_elevation" not in table:
                table.require("water_elevation")
            self._add_river(table, self._times(table), [None])

    def add_readings(self, name: str) -> None:
        wide = {f"head of {one}": one for one in self.casings}
        for table in self._tables(name, _READINGS, wide):
            times, columns = self._times(table), [key for key in wide if key in table]
            if self.settings.river:
                table.excused["water_elevation"] = "the `river` table is used"
            elif "water_elevation" not in table:
                raise InputError(
                    f"{table.source} has no water_elevation. Add it, or name a gauge's table in `river`."
                )
            self._check_headers(table, [wide[key] for key in columns])
            for key in columns:
                levels, said = self._levels(table, key)
                self._add(table, wide[key], times, levels, said, self.settings.reads == "depth")
            names = self._add_long(table, times) if not columns or "piezometer" in table else None
            if not self.settings.river:
                self._add_river(table, times, [wide[key] for key in columns])
                self._add_river(
                    table, times, [] if names is None else [one for one in pd.unique(names) if one], names
                )

    def _check_headers(self, table: Table, read: Sequence[str]) -> None:
        """Asks about columns that are nearly a piezometer's, and refuses a table with no readings to take."""
        is_long = "head_elevation" in table or "depth" in table
        if is_long and not read:
            return
        unread = (table.headers[name] for name in table.others)
        asked = {
            header: question
            for header in unread
            if not table.schema.ignores(header)
            and (question := question_about(header, self.casings, read, self.settings))
        }
        table.questions |= asked
        if not read:
            remedies = [f"Column {quoted(header)} is not read. {asked[header]}" for header in asked]
            raise InputError(
                f"{table.source} has no column for head_elevation or depth, and none named after a "
                f"piezometer ({listed(self.casings, 4)}). {next(iter(remedies), 'Rename one.')}"
            )
        if "piezometer" in table and not is_long:
            raise InputError(
                f"{table.source}: column {quoted(table.headers['piezometer'])} is read as the piezometers' "
                "names, and there is no head_elevation or depth to go with them. Add one, or rename it."
            )

    def _add_long(self, table: Table, times: Floats) -> Texts:
        """Gives each row's piezometer. A table with none is that of its sheet's name, or of the only one."""
        only = [
            one
            for one in self.casings
            if len(self.casings) == 1 or one in (table.cells.sheet, table.cells.file.rpartition(".")[0])
        ]
        if "piezometer" in table or not only:
            table.require("piezometer")
        names = (
            table.parsed("piezometer", self._known, blank=None)
            if "piezometer" in table
            else np.full(len(table), only[0], object)
        )
        (heads, said), (depths, also) = self._levels(table, "head_elevation"), self._levels(table, "depth")
        noted = table.parsed(
            "note",
            lambda text: max((kind for kind, words in _WORDS.items() if words.fullmatch(text)), default=0),
            0,
        )
        said = np.maximum.reduce([said, also, noted])
        for name in filter(None, pd.unique(names)):
            by_depth = (names == name) & np.isnan(heads) & ~np.isnan(depths)
            for rows, levels in ((by_depth, depths), ((names == name) & ~by_depth, heads)):
                self._add(table, name, times[rows], levels[rows], said[rows], levels is depths)
        return np.asarray(names)

    def _known(self, cell: str) -> str:
        if cell not in self.casings:
            raise InputError(f"{quoted(cell)} has no location. {suggest(cell, self.casings)}")
        return cell

    def _add(
        self, table: Table, name: str, times: Floats, levels: Floats, said: Floats, depths: bool
    ) -> None:
        if depths and np.isfinite(levels).any():
            if np.isnan(self.casings[name]):
                raise InputError(
                    f"{table.source}: depths in {name} need its casing_elevation. Add it to its location."
                )
            levels = self.casings[name] - levels
        if (untimed := np.isnan(times) & ~np.isnan(levels)).any() and not table.findings.errors:
            table.findings.caution(
                f"{table.source}: {untimed.sum()} reading(s) of {name} have no time, and are left out."
            )
        self.heads[name].append(np.array([times, levels, said]))


def _series(times: Floats, levels: Floats) -> Series:
    """In order of time. Two readings at one time are averaged."""
    read = np.isfinite(times + levels)
    moments, which = np.unique(times[read], return_inverse=True)
    return Series(moments, np.bincount(which, levels[read]) / np.bincount(which) if read.any() else _NO_TIMES)


def read_piezometers(reader: Reader, project: Project, settings: PiezometerSettings) -> None:
    renames = reader.renames(settings.columns, (*_LOCATIONS, *_READINGS), reader.at("piezometers"))
    table = reader.table(settings.locations, _LOCATIONS, renames, settings.ignore)
    require_position(table)
    names, where = table.texts("piezometer"), positions(table, project, settings.crs)
    casings, tips = table.numbers("casing_elevation"), table.numbers("tip_elevation")
    table.faults(
        np.flatnonzero(pd.Series(names).duplicated()),
        "piezometer",
        "it is listed twice. Rename or remove one.",
    )
    book = _Book(
        reader, settings, {name: casing for name, casing in zip(names, casings, strict=True) if name}
    )
    for name in settings.readings or ():
        with reader.findings.collect():
            book.add_readings(name)
    if settings.river:
        book.add_gauge(settings.river)
    if len({dated for dated, _ in book.clocks}) > 1:
        raise InputError(
            f"{listed(book.clocks.values())}: some times are dates, and some are elapsed. Give all as dates."
        )
    if len(book.clocks) > 1:
        reader.findings.caution(
            f"{listed(book.clocks.values())}: only some times have a zone. The rest are taken as UTC."
        )
    evidence = project.evidence
    evidence.settings, evidence.dated = settings, all(dated for dated, _ in book.clocks)
    for k, name in enumerate(names):
        times, levels, said = np.hstack([np.zeros((3, 0)), *book.heads[name]])
        river = _series(*np.hstack([np.zeros((2, 0)), *book.rivers[None], *book.rivers[name]]))
        place = (where.measures[k].item(), where.offsets[k].item(), where.points[k].item())
        heads = _series(times, np.where(said > 0, np.nan, levels))
        flowing, dry = (times[(said == kind) & ~np.isnan(times)] for kind in (_FLOWING, _DRY))
        evidence.piezometers.append(
            Piezometer(name, *place, float(casings[k]), float(tips[k]), heads, river, flowing, dry)
        )

"""A table or point layer of wells."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from geolevee.arrays import Bools, Floats, Texts, first_given
from geolevee.conditions.fields import Field
from geolevee.errors import listed, quoted
from geolevee.inputs.field.pumping_tests import TEST_COLUMNS
from geolevee.inputs.field.times import times_of
from geolevee.inputs.reader import Reader
from geolevee.inputs.tables.headers import Schema, bare, words_of
from geolevee.inputs.tables.positions import POSITION, Positions, positions, require_position
from geolevee.inputs.tables.table import Table
from geolevee.project.model import ABANDONED, EXISTING, NEW, WELL_STATES, Project, Well

_STATE = Field(
    "state",
    "choice",
    choices=WELL_STATES,
    synonyms={
        **dict.fromkeys(["proposed", "planned"], "new"),
        **dict.fromkeys(
            ["active", "in service", "operational", "operating", "functional", "in use", "good", "ok"],
            "existing",
        ),
        **dict.fromkeys(
            ["inactive", "plugged", "grouted", "destroyed", "removed", "decommissioned", "out of service"],
            "abandoned",
        ),
    },
    typed=("status", "well status"),
)
WELL_COLUMNS = (
    *POSITION,
    Field("well", "text", aliases=("name", "well_id", "well_no", "id"), typed=("well name", "well number")),
    Field(
        "depth",
        "length",
        least=0,
        above_least=True,
        aliases=("well_depth",),
        typed=("td", "total depth", "total well depth", "drilled depth"),
    ),
    Field("screen_top_depth", "length", least=0),
    Field("screen_bottom_depth", "length", least=0, above_least=True),
    Field("screen_length", "length", least=0),
    *(Field(f"{level}_elevation", "length") for level in ("screen_top", "screen_bottom")),
    Field("ground_elevation", "length", typed=("gse", "ground surface elevation")),
    Field("efficiency", "number", least=0, most=1, typed=("well efficiency",)),
    Field("bottom_elevation", "length", typed=("well bottom elevation", "tip elevation")),
    Field(
        "outlet_elevation", "length", typed=("control elevation", "discharge elevation", "outfall elevation")
    ),
    Field("radius", "length", least=0, typed=("rw", "effective radius", "well radius")),
    Field(
        "screen_diameter",
        "length",
        least=0,
        typed=("diameter", "well diameter", "casing diameter"),
    ),
    _STATE,
    Field("existing", "flag"),
    Field("pinned", "flag", typed=("pin", "locked")),
    Field("reason", "text"),
)
_INSTALLED = Field("installed", "other", aliases=("installation_date", "date_installed", "year_installed"))
# What a schedule says of its wells, and is worked out afresh when it is read back.
_RESULTS = (
    "spacing", "flow", "plan view flow", "cost", "run", "pervious screen length", "entrance velocity",
    "entrance status", "measure", "layout", "layout code", "station value", "verdict",
)  # fmt: skip
_GIVEN_UP = re.compile("abandon|plugged|destroyed|decommission", re.IGNORECASE)
_WIDEST_SCREEN, _NOTICED_MOVE = 3.0, 1.0  # feet


def wells_schema(reader: Reader, project: Project) -> Schema:
    settings = project.require_wells()
    return Schema(
        WELL_COLUMNS,
        reader.renames(settings.columns, (*WELL_COLUMNS, *TEST_COLUMNS), "[wells]"),
        settings.ignore,
    )


def wells_table(reader: Reader, project: Project, name: str) -> Table:
    schema = wells_schema(reader, project)
    return reader.table(name, WELL_COLUMNS, schema.renames, project.require_wells().ignore)


def read_existing(reader: Reader, project: Project, name: str) -> list[Well]:
    """A well that this file calls new is built where it says, so it is pinned."""
    settings = project.require_wells()
    table = reader.table(
        name, (*WELL_COLUMNS, _INSTALLED), wells_schema(reader, project).renames, settings.ignore
    )
    wells = [
        replace(
            well,
            name=well.name or f"EX-{number}",
            state=well.state or EXISTING,
            pinned=well.state == NEW,
            reason="named in `existing`" if well.state == NEW else "existing well",
            notes=(),
        )
        for number, well in enumerate(wells_of(table, project), 1)
    ]
    if project.evidence.wants_dates:
        dates = times_of(table, "installed", settings.date_order).days
        project.evidence.installed = {
            well.name: date for well, date in zip(wells, dates.tolist(), strict=True)
        }
    table.excused["installed"] = "it matters only to piezometers and past floods"
    warn_of_defaults(table, wells, project)
    return wells


def wells_of(table: Table, project: Project) -> list[Well]:
    """As the rows have them: a name or a state that is not given is empty."""
    require_position(table)
    if not len(table):
        table.findings.warn(f"{table.source} has no wells.")
    where = _places(table, project)
    names = [_unguarded(name or "") for name in table.texts("well")]
    shown = np.array(
        [name or f"row {row}" for name, row in zip(names, table.rows, strict=True)], dtype=object
    )
    toe = project.conditions.at(project.design_cases[0].name, where.measures)["ground_elevation"]
    ground = first_given(table.numbers("ground_elevation"), toe)
    depths = _depths(table, ground)
    tops, bottoms = _screen_depths(table, ground, depths)
    tops = _within_stated_length(table, shown, tops, bottoms)
    states, understood = _states(table, shown)
    for other in table.others:
        if " ".join(words_of(bare(other))) in _RESULTS:
            table.excused[other] = "a result, which is worked out afresh"
    own = {table.headers[name]: table.texts(name) for name in table.others if name not in table.excused}
    columns = {
        "measure": where.measures,
        "offset": where.offsets,
        "depth": depths,
        "stated_efficiency": np.where(understood, table.numbers("efficiency"), 0.0),
        "state": states,
        "screen_top": tops,
        "screen_bottom": bottoms,
        "outlet_elevation": table.numbers("outlet_elevation"),
        "radius": _unless_zero(table.numbers("radius")),
        "screen_diameter": _unless_zero(_diameters(table)),
        "pinned": table.numbers("pinned") == 1,
    }
    rows = zip(*(column.tolist() for column in columns.values()), strict=True)
    return [
        Well(
            **dict(zip(columns, row, strict=True)),
            name=name,
            reason=_unguarded(reason or ""),
            notes=tuple((header, _unguarded(texts[k])) for header, texts in own.items() if texts[k]),
        )
        for k, (row, name, reason) in enumerate(zip(rows, names, table.texts("reason"), strict=True))
    ]


def _unguarded(text: str) -> str:
    """Without the apostrophe that keeps a spreadsheet from taking text for a formula."""
    return text[1:] if text[:2] in ("'=", "'+", "'-", "'@") else text


def _places(table: Table, project: Project) -> Positions:
    faults = len(table.findings.errors)
    where = positions(table, project, moved_matters=True)
    if len(table.findings.errors) == faults:
        table.faults(
            np.flatnonzero(np.isnan(where.measures)),
            None,
            "the well has no station, or lies beyond an end of the line. Mend or remove it.",
        )
    for index in np.flatnonzero(project.landward(where.offsets) <= 0):
        table.fault(
            index,
            "offset",
            f"{where.offsets[index]:g} is not on the landside, which is the {project.landside}. Offsets "
            "are positive to the right; or write LS.",
        )
    if project.alignment and len(table.findings.errors) == faults:
        staked = project.alignment.points(where.measures, np.nan_to_num(where.offsets))
        apart = np.abs(staked - where.points) / project.alignment.scale
        if (moved := apart > project.units.feet(_NOTICED_MOVE)).any():
            table.findings.caution(
                f"{table.source}: the wells in row(s) {listed(table.rows[moved])} lie outside a corner of "
                f"the line, where no station has a place. They are taken up to {apart[moved].max():.0f} "
                f"{project.units.length} away, square to the corner's station."
            )
    # To the stations' own precision, so that a point that has been through a GIS keeps its segment.
    decimals = project.units.station_decimals
    stations = project.stationing.values(where.measures)
    measures = np.round(where.measures + np.round(stations, decimals) - stations, 7)
    line = project.stationing
    return where._replace(
        measures=np.clip(measures, line.start, line.end), offsets=np.round(where.offsets, decimals + 1)
    )


def _states(table: Table, names: Texts) -> tuple[Texts, Bools]:
    """Each state, and whether it was understood. One that was not earns no credit."""
    said = np.array(table.parsed("state", str.lower, blank=None))
    if "state" in table.absent:
        said[~np.isnan(table.absent["state"])] = "not known"
    remarks = [names, table.texts("reason"), *(table.columns[other] for other in table.others)]
    given_up = np.array(
        [any(_GIVEN_UP.search(str(column[k])) for column in remarks) for k in range(len(names))], dtype=bool
    )
    if (given_up := given_up & pd.isna(said)).any():
        table.findings.caution(
            f"{table.source}: {listed(names[given_up])} may be abandoned, but is credited with flow. Give "
            "it a `state`."
        )
    flag = table.numbers("existing")
    by_flag = np.select([flag == 1, flag == 0], [EXISTING, NEW], "").astype(object)
    meant = np.array([_STATE.synonyms.get(word, word) for word in said], dtype=object)
    meant = np.where(pd.isna(said), by_flag, meant)
    understood = np.isin(meant, ["", *WELL_STATES])
    if (idle := ~understood | (meant == ABANDONED)).any():
        wells = (f"{name} ({word})" for name, word in zip(names[idle], said[idle], strict=True))
        table.findings.caution(
            f"{table.source}: no flow is credited to {listed(wells)}. A working well's state is `existing` "
            "or `new`."
        )
    return np.where(understood, meant, EXISTING), understood


def _depths(table: Table, ground: Floats) -> Floats:
    """Where a depth and a bottom elevation are both given, the shallower."""
    depths, below = table.numbers("depth"), ground - table.numbers("bottom_elevation")
    table.faults(
        np.flatnonzero(below <= 0),
        "bottom_elevation",
        "it is not below the ground. Give an elevation, not a depth.",
    )
    if len(apart := np.flatnonzero(np.abs(depths - below) > table.units.feet(1))):
        table.findings.warn(
            f"{table.source}: depth and bottom elevation disagree in row(s) {listed(table.rows[apart])}; "
            "the shallower is used."
        )
    return np.asarray(np.fmin(depths, below))


def _unless_zero(sizes: Floats) -> Floats:
    """Databases write 0 for a size that is not known."""
    return np.where(sizes == 0, np.nan, sizes)


def _diameters(table: Table) -> Floats:
    """Pipe is sold in inches or millimetres, and headers often leave that unsaid."""
    units, unstated = table.units, not table.column_units.get("screen_diameter")
    diameters = table.numbers("screen_diameter")
    if unstated and (diameters > units.feet(_WIDEST_SCREEN)).any():
        unit = "in" if np.nanmax(diameters) < 50 else "mm"
        table.findings.warn(
            f"{table.source}: column {quoted(table.headers['screen_diameter'])} names no unit, and is read "
            f"in {'inches' if unit == 'in' else unit}."
        )
        table.column_units["screen_diameter"] = unit
        return table.numbers("screen_diameter")
    return diameters


def warn_of_defaults(table: Table, wells: Sequence[Well], project: Project) -> None:
    """The verdict has its own cautions for these."""

    def names(holds: Iterable[object]) -> str:
        return listed(well.name for well, one in zip(wells, holds, strict=True) if one and well.efficiency)

    for name, absent in table.absent.items():
        if name != "state" and (unknown := names(~np.isnan(absent))):
            table.findings.caution(
                f"{table.source}: {name} is not known for {unknown}, so the default is used."
            )
    if unknown := names(math.isnan(well.depth) and math.isnan(well.screen_bottom) for well in wells):
        table.findings.warn(
            f"{table.source}: with no depth, these wells are taken to penetrate fully: {unknown}."
        )
    tested = {test.well for test in project.evidence.tests}
    if project.require_wells().efficiency == 1 and (
        unknown := names(
            well.existing and math.isnan(well.efficiency) and well.name not in tested for well in wells
        )
    ):
        table.findings.warn(
            f"{table.source}: with no efficiency, these wells are taken to be clean: {unknown}."
        )
    if wide := names(well.radius > table.units.feet(_WIDEST_SCREEN) for well in wells):
        table.findings.caution(f"{table.source}: the radius of {wide} is not that of a well. Check its unit.")
    if twice := listed(name for name, count in Counter(well.name for well in wells).items() if count > 1):
        table.findings.caution(
            f"{table.source}: more than one well is named {twice}. Give each its own name."
        )


def _screen_depths(table: Table, ground: Floats, depths: Floats) -> tuple[Floats, Floats]:
    """As depths, or as the schedule's own elevations."""
    tops, bottoms = table.numbers("screen_top_depth"), table.numbers("screen_bottom_depth")
    for index in np.flatnonzero((tops >= np.fmin(bottoms, depths)) | (bottoms > depths)).tolist():
        table.fault(index, None, "the screen must run down from its top, and end within the well's depth.")
    top, bottom = (ground - table.numbers(f"screen_{end}_elevation") for end in ("top", "bottom"))
    if len(stale := np.flatnonzero(np.isnan(bottoms) & (bottom > depths))):
        table.findings.warn(
            f"{table.place(stale[0])}: {len(stale)} screen(s) end below their well's depth, and are cut "
            "short."
        )
    cut_short = np.where(bottom > depths, depths - table.units.feet(1), bottom)
    return first_given(tops, top), first_given(bottoms, cut_short)


def _within_stated_length(table: Table, names: Texts, tops: Floats, bottoms: Floats) -> Floats:
    """A screen's length alone does not say where it is, but can show its top to be out of date."""
    lengths = table.numbers("screen_length")
    if unplaced := listed(names[~np.isnan(lengths) & np.isnan(bottoms)]):
        table.findings.caution(
            f"{table.source}: the screen_length of {unplaced} is not used, as it does not say where the "
            "screen is. Give screen_top_depth and screen_bottom_depth."
        )
    shorter = (lengths < bottoms - tops - table.units.feet(0.2)) | (
        np.isnan(tops) & ~np.isnan(lengths + bottoms)
    )
    if cut := listed(names[shorter & ~np.isnan(tops)]):
        table.findings.caution(
            f"{table.source}: the screen_length of {cut} is less than its top and bottom give. That length "
            "is used, up from the bottom."
        )
    return np.where(shorter, np.maximum(bottoms - np.maximum(lengths, 0.01), 0), tops)

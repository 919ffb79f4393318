"""A file of wells that is the whole design, and how it stands to the project's existing wells."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

from geolevee.errors import listed
from geolevee.inputs.tables.table import Table
from geolevee.inputs.tables.wells import warn_of_defaults, wells_of
from geolevee.project.model import ABANDONED, NEW, GivenLayout, Project, Well, fresh_names

# What two files may each say of one well, and which of two values gives it less credit.
_POORER: dict[str, Callable[[float, float], float]] = {
    "depth": min,
    "stated_efficiency": min,
    "screen_top": max,
    "screen_bottom": min,
    "outlet_elevation": max,
    "radius": min,
    "screen_diameter": min,
}
_SAME_PLACE = 5.0  # feet


def layout_of(table: Table, project: Project, saved: bool) -> GivenLayout:
    """A ``saved`` layout is one of the project's files, so it cannot overrule the others to its own gain."""
    given, on_record = wells_of(table, project), {well.name: well for well in project.existing_wells}
    named = saved or any(well.name for well in given)
    fresh = fresh_names([*on_record, *(well.name for well in given)], "RW" if named else "EX")
    wells, unstated, differing, namesakes = [], [], [], []
    for well in given:
        record = on_record.get(well.name) or _standing_at(project, well)
        # A saved efficiency goes out of date, so a tested well keeps its record's.
        if record and any(test.well == record.name for test in project.evidence.tests):
            well = replace(well, stated_efficiency=record.stated_efficiency)
        if record and record.existing and well.state == NEW and _apart(project, well, record):
            namesakes.append(well.name)
        elif record and record.existing:
            differing += [f"{record.name} ({what})" for what in _differences(project, well, record)]
            well = _with_record(well, record, saved)
        name = well.name or next(fresh)
        unstated += [] if well.state else [name]
        wells.append(replace(well, name=name, state=well.state or NEW))
    existing = project.require_wells().existing
    if differing:
        table.findings.caution(
            f"{table.source} and {existing} disagree on {listed(differing, 12)}. "
            + (
                "The place is the layout's, and each figure the poorer of the two."
                if saved
                else f"{table.source} is used."
            )
        )
    if namesakes:
        table.findings.caution(
            f"{table.source}: {listed(namesakes)} is a new well here, and another one elsewhere in "
            f"{existing}, which is given no credit. Rename one."
        )
    names = {well.name for well in wells}
    if missing := listed(name for name, well in on_record.items() if name not in names and well.efficiency):
        table.findings.caution(f"{missing} of {existing}: not in {table.source}, so given no credit.")
    warn_of_defaults(table, wells, project)
    return GivenLayout(table.source, sorted(wells, key=lambda well: well.measure), unstated)


def _apart(project: Project, one: Well, other: Well) -> bool:
    across = abs(one.offset) - abs(other.offset)
    away = math.hypot(one.measure - other.measure, 0 if math.isnan(across) else across)
    return away > project.units.feet(_SAME_PLACE)


def _standing_at(project: Project, well: Well) -> Well | None:
    """The existing well that a row means, where it gives that well's place under another name or none."""
    near = (other for other in project.existing_wells if not _apart(project, well, other))
    return None if well.state == NEW else next(near, None)


def _differences(project: Project, well: Well, record: Well) -> Iterator[str]:
    if _apart(project, well, record):
        yield "place"
    if well.state and well.state != record.state:
        yield "state"
    for name in _POORER:
        if abs(getattr(well, name) - getattr(record, name)) > 1e-3:
            yield name.removeprefix("stated_")


def _with_record(well: Well, record: Well, poorer: bool) -> Well:
    """What the row leaves blank is the record's."""
    figures = {}
    for name, worse in _POORER.items():
        own, recorded = getattr(well, name), getattr(record, name)
        both = poorer and not math.isnan(own + recorded)
        figures[name] = worse(own, recorded) if both else recorded if math.isnan(own) else own
    if figures["screen_bottom"] > figures["depth"]:
        figures["screen_bottom"] = math.nan
    return replace(
        well,
        name=well.name or record.name,
        offset=record.offset if math.isnan(well.offset) else well.offset,
        state=ABANDONED if poorer and record.state == ABANDONED else well.state or record.state,
        reason=well.reason or record.reason,
        **figures,  # type: ignore[arg-type]
    )

"""Tables about wells: those that exist, and what new ones cost."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from geolevee.arrays import Bools, Floats, Texts, first_given
from geolevee.conditions.fields import Field
from geolevee.errors import InputError, listed, quoted
from geolevee.inputs.reader import Reader
from geolevee.inputs.tables.headers import bare, words_of
from geolevee.inputs.tables.positions import POSITION, positions, require_position
from geolevee.inputs.tables.table import Table
from geolevee.project.model import COST_PARTS, Project, Well

_COSTS = (
    Field("depth", "length", least=0, above_least=True, required=True, aliases=("well_depth",)),
    *(
        Field(part, "money", least=0, required=part == "installation", aliases=(f"{part}_cost",))
        for part in COST_PARTS
    ),
)
_STATE = Field(
    "state",
    "choice",
    choices=("new", "existing", "abandoned"),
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
_WELLS = (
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
)
# What a schedule says of its wells, and is worked out afresh when it is read back.
_RESULTS = (
    "spacing", "flow", "plan view flow", "cost", "reason", "run", "pervious screen length",
    "entrance velocity", "entrance status", "existing", "measure", "layout",
)  # fmt: skip
_GIVEN_UP = re.compile("abandon|plugged|destroyed|decommission", re.IGNORECASE)
_WIDEST_SCREEN = 3.0  # feet


def read_costs(reader: Reader, name: str) -> pd.DataFrame:
    table = reader.table(name, _COSTS)
    table.require(*(part for part in COST_PARTS if part in table))
    if not len(table):
        raise InputError(f"{table.source} has no rows. Give the costs at one depth or more.")
    costs = pd.DataFrame({field.name: table.numbers(field.name) for field in _COSTS})
    for index in np.flatnonzero(costs["depth"].duplicated() & ~costs.duplicated()):
        table.fault(index, "depth", "this depth already has other costs. Remove one row.")
    return costs.drop_duplicates().fillna(0.0).sort_values("depth", ignore_index=True)


def read_wells(reader: Reader, project: Project, name: str) -> list[Well]:
    settings = project.require_wells()
    table = reader.table(name, _WELLS, reader.renames(settings.columns, _WELLS, "[wells]"), settings.ignore)
    require_position(table)
    if not len(table):
        reader.findings.warn(f"{table.source} has no wells.")
    faults = len(reader.findings.errors)
    where = positions(table, project)
    if len(reader.findings.errors) == faults:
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
    names = np.array(
        [label or f"EX-{number}" for number, label in enumerate(table.texts("well"), 1)], dtype=object
    )
    toe = project.conditions.at(project.design_cases[0].name, where.measures)["ground_elevation"]
    ground = first_given(table.numbers("ground_elevation"), toe)
    depths = _depths(table, ground)
    tops, bottoms = _screen_depths(table, ground, depths)
    columns = {
        "measure": where.measures,
        "offset": where.offsets,
        "depth": depths,
        "efficiency": np.where(_in_service(table, names), table.numbers("efficiency"), 0.0),
        "screen_top": tops,
        "screen_bottom": bottoms,
        "outlet_elevation": table.numbers("outlet_elevation"),
        "radius": _unless_zero(table.numbers("radius")),
        "screen_diameter": _unless_zero(_diameters(table)),
    }
    _warn_of_defaults(table, names, columns, settings.efficiency)
    for other in table.others:
        words = " ".join(words_of(bare(other)))
        if words in _RESULTS or (words == "screen length" and not np.isnan(bottoms).any()):
            table.excused[other] = "a result, which is worked out afresh"
    return [
        replace(
            Well(0.0, name=name, existing=True, reason="existing well"),
            **{key: column[k].item() for key, column in columns.items()},
        )
        for k, name in enumerate(names)
    ]


def _in_service(table: Table, names: Texts) -> Bools:
    """A state that is not understood earns no credit."""
    states = np.array(table.parsed("state", str.lower, blank=None))
    if "state" in table.absent:
        states[~np.isnan(table.absent["state"])] = "not known"
    remarks = [names, *(table.columns[other] for other in table.others)]
    given_up = np.array(
        [any(_GIVEN_UP.search(str(column[k])) for column in remarks) for k in range(len(names))], dtype=bool
    )
    if (given_up := given_up & pd.isna(states)).any():
        table.findings.caution(
            f"{table.source}: {listed(names[given_up])} may be abandoned, but is credited with flow. Give "
            "it a `state`."
        )
    meant = np.array([_STATE.synonyms.get(state, state) for state in states], dtype=object)
    working = np.isin(meant, ["new", "existing"]) | pd.isna(states)
    if not working.all():
        idle = (f"{name} ({state})" for name, state in zip(names[~working], states[~working], strict=True))
        table.findings.caution(
            f"{table.source}: no flow is credited to {listed(idle)}. A working well's state is `existing` "
            "or `new`."
        )
    return np.asarray(working)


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


def _warn_of_defaults(table: Table, names: Texts, columns: dict[str, Floats], efficiency: float) -> None:
    """The verdict has its own cautions for these."""
    working = columns["efficiency"] != 0
    for name, absent in table.absent.items():
        if name != "state" and (unknown := working & ~np.isnan(absent)).any():
            table.findings.caution(
                f"{table.source}: {name} is not known for {listed(names[unknown])}, so the default is used."
            )
    if (unknown := working & np.isnan(columns["depth"]) & np.isnan(columns["screen_bottom"])).any():
        table.findings.warn(
            f"{table.source}: with no depth, these wells are taken to penetrate fully: "
            f"{listed(names[unknown])}."
        )
    if efficiency == 1 and (unknown := np.isnan(columns["efficiency"])).any():
        table.findings.warn(
            f"{table.source}: with no efficiency, these wells are taken to be clean: "
            f"{listed(names[unknown])}."
        )
    if (wide := columns["radius"] > table.units.feet(_WIDEST_SCREEN)).any():
        table.findings.caution(
            f"{table.source}: the radius of {listed(names[wide])} is not that of a well. Check its unit."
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
    return first_given(tops, top), first_given(bottoms, np.where(bottom > depths, np.nan, bottom))

"""Tables about wells: those that exist, and what new ones cost."""

from dataclasses import replace

import numpy as np
import pandas as pd

from geolevee.arrays import Floats, first_given
from geolevee.conditions.fields import Field
from geolevee.errors import InputError
from geolevee.inputs.reader import Reader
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
_WELLS = (
    *POSITION,
    Field("well", "text", aliases=("name", "well_id", "well_no", "id")),
    Field("depth", "length", least=0, above_least=True, aliases=("well_depth",)),
    Field("screen_top_depth", "length", least=0),
    Field("screen_bottom_depth", "length", least=0, above_least=True),
    *(Field(f"{level}_elevation", "length") for level in ("screen_top", "screen_bottom", "ground")),
    Field("efficiency", "number", least=0, most=1),
)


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
    table = reader.table(name, _WELLS)
    require_position(table)
    faults = len(reader.findings.errors)
    where = positions(table, project)
    if len(reader.findings.errors) == faults:
        for index in np.flatnonzero(np.isnan(where.measures)).tolist():
            table.fault(
                index, None, "the well has no station, or lies beyond an end of the line. Mend or remove it."
            )
    columns = (where.measures, where.offsets, table.numbers("depth"), table.numbers("efficiency"))
    tops, bottoms = _screen_depths(project, table, where.measures, columns[2])
    wells = []
    for index, label in enumerate(table.texts("well")):
        measure, offset, depth, efficiency = (float(column[index]) for column in columns)
        if project.landward(offset) <= 0:
            table.fault(
                index,
                "offset",
                f"{offset:g} is not on the landside, which is the {project.landside}. Offsets are positive "
                "to the right; or write LS.",
            )
        well = Well(measure, offset, depth, efficiency, label or f"EX-{index + 1}", True, "existing well")
        wells.append(replace(well, screen_top=float(tops[index]), screen_bottom=float(bottoms[index])))
    return wells


def _screen_depths(project: Project, table: Table, measures: Floats, depths: Floats) -> tuple[Floats, Floats]:
    """As depths, or as the schedule's own elevations."""
    tops, bottoms = table.numbers("screen_top_depth"), table.numbers("screen_bottom_depth")
    for index in np.flatnonzero((tops >= np.fmin(bottoms, depths)) | (bottoms > depths)).tolist():
        table.fault(index, None, "the screen must run down from its top, and end within the well's depth.")
    toe = project.conditions.at(project.design_cases[0].name, measures)["ground_elevation"]
    ground = first_given(table.numbers("ground_elevation"), toe)
    top, bottom = (ground - table.numbers(f"screen_{end}_elevation") for end in ("top", "bottom"))
    if len(stale := np.flatnonzero(np.isnan(bottoms) & (bottom > depths))):
        table.findings.warn(
            f"{table.place(stale[0])}: {len(stale)} screen(s) end below their well's depth, and are cut "
            "short."
        )
    return first_given(tops, top), first_given(bottoms, np.where(bottom > depths, np.nan, bottom))

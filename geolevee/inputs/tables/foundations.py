"""Tables for the companion checks: SPT readings, footings and piles."""

from collections.abc import Sequence

import pandas as pd

from geolevee.conditions.fields import Field
from geolevee.conditions.registry import CONDITIONS
from geolevee.errors import InputError
from geolevee.inputs.logs.borings import BORING
from geolevee.inputs.reader import Reader
from geolevee.inputs.tables.conditions import RANGE, ranges_of
from geolevee.inputs.tables.positions import POSITION, positions
from geolevee.inputs.tables.table import Table
from geolevee.project.model import Project
from geolevee.project.settings import SptSettings

SOILS = ("embankment", "fill", "blanket", "aquifer")
_WIDTH = Field("width", "length", least=0, above_least=True, required=True, aliases=("b", "diameter", "size"))
_READINGS = (
    BORING,
    *POSITION,
    Field("depth", "length", least=0, required=True, aliases=("sample_depth",)),
    Field(
        "blows", "number", least=0, most=1000, required=True, aliases=("n_value", "spt_n", "blow_count", "n")
    ),
    Field("water_depth", "length", least=0, required=True, aliases=("groundwater_depth", "depth_to_water")),
    Field("material", "text", aliases=("description", "uscs")),
    Field("behaviour", "choice", choices=("sand", "clay", "fill"), aliases=("behavior",)),
)
FOOTINGS = (
    _WIDTH,
    Field("depth", "length", least=0, required=True, aliases=("df", "embedment")),
    Field("pressure", "stress", least=0, above_least=True),
    Field("soil", "choice", choices=SOILS),
    CONDITIONS["note"],
)
PILES = (
    _WIDTH,
    Field("length", "length", least=0, above_least=True, required=True),
    Field("shape", "choice", choices=("square", "round")),
    Field("head_depth", "length"),
    Field("load", "number", least=0, above_least=True),
    Field("tension_load", "number", least=0, above_least=True),
    CONDITIONS["note"],
)


def _frame(table: Table, fields: Sequence[Field]) -> pd.DataFrame:
    if not len(table):
        raise InputError(f"{table.source} has headers but no rows. Fill it in, or remove its section.")
    columns = {
        field.name: table.texts(field.name) if field.kind == "text" else table.numbers(field.name)
        for field in fields
    }
    for field in (field for field in fields if field.choices):
        columns[field.name] = (
            pd.Series(columns[field.name]).map(dict(enumerate(field.choices))).astype(object)
        )
    return pd.DataFrame(columns)


def read_spt(reader: Reader, project: Project, settings: SptSettings, name: str) -> pd.DataFrame:
    table = reader.table(
        name,
        _READINGS,
        reader.renames(settings.columns, _READINGS, reader.at("spt")),
        settings.ignore,
    )
    where = positions(table, project)
    return _frame(table, [field for field in _READINGS if field not in POSITION]).assign(
        measure=where.measures, offset=where.offsets
    )


def read_by_range(reader: Reader, project: Project, name: str, fields: Sequence[Field]) -> pd.DataFrame:
    table = reader.table(name, (*RANGE, *fields))
    if (ranges := ranges_of(table, project.stationing)) is None:
        raise InputError(f"{table.source} needs ranges. Add columns `from_station` and `to_station`.")
    return _frame(table, fields).assign(from_measure=ranges[0], to_measure=ranges[1])

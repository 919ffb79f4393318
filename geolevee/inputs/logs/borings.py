"""[borings] and [materials]: locations and logs, from tables, point layers or AGS4."""

import fnmatch
import io
import math
from collections import defaultdict
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from geolevee.conditions.fields import Field
from geolevee.errors import InputError, listed, located, quoted, suggest
from geolevee.inputs import files
from geolevee.inputs.reader import Reader
from geolevee.inputs.tables.headers import Schema
from geolevee.inputs.tables.positions import POSITION, positions
from geolevee.inputs.tables.table import Cells, Table
from geolevee.project.model import Boring, Layer, Project
from geolevee.project.settings import BoringSettings, Material

BORING = Field(
    "boring",
    "text",
    required=True,
    aliases=(
        "boring_id",
        "boring_no",
        "borehole",
        "borehole_id",
        "hole_id",
        "location_id",
        "loca_id",
        "point_id",
    ),
)
_LOCATIONS = (
    BORING,
    *POSITION,
    Field(
        "ground_elevation",
        "length",
        aliases=("elevation", "collar_elevation", "surface_elevation", "ground_surface_elevation"),
    ),
    Field("excavation_elevation", "length", aliases=("invert_elevation", "channel_bottom_elevation")),
    Field("tailwater_elevation", "length"),
)
_LAYERS = (
    BORING,
    Field("top_depth", "length", least=0, required=True, aliases=("from", "from_depth", "top")),
    Field("bottom_depth", "length", least=0, aliases=("to", "to_depth", "bottom", "base", "base_depth")),
    Field("material", "text", aliases=("lithology", "uscs", "soil")),
)
_AGS_LOCATIONS = {"boring": "LOCA_ID", "x": "LOCA_NATE", "y": "LOCA_NATN", "ground_elevation": "LOCA_GL"}
_AGS_LAYERS = {"boring": "LOCA_ID", "top_depth": "GEOL_TOP", "bottom_depth": "GEOL_BASE"}
_AGS_MATERIALS = ("GEOL_GEOL", "GEOL_LEG", "GEOL_DESC")


def read_borings(
    reader: Reader, project: Project, settings: BoringSettings, materials: dict[str, Material]
) -> list[Boring]:
    renames = reader.renames(settings.columns, (*_LOCATIONS, *_LAYERS), reader.at("borings"))
    table = _table(reader, settings.locations, "LOCA", renames)
    unit = settings.units or ""
    names, where = table.texts("boring"), positions(table, project, settings.crs)
    elevations = [
        table.numbers(f"{level}_elevation", unit) for level in ("ground", "excavation", "tailwater")
    ]
    borings: dict[str, Boring] = {}
    for index, name in enumerate(names):
        if name in borings:
            table.fault(index, "boring", f"{quoted(name)} is listed twice. Rename or remove one.")
        if elevations[1][index] > elevations[0][index]:
            table.fault(index, "excavation_elevation", "it is above the ground. Mend it, or leave it blank.")
        borings[name] = Boring(name, *(column[index].item() for column in (*where, *elevations)))
    if project.alignment and (
        beyond := [str(name) for name, boring in borings.items() if math.isnan(boring.measure)]
    ):
        reader.findings.warn(
            f"{table.source}: no station for {listed(beyond)}: not located, or beyond an end of the line."
        )
    logs = settings.layers or (
        settings.locations if settings.locations.lower().endswith((".ags", ".xlsx")) else None
    )
    layers = _logs(_table(reader, logs, "GEOL", renames), unit, borings, materials) if logs else {}
    return [replace(boring, layers=tuple(layers.get(name, ()))) for name, boring in borings.items()]


def _table(reader: Reader, name: str, group: str, renames: dict[str, str]) -> Table:
    fields: tuple[Field, ...] = _LOCATIONS if group == "LOCA" else _LAYERS
    if name.lower().endswith(".ags"):
        return _ags_group(reader, name, group, renames)
    if group == "LOCA":
        fields = (replace(BORING, aliases=(*BORING.aliases, "name")), *fields[1:])
    return reader.table(name, fields, renames)


def _ags_group(reader: Reader, name: str, group: str, renames: dict[str, str]) -> Table:
    from python_ags4 import AGS4

    path = reader.file(name)
    with located(path.name):
        text = files.decode(files.read_bytes(path), path.name, reader.findings)
        files.refuse_over(text.count("\n"), files.MOST_ROWS, "rows")
        if text.lstrip().startswith('"**'):
            raise InputError("it is AGS3. Convert it to AGS4.")
        with files.unreadable_as("AGS4"):
            groups = AGS4.AGS4_to_dict(io.StringIO(text), get_line_numbers=True)[0]
        if not groups.get(group):
            raise InputError(f"it has no {group} group. Export the locations and the strata.")
    columns: dict[str, Any] = {
        heading: np.array(cells, dtype=object) for heading, cells in groups[group].items()
    }
    data, units = columns["HEADING"] == "DATA", columns["HEADING"] == "UNIT"
    chosen = dict(_AGS_LOCATIONS if group == "LOCA" else _AGS_LAYERS)
    if group == "GEOL":
        filled = {
            heading: np.count_nonzero(columns[heading][data])
            for heading in _AGS_MATERIALS
            if heading in columns
        }
        chosen["material"] = max(filled, key=filled.__getitem__, default=_AGS_MATERIALS[0])
    chosen |= {ours: heading for ours, heading in renames.items() if heading in columns}
    chosen = {ours: heading for ours, heading in chosen.items() if heading in columns}
    cells = [
        np.array([cell.strip() or np.nan for cell in columns[heading][data]], dtype=object)
        for heading in chosen.values()
    ]
    fields = _LOCATIONS if group == "LOCA" else _LAYERS
    source = Cells(path.name, list(chosen.values()), cells, columns["line_number"][data].astype(int))
    table = Table(source, Schema(fields, chosen), reader.units, reader.findings)
    table.column_units |= {
        ours: columns[heading][units][0] for ours, heading in chosen.items() if units.any()
    }
    table.require(*(field.name for field in fields if field.required))
    return table


def _material_named(logged: str, materials: dict[str, Material]) -> str:
    if logged in materials:
        return logged
    named = [name for name in materials if name.lower() == logged.lower()]
    named = named or [
        name
        for name, material in materials.items()
        if any(fnmatch.fnmatchcase(logged, p) for p in material.matches or ())
    ]
    if len(named) > 1:
        raise InputError(
            f"{quoted(logged)} matches both {named[0]} and {named[1]}. Narrow `matches` in [materials]."
        )
    if not named:
        raise InputError(
            f"{quoted(logged)} is not in [materials]. {suggest(logged, materials)} Or add it, with its role."
        )
    return named[0]


def _logs(
    table: Table, unit: str, borings: dict[str, Boring], materials: dict[str, Material]
) -> dict[str, list[Layer]]:
    table.require(*(name for name in ("bottom_depth", "material") if name not in table))
    if len(blank := np.flatnonzero(pd.isna(table.columns["material"]))):
        table.findings.warn(
            f"{table.place(blank[0], 'material')}: {len(blank)} layer(s) have no material, and are gaps in "
            "their logs."
        )
    names, tops = table.texts("boring"), table.numbers("top_depth", unit)
    bottoms = np.nan_to_num(table.numbers("bottom_depth", unit), nan=np.inf)
    kinds = table.parsed("material", lambda logged: _material_named(logged, materials), blank=None)
    logs: dict[str, list[Layer]] = defaultdict(list)
    row_above: dict[str, int] = {}
    for index in tops.argsort(kind="stable"):
        name, top, bottom = names[index], float(tops[index]), float(bottoms[index])
        if name is None or math.isnan(top):
            continue
        if name not in borings:
            table.fault(
                index, "boring", f"{quoted(name)} has no location. {suggest(name, map(str, borings))}"
            )
        elif bottom < top:
            table.fault(
                index,
                "bottom_depth",
                f"the layer of {name} is inverted: its bottom, {bottom:g}, is above its top, {top:g}. Give "
                "depths, not elevations.",
            )
        elif logs[name] and top < logs[name][-1].bottom - 1e-6:
            table.fault(
                index,
                "top_depth",
                f"the layer of {name} from {top:g} overlaps the one in row {row_above[name]}. Mend the "
                "depths; only the last bottom may be blank.",
            )
        elif kinds[index] is not None and bottom > top:
            logs[name].append(Layer(top, bottom, kinds[index], materials[kinds[index]]))
            row_above[name] = table.rows[index]
    return logs

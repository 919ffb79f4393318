"""[borings] and [materials]: locations and logs, from tables, point layers or AGS4."""

import fnmatch
import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from geolevee.conditions.fields import Field
from geolevee.errors import InputError, listed, quoted, suggest
from geolevee.inputs.logs.ags import AgsFile, Group
from geolevee.inputs.reader import Reader
from geolevee.inputs.tables.positions import POSITION, positions
from geolevee.inputs.tables.table import Table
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
_INCLINATION = Field("inclination", "angle", least=-90, most=90)  # from the horizontal; 0 stands for upright
_LOCATIONS = (
    BORING,
    *POSITION,
    Field(
        "ground_elevation",
        "length",
        aliases=("elevation", "collar_elevation", "surface_elevation", "ground_surface_elevation"),
        typed=("gse", "top of hole elevation"),
    ),
    Field("excavation_elevation", "length", aliases=("invert_elevation", "channel_bottom_elevation")),
    Field("tailwater_elevation", "length"),
    _INCLINATION,
)
_LAYERS = (
    BORING,
    Field("top_depth", "length", least=0, required=True, aliases=("from", "from_depth", "top")),
    Field("bottom_depth", "length", least=0, aliases=("to", "to_depth", "bottom", "base", "base_depth")),
    Field("material", "text", aliases=("lithology", "uscs", "soil")),
)
_AGS_LOCATIONS = {
    "boring": "LOCA_ID",
    "x": "LOCA_NATE",
    "y": "LOCA_NATN",
    "lon": "LOCA_LON",
    "lat": "LOCA_LAT",
    "ground_elevation": "LOCA_GL",
}
_COURSE = (*_LAYERS[:3], _INCLINATION)
_AGS_COURSE = {
    "boring": "LOCA_ID",
    "top_depth": "HORN_TOP",
    "bottom_depth": "HORN_BASE",
    "inclination": "HORN_INCL",
}
_AGS_LAYERS = {"boring": "LOCA_ID", "top_depth": "GEOL_TOP", "bottom_depth": "GEOL_BASE"}
_AGS_MATERIALS = ("GEOL_GEOL", "GEOL_LEG", "GEOL_DESC")


class Stretch(NamedTuple):
    top: float  # along the hole
    bottom: float
    inclination: float


def read_borings(
    reader: Reader, project: Project, settings: BoringSettings, materials: dict[str, Material]
) -> list[Boring]:
    renames = reader.renames(settings.columns, (*_LOCATIONS, *_LAYERS), reader.at("borings"))
    open_ags = cache(partial(AgsFile, reader))  # one file gives up to three groups
    table = _table(reader, open_ags, settings.locations, "LOCA", renames, settings.ignore)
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
    layers = (
        _logs(_table(reader, open_ags, logs, "GEOL", renames, settings.ignore), unit, borings, materials)
        if logs
        else {}
    )
    courses = _courses(reader, open_ags, settings, table)
    return [
        replace(boring, layers=tuple(_upright(layer, courses[name]) for layer in layers.get(name, ())))
        for name, boring in borings.items()
    ]


def _table(
    reader: Reader,
    open_ags: Callable[[str], AgsFile],
    name: str,
    group: str,
    renames: dict[str, str],
    ignore: list[str] | None,
) -> Table:
    fields: tuple[Field, ...] = _LOCATIONS if group == "LOCA" else _LAYERS
    if not name.lower().endswith(".ags"):
        if group == "LOCA":
            fields = (replace(BORING, aliases=(*BORING.aliases, "name")), *fields[1:])
        return reader.table(name, fields, renames, ignore)
    file = open_ags(name)
    found, chosen = file.groups.get(group, Group()), dict(_AGS_LOCATIONS if group == "LOCA" else _AGS_LAYERS)
    if group == "GEOL":
        chosen["material"] = max(_AGS_MATERIALS, key=found.filled)
    chosen |= {ours: heading for ours, heading in renames.items() if heading in found.headings}
    return file.table(group, fields, chosen, ignore)


def _courses(
    reader: Reader, open_ags: Callable[[str], AgsFile], settings: BoringSettings, locations: Table
) -> dict[str, list[Stretch]]:
    """Each hole that is not upright, from its `inclination` or from the AGS4 group HORN."""
    courses: dict[str, list[Stretch]] = defaultdict(list)
    for name, angle in zip(locations.texts("boring"), locations.numbers("inclination"), strict=True):
        courses[name].append(Stretch(0.0, math.inf, angle))
    if (
        settings.locations.lower().endswith(".ags")
        and "HORN" in (file := open_ags(settings.locations)).groups
    ):
        table = file.table("HORN", _COURSE, _AGS_COURSE, settings.ignore)
        depths = (table.numbers(f"{end}_depth", settings.units or "") for end in ("top", "bottom"))
        for name, top, bottom, angle in zip(
            table.texts("boring"), *depths, table.numbers("inclination"), strict=True
        ):
            courses[name].append(Stretch(top, np.nan_to_num(bottom, nan=np.inf), angle))
    courses = {
        name: [one for one in course if 0 < abs(one.inclination) < 90] for name, course in courses.items()
    }
    if inclined := [name for name, course in courses.items() if course]:
        reader.findings.caution(
            f"{locations.source}: the depths of these inclined holes are made vertical, and their logs are "
            f"placed at their collars: {listed(inclined)}."
        )
    return courses


def _upright(layer: Layer, course: list[Stretch]) -> Layer:
    def vertical(depth: float) -> float:
        lost, reached = 0.0, 0.0
        for top, bottom, angle in sorted(course):
            top, reached = max(top, reached), max(bottom, reached)
            lost += max(min(depth, bottom) - top, 0) * (1 - math.sin(math.radians(abs(angle))))
        return depth - lost if math.isfinite(depth) else depth

    return replace(layer, top=vertical(layer.top), bottom=vertical(layer.bottom))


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

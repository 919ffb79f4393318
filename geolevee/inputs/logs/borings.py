"""[borings]: locations and logs, from tables, point layers, AGS4 or DIGGS."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import count

import numpy as np
import pandas as pd

from geolevee.conditions.fields import Field
from geolevee.errors import InputError, listed, quoted, suggest
from geolevee.inputs.logs.diggs import DiggsFile
from geolevee.inputs.logs.log_file import COURSE, LAYERS, LOCATIONS, Sounding
from geolevee.inputs.logs.materials import Materials
from geolevee.inputs.logs.opening import files_of_borings, log_file
from geolevee.inputs.logs.soundings import READINGS, pushes_of, sounded, soundings_in
from geolevee.inputs.reader import Reader
from geolevee.inputs.tables.headers import Schema
from geolevee.inputs.tables.positions import POSITION, positions
from geolevee.inputs.tables.table import Table
from geolevee.project.model import Boring, Gap, Layer, Project, Stretch
from geolevee.project.settings import BoringSettings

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
        "sounding",
        "cpt",
        "cpt_id",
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
    Field("description", "text"),
)
_CONE = (replace(BORING, required=False), *READINGS)
_LOWEST_GROUND = -150.0  # metres: under this is a null, such as -9999
_COURSE = (*_LAYERS[:3], _INCLINATION)


class _Logs:
    """The borings of [borings], gathered file by file."""

    def __init__(
        self, reader: Reader, project: Project, settings: BoringSettings, materials: Materials
    ) -> None:
        self.reader, self.project, self.settings, self.materials = reader, project, settings, materials
        self.renames = reader.renames(
            settings.columns, (*_LOCATIONS, *_LAYERS, *READINGS), reader.at("borings")
        )
        self.borings: dict[str, Boring] = {}
        self.courses: dict[str, list[Stretch]] = defaultdict(list)  # by `inclination`, or AGS4's HORN

    def _renames(self, fields: tuple[Field, ...]) -> Mapping[str, str]:
        return {field.name: self.renames[field.name] for field in fields if field.name in self.renames}

    def add_locations(self, name: str) -> None:
        reader, settings, unit = self.reader, self.settings, self.settings.units or ""
        if file := log_file(reader, self.project, name):
            table = file.table(LOCATIONS, _LOCATIONS, self.renames, settings.ignore)
            if table is None:
                raise InputError(f"{file.name}: it has no LOCA group. Export the locations and the strata.")
        else:
            fields = (replace(BORING, aliases=(*BORING.aliases, "name")), *_LOCATIONS[1:])
            table = reader.table(name, fields, self.renames, settings.ignore)
        where = positions(table, self.project, None if isinstance(file, DiggsFile) else settings.crs)
        levels = [
            table.numbers(f"{level}_elevation", unit) for level in ("ground", "excavation", "tailwater")
        ]
        names = table.texts("boring")
        if (null := levels[0] < _LOWEST_GROUND / reader.units.metres).any():
            levels[0] = np.where(null, np.nan, levels[0])
            reader.findings.warn(
                f"{table.source}: the ground elevation of {listed(names[null])} is lower than any land, and "
                "is read as not given."
            )
        for index, (one, angle) in enumerate(zip(names, table.numbers("inclination"), strict=True)):
            if one in self.borings:
                table.fault(index, "boring", f"{quoted(one)} is listed twice. Rename or remove one.")
            if levels[1][index] > levels[0][index]:
                table.fault(
                    index, "excavation_elevation", "it is above the ground. Mend it, or leave it blank."
                )
            self.borings[one] = Boring(one, *(column[index].item() for column in (*where, *levels)))
            self.courses[one].append(Stretch(0.0, math.inf, angle))
        if self.project.alignment and len(beyond := names[np.isnan(where.measures)]):
            reader.findings.warn(
                f"{table.source}: no station for {listed(beyond)}: not located, or beyond an end of the line."
            )
        if file and (course := file.table(COURSE, _COURSE, {}, settings.ignore)):
            tops, bottoms = (course.numbers(f"{end}_depth", unit) for end in ("top", "bottom"))
            bottoms = np.nan_to_num(bottoms, nan=np.inf)
            for one, *stretch in zip(
                course.texts("boring"), tops, bottoms, course.numbers("inclination"), strict=True
            ):
                self.courses[one].append(Stretch(*stretch))
        if inclined := [
            one for one in names if any(0 < abs(part.inclination) < 90 for part in self.courses[one])
        ]:
            reader.findings.caution(
                f"{table.source}: the depths of these inclined holes are made vertical, and their logs are "
                f"placed at their collars: {listed(inclined)}."
            )

    def layer_tables(self) -> Iterator[Table]:
        """`layers` replaces those in the files of locations."""
        reader, settings = self.reader, self.settings
        for name in [settings.layers] if settings.layers else settings.locations:
            if file := log_file(reader, self.project, name):
                if table := file.table(LAYERS, _LAYERS, self.renames, settings.ignore):
                    yield table
                elif not file.soundings():
                    reader.findings.caution(
                        f"{file.name} has no strata and no soundings, so its holes have no logs."
                    )
            elif settings.layers and self._holds_readings(name):
                self.settings = replace(settings, soundings=[name, *(settings.soundings or ())])
            elif settings.layers or (name.lower().endswith(".xlsx") and not settings.soundings):
                yield reader.table(name, _LAYERS, self.renames, settings.ignore)

    def _holds_readings(self, name: str) -> bool:
        if not name.lower().endswith((".csv", ".tsv", ".txt")):
            return False
        [table] = self.reader.tables(name, Schema((*_LAYERS, *READINGS), self.renames))
        self.reader.ledger.tables.remove(table)
        return "fs" in table and "material" not in table

    def add_layers(self, table: Table) -> None:
        unit = self.settings.units or ""
        table.require(*(name for name in ("bottom_depth", "material") if name not in table))
        if len(blank := np.flatnonzero(pd.isna(table.columns["material"]))):
            table.findings.warn(
                f"{table.place(blank[0], 'material')}: {len(blank)} layer(s) have no material, and are gaps "
                "in their logs."
            )
        names, tops = table.texts("boring"), table.numbers("top_depth", unit)
        bottoms = np.nan_to_num(table.numbers("bottom_depth", unit), nan=np.inf)
        words, descriptions = table.texts("material"), table.texts("description")
        logs: dict[str, list[Layer | Gap]] = defaultdict(list)
        above: dict[str, tuple[float, int]] = {}  # the bottom and the row of each boring's last layer
        for index in tops.argsort(kind="stable"):
            name, top, bottom = names[index], float(tops[index]), float(bottoms[index])
            if name is None or math.isnan(top):
                continue
            if name not in self.borings:
                table.fault(
                    index,
                    "boring",
                    f"{quoted(name)} has no location. {suggest(name, map(str, self.borings))}",
                )
            elif bottom < top:
                table.fault(
                    index,
                    "bottom_depth",
                    f"the layer of {name} is inverted: its bottom, {bottom:g}, is above its top, {top:g}. "
                    "Give depths, not elevations.",
                )
            elif name in above and top < above[name][0] - 1e-6:
                table.fault(
                    index,
                    "top_depth",
                    f"the layer of {name} from {top:g} overlaps the one in row {above[name][1]}. Mend the "
                    "depths; only the last bottom may be blank.",
                )
            elif bottom > top:
                word, description, found = words[index] or "", descriptions[index] or "", None
                with table.findings.collect(place := table.place(index, "material")):
                    found = self.materials.find(word, description, place) if word else None
                logs[name].append(
                    Layer(top, bottom, *found, word, description)
                    if found
                    else Gap(top, bottom, word, description)
                )
                above |= {name: (bottom, table.rows[index])} if found else {}
        for name, log in logs.items():
            layers = tuple(one for one in log if isinstance(one, Layer))
            gaps = tuple(one for one in log if isinstance(one, Gap))
            self.borings[name] = replace(self.borings[name], layers=layers, gaps=gaps)

    def soundings(self) -> Iterator[Sounding]:
        reader, settings = self.reader, self.settings
        files = files_of_borings(reader, self.project)
        for name in settings.soundings or ():
            if file := log_file(reader, self.project, name):
                files += [file] * (file not in files)
                continue
            for table in reader.tables(name, Schema(_CONE, self._renames(_CONE), settings.ignore)):
                if table.cells.sheet and "fs" not in table:
                    reader.ledger.set_aside(table, "it has no cone readings")
                else:
                    table.require("depth", *(["fs"] if "fs" not in table else []))
                    yield from soundings_in(table)
        yield from (sounding for file in files for sounding in file.soundings())

    def add_sounding(self, sounding: Sounding) -> None:
        if (boring := self.borings.get(sounding.boring)) is None:
            remedy = suggest(sounding.boring, map(str, self.borings))
            raise InputError(
                f"{sounding.source}: the sounding {quoted(sounding.boring)} has no location. {remedy}"
            )
        for push in pushes_of(sounding):
            found = sounded(self.project, boring, push, self.materials)
            if self.borings[boring.name].sounded:
                self._add_push(found, sounding.source)
            else:
                self.borings[boring.name] = _under_log(boring, found)

    def _add_push(self, push: Boring, source: str) -> None:
        """As a hole of its own at the same place, so that the weakest is the one that speaks."""
        name = next(one for k in count(2) if (one := f"{push.name} push {k}") not in self.borings)
        self.borings[name], self.courses[name] = replace(push, name=name), self.courses[push.name]
        self.reader.findings.warn(f"{source}: {push.name} has another push, which is read as {quoted(name)}.")


def _under_log(logged: Boring, cone: Boring) -> Boring:
    """A hole keeps its log, and takes from its sounding what lies deeper."""
    end = max((one.bottom for one in logged.layers), default=0.0)
    layers = (replace(one, top=max(one.top, end)) for one in cone.layers if one.bottom > end)
    gaps = (one._replace(top=max(one.top, end)) for one in cone.gaps if one.bottom > end)
    above = (one for one in logged.gaps if one.top < end)
    return replace(cone, layers=(*logged.layers, *layers), gaps=(*above, *gaps))


def read_borings(
    reader: Reader, project: Project, settings: BoringSettings, materials: Materials
) -> list[Boring]:
    logs = _Logs(reader, project, settings, materials)
    for name in settings.locations:
        logs.add_locations(name)
    for table in logs.layer_tables():
        logs.add_layers(table)
    for sounding in logs.soundings():
        with reader.findings.collect():
            logs.add_sounding(sounding)
    # With typical materials, real logs are expected to hold some that have none: paving, fill, rock.
    materials.report(refuse=not (settings.materials or reader.lists_unknown))
    return [_upright(boring, logs.courses[name]) for name, boring in logs.borings.items()]


def _upright(boring: Boring, course: list[Stretch]) -> Boring:
    boring = replace(boring, course=tuple(sorted(one for one in course if 0 < abs(one.inclination) < 90)))
    vertical = boring.vertical
    return replace(
        boring,
        layers=tuple(
            replace(one, top=vertical(one.top), bottom=vertical(one.bottom)) for one in boring.layers
        ),
        gaps=tuple(one._replace(top=vertical(one.top), bottom=vertical(one.bottom)) for one in boring.gaps),
    )

"""Surveyed cross-sections as terrain. Each holds along the line, halfway to its neighbours."""

import re
from typing import Any

import numpy as np
import pandas as pd

from geolevee.arrays import Floats
from geolevee.conditions.fields import Field
from geolevee.errors import InputError, listed, located
from geolevee.inputs import files
from geolevee.inputs.coordinates import on_grid
from geolevee.inputs.reader import Reader
from geolevee.inputs.tables.positions import POSITION, coordinates, require_position
from geolevee.project.model import Project
from geolevee.project.settings import TerrainSettings
from geolevee.stationing.curves import Points

_COLUMNS = (
    *POSITION,
    Field("elevation", "length", required=True, aliases=("z", "ground_elevation", "height", "elev", "el")),
    Field("section", "text", aliases=("profile", "name", "line", "locationid", "section_id")),
)
_HOLDS_FOR = 1000.0  # feet along the line, at the most
_LEAST_POINTS = 3
Profile = tuple[float, Floats, Floats]  # a measure, rising offsets, and heights


class SurveyedTerrain:
    def __init__(self, source: str, project: Project, profiles: list[Profile]) -> None:
        self.source, self._project, self._profiles = source, project, sorted(profiles, key=lambda one: one[0])
        self.cell = project.units.feet(1)
        self.surveyed: Floats | None = np.array([measure for measure, _, _ in self._profiles])

    def heights(self, points: Points) -> Floats:
        assert self.surveyed is not None
        project, index = self._project, np.flatnonzero(np.isfinite(points))
        place, found = project.require_alignment().locate(points.ravel()[index]), np.full(points.size, np.nan)
        section, away = project.stationing.nearest(self.surveyed, place.measure)
        held = np.flatnonzero(away + place.overshoot <= project.units.feet(_HOLDS_FOR))
        for k, group in pd.Series(held).groupby(section[held]):
            _, offsets, heights = self._profiles[k]
            found[index[group]] = np.interp(place.offset[group], offsets, heights, np.nan, np.nan)
        return found.reshape(points.shape)

    def lows(self, points: Points) -> Floats:
        """A surveyor's shots are not noise."""
        return self.heights(points)

    levels = lows

    def low_spots(self, corridor: Any, line: Any) -> tuple[Points, Floats]:
        """Each dip of each section, all along the stretch that it holds for."""
        assert self.surveyed is not None
        project, alignment = self._project, self._project.require_alignment()
        measures = np.union1d(project.stationing.multiples(project.units.feet(25)), self.surveyed)
        section, away = project.stationing.nearest(self.surveyed, measures)
        points = []
        for k, (_, offsets, heights) in enumerate(self._profiles):
            dips = (np.diff(heights, prepend=np.inf) < 0) & (np.diff(heights, append=np.inf) >= 0)
            dips |= np.diff(heights, 2, prepend=heights[0], append=heights[-1]) > project.units.feet(0.5)
            inside = np.clip(offsets[dips], offsets[0] + 0.01, offsets[-1] - 0.01)
            along = measures[(section == k) & (away <= project.units.feet(_HOLDS_FOR))]
            points.append(alignment.points(along[:, None], inside[project.landward(inside) > 0]).ravel())
        found = self.heights(at := np.concatenate(points))
        return at[~np.isnan(found)], found[~np.isnan(found)]


def read_sections(reader: Reader, project: Project, settings: TerrainSettings, name: str) -> SurveyedTerrain:
    path = files.find_file(reader.path.parent, name.partition("#")[0])
    with located(path.name):
        text = (
            ""
            if path.suffix.lower() not in (".csv", ".txt")
            else files.decode(files.read_bytes(path), path.name, reader.findings)
        )
        a_row_each = re.match(r"[^\n]*\bX1\W+Y1\W+Z1\b", text, re.IGNORECASE)
        sections = _of_rows(reader, project, settings, name, text) if a_row_each else None
    profiles = _of_table(reader, project, settings, name) if sections is None else sections
    kept, lost = dict[float, Profile](), []
    for title, profile in profiles:
        if profile is None or len(profile[1]) < _LEAST_POINTS or round(profile[0], 2) in kept:
            lost.append(title)
        else:
            kept[round(profile[0], 2)] = profile
    why = "they do not reach the line, have under three points, or stand where another does"
    reader.ledger.unused(path.name, "sections", lost, why, doubtful=True)
    if not kept:
        raise InputError(
            f"{path.name}: no section can be used ({listed(lost, 3)}), as {why}. Check its system."
        )
    return SurveyedTerrain(path.name, project, list(kept.values()))


def _ordered(measure: float, offsets: Floats, heights: Floats) -> Profile:
    order = np.argsort(offsets, kind="stable")
    return measure, offsets[order], heights[order]


def _across(project: Project, points: Points, heights: Floats) -> Profile | None:
    """At the station where it crosses the centerline, with a skewed section's points set square to it."""
    line = project.require_alignment()
    place = line.locate(points)
    nearest = int(np.hypot(place.offset, place.overshoot).argmin())
    reaches = np.ptp(np.sign(place.offset)) > 0 or abs(place.offset[nearest]) < project.units.feet(30)
    if not reaches or place.overshoot[nearest] > project.units.feet(10):
        return None
    center, heading = line.frames(place.measure[nearest])
    return _ordered(float(place.measure[nearest]), -((points - center) / heading).imag / line.scale, heights)


def _of_rows(
    reader: Reader, project: Project, settings: TerrainSettings, name: str, text: str
) -> list[tuple[str, Profile | None]]:
    """A name and then x, y and z over and over, as Dutch dike programs write surface lines."""
    file, working, found = reader.file(name).name, project.require_alignment().crs, []
    header, *rows = text.splitlines()
    mark, factor = max(";,\t", key=header.count), project.units.factor(settings.units or "", "length")
    for number, row in enumerate(rows, 2):
        if row.strip(f" {mark}"):
            title, *cells = row.rstrip(f" {mark}").split(mark)
            try:
                x, y, z = np.array([cell.replace(",", ".") for cell in cells], dtype=float).reshape(-1, 3).T
            except ValueError:
                raise InputError(
                    f"row {number} is not a name and then x, y and z for each point. Mend it."
                ) from None
            points = on_grid(x + 1j * y, settings.crs, working, file, reader.findings)
            found.append((title, _across(project, points, z * factor) if len(z) else None))
    reader.ledger.used(file, "sections", [f"{len(found)} in all"])
    return found


def _of_table(
    reader: Reader, project: Project, settings: TerrainSettings, name: str
) -> list[tuple[str, Profile | None]]:
    """A row for each point: by station and offset, or by a section's name and coordinates."""
    table, line = reader.table(name, _COLUMNS), project.stationing
    require_position(table)
    heights = table.numbers("elevation", settings.units or "")
    if "station" in table and "offset" in table and table.cells.shapes is None:
        table.require("station", "offset")
        measures, offsets = table.measures("station", line), table.offsets(project.stated_landside_sign)
        table.excused |= dict.fromkeys(("x", "y", "lon", "lat", "section"), "station and offset are used")
        reader.findings.raise_errors()
        groups = pd.Series(np.arange(len(table))).groupby(measures)
        return [(line.label(at), _ordered(at, offsets[rows], heights[rows])) for at, rows in groups]
    table.require(key := "section" if "section" in table or "station" not in table else "station")
    points, titles = coordinates(table, project.require_alignment().crs, settings.crs), table.texts(key)
    table.faults(
        np.flatnonzero(~np.isfinite(points)), None, "it has no coordinates. Fill them in, or remove the row."
    )
    reader.findings.raise_errors()
    groups = pd.Series(np.arange(len(table))).groupby(titles, sort=False)
    return [(title, _across(project, points[rows], heights[rows])) for title, rows in groups]

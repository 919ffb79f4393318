"""What a project gives, as GIS layers in the working system. None of it needs an analysis."""

from functools import cached_property
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geolevee.conditions.overlay import readable
from geolevee.layout.barred import no_drill_ranges
from geolevee.outputs.gis.geometry import lines_along
from geolevee.planview.frame import Frame
from geolevee.project.model import Project
from geolevee.seepage.section import Section
from geolevee.stationing.alignment import as_xy

STATION_STEP = 100.0  # project units
_NO_DRILL_BEYOND = 60.0  # feet that a no-drill range is drawn past the well line


def as_points(project: Project, table: pd.DataFrame) -> gpd.GeoDataFrame:
    return gpd.GeoDataFrame(
        table, geometry=gpd.points_from_xy(table["x"], table["y"]), crs=project.require_alignment().crs
    )


def as_lines(project: Project, table: pd.DataFrame, offsets: Any = 0.0) -> gpd.GeoDataFrame:
    starts, ends = (table[name].to_numpy(dtype=float) for name in ("from_measure", "to_measure"))
    table = table.rename(columns={"geometry": "input_geometry"})
    return gpd.GeoDataFrame(
        table, geometry=lines_along(project, starts, ends, offsets), crs=project.require_alignment().crs
    )


def ranges(project: Project, starts: Any, ends: Any, **more: Any) -> pd.DataFrame:
    line, starts, ends = project.stationing, np.asarray(starts, dtype=float), np.asarray(ends, dtype=float)
    return pd.DataFrame(
        {
            "from_station": line.labels(starts),
            "to_station": line.labels(ends, back=True),
            **more,
            "from_measure": starts,
            "to_measure": ends,
        }
    )


def unit_ranges(project: Project) -> pd.DataFrame:
    rows = pd.DataFrame(
        project.conditions.label_rows("geomorphic_unit"), columns=["start", "end", "unit", "note"]
    ).drop_duplicates()
    return ranges(
        project,
        rows["start"],
        rows["end"],
        geomorphic_unit=rows["unit"].to_numpy(),
        note=rows["note"].to_numpy(),
    )


class Backdrop:
    def __init__(self, project: Project) -> None:
        self.project, self.line = project, project.require_alignment()

    @cached_property
    def centerline(self) -> Any:
        return lines_along(self.project, np.array([self.line.start]), np.array([self.line.end]))[0]

    @cached_property
    def stations(self) -> gpd.GeoDataFrame:
        """Full stations, both ends and the equations.

        ``azimuth`` is the line's, clockwise from grid north.
        """
        line = self.project.stationing
        measures = np.unique(
            np.concatenate([line.multiples(STATION_STEP), [line.start, line.end], line.equation_measures])
        )
        points, headings = self.line.frames(measures)
        table = {
            "station": line.labels(measures),
            "station_value": line.values(measures),
            "measure": measures,
        }
        table |= {"x": points.real, "y": points.imag, "azimuth": (90 - np.degrees(np.angle(headings))) % 360}
        return as_points(self.project, pd.DataFrame(table))

    @cached_property
    def geomorphology(self) -> gpd.GeoDataFrame:
        return as_lines(self.project, unit_ranges(self.project))

    @cached_property
    def geomorphic_polygons(self) -> gpd.GeoDataFrame:
        """Cut down to the levee's surroundings, as a geologic map may cover a county."""
        reach = self.project.units.feet(3000) * self.line.scale
        corridor = shapely.buffer(shapely.simplify(self.centerline, reach / 100), reach)
        table = pd.DataFrame(self.project.polygons, columns=["geomorphic_unit", "geometry"])
        parts, index = shapely.get_parts(
            shapely.intersection(table["geometry"].to_numpy(), corridor), return_index=True
        )
        areas = (shapely.get_type_id(parts) == shapely.GeometryType.POLYGON) & ~shapely.is_empty(parts)
        return gpd.GeoDataFrame(
            {"geomorphic_unit": table["geomorphic_unit"].to_numpy()[index[areas]]},
            geometry=parts[areas],
            crs=self.line.crs,
        )

    @cached_property
    def boring_places(self) -> gpd.GeoDataFrame:
        """Those with logs, then those known only from their SPT readings."""
        project, line = self.project, self.project.stationing
        rows = [
            (
                b.name,
                b.measure,
                b.offset,
                b.point.real,
                b.point.imag,
                b.ground_elevation,
                "; ".join(f"{layer.name} from {layer.top:g}" for layer in b.layers),
            )
            for b in project.borings
        ]
        if project.spt_readings is not None:
            tested = (
                project.spt_readings.dropna(subset="measure")
                .drop_duplicates("boring")
                .fillna({"offset": 0.0})
            )
            unlogged = tested[~tested["boring"].isin([row[0] for row in rows])]
            for name, measure, offset in unlogged[["boring", "measure", "offset"]].itertuples(index=False):
                point = complex(self.line.points(measure, offset))
                rows.append((name, measure, offset, point.real, point.imag, np.nan, "SPT readings"))
        numbers = ["measure", "offset", "x", "y", "ground_elevation"]
        table = (
            pd.DataFrame(rows, columns=["boring", *numbers, "log"])
            .astype(dict.fromkeys(numbers, float))
            .dropna(subset=["x", "y"])
        )
        measures = table["measure"].to_numpy()
        table.insert(1, "station", pd.Series(line.known_labels(measures), index=table.index, dtype=object))
        return as_points(project, table.assign(station_value=line.values(measures)))

    @cached_property
    def walls(self) -> gpd.GeoDataFrame:
        """In the first design case."""
        segments = self.project.conditions.segments
        section = Section.at(
            self.project, self.project.design_cases[0].name, segments.starts, segments.starts
        )
        kinds = readable("cutoff", section.values["cutoff"], len(segments))
        first = np.flatnonzero(np.append(True, kinds[1:] != kinds[:-1]))
        table = ranges(
            self.project,
            segments.starts[first],
            segments.ends[np.append(first[1:], 0) - 1],
            cutoff=kinds[first],
        )
        return as_lines(self.project, table[table["cutoff"] != "none"])

    @cached_property
    def no_drill(self) -> gpd.GeoDataFrame:
        """Each range as a strip on the landside. It bars every offset; the strip's width only shows it."""
        project, frame = self.project, Frame(self.project)
        starts, ends = no_drill_ranges(project) if project.wells else np.zeros((2, 0))
        outlines = []
        for first, last in zip(frame.sweeps(starts), frame.sweeps(ends), strict=True):
            sweeps = np.linspace(first, last, int(np.clip((last - first) / project.units.feet(5), 8, 2000)))
            toe = Section.at(project, project.design_cases[0].name, frame.measures(sweeps)).toe_offset
            well_line = np.fmax(toe, abs(project.require_wells().offset or 0))
            far = well_line + project.units.feet(_NO_DRILL_BEYOND)
            far = np.broadcast_to(far, len(sweeps))
            far = np.minimum(far, frame.own_reach(sweeps, far))  # beyond that, the ground has other stations
            outlines.append(
                as_xy(frame.on_map(np.append(frame.points(sweeps, 0.0), frame.points(sweeps, far)[::-1])))
            )
        whole = shapely.make_valid(
            np.array([*map(shapely.Polygon, outlines)], dtype=object),
            method="structure",
            keep_collapsed=False,
        )
        shapes = [shapely.multipolygons(shapely.get_parts(shape)) for shape in whole]
        return gpd.GeoDataFrame(ranges(project, starts, ends), geometry=shapes, crs=self.line.crs)

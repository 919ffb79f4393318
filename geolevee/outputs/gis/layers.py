"""A package as GIS layers in the working system. Every geographic output is drawn from these."""

from functools import cached_property
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geolevee.conditions.overlay import readable
from geolevee.outputs.gis.geometry import lines_along
from geolevee.planview.judging import worst_by
from geolevee.planview.patches import Patch, WorstPoint, failing_patches, worst_point
from geolevee.project.model import Project
from geolevee.seepage.rating import FAILS, MEETS, ROUNDING
from geolevee.seepage.section import Section
from geolevee.study.package import Package
from geolevee.study.verdict import Verdict, verdict_of

STATION_STEP = 100.0  # project units
_EMPTY_WELLS = {
    **dict.fromkeys(["well", "station"], object),
    **dict.fromkeys(["offset", "x", "y", "depth", "screen_length", "spacing", "flow", "cost"], float),
    "reason": object,
    "measure": float,
}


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


class Layers:
    def __init__(self, package: Package) -> None:
        self.package, self.project = package, package.project
        self.line = package.project.require_alignment()

    @cached_property
    def alignment(self) -> gpd.GeoDataFrame:
        project, line = self.project, self.project.stationing
        about = {
            "name": project.name,
            "landside": project.landside,
            "units": project.units.length,
            "verdict": self.verdict.status,
            "source": project.alignment_note or None,
        }
        return as_lines(project, ranges(project, [line.start], [line.end], **about))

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
    def segments(self) -> gpd.GeoDataFrame:
        table, line = self.package.study.evaluation, self.project.stationing
        if risk := self.package.risk:
            table = table.join(risk.segments[[name for name in risk.segments if name not in table]])
        numbers = {
            "from_station_value": line.values(table["from_measure"].to_numpy()),
            "to_station_value": line.values(table["to_measure"].to_numpy(), back=True),
        }
        return as_lines(self.project, table.assign(**numbers))

    @cached_property
    def geomorphology(self) -> gpd.GeoDataFrame:
        return as_lines(self.project, unit_ranges(self.project))

    @cached_property
    def geomorphic_polygons(self) -> gpd.GeoDataFrame:
        """Cut down to the levee's surroundings, as a geologic map may cover a county."""
        reach = self.project.units.feet(3000) * self.line.scale
        corridor = shapely.buffer(shapely.simplify(self.alignment.geometry.iloc[0], reach / 100), reach)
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
    def wells(self) -> gpd.GeoDataFrame:
        table = self.package.wells
        table = pd.DataFrame(columns=list(_EMPTY_WELLS)).astype(_EMPTY_WELLS) if table is None else table
        return as_points(
            self.project,
            table.assign(station_value=self.project.stationing.values(table["measure"].to_numpy())),
        )

    @cached_property
    def borings(self) -> gpd.GeoDataFrame:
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
            for name, measure, offset in tested[~tested["boring"].isin([row[0] for row in rows])][
                ["boring", "measure", "offset"]
            ].itertuples(index=False):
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
        if (uplift := self.package.uplift) is not None:
            design = uplift.assign(fs=np.fmin(uplift["fs"], uplift["flood_fs"]))[uplift["design_case"]]
            worst = (
                design.assign(order=design["status"].map({"fails": 0, "no data": 1, "meets": 2}))
                .sort_values(["order", "fs"])
                .drop_duplicates("boring")
            )
            table = table.merge(worst[["boring", "case", "fs", "status"]], on="boring", how="left")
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
    def head_contours(self) -> gpd.GeoDataFrame:
        rows = [
            (case, level, lines)
            for case, contours in self.package.contours.items()
            for level, lines in contours
        ]
        return gpd.GeoDataFrame(
            pd.DataFrame(rows, columns=["case", "head_elevation", "geometry"]), crs=self.line.crs
        )

    @cached_property
    def toe(self) -> gpd.GeoDataFrame:
        """The landside toe, cut at wells and segment edges; each piece carries its worst point, and the least
        FS landward of it.
        """
        tables, check = [], self.package.check
        wells = self.wells["measure"].to_numpy()
        for case, samples in check.toe.groupby("case", sort=False) if check else ():
            segments = self.project.conditions.segments
            edges = np.union1d(np.append(segments.starts, segments.ends[-1]), wells)
            measures = np.minimum(samples["measure"], segments.ends[samples["segment"]] - 1e-8)
            piece = np.searchsorted(edges[1:-1], measures, side="right")
            starts, ends = edges[np.unique(piece)], edges[np.unique(piece) + 1]
            about = (
                worst_by(samples, piece)
                .drop(columns=["measure", "segment"])
                .rename(columns={"station": "worst_station"})
            )
            toe = np.broadcast_to(Section.at(self.project, case, (starts + ends) / 2).toe_offset, len(starts))
            table = ranges(self.project, starts, ends, **{name: about[name].to_numpy() for name in about})
            known = ~np.isnan(toe)
            tables.append(as_lines(self.project, table[known], toe[known] * self.project.landside_sign))
        return (
            pd.concat(tables, ignore_index=True)
            if tables
            else gpd.GeoDataFrame({"case": [], "status": []}, geometry=[], crs=self.line.crs)
        )

    @cached_property
    def _patches(self) -> dict[str, list[Patch]]:
        if (check := self.package.check) is None:
            return {}
        return {
            case: failing_patches(check.head_fields[case].ground.frame, judged)
            for case, judged in check.judged.items()
        }

    def _about(self, found: list[tuple[str, WorstPoint]]) -> pd.DataFrame:
        table = pd.DataFrame([worst for _, worst in found], columns=WorstPoint._fields)
        points, cases = table.pop("point").to_numpy(dtype=complex), [case for case, _ in found]
        table, design = table.astype(float), [case.name for case in self.project.design_cases]
        table.insert(0, "case", pd.Series(cases, dtype=object))
        table.insert(1, "station", self.project.stationing.labels(table["measure"].to_numpy()))
        return table.assign(
            status=np.where(table["utilization"] > ROUNDING, FAILS, MEETS).astype(object),
            design_case=np.isin(cases, design),
            x=points.real,
            y=points.imag,
        )

    @cached_property
    def failing_ground(self) -> gpd.GeoDataFrame:
        """Each patch of the landside that fails in plan view, with the figures of its worst point."""
        found = [(case, patch) for case, patches in self._patches.items() for patch in patches]
        about = self._about([(case, patch.worst) for case, patch in found]).drop(
            columns=["x", "y", "measure"]
        )
        about = about.rename(columns={"station": "worst_station", "offset": "worst_offset"})
        shapes = np.array([patch.shape for _, patch in found], dtype=object)
        table = ranges(self.project, [p.start for _, p in found], [p.end for _, p in found], **about)
        return gpd.GeoDataFrame(
            table.assign(area=shapely.area(shapes) / self.line.scale**2), geometry=shapes, crs=self.line.crs
        )

    @cached_property
    def worst_points(self) -> gpd.GeoDataFrame:
        """Of each failing patch; in a case with none, the one nearest to failing."""
        found, check = [], self.package.check
        for case, patches in self._patches.items():
            assert check
            found += [(case, patch.worst) for patch in patches]
            rays = check.toe[check.toe["case"] == case]
            if not patches and rays["utilization"].max() > 0:
                decided = np.where(rays["utilization"].notna(), check.judged[case].utilization, np.nan)
                index = np.unravel_index(np.nanargmax(decided), decided.shape)
                found.append(
                    (case, worst_point(check.head_fields[case].ground.frame, check.judged[case], index))
                )
        return as_points(self.project, self._about(found))

    @cached_property
    def verdict(self) -> Verdict:
        return verdict_of(self.package)

    def focus(self) -> Any:
        """What a picture should open on: the wells, or else what fails, or else the whole line; and the
        worst points that fail.
        """
        failing = self.segments[self.segments["design_case"] & (self.segments["status"] == "fails")]
        shown = next(layer for layer in (self.wells, failing, self.alignment) if len(layer))
        worst = self.worst_points[self.worst_points["design_case"] & (self.worst_points["status"] == FAILS)]
        return pd.concat([shown.geometry, worst.geometry]).total_bounds

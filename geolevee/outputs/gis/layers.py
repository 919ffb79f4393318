"""A package as GIS layers in the working system. Every geographic output is drawn from these."""

from collections.abc import Sequence
from functools import cached_property

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geolevee.outputs.gis.backdrop import Backdrop, as_lines, as_points, ranges
from geolevee.planview.judging import worst_by
from geolevee.planview.patches import MARGINS, Patch, WorstPoint, bands, failing_patches, worst_point
from geolevee.project.evidence import Observation, Piezometer
from geolevee.seepage.rating import FAILS, MEETS, ROUNDING
from geolevee.seepage.section import Section
from geolevee.study.package import Package
from geolevee.study.verdict import Verdict, verdict_of

BAND_NAMES = {
    f"{least:g} to {most:g}" if least else f"under {most:g}": (least, most)
    for least, most in zip([*MARGINS[1:], 0.0], MARGINS, strict=True)
}
_EMPTY_WELLS = {
    **dict.fromkeys(["well", "station", "state"], object),
    **dict.fromkeys(["offset", "x", "y", "depth", "screen_length", "spacing", "flow", "cost"], float),
    "reason": object,
    "measure": float,
}


class Layers(Backdrop):
    def __init__(self, package: Package) -> None:
        super().__init__(package.project)
        self.package = package

    @cached_property
    def alignment(self) -> gpd.GeoDataFrame:
        project, line = self.project, self.project.stationing
        about = {
            "name": project.name,
            "landside": project.landside,
            "units": project.units.length,
            "verdict": self.verdict.status,
            "layout": self.verdict.layout,
            "what_if": self.verdict.what_if or None,
            "governing_case": self.package.cases[0].name,
            "source": project.alignment_note or None,
        }
        return as_lines(project, ranges(project, [line.start], [line.end], **about))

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
    def wells(self) -> gpd.GeoDataFrame:
        table = self.package.wells
        table = pd.DataFrame(columns=list(_EMPTY_WELLS)).astype(_EMPTY_WELLS) if table is None else table
        if (tests := self.package.study.field.tests) is not None and len(table):
            latest = tests[tests["latest"]].rename(columns={"date": "test_date"})
            table = table.merge(
                latest[["well", "test_date", "specific_capacity", "trend"]], on="well", how="left"
            )
        return as_points(
            self.project,
            table.assign(
                station_value=self.project.stationing.values(table["measure"].to_numpy()),
                verdict=self.verdict.status,
            ),
        )

    @cached_property
    def borings(self) -> gpd.GeoDataFrame:
        """Each with its worst design case."""
        table = self.boring_places
        if (uplift := self.package.uplift) is not None:
            design = uplift.assign(fs=np.fmin(uplift["fs"], uplift["flood_fs"]))[uplift["design_case"]]
            worst = (
                design.assign(order=design["status"].map({"fails": 0, "no data": 1, "meets": 2}))
                .sort_values(["order", "fs"])
                .drop_duplicates("boring")
            )
            table = table.merge(worst[["boring", "case", "fs", "status"]], on="boring", how="left")
        return table

    def _placed(
        self, table: pd.DataFrame | None, places: Sequence[Piezometer | Observation]
    ) -> gpd.GeoDataFrame:
        points = np.array([one.point for one in places], dtype=complex)
        table = pd.DataFrame(columns=["piezometer", "kind", "measure"]) if table is None else table
        return as_points(self.project, table.assign(x=points.real, y=points.imag)[np.isfinite(points)])

    @cached_property
    def piezometers(self) -> gpd.GeoDataFrame:
        """Each with its projection to the governing case."""
        table = self.package.study.field.projections
        table = None if table is None else table[table["case"] == self.package.cases[0].name]
        return self._placed(table, self.project.evidence.piezometers)

    @cached_property
    def past_floods(self) -> gpd.GeoDataFrame:
        return self._placed(self.package.study.field.past_floods, self.project.evidence.observations)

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
        """The landside toe, cut at wells and segment edges.

        Each piece carries its worst point, and the least FS landward of it.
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
    def landside_fs(self) -> gpd.GeoDataFrame:
        """The landside in bands of its FS over the criterion's. Ground that is safer has none."""
        rows, check = [], self.package.check
        length = self.project.stationing.end - self.project.stationing.start
        tolerance = max(self.project.units.feet(0.5), length * 3e-5) * self.line.scale
        for case, judged in check.judged.items() if check else ():
            assert check
            shapes = bands(check.head_fields[case].ground.frame, judged, tolerance)
            rows += [
                (case, name, least, most, shape)
                for (name, (least, most)), shape in zip(BAND_NAMES.items(), shapes, strict=True)
                if not shape.is_empty
            ]
        table = pd.DataFrame(rows, columns=["case", "band", "least_margin", "greatest_margin", "geometry"])
        return gpd.GeoDataFrame(table, geometry="geometry", crs=self.line.crs)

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
        found.sort(key=lambda one: -one[1].utilization)
        return as_points(self.project, self._about(found))

    @cached_property
    def verdict(self) -> Verdict:
        return verdict_of(self.package, with_reliability=False)

"""The Python interface. Each method is one command, and gives that command's records as a table."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial, wraps
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from geolevee.arrays import Floats
from geolevee.conditions.fields import Field
from geolevee.errors import InputError, located, quoted, suggest
from geolevee.ground.exploration import exploration_gaps, logs_table
from geolevee.ground.levee_in_terrain import FIGURES, picks_at
from geolevee.inputs.project_file import read_project
from geolevee.layout.schedule import depth_comparison, run_totals
from geolevee.planview.check import Check, check
from geolevee.project.account import Column, Part
from geolevee.project.model import GivenLayout, Well
from geolevee.reliability.risk import Risk
from geolevee.seepage.evaluation import evaluate
from geolevee.stationing.grids import LON_LAT
from geolevee.study import stations as places
from geolevee.study.analyses import GIVEN, MENDED, OPTIMIZED, RULE, Study
from geolevee.study.layout_note import how_laid_out, layout_title
from geolevee.study.loading import layout_in_file, load_project, reader_for
from geolevee.study.sections import Place, table_of
from geolevee.units import Units
from geolevee.wells.filter_pack import design_filter

if TYPE_CHECKING:
    from geolevee.calibration.fit import Fit
    from geolevee.editor.session import Session
    from geolevee.study.package import Package

Station = str | float
Length = str | float
FilePath = str | PathLike[str]
Wells = (
    FilePath | Sequence[Station] | None
)  # a file, or stations (none for no wells); by default, the project's
_FIELD_TABLES = {"piezometers": "projections", "sections": "lengths", "performance": "past_floods"}
_DEPTH = Field("depth", "length", least=0, above_least=True, most=2000)
_EFFICIENCY = Field("efficiency", "number", least=0, most=1)
_REFINE = Field("refine", "number", least=0.5, most=8)
_RUNS = Field("runs", "count", least=100, most=100_000_000)
_SEED = Field("seed", "count", least=0)


def _with_plain_text(cls: type["Levee"]) -> type["Levee"]:
    """Under pandas 3 too, text columns hold Python's own strings, and None where there is no text."""

    def wrapped(method: Any) -> Any:
        @wraps(method)
        def call(*arguments: Any, **options: Any) -> Any:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", ".*future.infer_string")  # it lasts until pandas 4
                with pd.option_context("future.infer_string", False):
                    return method(*arguments, **options)

        return call

    for name, method in list(vars(cls).items()):
        if callable(method) and (name == "__init__" or not name.startswith("_")):
            setattr(cls, name, wrapped(method))
    return cls


def read_borings(path: FilePath, changes: Mapping[str, Any]) -> tuple[pd.DataFrame, Units]:
    """For a project that cannot be loaded until its materials are known."""
    project = read_project(path, changes, lists_unknown=True)
    return logs_table(project), project.units


@_with_plain_text
class Levee:
    """A loaded project. Results are in its units; ``warnings`` grows as analyses run.

    Outputs, GeoPandas and the companion checks are imported only by the methods that use them.
    """

    def __init__(self, path: FilePath, set: Mapping[str, Any] | None = None) -> None:
        self._project, self._changes = load_project(path, set), dict(set or {})
        self._studies: dict[tuple[float | None, str, str], Study] = {}
        self._packages: dict[int, Package] = {}  # by their study
        self.name, self.units = self._project.name, self._project.units
        self.cases = [case.name for case in self._project.cases]
        self.warnings = self._project.findings.warnings

    def validate(self) -> list[str]:
        """Runs the quick analyses for their warnings. Errors were already raised on loading."""
        project = self._project
        if project.has_levee:
            evaluate(project)
        elif not project.borings:
            project.findings.warn(
                f"{project.path.name} gives no flood level, levee or borings, so there is no underseepage "
                "to evaluate."
            )
        if project.filter:
            design_filter(project)
        return self.warnings

    def columns(self) -> pd.DataFrame:
        """How each column of each table was read. ``read_as`` is None for one that is in no calculation."""
        return pd.DataFrame(self._project.account.columns, columns=Column._fields, dtype=object)

    def parts(self) -> pd.DataFrame:
        """The sheets, rows, layers, features, entities and groups that were chosen or left out."""
        return pd.DataFrame(self._project.account.parts, columns=Part._fields, dtype=object)

    def query(
        self,
        *stations: Station | Sequence[Station],
        xy: tuple[float, float] | None = None,
        lonlat: tuple[float, float] | None = None,
        offset: Length | None = None,
        case: str | None = None,
        wells: Wells = None,
    ) -> pd.DataFrame:
        """Everything at stations, or beside one point. With an offset, also the head and FS there."""
        project = self._project
        if sum(map(bool, (stations, xy, lonlat))) != 1 or (offset is not None and not stations):
            raise InputError(
                "give either stations, with an offset if wanted, or one point by xy or by lonlat."
            )
        offsets, placed = None, None
        if point := xy or lonlat:
            measures, offsets, placed = places.beside_line(
                project, complex(*point), LON_LAT if lonlat else None
            )
        else:
            measures = self._measures(
                [one for item in stations for one in np.atleast_1d(np.array(item, dtype=object))]
            )
            if offset is not None:
                offsets = np.full(len(measures), self._option(offset, Field("offset", "offset")))
        return places.describe(self._study(wells), measures, offsets, project.cases_named(case), placed)

    def locate(self, points: FilePath) -> pd.DataFrame:
        """A table or point layer, with station and offset worked out from coordinates, or the reverse."""
        return places.locate_file(self._project, str(points))

    def evaluate(self, case: str | None = None) -> pd.DataFrame:
        """Underseepage by segment and case, without wells."""
        if self._project.plan:
            self._project.findings.warn(
                "`evaluate` is blanket theory on level ground, and sees no area or low spot. `check` and "
                "`run` do."
            )
        return self._of_case(evaluate(self._project), case)

    def segments(self, case: str | None = None) -> Any:
        """The same as a GeoDataFrame of lines."""
        from geolevee.outputs.gis.backdrop import as_lines

        return as_lines(self._project, self.evaluate(case))

    def uplift(self, case: str | None = None, wells: Wells = None) -> pd.DataFrame:
        return self._of_case(self._study(wells).uplift.copy(), case)

    def terrain(self, at: Sequence[Station] | None = None, plot: FilePath | None = None) -> pd.DataFrame:
        """The levee as the terrain shows it: at every step, or ``at`` some stations."""
        project = self._project
        if project.terrain is None:
            raise project.lacks("[terrain]", "Add it, with `file` and `units`.")
        table = project.plan.picks
        if at is not None and len(at):
            table = picks_at(
                project, self._measures([at] if isinstance(at, str) else at), project.terrain.step
            )
        if plot:
            from geolevee.outputs.deliverables import write_sections

            write_sections(project, table, Path(plot))
        return table[["station", *FIGURES, "status", "reason", "measure"]].copy()

    def borings(self) -> pd.DataFrame:
        """The logs as they were read. A gap has no role, nor has a material that is not known."""
        return logs_table(self._project)

    def section(
        self,
        *stations: Station,
        case: str | None = None,
        plot: FilePath | None = None,
        wells: Wells = None,
        layers: bool = False,
    ) -> pd.DataFrame:
        """Finite-element sections at stations, or where `run` cuts them. ``layers`` gives each layer's
        uplift.
        """
        project, study = self._project, self._study(wells)
        project.require_line()
        cases, measures = project.cases_named(case), self._measures(stations).tolist()
        places = [Place(one, measure) for measure in measures for one in cases]
        results = study.cutter.results(places if stations else study.cutter.worth_showing(cases))
        if plot:
            from geolevee.outputs.deliverables import write_flow_nets

            write_flow_nets(project, results, Path(plot), f"{layout_title(study)}.")
        return table_of(results, layers)

    def calibrate(
        self,
        case: str | None = None,
        show: str = "piezometers",
        plot: FilePath | None = None,
        wells: Wells = None,
    ) -> pd.DataFrame:
        """The model beside the field: each piezometer's projected head; x1 and x3 by ``sections``; or
        the ``performance`` in past floods.
        """
        project, field = self._project, self._study(wells).field
        project.require_line()
        if show not in _FIELD_TABLES:
            raise InputError(f"there is no table {quoted(show)}. {suggest(show, _FIELD_TABLES)}")
        table = getattr(field, _FIELD_TABLES[show])
        if table is None and show == "performance":
            raise project.lacks("[performance]", "Add it, with `file`.")
        if table is None:
            raise project.lacks(
                "[piezometers]", "Add it, with `locations` and `readings`; or use --show performance."
            )
        if plot:
            from geolevee.outputs.deliverables import write_records

            write_records(project, field, Path(plot))
        return self._of_case(table, case).copy() if show == "piezometers" else table.copy()

    def fit(
        self, conditions: Sequence[str] = (), ranges: Sequence[str] = (), output: FilePath | None = None
    ) -> "Fit":
        """Conditions fitted to the piezometers: a ``table`` for ``output``, and their ``uncertainty``.

        The project is not changed.
        """
        from geolevee.calibration.fit import fit_conditions

        project, records = self._project, self._study().field.records
        if not records:
            raise project.lacks("[piezometers]", "Add it, with `locations` and `readings`.")
        spans = [
            self._option(one, Field("range", "range"))
            for one in ([ranges] if isinstance(ranges, str) else ranges)
        ]
        found = fit_conditions(
            project, records, [conditions] if isinstance(conditions, str) else conditions, spans
        )
        if output:
            from geolevee.outputs.deliverables import write_table

            write_table(project, found.table, Path(output))
        return found

    def welltests(self, ranking: bool = False) -> pd.DataFrame:
        """Each pumping test; or the ``ranking`` of the existing wells by what cleaning each would win back."""
        field = self._study().field
        if field.tests is None:
            raise self._project.lacks(
                "pumping tests", "Add `tests` to [wells]: `well`, `date`, `flow` and `drawdown`."
            )
        return (field.ranking if ranking and field.ranking is not None else field.tests).copy()

    def gaps(self) -> pd.DataFrame:
        """Stretches far from any boring."""
        return exploration_gaps(self._project)

    def berm(self, case: str | None = None) -> pd.DataFrame:
        self._study().warn_of_borings("the berm", with_wells=False)
        return self._of_case(self._study().berms.copy(), case)

    def spacing(self, depth: Length | None = None, case: str | None = None) -> pd.DataFrame:
        spacings = self._study(depth=depth, rule=depth is not None).spacings
        return self._of_case(spacings.drop(columns="candidate").copy(), case)

    def design(
        self,
        depth: Length | None = None,
        optimize: bool = False,
        rule: bool = False,
        wells: Wells = None,
        save: bool = False,
    ) -> Any:
        """The well schedule: a GeoDataFrame of points, or without a centerline a DataFrame.

        ``save`` first makes that layout the project's.
        """
        self._project.require_wells()
        study = self._study(wells, depth, optimize, rule)
        if save:
            from geolevee.outputs.layout_file import save_layout

            save_layout(self._project, study.wells)
            self._studies.clear()
            self._packages.clear()
            study = self._study()
        schedule = study.schedule.copy()
        study.warn_of_shortfalls()
        if self._project.alignment is None:
            return schedule
        from geolevee.outputs.gis.backdrop import as_points

        return as_points(self._project, schedule)

    def layout_note(
        self, depth: Length | None = None, optimize: bool = False, rule: bool = False, wells: Wells = None
    ) -> str:
        """Which layout that is, and how it came about."""
        return how_laid_out(self._study(wells, depth, optimize, rule))

    def runs(
        self, depth: Length | None = None, optimize: bool = False, rule: bool = False, wells: Wells = None
    ) -> pd.DataFrame:
        """Each run's quantities, and the total flow for its collector."""
        return run_totals(self._study(wells, depth, optimize, rule).schedule)

    def depths(self) -> pd.DataFrame:
        """Each candidate depth of each run, with its cost."""
        return depth_comparison(self._project, self._study().rule)

    def shortfalls(
        self, depth: Length | None = None, optimize: bool = False, rule: bool = False, wells: Wells = None
    ) -> pd.DataFrame:
        """Where the design leaves a design case failing or without data, and why."""
        line, study = self._project.stationing, self._study(wells, depth, optimize, rule)
        rows = [
            (line.label(start), line.label(end, back=True), "fails", why)
            for start, end, why in study.shortfalls
        ]
        unknown = study.evaluation[
            study.evaluation["design_case"] & (study.evaluation["status"] == "no data")
        ]
        names = ["from_station", "to_station", "status", "reason"]
        return pd.DataFrame([*rows, *unknown[names].itertuples(index=False, name=None)], columns=names)

    def plan_view(
        self,
        wells: Wells = None,
        at: Sequence[Station] | None = None,
        *,
        lose_one: bool = False,
        efficiency: float | None = None,
        case: str | None = None,
        refine: float = 1,
        depth: Length | None = None,
        optimize: bool = False,
        rule: bool = False,
    ) -> Check:
        """The whole check: its ``points``, ``toe``, ``flows``, ``balance`` and ``borings`` are tables."""
        project, system = self._project, list(self._study(wells, depth, optimize, rule).wells)
        if efficiency is not None:
            share = self._option(efficiency, _EFFICIENCY)
            system = [
                replace(well, stated_efficiency=share) if np.isnan(well.efficiency) else well
                for well in system
            ]
        measures = self._measures([at] if isinstance(at, str) else at) if at is not None and len(at) else None
        return check(
            project, system, project.cases_named(case), measures, lose_one, self._option(refine, _REFINE)
        )

    def check(
        self,
        wells: Wells = None,
        at: Sequence[Station] | None = None,
        **options: Any,
    ) -> pd.DataFrame:
        """Plan-view heads at the toe, and the least FS landward of it. It takes what ``plan_view`` takes."""
        return self.plan_view(wells, at, **options).points

    def verdict(
        self,
        wells: Wells = None,
        depth: Length | None = None,
        optimize: bool = False,
        rule: bool = False,
    ) -> pd.DataFrame:
        """What ``run`` gives, without writing anything: the verdict, then what it rests on and leaves out."""
        from geolevee.study.package import Package
        from geolevee.study.verdict import COLUMNS, verdict_of

        package = Package(self._study(wells, depth, optimize, rule))
        return pd.DataFrame(verdict_of(package, with_reliability=False).rows, columns=COLUMNS)

    def risk(
        self,
        method: str = "monte-carlo",
        runs: int | None = None,
        seed: int | None = None,
        wells: Wells = None,
    ) -> Risk:
        """The whole assessment: its ``segments``, ``variance``, ``fragility`` and ``reach`` are tables."""
        study = self._study(wells)
        risk = study.risk(method, self._option(runs, _RUNS), self._option(seed, _SEED))
        study.warn_of_borings("the reliability", with_wells=True)
        return risk

    def reliability(
        self,
        method: str = "monte-carlo",
        runs: int | None = None,
        seed: int | None = None,
        wells: Wells = None,
    ) -> pd.DataFrame:
        return self.risk(method, runs, seed, wells).segments

    def filter(self, plot: FilePath | None = None) -> pd.DataFrame:
        """The filter band, each product against it, and the slot."""
        design = design_filter(self._project)
        if plot:
            from geolevee.outputs.deliverables import write_figure
            from geolevee.outputs.figures.charts import draw_gradation

            write_figure(self._project, Path(plot), partial(draw_gradation, self._project, design))
        return design.checks

    def spt(self, statistics: bool = False) -> pd.DataFrame:
        from geolevee.companions import spt

        readings = spt.spt(self._project)
        return spt.spt_statistics(readings) if statistics else readings

    def bearing(self, sizes: bool = False) -> pd.DataFrame:
        """Footings by station range; with ``sizes``, or where there are none, width against depth."""
        from geolevee.companions import bearing

        project = self._project
        sizes = sizes or bool(project.bearing and project.bearing.widths and project.footings is None)
        return bearing.width_against_depth(project) if sizes else bearing.footings(project)

    def piles(self) -> pd.DataFrame:
        from geolevee.companions.piles import piles

        return piles(self._project)

    def slope(
        self, *stations: Station, case: str | None = None, plot: FilePath | None = None, wells: Wells = None
    ) -> pd.DataFrame:
        from geolevee.study.slopes import slopes

        project, study = self._project, self._study(wells)
        results = slopes(study, self._measures(stations).tolist(), project.cases_named(case))
        study.warn_of_borings("the slope", with_wells=True)
        if plot:
            from geolevee.outputs.deliverables import write_figure
            from geolevee.outputs.figures.charts import draw_slopes

            if not any(result.levee for result in results):
                raise InputError(f"there is no section to draw: {results[0].row['reason']}.")
            write_figure(
                project, Path(plot), partial(draw_slopes, project, results), f"{layout_title(study)}."
            )
        return pd.DataFrame([result.row for result in results])

    def run(
        self,
        output: FilePath | None = None,
        depth: Length | None = None,
        optimize: bool = False,
        rule: bool = False,
        wells: Wells = None,
    ) -> pd.DataFrame:
        """Writes the design package, by default into ``maps/<project folder>/``. Gives the summary."""
        from geolevee.outputs.deliverables import usual_folder, write_package
        from geolevee.study.verdict import COLUMNS, verdict_of

        package, written = write_package(
            self._study(wells, depth, optimize, rule), Path(output or usual_folder(self._project))
        )
        return pd.DataFrame(
            [*verdict_of(package).rows, *(("Written", None, str(path)) for path in written)],
            columns=COLUMNS,
        )

    def map(
        self,
        output: FilePath,
        between: tuple[Station, Station] | None = None,
        depth: Length | None = None,
        optimize: bool = False,
        rule: bool = False,
        wells: Wells = None,
    ) -> Path:
        """The web map (``.html``), or the plan as a picture: all of it, or ``between`` two stations."""
        from geolevee.outputs.deliverables import export_map

        return export_map(self._package(wells, depth, optimize, rule), Path(output), self._span(between))

    def export(
        self,
        output: FilePath,
        between: tuple[Station, Station] | None = None,
        depth: Length | None = None,
        optimize: bool = False,
        rule: bool = False,
        wells: Wells = None,
    ) -> Path:
        """One output, by its extension. ``between`` limits the profile."""
        from geolevee.outputs.deliverables import export

        return export(self._package(wells, depth, optimize, rule), Path(output), self._span(between))

    def edit(
        self,
        port: int = 0,
        browser: bool = True,
        output: FilePath | None = None,
        depth: Length | None = None,
        optimize: bool = False,
        rule: bool = False,
        wells: Wells = None,
    ) -> None:
        """Serves the editor until it is interrupted, after printing its address."""
        from geolevee.editor.server import serve

        serve(self._session(output, wells, depth, optimize, rule), port, browser)

    def _session(self, output: FilePath | None = None, *layout: Any) -> "Session":
        from geolevee.editor.session import Session

        def reopened(saved: bool) -> Study:
            """Once a layout is saved, that is the one to come back to."""
            changes = {
                key: value for key, value in self._changes.items() if not (saved and key == "wells.layout")
            }
            return Levee(self._project.path, changes)._study(*(() if saved else layout))

        return Session(self._study(*layout), reopened, Path(output) if output else None)

    def stamp(
        self, depth: Length | None = None, optimize: bool = False, rule: bool = False, wells: Wells = None
    ) -> str:
        """The line that each exported file carries: which layout it holds, its verdict, and any what-if."""
        from geolevee.study.verdict import stamp_of

        return stamp_of(self._package(wells, depth, optimize, rule))

    def compare(self, other: "Levee", show: str = "segments", wells: Wells = None) -> pd.DataFrame:
        """This project (a) beside another (b): by segments, wells or totals. ``wells`` are b's."""
        from geolevee.study.comparison import compare

        return compare(self._package(), other._package(wells), show)

    def _study(
        self, wells: Wells = None, depth: Length | None = None, optimize: bool = False, rule: bool = False
    ) -> Study:
        project, depth = self._project, self._option(depth, _DEPTH)
        if optimize and rule:
            raise InputError("the layout is either optimized or by the rule. Ask for one of them.")
        if rule and wells is not None:
            raise InputError("the layout is either the wells given or the rule's. Ask for one of them.")
        if depth is not None or optimize or rule:
            project.require_wells()
        given = None if rule else project.layout if wells is None else self._given(wells)
        usual = GIVEN if given else project.wells.method if project.wells else MENDED
        method = OPTIMIZED if optimize else RULE if rule else usual
        if given and method == GIVEN and depth is not None:
            raise InputError(
                f"the wells of {given.source} have their own depths. Use `depth` with --optimize or --rule"
                + (", or design afresh with --set wells.layout=" if wells is None else ".")
            )
        key = depth, method, "saved" if given is project.layout else repr(given)
        return self._studies.setdefault(key, Study(project, depth, method, given))

    def _given(self, wells: FilePath | Sequence[Station]) -> GivenLayout:
        if isinstance(wells, str | PathLike):
            return layout_in_file(self._project, str(wells))
        placed = [Well(float(measure), name=f"W-{k}") for k, measure in enumerate(self._measures(wells), 1)]
        return GivenLayout("the stations given", placed)

    def _package(
        self, wells: Wells = None, depth: Length | None = None, optimize: bool = False, rule: bool = False
    ) -> "Package":
        """As in `run`, an analysis that cannot run is `no data`."""
        from geolevee.study.package import Package

        study = self._study(wells, depth, optimize, rule)
        return self._packages.setdefault(id(study), Package(study, {}))

    def _option(self, value: Any, field: Field) -> Any:
        with located(field.name):
            return None if value is None else reader_for(self._project).value(value, field)

    def _measures(self, stations: Sequence[Station]) -> Floats:
        line, stations = self._project.stationing, list(stations)
        measures = line.measures(
            np.array([np.nan if isinstance(one, str) else one for one in stations], dtype=float)
        )
        for index in np.flatnonzero(
            ~np.isfinite(measures)
        ).tolist():  # text, or a number that needs its error
            measures[index] = line.measure(stations[index])
        return measures

    def _span(self, between: tuple[Station, Station] | None) -> tuple[float, float] | None:
        if not between:
            return None
        start, end = sorted(self._measures(between).tolist())
        if start == end:
            raise InputError(
                f"the range from {quoted(between[0])} has no length. Give two different stations."
            )
        return start, end

    def _of_case(self, table: pd.DataFrame, case: str | None) -> pd.DataFrame:
        self._project.cases_named(case)
        return table if case is None else table[table["case"] == case].reset_index(drop=True)

"""The plan-view check: heads under the whole landside against the criterion, case by case."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.spatial import cKDTree

from geolevee.arrays import Floats, Memo, Texts
from geolevee.errors import InputError, listed
from geolevee.planview.coarseness import MARGIN, CoarseGround
from geolevee.planview.frame import Frame
from geolevee.planview.ground import Ground
from geolevee.planview.judging import Judged, ray_columns, worse_sides, worst_places
from geolevee.planview.landside import Landside, boring_points, landside_of
from geolevee.planview.model import Gauge, HeadField, Model
from geolevee.planview.nodes import TooLarge
from geolevee.planview.toe import Toe, samples_at, toe_of
from geolevee.progress import tracked
from geolevee.project.model import Case, Project, Well
from geolevee.seepage import rating
from geolevee.seepage.boring_uplift import boring_uplift
from geolevee.stationing.alignment import as_xy
from geolevee.stationing.curves import Points
from geolevee.stationing.stations import join_ranges
from geolevee.wells import siting

# In a longer line, wells this many apart are taken out together. That is quicker, and can only raise heads.
_LOST_TOGETHER = 100
Columns = dict[str, Any]  # one case's part of a table


@dataclass(frozen=True)
class Check:
    toe: pd.DataFrame  # every point of the toe, with the worst landward of it
    flows: pd.DataFrame  # of each well in each case
    balance: pd.DataFrame
    borings: pd.DataFrame  # uplift at each, under these heads
    head_fields: dict[str, HeadField]  # of the cases that could be modelled
    judged: dict[str, Judged]  # of the same cases
    places: Callable[[pd.DataFrame], pd.DataFrame]  # picks `points` from the rows of `toe`

    @cached_property
    def points(self) -> pd.DataFrame:
        """The worst of each gap, end and segment; or the stations asked for."""
        return self.places(self.toe).drop(columns="segment").reset_index(drop=True)

    @property
    def failing(self) -> pd.DataFrame:
        """The rows of ``toe`` that fail in a design case."""
        return self.toe[self.toe["design_case"] & (self.toe["status"] == rating.FAILS)]

    @property
    def failing_borings(self) -> pd.DataFrame:
        rows = self.borings
        return rows[rows["design_case"] & rows["in_verdict"] & (rows["status"] == rating.FAILS)]

    @property
    def judged_rows(self) -> pd.DataFrame:
        """The status of every point and of every boring that counts."""
        counted = self.borings[self.borings["in_verdict"].astype(bool)]
        return pd.concat([rows[["status", "design_case"]] for rows in (self.points, counted) if len(rows)])

    @property
    def fails(self) -> bool:
        return bool(len(self.failing) or len(self.failing_borings))


def check(
    project: Project,
    wells: Sequence[Well],
    cases: Sequence[Case],
    at: Floats | None = None,
    lose_one: bool = False,
    fineness: float = 1.0,
    shared: Memo | None = None,
) -> Check:
    """``shared`` carries the aquifer from one check to the next, while the wells keep their places."""
    project.require_line()
    wells, frame = sorted(wells, key=lambda well: well.measure), Frame(project)
    _refuse_unusable(project, frame, wells)
    rays, flows, balances, borings, head_fields, judged = [], [], [], [], {}, {}
    shared, lose_one = shared or Memo(), lose_one or project.one_well_out
    cases_an_aquifer = len(cases) // len(project.one_for_each_ground(cases) or [None])
    solves = cases_an_aquifer * (min(len(wells), _LOST_TOGETHER) + 1 if lose_one else 1)
    own_ground, common_field = project.cases_with_own_ground, None
    for case in tracked("Plan-view check", cases):
        # A field that is kept holds its whole mesh in memory, which two cases do not repay.
        shares_field = len(cases) > 2 and case.name not in own_ground
        ground = Ground(project, case.name, frame)
        if not ground.known.any():
            rays.append(_unmodelled(ground, case, at))
            borings += [boring_uplift(project, case)] if project.borings else []
            continue
        while True:
            model = Model(ground, wells, fineness, shared, solves, common_field if shares_field else None)
            borings_at = boring_points(ground)
            landside, gauge = _solved_and_gauged(model, at, borings_at)
            heads, at_borings, lost = _heads(model, gauge, landside, borings_at, lose_one)
            judged[case.name], head_fields[case.name] = Judged.under(landside, heads), model.head_field()
            if not _made_finer(model, judged[case.name]):
                break
        more = {"lost_well": lost} if lose_one else {}
        more |= _nearest_well(project, model, landside.toe) if wells else {}
        rays.append(ray_columns(project, case, judged[case.name], shared) | more)
        borings += [boring_uplift(project, case, at_borings)] if project.borings else []
        flows.append(_flows(project, case, model, shared))
        balances.append(_balance(project, case, model))
        common_field = model.field if shares_field else common_field
        del model  # before the next one is built
    places = partial(worst_places, project, wells=wells)
    if at is not None:
        places = partial(worse_sides, asked=samples_at(project, frame, at)[2])
    return _gathered(places, rays, flows, balances, borings, head_fields, judged)


def _made_finer(model: Model, judged: Judged) -> bool:
    """Asks for a fine mesh wherever a coarse one came near the criterion; False if it nowhere did."""
    ground, toe = model.ground, judged.landside.toe
    if ground.fine_near is None:
        return False
    centers = ground.frame.points(toe.sweeps, 0.0)
    coarse = CoarseGround(ground, model.aquifer.mesh.nodes.points[: len(model.wells)])
    close = (judged.excess > -MARGIN * toe.section.net_head).any(axis=0) & coarse.holds(
        centers, toe.strata.reach
    )
    ground.fine_near = np.append(ground.fine_near, centers[close])
    return bool(close.any())


def check_if_possible(project: Project, wells: Sequence[Well], cases: Sequence[Case]) -> Check:
    """For analyses that have more to give: past the model's limit, the plan view is `no data`."""
    try:
        return check(project, wells, cases)
    except TooLarge as error:
        project.findings.warn(f"nothing is proved in plan view: {error}")
    frame = Frame(project)
    rays = [_unmodelled(Ground(project, case.name, frame), case, None) for case in cases]
    for columns in rays:
        columns["status"][:], columns["reason"][:] = rating.NO_DATA, "the plan-view model is too large"
    borings = [boring_uplift(project, case) for case in cases if project.borings]
    return _gathered(partial(worst_places, project, wells=[]), rays, [], [], borings, {}, {})


def _unmodelled(ground: Ground, case: Case, at: Floats | None) -> Columns:
    starts = ground.project.conditions.segments.starts
    each_segment = ground.frame.sweeps(starts), np.arange(len(starts))
    toe = toe_of(ground, *(each_segment if at is None else samples_at(ground.project, ground.frame, at)[:2]))
    landside = landside_of(ground, replace(toe, modelled=np.zeros(len(toe.measures), dtype=bool)), None)
    return ray_columns(ground.project, case, Judged.under(landside, landside.spread(np.zeros(0))), Memo())


def _stacked(parts: Sequence[Columns]) -> pd.DataFrame:
    """One table, made once, as that is slow. A column that a part lacks is empty there."""
    names = dict.fromkeys(name for part in parts for name in part)
    filled = [dict.fromkeys(names, np.full(len(part["case"]), np.nan)) | dict(part) for part in parts]
    return pd.DataFrame({name: np.concatenate([part[name] for part in filled]) for name in names})


def _gathered(
    places: Callable[[pd.DataFrame], pd.DataFrame],
    rays: Sequence[Columns],
    flows: Sequence[Columns],
    balances: list[dict[str, Any]],
    borings: list[pd.DataFrame],
    head_fields: dict[str, HeadField],
    judged: dict[str, Judged],
) -> Check:
    no_flows = pd.DataFrame(columns=["case", "well", "station", "flow", "design_case", "measure"])
    no_borings = pd.DataFrame(columns=["boring", "case", "status", "in_verdict", "design_case"])
    return Check(
        _stacked(rays),
        _stacked(flows) if flows else no_flows,
        pd.DataFrame(balances),
        pd.concat(borings, ignore_index=True) if borings else no_borings,
        head_fields,
        judged,
        places,
    )


def together(checks: Sequence[Check]) -> Check:
    """Checks of one layout, each in other cases."""
    flows, borings = (
        [table for one in checks if len(table := getattr(one, name))] for name in ("flows", "borings")
    )
    return _gathered(
        checks[0].places,
        [one.toe for one in checks],
        flows,
        [row for one in checks for row in one.balance.to_dict("records")],
        borings,
        {case: field for one in checks for case, field in one.head_fields.items()},
        {case: judged for one in checks for case, judged in one.judged.items()},
    )


def failing_stretches(result: Check) -> list[tuple[float, float, str]]:
    """Start, end and reason of each stretch that fails in a design case. A well does not break a stretch."""
    failing = result.failing
    if failing.empty:
        return []
    measures = failing["measure"].to_numpy()
    reach = max(field.ground.at(measures).reach.max() for field in result.head_fields.values()) / 2
    starts, _ = join_ranges(measures - reach, measures + reach)
    groups = failing.groupby(np.searchsorted(starts[1:], measures, side="right"))
    return [
        (rows["measure"].min(), rows["measure"].max(), rows.loc[rows["utilization"].idxmax(), "reason"])
        for _, rows in groups
    ]


def _refuse_unusable(project: Project, frame: Frame, wells: Sequence[Well]) -> None:
    if not wells:
        return
    radius = project.require_wells().radius
    if project.has_levee:
        project.require_aquifer_kh()
    points = frame.staked(siting.column(wells, "measure"), siting.landward_of(project, wells))
    for one, other in sorted(cKDTree(as_xy(points)).query_pairs(2 * radius))[:1]:
        station = project.stationing.label(wells[one].measure)
        raise InputError(
            f"wells {wells[one].name} and {wells[other].name} stand in one place, at {station}. Move or "
            "remove one."
        )


def _solved_and_gauged(model: Model, at: Floats | None, borings: Points) -> tuple[Landside, Gauge]:
    """Finding the points in the mesh takes as long as factoring it, so the two go on side by side."""
    with ThreadPoolExecutor(1) as beside:
        solving = None if model.aquifer.factored else beside.submit(lambda: model.state)
        landside = model.landside(at)
        gauge = model.gauge(np.append(landside.points[landside.read], borings[np.isfinite(borings)]))
        if solving:
            solving.result()
    return landside, gauge


def _heads(
    model: Model, gauge: Gauge, landside: Landside, borings: Points, lose_one: bool
) -> tuple[Floats, Floats, Texts]:
    """Heads over the landside and at the borings.

    With ``lose_one``, the highest with any well out; and for each point of the toe, which well that is.
    """
    toe, placed, line = landside.toe, np.isfinite(borings), model.ground.project.stationing
    heads, lost = gauge.read(model.state), np.full(len(toe.measures), None, dtype=object)
    on_toe = np.flatnonzero(landside.read[0])  # they are the first points read
    wells, measures = model.wells, siting.column(model.wells, "measure")
    for first in tracked("Losing each well", range(min(len(wells), _LOST_TOGETHER) if lose_one else 0)):
        out = np.arange(first, len(wells), _LOST_TOGETHER)
        trial = gauge.read(model.solve(~np.isin(np.arange(len(wells)), out), model.state.flows))
        worse = on_toe[(trial > heads)[: len(on_toe)]]
        nearest = line.nearest(measures[out], toe.measures[worse])[0]
        lost[worse] = np.array([wells[index].name for index in out.tolist()], dtype=object)[nearest]
        heads = np.maximum(heads, trial)
    at_borings, read = np.full(len(borings), np.nan), landside.read.sum()
    at_borings[placed] = heads[read:]
    return landside.spread(heads[:read]), at_borings, lost


def _nearest_well(project: Project, model: Model, toe: Toe) -> dict[str, Any]:
    index = project.stationing.nearest(siting.column(model.wells, "measure"), toe.measures)[0]
    return {
        "nearest_well": np.array([well.name for well in model.wells], dtype=object)[index],
        "nearest_well_flow": model.state.flows[index] * project.units.flow_per_volume_a_day,
    }


def _flows(project: Project, case: Case, model: Model, shared: Memo) -> Columns:
    wells, measures = model.wells, siting.column(model.wells, "measure")
    if model.field and case.design:
        idle = [
            well.name
            for well, works in zip(wells, model.field.working, strict=True)
            if not works and well.efficiency != 0
        ]
        if idle:
            project.findings.warn(
                f"{case.name}: no flow from {listed(idle)}: no screen in the sand under the blanket, or no "
                "aquifer or data there."
            )
    return {
        "case": np.full(len(wells), case.name, dtype=object),
        "well": np.array([well.name for well in wells], dtype=object),
        "station": shared(partial(project.stationing.labels, measures), "wells' stations", measures),
        "flow": model.state.flows * project.units.flow_per_volume_a_day,
        "design_case": np.full(len(wells), case.design),
        "measure": measures,
    }


def _balance(project: Project, case: Case, model: Model) -> dict[str, Any]:
    flows = model.water_balance()
    # Where a wall stops nearly all flow, the error is taken against a trickle, not against nothing.
    largest = max(*map(abs, flows.values()), 1e-3 * float(model.aquifer.mesh.transmissivity.mean()))
    unit = project.units.flow_per_volume_a_day if project.conditions.given("aquifer_kh") else np.nan
    return {
        "case": case.name,
        "from_river": flows["river"] * unit,
        "to_wells": -flows["wells"] * unit + 0.0,
        "to_landside": -flows["landside"] * unit + 0.0,
        "closure": abs(sum(flows.values())) / largest,
        "nodes": len(model.state.heads),
    }

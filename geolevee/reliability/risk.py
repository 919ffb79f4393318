"""Reliability by segment and case, fragility against river stage, and bounds for the whole reach."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
import pandas as pd

from geolevee.arrays import Floats, Ints
from geolevee.conditions.registry import CONDITIONS
from geolevee.errors import InputError, quoted
from geolevee.ground.cover import in_ditch
from geolevee.physics import probability
from geolevee.project.model import Project, Well
from geolevee.reliability.limit_state import LimitState, PlanViewHead, limit_state, local_differences
from geolevee.reliability.methods import monte_carlo, taylor_series
from geolevee.seepage import rating
from geolevee.seepage.section import Section
from geolevee.wells import siting

METHODS = ("monte-carlo", "taylor")
WITH_WELLS = "_with_wells"
_STAGES = 21
_KEYS = ["case", "from_station", "to_station"]


class PlanView(Protocol):
    @property
    def toe(self) -> pd.DataFrame: ...  # a row for each ray

    @property
    def judged(self) -> Mapping[str, Any]: ...  # each case's heads


@dataclass(frozen=True)
class Risk:
    segments: pd.DataFrame
    variance: pd.DataFrame  # each variable's share
    fragility: pd.DataFrame
    reach: pd.DataFrame  # bounds, by case

    @property
    def shares(self) -> pd.DataFrame:
        """The variance table with a column for each variable, in percent."""
        table = self.variance.pivot_table("share", [*_KEYS, "wells"], "variable", sort=False)
        return (100 * table).round().add_suffix(" (%)").reset_index()


def assess_risk(
    project: Project,
    evaluation: pd.DataFrame,
    wells: Sequence[Well],
    solved: tuple[PlanView, PlanView | None],
    method: str = METHODS[0],
    runs: int | None = None,
    seed: int | None = None,
) -> Risk:
    """``solved`` is the plan view without wells, and with them if there are any."""
    settings = project.require_spreads()
    if method not in METHODS:
        raise InputError(f"{quoted(method)} is not a method. Use {' or '.join(METHODS)}.")
    for name in project.spreads:
        if name in CONDITIONS and CONDITIONS[name].default is None and not project.conditions.given(name):
            project.findings.warn(
                f"[uncertainty] {name} has no effect, as the project does not give that condition."
            )
    sampling = (
        (runs or settings.runs, settings.seed if seed is None else seed) if method == "monte-carlo" else None
    )
    tables, variance, fragility = [], [], []
    for case, rows in evaluation.groupby("case", sort=False):
        bare = _weakest(solved[0].toe, case)
        states = {"": _state(project, solved[0], bare, [])}
        if solved[1] is not None:
            states[WITH_WELLS] = _state(project, solved[1], _weakest(solved[1].toe, case), wells)
        table = rows[[*_KEYS, "status", "fs", "design_case", "from_measure", "to_measure"]].assign(
            status=bare["status"].to_numpy(),
            fs=bare["landward_fs"].to_numpy(),
            method=method,
            assumed=settings.assumed,
        )
        for suffix, (state, index) in states.items():
            keys = rows.iloc[index][_KEYS].assign(wells=bool(suffix))
            columns, shares = _estimates(state, sampling)
            table = table.join(
                pd.DataFrame(columns, index=keys.index).add_suffix(suffix).drop(columns="fs", errors="ignore")
            )
            variance += [keys.assign(variable=name, share=share) for name, share in shares.items()]
            fragility.append(_fragility(state, keys))
        tables.append(table)
    segments = pd.concat(tables, ignore_index=True)
    first = [*_KEYS, "probability", "beta"]
    segments = segments[[*first, *(name for name in segments if name not in first)]]
    shares_table = (
        pd.concat(variance).sort_index(kind="stable")
        if variance
        else pd.DataFrame(columns=[*_KEYS, "wells", "variable", "share"])
    )
    return Risk(
        segments,
        shares_table.reset_index(drop=True),
        pd.concat(fragility, ignore_index=True),
        _reach(segments),
    )


def _weakest(rays: pd.DataFrame, case: str) -> pd.DataFrame:
    """The ray of least FS in each segment, under its number. A failure comes first, and then missing data."""
    rays = rays[rays["case"] == case].reset_index(drop=True)
    rank = rays["status"].map({rating.FAILS: 0, rating.NO_DATA: 1, rating.MEETS: 2})
    ranked = rays.assign(rank=rank, least=rays["landward_fs"].where(np.isfinite(rays["utilization"]), 0))
    return ranked.sort_values(["segment", "rank", "least"]).drop_duplicates("segment")


def _state(
    project: Project, solved: PlanView, weakest: pd.DataFrame, wells: Sequence[Well]
) -> tuple[LimitState, Ints]:
    """The segments that have an FS, and their limit state."""
    cut_through = np.isinf(weakest["utilization"])
    rows = weakest[weakest["landward_fs"].notna() | cut_through]
    index, measures = rows["segment"].to_numpy(), rows["measure"].to_numpy()
    case = weakest["case"].iloc[0]
    section = Section.at(project, case, measures, project.conditions.segments.starts[index])
    depth = None
    if wells:
        nearest, away = project.stationing.nearest(siting.column(wells, "measure"), measures)
        depth = np.nan_to_num(siting.column(wells, "depth"), nan=np.inf)[nearest]
        depth = np.where(away <= project.require_wells().max_spacing, depth, np.nan)
    if np.any(section.net_head <= 0):
        project.findings.warn(
            f"{case}: where the flood is not above the ground, the plan view shows nothing of bends or "
            "wells, and the reliability may leave them out."
        )
    return limit_state(section, _places(solved.judged.get(case), rows, section), depth), index


def _places(judged: Any, rays: pd.DataFrame, section: Section) -> list[PlanViewHead]:
    """The point of least FS at the means; and the toe and the ditch, which may be worse away from them."""

    def place(distance: Floats, elevation: Any) -> PlanViewHead:
        dug = np.broadcast_to(in_ditch(section.values, distance), len(rays))
        local = {}
        if judged and section.project.plan:
            index = rays.index.to_numpy()
            # The plan view's point on each ray that has this distance and this head.
            off_distance = np.abs(judged.landside.distances[:, index] - distance)
            off_head = np.abs(judged.heads[:, index] - np.asarray(elevation))
            nearest = np.nan_to_num(off_distance + off_head, nan=np.inf).argmin(axis=0)
            local = local_differences(section, judged.landside.at(nearest, index))
        return PlanViewHead(distance, dug, np.asarray(elevation) - section.ground, local)

    distance = np.round(np.maximum(rays["landward_offset"].abs().to_numpy() - section.toe_offset, 0), 7)
    toe = place(np.zeros(len(rays)), rays["head_elevation"])
    places = [place(distance, rays["landward_head_elevation"]), toe]
    dug = (section.values["ditch_depth"] > 0) | ("ditch_depth" in section.project.spreads)
    if judged and np.any(dug):
        near = np.broadcast_to(section.values["ditch_offset"], len(rays))
        head = judged.heads_along(rays.index.to_numpy(), near) - section.ground
        dug = dug & ~np.isnan(head)
        places.append(PlanViewHead(near * dug, dug | toe.dug, np.where(dug, head, toe.head), {}))
    return places


def _estimates(
    state: LimitState, sampling: tuple[int, int] | None
) -> tuple[dict[str, Any], dict[str, Floats]]:
    taylor = taylor_series(state)
    if not sampling and np.isnan(taylor.beta).any():
        state.section.project.findings.warn(
            "the Taylor series gives no chance where the FS is infinite at or near the means. Use Monte "
            "Carlo."
        )
    columns: dict[str, Any] = {"probability": taylor.probability, "beta": taylor.beta}
    if sampling:
        runs = sampling[0]
        share, bound = monte_carlo(state, *sampling) / runs, probability.zero_failure_bound(runs)
        estimate = np.select([share == 0, share == 1], [bound, 1 - bound], share)
        columns = {
            "probability": estimate,
            "beta": probability.beta_from_probability(estimate),
            "bound": np.array([None, "at most", "at least"], dtype=object)[(share == 0) + 2 * (share == 1)],
            "standard_error": np.where(share % 1 == 0, np.nan, probability.sampling_error(share, runs)),
            "taylor_probability": taylor.probability,
            "taylor_beta": taylor.beta,
        }
    columns |= {
        "fs": np.broadcast_to(state.fs(), state.count),
        "fs_variation": taylor.variation,
        "critical_stage": state.critical_stage(),
    }
    return columns, taylor.shares


def _fragility(state: LimitState, keys: pd.DataFrame) -> pd.DataFrame:
    """By the Taylor series, from just above the ground to the crest or the flood, whichever is higher."""
    section = state.section
    top = np.broadcast_to(np.fmax(section.values["crest_elevation"], section.water), state.count)
    stages = np.linspace(np.broadcast_to(section.ground, state.count), top, _STAGES, axis=1)[:, 1:]
    each = np.repeat(np.arange(state.count), stages.shape[1])
    taylor = taylor_series(
        state.take(each).at_stage(stages.ravel()), known=("water_elevation", "water_offset")
    )
    return keys.iloc[each].assign(stage=stages.ravel(), fs=taylor.fs, probability=taylor.probability)


def _reach(segments: pd.DataFrame) -> pd.DataFrame:
    """A bound on a segment counts at its least in the lower bound, and at its greatest in the upper."""
    rows = []
    for case, table in segments.groupby("case", sort=False):
        unknown = int((table["probability"].isna() & (table["status"] != rating.NO_AQUIFER)).sum())
        for suffix in ("", WITH_WELLS)[: 1 + (f"probability{WITH_WELLS}" in table)]:
            relieved = table[f"probability{suffix}"].notna()
            chance = table[f"probability{suffix}"].where(relieved, table["probability"])
            bound = (
                table[f"bound{suffix}"].where(relieved, table["bound"])
                if "bound" in table
                else pd.Series(None, index=table.index)
            )
            known = chance.notna()
            lower = probability.series_bounds(np.append(0, chance.where(bound != "at most", 0)[known]))[0]
            upper = probability.series_bounds(np.append(0, chance.where(bound != "at least", 1)[known]))[1]
            rows.append(
                {
                    "case": case,
                    "wells": bool(suffix),
                    "lower_bound": lower if known.any() else np.nan,
                    "upper_bound": upper if known.any() and not unknown else np.nan,
                    "segments_without_data": unknown,
                }
            )
    return pd.DataFrame(rows)

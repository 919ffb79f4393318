"""Which columns of each result fit on a screen or a page. CSV, JSON and the workbook have them all."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from geolevee.arrays import Ints
from geolevee.outputs.columns import shown
from geolevee.project.model import Case

_ALIKE = 0.05  # of the FS
_SPAN = "from_station to_station"
_VIEWS = {
    "evaluate": (
        f"case {_SPAN} x1 x3 toe_head exit_distance gradient fs status piping_fs piping_status reason"
    ),
    "piping": f"case {_SPAN} piping_critical_head piping_fs piping_hole_fs piping_status",
    "spacing": f"case {_SPAN} depth penetration spacing flow reason",
    "design": "well state station offset x y depth screen_length spacing flow cost reason",
    "compare segments": f"case {_SPAN} "
    + " ".join(
        f"{name}_{side}" for name in ("fs", "status", "plan_view_fs", "plan_view_status") for side in "ab"
    ),
    "compare wells": "change "
    + " ".join(f"{name}_{side}" for name in ("well", "station", "depth", "plan_view_flow") for side in "ab"),
    "schedule": "well state station offset x y depth screen_length flow cost",
    "reasons": "well station spacing reason",
    "screens": (
        "well station outlet_elevation screen_top_elevation screen_bottom_elevation flow plan_view_flow "
        "entrance_velocity entrance_status"
    ),
    "check": (
        "case place station head_elevation allowable_head_elevation gradient fs landward_fs landward_station "
        "landward_offset status lost_well"
    ),
    "flows": "case well station flow",
    "uplift": (
        "boring case station transformed_thickness head_elevation gradient fs flood_fs fs_heave deepest_cut "
        "status reason"
    ),
    "berm": f"case {_SPAN} width thickness area gradient berm_toe_gradient berm_toe_fs status reason",
    "terrain": (
        "station crest_elevation crest_width toe_offset ground_elevation levee_width berm_width "
        "berm_thickness ditch_offset ditch_width ditch_depth status reason"
    ),
    "section sections": (
        "case station wells toe_head gradient fs layer exit_distance seepage seepage_height theory_toe_head "
        "theory_fs mesh_change status reason"
    ),
    "section layers": "case station layer depth beneath exit_distance head gradient fs status",
    "borings": "boring station offset top_depth bottom_depth material role read_as assumed",
    "calibrate piezometers": (
        "piezometer case station offset response lag projected_head_elevation low_head_elevation "
        "high_head_elevation model_head_elevation fs extrapolation status reason"
    ),
    "piezometer records": "piezometer station offset readings response lag highest_stage note",
    "piezometer heads": (
        "piezometer case projected_head_elevation low_head_elevation high_head_elevation "
        "model_head_elevation fs extrapolation status reason"
    ),
    "calibrate sections": "station piezometers x1 x1_low x1_high model_x1 x3 x3_low x3_high model_x3 reason",
    "calibrate performance": "station offset date water_elevation observation model_fs status reason",
    "welltests tests": (
        "well date steps flow drawdown specific_capacity linear_loss quadratic_loss efficiency against "
        "modelled_efficiency trend"
    ),
    "welltests ranking": "rank well station efficiency fs restored_fs fs_gain",
    "gaps": f"{_SPAN} length",
    "reliability": f"case {_SPAN} status fs bound probability standard_error beta taylor_beta critical_stage",
    "reliability with wells": f"case {_SPAN} "
    + " ".join(
        f"{name}_with_wells"
        for name in ["fs", "bound", "probability", "standard_error", "beta", "taylor_beta", "critical_stage"]
    ),
    "spt": (
        "boring station depth material blows overburden_tsf cn corrected_blows friction_angle "
        "undrained_strength correlation"
    ),
    "bearing": (
        f"{_SPAN} width depth soil governs nc ngamma nq overburden ultimate allowable fs status reason note"
    ),
    "piles": (
        f"{_SPAN} width length skin_drained tip_drained skin_undrained tip_undrained compression governs "
        "tension fs status reason note"
    ),
    "slope": "case station wells head_elevation fs surface fs_bishop fs_undrained status assumed reason",
}


def brief(table: pd.DataFrame, view: str) -> pd.DataFrame:
    """A column with nothing in it is left out, but for the FS, whose absence is news."""
    names = [name for name in _VIEWS[view].split() if name in table]
    if "flood_fs" in names and table["flood_fs"].dropna().equals(table["fs"][table["flood_fs"].notna()]):
        names.remove("flood_fs")  # it differs only beside a measured level
    if "state" in names and (table["state"] == "new").all():
        names.remove("state")
    return table[
        [
            name
            for name in names
            if table.empty or table[name].notna().any() or (name == "fs" and view == "evaluate")
        ]
    ]


def governing_first(table: pd.DataFrame, cases: Sequence[Case]) -> pd.DataFrame:
    """``cases`` are in that order already."""
    if "case" not in table:
        return table
    rank = table["case"].map({case.name: number for number, case in enumerate(cases)})
    return table.iloc[np.argsort(rank.to_numpy(), kind="stable")]


def cases_side_by_side(evaluation: pd.DataFrame, cases: Sequence[Case], merged: bool) -> pd.DataFrame:
    """A row for each segment: its FS in every case, then the design case that governs.

    With ``merged``, neighbours with the same statuses and nearly the same FS are one row, with their least.
    """
    table = evaluation[evaluation["governs"]].sort_values("from_measure")
    by_case = {case: evaluation[evaluation["case"] == case.name] for case in cases}
    statuses = zip(table["case"], *(rows["status"] for rows in by_case.values()), strict=True)
    firsts = _firsts_of_like(list(statuses), table["fs"].tolist()) if merged else np.arange(len(table))
    lasts = np.append(firsts[1:], len(table)) - 1
    figures = {
        f"FS, {case.name}{'' if case.design else ' (informative)'}".replace("_", " "): [
            status if fs != fs else shown("fs", fs) + " fails" * (status == "fails")
            for fs, status in zip(
                np.fmin.reduceat(rows["fs"].to_numpy(), firsts), rows["status"].iloc[firsts], strict=True
            )
        ]
        for case, rows in by_case.items()
    }
    first = table.iloc[firsts]
    return first[["from_station"]].assign(
        to_station=table["to_station"].to_numpy()[lasts],
        **({"segments": lasts - firsts + 1} if len(firsts) < len(table) else {}),
        **figures,
        governing_case=first["case"],
        status=first["status"],
    )


def _firsts_of_like(kinds: Sequence[object], fs: Sequence[float]) -> Ints:
    firsts = [0]
    for k in range(1, len(kinds)):
        if kinds[k] != kinds[firsts[-1]] or abs(fs[k] - fs[firsts[-1]]) > _ALIKE * fs[firsts[-1]]:
            firsts.append(k)
    return np.array(firsts)


def worst_rows(table: pd.DataFrame, most: int, by: str, rising: bool = True) -> pd.DataFrame:
    """Failures, then missing data, then the lowest of ``by``, or with ``rising`` off the highest.

    Each place comes once, in its worst case.
    """
    status = table["status"] if "status" in table else pd.Series(index=table.index, dtype=object)
    rank = status.map({"fails": 0, "no data": 1}).fillna(2).to_numpy(dtype=float)
    table = table.iloc[np.lexsort((table[by].to_numpy(dtype=float) * (1 if rising else -1), rank))]
    place = next(
        name
        for name in ("well", "boring", "piezometer", "landward_station", "from_station", "station")
        if name in table
    )
    return table[~table[place].duplicated() | table[place].isna()].iloc[:most]

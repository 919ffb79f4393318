"""Which columns of each result fit on a screen or a page. CSV, JSON and the workbook have them all."""

import pandas as pd

from geolevee.outputs.columns import shown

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
    "screens": (
        "well station screen_top_elevation screen_bottom_elevation flow plan_view_flow entrance_velocity "
        "entrance_status"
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


def cases_side_by_side(evaluation: pd.DataFrame) -> pd.DataFrame:
    """A row for each segment: its FS in every case, then the design case that governs."""
    table = evaluation[evaluation["governs"]].sort_values("from_measure")
    by_case = {
        f"FS, {case}{'' if rows['design_case'].iloc[0] else ' (informative)'}".replace("_", " "): [
            status if fs != fs else shown("fs", fs) + " fails" * (status == "fails")
            for fs, status in zip(rows["fs"], rows["status"], strict=True)
        ]
        for case, rows in evaluation.groupby("case", sort=False)
    }
    return table[_SPAN.split()].assign(**by_case, governing_case=table["case"], status=table["status"])

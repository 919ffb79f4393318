"""Two runs side by side: their segments, their wells and their totals."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from geolevee.arrays import Floats, ragged_range
from geolevee.errors import InputError, quoted, suggest
from geolevee.planview.judging import worst_by
from geolevee.seepage.rating import FAILS, NO_DATA
from geolevee.study.findings import in_design_cases
from geolevee.study.package import Package
from geolevee.study.verdict import verdict_of

_SAME_PLACE = 0.05  # feet
_WELL_FIGURES = ("station", "offset", "depth", "screen_length", "efficiency", "state", "plan_view_flow")


def compare(a: Package, b: Package, show: str) -> pd.DataFrame:
    tables = {"segments": _segments, "wells": _wells, "totals": _totals}
    if show not in tables:
        raise InputError(f"there is no table {quoted(show)}. {suggest(show, tables)}")
    if a.project.units != b.project.units:
        raise InputError("one project is in feet and the other in metres, so they cannot be compared.")
    if list(a.project.stationing.equations) != list(b.project.stationing.equations):
        raise InputError(
            "the projects have different station equations, so a station is not one place in both."
        )
    if len({a.project.vertical_datum, b.project.vertical_datum} - {None}) > 1:
        b.project.findings.warn("the two projects are on different vertical datums.")
    return tables[show](a, b)


def _paired(sides: list[dict[str, Any]]) -> dict[str, Any]:
    return {f"{name}_{side}": one[name] for name in sides[0] for side, one in zip("ab", sides, strict=True)}


def _segments(a: Package, b: Package) -> pd.DataFrame:
    """Cut wherever either project's segments are. A case or a stretch that one lacks is `no data` there."""
    for package in (a, b):
        package.project.require_line()
    both, line = (a.project.conditions.segments, b.project.conditions.segments), a.project.stationing
    edges = np.unique(np.concatenate([part for one in both for part in (one.starts, one.ends)]))
    edges = edges[np.append(True, np.diff(edges) > line.tolerance)]
    places = {"from_station": line.labels(edges[:-1]), "to_station": line.labels(edges[1:], back=True)}
    tables = []
    for case in dict.fromkeys(case.name for one in (a, b) for case in one.project.cases):
        figures = _paired([_in_pieces(package, case, edges) for package in (a, b)])
        design = any(one.name == case for package in (a, b) for one in package.project.design_cases)
        more = {"design_case": design, "from_measure": edges[:-1], "to_measure": edges[1:]}
        tables.append(pd.DataFrame({"case": case, **places, **figures, **more}))
    return pd.concat(tables, ignore_index=True)


def _in_pieces(package: Package, case: str, edges: Floats) -> dict[str, Any]:
    """`evaluate`'s figures for the segment that each piece lies in, and the plan view's worst in it."""
    project, study = package.project, package.study
    line, middles = project.stationing, (edges[1:] + edges[:-1]) / 2
    found = pd.DataFrame(
        index=range(len(middles)), columns=["fs", "status", "plan_view_fs", "plan_view_status"]
    )
    rows = study.evaluation[study.evaluation["case"] == case]
    inside = (middles > line.start) & (middles < line.end)
    if len(rows):
        segment = np.searchsorted(rows["from_measure"].to_numpy()[1:], middles[inside])
        found.loc[inside, ["fs", "status"]] = rows[["fs", "status"]].to_numpy()[segment]
        if project.has_levee:
            rays = study.check.toe[study.check.toe["case"] == case]
            worst = _worst_in(rays, edges[:-1][inside], edges[1:][inside], segment)
            figures = worst[["landward_fs", "status"]].to_numpy()
            found.loc[inside, ["plan_view_fs", "plan_view_status"]] = figures
    return {
        name: np.where(column.isna(), NO_DATA, column).astype(object)
        if name.endswith("status")
        else column.to_numpy(dtype=float)
        for name, column in found.items()
    }


def _worst_in(rays: pd.DataFrame, starts: Floats, ends: Floats, segments: Any) -> pd.DataFrame:
    """The rays of each piece's own segment that lie in it, or next to it where none lies on its edge."""
    measures, own = rays["measure"].to_numpy(), rays["segment"].to_numpy()
    first, last = np.searchsorted(own, segments), np.searchsorted(own, segments, side="right") - 1
    low = np.clip(np.searchsorted(measures, starts, side="right") - 1, first, last)
    high = np.clip(np.searchsorted(measures, ends), first, last)
    piece, index = ragged_range(low, np.maximum(high - low, 0) + 1)
    return worst_by(rays.iloc[index], piece)


def _wells(a: Package, b: Package) -> pd.DataFrame:
    """Wells are paired by place; the rest by name, where both layouts are the user's own."""
    one, other = _records(a), _records(b)
    near, pairs = a.project.units.feet(_SAME_PLACE), []
    for by_name in (False, True) if a.study.given and b.study.given else (False,):
        for well in list(one):
            twin = next(
                (w for w in other if (w["well"] == well["well"] if by_name else _within(w, well, near))), None
            )
            if twin:
                pairs.append((well, twin))
                one.remove(well)
                other.remove(twin)
    pairs += [*((well, {}) for well in one), *(({}, well) for well in other)]
    pairs.sort(key=lambda pair: (pair[0] or pair[1])["measure"])
    rows = [
        {"change": ", ".join(_changes(*pair, near)) or "none"}
        | _paired([{name: well.get(name) for name in ("well", *_WELL_FIGURES)} for well in pair])
        for pair in pairs
    ]
    names = ["change", *(f"{name}_{side}" for name in ("well", *_WELL_FIGURES) for side in "ab")]
    numeric = [name for name in names[1:] if not name.startswith(("well", "station", "state"))]
    return pd.DataFrame(rows, columns=names, dtype=object).astype(dict.fromkeys(numeric, float))


def _records(package: Package) -> list[dict[Any, Any]]:
    return [] if package.wells is None else list(package.wells.to_dict("records"))


def _within(one: dict[Any, Any], other: dict[Any, Any], near: float) -> bool:
    return not any(abs(one[name] - other[name]) > near for name in ("measure", "offset"))


def _changes(before: dict[Any, Any], after: dict[Any, Any], near: float) -> Iterator[str]:
    if not (before and after):
        yield "removed" if before else "added"
        return
    if not _within(before, after, near):
        yield "moved"
    if before["well"] != after["well"]:
        yield "renamed"
    if before["state"] != after["state"]:
        yield "state"
    for name in ("depth", "screen_length", "efficiency", "outlet_elevation", "radius"):
        if abs(before[name] - after[name]) > 1e-3:
            yield name.replace("_", " ")


def _totals(a: Package, b: Package) -> pd.DataFrame:
    """A row for each run."""
    return pd.DataFrame([{"run": side} | _total(package) for side, package in zip("ab", (a, b), strict=True)])


def _total(package: Package) -> dict[str, Any]:
    project, verdict = package.project, verdict_of(package, with_reliability=False)
    wells = package.wells
    wells = pd.DataFrame(columns=["existing", "depth", "cost", "plan_view_flow"]) if wells is None else wells
    new = wells[~wells["existing"].astype(bool)]
    rays = (
        in_design_cases(package.study.check.toe) if project.has_levee else pd.DataFrame({"landward_fs": []})
    )
    rows = in_design_cases(package.study.evaluation) if project.has_levee else None
    failing = (
        [] if rows is None else rows[rows["status"] == FAILS].drop_duplicates("from_measure").itertuples()
    )
    return {
        "project": project.name,
        "verdict": verdict.status,
        "plan_view_fs": float(rays["landward_fs"].min()),
        "length_failing_without_wells": float(sum(row.to_measure - row.from_measure for row in failing)),
        "wells": len(wells),
        "new_wells": len(new),
        "drilling": float(new["depth"].sum()),
        "total_flow": float(wells["plan_view_flow"].sum()),
        "cost": np.nan if project.well_costs is None else float(new["cost"].sum()),
        "layout": verdict.layout,
        "what_if": "; ".join(f"{key}={value}" for key, value in project.what_if.items()) or None,
    }

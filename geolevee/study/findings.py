"""What each analysis of a package comes to, in a sentence or two. Only design cases are judged."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from geolevee.errors import listed
from geolevee.ground.in_plan import deepened_under_line
from geolevee.layout.barred import in_no_drill
from geolevee.layout.shortfalls import AS_GIVEN
from geolevee.physics.well_line import GREATEST_ENTRANCE_VELOCITY
from geolevee.planview.check import failing_stretches
from geolevee.planview.judging import NO_TERRAIN
from geolevee.project.model import ABANDONED, EXISTING, Project
from geolevee.seepage.rating import FAILS, MEETS, NO_DATA, STATUSES, worst_status
from geolevee.seepage.section import Section
from geolevee.study.analyses import GIVEN
from geolevee.study.layout_note import counted, how_laid_out, money
from geolevee.study.package import Package
from geolevee.wells.screens import screens_in_tight_soil

_BESIDE_HOLE = 60.0  # feet
_BARELY_FAILS = 1.02  # of the allowable gradient


class Finding(NamedTuple):
    topic: str
    status: str | None  # meets, fails or no data; None for a plain fact
    text: str


def in_design_cases(table: pd.DataFrame) -> pd.DataFrame:
    return table[table["design_case"].astype(bool)] if "design_case" in table else table


def spans_of(project: Project, rows: pd.DataFrame, most: int = 4) -> str:
    return project.stationing.spans(rows["from_measure"].to_numpy(), rows["to_measure"].to_numpy(), most)


def findings(package: Package) -> list[Finding]:
    return [
        *_underseepage(package),
        *_wells(package),
        *_plan_view(package),
        *_one_well_out(package),
        *_sections(package),
        *_sands_set_aside(package),
        *_aquifers_apart(package),
        *_walls(package),
        *_borings(package),
        *map(Finding._make, package.study.field.findings() if package.whole else ()),
        *_others(package),
        *_unrun(package),
    ]


def _unrun(package: Package) -> Iterator[Finding]:
    if package.unrun is not None:
        _ = package.risk, package.spt, package.footing_sizes  # those that no other finding has asked for yet
        for topic, why in package.unrun.items():
            yield Finding(topic, NO_DATA, f"It could not be run: {why}")


def _underseepage(package: Package) -> Iterator[Finding]:
    if package.evaluation is None:
        return
    project = package.project
    rows = package.evaluation[package.evaluation["governs"]]
    lengths = (rows["to_measure"] - rows["from_measure"]).groupby(rows["status"]).sum()
    parts = [
        f"{lengths[status]:,.0f} {project.units.length} {status}" for status in STATUSES if status in lengths
    ]
    level = " That is on level ground; only the plan view sees the terrain and areas." * bool(project.plan)
    yield Finding(
        "Underseepage", None, f"Without wells, in the governing design case: {', '.join(parts)}.{level}"
    )
    design = in_design_cases(package.evaluation)

    def spans(rows: pd.DataFrame) -> str:
        return spans_of(project, rows, most=12)

    if len(failing := design[design["status"] == FAILS]):
        worst = failing.loc[failing["fs"].fillna(0).idxmin()]
        how = f"least FS {worst['fs']:.2f}" if worst["fs"] == worst["fs"] else worst["reason"]
        text = (
            f"Fails without wells at {spans(failing)} ({how} at {worst['worst_station']}, {worst['case']})."
        )
        if project.wells is None:
            text += " To design wells there, add [wells] with `radius` and `depths`" + (
                "." if project.conditions.given("aquifer_kh") else ", and give `aquifer_kh`."
            )
        yield Finding("Underseepage", None if package.study.wells else FAILS, text)
    if len(unknown := design[design["status"] == NO_DATA]):
        yield Finding(
            "Underseepage", NO_DATA, f"No data at {spans(unknown)} (first: {unknown['reason'].iloc[0]})."
        )
    for status, words in ((FAILS, "fails"), (NO_DATA, "is not checked, or is out of the rule's range,")):
        if "piping_status" in design and len(rows := design[design["piping_status"] == status]):
            yield Finding("Piping", status, f"Backward erosion, without wells, {words} at {spans(rows)}.")
    if worst_status(design.get("piping_status", ())) == MEETS:
        yield Finding("Piping", MEETS, "Backward erosion is within its criterion.")


def _wells(package: Package) -> Iterator[Finding]:
    study, units = package.study, package.project.units
    if study.wells and not package.project.has_levee:
        yield Finding(
            "Wells",
            None,
            f"{counted(len(study.wells), 'well' if study.given else 'existing well')}, not analysed.",
        )
    elif package.wells is not None and package.runs is not None:
        wells, new = package.wells, package.wells[~package.wells["existing"]]
        counts = wells["state"].value_counts()
        kept = "".join(f" and {counts[state]} {state}" for state in (EXISTING, ABANDONED) if state in counts)
        yield Finding(
            "Wells",
            None,
            f"{counted(len(new), 'well')}{kept}, {wells['station'].iloc[0]} to "
            f"{wells['station'].iloc[-1]}, in "
            f"{counted(len(package.runs), 'run')}: "
            f"{new['depth'].sum():,.0f} {units.length} of drilling, {new['screen_length'].sum():,.0f} "
            f"{units.length} of screen, "
            f"{wells['flow'].sum():,.0f} {units.flow}{money(new['cost'].sum(min_count=1))}.",
        )
        if study.designs_wells:
            yield Finding("Layout", None, how_laid_out(study))
        if len(barred := wells[in_no_drill(package.project, study.wells)]):
            where = listed(f"{row.well} at {row.station}" for row in barred.itertuples())
            text = (
                f"{where}: in a no-drill range. Move it; or if it stands already, give it the state "
                "`existing`."
            )
            yield Finding("Wells", FAILS, text)
        if len(fast := wells[wells["entrance_status"] == FAILS]):
            limit, speed = units.feet(GREATEST_ENTRANCE_VELOCITY), f"{units.length}/s"
            yield Finding(
                "Wells",
                FAILS,
                f"At their plan-view flows, water enters {listed(fast['well'])} at up to "
                f"{fast['entrance_velocity'].max():.3f} {speed}, against {limit:.2g} allowed. Use a longer "
                "or wider screen, or give its true screen_open_area.",
            )
        credited = wells["pervious_screen_length"].to_numpy()
        if doubted := screens_in_tight_soil(package.project, study.wells, credited):
            pairs = listed(f"{well} (boring {boring})" for well, boring in doubted)
            text = (
                f"A log nearby shows tight soil where the conditions put the screen in the aquifer: {pairs}."
            )
            yield Finding("Wells", NO_DATA, text)
    for start, end, reason in study.shortfalls if study.designs_wells and study.method != GIVEN else ():
        yield Finding("Wells", FAILS, f"{package.project.stationing.span(start, end)}: {reason}.")


def _worst_point(project: Project, rays: pd.DataFrame) -> str:
    point = rays.loc[rays["utilization"].idxmax()]
    gradient, fs = point["landward_gradient"], point["landward_fs"]
    if not gradient > 0.005:
        figures = "no upward gradient" if point["status"] == MEETS else str(point["reason"])
    else:
        digits = 3 if 1 < point["utilization"] < _BARELY_FAILS else 2  # or it would read as on the criterion
        figures = f"FS {fs:.{digits}f}, " * bool(pd.notna(fs)) + f"gradient {gradient:.{digits}f}"
    where = "on the toe"
    if point["landward_head_elevation"] != point["head_elevation"] or gradient != point["gradient"]:
        where = f"{abs(point['landward_offset']):,.0f} {project.units.length} from the centerline"
    return f"worst at {point['station']}, {where} ({figures}, {point['case']})"


def _plan_view(package: Package) -> Iterator[Finding]:
    project = package.project
    if not project.has_levee:
        return
    checked, segments, line = package.study.check, project.conditions.segments, project.stationing
    rays, how = in_design_cases(checked.toe), "With the wells" if package.study.wells else "Without wells"
    judged, unknown = rays[rays["utilization"].notna()], rays[rays["status"] == NO_DATA]
    if stretches := failing_stretches(checked):
        spans = listed((line.span(start, end) for start, end, _ in stretches), most=12)
        text = f"{how}, the landside fails at {spans}; {_worst_point(project, judged)}."
        if package.study.method == GIVEN and package.study.wells:
            text += f" {AS_GIVEN[0].upper()}{AS_GIVEN[1:]}."
        yield Finding("Plan view", FAILS, text)
    if len(unknown):
        index, at = unknown["segment"].to_numpy(), unknown["measure"].to_numpy()
        # A hole in the terrain has its own place; any other want of data is its whole segment's.
        reach = np.where(unknown["reason"] == NO_TERRAIN, project.units.feet(_BESIDE_HOLE), np.inf)
        spans = line.spans(
            np.maximum(segments.starts[index], np.floor(at - reach)),
            np.minimum(segments.ends[index], np.ceil(at + reach)),
            most=12,
        )
        rest = (
            f" No other point fails; {_worst_point(project, judged)}."
            if len(judged) and not stretches
            else ""
        )
        yield Finding(
            "Plan view", NO_DATA, f"Not judged at {spans} (first: {unknown['reason'].iloc[0]}).{rest}"
        )
    elif judged.empty:
        yield Finding("Plan view", MEETS, "There is no aquifer under the landside.")
    elif not stretches:
        limit = project.seepage.landward_limit
        what = (
            "the whole landside"
            if limit is None
            else f"the landside to {limit:g} {project.units.length} from the toe"
        )
        text = f"{how}, {what} meets the criterion in every design case; {_worst_point(project, judged)}."
        yield Finding("Plan view", MEETS, text)


def _one_well_out(package: Package) -> Iterator[Finding]:
    if not package.whole or (checked := package.study.check_one_out) is None:
        return
    project, rays = package.project, checked.toe[checked.toe["utilization"].notna()]
    asked = f"`one_out_fs` of {project.require_wells().one_out_fs:g}"
    worst = f"; {_worst_point(project, rays)}" if len(rays) else ""
    borings = checked.borings[checked.borings["in_verdict"].astype(bool)]
    if len(borings) and (least := borings["flood_fs"].min()) < rays["landward_fs"].min():
        worst = f"; worst at boring {borings.loc[borings['flood_fs'].idxmin(), 'boring']} (FS {least:.2f})"
    if checked.fails:
        lost = listed(checked.failing["lost_well"].dropna()) or "a well"
        places = [project.stationing.span(start, end) for start, end, _ in failing_stretches(checked)]
        where = listed([*places, *checked.failing_borings["boring"]], most=12)
        yield Finding(
            "One well out",
            FAILS,
            f"With {lost} out, the FS is under the {asked} at {where}{worst}. It needs closer wells, or a "
            f"berm.",
        )
    elif (checked.judged_rows["status"] == NO_DATA).any():
        yield Finding("One well out", NO_DATA, f"Not all the landside has an FS to set against the {asked}.")
    else:
        yield Finding(
            "One well out", MEETS, f"With any one well out, the plan view keeps the {asked}{worst}."
        )


def _sections(package: Package) -> Iterator[Finding]:
    if (rows := package.section_table) is None:
        return
    judged, how = (
        rows[rows["utilization"].notna()],
        "With the wells" if package.study.wells else "Without wells",
    )
    if len(unknown := rows[rows["status"] == NO_DATA]):
        text = f"No section at {listed(unknown['station'], 12)} (first: {unknown['reason'].iloc[0]})."
        yield Finding("Sections", NO_DATA, text)
    if judged.empty:
        return
    worst, failing = judged.loc[judged["utilization"].idxmax()], judged[judged["status"] == FAILS]
    figures = worst["reason"] if np.isinf(worst["utilization"]) else "no upward gradient"
    if worst["gradient"] > 0.005:
        figures = (
            f"FS {worst['fs']:.2f}, " * bool(pd.notna(worst["fs"])) + f"gradient {worst['gradient']:.2f}"
        )
    figures += "; water passes through or under the wall" * ("cutoff_k" in worst["reason"])
    found = (
        f"uplift fails in the finite-element section at {listed(failing['station'], 12)}"
        if len(failing)
        else f"every layer meets the criterion in {counted(len(judged), 'finite-element section')}"
    )
    yield Finding(
        "Sections",
        FAILS if len(failing) else MEETS,
        f"{how}, {found}; worst at {worst['station']}, under the {worst['layer']} ({figures}, "
        f"{worst['case']}).",
    )


def _sands_set_aside(package: Package) -> Iterator[Finding]:
    """With no aquifer there is no model at all, so a seam or a deeper sand there goes unjudged."""
    project, segments = package.project, package.project.conditions.segments
    for case in project.design_cases if project.has_levee and project.layerings else ():
        section = Section.at(project, case.name, segments.starts, segments.starts)
        none = np.broadcast_to(
            (section.aquifer_thickness == 0) & ~np.isnan(section.values["layering"]), len(segments)
        )
        if found := [
            k for k in np.flatnonzero(none) if any(one.pervious for one in section.take(k).column.strata)
        ]:
            spans = project.stationing.spans(segments.starts[found], segments.ends[found])
            text = (
                f"At {spans} the conditions say that there is no aquifer, but the layers show another sand. "
                f"Mend one of them."
            )
            yield Finding("Layers", NO_DATA, text)
            return


def _aquifers_apart(package: Package) -> Iterator[Finding]:
    """The plan view has one aquifer, so it lets wells in one sand relieve the other."""
    project = package.project
    if not (project.layer_heads and package.study.wells and project.layer_heads.on_another_sand.any()):
        return
    rows = in_design_cases(package.evaluation)
    starts = project.conditions.segments.starts[project.layer_heads.on_another_sand]
    if len(rows := rows[rows["from_measure"].isin(starts) & (rows["status"] == FAILS)]):
        text = (
            f"At {spans_of(project, rows, most=12)}, the aquifer is a sand that is only a seam in the next "
            "segment. The plan view joins it to the aquifer there, so the wells' relief is not proved. If "
            "the two sands are joined, show it in the layers; if not, design that stretch as a project of "
            "its own."
        )
        yield Finding("Layers", NO_DATA, text)


def _walls(package: Package) -> Iterator[Finding]:
    project, line = package.project, package.project.stationing
    for case in project.design_cases if project.has_levee and project.plan.areas else ():
        deeper = deepened_under_line(project, case.name)
        if len(at := deeper[np.broadcast_to(Section.at(project, case.name, deeper).cut_off, len(deeper))]):
            step = project.units.feet(10)
            spans = line.spans(np.maximum(at - step, line.start), np.minimum(at + step, line.end))
            text = (
                f"An area deepens the aquifer under the keyed wall at {spans}, so the wall may hang there. "
                "Give those stations the deeper base if it reaches it, or else a hanging wall."
            )
            yield Finding("Wall", NO_DATA, text)
            return


def _borings(package: Package) -> Iterator[Finding]:
    if package.uplift is None:
        return
    rows = in_design_cases(package.uplift)
    rows = rows[rows["in_verdict"]]
    factor = rows[["fs", "flood_fs"]].min().min()
    least = f", least FS {factor:.2f}" if factor == factor else ""
    if len(failing := rows[rows["status"] == FAILS]):
        yield Finding("Uplift at borings", FAILS, f"Fails at {listed(failing['boring'], 12)}{least}.")
    if len(unknown := rows[rows["status"] == NO_DATA]):
        text = f"No data at {listed(unknown['boring'], 12)} (first: {unknown['reason'].iloc[0]})."
        yield Finding("Uplift at borings", NO_DATA, text)
    if worst_status(rows["status"]) == MEETS:
        yield Finding("Uplift at borings", MEETS, f"Within the criteria{least}.")


def _chance_between(low: float, high: float) -> str:
    if low > 0.99:
        return "over 0.99"
    if high != high:
        return f"at least {low:.2g}, with some segments unknown,"
    if not low:
        return f"at most {high:.2g}"
    return " to ".join(dict.fromkeys([f"{low:.2g}", f"{high:.2g}"]))


def reliability(package: Package) -> Iterator[Finding]:
    """A plain fact, as no criterion is set for it."""
    project = package.project
    if package.risk is None or project.reliability is None:
        return
    reach = package.risk.reach[package.risk.reach["case"].isin([case.name for case in project.design_cases])]
    parts = []
    for wells, rows in reach.dropna(subset="lower_bound").groupby("wells"):
        low, high = rows["lower_bound"].max(), rows["upper_bound"].max(skipna=False)
        span = _chance_between(low, high)
        parts.append(f"{span} {'with' if wells else 'without'} wells")
    if parts:
        assumed = " (assumed spreads)" * project.reliability.assumed
        yield Finding(
            "Reliability",
            None,
            f"Chance that FS is below 1 somewhere, in the worst design case: {'; '.join(parts)}{assumed}.",
        )


def _others(package: Package) -> Iterator[Finding]:
    checks = [
        ("Filter", package.filter and package.filter.checks, "check"),
        ("Footings", package.footings, "from_station"),
        ("Piles", package.piles, "from_station"),
        ("Slope", package.slope_table, "station"),
    ]
    for topic, table, key in checks:
        if table is None:
            continue
        rows = in_design_cases(table)
        overall = worst_status(rows["status"])
        parts = [
            f"{status} at {listed(rows[key][rows['status'] == status], 12)}"
            for status in (FAILS, NO_DATA)
            if (rows["status"] == status).any()
        ]
        text = "; ".join(parts) or (
            "within the criteria"
            if overall
            else "results are in the report; nothing was given to judge them against"
        )
        factors = rows.filter(["fs", "fs_undrained"]).astype(float).min().min()
        least = f", least FS {factors:.2f}" if factors == factors else ""
        assumed = " (assumed inputs)" * bool("assumed" in rows and rows["assumed"].eq(True).any())
        yield Finding(topic, overall, f"{text[0].upper()}{text[1:]}{least}{assumed}.")

"""Which layout a study holds, in words and as a short code that every output carries."""

import pandas as pd

from geolevee.errors import listed
from geolevee.layout.given import layout_code
from geolevee.layout.mend import ADDED
from geolevee.project.model import WELL_STATES, Project
from geolevee.study.analyses import GIVEN, OPTIMIZED, RULE, Study


def layout_title(study: Study) -> str:
    """Such as `Layout 3FA9C1 (layout.csv: 28 new, 3 existing)`."""
    if not study.wells:
        return "No wells"
    states = [well.state for well in study.wells]
    counts = ", ".join(f"{states.count(state)} {state}" for state in WELL_STATES if state in states)
    name = study.layout_name if study.project.has_levee or study.given else "as they stand"
    return f"Layout {layout_code(study.project, study.wells)} ({name}: {counts})"


def how_laid_out(study: Study) -> str:
    """Which method gave the layout, what it changed, and whether other commands will use the same."""
    parts = [_method(study), f"{layout_title(study)}."]
    if not study.is_the_projects:
        project = study.project
        usual = project.layout.source if project.layout else f"the {project.require_wells().method} one"
        parts.append(
            f"It is for this once: without the same options, other commands use {usual}. `design --save`, "
            "with those options, makes it the project's."
        )
    return " ".join(parts)


def _method(study: Study) -> str:
    if study.given and study.method == GIVEN:
        return f"As given in {study.given.source}: no well was added, moved or renamed."
    if study.given:
        before, after = ({well.name for well in wells} for wells in (study.given.wells, study.wells))
        return (
            f"{study.layout_name[0].upper()}{study.layout_name[1:]}: {len(before & after)} of its wells "
            f"stay in place, {len(before - after)} go and {len(after - before)} are added, which gives "
            f"{_totals(study.schedule, study.project)}."
        )
    if study.method == RULE:
        return "By the textbook rule alone, and unproved: nothing was changed to make it pass in plan view."
    ruled, wells = study.rule.free_wells, study.design.free_wells
    if study.method == OPTIMIZED:
        return (
            f"Optimized: {_totals(study.schedule, study.project)}. By rule, unproved: "
            f"{_totals(study.rule_schedule, study.project)}."
        )
    if study.follows_rule:
        return "By the rule, unchanged." if study.check.head_fields else "By the rule, and unproved."
    added = [well for well in wells if well.reason.startswith(ADDED)]
    label = study.project.stationing.label
    gone = {well.measure for well in ruled} - {well.measure for well in wells if well not in added}
    fate = f"{len(gone)} were laid afresh ({listed(map(label, sorted(gone)))})" if gone else "all stay"
    kept = f"Of the rule's {counted(len(ruled), 'well')}, {fate}" if ruled else "The rule gives no wells"
    return (
        f"Mended in plan view. {kept}; {len(added)} added: "
        f"{listed((f'{well.name} at {label(well.measure)}' for well in added), most=12)}."
    )


def _totals(schedule: pd.DataFrame, project: Project) -> str:
    new = schedule[~schedule["existing"]]
    drilling = f"{new['depth'].sum():,.0f} {project.units.length} of drilling"
    return f"{counted(len(new), 'new well')}, {drilling}{money(new['cost'].sum(min_count=1))}"


def counted(count: int, thing: str) -> str:
    return f"{count} {thing}{'s' * (count != 1)}"


def money(total: float) -> str:
    return f", life-cycle cost {total:,.0f}" if total == total else ""

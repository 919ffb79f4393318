"""Where a layout still fails in plan view, and why."""

import numpy as np

from geolevee.layout.barred import no_drill_ranges, under_levee
from geolevee.layout.design import Design, Shortfall
from geolevee.planview.check import Check, failing_stretches
from geolevee.planview.frame import Frame
from geolevee.project.model import Project
from geolevee.seepage.rating import CUT_THROUGH, FAILS_LOCALLY, PIT_THROUGH

BY_RULE = "the rule does not see ends, bends or the landside, and its layout was not mended"
AS_GIVEN = "the wells are as given: move or add some in `geolevee edit`, or start from them with `--optimize`"
_END_FELT = 1000.0  # feet


def shortfalls_of(project: Project, design: Design, checked: Check, unmended: str) -> list[Shortfall]:
    """Only the plan view can say that wells fall short; the rule's own reason then says why.
    ``unmended`` is what to say of a layout that no search has tried to mend.

    With no well at all there is nothing for it to prove, and blanket theory's failures stand too.
    """
    found = [
        Shortfall(
            start,
            end,
            _why(project, design, start, end, finding, unmended)
            + _remedy(project, checked, start, end, finding),
        )
        for start, end, finding in failing_stretches(checked)
    ]
    measures = {boring.name: boring.measure for boring in project.borings}
    for row in checked.failing_borings.drop_duplicates("boring").itertuples():
        at = measures[row.boring]
        if not np.isnan(at) and not any(start <= at <= end for start, end, _ in found):
            advice = ", and more wells on the well line do not mend it" * (not unmended)
            found.append(Shortfall(at, at, f"at boring {row.boring}, {row.reason}{advice}"))
    if not design.wells:
        found += [
            one for one in design.unspaced if not any(_overlap(one, start, end) for start, end, _ in found)
        ]
    return sorted(found)


def _remedy(project: Project, checked: Check, start: float, end: float, finding: str) -> str:
    """What would mend a patch that the well line does not reach."""
    if not finding.startswith(FAILS_LOCALLY):
        return ""
    rows = checked.failing[checked.failing["measure"].between(start, end)]
    worst, fill = rows.loc[rows["utilization"].idxmax()], 0.0
    for case in rows["case"].unique():
        judged = checked.judged[case]
        measures, cover = judged.landside.toe.measures, judged.landside.cover
        needed = (judged.excess / (1 + cover.allowable_gradient))[:, (measures >= start) & (measures <= end)]
        fill = max(fill, float(np.nanmax(needed)))
    unit = project.units.length
    return (
        f". The worst is at {worst['landward_station']}, {abs(worst['landward_offset']):,.0f} {unit} from "
        "the centerline: set wells back to it in `geolevee edit` or the layout, or fill it by "
        f"{fill + 0.05:.1f} {unit} or more (an area's ground_elevation)"
    )


def _overlap(shortfall: Shortfall, start: float, end: float) -> bool:
    return shortfall.start <= end and shortfall.end >= start


def _why(project: Project, design: Design, start: float, end: float, finding: str, unmended: str) -> str:
    line, near = project.stationing, project.units.feet(2)
    for shortfall in design.unspaced:
        if _overlap(shortfall, start, end):
            return shortfall.reason
    for low, high in zip(*no_drill_ranges(project), strict=True):
        if low <= end and high >= start and unmended != AS_GIVEN:
            return (
                f"the no-drill range {line.span(low, high)} is wider than the wells can span; narrow it, "
                "or use a berm there"
            )
    if finding.startswith((CUT_THROUGH, PIT_THROUGH)):
        return finding
    if unmended:
        return f"{finding}; {unmended}"
    advice = "try deeper wells, a lower outlet or a berm"
    if len(under_levee(project, start - near, end + near)[0]):
        advice = "inside this bend, set the wells back with `offset`, or use a berm"
    if project.require_wells().offset is not None:
        advice += ". Wells set back from the toe (`offset`) relieve it less"
    if _near_open_end(project, start, end):
        advice += (
            ". Water comes from past the line's end: carry the line and its data further, or if it ties "
            "into high ground, say so with `start_boundary` or `end_boundary`"
        )
    if "landward" in finding:
        advice += ". Far from the toe, your criteria may allow `far_required_fs` or `landward_limit`"
    return f"{finding}, and the search found no more wells that bring it down; {advice}"


def _near_open_end(project: Project, start: float, end: float) -> bool:
    """On the map, as a line may hook back towards its own landside."""
    line, frame = project.stationing, Frame(project)
    ends = np.array([line.start, line.end])[np.logical_not(project.blocked_ends) & (not line.closed)]
    apart = frame.staked(ends, 0.0)[:, None] - frame.staked(np.linspace(start, end, 50), 0.0)
    return bool((np.abs(apart) < project.units.feet(_END_FELT)).any())

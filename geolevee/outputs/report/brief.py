"""The report's first page: the result in plain words and a few figures."""

from collections.abc import Iterator

import numpy as np

from geolevee.arrays import Floats
from geolevee.errors import listed
from geolevee.outputs.columns import shown
from geolevee.planview.check import failing_stretches
from geolevee.seepage.rating import FAILS, MEETS, NO_DATA
from geolevee.stationing.stations import join_ranges
from geolevee.study.findings import in_design_cases
from geolevee.study.layout_note import counted
from geolevee.study.package import Package
from geolevee.study.verdict import Verdict


def _failing_without_wells(package: Package) -> tuple[Floats, Floats]:
    """By blanket theory; and with terrain or areas, which it does not see, by the plan view too."""
    rows = package.study.evaluation[package.study.evaluation["governs"]]
    spans = rows.loc[rows["status"] == FAILS, ["from_measure", "to_measure"]].to_numpy().tolist()
    if package.project.plan:
        spans += [[start, end] for start, end, _ in failing_stretches(package.study.check_without_wells)]
    starts, ends = np.reshape(spans, (-1, 2)).T
    return join_ranges(starts, ends)


def key_figures(package: Package) -> Iterator[tuple[str, str]]:
    """Each figure, and what it is."""
    project, unit = package.project, package.project.units.length
    if project.has_levee:
        starts, ends = _failing_without_wells(package)
        length = project.stationing.end - project.stationing.start
        yield f"{(ends - starts).sum():,.0f} {unit}", f"of {length:,.0f} {unit} fails without wells"
    if package.wells is not None:
        new = package.wells[~package.wells["existing"]]
        yield str(len(new)), f"new wells, with {new['depth'].sum():,.0f} {unit} of drilling"
        if project.well_costs is not None:
            yield f"{new['cost'].sum():,.0f}", "life-cycle cost, with contingency"
    if package.check:
        rays = in_design_cases(package.check.toe).dropna(subset=["utilization", "landward_fs"])
        if len(rays) and (worst := rays.loc[rays["utilization"].idxmax()])["utilization"] > 0:
            needed = worst["landward_fs"] * worst["utilization"]
            how = "with the wells" if package.wells is not None else "as it stands"
            yield (
                shown("fs", worst["landward_fs"]),
                f"safety factor at the worst point, {how}; {needed:.2f} is needed",
            )
    elif package.uplift is not None:
        rows = in_design_cases(package.uplift)
        yield (
            str(rows.loc[rows["status"] == FAILS, "boring"].nunique()),
            f"of {len(project.borings)} borings fail in uplift",
        )


def in_brief(package: Package, verdict: Verdict) -> Iterator[str]:
    project = package.project
    if project.has_levee:
        floods = listed(case.name for case in package.design_cases)
        governs = f" {package.cases[0].name} governs." * (len(package.design_cases) > 1)
        yield (
            "In a flood, river water passes under a levee and presses up on the ground behind it. Where the "
            f"ground is too thin to hold it down, sand boils can undermine the levee. This report checks "
            f"that for these cases: {floods}.{governs}"
        )
        starts, ends = _failing_without_wells(package)
        need = (
            f"Without relief, the criterion is missed at {project.stationing.spans(starts, ends, 6)}."
            * bool(len(starts))
        )
        if package.wells is not None:
            states = package.wells["state"].value_counts()
            wells = " and ".join(
                counted(int(states[state]), f"{state} well")
                for state in ("new", "existing")
                if state in states
            )
            need += f" The layout has {wells or 'no working well'}."
        if need:
            yield need.strip()

    def topics(status: str) -> str:
        return listed(finding.topic.lower() for finding in verdict.findings if finding.status == status)

    if verdict.status == MEETS:
        yield "Everything that was judged meets its criterion."
    if topics(FAILS):
        yield f"It does not pass as it stands. These miss their criteria: {topics(FAILS)}."
    if topics(NO_DATA):
        yield f"For want of data, no pass can be given for: {topics(NO_DATA)}."
    yield (
        f"The result leans on {counted(len(verdict.cautions), 'caution')}, with "
        f"{counted(len(verdict.not_checked), 'matter')} left unchecked. Section 1 lists both."
    )

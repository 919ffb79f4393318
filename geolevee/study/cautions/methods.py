"""What is marked as assumed, and where a method is leaned on or out of its range."""

from collections.abc import Iterator

import numpy as np

from geolevee.errors import listed
from geolevee.seepage import rating
from geolevee.study.findings import in_design_cases, spans_of
from geolevee.study.package import Package


def of_assumed(package: Package) -> Iterator[str]:
    project = package.project
    soils = listed(name for name, soil in project.soils.items() if soil.assumed)
    marked = [f"the strengths of {soils}"] if soils else []
    marked += ["the filter's curves"] * bool(project.filter and project.filter.assumed)
    marked += ["the piezometers' readings"] * bool(
        project.evidence.settings and project.evidence.settings.assumed
    )
    if typical := [name for name, material in project.materials.items() if material.assumed]:
        marked.append(f"the roles and figures of {listed(typical, 12)}")
    noted = [row[:2] for row in project.conditions.label_rows("note") if "assum" in row[2].lower()]
    if noted and project.has_line:
        marked.append(f"the ground at {project.stationing.spans(*np.transpose(noted))}, by its notes")
    if marked:
        yield f"Marked as assumed: {'; '.join(marked)}."


def of_methods(package: Package) -> Iterator[str]:
    project, study = package.project, package.study
    rows = in_design_cases(study.evaluation)
    warnings = rows["warning"].dropna()
    for doubt in dict.fromkeys(doubt for warning in warnings.unique() for doubt in warning.split("; ")):
        spans = spans_of(project, rows.loc[warnings.index[warnings.str.contains(doubt, regex=False)]])
        yield f"At {spans}, {doubt}."
    if "piping_caution" in rows and len(holed := rows[rows["piping_caution"].notna()]):
        yield (
            f"At {spans_of(project, holed)}, {rating.HOLE_EXIT}: FS {holed['piping_hole_fs'].min():.2f}. "
            "See piping_factor."
        )
    if (rows.get("piping_status", default=np.array([])) == rating.MEETS).any():
        yield (
            "Sellmeijer's rule holds for uniform sand (D60/D10 of 1.3 to 2.6) that is at least medium dense."
        )
        if project.plan.terrain or project.plan.areas:
            yield (
                "Piping is judged at the toe and in ditches alone. Low ground, a pit or a thinner blanket in "
                "the terrain or the areas would lower its FS: give the worst as a ditch to try it."
            )
    others = study.check.toe[~study.check.toe["design_case"] & (study.check.toe["status"] == rating.FAILS)]
    if len(others):
        yield f"These informative cases fail, and do not count: {listed(others['case'])}."


def of_companions(package: Package) -> Iterator[str]:
    project = package.project
    if package.slopes:
        undrained = any(soil.undrained_strength for soil in project.soils.values())
        yield (
            "The slope is taken on level, uniform layers (those at the toe), with no crack or crest load. A "
            "weak seam would be worse."
            + " With no embankment_kh its water table runs straight to the toe, with no seepage on the face."
            * any(one.levee and not one.levee.phreatic for one in package.slopes)
            + " No soil has an undrained_strength, so only drained strengths are used." * (not undrained)
        )
        if deep := [one.row["station"] for one in package.slopes if one.reaches_known_base]:
            yield (
                f"At {listed(deep)}, the worst slip runs along the base of the known ground, and none was "
                "tried below it. Log the layer beneath, and give it [soils]."
            )
    foundations = {
        "Footings": (package.footings, "a central, upright load on level ground, which a floodwall's is not"),
        "Piles": (package.piles, "one displacement pile under an axial load, with no critical depth"),
    }
    for topic, (table, what) in foundations.items():
        if table is not None and (table["status"] == rating.MEETS).any():
            yield f"{topic} are judged for {what}. Upward seepage, which weakens the ground, is not counted."
    stand_ins = project.materials.keys() - project.soils.keys() if project.layerings else ()
    if stand_ins and (package.slopes or package.footings is not None or package.piles is not None):
        yield f"With no [soils] of their own, these take those of their roles: {listed(sorted(stand_ins))}."
    if package.spt is not None:
        yield "SPT strengths are correlations for a 60% hammer, with silt taken as clay. No check uses them."
    if package.filter:
        yield "The filter band holds for the soils sampled, if they are neither gap-graded nor dispersive."

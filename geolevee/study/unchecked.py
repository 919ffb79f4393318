"""The ways of failing that the verdict does not judge."""

from collections.abc import Iterator

import numpy as np

from geolevee.errors import listed
from geolevee.seepage.section import Section
from geolevee.study.findings import in_design_cases
from geolevee.study.package import Package
from geolevee.study.sections import MOST_SECTIONS


def overtopping(package: Package) -> list[str]:
    """A sentence if the water is above the crest anywhere in a design case."""
    project = package.project
    if not project.has_levee:
        return []
    segments = project.conditions.segments
    over = np.zeros(len(segments))
    for case in project.design_cases:
        for at in (segments.starts, segments.ends):
            section = Section.at(project, case.name, at, segments.starts)
            over = np.fmax(over, section.water - section.values["crest_elevation"])
    if not over.any():
        return []
    spans = project.stationing.spans(segments.starts[over > 0], segments.ends[over > 0])
    return [
        f"The water is above the crest at {spans}, by up to {over.max():.2g} {project.units.length}, and "
        "overtopping is not judged."
    ]


def unchecked(package: Package) -> Iterator[str]:
    project, study = package.project, package.study
    if not project.has_levee:
        yield "Underseepage: the project gives no flood level or levee."
        return
    given = project.conditions.given
    crest = (
        ""
        if given("crest_elevation")
        else " No crest_elevation is given, so the water may be above the crest."
    )
    yield " ".join(["Overtopping and freeboard." + crest, *overtopping(package)])
    through = "Erosion" if given("embankment_kh") else "Through-seepage in the embankment, erosion"
    yield f"{through}, settlement, earthquakes, and pipes and other crossings."
    if package.section_table is not None and (
        more := sum(study.cutter.needed(case)[1] for case in project.design_cases)
    ):
        yield f"{more} more sections, further from their criterion than the {MOST_SECTIONS} cut in each case."
    if not given("aquifer_d70"):
        yield "Piping (backward erosion): it needs aquifer_d70."
    elif (in_design_cases(study.evaluation)["piping_status"] == "cut off").any():
        yield "Piping behind a cutoff wall, from water that comes round its ends."
    if package.slopes:
        stations = listed(result.row["station"] for result in package.slopes)
        yield f"Slope stability away from {stations}; the waterside slope, and rapid drawdown."
    else:
        yield "Slope stability: it needs [soils] and [slope] stations."
    line = project.stationing
    if not line.closed:
        yield f"The ground before {line.label(line.start)} and past {line.label(line.end, back=True)}."
    if (limit := project.seepage.landward_limit) is not None:
        yield (
            f"The ground, ditches and borings more than {limit:g} {project.units.length} from the toe "
            "(landward_limit)."
        )
    if package.uplift is not None:
        rows = in_design_cases(package.uplift)
        if len(aside := rows[~rows["in_verdict"]]):
            yield (
                f"Uplift at {listed(aside['boring'])}: off the judged landside, or the log stops in ample "
                "cover."
            )
    if study.wells:
        lost = "The loss of a well: see `check --lose-one`, or set `one_out_fs`."
        if project.require_wells().one_out_fs:
            lost = "Sections, slopes and entrance velocities with a well out; the loss of two."
        yield lost + ("" if project.filter else " The filter pack and the screen's slot: they need [filter].")
    for topic, table in (("Footings", package.footings), ("Piles", package.piles)):
        if table is not None and table["status"].isna().any():
            yield f"{topic} at {listed(table['from_station'][table['status'].isna()])}: no load is given."

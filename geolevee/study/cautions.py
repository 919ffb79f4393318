"""What a pass leans on: each default and simplification that can err unsafe, said where it bites."""

from collections.abc import Callable, Iterator

import numpy as np

from geolevee.arrays import Numeric
from geolevee.errors import listed
from geolevee.project.model import Project
from geolevee.seepage import rating
from geolevee.seepage.section import Section
from geolevee.study import boring_cautions
from geolevee.study.findings import in_design_cases, spans_of
from geolevee.study.package import Package
from geolevee.wells import siting
from geolevee.wells.screens import intakes

_MESH_ERROR = 0.005  # of the net head


def cautions(package: Package) -> Iterator[str]:
    yield from _assumed(package)
    if package.project.has_levee:
        yield from _ground(package.project)
        yield from _ends(package)
        yield from _methods(package)
        yield from _wells(package)
        yield from boring_cautions.of_logs(package)
    yield from _companions(package)


def _where(project: Project, holds: Callable[[Section], Numeric]) -> str:
    """The stations at which something holds in any design case; empty if at none."""
    starts, ends = project.conditions.segments.starts, project.conditions.segments.ends
    found = np.zeros(len(starts), dtype=bool)
    for case in project.design_cases:
        section = Section.at(project, case.name, (starts + ends) / 2, starts)
        found |= holds(section) & (section.aquifer_thickness != 0)
    return project.stationing.spans(starts[found], ends[found])


def _assumed(package: Package) -> Iterator[str]:
    project = package.project
    soils = listed(name for name, soil in project.soils.items() if soil.assumed)
    marked = [f"the strengths of {soils}"] if soils else []
    marked += ["the filter's curves"] * bool(project.filter and project.filter.assumed)
    noted = [row[:2] for row in project.conditions.label_rows("note") if "assum" in row[2].lower()]
    if noted and project.has_line:
        marked.append(f"the ground at {project.stationing.spans(*np.transpose(noted))}, by its notes")
    if marked:
        yield f"Marked as assumed: {'; '.join(marked)}."


def _ground(project: Project) -> Iterator[str]:
    yield (
        "The ground at the toe is taken to go on landward, level and with the same blanket, but for the "
        "ditches given. A low spot, a pit or an old channel would be worse."
    )
    leanings: list[tuple[str, Callable[[Section], Numeric]]] = [
        (
            "The landside aquifer is taken to have no end at {}. A valley wall or a clay plug would raise "
            "the heads: give landside_length and landside_boundary.",
            lambda at: np.isinf(at.landside_length) & np.isnan(at.values["landside_boundary"]),
        ),
        (
            "The riverside blanket is taken to be like the landside one at {}. Thinner, scoured or dug, it "
            "would raise the heads: give riverside_blanket_thickness and riverside_kv.",
            lambda at: (
                (at.riverside_length > 0)
                & (at.riverside_thickness > 0)
                & (
                    np.isnan(at.values["riverside_blanket_thickness"])
                    | (
                        np.isnan(at.values["riverside_kv"])
                        & np.isnan(at.values["riverside_k_ratio"])
                        & np.isnan(at.values["blanket_material"])
                    )
                )
            ),
        ),
        (
            "The blanket's kh/kv is a typical figure for its blanket_material at {}.",
            lambda at: ~np.isnan(at.values["blanket_material"]),
        ),
        (
            "Only part of the net head is taken to reach the aquifer at {} (head_factor).",
            lambda at: at.values["head_factor"] < 1,
        ),
        (
            "The ditch is taken to hold water to tailwater_depth at {}. Dry, it would be worse.",
            lambda at: at.values["tailwater_depth"] < at.values["ditch_depth"],
        ),
        (
            "The ditch is taken to be four times as wide as it is deep at {}: give ditch_width.",
            lambda at: (at.values["ditch_depth"] > 0) & np.isnan(at.values["ditch_width"]),
        ),
        (
            "The criterion eases with distance from the toe at {} (far_distance).",
            lambda at: at.cover_at(np.inf, dug=False).allowable_gradient > at.toe.allowable_gradient,
        ),
        (
            "Only the gradient is judged at {}, and the blanket is so light that it may lift within it.",
            lambda at: (
                np.logical_not(at.toe.allowable_gradient < at.toe.critical_gradient)
                & ~np.isnan(at.toe.max_gradient)
                & np.isnan(at.toe.required_fs)
            ),
        ),
        (
            "The wall is taken to be tight, with no window, and its aquitard not to leak, at {}.",
            lambda at: at.cut_off,
        ),
        ("The hanging wall is credited by case 8 at {}.", lambda at: at.partial_wall),
        (
            "The landside blanket is impervious and has no end at {}, so far from any wells its head is "
            "the river's. The model stops short of that.",
            lambda at: np.isinf(at.landside_leakage) & np.isinf(at.landside_length),
        ),
    ]
    for text, holds in leanings:
        if spans := _where(project, holds):
            yield text.format(spans)
    if project.alignment is None:
        yield "With no centerline the levee is taken as straight. Heads are higher inside a bend."


def _ends(package: Package) -> Iterator[str]:
    project, line = package.project, package.project.stationing
    rows = in_design_cases(package.study.evaluation)
    ends = (
        ("start", line.label(line.start), rows["from_measure"] == line.start),
        ("end", line.label(line.end, back=True), rows["to_measure"] == line.end),
    )
    for (end, station, here), blocked in zip(ends, project.blocked_ends, strict=True):
        statuses = set(rows["status"][here])
        if line.closed:
            return
        if blocked:
            yield f"No water is taken to cross the line's {end} at {station} ({end}_boundary)."
        elif rating.FAILS in statuses:
            yield (
                f"The ground fails without wells at the line's {end}, {station}, so it may well fail beyond."
            )
        elif rating.CUT_OFF in statuses:
            yield (
                f"The wall is taken to go on past the line's {end} at {station}. If it stops, water comes "
                "round it."
            )


def _methods(package: Package) -> Iterator[str]:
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
    others = study.check.toe[~study.check.toe["design_case"] & (study.check.toe["status"] == rating.FAILS)]
    if len(others):
        yield f"These informative cases fail, and do not count: {listed(others['case'])}."
    if study.wells and not study.check.fails:
        spare = (
            min(
                np.nanmin(
                    np.append(-judged.excess / np.maximum(judged.landside.toe.section.net_head, 1e-9), 1.0)
                )
                for case in project.design_cases
                if (judged := study.check.judged.get(case.name))
            )
            if any(case.name in study.check.judged for case in project.design_cases)
            else 1.0
        )
        if spare < _MESH_ERROR:
            yield (
                f"The layout passes by {spare:.1%} of the net head, which is within the model's own error of "
                f"about {_MESH_ERROR:.1%}. For more to spare, lower `efficiency` or raise the criterion."
            )


def _wells(package: Package) -> Iterator[str]:
    project, wells = package.project, package.study.wells
    if not wells:
        return
    settings, case = project.require_wells(), project.design_cases[0].name
    names, section = np.array([well.name for well in wells]), siting.sections_at(project, case, wells)
    ideal = ["clean (efficiency 1)"] * bool(
        settings.efficiency == 1 and np.isnan(siting.column(wells, "efficiency")).any()
    )
    ideal += ["free of entrance loss"] * (settings.entrance_loss == 0)
    ideal += ["as wide inside as their effective radius"] * (settings.screen_diameter is None)
    if ideal:
        yield f"The wells are taken to be {', and '.join(ideal)}. Real wells lose capacity with age."
    unknown = (siting.column(wells, "existing") > 0) & np.isnan(siting.column(wells, "screen_bottom"))
    if unknown.any():
        yield f"These wells are taken to be screened as new ones are: {listed(names[unknown])}."
    if (unknown := unknown & np.isnan(siting.column(wells, "depth"))).any():
        yield f"With no depth, these wells are taken to reach the aquifer's base: {listed(names[unknown])}."
    intake = intakes(section, wells)
    if (
        not project.conditions.given("aquifer_anisotropy")
        and (
            short := (siting.well_section(section, siting.column(wells, "depth")).penetration < 1)
            & (intake.length > 0)
        ).any()
    ):
        yield (
            "The aquifer is taken as isotropic, which flatters partly penetrating wells "
            f"({listed(names[short], 4)}): "
            "give aquifer_anisotropy."
        )
    below = section.ground - siting.discharge_elevations(project, case, wells)
    if (lowest := np.nanmax(np.append(below, 0))) > 0:
        depth = f"up to {lowest:.3g} {project.units.length} below the ground"
        yield (
            f"The wells discharge {depth}, so the pumps must run through the flood."
            if settings.pumped
            else f"The wells discharge {depth}, so the ditch must carry their flow away and rise no higher."
        )
    if (drowned := below < settings.outlet_depth - 1e-9).any():
        yield (
            f"The tailwater drowns the outlets of {listed(names[drowned])}, which discharge at its level. "
            "See `pumped`."
        )
    if intake.layered.any():
        yield (
            f"The logs show a layered aquifer at {listed(names[intake.layered])}. It is taken as one, and "
            "each "
            "screen is credited with the layers that it meets."
        )


def _companions(package: Package) -> Iterator[str]:
    project = package.project
    if package.slopes:
        undrained = any(soil.undrained_strength for soil in project.soils.values())
        yield (
            "The slope is taken on level, uniform layers, with no crack or crest load, and with a water "
            "table "
            "that runs straight to the toe. A weak seam, or seepage on the face, would be worse."
            + " No soil has an undrained_strength, so only drained strengths are used."
            * (not undrained)
        )
    foundations = {
        "Footings": (package.footings, "a central, upright load on level ground, which a floodwall's is not"),
        "Piles": (package.piles, "one displacement pile under an axial load, with no critical depth"),
    }
    for topic, (table, what) in foundations.items():
        if table is not None and (table["status"] == rating.MEETS).any():
            yield f"{topic} are judged for {what}. Upward seepage, which weakens the ground, is not counted."
    if package.spt is not None:
        yield "SPT strengths are correlations for a 60% hammer, with silt taken as clay. No check uses them."
    if package.filter:
        yield "The filter band holds for the soils sampled, if they are neither gap-graded nor dispersive."

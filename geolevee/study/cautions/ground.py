"""Where the ground is taken to be something that the project does not show."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from geolevee.arrays import Floats, Numeric
from geolevee.ground.cover import ditch_edges
from geolevee.planview.enclosed_water import enclosed_water
from geolevee.project.model import Project
from geolevee.seepage import rating
from geolevee.seepage.section import Section
from geolevee.study.findings import in_design_cases
from geolevee.study.package import Package


def _where(project: Project, holds: Callable[[Section], Numeric]) -> str:
    """The stations at which something holds in any design case; empty if at none."""
    starts, ends = project.conditions.segments.starts, project.conditions.segments.ends
    found = np.zeros(len(starts), dtype=bool)
    for case in project.design_cases:
        section = Section.at(project, case.name, (starts + ends) / 2, starts)
        found |= holds(section) & (section.aquifer_thickness != 0)
    return project.stationing.spans(starts[found], ends[found])


def _riverside_borrowed(section: Section) -> Numeric:
    thickness, kv, ratio, material = (
        np.isnan(section.values[name])
        for name in ("riverside_blanket_thickness", "riverside_kv", "riverside_k_ratio", "blanket_material")
    )
    return (
        (section.riverside_length > 0)
        & (section.riverside_thickness > 0)
        & (thickness | (kv & ratio & material))
    )


def _length_unused(side: str, section: Section) -> Numeric:
    return np.isfinite(section.values[f"{side}_length"]) & np.isinf(getattr(section, f"{side}_length"))


def of_ground(project: Project) -> Iterator[str]:
    leanings: list[tuple[str, Callable[[Section], Numeric]]] = [
        (
            "The landside aquifer is taken to have no end at {}. A valley wall or a clay plug would raise "
            "the heads: give landside_length and landside_boundary.",
            lambda at: np.isinf(at.landside_length) & np.isnan(at.values["landside_boundary"]),
        ),
        (
            "The riverside blanket is taken to be like the landside one at {}. Thinner, scoured or dug, it "
            "would raise the heads: give riverside_blanket_thickness and riverside_kv.",
            _riverside_borrowed,
        ),
        (
            "No river is taken to reach the aquifer but through the riverside blanket at {} "
            "(riverside_boundary or riverside_length). A channel or a pit through it would raise the heads.",
            lambda at: at.riverside_blocked | np.isinf(at.riverside_length),
        ),
        *(
            (
                f"{side}_length is given but not used at {{}}, as {side}_boundary is infinite.",
                partial(_length_unused, side),
            )
            for side in ("riverside", "landside")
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
        (
            "The ditch at {} lies past the blocked end of the aquifer, and is not judged.",
            lambda at: at.landside_blocked & (ditch_edges(at.values)[0] > at.landside_length),
        ),
        (
            "The berm at {} is taken to be as heavy as the blanket, and to stand as given.",
            lambda at: (at.berm_width > 0) & (at.values["berm_in_terrain"] != 1),
        ),
        (
            "The terrain shows a berm at {}, so ground_elevation and blanket_thickness are taken from the "
            "berm's toe.",
            lambda at: at.values["berm_in_terrain"] == 1,
        ),
        (
            "A berm needs both berm_width and berm_thickness, and gets no credit at {}.",
            lambda at: (at.values["berm_thickness"] > 0) != (at.values["berm_width"] > 0),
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


def of_bends(package: Package) -> Iterator[str]:
    """Where the line bends so far that a length from the toe reaches into another part's ground."""
    project, checked = package.project, package.study.check
    enclosed: list[Floats] = [np.zeros(0)]
    crossing, step = list(enclosed), project.units.feet(25)
    for case in (case.name for case in project.design_cases if case.name in checked.judged):
        ground, toe = checked.head_fields[case].ground, checked.judged[case].landside.toe
        water = enclosed_water(ground)
        enclosed.append(water.measures[water.leakance > 0])
        near = np.broadcast_to(ditch_edges(toe.section.values)[0], len(toe.measures))
        rays = np.flatnonzero(near > 0)
        reach = ground.frame.own_reach(toe.sweeps[rays], (toe.strata.toe + near)[rays])
        crossing.append(toe.measures[rays[np.isfinite(reach)]])
    for found, text in (
        (
            enclosed,
            "The levee wraps round the riverside at {}, with no room for riverside_length. The ground "
            "there is made to leak as much as that length would let in.",
        ),
        (
            crossing,
            "The ditch at {} lies nearer to another part of the line. It is judged where it lies, but "
            "with its own station's blanket.",
        ),
    ):
        if len(at := np.concatenate(found)):
            line = project.stationing
            yield text.format(
                line.spans(np.maximum(at - step, line.start).round(), np.minimum(at + step, line.end).round())
            )


def of_ends(package: Package) -> Iterator[str]:
    project, line = package.project, package.project.stationing
    if line.closed:
        return
    rows = in_design_cases(package.study.evaluation)
    ends = (
        ("start", line.label(line.start), rows["from_measure"] == line.start),
        ("end", line.label(line.end, back=True), rows["to_measure"] == line.end),
    )
    for (end, station, here), blocked in zip(ends, project.blocked_ends, strict=True):
        statuses = set(rows["status"][here])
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

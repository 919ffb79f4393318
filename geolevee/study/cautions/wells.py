"""Where the wells are taken to be better than they may be."""

from collections.abc import Iterator
from itertools import product

import numpy as np
from scipy.spatial import cKDTree

from geolevee.arrays import Floats, first_given
from geolevee.errors import listed
from geolevee.physics.well_line import GREATEST_ENTRANCE_VELOCITY
from geolevee.planview.frame import Frame
from geolevee.seepage.rating import MEETS
from geolevee.stationing.alignment import as_xy
from geolevee.stationing.curves import Points
from geolevee.study.package import Package
from geolevee.wells import siting
from geolevee.wells.own_figures import departures
from geolevee.wells.screens import intakes

_MESH_ERROR = 0.005  # of the net head


def of_wells(package: Package) -> Iterator[str]:
    project, wells = package.project, package.study.wells
    if not wells:
        return
    settings, case = project.require_wells(), project.design_cases[0].name
    names, section = np.array([well.name for well in wells]), siting.sections_at(project, case, wells)
    ideal = ["clean (efficiency 1) unless a test or their file says otherwise"] * bool(
        np.any(first_given(siting.column(wells, "efficiency"), settings.efficiency) == 1)
    )
    ideal += ["free of entrance loss"] * (settings.entrance_loss == 0)
    ideal += ["as wide inside as their effective radius"] * (settings.screen_diameter is None)
    if ideal:
        yield f"The wells are taken to be {', and '.join(ideal)}. Real wells lose capacity with age."
    unstated = np.isin(names, list(package.study.given.unstated if package.study.given else ()))
    may_stand = unstated | (siting.column(wells, "existing") > 0)
    unknown = may_stand & np.isnan(siting.column(wells, "screen_bottom"))
    if unknown.any():
        yield f"These wells are taken to be screened as new ones are: {listed(names[unknown])}."
    as_stated = {
        well.name: well.depth for well in (package.study.given.wells if package.study.given else wells)
    }
    if (unknown := unknown & np.isnan([as_stated.get(name, 0.0) for name in names])).any():
        yield f"With no depth, these wells are taken to reach the aquifer's base: {listed(names[unknown])}."
    yield from _of_given(package)
    yield from _while_clean(package)
    intake = intakes(section, wells)
    penetration = siting.well_section(section, siting.column(wells, "depth")).penetration
    short = (penetration < 1) & (intake.length > 0)
    if short.any() and not project.conditions.given("aquifer_anisotropy"):
        yield (
            "The aquifer is taken as isotropic, which flatters partly penetrating wells "
            f"({listed(names[short], 4)}): give aquifer_anisotropy."
        )
    below = section.ground - siting.discharge_elevations(project, case, wells)
    if (lowest := np.nanmax(np.append(below, 0))) > 0:
        depth = f"up to {lowest:.3g} {project.units.length} below the ground"
        yield (
            f"The wells discharge {depth}, so the pumps must run through the flood."
            if settings.pumped
            else f"The wells discharge {depth}, so the ditch must carry their flow away and rise no higher."
        )
    outlets = first_given(section.ground - siting.column(wells, "outlet_elevation"), settings.outlet_depth)
    if (drowned := below < outlets - 1e-9).any():
        yield (
            f"{listed(names[drowned])} are credited with pumping to the aquifer's top, and no lower."
            if settings.pumped
            else f"The tailwater drowns the outlets of {listed(names[drowned])}, which discharge at its "
            "level. See `pumped`."
        )
    if (buried := _from_centerline(package) < section.toe_offset - project.units.feet(1)).any():
        yield (
            f"These wells stand in the levee, but are taken to start and discharge at the toe's level: "
            f"{listed(names[buried])}."
        )
    if intake.layered.any():
        yield (
            f"The logs show a layered aquifer at {listed(names[intake.layered])}. It is taken as one, and "
            "each screen is credited with the layers that it meets."
        )


def _while_clean(package: Package) -> Iterator[str]:
    """A low efficiency errs safe for heads, but not for flows. A lone well gains the most when clean."""
    if (rows := package.wells) is None:
        return
    rows = rows[~rows["existing"] & rows["efficiency"].between(0, 1, inclusive="neither")]
    if not len(rows):
        return
    too_fast = rows["entrance_velocity"] / rows["efficiency"] > package.project.units.feet(
        GREATEST_ENTRANCE_VELOCITY
    )
    names = listed(rows["well"][too_fast & (rows["entrance_status"] == MEETS)])
    yield (
        f"Flows are those at the wells' efficiency. While clean, a new well may take up to "
        f"{1 / rows['efficiency'].min() - 1:.0%} more: size the collectors for that."
        + f" {names} may then exceed the limit on entrance velocity."
        * bool(names)
    )


def _points(package: Package) -> Points:
    project, wells = package.project, package.study.wells
    return Frame(project).staked(siting.column(wells, "measure"), siting.landward_of(project, wells))


def _from_centerline(package: Package) -> Floats:
    """Inside a bend, the other leg may be nearer than a well's own station is."""
    own = siting.landward_of(package.project, package.study.wells)
    if package.study.given is None:
        return own
    return np.minimum(own, Frame(package.project).locate(_points(package)).distance)


def _of_given(package: Package) -> Iterator[str]:
    """What a layout by rule or search would never do."""
    project, given, wells = package.project, package.study.given, package.study.wells
    if given is None:
        return
    if unstated := listed(well.name for well in wells if well.name in given.unstated):
        yield (
            f"{given.source} gives no `state` for {unstated}: taken as new, and built as scheduled. For one "
            "that stands already, give its state, screen and efficiency."
        )
    new, apart = np.array([not well.existing for well in wells]), departures(project, wells)
    names = np.array([well.name for well in wells])
    for name, better in (
        ("stated_efficiency", 1),
        ("radius", 1),
        ("screen_diameter", 1),
        ("outlet_elevation", -1),
    ):
        if flattered := listed(names[new & (better * apart[name] > 0)]):
            yield (
                f"{given.source} gives these new wells a better {name.removeprefix('stated_')} than [wells] "
                f"does: {flattered}."
            )
    if (rows := package.wells) is not None:
        lost = (rows["screen_length"] - rows["pervious_screen_length"]).to_numpy() > project.units.feet(1)
        if outside := listed(
            names[new & lost & ((apart["screen_top"] != 0) | (apart["screen_bottom"] != 0))]
        ):
            yield (
                f"Part of the screen given for {outside} is outside the aquifer. It earns nothing, and may "
                "let fines in."
            )
    least = project.require_wells().min_spacing
    pairs = sorted(cKDTree(as_xy(_points(package))).query_pairs(0.99 * least))
    if close := listed(
        f"{wells[one].name} and {wells[other].name}"
        for one, other in pairs
        if not (wells[one].existing and wells[other].existing)
    ):
        yield f"These wells are closer than min_spacing, {least:g} {project.units.length}: {close}."


def of_margin(package: Package) -> Iterator[str]:
    checked = package.study.check
    if checked.fails:
        return
    spare = 1.0
    one_out = package.study.check_one_out if package.whole else None
    for case, one in product(package.project.design_cases, filter(None, (checked, one_out))):
        if not one.fails and (judged := one.judged.get(case.name)):
            net_head = np.maximum(judged.landside.toe.section.net_head, 1e-9)
            spare = np.nanmin(-judged.excess / net_head, initial=spare)
    if spare < _MESH_ERROR:
        yield (
            f"The plan view passes by {spare:.1%} of the net head, which is within the model's own error of "
            f"about {_MESH_ERROR:.1%}. To design with more to spare, lower `efficiency` or raise the "
            "criterion."
        )

"""What the sections, and the layers behind them, lean on."""

from collections.abc import Iterator

import numpy as np

from geolevee.arrays import Bools
from geolevee.crosssection.outline import WALL_K, WALL_THICKNESS
from geolevee.errors import listed
from geolevee.seepage.section import Section
from geolevee.study.package import Package
from geolevee.study.sections import CONVERGED


def of_sections(package: Package) -> Iterator[str]:
    project, segments, units = package.project, package.project.conditions.segments, package.project.units
    section = Section.at(project, project.design_cases[0].name, segments.starts, segments.starts)
    layered = np.broadcast_to(~np.isnan(section.values["layer_heads"]), len(segments))

    def spans(where: Bools) -> str:
        return project.stationing.spans(segments.starts[where], segments.ends[where])

    if layered.any():
        yield (
            f"At {spans(layered)}, the layers are taken as level and unbroken across the levee. A tight "
            f"layer that has a window, or a seam that ends landward, could be worse."
            + " With wells among several sands, trials put the FS up to 4% too high."
            * bool(package.study.wells)
            + " Where the ground changes along a seam, trials put the FS up to 6% too high."
            * (len(segments) > 1)
        )
    ends_open = layered & np.isfinite(section.landside_length) & ~section.landside_blocked
    if ends_open.any():
        yield f"At {spans(ends_open)}, the open landside edge is taken to drain every layer, however deep."
    if project.layer_heads and (fed := project.layer_heads.fed).any():
        yield (
            f"At {spans(fed)}, water comes along the levee in a seam. The plan view and the borings allow "
            "for it by an estimate, but sections and the slope do not."
        )
    if project.layer_heads and (apart := project.layer_heads.on_another_sand).any():
        yield (
            f"At {spans(apart)}, the aquifer is a seam of the next segment, but takes its heads from the "
            "aquifer there."
        )
    if project.seepage.partial_cutoff and (hanging := layered & section.hanging).any():
        yield f"At {spans(hanging)}, the hanging wall is taken to have no window in the seams that it cuts."
    walled = section.cut_off | layered & (section.keyed | section.hanging)
    if (unstated := walled & np.isnan(section.values["cutoff_k"] + section.values["cutoff_thickness"])).any():
        yield (
            f"At {spans(unstated)}, sections take the wall to be sound, and one that is keyed to end in the "
            f"first aquitard unless cutoff_tip_elevation is given. Without cutoff_thickness and cutoff_k it "
            f"is {units.feet(WALL_THICKNESS):.2g} {units.length} thick, with a k of {units.feet(WALL_K):.2g} "
            f"{units.conductivity}."
        )
    if (rows := package.section_table) is None:
        return
    if len(seeping := rows[rows["seepage_height"] > 0]):
        yield (
            f"Water seeps from the landside slope at {listed(seeping['station'])}, up to "
            f"{seeping['seepage_height'].max():.1f} {units.length} above the toe. Erosion of that face is "
            f"not judged."
        )
    if len(moved := rows[rows["mesh_change"] > CONVERGED]):
        yield (
            f"At {listed(moved['station'])}, halving the section's cells changed a figure by up to "
            f"{moved['mesh_change'].max():.0%}, so it is known no better than that."
        )

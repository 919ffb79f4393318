"""A layout that the user has placed: taken as it is, or as the start of a search."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from geolevee.arrays import first_given
from geolevee.layout.barred import in_no_drill
from geolevee.layout.design import Design, numbered, with_spacings
from geolevee.project.model import Project, Well, fresh_names
from geolevee.wells import siting

Search = Callable[[Project, Design], Design]  # from a starting layout


def as_given(project: Project, wells: Sequence[Well]) -> list[Well]:
    """In station order. A new well with no depth is drilled to the aquifer's base."""
    wells = sorted(wells, key=lambda well: well.measure)
    if not (wells and project.has_levee):
        return wells
    depths = first_given(siting.column(wells, "depth"), siting.strata_of(project, wells)[1])
    drilled = [
        well if well.existing else replace(well, depth=float(depth), reason=well.reason or "as given")
        for well, depth in zip(wells, depths, strict=True)
    ]
    return with_spacings(project, drilled)


def searched_from(project: Project, rule: Design, wells: Sequence[Well], search: Search) -> Design:
    """Pinned and existing wells stay as they are. Any other that stays in its place keeps its name, and
    no name passes to a well somewhere else.
    """
    wells = as_given(project, wells)
    around = replace(project, existing_wells=[well for well in wells if well.fixed])
    barred = in_no_drill(project, wells)
    free = [well for well, out in zip(wells, barred, strict=True) if not (well.fixed or out)]
    found = search(around, replace(rule, wells=numbered(around, free), checked=None))
    earlier = dict(zip(_places(project, wells), wells, strict=True))
    names = fresh_names(well.name for well in (*wells, *project.existing_wells))
    named = []
    for place, well in zip(_places(project, found.wells), found.wells, strict=True):
        before = well if well.fixed else earlier.get(place)
        name, notes = (before.name, before.notes) if before else (next(names), ())
        named.append(replace(well, name=name, notes=notes, spacing=math.nan))
    return replace(found, wells=with_spacings(project, named), checked=None)


def _places(project: Project, wells: Sequence[Well]) -> list[complex]:
    return list(np.round(siting.column(wells, "measure") + 1j * siting.landward_of(project, wells), 2))

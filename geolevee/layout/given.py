"""A layout that the user has placed: taken as it is, or as the start of a search."""

import hashlib
import itertools
import math
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from geolevee.arrays import first_given
from geolevee.errors import listed
from geolevee.layout.barred import in_no_drill
from geolevee.layout.design import Design, numbered, with_spacings
from geolevee.project.model import ABANDONED, Project, Well
from geolevee.wells import siting
from geolevee.wells.own_figures import departures
from geolevee.wells.screens import scheduled_screens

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
    """Pinned and existing wells stay as they are, as do those with a build of their own. Any other that stays
    in its place keeps its name, and no name passes to a well somewhere else.
    """
    wells = as_given(project, wells)
    own = np.any(list(departures(project, wells).values()), axis=0).tolist() if wells else []
    barred = in_no_drill(project, wells).tolist()
    staying = [
        well
        for well, special, out in zip(wells, own, barred, strict=True)
        if well.fixed or (special and not out)
    ]
    around = replace(project, existing_wells=[replace(well, pinned=True) for well in staying])
    free = [well for well, out in zip(wells, barred, strict=True) if not (out or well in staying)]
    found = search(around, replace(rule, wells=numbered(around, free), checked=None))
    earlier = dict(zip(_places(project, wells), wells, strict=True))
    names = _names_after([well.name for well in (*wells, *project.existing_wells)])
    named = []
    for place, well in zip(_places(project, found.wells), found.wells, strict=True):
        before = earlier.pop(place, None) or Well(well.measure, name=next(names))
        named.append(
            replace(well, name=before.name, notes=before.notes, pinned=before.pinned, spacing=math.nan)
        )
    if held := listed(well.name for well in staying if not well.fixed):
        project.findings.warn(
            "These wells have their own efficiency, size, outlet or screen, so they stay as if pinned: "
            f"{held}."
        )
    if noted := listed(well.name for well in earlier.values() if well.notes):
        project.findings.warn(
            f"These wells go, and what your own columns say of them: {noted}. Pin those to keep."
        )
    return replace(found, wells=with_spacings(project, named), checked=None)


def _names_after(taken: Sequence[str]) -> Iterator[str]:
    """A gap in the numbers may be a well that an issued drawing shows elsewhere."""
    numbers = (int(found[1]) for name in taken if (found := re.fullmatch("RW-([0-9]{1,6})", name)))
    return (f"RW-{number}" for number in itertools.count(max(numbers, default=0) + 1))


def layout_code(project: Project, wells: Sequence[Well]) -> str:
    """The same for the same wells under the same names, however they were arrived at."""
    depths = first_given(siting.column(wells, "depth"), siting.strata_of(project, wells)[1])
    figures = [siting.column(wells, "measure"), siting.landward_of(project, wells), depths]
    figures += [
        *scheduled_screens(project, wells),
        *(
            apart
            for name, apart in departures(project, wells).items()
            if name not in ("screen_top", "screen_bottom")
        ),
    ]
    # Rounded as a saved layout is, with ties broken alike whatever the last binary digit.
    rounded = np.round(np.transpose(figures) + 1e-6, 2).tolist()
    rows = [
        (well.name, well.state, row[:2] if well.state == ABANDONED else row)
        for well, row in zip(wells, rounded, strict=True)
    ]
    return hashlib.sha256(repr(rows).encode()).hexdigest()[:6].upper()


def _places(project: Project, wells: Sequence[Well]) -> list[complex]:
    return list(np.round(siting.column(wells, "measure") + 1j * siting.landward_of(project, wells), 2))

"""Each well's screen as it is scheduled, and the part of it that lies in pervious soil."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from geolevee.arrays import Bools, Floats, first_given
from geolevee.ground.column import Column
from geolevee.ground.stratigraphy import logs_beside_line
from geolevee.physics.well_factors import Screen
from geolevee.project.model import Project, Well
from geolevee.seepage.section import Section
from geolevee.wells import siting

_BESIDE_WELL = 200.0  # feet along the line
_IN_TIGHT_SOIL = 0.25  # of a screen
_MOST_STRETCH = 10.0  # more would let less water reach the sand under the blanket, so this errs safe


@dataclass(frozen=True)
class Intakes:
    """What the screens draw on, in one case."""

    screen: Screen  # in a layered aquifer, as shares of its transmissivity
    length: Floats  # of screen in pervious soil
    stretch: Floats  # what layering stretches the aquifer's thickness by, as anisotropy does
    layered: Bools


def scheduled_screens(project: Project, wells: Sequence[Well]) -> tuple[Floats, Floats]:
    """The depths of each screen's top and bottom; the same where none fits."""
    aquifer_top, base = siting.strata_of(project, wells)
    feet, depth = project.units.feet, np.fmin(siting.column(wells, "depth"), base)
    top = first_given(siting.column(wells, "screen_top"), aquifer_top + feet(siting.SCREEN_BELOW_BLANKET))
    bottom = first_given(siting.column(wells, "screen_bottom"), depth - feet(siting.SCREEN_ABOVE_BOTTOM))
    return top, np.maximum(top, bottom)


def intakes(section: Section, wells: Sequence[Well]) -> Intakes:
    """``section`` holds the ground at each well."""
    project, count = section.project, len(wells)
    thickness = np.broadcast_to(section.aquifer_thickness, count)
    # On a step in the ground, a new well's screen still starts below the thicker blanket.
    blank = np.isnan(siting.column(wells, "screen_top")) * project.units.feet(siting.SCREEN_BELOW_BLANKET)
    top, bottom = (
        np.minimum(np.maximum(depth - section.blanket_thickness, blank), thickness)
        for depth in scheduled_screens(project, wells)
    )
    with np.errstate(divide="ignore", invalid="ignore"):
        found = np.array([top / thickness, bottom / thickness, bottom - top, np.ones(count)])
    layered = np.zeros(count, dtype=bool)
    for k in np.flatnonzero(~np.isnan(section.values["layering"]) & (bottom > top)):
        column = section.take(k).column
        if (drawn := _in_layers(column, top[k], bottom[k])) is not None:
            found[:, k], layered[k] = drawn, True
    return Intakes(Screen(found[0], found[1]), found[2], found[3], layered)


def _in_layers(column: Column, top: float, bottom: float) -> tuple[float, float, float, float] | None:
    """The figures of ``Intakes`` for a screen between two depths under the blanket; None in one sand.

    One that starts under a tight layer earns no credit: the sand over that layer holds the blanket up.
    """
    strata = column.aquifer
    kh = np.nan_to_num([stratum.kh if stratum.pervious else 0.0 for stratum in strata], nan=1.0)
    if not kh.any() or np.ptp(kh) == 0:
        return None
    kv = np.where(kh > 0, kh, np.nan_to_num([stratum.kv for stratum in strata]))
    edges = np.array([strata[0].top, *(stratum.bottom for stratum in strata)]) - strata[0].top
    if (edges[:-1][kh == 0] <= top).any():
        bottom = top
    whole, above, to_bottom = (np.diff(np.minimum(edges, depth)) for depth in (np.inf, top, bottom))
    transmissivity = whole @ kh
    with np.errstate(divide="ignore"):
        stretch = math.sqrt(transmissivity * (whole / kv).sum()) / edges[-1]  # sqrt(mean kh / mean kv)
    return (
        above @ kh / transmissivity,
        to_bottom @ kh / transmissivity,
        (to_bottom - above) @ (kh > 0),
        min(stretch, _MOST_STRETCH),
    )


def screens_in_tight_soil(project: Project, wells: Sequence[Well], credited: Floats) -> list[tuple[str, str]]:
    """Each well, with the boring beside it, whose screen that log puts in tight soil though the conditions
    have ``credited`` its length.
    """
    logs = logs_beside_line(project) if project.boring_settings and wells else []
    if not logs:
        return []
    nearest, away = project.stationing.nearest(
        np.array([log.boring.measure for log in logs]), siting.column(wells, "measure")
    )
    found = []
    for well, index, distance, top, bottom, length in zip(
        wells, nearest, away, *scheduled_screens(project, wells), credited, strict=True
    ):
        boring, toe = logs[index].boring, logs[index].values["ground_elevation"]
        shift = np.nan_to_num(boring.ground_elevation - toe)
        tight = sum(
            max(min(layer.bottom, bottom + shift) - max(layer.top, top + shift), 0)
            for layer in boring.layers
            if not layer.pervious
        )
        levelled = not (logs[index].in_levee and math.isnan(boring.ground_elevation))
        overcredited = length - (bottom - top - tight)
        if (
            levelled
            and distance <= project.units.feet(_BESIDE_WELL)
            and overcredited > _IN_TIGHT_SOIL * length > 0
        ):
            found.append((well.name, boring.name))
    return found

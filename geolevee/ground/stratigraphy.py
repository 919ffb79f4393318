"""Blanket and aquifer conditions along the line, derived from the borings beside it."""

import math
from itertools import pairwise

import numpy as np
import pandas as pd

from geolevee.arrays import Floats
from geolevee.conditions.tracks import Track
from geolevee.ground.logs import cover_of
from geolevee.physics import uplift
from geolevee.project.model import Boring, Project
from geolevee.stationing.stations import join_ranges

_DERIVED = (
    "blanket_thickness",
    "uplift_thickness",
    "blanket_kv",
    "blanket_unit_weight",
    "aquifer_thickness",
    "aquifer_kh",
)


def _beside_line(project: Project) -> list[Boring]:
    """Borings near enough to speak for the line, and deep enough to show its blanket, in station order."""
    assert project.boring_settings
    reach = project.boring_settings.max_offset or math.inf
    near = [b for b in project.borings if not math.isnan(b.measure) and not abs(b.offset) > reach]
    return sorted(
        (b for b in near if not isinstance(cover_of(b), str)), key=lambda b: (b.measure, abs(b.offset))
    )


def _log_conditions(boring: Boring, toe_elevation: float) -> list[float]:
    """In the order of _DERIVED. Ground above the landside toe, such as the levee itself, is no blanket."""
    whole = cover_of(boring)
    assert not isinstance(whole, str)
    stripped = float(np.fmax(boring.ground_elevation - toe_elevation, 0.0))
    cover = whole.below(stripped)
    kv = weight = math.nan
    if cover.depth:
        kv = (
            cover.kv.min()
            * cover.depth
            / uplift.seepage_thickness(cover.thicknesses, np.nan_to_num(cover.kv, nan=1))
        )
        weight = cover.unit_weight
    below = [layer for layer in boring.layers if layer.top >= whole.depth - 1e-6]
    # Thin tight seams do not end an aquifer: it runs to an aquitard, or to the last pervious layer logged.
    seal = next((k for k, layer in enumerate(below) if layer.material.role == "aquitard"), len(below))
    pervious = [layer for layer in below[:seal] if layer.material.role == "aquifer"]
    thickness = kh = math.nan
    parts = np.array([layer.bottom - layer.top for layer in pervious])
    conductivities = np.array([layer.material.kh for layer in pervious], dtype=float)
    unbroken = all(lower.top <= upper.bottom + 1e-6 for upper, lower in pairwise(below[: seal + 1]))
    if pervious[-1] is below[-1] or not unbroken:  # the log does not show where the aquifer ends
        kh = conductivities.max()
    else:
        thickness = pervious[-1].bottom - max(whole.depth, min(stripped, pervious[-1].bottom))
        kh = parts @ conductivities / (pervious[-1].bottom - whole.depth)
    return [cover.depth, cover.uplift_thickness, kv, weight, thickness, kh]


def derive_stratigraphy(project: Project) -> None:
    """Adds the borings' layer to the project's conditions."""
    settings, line = project.boring_settings, project.stationing
    assert settings
    borings = _beside_line(project)
    for boring in project.borings:
        if isinstance(why := cover_of(boring), str):
            project.findings.warn(f"boring {boring.name} is left out of the stratigraphy: {why}.")
    measures, first = np.unique([boring.measure for boring in borings], return_index=True)
    for index in sorted(set(range(len(borings))) - set(first)):
        project.findings.warn(
            f"boring {borings[index].name} is left out of the stratigraphy: a nearer one shares its station."
        )
    borings = [borings[index] for index in first]
    if not borings:
        project.findings.warn("no boring gives stratigraphy: none within `max_offset` reaches the aquifer.")
        return
    toes = np.broadcast_to(
        project.conditions.at(project.cases[0].name, measures)["ground_elevation"], len(measures)
    )
    values = np.array([_log_conditions(boring, toe) for boring, toe in zip(borings, toes, strict=True)])
    # Each boring speaks for the line halfway to its neighbours, but no further than max_distance.
    halfway = np.concatenate([[line.start], (measures[1:] + measures[:-1]) / 2, [line.end]])
    starts = np.concatenate([np.maximum(halfway[:-1], measures - settings.max_distance), measures])
    ends = np.concatenate([measures, np.minimum(halfway[1:], measures + settings.max_distance)])
    own = np.tile(np.arange(len(borings)), 2)
    other = own
    if settings.stratigraphy == "linear":
        other = np.clip(own + np.repeat([-1, 1], len(borings)), 0, len(borings) - 1)
    tracks = {}
    for name, column in zip(_DERIVED, values.T, strict=True):
        partner = np.where(np.isnan(column[other]), own, other)
        slope = (column[partner] - column[own]) / np.where(
            partner == own, 1.0, measures[partner] - measures[own]
        )
        at_start, at_end = (column[own] + slope * (edge - measures[own]) for edge in (starts, ends))
        track = Track(starts, ends, at_start, at_end, own, np.minimum(own, partner), np.maximum(own, partner))
        keep = np.flatnonzero((ends > starts) & ~np.isnan(at_start))
        if len(keep):
            tracks[name] = track.take(keep[starts[keep].argsort()])
    project.conditions.add_from_borings(tracks, [boring.name for boring in borings])
    if len(gaps := exploration_gaps(project)):
        spans = line.spans(gaps["from_measure"].to_numpy(), gaps["to_measure"].to_numpy())
        project.findings.warn(f"exploration gaps, which take nothing from the borings: {spans}.")


def exploration_gaps(project: Project) -> pd.DataFrame:
    """Stretches further than ``max_distance`` from any boring that reaches the aquifer."""
    if project.boring_settings is None:
        raise project.lacks("borings", "Add [borings] with `locations` and `layers`, and [materials].")
    project.require_line()
    line, reach = project.stationing, project.boring_settings.max_distance
    measures: Floats = np.array([boring.measure for boring in _beside_line(project)])
    covered = join_ranges(measures - reach, measures + reach)
    starts, ends = np.append(line.start, covered[1]), np.append(covered[0], line.end)
    starts, ends = starts[ends > starts + line.tolerance], ends[ends > starts + line.tolerance]
    return pd.DataFrame(
        {
            "from_station": line.labels(starts),
            "to_station": line.labels(ends, back=True),
            "length": ends - starts,
            "from_measure": starts,
            "to_measure": ends,
        }
    )

"""Blanket and aquifer conditions along the line, derived from the borings beside it."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from geolevee.arrays import Floats
from geolevee.conditions.registry import LAYERING, LOG_DOUBT
from geolevee.conditions.tracks import Track
from geolevee.conditions.values import Values, one_of
from geolevee.errors import listed
from geolevee.ground.blanket import Blanket
from geolevee.ground.cover import in_ditch, toe_offset
from geolevee.ground.logs import Reduction, kh_of, reduce_log, stated_thickness
from geolevee.physics import uplift
from geolevee.project.model import Boring, Layering, Project


class Log(NamedTuple):
    """A boring beside the line, read from the level of the landside toe down."""

    boring: Boring
    values: Values  # the conditions at its station, in the first design case
    reduction: Reduction | str
    in_levee: bool  # it may have been drilled through the levee

    @property
    def usable(self) -> bool:
        """A log with no pervious soil says nothing; any other that cannot be reduced is a doubt."""
        return any(layer.pervious for layer in self.boring.layers)


def logs_beside_line(project: Project) -> list[Log]:
    """Those near enough to speak for the line, in station order and the nearest first."""
    assert project.boring_settings
    reach = project.boring_settings.max_offset or math.inf
    near = [b for b in project.borings if not math.isnan(b.measure) and not abs(b.offset) > reach]
    near.sort(key=lambda boring: (boring.measure, abs(boring.offset)))
    return logs_of(project, near)


def logs_of(project: Project, borings: Sequence[Boring], segment_starts: Floats | None = None) -> list[Log]:
    case, measures = project.design_cases[0].name, np.array([boring.measure for boring in borings])
    everywhere = project.conditions.without_borings(case, measures, segment_starts)
    stated = project.conditions.over_borings(
        "aquifer_thickness", case, measures if segment_starts is None else segment_starts
    )
    logs = []
    for index, boring in enumerate(borings):
        values = one_of(everywhere, index)
        reduction = reduce_log(project, boring, values, cut_of(boring, values), stated[index])
        logs.append(Log(boring, values, reduction, _in_levee(project, boring, values)))
    return logs


def cut_of(boring: Boring, values: Values) -> float:
    """Ground above the landside toe, such as the levee itself, is no blanket."""
    return float(np.fmax(boring.ground_elevation - values["ground_elevation"], 0.0))


def _in_levee(project: Project, boring: Boring, values: Values) -> bool:
    toe = float(toe_offset(values))
    river_toe, landward = toe - values["levee_width"], project.landward(boring.offset)
    if math.isnan(landward):
        return not abs(boring.offset) >= max(toe, -river_toe)
    return not (landward >= toe or landward <= river_toe)


def _level_and_dug(project: Project, log: Log) -> tuple[float, float]:
    """The level that it is read from; and what the ditch has already taken, if it starts in one."""
    boring, values = log.boring, log.values
    level = float(np.fmin(boring.ground_elevation, values["ground_elevation"]))
    if in_ditch(values, project.landward(boring.offset) - toe_offset(values)):
        return level, float(min(values["ground_elevation"] - level, values["ditch_depth"]))
    return level, 0.0


def _blanket_conditions(project: Project, log: Log, blanket: Blanket) -> dict[str, float]:
    """What the log gives. The rest is left to the conditions under it."""
    boring, (level, dug) = log.boring, _level_and_dug(project, log)
    found = {
        "blanket_thickness": blanket.depth + dug,
        "uplift_thickness": blanket.uplift_thickness + dug,
        "logged_level": level + dug,
    }
    if blanket.depth:
        found["blanket_kv"] = blanket.depth / blanket.resistance
    if blanket.depth and any(layer.material.unit_weight for layer in boring.layers):
        found["blanket_unit_weight"] = blanket.unit_weight
        found["lightening_rate"], found["most_lightening"] = blanket.lightening()
    return found


def _aquifer_conditions(log: Log, reduction: Reduction, unlogged_kh: float) -> dict[str, float]:
    aquifer, top = reduction.aquifer, reduction.blanket.depth
    if not aquifer:
        return {"aquifer_thickness": 0.0}
    kh = np.array([kh_of(layer, log.values) for layer in aquifer])
    parts = np.array([layer.bottom - layer.top for layer in aquifer])
    parts[np.isinf(parts)] = 0.0
    logged, stated = parts.sum(), stated_thickness(log.values, top)
    # Too thin an aquifer errs unsafe, so a log that ends in it can only overrule a thickness that it passes.
    found = {"aquifer_thickness": logged} if reduction.shows_base or logged > stated else {}
    unlogged = 0.0 if found else stated - logged
    mean = (
        (parts @ kh + unlogged * unlogged_kh) / (logged + unlogged) if logged + unlogged > 0 else unlogged_kh
    )
    if any(layer.material.kh for layer in aquifer if layer.pervious) or not kh.all():
        found["aquifer_kh"] = mean
    return found


def _unlogged_kh(log: Log, logs: Sequence[Log]) -> float:
    """For the aquifer under a log's end: the most pervious of that log's own sands and the conditions'; or
    where they give none, of any log's. A silty top says nothing of the sand under it.
    """
    stated = float(log.values["aquifer_kh"])
    shown = logs if math.isnan(stated) else [log]
    found = [
        layer.material.kh
        for one in shown
        for layer in one.boring.layers
        if layer.pervious and layer.material.kh
    ]
    return float(np.fmax(stated, max(found, default=math.nan)))


def _doubt_of(project: Project, log: Log) -> tuple[str, float, float] | None:
    """Why the log may mislead; and the zt and ic of a cover that lifts the doubt if it holds the river."""
    reduction = log.reduction
    if log.in_levee and math.isnan(log.boring.ground_elevation):
        return "it has no ground_elevation, so the levee cannot be told from the blanket", 0.0, 0.0
    if isinstance(reduction, str):
        return reduction, 0.0, 0.0
    if reduction.doubt:
        return reduction.doubt, 0.0, 0.0
    doubts = []
    for cover, doubt, _ in (other for other in reduction.others if not other.in_section):
        weight = cover.unit_weight if cover.depth else math.nan
        critical = np.nan_to_num(uplift.critical_gradient(weight, project.units.water_unit_weight))
        doubts.append((doubt, cover.uplift_thickness, float(critical)))
    return min(doubts, key=lambda doubt: doubt[1] * doubt[2], default=None)


def _resisting(project: Project, log: Log) -> float:
    """The head that lifts its blanket, or its zt where the weight is not known; less if it is in doubt."""
    if isinstance(log.reduction, str) or (log.in_levee and math.isnan(log.boring.ground_elevation)):
        return -1.0
    blanket = log.reduction.blanket
    if not blanket.depth:
        return 0.0
    critical = uplift.critical_gradient(blanket.unit_weight, project.units.water_unit_weight)
    return float(blanket.uplift_thickness * np.nan_to_num(critical, nan=1.0))


def _speaking(project: Project) -> list[Log]:
    """For each station that has a usable log, the weakest."""
    logs, left_out = [], "boring {} is left out of the stratigraphy: {}."
    for _, group in itertools.groupby(logs_beside_line(project), lambda log: log.boring.measure):
        here = sorted(group, key=lambda log: (not log.usable, _resisting(project, log)))
        speaking = 1 if here[0].usable else 0
        logs += here[:speaking]
        for log in here[speaking:]:
            why = (
                f"{here[0].boring.name} shares its station, and is no stronger"
                if log.usable
                else log.reduction
            )
            project.findings.warn(left_out.format(log.boring.name, why))
    return logs


def _warn_of_kinder_assumptions(project: Project, logs: Sequence[Log]) -> None:
    """An assumed figure outranks the conditions, which may hold a measured one that is worse."""
    for name, role, key, sign in (("aquifer_kh", "aquifer", "kh", -1), ("blanket_kv", "blanket", "kv", 1)):
        kinder = {
            f"{layer.name} {own:.3g} against {float(log.values[name]):.3g}": None
            for log in logs
            for layer in log.boring.layers
            if layer.material.assumed and layer.material.role == role
            if (own := getattr(layer.material, key)) and sign * (own / log.values[name] - 1) > 0.01
        }
        if kinder:
            project.findings.caution(
                f"The assumed {key} of these materials is used, though the project's {name} is worse: "
                f"{listed(kinder, 4)} {project.units.conductivity}. Give their {key} in [materials]."
            )


def conditions_of(
    project: Project, log: Log, logs: Sequence[Log]
) -> tuple[dict[str, float], Layering | None]:
    """What a log says in the conditions' terms, and its layers. ``logs`` are all that there are."""
    reduction = log.reduction
    if isinstance(reduction, str):
        return {}, None
    unlogged_kh, dug = _unlogged_kh(log, logs), _level_and_dug(project, log)[1]
    found = _blanket_conditions(project, log, reduction.blanket)
    found |= _aquifer_conditions(log, reduction, unlogged_kh)
    layers = tuple(replace(layer, bottom=layer.bottom + dug) for layer in reduction.layers)
    # Where the log's mean replaces a condition, its layers still need the figure that it replaced.
    unstated = (
        float(log.values[name]) if name in found else math.nan
        for name in ("aquifer_kh", "blanket_unit_weight")
    )
    bottoms = tuple(layer.bottom for layer in layers)
    return found, Layering(layers, bottoms, reduction.span, reduction.shows_base, unlogged_kh, *unstated)


def doubt_row(project: Project, log: Log, doubts: list[str], source: str) -> dict[str, float]:
    """The conditions that carry a log's doubt, which is added to ``doubts``."""
    if not (doubt := _doubt_of(project, log)):
        return {}
    doubts.append(f"{source}: {doubt[0]}")
    return dict(zip(LOG_DOUBT, (len(doubts) - 1, *doubt[1:]), strict=True))


def tracks_from_borings(project: Project, doubts: list[str]) -> tuple[dict[str, Track], list[str]]:
    """The conditions that the borings give, and the names that those tracks' rows stand for."""
    settings, line = project.boring_settings, project.stationing
    assert settings
    logs = _speaking(project)
    if not logs:
        project.findings.warn("no boring gives stratigraphy: none within `max_offset` reaches the aquifer.")
        return {}, []
    _warn_of_kinder_assumptions(project, logs)
    # Each boring speaks for the line halfway to its neighbours, but no further than max_distance.
    measures = np.array([log.boring.measure for log in logs])
    halfway = np.concatenate([[line.start], (measures[1:] + measures[:-1]) / 2, [line.end]])
    reach = (
        np.maximum(halfway[:-1], measures - settings.max_distance),
        np.minimum(halfway[1:], measures + settings.max_distance),
    )
    rows = []
    for log in logs:
        row, layering = conditions_of(project, log, logs)
        if layering:
            row |= dict(zip(LAYERING, (len(project.layerings), 0.0), strict=True))
            project.layerings.append(layering)
        rows.append(row | doubt_row(project, log, doubts, f"boring {log.boring.name}"))
    tracks = {}
    for name, column in pd.DataFrame(rows, dtype=float).items():
        linear = settings.stratigraphy == "linear" and name not in (*LOG_DOUBT, *LAYERING)
        if len((track := _track(column.to_numpy(), measures, reach, linear)).starts):
            tracks[name] = track
    return tracks, [log.boring.name for log in logs]


def _track(column: Floats, measures: Floats, reach: tuple[Floats, Floats], linear: bool) -> Track:
    """Two pieces for each boring, behind it and ahead; with ``linear``, each leans to that neighbour."""
    count = len(measures)
    starts, ends = np.concatenate([reach[0], measures]), np.concatenate([measures, reach[1]])
    own = np.tile(np.arange(count), 2)
    other = np.clip(own + np.repeat([-1, 1], count), 0, count - 1) if linear else own
    partner = np.where(np.isnan(column[other]), own, other)
    slope = (column[partner] - column[own]) / np.where(partner == own, 1.0, measures[partner] - measures[own])
    at_start, at_end = (column[own] + slope * (edge - measures[own]) for edge in (starts, ends))
    track = Track(starts, ends, at_start, at_end, own, np.minimum(own, partner), np.maximum(own, partner))
    keep = np.flatnonzero((ends > starts) & ~np.isnan(at_start))
    return track.take(keep[starts[keep].argsort()])

"""Blanket and aquifer conditions along the line, derived from the borings beside it."""

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from geolevee.arrays import Floats, first_given
from geolevee.conditions.overlay import Values, one_of
from geolevee.conditions.registry import LOG_DOUBT
from geolevee.conditions.tracks import Track
from geolevee.ground.blanket import Blanket
from geolevee.ground.cover import in_ditch
from geolevee.ground.layering import layered_aquifer
from geolevee.ground.logs import Reduction, kh_of, reduce_log, stated_thickness
from geolevee.physics import uplift
from geolevee.project.model import Boring, Project
from geolevee.stationing.stations import join_ranges


class Log(NamedTuple):
    """A boring beside the line, read from the level of the landside toe down."""

    boring: Boring
    values: Values  # the conditions at its station, in the first design case
    reduction: Reduction | str
    in_levee: bool  # it may have been drilled through the levee

    @property
    def usable(self) -> bool:
        """A log that stops short of any pervious soil says nothing; any other that cannot be reduced
        is a doubt.
        """
        return any(layer.pervious for layer in self.boring.layers)


def logs_beside_line(project: Project) -> list[Log]:
    """Those near enough to speak for the line, in station order and the nearest first."""
    assert project.boring_settings
    reach = project.boring_settings.max_offset or math.inf
    near = [b for b in project.borings if not math.isnan(b.measure) and not abs(b.offset) > reach]
    near.sort(key=lambda boring: (boring.measure, abs(boring.offset)))
    everywhere = project.conditions.without_borings(
        project.design_cases[0].name, np.array([b.measure for b in near])
    )
    logs = []
    for index, boring in enumerate(near):
        values = one_of(everywhere, index)
        # Ground above the landside toe, such as the levee itself, is no blanket.
        cut = float(np.fmax(boring.ground_elevation - values["ground_elevation"], 0.0))
        logs.append(
            Log(boring, values, reduce_log(project, boring, values, cut), _in_levee(project, boring, values))
        )
    return logs


def _toe_offset(values: Values) -> float:
    return float(first_given(values["toe_offset"], values["levee_width"] / 2))


def _in_levee(project: Project, boring: Boring, values: Values) -> bool:
    toe = _toe_offset(values)
    river_toe, landward = toe - values["levee_width"], project.landward(boring.offset)
    if math.isnan(landward):
        return not abs(boring.offset) >= max(toe, -river_toe)
    return not (landward >= toe or landward <= river_toe)


def _blanket_conditions(project: Project, log: Log, blanket: Blanket) -> dict[str, float]:
    """What the log gives. The rest is left to the conditions under it."""
    boring, values = log.boring, log.values
    level = float(np.fmin(boring.ground_elevation, values["ground_elevation"]))
    dug = 0.0  # a log that starts in the ditch has already lost what the ditch takes
    if in_ditch(values, project.landward(boring.offset) - _toe_offset(values)):
        dug = float(min(values["ground_elevation"] - level, values["ditch_depth"]))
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
    for doubt, cover in reduction.others:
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
        logs += here[: here[0].usable]
        for log in here[here[0].usable :]:
            why = (
                f"{here[0].boring.name} shares its station, and is no stronger"
                if log.usable
                else log.reduction
            )
            project.findings.warn(left_out.format(log.boring.name, why))
    return logs


def derive_stratigraphy(project: Project) -> None:
    """Adds the borings' layer to the project's conditions."""
    settings, line = project.boring_settings, project.stationing
    assert settings
    logs = _speaking(project)
    if not logs:
        project.findings.warn("no boring gives stratigraphy: none within `max_offset` reaches the aquifer.")
        return
    # Each boring speaks for the line halfway to its neighbours, but no further than max_distance.
    measures = np.array([log.boring.measure for log in logs])
    halfway = np.concatenate([[line.start], (measures[1:] + measures[:-1]) / 2, [line.end]])
    reach = (
        np.maximum(halfway[:-1], measures - settings.max_distance),
        np.minimum(halfway[1:], measures + settings.max_distance),
    )
    rows: list[dict[str, float]] = [{} for _ in logs]
    doubts: list[str] = []
    for index, (log, row) in enumerate(zip(logs, rows, strict=True)):
        if doubt := _doubt_of(project, log):
            row |= dict(zip(LOG_DOUBT, (len(doubts), *doubt[1:]), strict=True))
            doubts.append(f"boring {log.boring.name}: {doubt[0]}")
        if not isinstance(log.reduction, str):
            span, kh = (float(reach[0][index]), float(reach[1][index])), _unlogged_kh(log, logs)
            row |= _blanket_conditions(project, log, log.reduction.blanket)
            row |= _aquifer_conditions(log, log.reduction, kh)
            project.layered_aquifers += layered_aquifer(log.boring.name, span, log.reduction, log.values, kh)
    tracks = {}
    for name, column in pd.DataFrame(rows, dtype=float).items():
        linear = settings.stratigraphy == "linear" and name not in LOG_DOUBT
        if len((track := _track(column.to_numpy(), measures, reach, linear)).starts):
            tracks[name] = track
    project.conditions.add_from_borings(tracks, [log.boring.name for log in logs], doubts)
    if len(gaps := exploration_gaps(project)):
        spans = line.spans(gaps["from_measure"].to_numpy(), gaps["to_measure"].to_numpy())
        project.findings.warn(f"exploration gaps, which take nothing from the borings: {spans}.")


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


def exploration_gaps(project: Project) -> pd.DataFrame:
    """Stretches further than ``max_distance`` from any boring that reaches the aquifer."""
    if project.boring_settings is None:
        raise project.lacks("borings", "Add [borings] with `locations` and `layers`, and [materials].")
    project.require_line()
    line, reach = project.stationing, project.boring_settings.max_distance
    measures: Floats = np.array([log.boring.measure for log in logs_beside_line(project) if log.usable])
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

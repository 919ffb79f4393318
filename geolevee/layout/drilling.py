"""Where mending and the optimizer may put a well."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.spatial import cKDTree

from geolevee.arrays import Floats, Numeric, ragged_range
from geolevee.layout.barred import no_drill_ranges, under_levee
from geolevee.planview.frame import Frame
from geolevee.project.model import Project, Well
from geolevee.stationing.alignment import as_xy
from geolevee.stationing.curves import Points
from geolevee.stationing.stations import join_ranges
from geolevee.wells import siting

_PIECES_OF_VARYING_SEGMENT = 20
_STEP_IN_AQUIFER = 1.25  # thicker side over thinner side


def on_stakes(project: Project, measures: Floats, rounding: Numeric = np.round, back: bool = False) -> Floats:
    """Measures whose stations are whole feet or half metres."""
    step, stations = project.units.stake_step, project.stationing.values(measures, back)
    return np.asarray(np.round(measures + rounding(np.round(stations / step, 6)) * step - stations, 7))


def drillable(project: Project, start: float, end: float, deepest: float, staying: Sequence[Well]) -> Floats:
    """The stretches, as rows of (start, end) on stakes, in which a new well can be built and modelled."""
    segments, line = project.conditions.segments, project.stationing
    clear = project.require_wells().min_spacing
    index = np.flatnonzero((segments.ends > start) & (segments.starts < end))
    # A screen may fit along part of a segment whose ground varies.
    counts = np.where(segments.varies[index], _PIECES_OF_VARYING_SEGMENT, 1)
    owner, step = ragged_range(np.zeros_like(counts), counts)
    index, length = index[owner], (segments.ends - segments.starts)[index][owner] / counts[owner]
    starts, ends = (segments.starts[index] + length * (step + k) for k in (0, 1))
    strata = [
        siting.strata_of(project, [Well(m, segment=int(k)) for m, k in zip(edge, index, strict=True)])
        for edge in (starts, ends)
    ]
    fits = np.all(
        [siting.screen_length(project, np.minimum(deepest, base), top) > 0 for top, base in strata], axis=0
    )
    nudge = project.units.stake_step / 2
    barred = [no_drill_ranges(project), (starts[~fits] - nudge, ends[~fits] + nudge)]
    hidden = under_levee(project, start, end)
    barred.append((hidden[0] - clear, hidden[1] + clear))
    others = siting.column(staying, "measure")
    barred.append((others - clear, others + clear))
    if line.closed:
        barred.append((np.array([line.end - clear]), np.array([line.end])))
    # Plan view has no depth, so just inside a thin aquifer it would credit a short, cheap well with the
    # whole of the thick one next door. The thin side of a step is kept clear for half the step's height.
    thickness_at_start, thickness_at_end = (base - top for top, base in strata)
    before, after = thickness_at_end[:-1], thickness_at_start[1:]
    steps = np.maximum(before, after) > _STEP_IN_AQUIFER * np.minimum(before, after)
    reach = (before - after)[steps] / 2
    barred.append((starts[1:][steps] + np.minimum(reach, 0), starts[1:][steps] + np.maximum(reach, 0)))
    lows, highs = join_ranges(*map(np.concatenate, zip(*barred, strict=True)))
    lows, highs = np.clip(np.append(start, highs), start, end), np.clip(np.append(lows, end), start, end)
    stretches = np.column_stack(
        [on_stakes(project, lows, np.ceil), on_stakes(project, highs, np.floor, back=True)]
    )
    return np.asarray(stretches[(stretches[:, 1] >= stretches[:, 0]) & (highs > lows)])


def drilling_sites(
    frame: Frame,
    project: Project,
    span: tuple[float, float],
    apart: float,
    deepest: float,
    staying: Sequence[Well],
    wanted: Floats,
) -> tuple[Floats, Points]:
    """Measures and points of stakes, spread evenly over the drillable ground and at least ``apart``.

    In each stretch of it, one stands at the first of the ``wanted`` measures that lies there.
    """
    apart = math.ceil(apart / project.units.stake_step - 1e-9) * project.units.stake_step
    sites = [np.zeros(0)]
    for low, high in drillable(project, *span, deepest, staying):
        inside = wanted[(wanted >= low) & (wanted <= high)]
        anchor = on_stakes(project, inside[:1])[0] if len(inside) else low
        sites += [np.linspace(anchor, end, int(abs(end - anchor) / apart + 1e-9) + 1) for end in (low, high)]
    measures = np.unique(on_stakes(project, np.concatenate(sites), np.floor))
    places = [*map(Well, measures), *staying]
    points = frame.staked(siting.column(places, "measure"), siting.landward_of(project, places))
    # Inside a bend, places that are far apart by station can be close on the ground.
    pairs = cKDTree(as_xy(points)).query_pairs(
        0.7 * project.require_wells().min_spacing, output_type="ndarray"
    )
    clear = ~np.isin(np.arange(len(measures)), pairs[:, 0])
    return measures[clear], points[: len(measures)][clear]

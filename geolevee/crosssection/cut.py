"""One section, solved and judged: with no wells, and with the line that stands for them."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from geolevee.arrays import Floats
from geolevee.crosssection.flow import Flow, Heads
from geolevee.crosssection.mesh import WellLine
from geolevee.crosssection.outline import Outline
from geolevee.crosssection.uplift import Horizon, horizons_of
from geolevee.seepage.section import Section

MESH_NOISE = 1.005  # a head this little over blanket theory's is the mesh's doing


class Relief(NamedTuple):
    """The wells beside a station, and what the plan view finds that they do there."""

    line: WellLine
    level: float  # that they discharge at, above the ground
    of_wells: bool  # False where the line only stands for relief from along the levee
    relieved: Callable[[Floats], Floats]  # heads above the ground, at distances from the toe
    unrelieved: Callable[[Floats], Floats]  # the same one aquifer's, without wells
    utilization: float  # the greatest under the first of those


class Exit(NamedTuple):
    """The point of one horizon that is nearest its criterion."""

    horizon: Horizon
    distance: float
    head: float
    gradient: float
    fs: float
    utilization: float


@dataclass(frozen=True)
class Cut:
    outline: Outline
    heads: Heads
    exits: list[Exit]  # from the top down; none where the landside is bare
    line: WellLine | None = None  # of the wells that relieve it

    @property
    def worst(self) -> Exit | None:
        return max(self.exits, key=lambda one: np.nan_to_num(one.utilization, nan=1e99), default=None)

    @property
    def utilization(self) -> float:
        return self.worst.utilization if self.worst else math.nan

    def aquifer_heads(self, x: Floats) -> Floats:
        return np.asarray(np.interp(x, self.heads.mesh.columns, self.heads.along(self.outline.aquifer_top)))

    @property
    def toe_head(self) -> float:
        return float(self.aquifer_heads(np.array([self.outline.toe]))[0])


def exit_of(horizon: Horizon, heads: Heads) -> Exit:
    along = horizon.heads(heads.mesh, heads.at_nodes)
    used, cover = horizon.utilization(along), horizon.cover
    at = int(np.nan_to_num(used, nan=np.inf, posinf=1e300).argmax())
    gradient, fs = (
        (float(figure[at]) if np.isfinite(used[at]) else math.nan)
        for figure in (cover.gradient_under(along), cover.fs_under(along))
    )
    return Exit(horizon, float(horizon.distances[at]), float(along[at]), gradient, fs, float(used[at]))


def cuts_of(
    section: Section, flow: Flow, relief: Relief | None, near: Heads | None = None
) -> tuple[Cut, Cut]:
    """Without the wells and with them; the same twice where there are none. ``near`` is a guess."""
    outline, horizons = flow.outline, horizons_of(section, flow.outline, flow.mesh)
    river = float(section.net_head), float(section.water - section.ground)
    heads = flow.solve(*river, near=near)
    bare = Cut(outline, heads, [exit_of(horizon, heads) for horizon in horizons])
    under_blanket = next((one for one in bare.exits if one.horizon.layer.bottom == outline.aquifer_top), None)
    if relief is None or under_blanket is None or not np.isfinite(under_blanket.utilization):
        return bare, bare
    horizon, wanted = under_blanket.horizon, _relieved_utilization(under_blanket, relief, river[0])

    def miss(at_nodes: Floats) -> float:
        return float(horizon.utilization(horizon.heads(flow.mesh, at_nodes)).max()) - wanted

    if not (strength := flow.line_strength(*river, relief.level, heads, miss)):
        return bare, bare
    heads = flow.solve(*river, strength, relief.level, heads)
    return bare, Cut(
        outline,
        heads,
        [exit_of(horizon, heads) for horizon in horizons],
        relief.line if relief.of_wells else None,
    )


def _relieved_utilization(bare: Exit, relief: Relief, net_head: float) -> float:
    """What the wells leave under the blanket: the plan view's, and the section's own difference from it.

    Wells divide the head over their outlets by 1 + C R, where R is the ground's resistance. The plan view
    gives C R for its one aquifer. The section's R differs as its own head does if more drains to the
    landside, and as the head lost does if more comes from the river; the lesser is taken.
    """
    at, horizon = np.array([bare.distance]), bare.horizon
    relieved, unrelieved = float(relief.relieved(at)[0]), float(relief.unrelieved(at)[0])
    level, ratio = min(relief.level, relieved / 2), 1.0
    if (
        min(relieved, unrelieved - level, net_head - unrelieved) > 0
        and not 1 < bare.head / unrelieved < MESH_NOISE
    ):
        resistance = min(
            (bare.head - level) / (unrelieved - level), (net_head - bare.head) / (net_head - unrelieved)
        )
        divided_by = 1 + max((unrelieved - level) / (relieved - level) - 1, 0) * max(resistance, 0)
        ratio = (level + (bare.head - level) / divided_by) / relieved
    heads = relief.relieved(horizon.distances)
    as_planned, scaled = (float(horizon.utilization(one).max()) for one in (heads, heads * ratio))
    # Read between the plan view's own points, its heads may seem a shade worse than it found them.
    return scaled - max(as_planned - relief.utilization, 0.0) - 1e-6

"""One case with one set of wells, solved."""

from collections.abc import Sequence
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from geolevee.arrays import Bools, Floats, Ints, Memo
from geolevee.planview.aquifer import Flood, aquifer_for
from geolevee.planview.ground import Ground
from geolevee.planview.landside import Landside, landside_of
from geolevee.planview.nodes import Sites
from geolevee.planview.toe import samples_at, samples_between, toe_of
from geolevee.planview.well_field import WellField
from geolevee.progress import checkpoint
from geolevee.project.model import Well
from geolevee.stationing.curves import Points
from geolevee.wells import siting


class Gauge(NamedTuple):
    """Heads under the blanket at fixed points, as matrices on the node heads and the well flows."""

    from_nodes: Any
    from_flows: list[Any]

    def read(self, state: "State") -> Floats:
        return np.asarray(self.from_nodes @ state.heads - sum(one @ state.flows for one in self.from_flows))


class State(NamedTuple):
    heads: Floats  # at the nodes, averaged over the aquifer's depth
    flows: Floats  # of the wells


class HeadField(NamedTuple):
    """What is kept of a solved model, whose factors take most of the memory."""

    ground: Ground
    points: Points
    measures: Floats
    triangles: Ints
    heads: Floats


class Model:
    def __init__(
        self,
        ground: Ground,
        wells: Sequence[Well],
        fineness: float,
        shared: Memo,
        solves: int = 1,
        field: WellField | None = None,
    ) -> None:
        """``solves`` is how many sets of well flows will be asked of its aquifer, in all cases.

        ``field`` is these wells in another case on the same ground, which serves if its mesh does.
        """
        project = ground.project
        self.ground, self.wells, self._solves = ground, wells, solves
        self.radius = project.require_wells().radius if wells else 0.0
        measures, landward = ground.frame.as_set_out(
            siting.column(wells, "measure"), siting.landward_of(project, wells)
        )
        self.aquifer = aquifer_for(ground, Sites(measures, landward, self.radius), shared, fineness)
        checkpoint()
        self.field = field if field and field.aquifer is self.aquifer else None
        if wells and self.field is None:
            self.field = WellField(ground, self.aquifer, wells)

    @cached_property
    def flood(self) -> Flood:
        return self.aquifer.flood(self.ground)

    @cached_property
    def state(self) -> State:
        """With every well."""
        return self.solve(np.ones(len(self.wells), dtype=bool))

    def solve(self, usable: Bools, guess: Floats | None = None) -> State:
        heads = self.flood.heads
        if self.field is None:
            return State(heads, np.zeros(0))
        flows = self.field.flows(heads, usable, guess, self._solves)
        return State(heads - self.aquifer.drawdown(flows * self.field.share), flows)

    def gauge(self, points: Points) -> Gauge:
        checkpoint()
        from_nodes, near_wells = self.aquifer.reading(points, self.radius)
        return Gauge(from_nodes, [near_wells, self.field.under_blanket(points)] if self.field else [])

    def landside(self, at: Floats | None = None) -> Landside:
        """The whole of it, or the rays from some measures."""
        ground, nodes, shared = self.ground, self.aquifer.mesh.nodes, self.aquifer.remembered
        if at is not None:
            sweeps, segment, _ = samples_at(ground.project, ground.frame, at)
            return landside_of(ground, toe_of(ground, sweeps, segment, shared), None, shared)
        wells, edges = siting.column(self.wells, "measure"), ground.project.conditions.segments.starts
        samples = shared(partial(samples_between, ground, wells, nodes), "samples", wells, edges)
        well_line = nodes.landward[: len(self.wells)].max(initial=0)
        return landside_of(ground, toe_of(ground, *samples, shared), well_line, shared)

    def head_field(self) -> HeadField:
        mesh = self.aquifer.mesh
        return HeadField(
            self.ground,
            mesh.nodes.points,
            self.ground.frame.measures(mesh.nodes.sweeps),
            mesh.triangles,
            self.state.heads,
        )

    def water_balance(self) -> dict[str, float]:
        taken = self.state.flows * self.aquifer.site_share
        return self.aquifer.water_balance(self.flood, self.state.heads, taken)

"""Wells as the plan-view model sees them, and the flows that they take."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np
from scipy.sparse import csr_array, diags_array
from scipy.sparse.linalg import LinearOperator, cg
from scipy.spatial import cKDTree

from geolevee.arrays import Bools, Floats, Ints
from geolevee.errors import InputError
from geolevee.physics.well_factors import NEGLIGIBLE_ARGUMENT, Screen, convergence, under_blanket_curves
from geolevee.planview.aquifer import Aquifer
from geolevee.planview.ground import Ground
from geolevee.project.model import Well
from geolevee.stationing.alignment import as_xy
from geolevee.stationing.curves import Points
from geolevee.wells import siting
from geolevee.wells.screens import intakes

_MOST_ROUNDS = 60
_ITERATIONS_IN_SOLVE, _MOST_TABULATED = 40, 400  # solves of the mesh, roughly; and wells
_LOG_DISTANCES = np.linspace(np.log(2e-3), np.log(NEGLIGIBLE_ARGUMENT / np.pi), 120)  # in aquifer thicknesses
_SETTLED = 1e-7  # feet of head


def loss_slope(losses: Floats, flows: Floats) -> Floats:
    """How fast pipe losses rise with the flow: they go with about its 1.9th power."""
    return np.asarray(1.9 * losses / np.where(flows > 0, flows, 1.0))


class WellField:
    """``site`` says which of the aquifer's sites each well stands on; by default, each on its own."""

    def __init__(
        self, ground: Ground, aquifer: Aquifer, wells: Sequence[Well], site: Ints | None = None
    ) -> None:
        project, count = ground.project, len(wells)
        self.aquifer, self.build = aquifer, siting.build_of(project)
        self._own_build = siting.builds_of(project, wells)
        self.site = np.arange(count) if site is None else site
        unsided = [well if well.segment < 0 else replace(well, segment=-1) for well in wells]
        section = siting.sections_at(project, ground.case, unsided)
        well, intake = siting.well_section(section, siting.column(wells, "depth")), intakes(section, wells)
        with np.errstate(invalid="ignore", divide="ignore"):
            clogging = siting.clogging_of(section, well, siting.column(wells, "efficiency"))
        level = siting.discharge_elevations(project, ground.case, wells) + self.build.entrance_loss
        self.share, self.points = aquifer.site_share[self.site], aquifer.mesh.nodes.points[self.site]
        self.working: Bools = (
            (self.share > 0) & (intake.length > 0) & np.isfinite(clogging + well.transmissivity + level)
        )

        def where_working(values: Floats, otherwise: float) -> Floats:
            return np.where(self.working, values, otherwise)

        self.depth, self.level = where_working(well.depth, 0.0), where_working(level, 0.0)
        self.screen = Screen(where_working(intake.screen.top, 0.0), where_working(intake.screen.bottom, 1.0))
        self.screen_length, self._layered = where_working(intake.length, 0.0), intake.layered
        self.thickness = where_working(well.stretched_thickness * intake.stretch, 1.0)
        self.transmissivity = where_working(well.transmissivity, 1.0)
        # A screen in the tighter part of a layered aquifer holds a small share of its transmissivity, but
        # is still as long as it is: the thickness in which that share has this length gives its own loss.
        to_scale = self.screen_length * np.sqrt(section.values["aquifer_anisotropy"])
        to_scale = to_scale / (self.screen.bottom - self.screen.top)
        shape = self._own_build.radius, np.maximum(self.thickness, to_scale)
        work = partial(convergence, *shape, self.screen)
        own = aquifer.remembered(work, "convergence", *shape, *self.screen)
        own = own + np.log(self.build.radius / self._own_build.radius) / (2 * np.pi)
        own += where_working(clogging, 0.0)
        self.resistance = aquifer.site_resistance(self.build.radius)[self.site] + own / self.transmissivity
        self.settled = project.units.feet(_SETTLED)
        self._sources, self._source_well = self._with_images(ground)

    def _with_images(self, ground: Ground) -> tuple[Points, Ints]:
        """The working wells, and their mirror images in each blocked end; and which well each one is."""
        line, wells = ground.project.stationing, np.flatnonzero(self.working)
        ends = np.array([line.start, line.end])[np.array(ground.project.blocked_ends) & (not line.closed)]
        points, owners = [self.points[wells]], [wells]
        for center, normal in zip(*ground.frame.axes(ground.frame.sweeps(ends)), strict=True):
            mirrored = wells[self.share[wells] == 1]  # one on the end is its own image
            images = center + normal**2 * (self.points[mirrored] - center).conj()
            beyond = (
                np.abs(ground.frame.locate(images).measure - (line.start + line.end) / 2)
                > (line.end - line.start) / 2
            )
            points.append(images[beyond])
            owners.append(mirrored[beyond])
        return np.concatenate(points), np.concatenate(owners)

    def _near(self, points: Points) -> tuple[Ints, Ints, Floats]:
        """Pairs of a point and a well that is near enough for its screen to be felt, and their distance."""
        reach = NEGLIGIBLE_ARGUMENT / np.pi * self.thickness[self.working].max(initial=0.0)
        pairs = cKDTree(as_xy(points), balanced_tree=False).sparse_distance_matrix(
            cKDTree(as_xy(self._sources)), reach, output_type="ndarray"
        )
        return pairs["i"], self._source_well[pairs["j"]], pairs["v"]

    def between_wells(self) -> Any:
        """Drawdown in each well, beyond the mesh's, for a unit flow from itself and from each neighbour."""
        return self.aquifer.remembered(self._between_wells, "between", *self._geometry, self.resistance)

    @property
    def _geometry(self) -> tuple[Any, ...]:
        """All that the screens' drawdowns hang on. It is the same in cases that differ only in level."""
        return self.site, self.working, self.thickness, self.transmissivity, *self.screen, self._layered

    def _between_wells(self) -> Any:
        one, other, distance = self._near(self.points)
        once = (one <= other) & (distance > 0) & self.working[one]
        one, other, distance = one[once], other[once], np.maximum(distance[once], self.build.radius)
        thickness, transmissivity = (
            (values[one] + values[other]) / 2 for values in (self.thickness, self.transmissivity)
        )
        extra = convergence(distance, thickness, self.screen.take(one), self.screen.take(other))
        upper = csr_array((extra / transmissivity, (one, other)), shape=(len(self.site),) * 2)
        return upper + upper.T + diags_array(self.resistance - upper.diagonal())

    def under_blanket(self, points: Points) -> Any:
        """Drawdown at the top of the aquifer, beyond the depth average, for a unit flow from each well.

        A layered aquifer gets no credit for it, as the series holds only in a uniform one.
        """
        work = partial(self._under_blanket, points)
        return self.aquifer.remembered(work, "under blanket", *self._geometry, points)

    def _under_blanket(self, points: Points) -> Any:
        point, well, distance = self._near(points)
        distance = np.maximum(distance, self.build.radius)
        curves, curve = self._under_blanket_curves
        place = np.interp(
            np.log(distance / self.thickness[well]), _LOG_DISTANCES, np.arange(len(_LOG_DISTANCES))
        )
        before = np.minimum(place.astype(int), len(_LOG_DISTANCES) - 2)
        low, high = curves[curve[well], before], curves[curve[well], before + 1]
        extra = (low + (high - low) * (place - before)) / self.transmissivity[well]
        extra = np.where(self._layered[well], np.minimum(extra, 0), extra)
        return csr_array((extra, (point, well)), shape=(len(points), len(self.site)))

    @cached_property
    def _under_blanket_curves(self) -> tuple[Floats, Ints]:
        """The series against distance, summed once for each distinct screen; and which is each well's."""
        screens, curve = np.unique(self.screen.top + 1j * self.screen.bottom, return_inverse=True)
        return under_blanket_curves(tuple(np.exp(_LOG_DISTANCES)), Screen(screens.real, screens.imag)), curve

    def flows(self, unrelieved: Floats, usable: Bools, guess: Floats | None, solves: int) -> Floats:
        """Each well takes what its head drives through its losses, and none ever feeds the aquifer.

        ``solves`` is how many such calls the aquifer is to serve. For few wells or many solves, it is
        quicker to tabulate each well's drawdown at the others than to iterate on the mesh.
        """
        aquifer, count, between = self.aquifer, len(self.site), self.between_wells()
        tabulated = count <= min(solves * _ITERATIONS_IN_SOLVE, _MOST_TABULATED)
        matrix = aquifer.between_sites * self.share + between.toarray() if tabulated else None

        def drawdown(flows: Floats) -> Floats:
            if matrix is not None:
                return np.asarray(matrix @ flows)
            return np.asarray(aquifer.drawdown(flows * self.share)[:count] + between @ flows)

        driving = unrelieved[:count] - self.level
        flows = np.zeros(count) if guess is None else guess * usable
        flowing = usable & self.working & (driving > 0)
        for round_ in range(_MOST_ROUNDS):
            losses = self._own_build.pipe_losses(flows, self.depth)
            surplus = driving - drawdown(flows) - losses
            if round_:
                flowing = np.where(flowing, flows > 0, usable & self.working & (surplus > self.settled))
            if np.abs(surplus[flowing]).max(initial=0) < self.settled and not flows[~flowing].any():
                return flows
            if flows[~flowing].any():
                flows = flows * flowing
                surplus = driving - drawdown(flows) - losses
            slope = loss_slope(losses, flows)
            if matrix is None:
                flows = flows + self._newton_step(drawdown, slope, surplus, flowing)
            else:
                system = (matrix + np.diag(slope))[np.ix_(flowing, flowing)]
                flows[flowing] += np.linalg.solve(system, surplus[flowing])
        raise InputError(
            "the well flows did not settle. Check for wells that share a place, and check `screen_diameter`."
        )

    def _newton_step(
        self, drawdown: Callable[[Floats], Floats], slope: Floats, surplus: Floats, flowing: Bools
    ) -> Floats:
        """By conjugate gradients; weighting each well's equation by its share keeps the system symmetric."""
        weight, shape = self.share * flowing, (len(slope),) * 2
        system = LinearOperator(
            shape, lambda step: weight * (drawdown(step * flowing) + slope * step), dtype=float
        )
        scale = diags_array(1 / (np.abs(self.resistance) + 0.5 / self.transmissivity + slope))
        return np.asarray(
            cg(system, weight * surplus, rtol=1e-3, atol=self.settled / 10, M=scale, maxiter=500)[0] * flowing
        )

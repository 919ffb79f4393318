"""Uplift under every tight layer of a section, along its landside."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from geolevee.arrays import Bools, Floats
from geolevee.crosssection.mesh import Mesh
from geolevee.crosssection.outline import Outline
from geolevee.ground.column import Stratum
from geolevee.ground.cover import Cover, criterion_at, in_ditch
from geolevee.physics import uplift
from geolevee.seepage.section import Section

_CARRIES_WATER = 10.0  # a layer with this many times the kv over it as its kh spreads the head sideways


@dataclass(frozen=True)
class Horizon:
    """The base of one tight layer. Its arrays run over the columns of the landside."""

    layer: Stratum
    beneath: Stratum
    cover: Cover
    columns: Bools  # which of the mesh's these are
    distances: Floats  # from the toe
    # Its head is `own` times that at the depth `read_at`, plus the rest times that at the depth `above`.
    read_at: float
    above: float
    own: Floats

    @property
    def is_read(self) -> bool:
        return self.read_at == self.layer.bottom

    @property
    def name(self) -> str:
        return f"the {self.layer.name} at depth {self.layer.bottom:.3g}"

    def heads(self, mesh: Mesh, at_nodes: Floats) -> Floats:
        lower, upper = (
            at_nodes[mesh.node[self.columns, mesh.row_at(-depth)]] for depth in (self.read_at, self.above)
        )
        return np.asarray(upper + self.own * (lower - upper))

    @cached_property
    def present(self) -> Bools:
        """A cut through to a sand counts against it. One through to other tight soil is judged on that."""
        return np.asarray((self.cover.thickness > 1e-6) | self.beneath.pervious)

    def utilization(self, heads: Floats) -> Floats:
        return np.where(self.present, self.cover.utilization(heads), -np.inf)


def horizons_of(section: Section, outline: Outline, mesh: Mesh) -> list[Horizon]:
    """From the top down. The last tight layers have nothing under them to lift them, and are left out."""
    project, values, x = section.project, section.values, mesh.columns
    limit = np.inf if project.seepage.landward_limit is None else project.seepage.landward_limit
    columns = np.interp(x, outline.x, outline.judged) > 1 - 1e-6
    columns &= x - outline.toe <= max(limit, float(section.berm_width)) + 1e-6
    x = x[columns]
    distances, surface = np.maximum(x - outline.toe, 0), np.interp(x, outline.x, outline.surface)
    water = np.where(in_ditch(values, distances), np.fmax(surface, -values["tailwater_depth"]), surface)
    water = np.fmax(water, np.interp(x, outline.x, outline.tailwater))  # on a ditch's upright sides
    strata, found = outline.strata, []
    tops, bottoms = np.array([(one.top, one.bottom) for one in strata]).T
    left = np.maximum(bottoms - np.maximum(tops, -surface[:, None]), 0)  # of each layer, by column
    left[:, 0] += np.maximum(surface, 0)  # fill is taken to be as heavy as the soil under it
    weights = np.cumsum(left * [one.unit_weight for one in strata], axis=1)
    resistances = np.cumsum(left / [one.kv for one in strata], axis=1)
    for first, last in _runs(strata):
        over = resistances[:, first - 1] if first else 0.0
        for k in range(first, last + 1):
            thickness = bottoms[k] + surface
            with np.errstate(divide="ignore", invalid="ignore"):
                weight = np.where(thickness > 0, weights[:, k] / thickness, strata[k].unit_weight)
                own = np.nan_to_num((resistances[:, k] - over) / (resistances[:, last] - over), nan=1.0)
            if bottoms[k] == outline.aquifer_top and k == 0:  # the conditions' zt stands for layers unseen
                thickness = thickness - np.fmax(bottoms[k] - values["uplift_thickness"], 0)
            critical = uplift.critical_gradient(weight, project.units.water_unit_weight)
            cover = Cover(thickness, water, critical, *criterion_at(values, distances))
            found.append(
                Horizon(strata[k], strata[k + 1], cover, columns, distances, bottoms[last], tops[first], own)
            )
    return found


def _runs(strata: Sequence[Stratum]) -> Iterator[tuple[int, int]]:
    """The first and last layer of each run of tight ones that ends on a layer which carries water.

    Inside a run the head is taken to fall by the layers' resistances. The mesh's own is of no use there: the
    gradient at the very corner of a levee or a ditch has no finite value.
    """
    deepest_sand, first = max(k for k, one in enumerate(strata) if one.pervious), None
    for k, (one, beneath) in enumerate(pairwise(strata[: deepest_sand + 1])):
        if one.pervious:
            continue
        first = k if first is None else first
        if beneath.pervious or beneath.kh >= _CARRIES_WATER * one.kv:
            yield first, k
            first = None

"""A boring's log, reduced to one blanket on one aquifer, with whatever that leaves in doubt."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from geolevee.arrays import first_given
from geolevee.conditions.registry import CUTOFFS
from geolevee.conditions.values import Values
from geolevee.ground.blanket import Blanket, blanket_of
from geolevee.ground.column import OPEN_ENDED
from geolevee.project.model import Boring, Layer, Project

NO_AQUIFER_LOGGED = "the boring never reaches the aquifer"
_SEAM_SHARE = 0.1  # of a deeper layer's transmissivity: a pervious layer with less is a seam
_THICK_SEAM, _THICK_SEAM_SHARE = 10.0, 0.02  # one this many feet thick needs only this share
_SEALED = 10.0  # times the blanket's resistance: what cuts a deeper aquifer off from the first
_LENS = 5.0, 0.25  # a sand under this many feet, or this share of the stated aquifer, may be a lens
_PROVEN_BASE = 20.0  # feet of tight soil under such a sand, where the conditions state no aquifer
_TOUCHING = 1e-6


class OtherSand(NamedTuple):
    """A pervious layer apart from the aquifer's top. One blanket on one aquifer does not give its head."""

    cover: Blanket
    doubt: str  # for where no section gives its head, and its cover could not hold the river's level down
    in_section: bool  # whether a section can give that head


@dataclass(frozen=True)
class Reduction:
    """Depths are from the level at which the log was cut."""

    layers: tuple[Layer, ...]  # down to the first gap
    span: tuple[int, int]  # the aquifer's first layer, and the one after its last
    blanket: Blanket
    shows_base: bool
    others: tuple[OtherSand, ...]
    doubt: str | None  # why the heads of this one aquifer may not be the ground's

    @property
    def aquifer(self) -> tuple[Layer, ...]:
        """With any tight layers inside it."""
        return self.layers[slice(*self.span)]


def kh_of(layer: Layer, values: Values) -> float:
    """0 for a tight layer; the conditions' own where a pervious one states none."""
    return (layer.material.kh or float(values["aquifer_kh"])) if layer.pervious else 0.0


def _unbroken(boring: Boring, cut: float) -> tuple[list[Layer], list[Layer]]:
    """The layers under the cut, with depths from it: those down to the first gap, and those after it."""
    layers = [
        replace(layer, top=max(layer.top - cut, 0.0), bottom=layer.bottom - cut)
        for layer in boring.layers
        if layer.bottom > cut + _TOUCHING
    ]
    above = [0.0, *(layer.bottom for layer in layers)]
    gap = next((k for k, layer in enumerate(layers) if layer.top > above[k] + _TOUCHING), len(layers))
    return layers[:gap], layers[gap:]


def _sands(layers: Sequence[Layer]) -> list[slice]:
    """Each stretch of the log that is pervious throughout."""
    runs = itertools.groupby(range(len(layers)), lambda k: layers[k].pervious)
    return [slice(run[0], run[-1] + 1) for run in (list(run) for pervious, run in runs if pervious)]


def stated_thickness(values: Values, blanket: float) -> float:
    """The aquifer's, by the conditions alone; NaN where they do not give it."""
    from_base = values["ground_elevation"] - blanket - values["aquifer_base_elevation"]
    return float(first_given(values["aquifer_thickness"], from_base))


class _Reader:
    """One log under a cut. ``sands`` are the stretches of ``layers`` that are pervious throughout."""

    def __init__(self, project: Project, boring: Boring, values: Values, cut: float) -> None:
        self.project, self.values, self.cut = project, values, cut
        self.layers, self.after_gap = _unbroken(boring, cut)
        self.sands = _sands(self.layers)
        self.kh_known = not any(math.isnan(kh_of(layer, values)) for layer in boring.layers)

    def named(self, layer: Layer) -> str:
        return f"{layer.name} at depth {layer.top + self.cut:g}"

    def transmissivity(self, layers: Sequence[Layer]) -> float:
        """Where a kh is missing, the pervious thickness stands for it."""
        open_ended = self.project.units.feet(OPEN_ENDED)
        return sum(
            (layer.bottom - layer.top if math.isfinite(layer.bottom) else open_ended)
            * (kh_of(layer, self.values) if self.kh_known else layer.pervious)
            for layer in layers
        )

    def resistance(self, layers: Sequence[Layer]) -> float:
        """sum(z / kv) of the layers whose kv is known."""
        thicknesses = np.array([layer.bottom - layer.top for layer in layers])
        with np.errstate(divide="ignore"):
            return float(np.nansum(thicknesses / blanket_of(layers, self.values).kv))

    def lacking_kv(self, above: int) -> Layer | None:
        """The first tight layer over this one through which a section cannot say what passes."""
        tight = [layer for layer in self.layers[:above] if not layer.pervious]
        # A blanket of one soil may take its kv from the conditions.
        of_blanket = tight[0].name if tight and tight[0] is self.layers[0] else None
        return next((one for one in tight if one.material.kv is None and one.name != of_blanket), None)

    def _thickness(self, sand: slice) -> float:
        return self.layers[sand][-1].bottom - self.layers[sand][0].top

    def _least_share(self, sand: slice) -> float:
        thick = self._thickness(sand) >= self.project.units.feet(_THICK_SEAM)
        return _THICK_SEAM_SHARE if thick else _SEAM_SHARE

    def _within_reach(self) -> list[slice]:
        """Without those that the project's wells stop short of, under layers as tight as the blanket.

        Counted as one aquifer with such a sand, the one that the wells do drain would get little credit.
        """
        project, reach = self.project, math.inf
        if project.wells and (project.wells.depths or project.layout):
            given = [*project.existing_wells, *(project.layout.wells if project.layout else ())]
            reach = float(np.max([*(project.wells.depths or ()), *(well.depth for well in given), 0]))
        for k, (upper, lower) in enumerate(itertools.pairwise(self.sands), 1):
            apart = (
                self.resistance(self.layers[upper.stop : lower.start])
                >= self.resistance(self.layers[: upper.start])
                > 0
            )
            if (
                apart
                and self.layers[upper.start].top < reach <= self.layers[lower.start].top
                and self._thickness(upper) >= project.units.feet(_LENS[0])
            ):
                return self.sands[:k]
        return self.sands

    def aquifer(self, stated_base: float) -> slice:
        """From the first sand that is no seam, on to each deeper one that feeds it.

        Past a thick tight layer it does not go where a wall is keyed there, or a table puts its base there.
        """
        sizes = [self.transmissivity(self.layers[sand]) for sand in self.sands]
        sands = self._within_reach()
        first = next(
            k
            for k, sand in enumerate(sands)
            if sizes[k] >= self._least_share(sand) * max(sizes[k : len(sands)])
        )
        start, stop = self.sands[first].start, self.sands[first].stop
        sealing = _SEALED * self.resistance(self.layers[:start]) or math.inf
        floor = stated_base
        if self.values["cutoff"] == CUTOFFS.index("keyed"):
            floor = np.fmin(floor, self.layers[start].top + np.nan_to_num(self.values["cutoff_depth"]))
        for sand, size in zip(sands[first + 1 :], sizes[first + 1 :], strict=False):
            between, top = self.layers[stop : sand.start], self.layers[sand.start].top
            if self.resistance(between) >= sealing:
                break
            thin = top - between[0].top < self.project.seepage.min_aquitard_thickness - _TOUCHING
            if not thin and (top >= floor - _TOUCHING or self.lacking_kv(sand.start)):
                break
            if thin or size >= _SEAM_SHARE * self.transmissivity(self.layers[start:stop]):
                stop = sand.stop
        return slice(start, stop)

    def unknown_aquifer(self, aquifer: slice, blanket: Blanket) -> str | None:
        """A deeper sand that may feed the aquifer, by a way that no section can follow."""
        least = _SEAM_SHARE * self.transmissivity(self.layers[aquifer])
        for sand in (sand for sand in self.sands if sand.start > aquifer.stop):
            sealed = self.resistance(self.layers[aquifer.stop : sand.start]) >= _SEALED * blanket.resistance
            lacking = self.lacking_kv(sand.start)
            if lacking and not sealed and self.transmissivity(self.layers[sand]) >= least:
                return (
                    f"the {self.named(self.layers[sand.start])} is a second aquifer, and the "
                    f"{lacking.name} over it has no kv to say what passes between them. Give it one"
                )
        if self.transmissivity(self.after_gap) >= least and self.layers[aquifer.stop :]:
            below = next(layer for layer in self.after_gap if layer.pervious)
            return f"the {self.named(below)} is a second aquifer, and the log has a gap over it"
        return None

    def other_sand(self, sand: slice) -> OtherSand:
        cover, named = blanket_of(self.layers[: sand.start], self.values), self.named(self.layers[sand.start])
        remedy = "If it is not continuous, log it as a material with the role blanket"
        if not sand.start:
            doubt = f"the {named} has no blanket over it, so no uplift: piping needs its own check. {remedy}"
            return OtherSand(cover, doubt, False)
        if lacking := self.lacking_kv(sand.start):
            remedy = f"Give {lacking.name} a kv"
        doubt = f"the head in the {named} is not known, and the river's level would lift its cover. {remedy}"
        return OtherSand(cover, doubt, not lacking)

    def base(self, aquifer: slice, blanket: Blanket) -> tuple[bool, str | None]:
        """Whether the log shows the aquifer's base; and the doubt, if what it crossed may be only a lens."""
        beneath, feet = self.layers[aquifer.stop :], self.project.units.feet
        if not beneath:
            return False, None
        stated, base, end = stated_thickness(self.values, blanket.depth), beneath[0].top, beneath[-1].bottom
        if end >= blanket.depth + stated:
            return True, None
        if base - blanket.depth < np.fmax(feet(_LENS[0]), _LENS[1] * stated) and not (
            math.isnan(stated) and end - base >= feet(_PROVEN_BASE)
        ):
            return False, (
                f"the {self.named(self.layers[aquifer.start])} may be a lens, as the log stops at depth "
                f"{end + self.cut:g}, above any deeper aquifer. If there is none, leave the last bottom blank"
            )
        sealed = any(layer.material.role == "aquitard" for layer in beneath)
        thick = end - base >= self.project.seepage.min_aquitard_thickness
        return sealed or (math.isnan(stated) and thick), None


def reduce_log(
    project: Project, boring: Boring, values: Values, cut: float = 0.0, base_is_stated: bool = False
) -> Reduction | str:
    """The log under the depth ``cut``, or why it gives no blanket. ``values`` are the conditions there.

    ``base_is_stated`` where their aquifer outranks the log's.
    """
    log = _Reader(project, boring, values, cut)
    if not log.sands and log.after_gap:
        reached = log.layers[-1].bottom if log.layers else 0.0
        return f"the log has a gap from depth {reached + cut:g} to {log.after_gap[0].top + cut:g}"
    if not log.sands:
        return NO_AQUIFER_LOGGED if boring.layers else "the boring has no layers"
    top = log.layers[log.aquifer(math.nan).start].top
    aquifer = log.aquifer(top + stated_thickness(values, top) if base_is_stated else math.nan)
    above, within = log.layers[: aquifer.start], log.layers[aquifer]
    ends_at_gap = within[-1] is log.layers[-1]
    if ends_at_gap and log.transmissivity(within) < _SEAM_SHARE * log.transmissivity(log.after_gap):
        return f"the log has a gap from depth {within[-1].bottom + cut:g}, above its main aquifer"
    blanket = blanket_of(above, values)
    if np.isnan(blanket.kv).any() and len({layer.name for layer in above}) > 1:
        name = above[int(np.isnan(blanket.kv).argmax())].name
        return f"material {name} needs a kv, as the blanket is layered"
    others = tuple(log.other_sand(sand) for sand in log.sands if sand.start != aquifer.start)
    shows_base, lens = log.base(aquifer, blanket)
    doubt = log.unknown_aquifer(aquifer, blanket) or lens
    return Reduction(tuple(log.layers), (aquifer.start, aquifer.stop), blanket, shows_base, others, doubt)

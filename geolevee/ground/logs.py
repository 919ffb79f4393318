"""A boring's log, reduced to one blanket on one aquifer, with whatever that leaves in doubt."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from geolevee.arrays import first_given
from geolevee.conditions.overlay import Values
from geolevee.ground.blanket import Blanket, blanket_of
from geolevee.project.model import Boring, Layer, Project

NO_AQUIFER_LOGGED = "the boring never reaches the aquifer"
_SEAM_SHARE = 0.1  # of a deeper layer's transmissivity: a pervious layer with less is a seam
_SEALED = 10.0  # times the blanket's resistance: what cuts a deeper aquifer off from the first
_OPEN_ENDED = 30.0  # feet that a log's last layer counts for, where it has no bottom
_LENS = 5.0, 0.25  # a sand under this many feet, or this share of the stated aquifer, may be a lens
_PROVEN_BASE = 20.0  # feet of tight soil under such a sand, where the conditions state no aquifer
_TOUCHING = 1e-6


class OtherSand(NamedTuple):
    """A pervious layer that is not the aquifer. One blanket on one aquifer does not give its head."""

    doubt: str  # for where its cover could not hold the river's own level down
    cover: Blanket


@dataclass(frozen=True)
class Reduction:
    """Depths are from the level at which the log was cut."""

    blanket: Blanket
    aquifer: tuple[Layer, ...]  # with any thin tight layers inside it
    shows_base: bool
    others: tuple[OtherSand, ...]
    doubt: str | None  # why the heads of this one aquifer may not be the ground's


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
        open_ended = self.project.units.feet(_OPEN_ENDED)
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

    def aquifer(self) -> slice:
        """From the first sand that is no seam, on through tight layers that are both thin and leaky."""
        sizes = [self.transmissivity(self.layers[sand]) for sand in self.sands]
        first = next(k for k, size in enumerate(sizes) if size >= _SEAM_SHARE * max(sizes[k:]))
        start, stop = self.sands[first].start, self.sands[first].stop
        sealing = _SEALED * self.resistance(self.layers[:start]) or math.inf
        for sand in self.sands[first + 1 :]:
            between = self.layers[stop : sand.start]
            thick = (
                between[-1].bottom - between[0].top >= self.project.seepage.min_aquitard_thickness - _TOUCHING
            )
            if thick or self.resistance(between) >= sealing:
                break
            stop = sand.stop
        return slice(start, stop)

    def second_aquifer(self, aquifer: slice, blanket: Blanket) -> str | None:
        least = _SEAM_SHARE * self.transmissivity(self.layers[aquifer])
        feeding = [
            self.layers[sand.start]
            for sand in self.sands
            if sand.start > aquifer.stop
            and self.transmissivity(self.layers[sand]) >= least
            and not self.resistance(self.layers[aquifer.stop : sand.start]) >= _SEALED * blanket.resistance
        ]
        if self.transmissivity(self.after_gap) >= least and self.layers[aquifer.stop :]:
            feeding.append(next(layer for layer in self.after_gap if layer.pervious))
        if not feeding:
            return None
        return (
            f"the {self.named(feeding[0])} is a second aquifer, and the layers over it are not known to be "
            "tight enough to keep its head from the first. Give their kv, or log the two as one"
        )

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
        return sealed or (
            math.isnan(stated) and end - base >= self.project.seepage.min_aquitard_thickness
        ), None


def reduce_log(project: Project, boring: Boring, values: Values, cut: float = 0.0) -> Reduction | str:
    """The log under the depth ``cut``, or why it gives no blanket. ``values`` are the conditions there."""
    log = _Reader(project, boring, values, cut)
    if not log.sands and log.after_gap:
        reached = log.layers[-1].bottom if log.layers else 0.0
        return f"the log has a gap from depth {reached + cut:g} to {log.after_gap[0].top + cut:g}"
    if not log.sands:
        return NO_AQUIFER_LOGGED if boring.layers else "the boring has no layers"
    aquifer = log.aquifer()
    above, within = log.layers[: aquifer.start], log.layers[aquifer]
    if within[-1] is log.layers[-1] and log.transmissivity(within) < _SEAM_SHARE * log.transmissivity(
        log.after_gap
    ):
        return f"the log has a gap from depth {within[-1].bottom + cut:g}, above its main aquifer"
    blanket = blanket_of(above, values)
    if np.isnan(blanket.kv).any() and len({layer.name for layer in above}) > 1:
        name = above[int(np.isnan(blanket.kv).argmax())].name
        return f"material {name} needs a kv, as the blanket is layered"
    others = tuple(
        OtherSand(
            f"the {log.named(log.layers[sand.start])} is not the aquifer, so its head is not known, and the "
            "river's level would lift its cover. If it is not continuous, log it as a material with the "
            "role blanket",
            blanket_of(log.layers[: sand.start], values),
        )
        for sand in log.sands
        if not aquifer.start <= sand.start < aquifer.stop
    )
    shows_base, lens = log.base(aquifer, blanket)
    return Reduction(blanket, tuple(within), shows_base, others, log.second_aquifer(aquifer, blanket) or lens)

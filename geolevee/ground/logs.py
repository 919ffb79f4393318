"""A boring's log, reduced to one blanket on one aquifer, with whatever that leaves in doubt."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from geolevee.arrays import Floats
from geolevee.conditions.overlay import Values
from geolevee.physics import uplift
from geolevee.project.model import Boring, Layer, Project

NO_AQUIFER_LOGGED = "the boring never reaches the aquifer"
_SEAM_SHARE = 0.1  # of a deeper layer's transmissivity: a pervious layer with less is a seam
_SEALED = 10.0  # times the blanket's resistance: what cuts a deeper aquifer off from the first
_OPEN_ENDED = 30.0  # feet that a log's last layer counts for, where it has no bottom
_TOUCHING = 1e-6


@dataclass(frozen=True)
class Blanket:
    """The layers above an aquifer. What neither the log nor the conditions give is NaN."""

    bottoms: Floats  # depths; the first layer starts at the ground
    kv: Floats
    unit_weights: Floats

    @property
    def depth(self) -> float:
        return float(self.bottoms[-1]) if len(self.bottoms) else 0.0

    def below(self, cut: float) -> "Blanket":
        """What is left under a cut, with depths from its floor."""
        left = self.bottoms > cut + 1e-9
        return Blanket(self.bottoms[left] - cut, self.kv[left], self.unit_weights[left])

    @property
    def thicknesses(self) -> Floats:
        return np.diff(self.bottoms, prepend=0.0)

    @property
    def uplift_thickness(self) -> float:
        return uplift.uplift_thickness(self.thicknesses, np.nan_to_num(self.kv, nan=1.0))

    @property
    def resistance(self) -> float:
        """sum(z / kv)"""
        with np.errstate(divide="ignore"):
            return float((self.thicknesses / self.kv).sum())

    @property
    def weight(self) -> float:
        return float(self.thicknesses @ self.unit_weights)

    @property
    def unit_weight(self) -> float:
        """The mean over zt. Heavy soil under the tightest layer cannot hold that layer down, so the mean
        is never more than that of the layers down to it.
        """
        tightest = self.bottoms[np.nan_to_num(self.kv, nan=1.0).argmin()]
        means = []
        for depth in (self.uplift_thickness, tightest):
            parts = np.diff(np.minimum(self.bottoms, depth), prepend=0.0)
            means.append(parts[parts > 0] @ self.unit_weights[parts > 0] / parts.sum())
        return float(np.min(means))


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
    second_aquifer: str | None  # why a deeper aquifer may raise this one's head


def kh_of(layer: Layer, values: Values) -> float:
    """0 for a tight layer; the conditions' own where a pervious one states none."""
    return (layer.material.kh or float(values["aquifer_kh"])) if layer.pervious else 0.0


def _blanket(layers: Sequence[Layer], values: Values) -> Blanket:
    """Each layer keeps what is stated for it, and only the rest comes from the conditions."""

    def kv(layer: Layer) -> float:
        if layer.material.kv is not None:
            return layer.material.kv
        return layer.material.kh or 1e6 if layer.pervious else math.nan  # a seam resists next to nothing

    weights = [layer.material.unit_weight or float(values["blanket_unit_weight"]) for layer in layers]
    return Blanket(
        np.array([layer.bottom for layer in layers]), np.array(list(map(kv, layers))), np.array(weights)
    )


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


def reduce_log(project: Project, boring: Boring, values: Values, cut: float = 0.0) -> Reduction | str:
    """The log under the depth ``cut``, or why it gives no blanket. ``values`` are the conditions there."""
    layers, after_gap = _unbroken(boring, cut)
    sands = _sands(layers)
    if not sands and after_gap:
        reached = layers[-1].bottom if layers else 0.0
        return f"the log has a gap from depth {reached + cut:g} to {after_gap[0].top + cut:g}"
    if not sands:
        return NO_AQUIFER_LOGGED if boring.layers else "the boring has no layers"
    kh_known = not any(math.isnan(kh_of(layer, values)) for layer in (*layers, *after_gap))

    def transmissivity(part: Sequence[Layer]) -> float:
        open_ended = project.units.feet(_OPEN_ENDED)
        return sum(
            (layer.bottom - layer.top if math.isfinite(layer.bottom) else open_ended)
            * (kh_of(layer, values) if kh_known else layer.pervious)
            for layer in part
        )

    sizes = [transmissivity(layers[sand]) for sand in sands]
    first = next(k for k, size in enumerate(sizes) if size >= _SEAM_SHARE * max(sizes[k:]))
    last, thin = first, project.seepage.min_aquitard_thickness - _TOUCHING
    while (
        last + 1 < len(sands)
        and layers[sands[last + 1].start].top - layers[sands[last].stop - 1].bottom < thin
    ):
        last += 1
    start, stop = sands[first].start, sands[last].stop
    above, aquifer, beneath = layers[:start], layers[start:stop], layers[stop:]
    if not beneath and transmissivity(aquifer) < _SEAM_SHARE * transmissivity(after_gap):
        return f"the log has a gap from depth {aquifer[-1].bottom + cut:g}, above its main aquifer"
    blanket = _blanket(above, values)
    if np.isnan(blanket.kv).any() and len({layer.name for layer in above}) > 1:
        return (
            f"material {above[int(np.isnan(blanket.kv).argmax())].name} needs a kv, as the blanket is layered"
        )

    def named(layer: Layer) -> str:
        return f"{layer.name} at depth {layer.top + cut:g}"

    others = tuple(
        OtherSand(
            f"the {named(layers[sand.start])} is not the aquifer, so its head is not known, and the "
            "river's level would lift its cover. If it is not continuous, give it the role blanket",
            _blanket(layers[: sand.start], values),
        )
        for sand in (*sands[:first], *sands[last + 1 :])
    )
    feeding = [
        layers[sand.start]
        for sand in sands[last + 1 :]
        if transmissivity(layers[sand]) >= _SEAM_SHARE * transmissivity(aquifer)
        and not _resistance_between(layers[stop : sand.start], values) >= _SEALED * blanket.resistance
    ]
    if transmissivity(after_gap) >= _SEAM_SHARE * transmissivity(aquifer) and beneath:
        feeding.append(next(layer for layer in after_gap if layer.pervious))
    second = (
        f"the {named(feeding[0])} is a second aquifer, and the layers over it are not known to be tight "
        "enough to keep its head from the first"
        if feeding
        else None
    )
    shows_base = any(layer.material.role == "aquitard" for layer in beneath) or bool(
        beneath and beneath[-1].bottom - beneath[0].top >= thin
    )
    return Reduction(blanket, tuple(aquifer), shows_base, others, second)


def _resistance_between(layers: Sequence[Layer], values: Values) -> float:
    """sum(z / kv) of the layers whose kv is known."""
    kv = _blanket(layers, values).kv
    with np.errstate(divide="ignore"):
        return float(np.nansum(np.array([layer.bottom - layer.top for layer in layers]) / kv))

"""The soil column at a station: the layers that seepage, wells, foundations and drawings all use.

Its layers are a log's or those of [strata], made to agree with any condition that outranks them. Where
there are neither, it is the conditions' own blanket on their aquifer.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from geolevee.arrays import first_given
from geolevee.conditions.values import Values
from geolevee.ground.blanket import blanket_of, weight_of
from geolevee.project.model import Layer, Layering, Project

OPEN_ENDED = 30.0  # feet that a log's last layer counts for, where it has no bottom
_NO_THICKNESS = 0.002  # all that is left where a layer has pinched out


class Stratum(NamedTuple):
    """What is not known is NaN."""

    name: str
    role: str
    top: float  # depth below the landside ground
    bottom: float
    kh: float
    kv: float
    unit_weight: float
    assumed: bool = False

    @property
    def pervious(self) -> bool:
        return self.role == "aquifer"

    @property
    def thickness(self) -> float:
        return self.bottom - self.top

    @property
    def figures(self) -> str:
        """Equal for layers that behave alike; as text, so that what is not known compares equal too."""
        return f"{self.role} {self.kh:.6g} {self.kv:.6g} {self.unit_weight:.6g}"


@dataclass(frozen=True)
class Column:
    """Each part runs from the top down. Blanket theory and the plan view know only the first two."""

    blanket: tuple[Stratum, ...]  # with any seams in it
    aquifer: tuple[Stratum, ...]  # with any tight layers inside it
    beneath: tuple[Stratum, ...]

    @property
    def strata(self) -> tuple[Stratum, ...]:
        return (*self.blanket, *self.aquifer, *self.beneath)

    @property
    def aquifer_top(self) -> float:
        return self.blanket[-1].bottom if self.blanket else 0.0

    @property
    def aquifer_base(self) -> float:
        return self.aquifer[-1].bottom if self.aquifer else self.aquifer_top

    @property
    def layered(self) -> bool:
        """Whether water meets more than one blanket on one aquifer."""
        kinds = [len({stratum.figures for stratum in part}) for part in (self.blanket, self.aquifer)]
        return max(kinds) > 1 or any(stratum.pervious for stratum in self.beneath)


class Bulk(NamedTuple):
    """The one blanket and one aquifer that the conditions give."""

    blanket_thickness: float
    blanket_kv: float
    aquifer_thickness: float
    aquifer_kh: float


def column_of(project: Project, values: Values, bulk: Bulk) -> Column:
    """``values`` are one station's."""
    weight, anisotropy = float(values["blanket_unit_weight"]), float(values["aquifer_anisotropy"])
    blanket = [
        Stratum("blanket", "blanket", 0, bulk.blanket_thickness, bulk.blanket_kv, bulk.blanket_kv, weight)
    ]
    kh = bulk.aquifer_kh
    aquifer = [Stratum("aquifer", "aquifer", 0, bulk.aquifer_thickness, kh, kh / anisotropy, weight)]
    aquitard = float(values["aquitard_thickness"])
    beneath = [Stratum("aquitard", "aquitard", 0, aquitard, math.nan, math.nan, weight)]
    if not math.isnan(values["layering"]):
        layering = project.layerings[int(values["layering"])]
        layers, (first, after) = _part_way(layering, float(values["along_layering"])), layering.aquifer
        weight = float(first_given(layering.weight, weight))
        blanket = _blanket(layers[:first], values, bulk, weight) or blanket
        if after > first:
            aquifer = _aquifer(layers[first:after], layering, bulk, anisotropy, weight)
        if layering.shows_base:
            open_ended = project.units.feet(OPEN_ENDED)
            kh = float(first_given(layering.unstated_kh, kh))
            beneath = [
                _stratum(_ended(layer, open_ended), kh, anisotropy, weight) for layer in layers[after:]
            ]
        # A soil of the blanket that takes its kv from the conditions has the same kv lower down.
        like = {stratum.name: stratum for stratum in blanket if not stratum.pervious}
        aquifer, beneath = (
            [
                one._replace(kh=like[one.name].kh, kv=like[one.name].kv)
                if math.isnan(one.kv) and one.name in like
                else one
                for one in part
            ]
            for part in (aquifer, beneath)
        )
    return Column(*_stacked(blanket, aquifer, beneath if bulk.aquifer_thickness >= 0 else []))


def _part_way(layering: Layering, share: float) -> list[Layer]:
    layers, top = [], 0.0
    for layer, last in zip(layering.layers, layering.last_bottoms, strict=True):
        bottom = layer.bottom if last == layer.bottom else layer.bottom + (last - layer.bottom) * share
        layers.append(replace(layer, top=top, bottom=bottom))
        top = bottom
    return layers


def _ended(layer: Layer, thickness: float) -> Layer:
    return replace(layer, bottom=layer.top + thickness) if math.isinf(layer.bottom) else layer


def _stratum(layer: Layer, aquifer_kh: float, anisotropy: float, weight: float) -> Stratum:
    """A tight layer with only a kv is isotropic; a sand with only a kh has the aquifer's anisotropy."""
    material = layer.material
    kv = math.nan if material.kv is None else material.kv
    kh = material.kh or (aquifer_kh if layer.pervious else kv)
    kv = kh / anisotropy if layer.pervious and math.isnan(kv) else kv
    weight = weight_of(layer, weight)
    return Stratum(layer.name, material.role, layer.top, layer.bottom, kh, kv, weight, material.assumed)


def _blanket(layers: Sequence[Layer], values: Values, bulk: Bulk, weight: float) -> list[Stratum]:
    """A lower toe takes off its top. The rest is scaled to the conditions' thickness, kv and weight."""
    lost = float(np.fmax(values["logged_level"] - values["ground_elevation"], 0))
    left = [replace(layer, top=max(layer.top, lost)) for layer in layers if layer.bottom > lost]
    if not left:
        return []
    logged = blanket_of(layers, values | {"blanket_unit_weight": weight})
    with np.errstate(invalid="ignore", divide="ignore"):
        leakier = np.float64(bulk.blanket_kv) * logged.resistance / logged.depth
    heavier = float(np.nan_to_num(values["blanket_unit_weight"] - logged.unit_weight))
    thicker, strata = bulk.blanket_thickness / (left[-1].bottom - left[0].top), []
    for layer in left:
        one = _stratum(layer, bulk.aquifer_kh, float(values["aquifer_anisotropy"]), weight)
        if not one.pervious and np.isfinite(leakier):
            one = one._replace(kh=one.kh * leakier, kv=one.kv * leakier)
        elif not one.pervious and (math.isnan(one.kv) or (one.kv == 0 and bulk.blanket_kv > 0)):
            one = one._replace(kh=float(np.fmax(one.kh, bulk.blanket_kv)), kv=bulk.blanket_kv)
        strata.append(
            one._replace(top=0, bottom=one.thickness * thicker, unit_weight=one.unit_weight + heavier)
        )
    return strata


def _aquifer(
    layers: Sequence[Layer], layering: Layering, bulk: Bulk, anisotropy: float, weight: float
) -> list[Stratum]:
    """Cut off or carried on to the conditions' thickness, with its sands scaled to their transmissivity."""
    base = layers[0].top + float(np.nan_to_num(bulk.aquifer_thickness, nan=math.inf))
    unstated_kh = float(first_given(layering.unstated_kh, bulk.aquifer_kh))
    strata = [_stratum(_ended(layer, 0), unstated_kh, anisotropy, weight) for layer in layers]
    last = strata[-1]
    if not layering.shows_base and layering.unlogged_kh > last.kh:
        last = last._replace(name="aquifer", kh=layering.unlogged_kh, kv=layering.unlogged_kh / anisotropy)
    if last.bottom < base < math.inf:
        strata.append(last._replace(top=last.bottom, bottom=base))
    strata = [one._replace(bottom=min(one.bottom, base)) for one in strata if one.top < base]
    logged = sum(one.kh * one.thickness for one in strata if one.pervious)
    scale = bulk.aquifer_kh * bulk.aquifer_thickness / logged if logged > 0 else math.nan
    if math.isnan(scale):
        return strata
    return [one._replace(kh=one.kh * scale, kv=one.kv * scale) if one.pervious else one for one in strata]


def _stacked(*parts: Sequence[Stratum]) -> list[tuple[Stratum, ...]]:
    """Each layer on the one before, keeping its thickness; neighbours of one soil become one layer."""
    stacked, depth = [], 0.0
    for part in parts:
        strata: list[Stratum] = []
        for one in (one for one in part if one.thickness > _NO_THICKNESS):
            alike = strata and (one.name, one.figures) == (strata[-1].name, strata[-1].figures)
            top, depth = strata.pop().top if alike else depth, depth + one.thickness
            strata.append(one._replace(top=top, bottom=depth))
        stacked.append(tuple(strata))
    return stacked

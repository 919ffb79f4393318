"""A blanket of several layers, as a log shows it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from geolevee.arrays import Floats
from geolevee.conditions.values import Values
from geolevee.physics import uplift
from geolevee.project.model import Layer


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

    def lightening(self) -> tuple[float, float]:
        """How fast, and by how much at the most, the unit weight falls as the top is dug away.

        The line that they make never lies above the true weight.
        """
        cuts = np.union1d(np.linspace(0, self.depth, 41), self.bottoms)[1:]
        cuts = cuts[cuts < self.depth - 1e-6]
        falls = self.unit_weight - np.array([self.below(cut).unit_weight for cut in cuts])
        return float(np.max(falls / cuts, initial=0)), float(np.max(falls, initial=0))


def weight_of(layer: Layer, by_conditions: float) -> float:
    """An assumed weight does not make a layer heavier than the conditions do."""
    own = layer.material.unit_weight or by_conditions
    return float(np.fmin(own, by_conditions)) if layer.material.assumed else own


def blanket_of(layers: Sequence[Layer], values: Values) -> Blanket:
    """Each layer keeps what is stated for it, and only the rest comes from the conditions."""

    def kv(layer: Layer) -> float:
        if layer.material.kv is not None:
            return layer.material.kv
        return layer.material.kh or 1e6 if layer.pervious else math.nan  # a seam resists next to nothing

    weights = [weight_of(layer, float(values["blanket_unit_weight"])) for layer in layers]
    return Blanket(
        np.array([layer.bottom for layer in layers]), np.array(list(map(kv, layers))), np.array(weights)
    )

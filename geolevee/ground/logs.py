"""What a boring's log says of the blanket."""

import math
from dataclasses import dataclass

import numpy as np

from geolevee.arrays import Floats
from geolevee.physics import uplift
from geolevee.project.model import Boring


@dataclass(frozen=True)
class Cover:
    """The layers above the aquifer in one log."""

    bottoms: Floats  # depths; the first layer starts at the ground
    kv: Floats
    unit_weights: Floats

    @property
    def depth(self) -> float:
        return float(self.bottoms[-1]) if len(self.bottoms) else 0.0

    def below(self, cut: float) -> "Cover":
        """What is left under a cut, with depths from its floor."""
        left = self.bottoms > cut + 1e-9
        return Cover(self.bottoms[left] - cut, self.kv[left], self.unit_weights[left])

    @property
    def thicknesses(self) -> Floats:
        return np.diff(self.bottoms, prepend=0.0)

    @property
    def uplift_thickness(self) -> float:
        return uplift.uplift_thickness(self.thicknesses, np.nan_to_num(self.kv, nan=1.0))

    @property
    def weight(self) -> float:
        return float(self.thicknesses @ self.unit_weights)

    @property
    def unit_weight(self) -> float:
        """The mean over the thickness that resists uplift."""
        resisting = np.diff(np.minimum(self.bottoms, self.uplift_thickness), prepend=0.0)
        return float(resisting @ self.unit_weights / resisting.sum())


def cover_of(boring: Boring, unit_weight: float = math.nan) -> Cover | str:
    """The layers above the first aquifer, or why the log cannot give them."""
    above, depth = [], 0.0
    for layer in boring.layers:
        if layer.top > depth + 1e-6:
            return f"the log has a gap from depth {depth:g} to {layer.top:g}"
        if layer.material.role == "aquifer":
            break
        above.append(layer)
        depth = layer.bottom
    else:
        return "the boring never reaches the aquifer" if boring.layers else "the boring has no layers"
    kv = np.array([layer.material.kv for layer in above], dtype=float)
    if np.isnan(kv).any() and len({layer.name for layer in above}) > 1:
        return f"material {above[int(np.isnan(kv).argmax())].name} needs a kv, as the blanket is layered"
    weights = np.array([layer.material.unit_weight or unit_weight for layer in above])
    return Cover(np.array([layer.bottom for layer in above]), kv, weights)

"""An aquifer that a log shows to be layered, as a well's screen meets it."""

import math
from typing import NamedTuple

import numpy as np

from geolevee.arrays import Numeric
from geolevee.conditions.overlay import Values
from geolevee.ground.logs import Reduction, kh_of
from geolevee.project.model import LayeredAquifer

_MOST_STRETCH = 10.0  # beyond this the layers are as good as sealed from one another


class Intake(NamedTuple):
    """Where a screen draws from. Shares are of the aquifer's transmissivity, counted from its top."""

    top_share: float
    bottom_share: float
    pervious_length: float
    stretch: float  # sqrt(mean kh / mean kv), of the layering alone


def layered_aquifer(
    boring: str, span: tuple[float, float], reduction: Reduction, values: Values, unlogged_kh: float
) -> list[LayeredAquifer]:
    """The aquifer of a log that speaks for this span of measures; nothing if it is uniform."""
    layers = reduction.aquifer
    kh = np.array([*(kh_of(layer, values) for layer in layers), unlogged_kh])
    kv = np.array([*(layer.material.kv or 0.0 for layer in layers), 0.0])
    bottoms = np.array([layer.bottom if math.isfinite(layer.bottom) else layer.top for layer in layers])
    if reduction.shows_base:
        kh[-1] = kh[-2]
    kh = np.nan_to_num(kh, nan=np.nanmax(np.append(kh, 0)) or 1.0)
    if np.ptp(kh) == 0:
        return []
    bottoms = np.append(bottoms - reduction.blanket.depth, math.inf)
    return [LayeredAquifer(boring, *span, bottoms, kh, np.where(kh > 0, kh, kv))]


def intake(aquifer: LayeredAquifer, thickness: float, top: float, bottom: float) -> Intake:
    """Of a screen between two depths under the blanket.

    One that starts under a tight layer earns no credit: the sand over that layer holds the blanket up.
    """
    edges, kh, kv = np.append(0.0, aquifer.bottoms), aquifer.kh, aquifer.kv
    if (edges[:-1][kh == 0] <= top).any():
        bottom = top

    def parts(upper: float, lower: float) -> Numeric:
        return np.diff(np.clip(edges, min(upper, thickness), min(max(lower, upper), thickness)))

    whole = parts(0, thickness)
    transmissivity = whole @ kh
    with np.errstate(divide="ignore"):
        stretch = math.sqrt(transmissivity * (whole[whole > 0] / kv[whole > 0]).sum()) / thickness
    return Intake(
        parts(0, top) @ kh / transmissivity,
        parts(0, bottom) @ kh / transmissivity,
        parts(top, bottom) @ (kh > 0),
        min(stretch, _MOST_STRETCH),
    )

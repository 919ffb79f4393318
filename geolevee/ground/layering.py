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
    boring: str, span: tuple[float, float], reduction: Reduction, values: Values
) -> list[LayeredAquifer]:
    """The aquifer of a log that speaks for this span of measures; nothing if it is uniform."""
    layers = reduction.aquifer
    kh = np.array([kh_of(layer, values) for layer in layers])
    kh = np.nan_to_num(kh, nan=np.nanmax(np.append(kh, 0)) or 1.0)
    if np.ptp(kh) == 0:
        return []
    kv = np.array([layer.material.kv or 0.0 for layer in layers])
    bottoms = np.array([layer.bottom for layer in layers]) - reduction.blanket.depth
    return [LayeredAquifer(boring, *span, bottoms, kh, np.where(kh > 0, kh, kv))]


def intake(aquifer: LayeredAquifer, thickness: float, top: float, bottom: float) -> Intake:
    """Of a screen between two depths under the blanket. Below the log, the most pervious layer goes on."""
    edges = np.concatenate([[0.0], aquifer.bottoms, [math.inf]])
    kh, kv = (np.append(k, aquifer.kh.max()) for k in (aquifer.kh, aquifer.kv))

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

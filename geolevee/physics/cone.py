"""Soil behaviour type from a cone penetration test, by Robertson's index Ic. Stresses are in kPa."""

from itertools import groupby

import numpy as np

from geolevee.arrays import Floats, Ints

ATMOSPHERE = 100.0
UNIT_WEIGHT, _WATER = 18.0, 9.81  # kN/m3, for the overburden
ZONES = ("gravelly sand", "sand", "sand mixture", "silt mixture", "clay", "organic soil")
_ZONE_EDGES = (1.31, 2.05, 2.60, 2.95, 3.60)
NO_READING = -1


def behaviour_index(depth: Floats, tip: Floats, sleeve: Floats, water_depth: float) -> Floats:
    """Ic = sqrt((3.47 - log Qtn)^2 + (log Fr + 1.22)^2); NaN where the readings cannot give it.

    Qtn = (qt - stress) / pa (pa / effective stress)^n, Fr = 100 fs / (qt - stress), and
    n = 0.381 Ic + 0.05 effective stress / pa - 0.15, at most 1. Depths are in metres.
    """
    stress = UNIT_WEIGHT * depth
    effective = np.maximum(stress - _WATER * np.maximum(depth - water_depth, 0), 1.0) / ATMOSPHERE
    net = np.where((tip > stress) & (sleeve > 0), tip - stress, np.nan)
    friction, exponent = 100 * sleeve / net, np.ones(len(depth))
    for _ in range(40):
        index = np.hypot(3.47 - np.log10(net / ATMOSPHERE / effective**exponent), np.log10(friction) + 1.22)
        exponent = (exponent + np.minimum(0.381 * index + 0.05 * effective - 0.15, 1)) / 2
    return np.asarray(index)


def zones_of(index: Floats) -> Ints:
    return np.where(np.isnan(index), NO_READING, np.searchsorted(_ZONE_EDGES, index))


def layers_of(depths: Floats, zones: Ints, thinnest: float) -> list[tuple[float, float, int]]:
    """The top, bottom and zone of each layer. The thinnest goes first, into the neighbour most like it.

    A reading speaks for no more than ``thinnest`` of the hole, so a longer break in them is a gap.

    >>> layers_of(np.arange(0.5, 7), np.array([4, 4, 1, 4, 1, 1, 1]), 1.5)
    [(0.0, 4.0, 4), (4.0, 6.5, 1)]
    """
    between = (depths[1:] + depths[:-1]) / 2
    tops = np.maximum(np.append(0, between), depths - thinnest / 2)
    bottoms = np.minimum(np.append(between, depths[-1]), depths + thinnest / 2)
    edges = np.append(0, np.column_stack([tops, bottoms]))
    kinds = np.column_stack([np.full(len(zones), NO_READING), zones]).ravel()
    layers = _joined(
        [
            (*span, kind)
            for *span, kind in zip(edges[:-1].tolist(), edges[1:].tolist(), kinds.tolist(), strict=True)
        ]
    )
    while len(layers) > 1:
        thin = min(range(len(layers)), key=lambda k: layers[k][1] - layers[k][0])
        top, bottom, zone = layers[thin]
        if bottom - top >= thinnest - 1e-9:
            break
        beside = [layers[k] for k in (thin - 1, thin + 1) if 0 <= k < len(layers)]
        # Between two that are as like, the more pervious takes it, which errs safe.
        taker = min(
            beside, key=lambda one: (one[2] == NO_READING, abs(one[2] - zone) * (zone != NO_READING), one[2])
        )
        near = slice(max(thin - 1, 0), thin + 2)
        layers[thin] = (top, bottom, taker[2])
        layers[near] = _joined(layers[near])
    return layers


def _joined(layers: list[tuple[float, float, int]]) -> list[tuple[float, float, int]]:
    runs = (list(run) for _, run in groupby((one for one in layers if one[1] > one[0]), lambda one: one[2]))
    return [(run[0][0], run[-1][1], run[0][2]) for run in runs]

"""A landside seepage berm, from blanket theory.

The berm is one more layer on the blanket: it thins linearly from the levee toe to its own toe, and leaks
upright through berm and blanket in series to its surface. Heads are above the original ground.
"""

from dataclasses import dataclass

import numpy as np

from geolevee.arrays import Floats, Numeric
from geolevee.physics.blanket import effective_length

_SLICES = 48


@dataclass(frozen=True)
class BermSection:
    net_head: Floats  # H
    source_distance: Floats  # x1 + L2
    leakage: Floats  # 1/c of the landside blanket
    landside_length: Floats  # L3
    blocked: Numeric
    blanket_thickness: Floats  # z, for leakage
    uplift_thickness: Floats  # zt, at the berm toe
    tailwater: Floats  # at the berm toe; zero or below
    kv_ratio: float  # berm kv over blanket kv; 0 for an impervious berm


def berm_heads(
    section: BermSection, width: Floats, thickness: Floats, toe_thickness: float
) -> tuple[Floats, Floats]:
    """Heads at the levee toe and at the berm toe.

    Each slice of the berm is a uniform blanket, h'' = c^2 (h - t), with an exact solution. Two linear
    relations are carried inward across the slices: the flow over kh d is g h - b, and the head at the
    berm toe is share h + rest.
    """
    beyond = effective_length(section.leakage, section.landside_length - width, section.blocked)
    g, step = 1 / np.maximum(beyond, 1e-9), width / _SLICES
    b, share, rest = np.zeros(len(width)), np.ones(len(width)), np.zeros(len(width))
    with np.errstate(divide="ignore", invalid="ignore"):
        berms = toe_thickness + (thickness - toe_thickness) * (np.arange(_SLICES)[:, None] + 0.5) / _SLICES
        resistance = (
            1 + berms / (section.kv_ratio * section.blanket_thickness) if section.kv_ratio else np.inf
        )
        rates = np.broadcast_to(np.maximum(1 / (section.leakage * np.sqrt(resistance)), 1e-12), berms.shape)
        spans = np.minimum(rates * step, 50)
        for berm, c, sinh, cosh in zip(berms, rates, np.sinh(spans), np.cosh(spans), strict=True):
            growth, surplus = cosh + g * sinh / c, g * berm - b
            rest = rest + share * (berm - (berm + surplus * sinh / c) / growth)
            share, g = share / growth, (g * cosh + c * sinh) / growth
            b = g * berm - surplus / growth
    head = (section.net_head / section.source_distance + b) / (1 / section.source_distance + g)
    return head, share * head + rest


def berm_thickness(levee_toe_head: Floats, uplift_thickness: Floats, gradient: Numeric) -> Floats:
    """t = (h0' - i zt) / (1 + i), from i = (h0' - t) / (zt + t) through blanket and berm."""
    return np.asarray((levee_toe_head - gradient * uplift_thickness) / (1 + gradient))


def size_berm(
    section: BermSection,
    blanket_at_levee: Floats,
    gradients: tuple[Numeric, Numeric],
    widths: tuple[Numeric, float],
    least_thickness: float,
    toe_thickness: float,
) -> tuple[Floats, Floats]:
    """The least width, within ``widths``, and the thickness that hold the gradients at (levee toe, berm toe).

    Both are NaN where the greatest width does not.
    """

    def trial(width: Floats) -> tuple[Floats, Numeric]:
        thickness = np.full(len(width), float(least_thickness))
        for _ in range(12):  # a thicker berm traps a little more head, which needs a thicker berm
            inner, outer = berm_heads(section, width, thickness, toe_thickness)
            last = thickness
            thickness = np.maximum(berm_thickness(inner, blanket_at_levee, gradients[0]), least_thickness)
            if not (np.abs(thickness - last) > 1e-6 * last).any():
                break
        return thickness, outer - section.tailwater <= gradients[1] * section.uplift_thickness

    high = np.minimum(widths[1], section.landside_length)
    low = np.minimum(widths[0], high)
    possible = trial(high)[1] & (section.uplift_thickness > 0)
    high = np.where(trial(low)[1], low, high)
    for _ in range(22 if (possible & (high > low)).any() else 0):
        middle = (low + high) / 2
        good = trial(middle)[1]
        low, high = np.where(good, low, middle), np.where(good, middle, high)
    return np.where(possible, high, np.nan), np.where(possible, trial(high)[0], np.nan)

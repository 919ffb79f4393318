"""Blanket theory: level flow in an aquifer, upright leakage through the blankets on it."""

import numpy as np

from geolevee.arrays import Numeric

BARE_LENGTH = 0.43  # of the aquifer's thickness: the entry or exit length where there is no blanket
LEAST_RATIO = 10.0  # kh / kv under which flow in the blanket is no longer upright
# Kansas City District's kh / kv by material, as (riverside, landside): of a range, the end that errs safe.
RATIO_BY_MATERIAL = {
    "SM": (100.0, 100.0),
    "ML": (200.0, 400.0),
    "ML-CL": (400.0, 400.0),
    "CL": (400.0, 600.0),
    "CH": (800.0, 1000.0),
}


def leakage_length(ratio: Numeric, blanket_thickness: Numeric, aquifer_thickness: Numeric) -> Numeric:
    """1/c = sqrt((kh / kv) z d); infinite for an impervious blanket."""
    with np.errstate(invalid="ignore"):
        return np.sqrt(ratio * blanket_thickness * aquifer_thickness)


def effective_length(leakage: Numeric, length: Numeric, blocked: Numeric) -> Numeric:
    """x1 or x3 for a blanket of length L: tanh(cL)/c if open, 1/(c tanh(cL)) if blocked, 1/c if infinite.

    >>> float(effective_length(np.inf, 100.0, False)), float(effective_length(300.0, np.inf, False))
    (100.0, 300.0)
    """
    if np.all(np.isposinf(length)):
        return leakage + np.zeros(np.shape(length))
    with np.errstate(divide="ignore", invalid="ignore"):
        tanh = np.tanh(np.divide(length, leakage))
        effective = np.where(blocked, leakage / tanh, leakage * tanh) if np.any(blocked) else leakage * tanh
    if np.any(impervious := np.isposinf(leakage)):
        effective = np.where(impervious, np.where(blocked, np.inf + length, length), effective)
    return effective


def toe_head(net_head: Numeric, x1: Numeric, levee_width: Numeric, x3: Numeric) -> Numeric:
    """h0 = H x3 / (x1 + L2 + x3), written so that an infinite x3 gives H."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return net_head / (1 + np.divide(x1 + levee_width, x3))


def seepage(transmissivity: Numeric, net_head: Numeric, path_length: Numeric) -> Numeric:
    """Qs = kh d H / (x1 + L2 + x3), for each unit length of levee."""
    return transmissivity * net_head / path_length


def landward_share(distance: Numeric, leakage: Numeric, length: Numeric, blocked: Numeric) -> Numeric:
    """hx / h0 at a distance x landward of the toe; NaN beyond a block, where the aquifer has ended.

    exp(-cx) if infinite, sinh(c(L3 - x)) / sinh(c L3) if open, cosh(c(L3 - x)) / cosh(c L3) if blocked.
    """
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        sign = np.where(blocked, 1.0, -1.0)
        rest, whole = np.divide(length - distance, leakage), np.divide(length, leakage)
        leaky = np.exp(-np.divide(distance, leakage)) * (1 + sign * np.exp(-2 * rest))
        leaky = leaky / (1 + sign * np.exp(-2 * whole))
        tight = np.where(blocked, 1.0, 1 - np.divide(distance, length))
    share = np.where(distance == 0, 1.0, np.where(np.isposinf(leakage), tight, leaky))
    return np.where(distance > length, np.where(blocked, np.nan, 0.0), share)


def width_with_partial_wall(levee_width: Numeric, aquifer_thickness: Numeric, wall_depth: Numeric) -> Numeric:
    """Case 8: 2 d K(m) / K'(m) takes the place of L2, for a wall reaching s into the aquifer.

    m = cos(pi s / 2d) sqrt(tanh^2(pi L2 / 4d) + tan^2(pi s / 2d)), so that
    sqrt(1 - m^2) = cos(pi s / 2d) / cosh(pi L2 / 4d), the form that keeps its digits under a wide levee.

    >>> round(float(width_with_partial_wall(100, 50, 25)), 2)
    167.58
    """
    from scipy.special import ellipk, ellipkm1

    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        reach = np.pi * np.divide(levee_width, 4 * aquifer_thickness)
        opening = np.cos(np.pi * np.divide(wall_depth, 2 * aquifer_thickness))
        complement = (opening / np.cosh(reach)) ** 2
        whole = np.where(reach > 20, reach + np.log(2 / opening), ellipkm1(complement))
        return 2 * aquifer_thickness * whole / ellipk(complement)


def added_by_partial_wall(levee_width: Numeric, aquifer_thickness: Numeric, wall_depth: Numeric) -> Numeric:
    """What the wall alone adds to L2. Case 8's width also holds entry and exit at a bare surface, which
    x1 and x3 already stand for.
    """
    with_wall, without = (width_with_partial_wall(levee_width, aquifer_thickness, s) for s in (wall_depth, 0))
    return with_wall - without

"""Uplift of a blanket by the head in the aquifer under it."""

import numpy as np

from geolevee.arrays import Floats, Numeric


def critical_gradient(unit_weight: Numeric, water_unit_weight: float) -> Numeric:
    """ic = (gamma_sat - gamma_w) / gamma_w"""
    return (unit_weight - water_unit_weight) / water_unit_weight


def exit_gradient(head_elevation: Numeric, tailwater_elevation: Numeric, thickness: Numeric) -> Numeric:
    """i = (E - T) / zt, with zt the blanket left under any ditch or excavation."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.divide(head_elevation - tailwater_elevation, np.maximum(thickness, 0.0))


def safety_factor(critical: Numeric, gradient: Numeric) -> Numeric:
    """FS = ic / i; infinite where nothing pushes upward.

    >>> float(safety_factor(0.8, 0.5)), float(safety_factor(0.8, -0.1))
    (1.6, inf)
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.divide(critical, np.maximum(gradient, 0.0))


def heave_safety_factor(blanket_weight: Numeric, pressure_head: Numeric, water_unit_weight: float) -> Numeric:
    """FS = gamma_sat z / (gamma_w (E - aquifer top)), in total stress."""
    return safety_factor(blanket_weight, water_unit_weight * pressure_head)


def allowable_gradient(critical: Numeric, required_fs: Numeric, max_gradient: Numeric) -> Numeric:
    """min(ic / required FS, greatest gradient); a criterion that is NaN does not apply."""
    return np.fmin(critical / required_fs, max_gradient)


def uplift_thickness(thicknesses: Floats, kv: Floats) -> float:
    """zt: real thickness to the base of the least pervious layer, plus the transformed thickness below.

    Layers run from the top down. Of several equally tight layers the uppermost counts, which errs safe.

    >>> uplift_thickness(np.array([4.0, 6.0, 10.0]), np.array([1.0, 0.1, 0.5]))
    12.0
    """
    if not len(kv):
        return 0.0
    below = int(kv.argmin()) + 1
    return float(thicknesses[:below].sum() + (thicknesses * _relative_resistance(kv))[below:].sum())


def _relative_resistance(kv: Floats) -> Floats:
    return np.asarray(np.divide(kv.min(), kv, out=np.ones(len(kv)), where=kv > 0))

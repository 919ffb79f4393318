"""Backward erosion piping by Sellmeijer's 2011 rule, in SI units.

The terms for relative density, uniformity and roundness are left out, as in Dutch assessment practice.
"""

import numpy as np

from geolevee.arrays import Numeric

GRAIN_UNIT_WEIGHT = 26.0  # kN/m3
WATER_UNIT_WEIGHT = 9.81
VISCOSITY = 1.33e-6  # m2/s, water at 10 C
GRAVITY = 9.81
WHITE_CONSTANT = 0.25
BEDDING_ANGLE = 37.0  # degrees
REFERENCE_D70 = 2.08e-4  # m, the mean of the tests behind the rule
VALID_D70 = (1.5e-4, 4.3e-4)
HOLE_EXIT_FACTOR = 0.5  # the rule is for a plane exit, and gives about twice the critical head of a hole
CRACK_FACTOR = 0.3  # head lost in the boil's shaft, for each unit of blanket


def critical_head(d70: Numeric, thickness: Numeric, conductivity: Numeric, path_length: Numeric) -> Numeric:
    """Hc = L F_resistance F_scale F_geometry; conductivity in m/s.

    F_resistance = eta (gamma_p - gamma_w) / gamma_w tan(theta)
    F_scale = d70m / (kappa L)^(1/3) (d70 / d70m)^0.4, with kappa = nu k / g
    F_geometry = 0.91 (D/L)^(0.28 / ((D/L)^2.8 - 1) + 0.04)
    """
    buoyant = (GRAIN_UNIT_WEIGHT - WATER_UNIT_WEIGHT) / WATER_UNIT_WEIGHT
    resistance = WHITE_CONSTANT * buoyant * np.tan(np.radians(BEDDING_ANGLE))
    permeability = VISCOSITY * conductivity / GRAVITY
    with np.errstate(divide="ignore", invalid="ignore"):
        scale = REFERENCE_D70 / np.cbrt(permeability * path_length) * (d70 / REFERENCE_D70) ** 0.4
        shape = np.divide(thickness, path_length)
        shape = np.where(np.abs(shape - 1) < 1e-9, 1 + 1e-9, shape)  # 0/0 at D = L, where the limit is finite
        geometry = 0.91 * shape ** (0.28 / (shape**2.8 - 1) + 0.04)
    return path_length * resistance * scale * geometry

"""Well factors theta_a and theta_m for an infinite line of wells, and the series behind partial penetration.

``thickness`` is everywhere the aquifer's D, stretched by sqrt(kh / kv) where it is anisotropic.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import k0

from geolevee.arrays import Floats, Ints, Numeric

NEGLIGIBLE_ARGUMENT = 9.0  # K0(9) = 5e-5
_MOST_TERMS = 3000
_MOST_AT_ONCE = 10_000  # pairs of a line and a neighbour

# Bennett and Barron's factors for a/rw = 100, by W/D (rows) and D/a (columns).
_PENETRATIONS = np.array([0.25, 0.5, 0.75, 1.0])
_SHAPES = np.array([0.25, 0.5, 1.0, 2.0, 3.0, 4.0])
_AVERAGE = np.array([
    [1.225, 1.569, 1.926, 2.390, 2.798, 3.199],
    [0.742, 0.857, 0.983, 1.175, 1.361, 1.547],
    [0.523, 0.563, 0.606, 0.678, 0.748, 0.818],
    [np.log(100 / (2 * np.pi)) / (2 * np.pi)] * 6,
])  # fmt: skip
_MIDWAY = np.array([
    [1.335, 1.622, 1.908, 2.024, 2.047, 2.075],
    [0.851, 0.955, 1.012, 1.024, 1.024, 1.024],
    [0.633, 0.667, 0.681, 0.682, 0.682, 0.682],
    [np.log(100 / np.pi) / (2 * np.pi)] * 6,
])  # fmt: skip
_PER_DECADE = np.array([1.466, 0.733, 0.489, np.log(10) / (2 * np.pi)])


def full_penetration(spacing: Numeric, radius: float) -> tuple[Numeric, Numeric]:
    """theta_a = ln(a / (2 pi rw)) / (2 pi), theta_m = ln(a / (pi rw)) / (2 pi)"""
    average = np.log(spacing / (2 * np.pi * radius)) / (2 * np.pi)
    return average, average + np.log(2) / (2 * np.pi)


def well_factors(spacing: Numeric, radius: float, thickness: Numeric, penetration: Numeric) -> Floats:
    """(theta_a, theta_m). Outside the table: its edge value, plus what the series adds from there on."""
    arrays = np.broadcast_arrays(spacing, thickness, penetration)
    spacing, thickness, penetration = (np.asarray(array, dtype=float).ravel() for array in arrays)
    shape = thickness / spacing
    edge_shape = np.clip(shape, _SHAPES[0], _SHAPES[-1])
    edge_penetration = np.maximum(penetration, _PENETRATIONS[0])
    outside = ((edge_shape != shape) | (edge_penetration > penetration)) & (penetration < 1)
    outside &= shape > 0  # not where there is no aquifer, or no spacing
    edge_spacing = np.where(outside, thickness / edge_shape, spacing)
    factors = _tabulated(edge_shape, edge_penetration, edge_spacing / radius)
    if outside.any():
        deep = thickness[outside]
        factors[:, outside] += _line_series(spacing[outside], radius, deep, penetration[outside])
        factors[:, outside] -= _line_series(edge_spacing[outside], radius, deep, edge_penetration[outside])
    if (shallow := penetration < edge_penetration).any():
        factors[:, shallow] += convergence(radius, thickness[shallow], Screen(0.0, penetration[shallow]))
        factors[:, shallow] -= convergence(radius, thickness[shallow], Screen(0.0, edge_penetration[shallow]))
    # The table's logarithm overshoots where a/rw is small; no partial well beats a full one.
    return np.asarray(np.maximum(factors, full_penetration(spacing, radius)).reshape(2, *arrays[0].shape))


class Screen(NamedTuple):
    """Its top and bottom, as shares of the aquifer's thickness from the underside of the blanket."""

    top: Numeric
    bottom: Numeric

    def take(self, index: Numeric) -> "Screen":
        return Screen(self.top[index], self.bottom[index])


UNDER_BLANKET = Screen(0.0, 0.0)


def _modes(n: Numeric, top: Floats, bottom: Floats) -> Numeric:
    """c_n = (sin(n pi b) - sin(n pi t)) / (n pi (b - t)), in a form that holds for b = t too."""
    middle, half = (top + bottom)[:, None] / 2, (bottom - top)[:, None] / 2
    return np.cos(np.pi * n * middle) * np.sinc(n * half)


def convergence(distance: Numeric, thickness: Numeric, screen: Screen, felt: Screen | None = None) -> Floats:
    """Drawdown beyond the depth average, over Q / (kh D), at a distance from a partly screened well.

    sum c_n c'_n K0(n pi r / D) / pi, for uniform inflow along the screen. It is averaged over the
    depths ``felt``: by default the well's own screen.
    """
    with np.errstate(divide="ignore"):
        step = np.atleast_1d(np.divide(np.pi * distance, thickness))
    step, *ends = np.broadcast_arrays(step, *screen, *(felt or screen))
    partial = (ends[1] - ends[0] < 1) & (ends[3] - ends[2] < 1)
    live = np.flatnonzero(partial & (step < NEGLIGIBLE_ARGUMENT) & (step > 0))
    # Many wells share a screen, so each distinct one has its c_n worked out once.
    screens, which = np.unique(
        [ends[0][live] + 1j * ends[1][live], ends[2][live] + 1j * ends[3][live]], return_inverse=True
    )
    total, which, done = np.zeros(step.shape), which.reshape(2, -1), 0
    while len(live) and done < _MOST_TERMS:
        n = np.arange(done + 1, done + 2 + done // 2)
        modes = _modes(n, screens.real, screens.imag)
        total[live] += (modes[which[0]] * modes[which[1]] * k0(n * step[live, None])).sum(axis=1)
        done = int(n[-1])
        more = (done + 1) * step[live] < NEGLIGIBLE_ARGUMENT
        live, which = live[more], which[:, more]
    return total / np.pi


def under_blanket_curves(distances: tuple[float, ...], screens: Screen) -> Floats:
    """``convergence`` under the blanket, for each screen (rows) at each distance over D (columns)."""
    n, bessels = _bessel_terms(distances)
    return np.asarray(_modes(n, *screens) @ bessels / np.pi)


@lru_cache(maxsize=1)
def _bessel_terms(distances: tuple[float, ...]) -> tuple[Numeric, Floats]:
    n = np.arange(1, min(int(NEGLIGIBLE_ARGUMENT / np.pi / min(distances)), _MOST_TERMS) + 1)
    return n, k0(np.pi * np.outer(n, distances))


def _tabulated(shape: Floats, penetration: Floats, slenderness: Floats) -> Floats:
    """Linear between the table's rows and columns, and shifted from its a/rw of 100 to ``slenderness``."""
    (row, down), (column, across) = _place_in(_PENETRATIONS, penetration), _place_in(_SHAPES, shape)
    upper_left = row * len(_SHAPES) + column  # counted along the rows, which is far quicker to look up
    lower_left = upper_left + len(_SHAPES)

    def read(table: Floats) -> Numeric:
        left = _between(table.take(upper_left), table.take(lower_left), down)
        right = _between(table.take(upper_left + 1), table.take(lower_left + 1), down)
        return _between(left, right, across)

    shift = _between(_PER_DECADE.take(row), _PER_DECADE.take(row + 1), down) * np.log10(slenderness / 100)
    return np.array([read(_AVERAGE) + shift, read(_MIDWAY) + shift])


def _place_in(headings: Floats, values: Floats) -> tuple[Ints, Floats]:
    """The heading before each value, and how far the value is towards the next."""
    before = np.asarray(np.sum(values > headings[1:-1, None], axis=0, dtype=np.int8), dtype=np.intp)
    return before, (values - headings.take(before)) / np.diff(headings).take(before)


def _between(first: Floats, second: Floats, share: Floats) -> Floats:
    return first + (second - first) * share


def _line_series(spacing: Floats, radius: float, thickness: Floats, penetration: Floats) -> Floats:
    """The factors by series, leaving out the well's own convergence, which does not depend on spacing."""
    factors = np.array(full_penetration(spacing, radius))
    neighbours = int(NEGLIGIBLE_ARGUMENT / np.pi * (thickness / spacing).max() + 0.5)
    at_once = max(_MOST_AT_ONCE // len(spacing), 1)
    for first in range(1, neighbours + 1, at_once):
        j = np.arange(first, min(first + at_once, neighbours + 1))[:, None]
        thicknesses, screen = np.tile(thickness, len(j)), Screen(0.0, np.tile(penetration, len(j)))
        at_well = convergence((j * spacing).ravel(), thicknesses, screen)
        midway = convergence(((j - 0.5) * spacing).ravel(), thicknesses, screen, UNDER_BLANKET)
        factors += 2 * at_well.reshape(len(j), -1).sum(axis=0)
        factors[1] -= 2 * midway.reshape(len(j), -1).sum(axis=0)
    return factors

"""An infinite line of relief wells at the landside toe.

Heads are above the landside ground; time is in days.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from geolevee.arrays import Floats, Numeric
from geolevee.physics.well_factors import Screen, convergence, well_factors

_SECONDS_A_DAY = 86400.0
_GRAVITY = 9.80665  # m/s2
HAZEN_WILLIAMS_C = 100.0
GREATEST_ENTRANCE_VELOCITY = 0.1  # ft/s
EXACT, TO_DRAW = 26, 10  # halvings of the range of spacings: to a part in ten million, or in three hundred


@dataclass(frozen=True)
class WellBuild:
    radius: Numeric  # rw, effective
    screen_diameter: Numeric
    entrance_loss: float
    metres: float  # in one unit of length

    def pipe_losses(self, flow: Numeric, depth: Numeric) -> Numeric:
        """Hazen-Williams friction, with the whole flow over the whole depth, plus the velocity head."""
        discharge = np.maximum(flow, 0.0) * self.metres**3 / _SECONDS_A_DAY
        diameter = self.screen_diameter * self.metres
        slope = 10.67 * (discharge / HAZEN_WILLIAMS_C) ** 1.852 / diameter**4.8704
        velocity = discharge / (np.pi * diameter**2 / 4)
        return slope * depth + velocity**2 / (2 * _GRAVITY) / self.metres


@dataclass(frozen=True)
class WellSection:
    """The ground that a line of wells stands in."""

    net_head: Numeric  # H
    source_distance: Numeric  # S = x1 + L2
    exit_distance: Numeric  # x3; infinite for an impervious top stratum
    transmissivity: Numeric  # kh D
    stretched_thickness: Numeric  # D sqrt(kh / kv)
    penetration: Numeric  # W/D
    depth: Numeric
    outlet_depth: Numeric  # the level that the wells discharge at, below the landside ground

    @property
    def drainage(self) -> Numeric:
        """1 + S / x3: what draining to the landside divides both the head and the source distance by."""
        return 1 + self.source_distance / self.exit_distance


class LineHeads(NamedTuple):
    flow: Numeric  # of one well
    theta_average: Numeric
    theta_midway: Numeric
    midway: Numeric  # above the water in the well
    average: Numeric
    losses: Numeric
    head: Numeric  # outlet + losses + the larger of the two, above the ground


def lone_well_factor(
    source_distance: Numeric, radius: float, thickness: Numeric, penetration: Numeric
) -> Numeric:
    """Drawdown over Q / (kh D) in one clean well at S from the river: ln(2 S / rw) / (2 pi)
    plus its convergence.
    """
    return np.log(2 * source_distance / radius) / (2 * np.pi) + convergence(
        radius, thickness, Screen(0.0, penetration)
    )


def clogging_factor(efficiency: Numeric, lone_factor: Numeric) -> Numeric:
    """The extra well factor of a well that a pumping test finds at ``efficiency`` of its clean capacity."""
    with np.errstate(divide="ignore"):
        return (np.divide(1, efficiency) - 1) * lone_factor


def line_heads(
    section: WellSection, build: WellBuild, spacing: Numeric, clogging: Numeric = 0.0
) -> LineHeads:
    """Flow and heads at spacing a, with h the driving level less the outlet.

    Q = kh D h / (S/a + theta_a); the midway and average heads are Q theta / (kh D). A semipervious top
    stratum, (H - hav)/S - hav/x3 = Q / (a kh D), gives the same form with H and S divided by 1 + S/x3.
    Losses are not taken off h, which errs safe.
    """
    average, midway = well_factors(spacing, build.radius, section.stretched_thickness, section.penetration)
    driving = np.maximum(section.net_head / section.drainage + section.outlet_depth, 0.0)
    drawdown = driving / (section.source_distance / section.drainage / spacing + average + clogging)
    flow = drawdown * section.transmissivity
    losses = build.entrance_loss + build.pipe_losses(flow, section.depth) + drawdown * clogging
    head = losses - section.outlet_depth + drawdown * np.maximum(average, midway)
    return LineHeads(flow, average, midway, drawdown * midway, drawdown * average, losses, head)


def largest_spacing(
    section: WellSection,
    build: WellBuild,
    allowable_head: Floats,
    least: float,
    most: float,
    clogging: Numeric = 0.0,
    halvings: int = EXACT,
) -> Floats:
    """The largest spacing, up to ``most``, that holds the allowable head; NaN where ``least`` does not."""

    def holds(spacing: Floats) -> Numeric:
        return line_heads(section, build, spacing, clogging).head <= allowable_head

    low, high = np.full(len(allowable_head), float(least)), np.full(len(allowable_head), float(most))
    possible, unlimited = holds(low), holds(high)
    for _ in range(halvings):
        middle = np.sqrt(low * high)
        good = holds(middle)
        low, high = np.where(good, middle, low), np.where(good, high, middle)
    return np.where(unlimited, most, np.where(possible, low, np.nan))


def entrance_velocity(flow: Numeric, screen_length: Numeric, open_area_per_length: Numeric) -> Numeric:
    """v = Q / (open area), in lengths a second."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.divide(flow / _SECONDS_A_DAY, screen_length * open_area_per_length)

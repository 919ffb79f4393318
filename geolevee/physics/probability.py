"""Distributions, and the chance that a safety factor is below 1."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import ndtr, ndtri

from geolevee.arrays import Floats, Numeric

Shape = Literal["normal", "lognormal", "triangular", "uniform"]
CONFIDENCE = 0.95


@dataclass(frozen=True)
class Distribution:
    """Normal and lognormal have mean ``center`` and standard deviation ``above``.

    Triangular (with its peak at ``center``) and uniform run from ``center - below`` to ``center + above``.
    Each is cut off at ``least`` and ``most`` and scaled back to a total of 1.
    """

    shape: Shape
    center: Numeric  # `moments` takes arrays; `sample` takes one distribution at a time
    below: Numeric
    above: Numeric
    least: float = -np.inf
    most: float = np.inf

    def sample(self, uniform: Floats, normal: Floats) -> Floats:
        """Values at the given quantiles; ``normal`` holds their standard normal scores."""
        low, high = self._share_below(self.least), self._share_below(self.most)
        if low > 1e-12 or high < 1 - 1e-12:
            uniform = low + (high - low) * uniform
            normal = ndtri(uniform) if self.shape in ("normal", "lognormal") else normal
        start, span = self.center - self.below, self.below + self.above
        if self.shape == "normal":
            values = self.center + self.above * normal
        elif self.shape == "lognormal":
            mean, deviation = self._of_logarithm()
            values = np.exp(mean + deviation * normal)
        elif self.shape == "uniform":
            values = start + span * uniform
        else:
            rising = start + np.sqrt(uniform * span * self.below)
            falling = start + span - np.sqrt((1 - uniform) * span * self.above)
            values = np.where(uniform * span < self.below, rising, falling)
        return np.asarray(np.clip(values, self.least, self.most))

    def chance_below(self, value: float) -> float:
        low, high = self._share_below(self.least), self._share_below(self.most)
        return min(max((self._share_below(value) - low) / (high - low), 0.0), 1.0)

    def moments(self) -> tuple[Numeric, Numeric]:
        """Mean and standard deviation, before any cutting off."""
        if self.shape == "uniform":
            return self.center + (self.above - self.below) / 2, (self.above + self.below) / 12**0.5
        if self.shape == "triangular":
            variance = (self.above**2 + self.below**2 + self.above * self.below) / 18
            return self.center + (self.above - self.below) / 3, variance**0.5
        return self.center, self.above

    def _of_logarithm(self) -> tuple[float, float]:
        variance = np.log1p((self.above / self.center) ** 2)
        return np.log(self.center) - variance / 2, np.sqrt(variance)

    def _share_below(self, value: float) -> float:
        if self.shape == "normal":
            return float(ndtr((value - self.center) / self.above))
        if self.shape == "lognormal":
            mean, deviation = self._of_logarithm()
            return float(ndtr((np.log(value) - mean) / deviation)) if value > 0 else 0.0
        span, into = self.below + self.above, value - self.center + self.below
        if self.shape == "uniform" or not 0 < into < span:
            return float(min(max(into / span, 0.0), 1.0))
        if into < self.below:
            return float(into**2 / (span * self.below))
        return float(1 - (span - into) ** 2 / (span * self.above))


def lognormal_beta(mean_fs: Numeric, variation: Numeric) -> Numeric:
    """beta = ln(FS / sqrt(1 + V^2)) / sqrt(ln(1 + V^2))

    >>> round(float(lognormal_beta(1.5, 0.17)), 2)
    2.32
    """
    variance = np.log1p(np.square(variation))
    with np.errstate(divide="ignore", invalid="ignore"):
        return (np.log(mean_fs) - variance / 2) / np.sqrt(variance)


def probability_from_beta(beta: Numeric) -> Numeric:
    return ndtr(-beta)


def beta_from_probability(probability: Numeric) -> Numeric:
    return -ndtri(probability)


def sampling_error(probability: Numeric, runs: int) -> Numeric:
    """The standard error of a share of ``runs``: sqrt(p (1 - p) / N)."""
    return np.sqrt(probability * (1 - probability) / runs)


def zero_failure_bound(runs: int) -> float:
    """The probability under which no failure in ``runs`` is unsurprising: 1 - 0.05^(1/N), about 3/N."""
    return float(1 - (1 - CONFIDENCE) ** (1 / runs))


def series_bounds(probabilities: Floats) -> tuple[float, float]:
    """The chance that any segment fails: from the worst one (all alike) to 1 - prod(1 - p) (independent)."""
    with np.errstate(divide="ignore"):
        return float(probabilities.max()), float(-np.expm1(np.log1p(-probabilities).sum()))

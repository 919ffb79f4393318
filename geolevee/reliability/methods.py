"""The Taylor series and Monte Carlo methods."""

import zlib
from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from geolevee.arrays import Floats
from geolevee.conditions.overlay import Values
from geolevee.physics import probability
from geolevee.physics.probability import Distribution
from geolevee.progress import tracked
from geolevee.reliability.limit_state import LimitState

_RUNS_AT_ONCE = 25_000
_AQUITARD = "aquitard_thickness"


class Taylor(NamedTuple):
    fs: Floats  # at the means
    variation: Floats  # its coefficient of variation
    beta: Floats
    shares: dict[str, Floats]  # of the variance

    @property
    def probability(self) -> Floats:
        return np.asarray(probability.probability_from_beta(self.beta))


def taylor_series(state: LimitState, known: Collection[str] = ()) -> Taylor:
    """A series cannot see a step, so a wall that may not be keyed is weighed apart: tight, and breached."""
    tight = _at_worst_spot(state, (*known, _AQUITARD), {})
    breach = _chance_of_breach(state)
    if not breach.any():
        return tight
    breached = _at_worst_spot(state, (*known, _AQUITARD), {_AQUITARD: np.float64(0)})
    chance = (1 - breach) * tight.probability + breach * breached.probability
    return tight._replace(beta=np.where(breach > 0, probability.beta_from_probability(chance), tight.beta))


def _chance_of_breach(state: LimitState) -> Floats:
    project, chances = state.section.project, np.zeros(state.count)
    if _AQUITARD in project.spreads:
        for index in np.flatnonzero(np.broadcast_to(state.section.cut_off, state.count)):
            spread = state.take(index).distributions()[_AQUITARD]
            chances[index] = spread.chance_below(project.seepage.min_aquitard_thickness)
    return chances


def _at_worst_spot(state: LimitState, known: Collection[str], fixed: Values) -> Taylor:
    each = [_series(replace(state, spots=[spot]), known, fixed) for spot in state.spots]
    betas = np.array([one.beta for one in each])
    worst = np.where(np.isnan(betas), np.inf, betas).argmin(axis=0)
    return Taylor(
        np.min([one.fs for one in each], axis=0),
        np.choose(worst, [one.variation for one in each]),
        np.choose(worst, betas),
        {name: np.choose(worst, [one.shares[name] for one in each]) for name in each[0].shares},
    )


def _series(state: LimitState, known: Collection[str], fixed: Values) -> Taylor:
    """FS one standard deviation either side of each mean: var(FS) = sum((dFS / 2)^2), with FS lognormal.

    A step that would leave a condition's range is shortened, and its effect scaled back up.
    """
    spreads = {name: spread for name, spread in state.distributions().items() if name not in known}
    moments = {name: spread.moments() for name, spread in spreads.items()}

    def within(name: str, value: Floats) -> Floats:
        return np.asarray(np.clip(value, spreads[name].least, spreads[name].most))

    means = fixed | {name: within(name, mean) for name, (mean, _) in moments.items()}
    fs, parts = np.broadcast_to(state.fs(means), state.count), {}
    with np.errstate(divide="ignore", invalid="ignore"):
        for name, (_, deviation) in moments.items():
            low, high = within(name, means[name] - deviation), within(name, means[name] + deviation)
            swing = state.fs(means | {name: high}) - state.fs(means | {name: low})
            change = swing * deviation / (high - low)
            parts[name] = np.broadcast_to(np.where(deviation > 0, change**2, 0.0), state.count)
        variance = sum(parts.values(), np.zeros(state.count))
        variation = np.sqrt(variance) / fs
        # With no upward flow at the means, the series cannot tell how far off a failure is.
        dry = np.where(state.section.cut_off | (not spreads), np.inf, np.nan)
        beta = np.select([fs == 0, np.isinf(fs)], [-np.inf, dry], probability.lognormal_beta(fs, variation))
        return Taylor(fs, variation, beta, {name: part / variance for name, part in parts.items()})


def monte_carlo(state: LimitState, runs: int, seed: int) -> Floats:
    """The number of runs in which each segment's FS is below 1, or cannot be worked out.

    Every segment gets the same random quantiles, so its result does not depend on how the line is cut up.
    """
    failures = np.zeros(state.count)
    generators = {
        name: np.random.default_rng([seed, zlib.crc32(name.encode())]) for name in state.distributions()
    }
    batches = [min(_RUNS_AT_ONCE, runs - done) for done in range(0, runs, _RUNS_AT_ONCE)]
    segments = [state.take(index) for index in range(state.count)]
    spreads = [
        {name: spread for name, spread in segment.distributions().items() if spread.below + spread.above > 0}
        for segment in segments
    ]
    draws: dict[str, tuple[Floats, Floats]] = {}
    sampled: dict[str, tuple[Distribution, Floats]] = {}
    for step in tracked("Monte Carlo", range(len(batches) * state.count)):
        batch, index = divmod(step, state.count)
        if not index:
            quantiles = {
                name: generator.random(batches[batch]).clip(1e-15, None)
                for name, generator in generators.items()
            }
            draws, sampled = {name: (uniform, ndtri(uniform)) for name, uniform in quantiles.items()}, {}
        segment, samples = segments[index], {}
        for name, spread in spreads[index].items():
            if name not in sampled or sampled[name][0] != spread:  # neighbours share most of their conditions
                sampled[name] = spread, spread.sample(*draws[name])
            samples[name] = sampled[name][1]
        holds = np.broadcast_to(segment.fs(samples) >= 1, batches[batch])
        failures[index] += batches[batch] - np.count_nonzero(holds)
    return failures

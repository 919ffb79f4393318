"""One piezometer against the river: head = intercept + response x the stage, smoothed by a lag.

The lag is the mean of a gamma-shaped response to a pulse. Every lag that fits nearly as well as the best
widens the interval, so a record of short rises, which cannot tell a slow response from a weak one, says so.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import scipy
from scipy import special

from geolevee.arrays import Bools, Floats
from geolevee.project.evidence import Series

CONFIDENCE = 0.95
_SHAPES, _LAGS_IN_DECADE, _HALVINGS = 2.0 ** np.arange(-3, 2.1, 0.5), 3, 5
_SHAPE_ERROR = 0.15  # of what the lag adds to the response: the ground's answer is not quite gamma-shaped
_FEWEST, _FEWEST_FOR_LAG, _FEWEST_FOR_BEND = 3, 10, 8  # readings
_MOST_STEPS, _LONGEST_LAG, _LOGGED_WITHIN = 60_000, 100.0, 7.0  # of the river's record; days; days
_BETWEEN_FLOODS, _FLOODS_DIFFER = 60.0, 3.0  # days; a ratio of misfits
_SPIKE, _SLOPES_DIFFER, _BEND_IS_REAL = 8.0, 0.7, 0.999  # deviations; their ratio; a confidence


class Line(NamedTuple):
    """A least-squares line through heads, against the stage under one lag."""

    lag: float
    shape: float
    stage: float  # the mean, as is the next
    head: float
    slope: float
    stage_squares: float  # about their mean
    misfit: float  # the sum of squared residuals


@dataclass(frozen=True)
class Response:
    times: Floats  # of the readings that the river's record covers
    heads: Floats
    stages: Floats  # as the best lag smooths them
    used: Bools
    highest_stage: float  # of the river itself, at the used readings
    spikes: int
    lines: list[Line]  # the best first
    worth: float  # the number of independent readings that the used ones are worth
    lag_is_known: bool
    in_flood: bool  # False where it is fitted to low water, for want of any other
    knee: float  # the head at which it levels off; NaN if it does not
    one_flood: bool  # its floods differ, and the one with the highest heads is used

    @property
    def best(self) -> Line:
        return self.lines[0]

    def head_at(self, stage: float) -> float:
        return self.best.head + self.best.slope * (stage - self.best.stage)

    def interval(self, stage: float = math.inf) -> tuple[float, float]:
        """Of the head at a stage; by default, of the response itself. It is the profile likelihood's."""
        freedom = max(self.worth - 2 - self.lag_is_known, 1.0)
        allowed = special.stdtrit(freedom, (1 + CONFIDENCE) / 2) ** 2 * self.best.misfit / freedom
        ends = []
        for line in (one for one in self.lines if one.misfit <= self.best.misfit + allowed):
            centre, weight = line.slope, 1 / line.stage_squares
            if math.isfinite(stage):
                away = stage - line.stage
                centre = line.head + line.slope * away
                weight = 1 / self.used.sum() + away**2 / line.stage_squares
            half = math.sqrt(max(self.best.misfit + allowed - line.misfit, 0) * weight)
            ends += [centre - half, centre + half]
        unlagged = next(one for one in self.lines if not one.lag)
        reach = abs(stage - self.best.stage) if math.isfinite(stage) else 1.0
        unsure = _SHAPE_ERROR * abs(self.best.slope - unlagged.slope) * reach
        best = self.head_at(stage) if math.isfinite(stage) else self.best.slope
        low, high = best - math.hypot(best - min(ends), unsure), best + math.hypot(max(ends) - best, unsure)
        if math.isfinite(stage) and self.heads.min() < best < stage:  # no head passes the river's
            return max(low, float(self.heads.min())), min(high, stage)
        return low, high


def spacing_of(series: Series) -> float:
    return float(np.median(np.diff(series.times))) if len(series.times) > 1 else math.inf


def covered(river: Series, times: Floats) -> Bools:
    """Whether the river's record has a reading at each time, or no gap about it."""
    if not len(river.times):
        return np.zeros(len(times), dtype=bool)
    after = np.searchsorted(river.times, times).clip(0, len(river.times) - 1)
    before, longest = np.maximum(after - 1, 0), min(max(3 * spacing_of(river), 0.25), 3.0)
    between = (river.times[before] <= times) & (times <= river.times[after])
    to_nearest = np.minimum(np.abs(river.times[after] - times), np.abs(times - river.times[before]))
    near = to_nearest < min(longest / 3, 0.5)
    return np.asarray(near | (between & (river.times[after] - river.times[before] <= longest)))


def longest_rise(river: Series, level: float) -> float:
    """For how many days on end the river stood above a level."""
    above = np.diff(np.concatenate([[0], river.levels > level, [0]]).astype(int))
    firsts, lasts = np.flatnonzero(above > 0), np.flatnonzero(above < 0) - 1
    return float((river.times[lasts] - river.times[firsts]).max(initial=0) + spacing_of(river))


class _Smoother:
    """The river's stage at the readings' times, under any lag. Before its record, it is taken as steady."""

    def __init__(self, river: Series, times: Floats) -> None:
        self.river, self.times = river, times
        start = max(river.times[0], times[0] - 5 * _LONGEST_LAG)
        self.length = max(times[-1] - start, spacing_of(river))
        self.step = max(spacing_of(river) / 4, self.length / _MOST_STEPS)
        self.grid = start + self.step * np.arange(math.ceil(self.length / self.step) + 1)
        levels = np.interp(self.grid, *river)
        self.first, self._size = levels[0], scipy.fft.next_fast_len(2 * len(levels), real=True)
        self._spectrum = scipy.fft.rfft(levels - self.first, self._size)

    def lines(self, used: Bools, heads: Floats) -> Iterator[Line]:
        """For each shape, lags far apart, and then ever nearer to the best of them."""
        shortest, longest = self.step / 8, min(self.length / 2, _LONGEST_LAG)
        lags = np.geomspace(
            shortest, longest, max(round(_LAGS_IN_DECADE * math.log10(longest / shortest)), 2)
        )

        def line(lag: float, shape: float) -> Line:
            return _line(self.stages(lag, shape)[used], heads[used], lag, shape)

        for shape in _SHAPES.tolist():
            tried, ratio = [line(lag, shape) for lag in lags.tolist()], float(lags[1] / lags[0])
            for _ in range(_HALVINGS):
                best, ratio = min(tried, key=lambda one: one.misfit), math.sqrt(ratio)
                tried += [line(lag, shape) for lag in (best.lag / ratio, best.lag * ratio) if lag <= longest]
            yield from tried

    def stages(self, lag: float, shape: float) -> Floats:
        if not lag:
            return np.asarray(np.interp(self.times, *self.river))
        # The response to a ramp, differenced twice, is exact for a stage that runs straight between steps.
        after = self.step * np.arange(-1, min(len(self.grid), 20 * lag / shape / self.step + 2) + 1).clip(0)
        scaled = after * shape / lag
        ramp = after * special.gammainc(shape, scaled) - lag * special.gammainc(shape + 1, scaled)
        weights = scipy.fft.rfft(np.diff(ramp, 2) / self.step, self._size)
        smoothed = scipy.fft.irfft(self._spectrum * weights, self._size)[: len(self.grid)]
        return np.asarray(self.first + np.interp(self.times, self.grid, smoothed))


def _line(stages: Floats, heads: Floats, lag: float = 0.0, shape: float = 1.0) -> Line:
    across, up = stages - stages.mean(), heads - heads.mean()
    squares = max(float((across * across).sum()), 1e-30)
    slope = float((across * up).sum()) / squares
    misfit = float(((up - slope * across) ** 2).sum())
    return Line(lag, shape, float(stages.mean()), float(heads.mean()), slope, squares, misfit)


def _residuals(line: Line, stages: Floats, heads: Floats) -> Floats:
    return np.asarray(heads - line.head - line.slope * (stages - line.stage))


def _worth(residuals: Floats) -> float:
    """A logger's errors follow one another, so its readings are worth fewer than they number."""
    count, power = len(residuals), float((residuals**2).sum())
    if count < _FEWEST_FOR_LAG or power == 0:
        return count
    spectrum = np.abs(scipy.fft.rfft(residuals, 2 * count)) ** 2
    following = scipy.fft.irfft(spectrum)[1 : count // 2] / power
    lasting = following[: int(np.argmax(np.append(following, 0) <= 0))]
    # The fit's four figures take up some of the slow errors, so the residuals follow one another too little.
    seen = max(1 - 8 * len(lasting) / count, 0.5)
    return max(seen * count / (1 + 2 * float(lasting.sum())), 6.0)


def spikes_of(heads: Series, least: float) -> Bools:
    """Readings far from those logged just before and after. In a field book, only the wild ones."""
    if not len(heads.times):
        return np.zeros(0, dtype=bool)
    wild = np.abs(heads.levels - np.median(heads.levels)) > 200 * least
    if spacing_of(heads) > 0.3 or len(heads.times) < 2 * _FEWEST_FOR_LAG:
        return np.asarray(wild)
    away = np.abs(heads.levels - scipy.ndimage.median_filter(heads.levels, 5, mode="mirror"))
    steps = np.abs(np.diff(heads.levels))
    close = np.diff(heads.times, prepend=-np.inf, append=np.inf) < 1
    return np.asarray(wild | ((away > max(_SPIKE * np.median(steps), least)) & close[1:] & close[:-1]))


def _bend(stages: Floats, heads: Floats, line: Line) -> tuple[float, float, float] | None:
    """The stage at which the slope changes, if it surely does, with the slope below it and above."""
    if len(stages) < _FEWEST_FOR_BEND:
        return None
    fits = []
    for knot in np.linspace(stages.min(), stages.max(), 41)[8:-8]:
        if min((stages < knot).sum(), (stages > knot).sum()) >= _FEWEST:
            terms = np.column_stack(
                [np.ones(len(stages)), np.minimum(stages - knot, 0), np.maximum(stages - knot, 0)]
            )
            figures = np.linalg.lstsq(terms, heads, rcond=None)[0]
            fits.append(
                (float(((heads - terms @ figures) ** 2).sum()), knot, figures, heads - terms @ figures)
            )
    if not fits:
        return None
    misfit, knot, (_, below, above), residuals = min(fits, key=lambda fit: fit[0])
    freedom = max(_worth(residuals) - 4, 1.0)
    sure = (line.misfit - misfit) * freedom > special.fdtri(1, freedom, _BEND_IS_REAL) * misfit
    differ = min(below, above) < _SLOPES_DIFFER * max(below, above)
    return (float(knot), float(below), float(above)) if sure and differ else None


def _worst_flood(times: Floats, stages: Floats, heads: Floats, used: Bools, least: float) -> Bools | None:
    """The readings of the flood with the highest heads, if a line for each flood fits far better than one."""
    flood = np.cumsum(np.diff(times[used], prepend=-np.inf) > _BETWEEN_FLOODS)
    floods = [np.isin(times, times[used][flood == k]) for k in np.unique(flood)]
    floods = [one for one in floods if one.sum() > _FEWEST and np.ptp(stages[one]) > np.ptp(stages[used]) / 4]
    if len(floods) < 2:
        return None
    lines, every = [_line(stages[one], heads[one]) for one in floods], np.any(floods, axis=0)
    tops = [line.head + line.slope * (stages[used].max() - line.stage) for line in lines]
    differ = _line(stages[every], heads[every]).misfit > _FLOODS_DIFFER * sum(line.misfit for line in lines)
    return floods[int(np.argmax(tops))] if differ and np.ptp(tops) > least else None


def response_of(
    heads: Series, spikes: Bools, river: Series, ground: float, feet: float, drained: bool
) -> Response | None:
    """None with too few readings, or no change in stage. ``feet`` is one foot in the project's unit.

    Where the slope changes, the higher stages speak for a flood; unless the head levels off near the ground
    with no wells to have ``drained`` it, which is the blanket giving way.
    """
    if len(heads.times) < _FEWEST:
        return None
    kept = covered(river, heads.times) & ~spikes
    times, levels = heads.times[kept], heads.levels[kept]
    if len(times) < _FEWEST:
        return None
    smoother = _Smoother(river, times)
    at_once = smoother.stages(0, 1)
    in_flood = bool((at_once > ground).sum() >= _FEWEST)
    used = (at_once > ground) | (not in_flood)
    if np.ptp(at_once[used]) < 0.01 * feet:
        return None
    lag_is_known = bool(used.sum() >= _FEWEST_FOR_LAG and spacing_of(river) <= _LOGGED_WITHIN)

    def fitted(used: Bools) -> list[Line]:
        lines = [_line(at_once[used], levels[used]), *(smoother.lines(used, levels) if lag_is_known else ())]
        # No ground answers a river by more than it rose.
        return sorted((one for one in lines if one.slope <= 1 or not one.lag), key=lambda one: one.misfit)

    lines, knee = fitted(used), math.nan
    stages = smoother.stages(lines[0].lag, lines[0].shape)
    worst = _worst_flood(times, stages, levels, used, feet / 4)
    if worst is None:  # a lag that was fitted across unlike floods can hide their difference
        worst = _worst_flood(times, at_once, levels, used, feet / 4)
    if worst is not None:
        used, lag_is_known = worst, lag_is_known and bool(worst.sum() >= _FEWEST_FOR_LAG)
        lines = fitted(used)
        stages = smoother.stages(lines[0].lag, lines[0].shape)
    if bend := _bend(stages[used], levels[used], lines[0]):
        knot, below, above = bend
        knee = float(np.median(levels[used & (stages > knot)]))
        knee = knee if above < below and knee > ground - feet and not drained else math.nan
        used = used & ((stages > knot) if math.isnan(knee) else (stages < knot))
        lines = fitted(used)
        stages = smoother.stages(lines[0].lag, lines[0].shape)
    worth = _worth(_residuals(lines[0], stages[used], levels[used]))
    return Response(
        times,
        levels,
        stages,
        used,
        float(at_once[used].max()),
        int(spikes.sum()),
        lines,
        worth,
        lag_is_known,
        in_flood,
        knee,
        worst is not None,
    )

"""The search for the cheapest passing layout on one stretch: move wells, drop them, make them shallower."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.optimize import linprog

from geolevee.arrays import Floats, nearest_index
from geolevee.layout.influence import Influence, Layout
from geolevee.progress import checkpoint

_MOST_STEPS = 14
_MISSES_BEFORE_STOPPING = 3


class Trial(NamedTuple):
    layout: Layout
    worst: float  # the greatest excess head

    @property
    def passes(self) -> bool:
        return self.worst <= 0


@dataclass(frozen=True)
class Search:
    influence: Influence
    stretches: Floats  # (start, end) of each that can be drilled, in order, on stakes
    burdens: Floats  # candidate depths by sites; infinite where no screen fits
    spacing: float  # a typical one, which sets the size of moves
    min_spacing: float
    stake: Callable[[Floats], Floats]  # the nearest measures that can be staked
    stake_step: float
    head_step: float  # a difference in head that is worth moving wells for
    screen_use: float = math.inf  # the greatest entrance velocity that a layout may have, over the limit

    def burden(self, layout: Layout) -> float:
        sites = self.influence.sites
        return float(self.burdens[layout.depths, nearest_index(sites, layout.measures)].sum())

    def saturated(self) -> Layout:
        """The deepest wells, as close as they may stand: what this does not mend, nothing does."""
        measures = [-np.inf]
        for site in self.influence.sites:
            if site - measures[-1] >= self.min_spacing:
                measures.append(site)
        return Layout(np.array(measures[1:]), np.full(len(measures) - 1, len(self.burdens) - 1))

    def cheapest(self, start: Layout) -> Trial:
        """The best of: the start itself, and a search at each depth. Passing comes before cost."""
        trials, layout = [self._judge(self._snapped(start))], start
        for depth in reversed(range(len(self.burdens))):
            trial = self._mended(Layout(layout.measures, np.full(len(layout.measures), depth)), depth)
            if not trial.passes:
                trials.append(trial)
                break  # shallower wells will do no better
            trial = self._thinned(trial)
            layout = trial.layout
            trials.append(self._shallower(trial))
        return min(trials, key=self._merit)

    def repaired(self, start: Layout) -> Trial:
        """Moving wells is often enough.

        Where it is not, a deeper well or one more is, and others may then give way.
        """
        moved = self._relaxed(start)
        if moved.passes:
            return moved
        deepest = len(self.burdens) - 1
        deeper = self._relaxed(Layout(moved.layout.measures, np.full(len(start.measures), deepest)))
        trials = [
            self._shallower(trial) if trial.passes else trial
            for trial in (deeper, self._mended(moved.layout, deepest))
        ]
        return min(trials, key=self._merit)

    def _merit(self, trial: Trial) -> tuple[float, float]:
        return max(trial.worst, 0), self.burden(trial.layout)

    def _mended(self, layout: Layout, depth: int) -> Trial:
        """Moves wells, and adds them at the worst place, until the layout passes or adding stops helping."""
        best = trial = self._relaxed(layout)
        misses = 0
        while not trial.passes and misses < _MISSES_BEFORE_STOPPING:
            trial = min(
                map(self._relaxed, self._with_one_more(trial.layout, depth)),
                key=lambda t: t.worst,
                default=trial,
            )
            misses = 0 if trial.worst < best.worst - self.head_step / 10 or trial.passes else misses + 1
            best = best if misses else trial
        return best

    def _with_one_more(self, layout: Layout, depth: int) -> Iterator[Layout]:
        sites = self.influence.sites
        free = sites[np.abs(sites[:, None] - layout.measures).min(axis=1, initial=np.inf) >= self.min_spacing]
        if len(free):
            site = free[
                np.abs(free - self.influence.measures[self.influence.excess(layout).argmax()]).argmin()
            ]
            place = np.searchsorted(layout.measures, site)
            yield Layout(np.insert(layout.measures, place, site), np.insert(layout.depths, place, depth))
        if len(layout.measures) > 2:
            yield _respread(layout, len(layout.measures) + 1)

    def _thinned(self, trial: Trial) -> Trial:
        while count := len(trial.layout.measures):
            fewer = [Layout._make(np.delete(part, well) for part in trial.layout) for well in range(count)]
            fewer = sorted(fewer, key=lambda layout: self._judge(layout).worst)[:2]
            fewer[1:1] = [_respread(trial.layout, count - 1)] if count > 2 else []
            better = self._first_cheaper(trial, fewer)
            if better is None:
                break
            trial = better
        return trial

    def _shallower(self, trial: Trial) -> Trial:
        settled: set[int] = set()
        while len(settled) < _MISSES_BEFORE_STOPPING:
            layout, harms = trial.layout, {}
            heads = self.influence.excess(layout)
            near_limit = heads > -10 * self.head_step
            for well in (well for well in np.flatnonzero(layout.depths).tolist() if well not in settled):
                for depth in reversed(range(layout.depths[well])):  # the next depth that saves anything
                    raised = Layout(
                        layout.measures, np.where(np.arange(len(layout.depths)) == well, depth, layout.depths)
                    )
                    if (saving := self.burden(layout) - self.burden(raised)) > 1e-9:
                        harms[well] = (
                            (self.influence.excess(raised) - heads)[near_limit].sum() / saving,
                            raised,
                        )
                        break
            if not harms:
                break
            well = min(harms, key=lambda well: harms[well][0])
            better = self._first_cheaper(trial, [harms[well][1]])
            trial = better or trial
            settled |= set() if better else {well}
        return trial

    def _first_cheaper(self, trial: Trial, layouts: list[Layout]) -> Trial | None:
        relaxed = map(self._relaxed, layouts)
        return next(
            (new for new in relaxed if new.passes and self.burden(new.layout) < self.burden(trial.layout)),
            None,
        )

    def _judge(self, layout: Layout) -> Trial:
        checkpoint()
        buildable = (np.diff(layout.measures) >= self.min_spacing - 1e-6).all() and np.isfinite(
            self.burden(layout)
        )
        worst = float(self.influence.excess(layout).max()) if buildable else np.inf
        if worst <= 0 and self.influence.screen_use(layout) > self.screen_use:
            worst = self.head_step  # it does not pass, though no head is too high
        return Trial(layout, worst)

    def _stretch_of(self, stretches: Floats, measures: Floats) -> Floats:
        return stretches[np.searchsorted((stretches[1:, 0] + stretches[:-1, 1]) / 2, measures)]

    def _snapped(self, layout: Layout) -> Layout:
        return Layout(
            np.clip(self.stake(layout.measures), *self._stretch_of(self.stretches, layout.measures).T),
            layout.depths,
        )

    def _relaxed(self, layout: Layout) -> Trial:
        """The same wells, moved until they pass or can do no better, and set on stakes."""
        trial = self._judge(self._snapped(layout))
        if trial.passes or not len(layout.measures):
            return trial
        # Wells first slide freely over short breaks between stretches, and then keep to one side.
        wide = np.flatnonzero(self.stretches[1:, 0] - self.stretches[:-1, 1] > 0.6 * self.spacing)
        loose = np.column_stack(
            [self.stretches[np.append(0, wide + 1), 0], self.stretches[np.append(wide, -1), 1]]
        )
        moved = self._descended(layout, loose)
        if np.abs(self._snapped(moved).measures - moved.measures).max() > self.stake_step:
            moved = self._descended(self._snapped(moved), self.stretches)
        return min(trial, self._polished(self._judge(self._snapped(moved))), key=lambda trial: trial.worst)

    def _descended(self, layout: Layout, stretches: Floats) -> Layout:
        """Lowers the greatest excess head by a linear program at each step, within a trusted distance."""
        low, high = self._stretch_of(stretches, layout.measures).T
        layout = Layout(np.clip(layout.measures, low, high), layout.depths)
        excess, trusted = self.influence.excess(layout), 0.3 * self.spacing
        for _ in range(_MOST_STEPS):
            if excess.max() < -self.head_step or trusted < self.stake_step / 2:
                break
            step, promised = self._best_step(
                layout,
                excess,
                np.maximum(low - layout.measures, -trusted),
                np.minimum(high - layout.measures, trusted),
            )
            moved = Layout(layout.measures + step, layout.depths)
            after, gain = self.influence.excess(moved), excess.max() - promised
            crowded = (np.diff(layout.measures) < self.min_spacing).any()
            if after.max() < excess.max() or crowded:
                trusted *= 1.0 if excess.max() - after.max() > gain / 2 else 0.5
                layout, excess = moved, after
            else:
                trusted /= 3
            if gain < self.head_step / 20 or excess.max() > 6 * gain:  # done, or never going to get there
                break
        return layout

    def _best_step(self, layout: Layout, excess: Floats, low: Floats, high: Floats) -> tuple[Floats, float]:
        peaks = (excess >= np.roll(excess, 1)) & (excess >= np.roll(excess, -1))
        samples = np.flatnonzero(
            (peaks | (np.arange(len(excess)) % 5 == 0)) & (excess >= np.quantile(excess, 0.4))
        )
        count, nudge = len(layout.measures), np.where(high >= -low, 0.02, -0.02) * self.spacing
        trials = self.influence.excesses(
            np.vstack([layout.measures + np.diag(nudge), layout.measures]), layout.depths, samples
        )
        slopes = ((trials[:-1] - trials[-1]) / nudge[:, None]).T
        closing = -np.diff(np.eye(count), axis=0)
        moves = np.vstack([slopes, closing])
        # Unknowns: each move up, each move down, the greatest excess. Moving costs a
        # little, so idle wells stay.
        result = linprog(
            np.append(np.full(2 * count, 0.01 * self.head_step / self.spacing), 1.0),
            A_ub=np.column_stack([moves, -moves, np.append(-np.ones(len(samples)), np.zeros(count - 1))]),
            b_ub=np.append(-excess[samples], np.diff(layout.measures) - self.min_spacing - self.stake_step),
            bounds=[*((0, limit) for limit in np.append(high, -low)), (None, None)],
        )
        if not result.success:
            return np.zeros(count), float(excess.max())
        return result.x[:count] - result.x[count:-1], float(result.x[-1])

    def _polished(self, trial: Trial) -> Trial:
        """Rounding to stakes can cost a little head; single moves of one stake win it back."""
        while 0 < trial.worst < 2 * self.head_step:
            layout = trial.layout
            near = np.abs(
                layout.measures - self.influence.measures[self.influence.excess(layout).argmax()]
            ).argsort()[:3]
            nudges = (
                layout.measures + sign * self.stake_step * (np.arange(len(layout.measures)) == well)
                for well in near
                for sign in (-1, 1)
            )
            best = min(
                (self._judge(self._snapped(Layout(measures, layout.depths))) for measures in nudges),
                key=lambda t: t.worst,
            )
            if best.worst >= trial.worst:
                break
            trial = best
        return trial


def _respread(layout: Layout, count: int) -> Layout:
    """Another number of wells between the same two ends, as dense in each part as before."""
    places = np.linspace(0, len(layout.measures) - 1, count)
    return Layout(
        np.interp(places, np.arange(len(layout.measures)), layout.measures),
        layout.depths[np.rint(places).astype(int)],
    )

"""The search for the cheapest passing layout on one stretch: move wells, drop them, make them shallower."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from geolevee.arrays import Floats, nearest_index
from geolevee.layout.influence import Influence, Layout
from geolevee.progress import checkpoint

_MOST_STEPS, _ROUNDS_IN_STEP, _MOST_NUDGES = 14, 6, 10
_AIM, _WATCHED = 0.4, 15  # head steps under the allowable head: where wells aim, and how far they look
_LONGEST_MOVE = 0.3  # of a spacing, in one step
_HOPELESS = 0.9  # a step that promises to leave more than this share of the squared excess is the last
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
    screen_overuse: float = math.inf  # the most allowed in sum: none, unless the start had some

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
        too_fast = self.influence.screen_overuse(start)[: len(start.measures)] > 0
        if self.screen_overuse and too_fast.any():  # first try to do without those wells
            sound = replace(self, screen_overuse=0).cheapest(Layout._make(part[~too_fast] for part in start))
            if sound.passes:
                return sound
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
            least_missed = self.influence.worst_without_each(trial.layout).argsort()[:2]
            fewer = [Layout._make(np.delete(part, well) for part in trial.layout) for well in least_missed]
            fewer[1:1] = [_respread(trial.layout, count - 1)] if count > 2 else []
            better = self._first_cheaper(trial, fewer)
            if better is None:
                break
            trial = better
        return trial

    def _shallower(self, trial: Trial) -> Trial:
        """Raises wells one by one, first those that do the least harm for what they save."""
        harms = {well: self._harm(trial.layout, well) for well in range(len(trial.layout.depths))}
        misses = 0
        while harms and misses < _MISSES_BEFORE_STOPPING:
            well = min(harms, key=harms.__getitem__)
            if math.isinf(harms.pop(well)):
                break
            raised = self._raised(trial.layout, well)
            if raised and (better := self._first_cheaper(trial, [raised])):
                trial = better
                harms |= {k: self._harm(trial.layout, k) for k in (well - 1, well + 1) if k in harms}
                harms[well] = self._harm(trial.layout, well)
            else:
                misses += 1
        return trial

    def _raised(self, layout: Layout, well: int) -> Layout | None:
        """With that well at the next depth that saves anything."""
        for depth in reversed(range(layout.depths[well])):
            raised = Layout(
                layout.measures, np.where(np.arange(len(layout.depths)) == well, depth, layout.depths)
            )
            if self.burden(raised) < self.burden(layout) - 1e-9:
                return raised
        return None

    def _harm(self, layout: Layout, well: int) -> float:
        if (raised := self._raised(layout, well)) is None:
            return math.inf
        heads = self.influence.excess(layout)
        rise = (self.influence.excess(raised) - heads)[heads > -10 * self.head_step].sum()
        return float(rise / (self.burden(layout) - self.burden(raised)))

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
        if worst <= 0 and self.influence.screen_overuse(layout).sum() > self.screen_overuse:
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
        """Lowers the sum of the squared excess heads, by damped Gauss-Newton steps."""
        low, high = self._stretch_of(stretches, layout.measures).T
        layout = Layout(np.clip(layout.measures, low, high), layout.depths)
        wanting, damping = self._wanting(layout), self.head_step / self.spacing
        for _ in range(_MOST_STEPS):
            left = float(np.square(wanting.clip(0)).sum())
            if wanting.max() < _AIM * self.head_step / 2:
                break
            step, promised = self._best_step(layout, wanting, low, high, damping)
            if promised > _HOPELESS * left:
                break
            moved = Layout(np.sort(np.clip(layout.measures + step, low, high)), layout.depths)
            after = self._wanting(moved)
            if np.square(after.clip(0)).sum() < left:
                layout, wanting, damping = moved, after, damping / 2
            else:
                damping = 4 * max(damping, self.head_step / self.spacing)
        return layout

    def _wanting(self, layout: Layout) -> Floats:
        """The excess at each sample, with a little to spare; then, as heads, each gap's want of room."""
        crowding = self.min_spacing + self.stake_step - np.diff(layout.measures)
        return np.append(
            self.influence.excess(layout) + _AIM * self.head_step, crowding * self.head_step / self.stake_step
        )

    def _best_step(
        self, layout: Layout, wanting: Floats, low: Floats, high: Floats, damping: float
    ) -> tuple[Floats, float]:
        """The wells' moves, and the sum of squares that they should leave if heads change in proportion."""
        count = len(layout.measures)
        heads, gaps = np.split(wanting, [len(self.influence.measures)])
        samples = np.flatnonzero(heads > -_WATCHED * self.head_step)
        closing = -np.diff(np.eye(count), axis=0) * self.head_step / self.stake_step
        slopes, now = (
            np.vstack([self.influence.slopes(layout, samples), closing]),
            np.append(heads[samples], gaps),
        )
        step, reach = np.zeros(count), _LONGEST_MOVE * self.spacing
        least, most = np.maximum(low - layout.measures, -reach), np.minimum(high - layout.measures, reach)

        damping += float(wanting.max()) / reach / 2  # so that a large excess does not ask for a wild move

        def left(step: Floats) -> float:
            return float(np.square((now + slopes @ step).clip(0)).sum() + damping**2 * (step @ step))

        # Which samples are over changes with the step, so it is found in rounds.
        for _ in range(_ROUNDS_IN_STEP):
            after = now + slopes @ step
            over = slopes[after > 0]
            downhill = -over.T @ after[after > 0] - damping**2 * step
            free = np.where(downhill > 0, step < most, step > least)
            normal = over[:, free].T @ over[:, free] + damping**2 * np.eye(free.sum())
            change, before = np.zeros(count), left(step)
            change[free] = np.linalg.solve(normal, downhill[free])
            tries = (np.clip(step + share * change, least, most) for share in (1, 0.4, 0.1, 0.02))
            better = next((one for one in tries if left(one) < 0.999 * before), None)
            if better is None:
                break
            step = better
        return step, float(np.square((now + slopes @ step).clip(0)).sum())

    def _polished(self, trial: Trial) -> Trial:
        """Rounding to stakes can cost a little head; single moves of one stake win it back."""
        for _ in range(_MOST_NUDGES):
            if not 0 < trial.worst < self.head_step:
                break
            layout, excess = trial.layout, self.influence.excess(trial.layout)
            samples = np.flatnonzero(excess > -2 * self.head_step)
            nudges = (
                np.vstack([np.eye(len(layout.measures)), -np.eye(len(layout.measures))]) * self.stake_step
            )
            foreseen = (excess[samples] + nudges @ self.influence.slopes(layout, samples).T).max(
                axis=1, initial=-np.inf
            )
            hopeful = [k for k in foreseen.argsort()[:2] if foreseen[k] < trial.worst]
            nudged = (self._snapped(Layout(layout.measures + nudges[k], layout.depths)) for k in hopeful)
            best = min(map(self._judge, nudged), key=lambda one: one.worst, default=trial)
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

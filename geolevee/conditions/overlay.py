"""All the conditions of a project, looked up by station and case."""

import copy
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property, partial, reduce
from typing import Any

import numpy as np

from geolevee.arrays import Bools, Floats, Ints, Texts
from geolevee.conditions.precedence import (
    BORINGS,
    CASE_CONSTANT,
    CASE_ROWS,
    CASE_WHAT_IF,
    CONSTANT,
    DEFAULT,
    NOT_GIVEN,
    PLAN,
    ROWS,
    WHAT_IF,
    Withheld,
    set_aside_outranked,
    thin_under_low_ground,
    withhold,
)
from geolevee.conditions.registry import (
    AT_POINTS,
    CONDITIONS,
    FROM_LOGS,
    FROM_SECTIONS,
    FROM_TERRAIN,
    LABELS,
    LOADS_AND_CRITERIA,
    QUANTITIES,
    stored,
    ways_of_giving,
)
from geolevee.conditions.segments import Segments, segments_of
from geolevee.conditions.tracks import LABEL_SEPARATOR, NO_ROW, Track, combine, combine_labels
from geolevee.conditions.values import Values, one_of, readable, shown
from geolevee.errors import Findings
from geolevee.stationing.stations import Stationing

__all__ = ["Conditions", "Values", "one_of", "readable"]

Key = tuple[str, str | None]  # a condition, and its case or None for every case
_DEFAULTED = {name for name, condition in CONDITIONS.items() if condition.default is not None}
_MOST_MEASURES_KEPT, _MOST_LOOK_UPS_KEPT = 5000, 64
_NO_VALUE = np.float64(np.nan)
_NO_VALUES: Values = dict.fromkeys(
    (*QUANTITIES, *FROM_LOGS, *FROM_SECTIONS, *FROM_TERRAIN, *AT_POINTS), _NO_VALUE
)
_NO_RANKS: Values = dict.fromkeys(_NO_VALUES, NOT_GIVEN)


class Conditions:
    """Where several sources give a condition, the most specific wins: see `precedence`."""

    def __init__(self, stationing: Stationing, project_file: str) -> None:
        self.stationing, self.project_file = stationing, project_file
        self.constants: dict[Key, Any] = {}
        self.changes: dict[Key, Any] = {}  # what-ifs
        self.rise = 0.0  # of the river, over every case's own level
        self.rows: dict[Key, list[Track]] = defaultdict(list)  # as read
        # The same, each with its place, condition and case.
        self.columns: list[tuple[str, str, str | None, Track]] = []
        self.withheld: list[Withheld] = []
        self.from_borings: dict[str, Track] = {}  # and from [strata]; a boring's rows index boring_names
        self.from_sections: dict[Key, Track] = {}
        self.from_plan: dict[str, Track] = {}  # from the terrain and the river's bank
        self.boring_names: list[str] = []
        self.log_doubts: list[str] = []  # what the values of log_doubt stand for
        self.source_names: list[str] = []
        self.texts: list[str] = []  # what the values of label tracks stand for
        self._tracks: dict[Key, Track] = {}
        self._recent: dict[tuple[Any, ...], Values] = {}

    def finish(self, findings: Findings) -> None:
        """Put the rows of all tables together, and report those that disagree."""
        self._forget()
        for (name, case), tracks in self.rows.items():
            with findings.collect():
                if name in QUANTITIES:
                    self._tracks[name, case] = combine(tracks, partial(self._disagreement, name))
                else:
                    self._tracks[name, case] = combine_labels(tracks, self.texts)

    def add_from_borings(self, tracks: dict[str, Track], names: list[str], doubts: list[str]) -> None:
        self.from_borings, self.boring_names, self.log_doubts = tracks, names, doubts
        self._forget()

    def add_from_sections(self, name: str, case: str, by_segment: Floats) -> None:
        """NaN for a segment of which the sections say nothing."""
        said = np.flatnonzero(~np.isnan(by_segment))
        if len(said):
            track = Track.without_rows(self.segments.starts[said], self.segments.ends[said], by_segment[said])
            self.from_sections, self._recent = self.from_sections | {(name, case): track}, {}

    def add_from_plan(
        self, source: str, name: str, starts: Floats, ends: Floats, first: Floats, last: Floats
    ) -> None:
        if len(starts):
            self.source_names += [source] * (source not in self.source_names)
            last = first if (first == last).all() else last
            self.from_plan[name] = Track.without_rows(
                starts, ends, first, last, self.source_names.index(source)
            )
            self._forget()

    def _forget(self) -> None:
        self.__dict__.pop("segments", None)
        self._recent.clear()

    def given(self, name: str) -> bool:
        return name in self.from_borings or any(key[0] == name for key in self._keys)

    @property
    def _keys(self) -> tuple[Key, ...]:
        from_plan = ((name, None) for name in self.from_plan)
        return (*self.constants, *self._tracks, *self.changes, *self.from_sections, *from_plan)

    def cases_with_own_ground(self) -> set[str | None]:
        withheld = ((gap.name, gap.case) for gap in self.withheld)
        keys = (*self.constants, *self._tracks, *self.changes, *withheld)
        return {case for name, case in keys if name not in LOADS_AND_CRITERIA}

    def raised(self, rise: float) -> "Conditions":
        higher = copy.copy(self)
        higher.rise = rise
        return higher

    def changed(self, changes: Mapping[Key, Any]) -> "Conditions":
        """With these constants or tracks in place of all else."""
        changed = copy.copy(self)
        changed.changes, changed._recent = {**self.changes, **changes}, {}
        changed.__dict__.pop("segments", None)
        return changed

    def overruled(self, rows: Sequence[tuple[str, float, float, float]]) -> "Conditions":
        """With each condition, start, end and value of these ordered rows in place of all else."""
        tracks: dict[Key, Track] = {}
        for name in dict.fromkeys(row[0] for row in rows):
            starts, ends, values = np.array([row[1:] for row in rows if row[0] == name]).T
            tracks[name, None] = Track.without_rows(starts, ends, values)
        return self.changed(tracks)

    @property
    def label_names(self) -> list[str]:
        """The labels, then the other columns that the tables carry."""
        return list(dict.fromkeys([*LABELS, *(name for name, _ in self._tracks if name not in QUANTITIES)]))

    @cached_property
    def segments(self) -> Segments:
        tracks = [*self._tracks.values(), *self.from_borings.values(), *self.from_plan.values()]
        tracks += [change for change in self.changes.values() if isinstance(change, Track)]
        return segments_of(self.stationing, tracks, self.withheld)

    def at(self, case: str, measures: Floats, segment_starts: Floats | None = None) -> Values:
        """Every quantity at these measures. With ``segment_starts``, as seen from inside those segments."""
        if len(measures) > _MOST_MEASURES_KEPT:
            return self._resolve(case, measures, segment_starts)[0]
        # The ground at the wells is asked for over and over.
        places = [
            None if part is None else np.asarray(part, float).tobytes() for part in (measures, segment_starts)
        ]
        return dict(self._remembered(lambda: self._resolve(case, measures, segment_starts)[0], case, *places))

    def without_borings(self, case: str, measures: Floats, segment_starts: Floats | None = None) -> Values:
        """What the tables and constants alone give: a log falls back on these for what it does not state."""
        bare = copy.copy(self)
        bare.from_borings, bare.from_sections = {}, {}
        return bare.at(case, measures, segment_starts)

    def over_borings(self, name: str, case: str, measures: Floats) -> Bools:
        """Where something that outranks the logs gives this condition, in any of its ways."""
        return self._best_rank(name, case, measures) > BORINGS

    def from_tables_or_case(self, name: str, case: str, measures: Floats) -> Bools:
        return self._best_rank(name, case, measures) >= ROWS

    def _best_rank(self, name: str, case: str, measures: Floats) -> Floats:
        ranks = self._resolve(case, measures, None)[1]
        return np.broadcast_to(
            reduce(np.maximum, (ranks[way] for way in ways_of_giving(name))), len(measures)
        )

    def labels(self, name: str, case: str, measures: Floats) -> Texts:
        """All the labels that hold at each measure, joined; None where there is none."""
        found = np.full(len(measures), None, dtype=object)
        for _, layer in self._layers(name, case):
            if isinstance(layer, Track):
                piece, covered = layer.pieces(measures, self.stationing.end)
                texts = np.array(self.texts, dtype=object)[layer.first[piece].astype(int)]
            else:
                covered = np.ones(len(measures), dtype=bool)
                texts = np.full(len(measures), layer, dtype=object)
            both = covered & found.astype(bool)
            texts[both] = found[both] + LABEL_SEPARATOR + texts[both]
            found[covered] = texts[covered]
        return found

    def sources(self, case: str, measure: float, segment_start: float | None = None) -> dict[str, str]:
        """Where each value at one measure comes from."""
        starts = None if segment_start is None else np.array([segment_start])
        values, ranks = self._resolve(case, np.array([measure]), starts)
        probe, line_end = (np.array([measure]), self.stationing.end) if starts is None else (starts, None)
        found = {}
        for name in QUANTITIES:
            if np.isnan(values[name]).all():
                continue
            rank = int(np.max(ranks[name]))
            layer = dict(self._layers(name, case))[rank]
            if isinstance(layer, Track):
                found[name] = self._place(layer, int(layer.pieces(probe, line_end)[0][0]), rank == BORINGS)
            else:
                found[name] = self._constant_place(rank, case)
        for name in self.label_names:
            places = [
                self._constant_place(rank, case)
                for rank, layer in self._layers(name, case)
                if isinstance(layer, str)
            ]
            for track in (*self.rows.get((name, None), ()), *self.rows.get((name, case), ())):
                holds = (track.starts <= probe) & (
                    (probe < track.ends) | ((probe == track.ends) & (probe == line_end))
                )
                places += [self._place(track, piece) for piece in np.flatnonzero(holds).tolist()]
            if places:
                found[name] = LABEL_SEPARATOR.join(places)
        return found

    def overridden(self, cases: Sequence[str]) -> Iterator[tuple[str, str]]:
        """The place of each column that holds nowhere in any of these cases, and what holds instead."""
        for place, name, own, track in self.columns:
            rivals = ways_of_giving(name)
            outranked = any(key[0] in rivals and key[1] for key in (*self.constants, *self._tracks))
            if own or name not in QUANTITIES or not outranked:
                continue
            starts = self.segments.starts[track.pieces(self.segments.starts, None)[1]]
            found = (self._resolve(case, starts, starts) for case in cases)
            if len(starts) and not any(
                np.any((ranks[name] == ROWS) & ~np.isnan(values[name])) for values, ranks in found
            ):
                sources = self.sources(cases[0], starts[0], starts[0])
                yield place, next((sources[rival] for rival in rivals if rival in sources), "a case's N/A")

    def label_rows(self, name: str) -> Iterator[tuple[float, float, str, str]]:
        """Each row that gives this label, with the same row's note: start, end, text, note."""
        notes = {
            (source, row): self.texts[int(code)]
            for key, tracks in self.rows.items()
            for track in tracks
            if key[0] == "note"
            for source, row, code in zip(track.source, track.first_row, track.first, strict=True)
        }
        for (label, _), text in self.constants.items():
            if label == name:
                yield self.stationing.start, self.stationing.end, text, ""
        for track in (track for key, tracks in self.rows.items() if key[0] == name for track in tracks):
            for k, code in enumerate(track.first):
                note = notes.get((track.source[k], track.first_row[k]), "")
                yield float(track.starts[k]), float(track.ends[k]), self.texts[int(code)], note

    def _layers(self, name: str, case: str) -> list[tuple[int, Any]]:
        """The constants and tracks that speak of a condition, with their ranks, least specific first."""
        default = CONDITIONS[name].default if name in CONDITIONS else None
        layers = (
            (DEFAULT, default),
            (CONSTANT, self.constants.get((name, None))),
            (BORINGS, self.from_borings.get(name) or self.from_sections.get((name, case))),
            (PLAN, self.from_plan.get(name)),
            (ROWS, self._tracks.get((name, None))),
            (CASE_CONSTANT, self.constants.get((name, case))),
            (CASE_ROWS, self._tracks.get((name, case))),
            (WHAT_IF, self.changes.get((name, None))),
            (CASE_WHAT_IF, self.changes.get((name, case))),
        )
        return [(rank, layer) for rank, layer in layers if layer is not None]

    def _spoken_of(self, case: str) -> dict[str, list[tuple[int, Any]]]:
        """The layers of each quantity that has any, with constants as they are stored."""

        def work() -> Values:
            given = {key[0] for key in self._keys} | self.from_borings.keys() | _DEFAULTED
            return {
                name: [
                    (rank, layer if isinstance(layer, Track) else np.float64(stored(CONDITIONS[name], layer)))
                    for rank, layer in self._layers(name, case)
                ]
                for name in _NO_VALUES
                if name in given
            }

        return self._remembered(work, case)

    def _remembered(self, work: Callable[[], Values], *asked: Any) -> Values:
        """Copies share what is kept, so the key holds all in which a copy may differ."""
        key = *asked, self.stationing.end, self.rise, bool(self.from_borings), bool(self.from_sections)
        if (found := self._recent.get(key)) is None:
            if len(self._recent) > _MOST_LOOK_UPS_KEPT:
                self._recent.clear()
            found = self._recent[key] = work()
        return found

    def _resolve(self, case: str, measures: Floats, segment_starts: Floats | None) -> tuple[Values, Values]:
        """The values, and the rank of the source that gave each."""
        probes, line_end = (
            (measures, self.stationing.end) if segment_starts is None else (segment_starts, None)
        )
        looked_up: dict[tuple[int, int], tuple[Ints, Bools]] = {}  # columns of one table share their pieces
        values, ranks, spoken_of = dict(_NO_VALUES), dict(_NO_RANKS), self._spoken_of(case)
        for name, layers in spoken_of.items():
            for rank, layer in layers:
                if not isinstance(layer, Track):
                    values[name], ranks[name] = layer, rank
                    continue
                if (key := (id(layer.starts), id(layer.ends))) not in looked_up:
                    looked_up[key] = layer.pieces(probes, line_end)
                piece, covered = looked_up[key]
                if covered.all():
                    values[name], ranks[name] = layer.values(piece, measures), rank
                else:
                    values[name] = np.where(covered, layer.values(piece, measures), values[name])
                    ranks[name] = np.where(covered, rank, ranks[name])
        values["withheld"] = _NO_VALUE
        for gap in (gap for gap in self.withheld if gap.case in (None, case)):
            withhold(values, ranks, gap, probes, line_end)
        set_aside_outranked(values, ranks)
        if "logged_level" in spoken_of:
            thin_under_low_ground(values, ranks)
        if self.rise:
            values["water_offset"] = values["water_offset"] + self.rise
        return values, ranks

    def _constant_place(self, rank: int, case: str) -> str:
        if rank >= WHAT_IF:
            return "--set"
        if rank == DEFAULT:
            return "default"
        return f"{self.project_file} [{'conditions' if rank == CONSTANT else f'cases.{case}'}]"

    def _place(self, track: Track, piece: int, borings: bool = False) -> str:
        rows = list(dict.fromkeys([int(track.first_row[piece]), int(track.last_row[piece])]))
        if rows == [NO_ROW]:
            return self.source_names[int(track.source[piece])]
        plural = "s" if len(rows) > 1 else ""
        if borings:
            return f"boring{plural} {' and '.join(self.boring_names[row] for row in rows)}"
        return f"{self.source_names[track.source[piece]]}, row{plural} {' and '.join(map(str, rows))}"

    def _disagreement(self, name: str, track: Track, one: int, other: int, start: float, end: float) -> str:
        middle = np.full(2, (start + end) / 2)
        first, second = (shown(name, value) for value in track.values(np.array([one, other]), middle))
        return (
            f"{self._place(track, one)} and {self._place(track, other)} disagree on {name} from "
            f"{self.stationing.span(start, end)} ({first} and {second}). Shorten one range, blank one cell, "
            "or tie one row to a case."
        )

"""All the conditions of a project, looked up by station and case, and cut into segments."""

import copy
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial, reduce
from typing import Any, NamedTuple

import numpy as np

from geolevee.arrays import Bools, Floats, Ints, Numeric, Texts
from geolevee.conditions.registry import (
    ALTERNATIVES,
    AT_POINTS,
    CONDITIONS,
    FROM_LOGS,
    FROM_SECTIONS,
    FROM_TERRAIN,
    LABELS,
    QUANTITIES,
    stored,
    ways_of_giving,
)
from geolevee.conditions.tracks import LABEL_SEPARATOR, Track, combine, combine_labels
from geolevee.errors import Findings
from geolevee.stationing.stations import Stationing

Values = dict[str, Numeric]  # by condition: an array, or one number for all; NaN where nothing is given
Key = tuple[str, str | None]  # a condition, and its case or None for every case


@dataclass(frozen=True)
class Segments:
    starts: Floats
    ends: Floats
    varies: Bools  # some condition changes linearly along it

    def __len__(self) -> int:
        return len(self.starts)


class Withheld(NamedTuple):
    """Ordered ranges over which a table says that it has no value."""

    name: str
    case: str | None
    starts: Floats
    ends: Floats
    unknown: bool  # False for N/A, which may mean that there is no such thing


class Conditions:
    """Most specific wins: a what-if, row for the case, case constant, row, terrain, borings, [conditions],
    default.
    """

    def __init__(self, stationing: Stationing, project_file: str) -> None:
        self.stationing, self.project_file = stationing, project_file
        self.constants: dict[Key, Any] = {}
        self.changes: dict[Key, Any] = {}  # what-ifs
        self.rise = 0.0  # of the river, over every case's own level
        self.rows: dict[Key, list[Track]] = defaultdict(list)  # as read
        self.columns: list[
            tuple[str, str, str | None, Track]
        ] = []  # the same, with the place, condition and case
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
            segments, values, no_row = self.segments, by_segment[said], np.full(len(said), -1)
            track = Track(segments.starts[said], segments.ends[said], values, values, no_row, no_row, no_row)
            self.from_sections, self._recent = self.from_sections | {(name, case): track}, {}

    def add_from_plan(
        self, source: str, name: str, starts: Floats, ends: Floats, first: Floats, last: Floats
    ) -> None:
        if len(starts):
            self.source_names += [source] * (source not in self.source_names)
            file, no_row = np.full(len(starts), self.source_names.index(source)), np.full(len(starts), -1)
            self.from_plan[name] = Track(
                starts, ends, first, first if (first == last).all() else last, file, no_row, no_row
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

    def raised(self, rise: float) -> "Conditions":
        higher = copy.copy(self)
        higher.rise = rise
        return higher

    def overruled(self, rows: Sequence[tuple[str, float, float, float]]) -> "Conditions":
        """With each condition, start, end and value of these ordered rows in place of all else."""
        changed = copy.copy(self)
        changed.changes, changed._recent = dict(self.changes), {}
        changed.__dict__.pop("segments", None)
        for name in dict.fromkeys(row[0] for row in rows):
            starts, ends, values = np.array([row[1:] for row in rows if row[0] == name]).T
            no_row = np.full(len(starts), -1)
            changed.changes[name, None] = Track(starts, ends, values, values, no_row, no_row, no_row)
        return changed

    @property
    def label_names(self) -> list[str]:
        """The labels, then the other columns that the tables carry."""
        return list(dict.fromkeys([*LABELS, *(name for name, _ in self._tracks if name not in QUANTITIES)]))

    @cached_property
    def segments(self) -> Segments:
        line, tracks = (
            self.stationing,
            [*self._tracks.values(), *self.from_borings.values(), *self.from_plan.values()],
        )
        tracks += [change for change in self.changes.values() if isinstance(change, Track)]
        edges = {id(edge): edge for track in tracks for edge in (track.starts, track.ends)}
        edges |= {id(edge): edge for gap in self.withheld for edge in (gap.starts, gap.ends)}
        breaks = np.concatenate([[line.start, line.end], line.equation_measures, *edges.values()])
        breaks.sort(kind="stable")  # merges runs that are already in order
        breaks = breaks[
            np.append(True, breaks[1:] > breaks[:-1]) & (breaks >= line.start) & (breaks <= line.end)
        ]
        varies = np.zeros(len(breaks) - 1, dtype=bool)
        for track in tracks:
            if track.last is not track.first:
                piece, covered = track.pieces(breaks[:-1], None)
                varies |= covered & (track.first != track.last)[piece]
        return Segments(breaks[:-1], breaks[1:], varies)

    def at(self, case: str, measures: Floats, segment_starts: Floats | None = None) -> Values:
        """Every quantity at these measures. With ``segment_starts``, as seen from inside those segments."""
        if len(measures) > _MOST_REMEMBERED[0]:
            return self._resolve(case, measures, segment_starts)[0]
        # The ground at the wells is asked for over and over.
        places = [
            None if part is None else np.asarray(part, float).tobytes() for part in (measures, segment_starts)
        ]
        key = case, self.stationing.end, self.rise, bool(self.from_borings), *places
        if (values := self._recent.get(key)) is None:
            if len(self._recent) > _MOST_REMEMBERED[1]:
                self._recent.clear()
            values = self._recent[key] = self._resolve(case, measures, segment_starts)[0]
        return dict(values)

    def without_borings(self, case: str, measures: Floats, segment_starts: Floats | None = None) -> Values:
        """What the tables and constants alone give: a log falls back on these for what it does not state."""
        bare = copy.copy(self)
        bare.from_borings, bare.from_sections = {}, {}
        return bare.at(case, measures, segment_starts)

    def over_borings(self, name: str, case: str, measures: Floats) -> Bools:
        """Where something that outranks the logs gives this condition, in any of its ways."""
        return self._best_rank(name, case, measures) > _BORINGS

    def from_tables_or_case(self, name: str, case: str, measures: Floats) -> Bools:
        return self._best_rank(name, case, measures) >= _ROWS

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
                covered, texts = (
                    np.ones(len(measures), dtype=bool),
                    np.full(len(measures), layer, dtype=object),
                )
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
                found[name] = self._place(layer, int(layer.pieces(probe, line_end)[0][0]), rank == _BORINGS)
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
                np.any((ranks[name] == _ROWS) & ~np.isnan(values[name])) for values, ranks in found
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
            default,
            self.constants.get((name, None)),
            self.from_borings.get(name) or self.from_sections.get((name, case)),
            self.from_plan.get(name),
            self._tracks.get((name, None)),
            self.constants.get((name, case)),
            self._tracks.get((name, case)),
            self.changes.get((name, None)),
            self.changes.get((name, case)),
        )
        return [(rank, layer) for rank, layer in enumerate(layers) if layer is not None]

    def _resolve(self, case: str, measures: Floats, segment_starts: Floats | None) -> tuple[Values, Values]:
        probes, line_end = (
            (measures, self.stationing.end) if segment_starts is None else (segment_starts, None)
        )
        looked_up: dict[tuple[int, int], tuple[Ints, Bools]] = {}  # columns of one table share their pieces
        values: Values = {}
        ranks: Values = {}
        given = {key[0] for key in self._keys} | self.from_borings.keys() | _DEFAULTED
        for name in (*QUANTITIES, *FROM_LOGS, *FROM_SECTIONS, *FROM_TERRAIN, *AT_POINTS):
            values[name], ranks[name] = _NOT_GIVEN, -1
            if name not in given:
                continue
            for rank, layer in self._layers(name, case):
                if not isinstance(layer, Track):
                    values[name], ranks[name] = np.float64(stored(CONDITIONS[name], layer)), rank
                    continue
                if (key := (id(layer.starts), id(layer.ends))) not in looked_up:
                    looked_up[key] = layer.pieces(probes, line_end)
                piece, covered = looked_up[key]
                if covered.all():
                    values[name], ranks[name] = layer.values(piece, measures), rank
                else:
                    values[name] = np.where(covered, layer.values(piece, measures), values[name])
                    ranks[name] = np.where(covered, rank, ranks[name])
        values["withheld"] = _NOT_GIVEN
        for gap in (gap for gap in self.withheld if gap.case in (None, case)):
            _withhold(values, ranks, gap, probes, line_end)
        for group in ALTERNATIVES:
            for name in group:
                _set_aside(values, ranks, name, [other for other in group if other != name])
        for side in ("riverside", "landside"):
            _end_where_told(values, ranks, side)
        # What else a log says of its blanket goes with that blanket.
        for name in ("uplift_thickness", "log_doubt", "logged_level"):
            _set_aside(values, ranks, name, ["blanket_thickness"], only_rank=_BORINGS)
        _set_aside(values, ranks, "lightening_rate", ["blanket_unit_weight"], only_rank=_BORINGS)
        _set_aside(values, ranks, "berm_in_terrain", ["berm_width", "berm_thickness"], only_rank=_PLAN)
        _set_aside(
            values, ranks, "ditch_in_terrain", ["ditch_depth", "ditch_offset", "ditch_width"], only_rank=_PLAN
        )
        if "logged_level" in given:
            _thin_under_low_ground(values, ranks)
        if self.rise:
            values["water_offset"] = values["water_offset"] + self.rise
        return values, ranks

    def _constant_place(self, rank: int, case: str) -> str:
        if rank > _CASE_ROWS:
            return "--set"
        return {0: "default", 1: f"{self.project_file} [conditions]"}.get(
            rank, f"{self.project_file} [cases.{case}]"
        )

    def _place(self, track: Track, piece: int, borings: bool = False) -> str:
        rows = list(dict.fromkeys([int(track.first_row[piece]), int(track.last_row[piece])]))
        if rows == [-1]:
            return self.source_names[int(track.source[piece])]
        if borings:
            return (
                "boring" + "s" * (len(rows) - 1) + " " + " and ".join(self.boring_names[row] for row in rows)
            )
        return f"{self.source_names[track.source[piece]]}, row{'s' * (len(rows) - 1)} " + " and ".join(
            map(str, rows)
        )

    def _disagreement(self, name: str, track: Track, one: int, other: int, start: float, end: float) -> str:
        middle = np.full(2, (start + end) / 2)
        first, second = (shown(name, value) for value in track.values(np.array([one, other]), middle))
        return (
            f"{self._place(track, one)} and {self._place(track, other)} disagree on {name} from "
            f"{self.stationing.span(start, end)} ({first} and {second}). Shorten one range, blank one cell, "
            "or tie one row to a case."
        )


_DEFAULTED = {name for name, condition in CONDITIONS.items() if condition.default is not None}
_MOST_REMEMBERED = 5000, 64  # measures in a look-up, and look-ups
_NOT_GIVEN = np.float64(np.nan)
_BORINGS, _PLAN, _ROWS, _CASE_ROWS = 2, 3, 4, 6  # their ranks among the layers


def _thin_under_low_ground(values: Values, ranks: Values) -> None:
    """A log fixes the level of the aquifer's top, so where the toe lies lower, less blanket is left."""
    lost = np.fmax(values["logged_level"] - values["ground_elevation"], 0)
    for name in ("blanket_thickness", "uplift_thickness", "doubted_thickness"):
        values[name] = np.where(ranks[name] == _BORINGS, np.maximum(values[name] - lost, 0), values[name])


def _withhold(values: Values, ranks: Values, gap: Withheld, probes: Floats, line_end: float | None) -> None:
    """Nothing less specific stands in. Where it would have, or the value is unknown, there is no data."""
    piece = np.maximum(np.searchsorted(gap.starts, probes, side="right") - 1, 0)
    ends = gap.ends[piece]
    covered = (probes >= gap.starts[piece]) & ((probes < ends) | ((probes == ends) & (ends == line_end)))
    names = ways_of_giving(gap.name)
    best = reduce(np.maximum, (ranks[name] for name in names))
    covered &= best < (_CASE_ROWS if gap.case else _ROWS)
    values["withheld"] = np.where(covered & ((best > 0) | gap.unknown), 1.0, values["withheld"])
    for name in names:
        default = CONDITIONS[name].default
        values[name] = np.where(
            covered, np.nan if default is None else stored(CONDITIONS[name], default), values[name]
        )
        ranks[name] = np.where(covered, -1 if default is None else 0, ranks[name])


def _end_where_told(values: Values, ranks: Values, side: str) -> None:
    """A length overrules a less specific word that the blanket has no end."""
    length, boundary = f"{side}_length", CONDITIONS[f"{side}_boundary"]
    if np.any(endless := values[boundary.name] == stored(boundary, "infinite")):
        overruled = endless & np.isfinite(values[length]) & (ranks[length] > ranks[boundary.name])
        default = stored(boundary, boundary.default) if boundary.default else np.nan
        values[boundary.name] = np.where(overruled, default, values[boundary.name])
        ranks[boundary.name] = np.where(overruled, 0, ranks[boundary.name])


def _set_aside(
    values: Values, ranks: Values, name: str, rivals: Sequence[str], only_rank: int | None = None
) -> None:
    for rival in rivals:
        if any(isinstance(ranks[one], int) and ranks[one] < 0 for one in (name, rival)):
            continue  # not given anywhere, as most are not
        beaten = (ranks[name] >= 0) & (ranks[rival] > ranks[name])
        if only_rank is not None:
            beaten = beaten & (ranks[name] == only_rank)
        if np.any(beaten):
            values[name] = np.where(beaten, np.nan, values[name])


def one_of(values: Values, index: Numeric) -> Values:
    """The values at some of their places."""
    return {name: value[index] if np.ndim(value) else value for name, value in values.items()}


def readable(name: str, values: Numeric, count: int) -> Any:
    """A column of stored values as people know them: choices as words, flags as booleans."""
    condition, values = CONDITIONS[name], np.broadcast_to(values, count)
    words: Sequence[Any] = (False, True) if condition.kind == "flag" else condition.choices
    if not words:
        return values
    return np.array([*words, None], dtype=object)[np.nan_to_num(values, nan=-1).astype(int)]


def shown(name: str, value: float) -> str:
    word = readable(name, value, 1)[0]
    return (
        ("yes" if word else "no")
        if isinstance(word, bool)
        else word
        if isinstance(word, str)
        else f"{word:g}"
    )

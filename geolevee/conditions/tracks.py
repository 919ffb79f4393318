"""One condition's rows, from any number of tables, as ordered pieces that do not overlap."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields, replace
from itertools import pairwise

import numpy as np

from geolevee.arrays import Bools, Floats, Ints, Numeric
from geolevee.errors import InputError

LABEL_SEPARATOR = "; "
NO_ROW = -1  # of a piece that no table gave
_MOST_LABELS_AT_ONCE = 200
_MOST_DISAGREEMENTS = 20


@dataclass(frozen=True)
class Track:
    """Each piece runs linearly from ``first`` at its start to ``last`` at its end."""

    starts: Floats
    ends: Floats
    first: Floats
    last: Floats
    source: Ints  # which file, as an index into the names that Conditions keeps
    first_row: Ints
    last_row: Ints  # the same row for a range; the next one for a profile

    @classmethod
    def without_rows(
        cls, starts: Floats, ends: Floats, first: Floats, last: Floats | None = None, source: Numeric = -1
    ) -> "Track":
        """Of values that were worked out. Without ``last``, each piece is level."""
        rows, sources = np.full(len(starts), NO_ROW), np.full(len(starts), source, dtype=int)
        return cls(starts, ends, first, first if last is None else last, sources, rows, rows)

    def take(self, index: Ints | Bools) -> "Track":
        return Track(*(getattr(self, part.name)[index] for part in fields(self)))

    def pieces(self, probes: Floats, line_end: float | None) -> tuple[Ints, Bools]:
        """The piece at each probe, and whether there is one.

        With ``line_end`` the probes are stations in their own right, so the end of the line and the last
        row of a profile count as covered. Without it they are the starts of segments.
        """
        if len(probes) == len(self.starts) and np.array_equal(probes, self.starts):
            return np.arange(len(probes)), np.ones(len(probes), dtype=bool)
        piece = np.maximum(np.searchsorted(self.starts, probes, side="right") - 1, 0)
        ends = self.ends[piece]
        covered = probes < ends
        if line_end is not None:
            covered |= (probes == ends) & (
                (ends == line_end) | (self.first_row[piece] != self.last_row[piece])
            )
        return piece, covered & (probes >= self.starts[piece])

    def values(self, piece: Ints, measures: Floats) -> Floats:
        first = self.first[piece]
        if self.last is self.first:  # level throughout
            return first
        last, starts = self.last[piece], self.starts[piece]
        with np.errstate(invalid="ignore"):
            between = first + (last - first) * (measures - starts) / (self.ends[piece] - starts)
        return np.where(first == last, first, np.where(measures == self.ends[piece], last, between))

    def outside(self, starts: Floats, ends: Floats) -> "Track":
        """What is left of it outside some ordered ranges that do not overlap."""
        lows = np.maximum(self.starts[:, None], np.append(-np.inf, ends))
        highs = np.minimum(self.ends[:, None], np.append(starts, np.inf))
        piece, gap = np.nonzero(lows < highs)
        low, high = lows[piece, gap], highs[piece, gap]
        return replace(
            self.take(piece),
            starts=low,
            ends=high,
            first=self.values(piece, low),
            last=self.values(piece, high),
        )


def joined(tracks: Sequence[Track]) -> Track:
    track = tracks[0]
    if len(tracks) > 1:
        track = Track(
            *(np.concatenate([getattr(one, part.name) for one in tracks]) for part in fields(Track))
        )
    in_order = (track.starts[1:] >= track.starts[:-1]).all()
    return track if in_order else track.take(track.starts.argsort(kind="stable"))


def combine(tracks: Sequence[Track], disagree: Callable[[Track, int, int, float, float], str]) -> Track:
    """One track from several. Rows may overlap only where they agree; ``disagree`` words the error."""
    track = joined(tracks)
    if (track.starts[1:] >= track.ends[:-1]).all():
        return track
    # Whatever overlaps a row also overlaps the earlier row that reaches furthest, so one comparison serves.
    reach = np.maximum.accumulate(track.ends)
    furthest = np.maximum.accumulate(np.where(track.ends == reach, np.arange(len(reach)), 0))
    later = np.flatnonzero(track.starts[1:] < reach[:-1]) + 1
    earlier = furthest[later - 1]
    low, high = track.starts[later], np.minimum(track.ends[later], reach[later - 1])
    agree = np.ones(len(later), dtype=bool)
    for at in (low, high):
        agree &= np.isclose(track.values(earlier, at), track.values(later, at), rtol=1e-9, atol=0)
    if len(wrong := np.flatnonzero(~agree)):
        told = [disagree(track, earlier[k], later[k], low[k], high[k]) for k in wrong[:_MOST_DISAGREEMENTS]]
        more = len(wrong) - len(told)
        raise InputError(*told, *[f"And {more} more rows disagree in this way."] * bool(more))
    starts, first = track.starts.copy(), track.first.copy()
    starts[later], first[later] = high, track.values(later, high)
    return replace(track, starts=starts, first=first).take(starts < track.ends)


def combine_labels(tracks: Sequence[Track], texts: list[str]) -> Track:
    """One track from labels that may overlap. Values index ``texts``, which gains the joined labels."""
    track = joined(tracks)
    if (track.starts[1:] >= track.ends[:-1]).all():
        return track
    count, edges = len(track.starts), np.concatenate([track.starts, track.ends])
    order = edges.argsort(kind="stable").tolist()
    active: Counter[int] = Counter()
    starts, ends, codes, rows = [], [], [], []
    for event, following in pairwise(order):
        row = event % count
        active[int(track.first[row])] += 1 if event < count else -1
        active = +active
        if len(active) > _MOST_LABELS_AT_ONCE:
            raise InputError(
                f"more than {_MOST_LABELS_AT_ONCE} labels overlap at one station. Check their ranges."
            )
        if active and edges[following] > edges[event]:
            texts.append(LABEL_SEPARATOR.join(dict.fromkeys(texts[code] for code in active)))
            starts.append(edges[event])
            ends.append(edges[following])
            codes.append(len(texts) - 1.0)
            rows.append(row)
    values = np.array(codes)
    return replace(
        track.take(np.array(rows)), starts=np.array(starts), ends=np.array(ends), first=values, last=values
    )

"""[strata] as conditions along the line. Each place is read as a log would be, and outranks the borings."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from geolevee.conditions.registry import LAYERING
from geolevee.conditions.tracks import Track, joined
from geolevee.errors import InputError
from geolevee.ground.blanket import blanket_of
from geolevee.ground.exploration import exploration_gaps
from geolevee.ground.logs import Reduction, stated_thickness
from geolevee.ground.stratigraphy import Log, conditions_of, doubt_row, logs_of, tracks_from_borings
from geolevee.project.model import Boring, Layer, Layering, Project, StrataPiece
from geolevee.project.settings import Material
from geolevee.stationing.stations import join_ranges

_SHORTEST = 5.0  # feet: where the layers change their roles, the place is found to within this
_LONGEST = 250.0  # feet
_STRAIGHT = 0.02  # a figure may stray this far from a straight line between a stretch's ends
_THINNEST = 1e-3  # feet that are kept of a layer where it pinches out
BASE = "tight base"  # what is taken to lie under the last layer
_BASE = Layer(0, math.inf, BASE, Material("aquitard", None, None, None, None, False))
_AQUIFER = Layer(0, math.inf, "aquifer", Material("aquifer", None, None, None, None, False))


class _Place(NamedTuple):
    measure: float
    log: Log
    conditions: dict[str, float]
    layering: Layering | None
    longest: float  # of a stretch from here, in which several sands change

    @property
    def kind(self) -> tuple[object, ...]:
        """Equal for places between which the figures can be drawn as straight lines."""
        reduction = self.log.reduction
        if isinstance(reduction, str):
            return ()
        names = [layer.name for layer in reduction.layers]
        return names, reduction.span, reduction.shows_base, reduction.doubt is None, sorted(self.conditions)


def derive_stratigraphy(project: Project) -> None:
    """Adds what the borings and [strata] give to the project's conditions."""
    doubts: list[str] = []
    tracks, names = dict[str, Track](), list[str]()
    if project.boring_settings and project.boring_settings.stratigraphy:
        tracks, names = tracks_from_borings(project, doubts)
        if names and len(gaps := exploration_gaps(project)):
            spans = project.stationing.spans(gaps["from_measure"].to_numpy(), gaps["to_measure"].to_numpy())
            project.findings.warn(f"exploration gaps, which take nothing from the borings: {spans}.")
    if project.strata:
        covered = join_ranges(*np.array([piece[:2] for piece in project.strata]).T)
        if len(covered[0]) > 1:
            gaps = project.stationing.spans(covered[1][:-1], covered[0][1:])
            project.findings.caution(
                f"[strata] gives no layers at {gaps}, where the borings or the conditions hold."
            )
        parts = {name: [track.outside(*covered)] for name, track in tracks.items()}
        for name, track in _tracks(project, doubts).items():
            parts.setdefault(name, []).append(track)
        tracks = {name: track for name, some in parts.items() if len((track := joined(some)).starts)}
    project.conditions.add_from_borings(tracks, names, doubts)


def _tracks(project: Project, doubts: list[str]) -> dict[str, Track]:
    conditions, edges = project.conditions, project.conditions.segments.starts
    rows: dict[str, list[tuple[float, ...]]] = defaultdict(list)
    for piece in project.strata:
        conditions.source_names.append(piece.source)
        start, end = max(piece.start, project.stationing.start), min(piece.end, project.stationing.end)
        cuts = [start, *edges[(edges > start) & (edges < end)], end] if start < end else []
        for low, high in pairwise(cuts):
            at_ends = (_place(project, piece, at, low) for at in (low, high))
            for one, other in _stretches(project, piece, *at_ends):
                pairs = {name: (value, other.conditions[name]) for name, value in one.conditions.items()}
                doubt = doubt_row(project, one.log, doubts, piece.source)
                pairs |= {name: (value, value) for name, value in doubt.items()}
                if one.layering and other.layering:
                    index = len(project.layerings)
                    project.layerings.append(replace(one.layering, last_bottoms=other.layering.last_bottoms))
                    varies = one.layering.last_bottoms != other.layering.last_bottoms
                    pairs |= dict(zip(LAYERING, [(index, index), (0.0, float(varies))], strict=True))
                for name, pair in pairs.items():
                    if not math.isnan(sum(pair)):
                        rows[name].append(
                            (one.measure, other.measure, *pair, len(conditions.source_names) - 1)
                        )
    tracks = {}
    for name, pieces in rows.items():
        starts, ends, first, last, source = np.array(pieces).T
        tracks[name] = Track.without_rows(starts, ends, first, last, source)
    return tracks


def _stretches(
    project: Project, piece: StrataPiece, one: _Place, other: _Place
) -> Iterator[tuple[_Place, _Place]]:
    """Halves a stretch until its figures run straight, and joins what was halved only to find a change."""
    found = list(_halved(project, piece, one, other, one.measure))
    first, last = found[0]
    for start, end in found[1:]:
        if start is not last or not _straight(first, last, end):
            yield first, last
            first = start
        last = end
    yield first, last


def _halved(
    project: Project, piece: StrataPiece, one: _Place, other: _Place, segment_start: float
) -> Iterator[tuple[_Place, _Place]]:
    middle = _place(project, piece, (one.measure + other.measure) / 2, segment_start)
    if _straight(one, middle, other):
        yield one, other
    elif other.measure - one.measure > project.units.feet(_SHORTEST):
        yield from _halved(project, piece, one, middle, segment_start)
        yield from _halved(project, piece, middle, other, segment_start)
    elif one.kind == other.kind:
        yield one, other
    else:  # each end's own figures hold to the middle
        yield one, one._replace(measure=middle.measure)
        yield other._replace(measure=middle.measure), other


def _straight(one: _Place, between: _Place, other: _Place) -> bool:
    if not one.kind == between.kind == other.kind:
        return False
    # The worst of a segment's seams holds for all of it, so it is kept short where they change.
    if one.layering and other.layering and one.layering.last_bottoms != other.layering.last_bottoms:
        sands = sum(layer.pervious for layer in one.layering.layers)
        if sands > 1 and other.measure - one.measure > one.longest:
            return False
    share = (between.measure - one.measure) / (other.measure - one.measure)
    first, found, last = (
        np.array([value for name, value in place.conditions.items() if "lightening" not in name])
        for place in (one, between, other)
    )
    return bool(np.allclose(first + (last - first) * share, found, rtol=_STRAIGHT, atol=0, equal_nan=True))


def _place(project: Project, piece: StrataPiece, measure: float, segment_start: float) -> _Place:
    starts = np.array([segment_start])
    values = project.conditions.without_borings(project.design_cases[0].name, np.array([measure]), starts)
    values = {name: np.ravel(value)[0] for name, value in values.items()}
    ground = float(values["ground_elevation"])
    layers = _layers(project, piece, (measure - piece.start) / (piece.end - piece.start), ground)
    sandless = not any(layer.pervious for layer in layers)
    if layers and math.isfinite(depth := layers[-1].bottom):
        # Layers that are all tight lie on the conditions' aquifer, unless they end in an aquitard.
        on_aquifer = sandless and (
            layers[-1].material.role != "aquitard" or stated_thickness(values, depth) > 0
        )
        layers.append(replace(_AQUIFER if on_aquifer else _BASE, top=depth))
    boring = Boring(
        piece.source, measure, math.nan, complex(math.nan), ground, math.nan, math.nan, tuple(layers)
    )
    log = logs_of(project, [boring], starts)[0]._replace(in_levee=False)
    if layers and not log.usable and not stated_thickness(values, layers[0].bottom) > 0:
        no_aquifer = Reduction(tuple(layers), (1, 1), blanket_of(layers[:1], values), True, (), None)
        log = log._replace(reduction=no_aquifer if math.isfinite(layers[0].bottom) else "it has no bottom")
    elif not log.usable:
        log = log._replace(reduction="it has no pervious layer under the ground, though the conditions may")
    return _Place(measure, log, *conditions_of(project, log, [log]), project.units.feet(_LONGEST))


def _layers(project: Project, piece: StrataPiece, share: float, ground: float) -> list[Layer]:
    """Part of the way along a piece, in depths under the ground there."""
    if math.isnan(ground) and any(any(row.elevations) for row in piece.rows):
        raise InputError(f"{piece.source}: bottom_elevation needs a ground_elevation there. Give one.")
    layers, top, thinnest = [], 0.0, project.units.feet(_THINNEST)
    above = np.full(2, np.nan)  # the bottom of the layer above, by each end's figure
    for row in piece.rows:
        ends = np.where(row.elevations, ground - np.array(row.bottoms), row.bottoms)
        if (ends < above - thinnest).any():
            raise InputError(f"{piece.source}: the bottom of {row.name} is above its top. Mend the levels.")
        above = ends = np.where(np.isnan(ends), np.nan_to_num(above, posinf=np.inf), ends)
        # A layer with no bottom at one station has none until the next, as too thin a sand errs unsafe.
        bottom = float(ends.max() if np.isinf(ends).any() else ends[0] + (ends[1] - ends[0]) * share)
        if math.isfinite(top) and (bottom > 0 or np.isnan(row.bottoms).any()):
            layers.append(Layer(top, max(bottom, top + thinnest), row.name, row.material))
            top = layers[-1].bottom
    return layers

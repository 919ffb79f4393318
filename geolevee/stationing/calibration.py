"""Stationing fitted to surveyed control, where that differs from the drawn length."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from geolevee.arrays import Bools, Floats, Ints
from geolevee.errors import InputError
from geolevee.stationing.alignment import Alignment
from geolevee.stationing.curves import Chain, joined
from geolevee.stationing.merging import place_of
from geolevee.stationing.stations import Equation

_FEWEST_TO_OUTVOTE = 5


def calibrated(drawn: Alignment, along: Floats, measures: Floats) -> Alignment:
    """``drawn``, re-measured so that its measures ``along`` become ``measures``.

    Between control points the stationing stretches evenly; beyond them it runs by true length.
    """
    order = np.argsort(along, kind="stable")
    along, measures = along[order], measures[order]
    if len(wrong := np.flatnonzero((np.diff(measures) <= 0) | (np.diff(along) <= 0))):
        point = drawn.points(along[wrong[0] + 1])
        raise InputError(
            f"stations do not rise along the line at {place_of(complex(point))}. Check the control "
            "there, give the station equation, or set `reverse = true` if the line is drawn the other way."
        )
    old = drawn.pieces.measures
    after = np.clip(np.searchsorted(old, along), 1, len(old) - 1)
    new = np.minimum(along - old[after - 1], old[after] - along) > 1e-5
    vertices = np.union1d(old, along[new])
    piece = drawn.pieces.holding(vertices[:-1])
    turns = drawn.chain.turns[piece] * np.diff(vertices) / np.diff(old)[piece]
    fitted = vertices + np.interp(vertices, along, measures - along)
    return Alignment(Chain(drawn.points(vertices), turns, fitted), drawn.scale, drawn.crs)


def from_own_measures(
    pieces: Sequence[Chain], scale: float, crs: object, least_jump: float
) -> tuple[Alignment, list[Equation]]:
    """An alignment measured by the M values of its pieces, running the way that they rise.

    Where they jump between two pieces, there is an equation.
    """
    own = [
        np.full(len(piece.points), np.nan) if piece.measures is None else piece.measures for piece in pieces
    ]
    known = [values[np.isfinite(values)] for values in own]
    if sum(map(len, known)) < 2:
        raise InputError("the line has no M values. Export it with measures, or leave out `calibrate`.")
    every = np.concatenate(known)
    if (sum(values[-1] - values[0] for values in known if len(values)) or every[-1] - every[0]) < 0:
        return from_own_measures([piece.reversed() for piece in reversed(pieces)], scale, crs, least_jump)
    equations, shifted, shift, back = [], [], 0.0, math.nan
    for piece, values in zip(pieces, own, strict=True):
        if abs(values[0] - back) > least_jump:
            equations.append(Equation(back, float(values[0])))
            shift += values[0] - back
        shifted.append(replace(piece, measures=values - shift))
        back = float(back + piece.lengths.sum() / scale if np.isnan(values).all() else values[-1])
    chain = joined(shifted)
    assert chain.measures is not None
    drawn, given = Alignment.from_start(chain, 0.0, scale, crs), np.isfinite(chain.measures)
    return calibrated(drawn, drawn.pieces.measures[given], chain.measures[given]), equations


def rising(along: Floats, measures: Floats) -> Ints:
    """The most marks whose stations rise along the line, in that order."""
    tails: list[float] = []
    last: list[int] = []
    before: dict[int, int] = {}
    for index in np.lexsort((-measures, along)).tolist():
        length = bisect_left(tails, measures[index])
        before[index] = last[length - 1] if length else -1
        tails[length : length + 1], last[length : length + 1] = [measures[index]], [index]
    found = last[-1:]
    while found and before[found[-1]] >= 0:
        found.append(before[found[-1]])
    return np.array(found[::-1], dtype=int)


def out_of_step(along: Floats, measures: Floats, least: float) -> Bools:
    """Of marks in order, each that is far from where its two nearest put it, while those agree."""
    count, surplus = len(along), measures - along
    if count < _FEWEST_TO_OUTVOTE:
        return np.zeros(count, dtype=bool)
    one, other = np.arange(count) - 1, np.arange(count) + 1
    one[0], other[-1] = 2, count - 3
    apart = np.minimum(np.abs(surplus - surplus[one]), np.abs(surplus - surplus[other]))
    gap = np.minimum(np.abs(along - along[one]), np.abs(along - along[other]))
    return np.asarray(
        apart > np.maximum(np.maximum(least, 0.1 * gap), 3 * np.abs(surplus[one] - surplus[other]))
    )

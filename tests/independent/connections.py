"""Peaceman's connection of a well to its cells: the head lost round a real pipe, less what the grid loses.

Both losses are worked out for uniform ground, on the grid as it is, between each two pieces of screen on
the same well or on near ones. So the connection holds for graded cells, for wells on faces, for screens
that end inside a layer, and for wells that are closer together than the layers are thick.
"""

from functools import cache
from itertools import combinations_with_replacement

import numpy as np
from scipy.special import k0e, k1e

from .screens import layer_shares

WAVES = np.pi * np.arange(1500)  # Of the cosine series through the aquifer.
NEAR = 30  # Both losses are damped over this many feet, which keeps them finite and their difference local.
NEIGHBOURS = 5 * NEAR


def connections(aquifer, screens, cuts, along, across):
    """Head lost at each (well, piece) by a unit flow into each (well, piece), beyond what the cells show.

    `cuts` are the ends of each screen's pieces; `along` and `across` are its weights on stations and offsets.
    """
    description, grid = aquifer.description, aquifer.grid
    (x_rates, x_shapes), (y_rates, y_shapes) = grid.stations.modes, grid.offsets.modes
    in_x = along @ x_shapes
    in_y = {screen.offset: weights @ y_shapes for screen, weights in zip(screens, across, strict=True)}
    in_layers = [layer_shares(ends, grid.layers) @ aquifer.shapes for ends in cuts]
    in_cosines = [_cosines(ends) for ends in cuts]
    thickness = along @ aquifer.thickness[:, 0]

    @cache
    def grid_loss(offset, other, height):
        """By mode of the layers and mode of the stations."""
        plan = x_rates[:, None] + y_rates + 1 / NEAR**2
        strength = in_y[offset] * in_y[other]
        return np.array([(strength / (plan + rate / height**2)).sum(axis=1) for rate in grid.layers.modes[0]])

    result = np.zeros((len(screens), len(cuts[0]) - 1) * 2)
    for (a, one), (b, other) in combinations_with_replacement(enumerate(screens), 2):
        if np.hypot(one.station - other.station, one.offset - other.offset) > NEIGHBOURS:
            continue
        height = (one.thickness + other.thickness) / 2 * np.sqrt(description.aquifer_anisotropy)
        real = _real_loss(description.wells.radius, _distances(grid.stations, one, other), height)
        gridded = grid_loss(one.offset, other.offset, height) @ (in_x[a] * in_x[b])
        loss = (in_cosines[a] * real) @ in_cosines[b].T - (in_layers[a] * gridded) @ in_layers[b].T
        loss /= description.aquifer_kh * (thickness[a] + thickness[b]) / 2
        result[a, :, b], result[b, :, a] = loss, loss.T
    return result


def _cosines(cuts):
    """The mean of each normalised cosine over each piece."""
    means = np.diff(np.sin(np.outer(cuts, WAVES[1:])), axis=0) / np.outer(np.diff(cuts), WAVES[1:])
    return np.c_[np.ones(len(means)), np.sqrt(2) * means]


def _distances(stations, one, other):
    """To the other well and its images in the grid's ends. A well on an end is half a well, seen twice."""
    first, last = stations.faces[[0, -1]]
    count = np.ceil(NEIGHBOURS / (last - first)) + 1
    shifts = 2 * (last - first) * np.arange(-count, count + 1)
    images = np.r_[other.station + shifts, 2 * first - other.station + shifts]
    distances = np.hypot(images - one.station, other.offset - one.offset)
    return distances[distances < 3 * NEIGHBOURS]


def _real_loss(radius, distances, height):
    """For each cosine, round a pipe that takes water through its side only."""
    decay = np.hypot(WAVES / height, 1 / NEAR)
    distances = np.maximum(radius, distances)[:, None]
    falls = k0e(decay * distances) * np.exp(decay * (radius - distances))
    return falls.sum(axis=0) / (2 * np.pi * decay * radius * k1e(decay * radius))

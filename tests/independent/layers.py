"""An endless line of wells in level layers, by finite volumes in three dimensions; and levees to try on it.

`python -m tests.independent.layers 100` writes the figures into docs/verification.md.
"""

import logging
import sys
import tempfile
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array, diags_array
from scipy.sparse.linalg import spsolve

from tests.builders import BLOCKED, csv_text, layered

RADIUS, WIDTH = 0.5, 150.0


class Trial(NamedTuple):
    layers: list  # (thickness, role, k, unit weight)
    net_head: float
    riverside: float  # to an open edge
    spacing: float
    screen: tuple  # depths


def _growing(first, length, growth):
    """Edges from 0, with cells that grow from ``first``."""
    edges = first * np.append(0, np.cumsum(growth ** np.arange(200)))
    return np.append(edges[edges < 0.9 * length], length)


def _edges(trial):
    """The well is in the corner cell of half a gap, with x from the landside toe."""
    cell = 4.0
    under = np.union1d(
        -cell / 2 - _growing(cell / 2, WIDTH / 2, 1.35), -WIDTH + _growing(2, WIDTH / 2 - 9, 1.5)
    )
    x = np.concatenate(
        [-WIDTH - _growing(2, trial.riverside, 1.5), under, [0], cell / 2 + _growing(cell / 2, 4e4, 1.35)]
    )
    bases = np.union1d(np.cumsum([0, *(layer[0] for layer in trial.layers)]), trial.screen)
    z = [
        np.linspace(top, bottom, int(np.clip((bottom - top) / 2.5, 2, 7)) + 1)
        for top, bottom in pairwise(bases)
    ]
    return np.unique(x), _growing(cell / 2, trial.spacing / 2, 1.4), np.unique(np.concatenate(z))


def least_fs(trial):
    """Of any sand under a tight layer, anywhere on the landside."""
    edges = _edges(trial)
    (x, _, z), sizes = (
        [(one[1:] + one[:-1]) / 2 for one in edges],
        np.meshgrid(*map(np.diff, edges), indexing="ij"),
    )
    bases = np.cumsum([layer[0] for layer in trial.layers])
    layer, volume = np.searchsorted(bases, z), sizes[0] * sizes[1] * sizes[2]
    k, sand = (
        np.array(column)[layer]
        for column in ([one[2] for one in trial.layers], [one[1] == "aquifer" for one in trial.layers])
    )
    halves = [
        size**2 / (2 * k * volume) for size in sizes
    ]  # resistances from each cell's middle to its faces
    cell, links = np.arange(volume.size).reshape(volume.shape), []
    for axis, half in enumerate(halves):
        (one, own), (other, next_) = (
            [np.delete(part, end, axis).ravel() for part in (cell, half)] for end in (-1, 0)
        )
        links.append((one, other, 1 / (own + next_)))
    one, other, conductance = map(np.concatenate, zip(*links, strict=True))
    between = coo_array((conductance, (one, other)), shape=(cell.size,) * 2)
    between = between + between.T
    river, drains = np.zeros(volume.shape), np.zeros(volume.shape)
    river[x < -WIDTH, :, 0] = 1 / halves[2][x < -WIDTH, :, 0]
    river[0] += 1 / halves[0][0]
    drains[x > 0, :, 0] = 1 / halves[2][x > 0, :, 0]
    # A quarter of the well is in each of the two cells that meet on it. On a square grid, their head is the
    # true one at exp(pi/4 + 1/2) times Peaceman's radius of 0.1985 cells.
    screened = sand & (z > trial.screen[0]) & (z < trial.screen[1])
    drains[np.abs(x) < 2, 0, :] += (
        screened * k * np.diff(edges[2]) * (np.pi / 2) / np.log(2 * 0.1985 * np.exp(np.pi / 4 + 0.5) / RADIUS)
    )
    matrix = diags_array(between.sum(axis=1) + (river + drains).ravel()) - between
    heads = spsolve(matrix.tocsc(), (river * trial.net_head).ravel(), "MMD_AT_PLUS_A").reshape(volume.shape)
    factors = []
    for top in np.flatnonzero(sand[1:] & ~sand[:-1]) + 1:
        above, below = halves[2][..., top - 1], halves[2][..., top]
        head = (heads[..., top] * above + heads[..., top - 1] * below) / (above + below)
        at_toe = (head[x < 0][-1] + head[x > 0][0]) / 2
        cover = sum(one[0] * (one[3] - 62.4) / 62.4 for one in trial.layers[: layer[top]])
        factors.append(cover / max(head[x > 0].max(), at_toe.max()))
    return min(factors)


def random_trial(seed):
    random, layers = np.random.default_rng(seed), []
    for _ in range(random.integers(2, 4)):
        tight = random.choice([2, 5, 10]) + 6 * (not layers)
        layers.append((float(tight), "blanket", 10 ** random.uniform(-3, -0.5), random.uniform(105, 125)))
        layers.append((float(random.choice([1, 4, 12, 30])), "aquifer", 10 ** random.uniform(0.3, 2.2), 120))
    depth = sum(one[0] for one in layers)
    screen = layers[0][0], float(round(random.uniform(layers[0][0] + layers[1][0], depth + 15)))
    spacing = float(random.choice([40, 80, 200]))
    return Trial(
        layers,
        random.uniform(8, 20),
        float(random.choice([30, 400])),
        spacing,
        (screen[0], min(screen[1], depth)),
    )


def ours(trial, folder):
    """The plan view's least FS, and the section's."""
    ground = {"water_elevation": 100 + trial.net_head, "riverside_length": trial.riverside}
    wells = {"radius": RADIUS, "screen_diameter": 2 * RADIUS}
    levee = layered(folder, trial.layers, ground, wells=wells, alignment=BLOCKED)
    rows = [(at, trial.screen[1], *trial.screen) for at in np.arange(trial.spacing / 2, 2000, trial.spacing)]
    (folder / "w.csv").write_text(csv_text("station,depth,screen_top_depth,screen_bottom_depth", rows))
    return levee.check(folder / "w.csv")["landward_fs"].min(), levee.section(wells=folder / "w.csv")[
        "fs"
    ].min()


def summary(count):
    with tempfile.TemporaryDirectory() as scratch:
        trials = [random_trial(seed) for seed in range(count)]
        ratios = np.array([np.array(ours(trial, Path(scratch))) / least_fs(trial) for trial in trials])
    rows = {
        "Plan view": ratios[:, 0],
        "Section": ratios[:, 1],
        "The lesser, which is the verdict's": ratios.min(axis=1),
    }
    return [
        [name, *(f"{one:.2f}" for one in np.percentile(found, [0, 10, 50, 90, 100]))]
        for name, found in rows.items()
    ]


if __name__ == "__main__":
    from docs.blocks import markdown_table, replace_block

    logging.getLogger("geolevee").setLevel(logging.ERROR)
    headings = [f"Our FS over its, in {sys.argv[1]} levees", "Least", "10%", "Median", "90%", "Greatest"]
    replace_block("verification.md", "random layers", markdown_table(headings, summary(int(sys.argv[1]))))

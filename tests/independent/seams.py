"""A seam and an aquifer in plan, by finite volumes, where the ground changes over one stretch of the levee.

It shares no code with geolevee. `python -m tests.independent.seams 200` rewrites its table in the docs.
"""

import logging
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

from tests.builders import build, csv_text

RIVER, START, FAR = 120.0, 1000.0, 30_000.0
SEAM_TOP, AQUIFER_TOP, AQUIFER_BASE, AQUIFER_KH = 90.0, 62.0, 20.0, 80.0
BUOYANT = (115 - 62.4) / 62.4


class Stretch(NamedTuple):
    ground: float = 100
    width: float = 120
    riverside: float = 100
    berm: float = 0  # its width; it is thick enough never to lift
    top_kv: float = 0.02
    seam_kh: float = 15
    seam: float = 4  # its thickness
    lower_kv: float = 0.001


class Trial(NamedTuple):
    inside: Stretch
    outside: Stretch
    length: float


def random_trial(seed):
    random = np.random.default_rng(seed)

    def between(low, high):
        return float(f"{np.exp(random.uniform(np.log(low), np.log(high))):.2g}")

    def stretch():
        return Stretch(
            int(random.integers(100, 105)),
            *(between(*span) for span in ((100, 300), (30, 800))),
            between(100, 400) * (random.random() < 0.5),
            *(between(*span) for span in ((0.005, 0.2), (2, 40), (1, 8), (0.0005, 0.02))),
        )

    inside, other = stretch()._replace(berm=0), stretch()
    changed = random.choice(Stretch._fields, random.integers(1, 4), replace=False)
    return Trial(
        inside, inside._replace(**{name: getattr(other, name) for name in changed}), between(50, 1500)
    )


def _edges(marks, low, high):
    """Cells of 3 ft at each mark, which grow by a fifth."""
    marks, steps = np.unique([low, *marks, high]), np.cumsum(3 * 1.2 ** np.arange(50))
    halves = [steps[steps < 0.45 * gap] for gap in np.diff(marks)]
    inner = [np.append(a + half, b - half) for a, b, half in zip(marks, marks[1:], halves, strict=False)]
    return np.unique(np.concatenate([marks, *inner]))


def least_fs(trial):
    """Of the cover over the seam and over the aquifer, in the stretch that differs."""
    both, end = trial[:2], START + trial.length
    marks = [at for one in both for at in (-one.width / 2 - one.riverside, -one.width / 2, one.width / 2)]
    marks += [one.width / 2 + one.berm for one in both]
    along, across = _edges([START, end], -FAR, FAR), _edges(marks, min(marks) - 1, FAR)
    x, y = np.meshgrid((along[1:] + along[:-1]) / 2, (across[1:] + across[:-1]) / 2, indexing="ij")
    dx, dy = np.meshgrid(np.diff(along), np.diff(across), indexing="ij")
    inside = (x > START) & (x < end)
    here = Stretch(*(np.where(inside, *pair) for pair in zip(*both, strict=True)))

    river, bare = y < -here.width / 2 - here.riverside, y > here.width / 2 + here.berm
    surface = np.where(y < 0, RIVER, here.ground)
    upward = (bare | (y < -here.width / 2)) * here.top_kv / (here.ground - SEAM_TOP) * dx * dy
    between = here.lower_kv / (SEAM_TOP - here.seam - AQUIFER_TOP) * dx * dy
    cell = np.arange(2 * x.size).reshape(2, *x.shape)
    links = [(cell[0], cell[1], between)]
    for layer, flows in zip(
        cell, (here.seam_kh * here.seam, AQUIFER_KH * (AQUIFER_TOP - AQUIFER_BASE)), strict=True
    ):
        flows = np.where(river, 1e9, flows)
        half_x, half_y = dx / 2 / flows, dy / 2 / flows
        links.append((layer[1:], layer[:-1], dy[1:] / (half_x[1:] + half_x[:-1])))
        links.append((layer[:, 1:], layer[:, :-1], dx[:, 1:] / (half_y[:, 1:] + half_y[:, :-1])))
    one, other, conductance = (np.concatenate([link[k].ravel() for link in links]) for k in range(3))
    joined = sparse.csr_array((conductance, (one, other)), shape=(cell.size,) * 2)
    joined += joined.T
    held = np.array([upward + 1e12 * river, 1e12 * river])
    matrix = sparse.diags_array(joined.sum(axis=1) + held.ravel()) - joined
    heads = spsolve(matrix.tocsc(), (held * surface).ravel()).reshape(cell.shape)
    covers = np.array([here.ground - SEAM_TOP, here.ground - AQUIFER_TOP])
    return float((BUOYANT * covers / np.maximum(heads - here.ground, 1e-9))[:, inside & bare].min())


def ours(trial, folder):
    end = START + trial.length
    spans = [(0, START, "outside"), (START, end, "inside"), (end, end + START, "outside")]
    rows, strata, materials = [], [], {"sand": {"role": "aquifer", "kh": AQUIFER_KH}}
    for start, stop, name in spans:
        one = getattr(trial, name)
        rows.append((start, stop, one.ground, one.width, one.riverside, one.berm, 30 * bool(one.berm)))
        materials[f"{name} top"] = {"role": "blanket", "kv": one.top_kv}
        materials[f"{name} seam"] = {"role": "aquifer", "kh": one.seam_kh}
        materials[f"{name} lower"] = {"role": "blanket", "kv": one.lower_kv}
        layers = (f"{name} top", f"{name} seam", f"{name} lower", "sand")
        bottoms = (SEAM_TOP, SEAM_TOP - one.seam, AQUIFER_TOP, AQUIFER_BASE)
        strata += [(start, stop, *layer) for layer in zip(layers, bottoms, strict=True)]
    columns = "from,to,ground_elevation,levee_width,riverside_length,berm_width,berm_thickness"
    levee = build(
        folder,
        dict.fromkeys(("blanket_thickness", "blanket_kv", "aquifer_thickness", "aquifer_kh")),
        line=(0, end + START),
        tables={"ground.csv": csv_text(columns, rows)},
        files={"strata.csv": csv_text("from,to,material,bottom_elevation", strata)},
        strata={"file": "strata.csv"},
        materials={name: one | {"unit_weight": 115} for name, one in materials.items()},
    )
    rays = levee.plan_view([]).toe
    return rays["landward_fs"][rays["segment"] == 1].min()


if __name__ == "__main__":
    from docs.blocks import markdown_table, replace_block

    logging.getLogger("geolevee").setLevel(logging.ERROR)
    with tempfile.TemporaryDirectory() as scratch:
        trials = map(random_trial, range(int(sys.argv[1])))
        ratios = [ours(trial, Path(scratch)) / least_fs(trial) for trial in trials]
    headings = [f"Our FS over its, in {sys.argv[1]} levees", "Least", "10%", "Median", "90%", "Greatest"]
    row = ["Plan view", *(f"{one:.2f}" for one in np.percentile(ratios, [0, 10, 50, 90, 100]))]
    replace_block("verification.md", "random seams", markdown_table(headings, [row]))

"""The product's verdict on random levees, beside the independent model's least FS for the same wells.

``python -m tests.independent.trials 200`` runs that many, and rewrites the table on the verification page.
"""

import logging
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

import geolevee
from docs.blocks import markdown_table, replace_block
from tests.independent.finite_volume import solve
from tests.independent.projects import random_project, write

ALLOWED_SHORTFALL = 0.03  # of the criterion
OPTIMIZED_EVERY = 5


class Trial(NamedTuple):
    seed: int
    layout: str
    wells: int
    verdict: str
    uplift_fails: bool  # as against a screen that is too small
    ours: float  # least FS, over the criterion
    independent: float
    at_best: float  # the same for a failing layout, with the deepest wells as close as they may stand


def _as_built(schedule):
    ground = schedule["ground_elevation"]
    top, bottom = (ground - schedule[f"screen_{end}_elevation"] for end in ("top", "bottom"))
    return list(zip(schedule["measure"], schedule["offset"], top, bottom, schedule["depth"], strict=True))


def _at_best(levee, description, folder):
    """Our own least FS with the deepest wells 10 ft apart: a check on the search, not on the model."""
    stations = np.arange(description.start_station, description.end_station + 1, 10)
    pd.DataFrame({"station": stations, "depth": max(description.wells.depths or [np.nan])}).to_csv(
        folder / "closest.csv", index=False
    )
    return levee.check(folder / "closest.csv")["landward_fs"].min() / description.required_fs


def trial(seed, layout="mended"):
    logging.getLogger("geolevee").setLevel(logging.ERROR)
    description, choice = random_project(seed), {"optimize": layout == "optimized"}
    with tempfile.TemporaryDirectory() as folder:
        levee = geolevee.load(write(description, Path(folder)))
        verdict, schedule, rays = (
            levee.verdict(**choice),
            levee.design(**choice),
            levee.plan_view(**choice).toe,
        )
        fails = bool((rays["status"] == "fails").any())
        at_best = _at_best(levee, description, Path(folder)) if fails else np.nan
    ours, independent = rays["landward_fs"].min(), solve(description, _as_built(schedule)).least.fs
    shares = (float(fs / description.required_fs) for fs in (ours, independent))
    return Trial(seed, layout, len(schedule), verdict["status"][0], fails, *shares, float(at_best))


def summary(trials):
    def row(layout, rows):
        passed, failed = rows[rows["verdict"] == "meets"], rows[rows["uplift_fails"]]
        apart = (rows["ours"] / rows["independent"] - 1) * 100
        return [
            layout,
            len(rows),
            len(passed),
            (passed["independent"] < 1 - ALLOWED_SHORTFALL).sum(),
            f"{passed['independent'].min():.3f}",
            f"{apart.min():+.1f}, {apart.median():+.1f}, {apart.max():+.1f}",
            len(failed),
            (failed["at_best"] >= 1).sum(),
        ]

    headings = [
        "Layout",
        "Levees",
        "Verdict `meets`",
        "Of those, over 3% under the criterion",
        "Their least FS over the criterion",
        "Our least FS against the model's (%): lowest, median, highest",
        "Uplift `fails`",
        "Of those, mended by wells 10 ft apart",
    ]
    rows = (row(*group) for group in pd.DataFrame(trials).groupby("layout"))
    return markdown_table(headings, ([str(cell) for cell in cells] for cells in rows))


if __name__ == "__main__":
    seeds = range(int(sys.argv[1]))
    jobs = [
        *((seed, "mended") for seed in seeds),
        *((seed, "optimized") for seed in seeds[::OPTIMIZED_EVERY]),
    ]
    with ProcessPoolExecutor(2) as pool:  # a large layout takes the model over a gigabyte
        done = []
        for one in pool.map(trial, *zip(*jobs, strict=True)):
            print(one, flush=True)
            done.append(one)
    replace_block("verification.md", "random levees", summary(done))

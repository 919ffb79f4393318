"""The optimizer's cost against an exhaustive search, on levees short enough for one."""

from collections.abc import Iterator
from itertools import combinations, count
from pathlib import Path

import numpy as np

from benchmarks.measuring import Result
from tests.builders import BLOCKED, WELLS, build

_LENGTH, _STEP = 240, 20
_BLANKETS = ((7, 9, 12), (12, 6, 12), (8, 8, 9), (14, 11, 7))  # of each third


def _fewest(levee) -> int:
    """Of every layout on the grid, each under the full check."""
    sites = np.arange(_STEP / 2, _LENGTH, _STEP).tolist()
    return next(
        wells
        for wells in count(1)
        if any(not levee.plan_view(list(some)).fails for some in combinations(sites, wells))
    )


def exhaustive(folder: Path) -> Iterator[Result]:
    """With one depth, the cost is the number of wells."""
    ours, least = [], []
    for blankets in _BLANKETS:
        rows = "".join(f"{80 * k},{80 * k + 80},{z},{62 - z}\n" for k, z in enumerate(blankets))
        tables = {"t.csv": f"from,to,blanket_thickness,aquifer_thickness\n{rows}"}
        levee = build(
            folder,
            {"riverside_length": 20},
            line=(0, _LENGTH),
            tables=tables,
            wells=WELLS | {"depths": [62]},
            alignment=BLOCKED,
        )
        assert not levee.plan_view(optimize=True).fails
        ours.append(len(levee.design(optimize=True)))
        least.append(_fewest(levee))
    yield Result(
        f"`design --optimize`, {len(ours)} levees of {_LENGTH} ft",
        f"{', '.join(map(str, ours))} wells",
        f"every layout on a {_STEP} ft grid: {', '.join(map(str, least))}",
        f"{sum(ours) / sum(least):.2f} times as much",
        "at most 1",
        all(mine <= fewest for mine, fewest in zip(ours, least, strict=True)),
    )

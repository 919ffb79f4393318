"""What ten miles of terrain at 1 m add to a check."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import rasterio
from rasterio.windows import Window

import geolevee
from benchmarks.measuring import Result, in_fresh_process
from tests.builders import ORIGIN, write
from tests.terrain import embankment

_LENGTH, _CELL, _RIVERWARD, _LANDWARD = 52_800, 1 / 0.3048, 1000, 4000  # feet


def _save(path: Path) -> None:
    """Rolling, noisy ground with the levee on it."""
    random, y = np.random.default_rng(1), np.arange(_LANDWARD, -_RIVERWARD, -_CELL)[:, None] - _CELL / 2
    x = np.arange(-500, _LENGTH + 500, _CELL)
    place = rasterio.Affine(_CELL, 0, ORIGIN.real + x[0], 0, -_CELL, ORIGIN.imag + _LANDWARD)
    with rasterio.open(
        path, "w", "GTiff", len(x), len(y), 1, 2226, place, "float32", tiled=True, compress="lzw"
    ) as raster:
        for first in range(0, len(x), 1024):
            part = x[first : first + 1024]
            heights = (
                embankment(y)
                + 0.5 * np.sin(part / 900) * np.sin(y / 400)
                + random.normal(0, 0.1, (len(y), len(part)))
            )
            raster.write(heights, 1, window=Window(first, 0, len(part), len(y)))


def _check(folder: Path) -> int:
    levee = geolevee.load(folder)
    levee.check([])
    return len(levee.evaluate())


def terrain(folder: Path) -> Iterator[Result]:
    _save(folder / "dem.tif")
    level = write(folder / "level", line=(0, _LENGTH))
    real = write(folder / "real", line=(0, _LENGTH), terrain={"file": "../dem.tif", "units": "ft"})
    without, with_it = (in_fresh_process(partial(_check, project)) for project in (level, real))
    for what, k, unit, most in (
        (f"Load and `check`, 10 miles with terrain at 1 m, in {with_it[2]} segment(s)", 0, "s", 10),
        ("The same: peak memory", 1, "GB", 0.5),
    ):
        added = with_it[k] - without[k]
        yield Result(
            what,
            f"{with_it[k]:.3g} {unit}",
            f"without terrain: {without[k]:.3g} {unit}",
            f"{added:.2g} {unit} more",
            f"under {most:g} {unit} more",
            added < most,
        )

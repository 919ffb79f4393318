"""SPT counts and sieve curves from files of logs, in the project's units."""

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np
import pandas as pd

from geolevee.errors import listed
from geolevee.inputs.logs.log_file import Count, LogFile
from geolevee.project.model import Gap, Gradation, Layer, Project

_IN_SPOON = 1.0  # feet under a test's top: the middle of the drive that is counted
_NULL_COUNT = 999
_OVERLAP = 3.0  # percent by which a hydrometer's curve may stand over the sieves'


def _counted(test: Count) -> bool:
    return test.depth >= 0 and 0 <= test.blows < _NULL_COUNT


def counts_in(project: Project, files: Sequence[LogFile], water_depth: float | None) -> pd.DataFrame:
    """As a table of readings gives them. The material is that of the log at each test."""
    metres, borings, rows = project.units.metres, {boring.name: boring for boring in project.borings}, []
    for file in files:
        water, counts = file.water_depths(), file.counts()
        if blank := [f"{one.boring} at {one.depth / metres:g}" for one in counts if not _counted(one)]:
            project.findings.warn(
                f"{file.name}: these tests have no SPT count, and are left out: {listed(blank)}."
            )
        counts = [one for one in counts if _counted(one)]
        if water_depth is None and (dry := [one.boring for one in counts if one.boring not in water]):
            project.findings.warn(
                f"{file.name} gives no water level in {listed(dry)}, so SPT counts there are corrected as if "
                "dry, which gives the least strength. Give `water_depth` in [spt]."
            )
        for name, depth, blows in counts:
            boring, depth = borings.get(name), round(depth / metres, 9)
            depth = boring.vertical(depth) if boring else depth
            log: list[Layer | Gap] = [*boring.layers, *boring.gaps] if boring else []
            here = [one for one in log if one.top <= depth + project.units.feet(_IN_SPOON) <= one.bottom]
            usual = math.inf if water_depth is None else water_depth
            place = (boring.measure, boring.offset) if boring else (math.nan, math.nan)
            material = (here[0].logged or None) if here else None
            rows.append(
                (name, depth, blows, water[name] / metres if name in water else usual, material, None, *place)
            )
    names = ["boring", "depth", "blows", "water_depth", "material", "behaviour", "measure", "offset"]
    return pd.DataFrame(rows, columns=names).astype({"material": object, "behaviour": object})


def gradations_in(project: Project, files: Sequence[LogFile]) -> list[Gradation]:
    """A curve that passes more on a finer sieve comes with no sizes, to be named as unusable."""
    found, seen, borings = [], Counter[str](), {boring.name: boring for boring in project.borings}
    for curve in (curve for file in files for curve in file.gradations()):
        assert curve.taken_at
        boring, depth = curve.taken_at[0], round(curve.taken_at[1] / project.units.metres, 9)
        depth = borings[boring].vertical(depth) if boring in borings else depth
        read = (curve.sizes > 0) & (curve.passing >= 0)
        sizes, first = np.unique(curve.sizes[read], return_index=True)
        given = curve.passing[read][first]
        # No sieve passes more than a coarser one, nor over 100%.
        passing = np.minimum.accumulate(np.append(100, given[::-1]))[:0:-1]
        sound = slice(None if (given - passing <= _OVERLAP).all() else 0)
        seen[name := f"{boring} at {depth:g}"] += 1
        name += f" ({seen[name]})" * (seen[name] > 1)
        found.append(Gradation(name, sizes[sound], passing[sound], (boring, depth)))
    return found

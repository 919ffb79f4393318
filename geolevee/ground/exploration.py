"""What the borings show, and where there are none."""

import math

import numpy as np
import pandas as pd

from geolevee.arrays import Floats
from geolevee.ground.stratigraphy import logs_beside_line
from geolevee.project.model import Gap, Layer, Project
from geolevee.stationing.stations import join_ranges

NO_BORINGS = "borings", "Add [borings] with `locations` and `layers`, and [materials]."


def logs_table(project: Project) -> pd.DataFrame:
    """A row for each layer and gap. A hole with no log has one row, with no depths."""
    if project.boring_settings is None:
        raise project.lacks(*NO_BORINGS)
    rows = []
    stations = project.stationing.known_labels(np.array([boring.measure for boring in project.borings]))
    for boring, station in zip(project.borings, stations, strict=True):
        parts: list[Layer | Gap] = [*boring.layers, *boring.gaps]
        for one in sorted(parts, key=lambda one: one.top) or [Gap(math.nan, math.nan, "")]:
            known = (
                (one.material.role, one.name, one.material.assumed) if isinstance(one, Layer) else [None] * 3
            )
            bottom = one.bottom if math.isfinite(one.bottom) else math.nan
            place = boring.name, station, boring.offset, one.top, bottom
            rows.append(
                (*place, one.logged or None, *known, boring.ground_elevation, one.description or None)
            )
    numbers = ["offset", "top_depth", "bottom_depth", "ground_elevation"]
    names = [
        "boring", "station", "offset", "top_depth", "bottom_depth", "material", "role", "read_as", "assumed",
        "ground_elevation", "description",
    ]  # fmt: skip
    return pd.DataFrame(rows, columns=names, dtype=object).astype(dict.fromkeys(numbers, float))


def exploration_gaps(project: Project) -> pd.DataFrame:
    """Stretches further than ``max_distance`` from any boring that reaches the aquifer."""
    if project.boring_settings is None:
        raise project.lacks(*NO_BORINGS)
    project.require_line()
    line, reach = project.stationing, project.boring_settings.max_distance
    measures: Floats = np.array([log.boring.measure for log in logs_beside_line(project) if log.usable])
    covered = join_ranges(measures - reach, measures + reach)
    starts, ends = np.append(line.start, covered[1]), np.append(covered[0], line.end)
    starts, ends = starts[ends > starts + line.tolerance], ends[ends > starts + line.tolerance]
    return pd.DataFrame(
        {
            "from_station": line.labels(starts),
            "to_station": line.labels(ends, back=True),
            "length": ends - starts,
            "from_measure": starts,
            "to_measure": ends,
        }
    )

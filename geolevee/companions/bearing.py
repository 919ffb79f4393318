"""Bearing capacity of strip footings, by Vesic's factors."""

import itertools
import math
from functools import partial
from typing import Any

import pandas as pd

from geolevee.companions.foundation import Foundation, buoyant_weight, judged, soil_named, weakest
from geolevee.project.model import Project
from geolevee.project.settings import Soil

_COLUMNS = [
    "from_station",
    "to_station",
    "width",
    "depth",
    "soil",
    "governs",
    "nc",
    "ngamma",
    "nq",
    "overburden",
    "ultimate",
    "allowable",
    "pressure",
    "fs",
    "status",
    "reason",
    "assumed",
    "note",
]


def bearing_factors(friction_angle: float) -> tuple[float, float, float]:
    """Nc = (Nq - 1) cot(phi), Ngamma = 2 (Nq + 1) tan(phi), Nq = exp(pi tan(phi)) tan^2(45 + phi/2)

    >>> [round(factor, 1) for factor in bearing_factors(30)]
    [30.1, 22.4, 18.4]
    """
    if friction_angle == 0:
        return 5.14, 0.0, 1.0  # as Vesic tabulates 2 + pi
    tangent = math.tan(math.radians(friction_angle))
    nq = math.exp(math.pi * tangent) * math.tan(math.radians(45 + friction_angle / 2)) ** 2
    return (nq - 1) / tangent, 2 * (nq + 1) * tangent, nq


def strip_capacity(
    friction_angle: float, cohesion: float, buoyant: float, width: float, overburden: float
) -> float:
    """q = c Nc + 0.5 B gamma' Ngamma + gamma' Df Nq, with ``overburden`` for gamma' Df."""
    nc, ngamma, nq = bearing_factors(friction_angle)
    return cohesion * nc + 0.5 * width * buoyant * ngamma + overburden * nq


def _capacities(
    project: Project, name: str, soil: Soil, width: float, overburden: float
) -> list[dict[str, Any]]:
    strengths = {"drained": (soil.friction_angle, soil.cohesion)}
    strengths |= {"undrained": (0.0, soil.undrained_strength)} if soil.undrained_strength else {}
    return [
        {
            "soil": name,
            "governs": loading,
            **dict(zip(("nc", "ngamma", "nq"), bearing_factors(angle), strict=True)),
            "overburden": overburden,
            "ultimate": strip_capacity(angle, cohesion, buoyant_weight(project, soil), width, overburden),
        }
        for loading, (angle, cohesion) in strengths.items()
    ]


def _soils_under(footing: Any, column: Foundation) -> list[tuple[str, Soil]]:
    """Those within one width of the base; or the one that it names, no heavier than that is there."""
    top, bottom = footing.depth, footing.depth + footing.width
    if not isinstance(footing.soil, str):
        return [(one.name, column.soil_of(one)) for one in column.between(top, bottom)]
    known = column.between(top, min(bottom, column.strata[-1].bottom))
    as_logged = [(one.name, column.soil_of(one)) for one in known if one.name == footing.soil]
    return as_logged or [(footing.soil, soil_named(column.project, footing.soil))]


def _footing_capacity(footing: Any, column: Foundation) -> dict[str, Any]:
    """The weakest soil within one width of the base is taken to fill the whole failure zone."""
    overburden = column.effective_stress(footing.depth)
    options = (
        option
        for name, soil in _soils_under(footing, column)
        for option in _capacities(column.project, name, soil, footing.width, overburden)
    )
    return min(options, key=lambda option: option["ultimate"])


def footings(project: Project) -> pd.DataFrame:
    if project.bearing is None or project.footings is None:
        raise project.lacks(
            "footings",
            "Add [bearing] with `footings`, a table of `from_station`, `to_station`, `width` and `depth`; "
            "and [soils].",
        )
    rows = []
    for footing in project.footings.itertuples():
        row = weakest(
            project,
            footing.from_measure,
            footing.to_measure,
            partial(_footing_capacity, footing),
            ["ultimate"],
        )
        ultimate = row.get("ultimate", math.nan)
        row |= {"width": footing.width, "depth": footing.depth, "pressure": footing.pressure}
        row |= {"allowable": ultimate / project.bearing.required_fs, "fs": ultimate / footing.pressure}
        rows.append(judged(row, project.bearing.required_fs) | {"note": footing.note})
    return pd.DataFrame(rows, columns=_COLUMNS)


def width_against_depth(project: Project) -> pd.DataFrame:
    """Each soil on its own, drained and undrained."""
    settings = project.bearing
    if settings is None or not settings.widths or not settings.depths or not project.soils:
        raise project.lacks(
            "table of footing sizes", "Add [bearing] with `widths` and `depths`, and [soils]."
        )
    table = pd.DataFrame(
        {
            "width": width,
            "depth": depth,
            **option,
            "allowable": option["ultimate"] / settings.required_fs,
            "assumed": soil.assumed,
        }
        for (name, soil), width, depth in itertools.product(
            project.soils.items(), settings.widths, settings.depths
        )
        for option in _capacities(project, name, soil, width, depth * buoyant_weight(project, soil))
    )
    return table.rename(columns={"governs": "loading"})

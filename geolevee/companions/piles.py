"""Axial capacity of driven piles: skin friction plus tip, drained and undrained, with no critical depth."""

import math
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from geolevee.companions.bearing import bearing_factors
from geolevee.companions.foundation import Foundation, judged, soil_named, weakest
from geolevee.project.model import Project
from geolevee.project.settings import PileSettings

_TIP_ZONE = 2.0  # widths under the tip, in which the weakest soil counts
_COLUMNS = [
    "from_station",
    "to_station",
    "shape",
    "width",
    "length",
    "tip_soil",
    "skin_drained",
    "tip_drained",
    "skin_undrained",
    "tip_undrained",
    "compression",
    "governs",
    "tension",
    "tension_governs",
    "allowable_compression",
    "allowable_tension",
    "fs",
    "status",
    "reason",
    "assumed",
    "note",
]


def adhesion_factor(undrained_strength_tsf: float) -> float:
    """alpha: 1 up to 0.25 tsf, falling linearly to 0.5 at 0.75 tsf."""
    return float(np.interp(undrained_strength_tsf, [0.25, 0.75], [1.0, 0.5]))


def _capacity(pile: Any, settings: PileSettings, column: Foundation) -> dict[str, Any]:
    """Drained, and in sand: f = K stress tan(phi'), q = stress Nq. Undrained clay: f = alpha cu, q = 9 cu."""
    project, head = column.project, float(np.nan_to_num(pile.head_depth))
    tip, stress_at = head + pile.length, partial(column.effective_stress, surface=min(head, 0.0))
    perimeter = pile.width * (math.pi if pile.shape == "round" else 4.0)
    tip_zone = column.between(tip, tip + _TIP_ZONE * pile.width)
    under_tip = [soil_named(project, stratum.name) for stratum in tip_zone]
    row: dict[str, Any] = {"tip_soil": tip_zone[0].name}
    for loading in ("drained", "undrained"):
        skin = 0.0
        for name, top, bottom, *_ in column.between(head, tip):
            soil = soil_named(project, name)
            if soil.undrained_strength and loading == "undrained":
                friction = soil.undrained_strength * adhesion_factor(
                    soil.undrained_strength / project.units.factor("tsf", "stress")
                )
            else:
                k = settings.k_clay if soil.undrained_strength else settings.k_sand
                friction = k * stress_at((top + bottom) / 2) * math.tan(math.radians(soil.friction_angle))
            skin += friction * perimeter * (bottom - top)
        pressure = min(
            9 * soil.undrained_strength
            if soil.undrained_strength and loading == "undrained"
            else stress_at(tip) * bearing_factors(soil.friction_angle)[2]
            for soil in under_tip
        )
        # The tip's area is perimeter times width over 4, round or square.
        row |= {f"skin_{loading}": skin, f"tip_{loading}": pressure * perimeter * pile.width / 4}
    compression, governs = min(
        (row[f"skin_{loading}"] + row[f"tip_{loading}"], loading) for loading in ("drained", "undrained")
    )
    skin, tension_governs = min((row[f"skin_{loading}"], loading) for loading in ("drained", "undrained"))
    return row | {
        "compression": compression,
        "governs": governs,
        "tension": settings.tension_share * skin,
        "tension_governs": tension_governs,
    }


def piles(project: Project) -> pd.DataFrame:
    settings = project.piles
    if settings is None:
        raise project.lacks(
            "[piles] section",
            "Add it, with `schedule`: a table of `from_station`, `to_station`, `width` and `length`; and "
            "[soils].",
        )
    rows = []
    for pile in project.pile_schedule.itertuples():
        row = weakest(
            project,
            pile.from_measure,
            pile.to_measure,
            partial(_capacity, pile, settings),
            ["compression", "tension"],
        )
        compression, tension = row.get("compression", math.nan), row.get("tension", math.nan)
        row |= {
            "shape": "round" if pile.shape == "round" else "square",
            "width": pile.width,
            "length": pile.length,
            "allowable_compression": compression / settings.required_fs,
            "allowable_tension": tension / settings.required_fs,
        }
        row["fs"] = float(np.fmin(compression / pile.load, tension / pile.tension_load))
        rows.append(judged(row, settings.required_fs) | {"note": pile.note})
    return pd.DataFrame(rows, columns=_COLUMNS)

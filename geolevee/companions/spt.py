"""Standard penetration tests: corrected blow counts, and strengths by named correlations."""

import re
from collections.abc import Callable

import numpy as np
import pandas as pd

from geolevee.arrays import Floats, Numeric
from geolevee.project.model import Project

# phi' in degrees, of the count corrected for overburden.
FRICTION_ANGLES: dict[str, Callable[[Floats], Floats]] = {
    "peck": lambda n: 27.1 + 0.3 * n - 0.00054 * n**2,  # Wolff's fit to Peck, Hanson and Thornburn's chart
    "hatanaka-uchida": lambda n: np.sqrt(15.4 * n) + 20,  # for a 60% hammer; their 20 N is for 78%
}
# cu in psf, of the count as driven: a clay's strength already holds what its overburden did to it.
UNDRAINED_STRENGTHS: dict[str, Callable[[Floats], Floats]] = {
    "terzaghi-peck": lambda n: 125 * n,
    "stroud": lambda n: 94 * n,  # 4.5 kPa a blow
}
_MOST_CORRELATED_BLOWS = 60
_BEHAVIOURS = {"sand": r"sands?|gravels?|[sg][wpmc]", "clay": r"clays?|silts?|[cmo][lh]"}


def effective_overburden(depth: Numeric, water_depth: Numeric, moist: float, buoyant: float) -> Numeric:
    return moist * np.minimum(depth, water_depth) + buoyant * np.maximum(depth - water_depth, 0)


def overburden_factor(stress_tsf: Numeric) -> Numeric:
    """Cn = 2 / (1 + stress in tsf)"""
    return 2 / (1 + stress_tsf)


def behaviour_of(material: str | None) -> str | None:
    """Sand, clay (silts too) or fill, from the principal soil of a description or a USCS symbol.

    >>> [behaviour_of(text) for text in ("Clayey Sand", "CH w/silt,sand", "Sandy CH", "Brick (fill)", "Peat")]
    ['sand', 'clay', 'clay', 'fill', None]
    >>> behaviour_of("Moist, dense, brown, silty SAND, trace clay"), behaviour_of("Peat, clay lenses")
    ('sand', None)
    """
    text = (material or "").lower()
    if re.search(r"\b(fill|brick|made ground)\b", text):
        return "fill"
    first, *later = re.split(r"[,(.]", re.split(r"w/|\bwith\b|\btrace\b|\bsome\b", text)[0])
    # A log may lead with moisture, consistency and colour; a later clause counts if it ends in a soil.
    words = re.findall(r"[a-z]+", first)[::-1] + [word for part in later for word in part.split()[-1:]]
    for word in words:
        for behaviour, pattern in _BEHAVIOURS.items():
            if re.fullmatch(pattern, word):
                return behaviour
    return None


def spt(project: Project) -> pd.DataFrame:
    settings, units = project.spt, project.units
    if settings is None:
        raise project.lacks(
            "[spt] section",
            "Add it, with `readings`: a table of `boring`, `depth`, `blows`, `water_depth` and `material`.",
        )
    readings, pcf = project.spt_readings, units.factor("pcf", "unit weight")
    saturated = settings.unit_weight or 120 * pcf
    stress = effective_overburden(
        readings["depth"],
        readings["water_depth"],
        settings.moist_unit_weight or 115 * pcf,
        saturated - units.water_unit_weight,
    )
    tsf = stress / units.factor("tsf", "stress")
    corrected = readings["blows"] * overburden_factor(tsf)
    behaviour = readings["behaviour"].where(
        readings["behaviour"].notna(), readings["material"].map(behaviour_of)
    )
    angle = FRICTION_ANGLES[settings.friction_correlation](np.minimum(corrected, _MOST_CORRELATED_BLOWS))
    psf = UNDRAINED_STRENGTHS[settings.strength_correlation](
        np.minimum(readings["blows"], _MOST_CORRELATED_BLOWS)
    )
    if len(unknown := readings["material"][behaviour.isna()]):
        project.findings.warn(
            f"{settings.readings or 'the logs'}: no strength for {len(unknown)} reading(s), first "
            f"{unknown.iloc[0]!r}. Add a `behaviour` column: sand, clay or fill."
        )
    return pd.DataFrame(
        {
            "boring": readings["boring"],
            "station": project.stationing.known_labels(readings["measure"].to_numpy(float)),
            **readings[["offset", "depth", "material", "blows"]],
            "behaviour": behaviour,
            "overburden": stress,
            "overburden_tsf": tsf,
            "cn": overburden_factor(tsf),
            "corrected_blows": corrected,
            "friction_angle": np.where(behaviour == "sand", angle, np.nan),
            "undrained_strength": np.where(behaviour == "clay", psf * units.factor("psf", "stress"), np.nan),
            "correlation": behaviour.map(
                {"sand": settings.friction_correlation, "clay": settings.strength_correlation}
            ),
        }
    )


def spt_statistics(readings: pd.DataFrame) -> pd.DataFrame:
    """For all sand and all clay, then for each material as it was logged."""
    rows = []
    groups = [
        *((f"all {name}", group) for name, group in readings.groupby("behaviour")),
        *readings.groupby("material"),
    ]
    for material, group in groups:
        for quantity in ("corrected_blows", "friction_angle", "undrained_strength"):
            if len(values := group[quantity].dropna()):
                rows.append(
                    {
                        "material": material,
                        "quantity": quantity,
                        "count": len(values),
                        "mean": values.mean(),
                        "sd": values.std(),
                        "least": values.min(),
                        "greatest": values.max(),
                    }
                )
    return pd.DataFrame(rows)

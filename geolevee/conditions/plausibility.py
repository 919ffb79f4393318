"""Values that are legal, but more likely a slip or in another unit."""

from collections.abc import Iterator

import numpy as np

from geolevee.conditions.overlay import Conditions
from geolevee.conditions.registry import CONDITIONS
from geolevee.errors import listed
from geolevee.units import FEET, Units

# The usual least and greatest, in US units, and what lies between them. Zero is always let by.
USUAL = {
    "aquifer_kh": (1, 10_000, "an aquifer"),
    "blanket_kv": (1e-5, 30, "a blanket"),
    "riverside_kv": (1e-5, 30, "a blanket"),
    "blanket_k_ratio": (1, 1e7, "a blanket"),
    "blanket_unit_weight": (70, 145, "a saturated soil"),
    "blanket_thickness": (0, 150, "a blanket"),
    "riverside_blanket_thickness": (0, 150, "a blanket"),
    "aquifer_thickness": (1, 1000, "an aquifer"),
    "levee_width": (1, 1500, "a levee"),
    "ditch_depth": (0, 40, "a ditch"),
    "aquifer_d70": (0.03, 20, "a sand or gravel"),
    "required_fs": (1, 5, "a criterion"),
    "max_gradient": (0.05, 1.2, "a criterion"),
}


def doubt(name: str, values: object, units: Units) -> str:
    """Empty where all the values are usual."""
    least, most, what = USUAL[name]
    dimension, given = CONDITIONS[name].dimension or "number", np.atleast_1d(np.asarray(values, dtype=float))
    least, most = (limit * units.factor(FEET.label(dimension), dimension) for limit in (least, most))
    if not len(odd := given[((given < least) & (given != 0)) | (given > most)]):
        return ""
    shown = listed((f"{value:.4g}" for value in np.unique(odd)[:10_000]), 4)
    return (
        f"{name} of {shown} {units.label(dimension)}".strip()
        + f" is not that of {what} ({least:.3g} to {most:.5g}). Check the value and its unit."
    )


def implausible(conditions: Conditions) -> Iterator[str]:
    given: list[tuple[str, str, object]] = [
        (f"{conditions.project_file} [{f'cases.{case}' if case else 'conditions'}]", name, value)
        for (name, case), value in conditions.constants.items()
    ]
    given += [("--set", name, value) for (name, _), value in conditions.changes.items()]
    given += [
        (place, name, np.append(track.first, track.last[-1])) for place, name, _, track in conditions.columns
    ]
    given += [
        ("from the logs or strata", name, track.first) for name, track in conditions.from_borings.items()
    ]
    for place, name, values in given:
        if name in USUAL and (text := doubt(name, values, conditions.stationing.units)):
            yield f"{place}: {text}"

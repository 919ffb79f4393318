"""Which cases a search for wells must look at. The full check still judges them all."""

import numpy as np

from geolevee.conditions.registry import CRITERIA
from geolevee.planview.check import Check
from geolevee.planview.ground import Ground
from geolevee.planview.toe import Toe


def governing_grounds(checked: Check) -> list[Ground]:
    """Wells that hold one flood hold any lower one on the same ground and criteria, so that is left out."""
    grounds = {case: head_field.ground for case, head_field in checked.head_fields.items()}
    if not grounds:
        return []
    own_ground = next(iter(grounds.values())).project.cases_with_own_ground
    toes = {case: checked.judged[case].landside.toe for case in grounds if case not in own_ground}
    kept: list[str] = []
    for case in sorted(toes, key=lambda case: -np.nansum(toes[case].section.net_head)):
        if not any(_covers(toes[higher], toes[case]) for higher in kept):
            kept.append(case)
    return [ground for case, ground in grounds.items() if case in kept or case not in toes]


def _covers(higher: Toe, lower: Toe) -> bool:
    one, other = higher.section, lower.section
    return (
        np.array_equal(higher.measures, lower.measures)
        and all(np.array_equal(one.values[name], other.values[name], equal_nan=True) for name in CRITERIA)
        and bool(np.all((one.net_head >= other.net_head) | np.isnan(other.net_head)))
    )

"""x1 and x3 from a line of piezometers across the levee.

Under the levee the head line is straight: its slope M gives x3 = h0 / M and x1 + L2 = (H - h0) / M. Without
two there, those on the landside help, under a blanket with no end: h = h0 exp(-x / x3).
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import scipy
from scipy import special

from geolevee.arrays import Floats
from geolevee.calibration.records import IN_BLANKET, Record, wells_felt
from geolevee.calibration.response import CONFIDENCE
from geolevee.project.model import Project
from geolevee.seepage.section import Section
from geolevee.stationing.stations import Stationing

DEVIATIONS = float(special.ndtri((1 + CONFIDENCE) / 2))  # in half an interval
_ONE_LINE, _APART = 100.0, 10.0  # feet along the levee, and across it
_COLUMNS = [
    "station",
    "piezometers",
    "x1",
    "x1_low",
    "x1_high",
    "x3",
    "x3_low",
    "x3_high",
    "model_x1",
    "model_x3",
    "reason",
    "measure",
]


def groups_along(line: Stationing, records: Sequence[Record], gap: float) -> list[list[Record]]:
    """Those with a response, split wherever neighbours are over ``gap`` apart along the line.

    A group that spans a ring's seam comes last.
    """
    usable = sorted(
        (one for one in records if one.response and not one.misplaced and one.doubt != IN_BLANKET),
        key=lambda one: one.piezometer.measure,
    )
    measures = [one.piezometer.measure for one in usable]
    breaks = np.flatnonzero(np.diff(measures) > gap) + 1
    groups = [[usable[k] for k in part] for part in np.split(np.arange(len(usable)), breaks) if len(part)]
    if line.closed and len(groups) > 1 and (line.end - measures[-1]) + (measures[0] - line.start) <= gap:
        return [*groups[1:-1], groups[-1] + groups[0]]
    return groups


def measures_of(line: Stationing, group: Sequence[Record]) -> Floats:
    """Rising: past a ring's seam they run on beyond its end."""
    measures = np.array([one.piezometer.measure for one in group])
    return np.where(measures < measures[0], measures + (line.end - line.start), measures)


def effective_lengths(project: Project, records: Sequence[Record]) -> pd.DataFrame:
    lines = groups_along(project.stationing, records, project.units.feet(_ONE_LINE))
    rows = [_of_line(project, line) for line in lines]
    return pd.DataFrame(rows, columns=_COLUMNS).astype(dict.fromkeys(_COLUMNS[2:-2], float))


def _of_line(project: Project, line: list[Record]) -> dict[str, Any]:
    stationing, feet = project.stationing, project.units.feet
    measure = stationing.wrap(float(measures_of(stationing, line).mean()))
    section = Section.at(project, project.design_cases[0].name, np.array([measure])).take(0)
    toe, width = float(section.toe_offset), float(section.values["levee_width"])
    row = {
        "station": stationing.label(measure),
        "model_x1": float(section.x1),
        "model_x3": float(section.x3),
    }
    row |= {"piezometers": ", ".join(one.piezometer.name for one in line), "measure": measure}
    under = [one for one in line if -width - feet(0.5) <= one.landward - toe <= feet(0.5)]
    for some in (under, [one for one in line if one.landward - toe >= -width - feet(0.5)]):
        if some and np.ptp([one.landward for one in some]) >= feet(_APART):
            break
    else:
        return row | {
            "reason": "it needs two piezometers, apart and not on the riverside; one gives only its response"
        }
    responses = [one.response for one in some if one.response]
    shares = np.array([one.best.slope for one in responses])
    errors = np.array([np.ptp(one.interval()) / 2 / DEVIATIONS for one in responses]).clip(1e-6)
    found = _fitted(np.array([one.landward - toe for one in some]), shares, errors, width)
    notes = [f"{one.piezometer.name}: {one.doubt}" for one in some if one.doubt][:1]
    if any(well.efficiency != 0 for well in wells_felt(project, some[0].wells, measure)):
        notes.append("wells were draining the landside, so x3 is theirs and the blanket's together")
    if some is not under:
        notes.append("the landside blanket is taken to have no end")
    if not found:
        notes.append("the responses do not fall landward as blanket theory has them")
    return (
        row
        | found
        | {"piezometers": ", ".join(one.piezometer.name for one in some), "reason": "; ".join(notes) or None}
    )


def _fitted(distances: Floats, shares: Floats, errors: Floats, width: float) -> dict[str, float]:
    """``distances`` are from the toe. The unknowns are the toe's share of the net head, and log x3."""

    def misses(figures: Floats) -> Floats:
        toe_share, x3 = figures[0], math.exp(figures[1])
        shape = np.where(distances > 0, np.exp(-np.maximum(distances, 0) / x3), 1 - distances / x3)
        return np.asarray((toe_share * shape - shares) / errors)

    slope, at_toe = np.polyfit(distances, shares, 1)
    if slope >= 0 or min(shares.min(), at_toe) <= 0:
        return {}
    bounds = np.array([[0, math.log(width / 100)], [1, math.log(width * 1e5)]])
    guess = np.clip([min(at_toe, 0.99), math.log(-at_toe / slope)], *bounds)
    fit = scipy.optimize.least_squares(misses, guess, bounds=bounds)
    spare = len(shares) - 2
    covariance = np.linalg.pinv(fit.jac.T @ fit.jac) * max(2 * fit.cost / spare if spare else 0, 1)
    toe_share, x3 = fit.x[0], math.exp(fit.x[1])
    source = x3 * (1 - toe_share) / toe_share  # x1 + L2
    by_figure = np.array([-1 / (toe_share * (1 - toe_share)), 1.0])  # of log(x1 + L2)
    spread = np.exp(
        np.minimum(DEVIATIONS * np.sqrt([by_figure @ covariance @ by_figure, covariance[1, 1]]), 50)
    )
    x1 = {"x1": source, "x1_low": source / spread[0], "x1_high": source * spread[0]}
    return {name: max(value - width, 0.0) for name, value in x1.items()} | {
        "x3": x3,
        "x3_low": x3 / spread[1],
        "x3_high": x3 * spread[1],
    }

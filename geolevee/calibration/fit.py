"""Least squares on conditions, so that the plan view gives the piezometers' projected heads.

It is in the logarithms of the conditions, with a weak pull towards the project's own values. That pull only
holds still what the readings cannot see.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from geolevee.arrays import Floats, Memo
from geolevee.calibration.lines import DEVIATIONS, groups_along, measures_of
from geolevee.calibration.projection import MODEL_ERROR, modelled_as_read
from geolevee.calibration.records import FELT_WITHIN, Record
from geolevee.conditions.registry import ways_of_giving
from geolevee.errors import InputError, listed, quoted, suggest
from geolevee.progress import tracked
from geolevee.project.model import Project
from geolevee.seepage.section import Section
from geolevee.stationing.stations import Stationing

# The landside blanket's thickness and weight hold the ground down, and heads cannot show them.
FITTED = (
    "blanket_kv", "blanket_k_ratio", "riverside_kv", "riverside_k_ratio", "riverside_length",
    "riverside_blanket_thickness", "landside_length", "aquifer_kh", "aquifer_thickness",
)  # fmt: skip
_PULL = math.log(1000)  # the deviation about the project's own value
_STEP, _LONGEST_STEP, _SETTLED, _MOST_ROUNDS = 0.1, 1.0, 0.005, 20  # in logarithms; and rounds
_UNDETERMINED, _CONFOUNDED = math.log(10), 0.9  # half an interval; a correlation
_ONE_RANGE, _LEAST_LENGTH, _MOST_UNKNOWNS = 500.0, 10.0, 40  # feet, feet


class _Unknown(NamedTuple):
    name: str
    start: float  # on a ring, this or the end may lie past the seam
    end: float
    own: float  # the project's value


class Fit(NamedTuple):
    table: pd.DataFrame  # for `tables` to take
    uncertainty: pd.DataFrame  # a row for each range and condition


def fit_conditions(
    project: Project, records: Sequence[Record], names: Sequence[str], ranges: Sequence[tuple[float, float]]
) -> Fit:
    if left_out := [one.piezometer.name for one in records if one.doubt]:
        project.findings.warn(
            f"the fit leaves out {listed(left_out)}: see the reasons that `calibrate` gives."
        )
    records, case = [one for one in records if not one.doubt], project.design_cases[0].name
    if not records:
        raise InputError(
            "no piezometer's record supports a steady projection, so there is nothing to fit. See "
            "`calibrate`."
        )
    unknowns = _unknowns(project, records, names, sorted(ranges) or _ranges(project, records))
    section = Section.at(project, case, np.array([one.piezometer.measure for one in records]))
    stages, grounds = (np.broadcast_to(one, len(records)) for one in (section.water, section.ground))
    projected = [
        (one.response.head_at(at), np.ptp(one.response.interval(at)))
        for one, at in zip(records, stages, strict=True)
        if one.response
    ]
    heads, widths = np.transpose(projected)
    errors = np.hypot(widths / 2 / DEVIATIONS, MODEL_ERROR / 4 * section.net_head)
    start = np.log([one.own for one in unknowns])

    def misses(logs: Floats) -> Floats:
        rows = sorted(
            (one.name, *piece, math.exp(value))
            for one, value in zip(unknowns, logs, strict=True)
            for piece in _pieces(project.stationing, one.start, one.end)
        )
        trial = replace(project, conditions=project.conditions.overruled(rows))
        found = np.array([one.here for one in modelled_as_read(trial, case, records, Memo())])
        if np.isnan(found).any():
            lacking = listed(
                one.piezometer.name for one, head in zip(records, found, strict=True) if head != head
            )
            raise InputError(
                f"the model has no head at {lacking}, so it cannot be fitted. See `geolevee check`."
            )
        return np.append((grounds + found - heads) / errors, (logs - start) / _PULL)

    logs, left, slopes = _descended(misses, start)
    misfit = float((left[: len(records)] ** 2).sum())
    spare = len(records) - np.linalg.matrix_rank(slopes[: len(records)], 1.0)
    scale = max(misfit / max(spare, 1), 1.0)
    if misfit > 4 * max(spare, 1) + 4:
        worst = int(np.abs(left[: len(records)]).argmax())
        project.findings.warn(
            f"the fit misses {records[worst].piezometer.name} by {abs(left[worst]) * errors[worst]:.2f} "
            f"{project.units.length}, more than its readings allow. Other conditions may be wrong; the "
            "intervals are widened."
        )
    slopes[: len(records)] /= math.sqrt(scale)
    return _tables(project, unknowns, logs, np.linalg.inv(slopes.T @ slopes))


def _descended(misses: Callable[[Floats], Floats], logs: Floats) -> tuple[Floats, Floats, Floats]:
    """Gauss-Newton, with differences wide enough to stand clear of the mesh's own changes."""
    left = misses(logs)
    for _ in tracked("Fitting", range(_MOST_ROUNDS)):
        slopes = np.transpose(
            [(misses(logs + step) - misses(logs - step)) / (2 * _STEP) for step in _STEP * np.eye(len(logs))]
        )
        step = np.linalg.lstsq(slopes, -left, rcond=None)[0]
        step *= min(_LONGEST_STEP / max(np.abs(step).max(), 1e-12), 1.0)
        while (
            np.abs(step).max() > _SETTLED and ((tried := misses(logs + step)) ** 2).sum() >= (left**2).sum()
        ):
            step /= 3
        if np.abs(step).max() <= _SETTLED:
            break
        gained, logs, left = (left**2).sum() - (tried**2).sum(), logs + step, tried
        if gained < 0.01:
            break
    return logs, left, slopes


def _ranges(project: Project, records: Sequence[Record]) -> list[tuple[float, float]]:
    """Each group of piezometers speaks halfway to the next, and no further than a well is felt."""
    line, reach = project.stationing, project.units.feet(FELT_WITHIN)
    groups = groups_along(line, records, project.units.feet(_ONE_RANGE))
    firsts, lasts = np.transpose([measures_of(line, group)[[0, -1]] for group in groups])
    halfway = np.round((firsts[1:] + lasts[:-1]) / 2)
    earliest, latest = line.start, line.end
    if line.closed:  # the last group's next is the first
        round_trip = line.end - line.start
        latest = round((lasts[-1] + firsts[0] + round_trip) / 2)
        earliest = latest - round_trip
    starts = np.maximum(np.append(earliest, halfway), np.round(firsts - reach))
    ends = np.minimum(np.append(halfway, latest), np.round(lasts + reach))
    return list(zip(starts.tolist(), ends.tolist(), strict=True))


def _pieces(line: Stationing, start: float, end: float) -> list[tuple[float, float]]:
    """A range as a table gives it: in two, where it spans a ring's seam."""
    if line.start <= start and end <= line.end:
        return [(start, end)]
    pieces = [(line.wrap(start), line.end), (line.start, line.wrap(end))]
    return [(first, last) for first, last in pieces if last > first]


def _unknowns(
    project: Project, records: Sequence[Record], names: Sequence[str], ranges: Sequence[tuple[float, float]]
) -> list[_Unknown]:
    line, unknowns = project.stationing, []
    for name in (name for name in names if name not in FITTED):
        raise InputError(f"{quoted(name)} cannot be fitted. {suggest(name, FITTED)}")
    if twice := [name for name in names if len(set(ways_of_giving(name)) & set(names)) > 1]:
        raise InputError(f"{' and '.join(twice)} say the same thing. Fit one of them.")
    if any(one[1] > other[0] for one, other in pairwise(ranges)):
        raise InputError("the ranges to fit overlap. Shorten one.")
    for start, end in ranges:
        measures = sorted(one.piezometer.measure for one in records)
        inside = [at for first, last in _pieces(line, start, end) for at in measures if first <= at <= last]
        if not inside:
            raise InputError(
                f"no piezometer with a steady record stands in {line.span(start, end)}. Change the range."
            )
        # Across a ring's seam, the mean of the two middle measures would lie on its far side.
        middle = np.median(inside) if inside == sorted(inside) else inside[len(inside) // 2]
        section = Section.at(project, project.design_cases[0].name, np.array([middle])).take(0)
        for name in dict.fromkeys(names or _usual(section, len(inside))):
            own = _own_value(section, name)
            if not 0 < own < math.inf:
                raise InputError(
                    f"{name} is {own:g} in {line.span(start, end)}, so it cannot be fitted. "
                    "Give a first guess."
                )
            unknowns.append(_Unknown(name, start, end, own))
    if len(unknowns) > _MOST_UNKNOWNS:
        raise InputError(
            f"{len(unknowns)} unknowns is over the limit of {_MOST_UNKNOWNS}. Fit fewer ranges at a time."
        )
    return unknowns


def _usual(section: Section, piezometers: int) -> list[str]:
    """What sets x3; and with more than one piezometer, what sets x1."""
    way = "kv" if not np.isnan(section.values["aquifer_kh"]) else "k_ratio"
    by_length = section.riverside_length < section.riverside_leakage and not section.riverside_blocked
    by_length &= "riverside_length" not in section.project.conditions.from_plan  # a mapped bank is known
    return [f"blanket_{way}", "riverside_length" if by_length else f"riverside_{way}"][:piezometers]


def _own_value(section: Section, name: str) -> float:
    kh, least = section.values["aquifer_kh"], section.project.units.feet(_LEAST_LENGTH)
    derived = {
        "blanket_kv": kh / section.landside_ratio,
        "blanket_k_ratio": section.landside_ratio,
        "riverside_kv": kh / section.riverside_ratio,
        "riverside_k_ratio": section.riverside_ratio,
        "riverside_length": np.maximum(section.riverside_length, least),
        "riverside_blanket_thickness": section.riverside_thickness,
        "aquifer_thickness": section.aquifer_thickness,
    }
    return float((section.values | derived)[name])


def _tables(project: Project, unknowns: Sequence[_Unknown], logs: Floats, covariance: Floats) -> Fit:
    line, deviations, rows = project.stationing, np.sqrt(np.diag(covariance)), []
    together = np.abs(covariance / np.outer(deviations, deviations))
    for k, (one, half) in enumerate(zip(unknowns, DEVIATIONS * deviations, strict=True)):
        rivals = [other.name for j, other in enumerate(unknowns) if j != k and together[k, j] > _CONFOUNDED]
        reason = None
        if half > _UNDETERMINED:
            reason = (
                f"it cannot be told apart from {listed(rivals)}"
                if rivals
                else "the readings do not determine it"
            )
            project.findings.warn(f"{one.name}, {line.span(one.start, one.end)}: {reason}.")
        value, low, high = np.exp(logs[k] + np.array([0, -half, half]))
        rows += [
            {
                "from_station": line.label(start),
                "to_station": line.label(end, back=True),
                "condition": one.name,
                "project_value": one.own,
                "value": value,
                "low": low,
                "high": high,
                "reason": reason,
            }
            for start, end in _pieces(line, one.start, one.end)
        ]
        middle = np.array([line.wrap((one.start + one.end) / 2)])
        if project.conditions.from_tables_or_case(one.name, project.design_cases[0].name, middle)[0]:
            project.findings.warn(
                f"a table or a case gives {one.name} in {line.span(one.start, one.end)}. To adopt the fit, "
                "take it out there."
            )
    uncertainty, table = pd.DataFrame(rows), []
    for (first, last), own in uncertainty.groupby(["from_station", "to_station"], sort=False):
        notes = [
            f"{row.condition} " + (row.reason or f"{row.low:.3g} to {row.high:.3g}")
            for row in own.itertuples()
        ]
        values = {row.condition: float(f"{row.value:.4g}") for row in own.itertuples()}
        table.append(
            {
                "from_station": first,
                "to_station": last,
                **values,
                "note": f"Fitted to piezometers: {'; '.join(notes)}",
            }
        )
    wide = pd.DataFrame(table)
    return Fit(wide[[*(name for name in wide if name != "note"), "note"]], uncertainty)

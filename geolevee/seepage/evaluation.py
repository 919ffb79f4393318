"""Underseepage by segment and case, each segment judged at its worst point."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from geolevee.arrays import Floats
from geolevee.project.model import Project
from geolevee.seepage import rating
from geolevee.seepage.section import Section

Score = Callable[[Section, int], Floats]  # higher is worse
_SAMPLES, _ZOOMS, _BATCH = 9, 3, 20_000


def worst_measures(project: Project, case: str, score: Score) -> Floats:
    """Where ``score`` is highest in each segment, to 1/256 of its length."""
    segments = project.conditions.segments
    starts, ends = segments.starts, segments.ends
    worst, varying = starts.copy(), np.flatnonzero(segments.varies)
    for first in range(0, len(varying), _BATCH):
        batch = varying[first : first + _BATCH]
        low, high, rows = starts[batch], ends[batch], np.arange(len(batch))
        for _ in range(_ZOOMS):
            samples = np.linspace(low, high, _SAMPLES, axis=1)
            section = Section.at(project, case, samples.ravel(), np.repeat(starts[batch], _SAMPLES))
            best = score(section, samples.size).reshape(samples.shape).argmax(axis=1)
            worst[batch] = samples[rows, best]
            low = samples[rows, np.maximum(best - 1, 0)]
            high = samples[rows, np.minimum(best + 1, _SAMPLES - 1)]
    return np.asarray(worst)


def sections_of(project: Project, rows: pd.DataFrame) -> Section:
    """The worst sections behind rows of the evaluation, which must be of one case."""
    return Section.at(
        project, rows["case"].iloc[0], rows["worst_measure"].to_numpy(), rows["from_measure"].to_numpy()
    )


def evaluate(project: Project) -> pd.DataFrame:
    """A row for each case and segment; the cases follow one another, each in station order."""
    project.require_line()
    segments, line = project.conditions.segments, project.stationing
    count = len(segments)
    from_station = line.labels(segments.starts)
    to_station = np.append(from_station[1:], line.label(line.end, back=True))
    at_equation = np.flatnonzero(np.isin(segments.ends, line.equation_measures))
    to_station[at_equation] = line.labels(segments.ends[at_equation], back=True)
    tables, severities = [], []
    for case in project.cases:
        worst = worst_measures(project, case.name, rating.severity)
        section = Section.at(project, case.name, worst, segments.starts)
        results = rating.results(section, count)
        if "piping_fs" in results and segments.varies.any():
            results |= _worst_piping(project, case.name)
        _warn_of_doubts(project, case.name, results)
        columns = {"case": case.name, "from_station": from_station, "to_station": to_station, **results}
        columns["worst_station"] = from_station
        if segments.varies.any():
            columns["worst_station"] = np.where(worst == segments.ends, to_station, line.labels(worst))
        columns |= {"design_case": case.design, "governs": case.design}
        columns |= {"from_measure": segments.starts, "to_measure": segments.ends, "worst_measure": worst}
        tables.append(
            pd.DataFrame(columns | label_columns(project, case.name, segments.starts, columns), copy=False)
        )
        if len(project.design_cases) > 1:
            severities.append(rating.severity(section, count) if case.design else np.full(count, -np.inf))
    if severities:
        ranked = np.argmax(severities, axis=0)
        for place, table in enumerate(tables):
            table["governs"] = ranked == place
    return pd.concat(tables, ignore_index=True) if len(tables) > 1 else tables[0]


def label_columns(project: Project, case: str, measures: Floats, taken: dict[str, Any]) -> dict[str, Any]:
    """Labels and carried columns; one that shares a result's name is prefixed with ``input_``."""
    labels = partial(project.conditions.labels, case=case, measures=measures)
    return {
        f"input_{name}" if name in taken else name: labels(name) for name in project.conditions.label_names
    }


def _worst_piping(project: Project, case: str) -> dict[str, Any]:
    def load(section: Section, count: int) -> Floats:
        used = np.nan_to_num(section.piping_load / section.critical_piping_head, nan=np.inf)
        return np.broadcast_to(np.where(section.cut_off, -np.inf, used), count)

    starts = project.conditions.segments.starts
    section = Section.at(project, case, worst_measures(project, case, load), starts)
    return {
        name: column
        for name, column in rating.results(section, len(starts)).items()
        if name.startswith("piping")
    }


def _warn_of_doubts(project: Project, case: str, results: dict[str, Any]) -> None:
    if not project.has_levee:
        return
    segments, line = project.conditions.segments, project.stationing
    codes, warnings = pd.factorize(results["warning"])
    for doubt in dict.fromkeys(doubt for warning in warnings for doubt in warning.split("; ")):
        where = np.array([doubt in warning for warning in warnings] + [False])[codes]
        project.findings.warn(
            f"{case}: {doubt}, at {line.spans(segments.starts[where], segments.ends[where])}."
        )
    if "piping_caution" in results and (where := pd.notna(results["piping_caution"])).any():
        spans = line.spans(segments.starts[where], segments.ends[where])
        project.findings.warn(f"{case}: {rating.HOLE_EXIT}, at {spans}. See `piping_factor`.")
    unjudged = np.flatnonzero(np.isnan(results["allowable_gradient"]))
    gaps = unjudged[results["status"][unjudged] == rating.NO_DATA]
    if len(gaps):
        spans = line.spans(segments.starts[gaps], segments.ends[gaps])
        project.findings.warn(f"{case}: no data at {spans} (first: {results['reason'][gaps[0]]}).")

"""Pumping tests: specific capacity, the losses of a step test, and each well's efficiency over the years."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd
import scipy

from geolevee.errors import listed, quoted, suggest
from geolevee.project.evidence import PumpingTest, date_of
from geolevee.project.model import Project, Well
from geolevee.wells import siting

_YEAR = 365.25
_SPREAD_OF_STEPS = 1.2  # the greatest flow over the least, from which B and C can be told apart


def losses_of(test: PumpingTest) -> tuple[float, float]:
    """B and C of s = B Q + C Q^2, by least squares on s / Q; NaN with only one step."""
    if not test.flows.max() > _SPREAD_OF_STEPS * test.flows.min():
        return math.nan, math.nan
    scale = test.flows.max()
    terms = np.column_stack([np.ones(len(test.flows)), test.flows / scale])
    (b, c), _ = scipy.optimize.nnls(terms, test.drawdowns / test.flows)
    return float(b), float(c / scale)


def specific_capacity(test: PumpingTest, flow: float = math.nan) -> float:
    """Q / s: at a ``flow`` if the steps allow it, or else as measured at the test's greatest."""
    b, c = losses_of(test)
    if math.isnan(b + flow):
        greatest = test.flows == test.flows.max()
        return float(test.flows.max() / test.drawdowns[greatest].max())
    return 1 / (b + c * flow)


def _against_first(test: PumpingTest, first: PumpingTest) -> float:
    """At one flow if either has steps, as capacity falls with flow."""
    flow = float((test if not math.isnan(losses_of(first)[0]) else first).flows.max())
    was = specific_capacity(first, flow)
    return specific_capacity(test, flow) / was if was > 0 else math.nan


def _clean_capacity(project: Project, well: Well | None) -> float:
    """Of that well, clean and alone in the modelled ground; NaN where either is not known."""
    if well is None or not project.has_levee:
        return math.nan
    section = siting.sections_at(project, project.design_cases[0].name, [well])
    ground = siting.well_section(section, well.depth)
    with np.errstate(invalid="ignore", divide="ignore"):
        capacity = ground.transmissivity / siting.lone_factor_of(section, ground)
    return float(np.ravel(capacity)[0]) * project.units.flow_per_volume_a_day or math.nan


def _standing(project: Project) -> dict[str, Well]:
    wells = [*(project.layout.wells if project.layout else ()), *project.existing_wells]
    return {well.name: well for well in wells if well.existing}


def tests_table(project: Project) -> pd.DataFrame:
    """A row for each test. A well with only one has nothing but the model to be held against."""
    rows: list[dict[str, Any]] = []
    wells, by_model = _standing(project), project.require_wells().tests_against == "model"
    for name, group in groupby(project.evidence.tests, lambda test: test.well):
        tests, clean = list(group), _clean_capacity(project, wells.get(name))
        modelled = np.array([specific_capacity(test) / clean for test in tests])
        alone = by_model or len(tests) == 1
        shares = modelled if alone else np.array([_against_first(test, tests[0]) for test in tests])
        years = np.array([test.time for test in tests]) / _YEAR
        trend = (
            np.polyfit(years - years[0], shares, 1)[0]
            if len(tests) > 1 and np.isfinite(shares).all()
            else math.nan
        )
        for test, share, of_model in zip(tests, shares, modelled, strict=True):
            b, c = losses_of(test)
            flow, latest = float(test.flows.max()), test is tests[-1]
            rows.append(
                {
                    "well": name,
                    "date": date_of(test.time),
                    "steps": len(test.flows),
                    "flow": flow,
                    "drawdown": float(test.drawdowns[test.flows == flow].max()),
                    "specific_capacity": specific_capacity(test),
                    "linear_loss": b,
                    "quadratic_loss": c,
                    "efficiency": share,
                    "against": "the model" if alone else "its first test",
                    "modelled_efficiency": of_model,
                    "trend": trend if latest else math.nan,
                    "latest": latest,
                    "time": test.time,
                }
            )
    return pd.DataFrame(rows)


def apply_tests(project: Project) -> None:
    """Gives each existing well the efficiency of its latest test, and no more than 1."""
    table, wells = tests_table(project), _standing(project)
    source = project.require_wells().tests
    known = table.dropna(subset="efficiency")
    project.evidence.efficiencies = {
        name: list(zip(rows["time"], rows["efficiency"].clip(upper=1.0), strict=True))
        for name, rows in known.groupby("well")
    }
    if strays := [name for name in table["well"].unique() if name not in wells]:
        project.findings.caution(
            f"{source}: no existing well is named {listed(map(quoted, strays))}, so those tests set no "
            "efficiency. " + suggest(strays[0], wells) * bool(wells)
        )
    if unknown := [
        name for name in table["well"].unique() if name in wells and name not in set(known["well"])
    ]:
        project.findings.caution(
            f"{source}: {listed(unknown)} has no earlier test or modelled ground to be held against."
        )
    by_well = (list(tests) for _, tests in groupby(project.evidence.tests, lambda test: test.well))
    if brief := [tests[0].well for tests in by_well if tests[-1].step_length < tests[0].step_length / 3]:
        project.findings.caution(
            f"{source}: the latest test of {listed(brief)} was far shorter than the first, which flatters it."
        )
    latest = {name: tests[-1][1] for name, tests in project.evidence.efficiencies.items()}
    if raised := [
        name for name, well in wells.items() if latest.get(name, 0) > well.stated_efficiency + 0.005
    ]:
        project.findings.caution(
            f"{source} gives {listed(raised)} a higher efficiency than the file of wells does, and is used."
        )
    project.existing_wells = as_tested(project, project.existing_wells)
    if project.layout:
        project.layout = replace(project.layout, wells=as_tested(project, project.layout.wells))


def as_tested(project: Project, wells: Sequence[Well], time: float = math.inf) -> list[Well]:
    """With the efficiency of each one's last test by that time, or of its first."""

    def tested(well: Well) -> Well:
        if not (well.existing and (tests := project.evidence.efficiencies.get(well.name))):
            return well
        return replace(well, stated_efficiency=[tests[0], *(one for one in tests if one[0] <= time)][-1][1])

    return [tested(well) for well in wells]

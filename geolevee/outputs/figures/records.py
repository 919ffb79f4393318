"""Piezometers' records against stage and against time, and wells' efficiencies over the years."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from geolevee.arrays import Bools, Floats, Ints
from geolevee.calibration.records import Record
from geolevee.outputs import palette
from geolevee.outputs.columns import one_line
from geolevee.outputs.figures.canvas import legend_below, sheet
from geolevee.seepage.section import Section
from geolevee.study.field import Field

RECORDS_ON_SHEET = 8
_MOST_DOTS, _MOST_WELLS_NAMED = 600, 8
_GREY = "#AAAAAA"


def most_telling(field: Field, most: int) -> list[Record]:
    """Those with a response that are nearest to failing, in the project's order."""
    assert field.projections is not None
    least = field.projections.groupby("piezometer")["fs"].min().fillna(np.inf)
    drawn = [one for one in field.records if one.response]
    names = set(least[[one.piezometer.name for one in drawn]].nsmallest(most).index)
    return [one for one in drawn if one.piezometer.name in names]


def draw_records(field: Field, records: Sequence[Record]) -> Figure:
    assert field.projections is not None
    figure, unit = sheet(2.1 * len(records) + 0.9), field.project.units.length
    panels = figure.subplots(len(records), 2, squeeze=False, width_ratios=[1, 1.6])
    for (left, right), record in zip(panels, records, strict=True):
        rows = field.projections[field.projections["piezometer"] == record.piezometer.name]
        _against_stage(left, field, record, rows)
        _against_time(right, record, field.project.evidence.dated)
        first = rows.iloc[0]
        lag = f", lag {first['lag']:.2g} days" * bool(np.isfinite(first["lag"]))
        left.set(xlabel=f"River, after the lag ({unit})", ylabel=f"Head ({unit})")
        left.set_title(
            f"{one_line(record.piezometer.name)[:24]}: response {first['response']:.2f}{lag}", fontsize=9
        )
        right.set_title(
            one_line(record.doubt or "")[:88] + " (assumed readings)" * bool(first["assumed"]), fontsize=8
        )
    legend_below(figure, 5)
    return figure


def _thinned(wanted: Bools, heads: Floats) -> Ints:
    """Enough dots to show a long record, with its highest and lowest."""
    index = np.flatnonzero(wanted)
    if len(index) <= _MOST_DOTS:
        return index
    parts = np.array_split(index, _MOST_DOTS // 2)
    return np.array([part[pick(heads[part])] for part in parts for pick in (np.argmin, np.argmax)])


def _against_stage(axes: Any, field: Field, record: Record, rows: pd.DataFrame) -> None:
    response = record.response
    assert response
    for wanted, colour, label in (
        (~response.used, _GREY, "not fitted"),
        (response.used, palette.WATER, "reading"),
    ):
        if len(dots := _thinned(wanted, response.heads)):
            axes.plot(
                response.stages[dots], response.heads[dots], ".", color=colour, markersize=2.5, label=label
            )
    at = np.array([record.piezometer.measure])
    stages = np.array(
        [Section.at(field.project, case, at).take(0).water for case in rows["case"]], dtype=float
    )
    reach = np.linspace(response.stages[response.used].min(), np.nanmax([*stages, response.stages.max()]), 15)
    axes.plot(
        reach, [response.head_at(stage) for stage in reach], color=palette.INK, linewidth=0.9, label="fit"
    )
    axes.fill_between(
        reach,
        *np.transpose([response.interval(stage) for stage in reach]),
        color=palette.INK,
        alpha=0.12,
        linewidth=0,
        label="95% interval",
    )
    for name, marker, colour, label in (
        ("projected", "o", palette.INK, "projected to a case"),
        ("model", "x", palette.SERIES[2], "the model"),
        ("allowable", "_", palette.STATUS["fails"], "allowable"),
    ):
        axes.plot(
            stages,
            rows[f"{name}_head_elevation"],
            marker,
            color=colour,
            markersize=12 if marker == "_" else 5,
            markeredgewidth=1.5,
            label=label,
        )


def _against_time(axes: Any, record: Record, dated: bool) -> None:
    heads, river, response = record.piezometer.heads, record.piezometer.river, record.response
    assert response
    during = _thinned((river.times >= heads.times[0]) & (river.times <= heads.times[-1]), river.levels)
    axes.plot(
        river.times[np.sort(during)],
        river.levels[np.sort(during)],
        color=palette.SERIES[7],
        linewidth=1,
        label="river",
    )
    shown = np.sort(_thinned(np.ones(len(response.times), dtype=bool), response.heads))
    axes.plot(response.times[shown], response.heads[shown], ".", color=palette.WATER, markersize=2.5)
    axes.axhline(record.ground, color=palette.GROUND["blanket"], linewidth=1, label="landside ground")
    axes.set_ylim(axes.get_ylim())
    if (rest := ~np.isin(heads.times, response.times)).any():
        dots = _thinned(rest, heads.levels)
        axes.plot(
            heads.times[dots],
            heads.levels[dots].clip(*axes.get_ylim()),
            ".",
            color=_GREY,
            markersize=2.5,
            label="not fitted",
        )
    if len(times := record.piezometer.flowing):
        axes.plot(
            times,
            np.full(len(times), np.fmax(record.piezometer.casing_elevation, record.ground)),
            "^",
            color=palette.STATUS["fails"],
            markersize=3,
            label="flowing",
        )
    if dated:
        axes.xaxis_date()  # Matplotlib too counts days from 1970
    else:
        axes.set(xlabel="Days")


def draw_efficiencies(tests: pd.DataFrame) -> Figure:
    figure = sheet(3.0)
    axes = figure.subplots()
    worst = list(tests[tests["latest"]].nsmallest(_MOST_WELLS_NAMED, "efficiency")["well"])
    for name, rows in tests.groupby("well", sort=False):
        named = name in worst
        colour = palette.SERIES[worst.index(name)] if named else _GREY
        dates = np.array(rows["date"].tolist(), dtype="datetime64[D]")
        axes.plot(
            dates,
            rows["efficiency"],
            "o-",
            color=colour,
            markersize=3,
            linewidth=1,
            label=one_line(name) if named else "other wells",
        )
    axes.set(ylabel="Efficiency", ylim=(0, None))
    axes.grid(axis="y")
    legend_below(figure, 9)
    return figure

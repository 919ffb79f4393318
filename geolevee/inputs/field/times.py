"""Dates and times as people and loggers write them, as days from 1970."""

import re
from datetime import date
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from geolevee.arrays import Floats
from geolevee.errors import InputError, quoted
from geolevee.inputs.tables.table import Table
from geolevee.units import is_unit

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_ZONES = {
    "z": 0,
    "utc": 0,
    "gmt": 0,
    "est": -5,
    "edt": -4,
    "cst": -6,
    "cdt": -5,
    "mst": -7,
    "mdt": -6,
    "pst": -8,
    "pdt": -7,
}
_CLOCK = (
    r"(?P<hour>\d{1,2})(?::|(?=\d\d$))(?P<minute>\d\d)(?::(?P<second>\d\d(?:\.\d+)?))?"
    r" ?(?P<half>[ap])?(?:\.?m\.?)?"
    r" ?(?P<zone>[a-z]{1,3}|[-+]\d\d(?::?\d\d)?)?"
)
_PART = r"\d{1,4}|[a-z]{3,9}"
_DATE_AND_CLOCK = (
    rf"^(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?(?P<a>{_PART})[-/., ]+(?P<b>{_PART})"
    rf"[-/., ]+(?P<c>\d{{1,4}})"
    rf"(?:[t, ]+{_CLOCK})?$"
)
_EXCEL_DAYS_TO_1970, _EXCEL_DAYS, _YEARS = 25569, (5000, 80_000), (1850, 2100)


class Times(NamedTuple):
    days: Floats  # NaN where the cell is blank or faulty
    dated: bool = True  # False where they only count from a start
    zoned: bool = False  # they were brought to UTC


def times_of(table: Table, name: str, order: str | None) -> Times:
    """A column of dates. Numbers are elapsed times if its header has a unit; else Excel's days or years."""
    if name not in table:
        return Times(np.full(len(table), np.nan))
    table.take(name)
    codes, distinct = pd.factorize(table.columns[name])
    texts = pd.Series([str(cell).lower() for cell in distinct], dtype=object)
    numbers, unit = pd.to_numeric(texts, errors="coerce").to_numpy(dtype=float), table.column_units[name]
    if unit and is_unit(unit, "time") and np.isfinite(numbers).any():
        found = Times(numbers * table.units.factor(unit, "time"), dated=False)
    else:
        found = _dates(texts, numbers, order, f"{table.source}, column {quoted(table.headers[name])}")
    table.faults(
        np.flatnonzero(np.isin(codes, np.flatnonzero(np.isnan(found.days)))),
        name,
        "it is not a date. Write 2019-05-23 14:30; or for elapsed time, put its unit in the header.",
    )
    return found._replace(days=np.append(found.days, np.nan)[codes])


def clock_of(table: Table, name: str) -> Floats | None:
    """A column of times of day, as shares of a day; None if it holds anything else."""
    texts = pd.Series(table.columns[name], dtype=object).dropna().astype(str).str.lower()
    parts = texts.astype(object).str.extract(f"^{_CLOCK}$")
    if parts["hour"].isna().any():
        return None
    table.take(name)
    return np.asarray(_days_of_clock(parts).reindex(range(len(table)), fill_value=0.0))


def _days_of_clock(parts: pd.DataFrame) -> Any:
    hour, minute, second = (parts[name].astype(float).fillna(0) for name in ("hour", "minute", "second"))
    sound = (hour <= 24) & (minute < 60) & (second < 61) & (parts["half"].isna() | (hour <= 12))
    hour = hour.where(parts["half"].isna(), hour % 12 + 12 * (parts["half"] == "p"))
    ahead = (
        parts["zone"]
        .map({zone: _hours_ahead(zone) for zone in parts["zone"].dropna().unique()})
        .astype(float)
    )
    return ((hour - ahead.where(parts["zone"].notna(), 0) + minute / 60 + second / 3600) / 24).where(sound)


def _hours_ahead(zone: str) -> float:
    if found := re.fullmatch(r"([-+])(\d\d):?(\d\d)?", zone):
        return float(f"{found[1]}1") * (int(found[2]) + int(found[3] or 0) / 60)
    return _ZONES.get(zone, np.nan)


def _dates(texts: pd.Series, numbers: Floats, order: str | None, place: str) -> Times:
    texts = texts.str.replace(r"(?<=\d)(st|nd|rd|th)\b", "", regex=True).str.replace(r"\s+", " ", regex=True)
    texts = texts.str.replace(r"^((?:19|20)\d\d)(\d\d)(\d\d)(?:\.0)?\b", r"\1-\2-\3", regex=True)
    texts = texts.str.replace(r"^([a-z]{3,9})\.?[ -](\d{4})$", r"15 \1 \2", regex=True)  # a month's middle
    texts = texts.where(
        ~((numbers > _YEARS[0]) & (numbers < _YEARS[1]) & (numbers % 1 == 0)), texts.str[:4] + "-07-01"
    )
    parts = texts.str.extract(_DATE_AND_CLOCK)
    a, b, c = (pd.to_numeric(parts[name], errors="coerce").to_numpy(dtype=float) for name in "abc")
    named_a, named_b = (_month_named(parts[name]) for name in "ab")
    year_first = (parts["a"].str.len() == 4).to_numpy(dtype=bool) & ~np.isnan(a)
    in_doubt = ~year_first & ~np.isnan(a + b)
    month_first = ~np.isnan(named_a) | (in_doubt & _month_comes_first(a[in_doubt], b[in_doubt], order, place))
    a, b = np.fmax(a, named_a), np.fmax(b, named_b)
    year, month = np.where(year_first, a, c), np.where(month_first, a, b)
    day = np.select([year_first, month_first], [c, b], a)
    year += np.where(year < 100, np.where(year > date.today().year % 100, 1900, 2000), 0)
    sound = (year > _YEARS[0]) & (year < _YEARS[1]) & (month >= 1) & (month <= 12) & (day >= 1)
    months = np.where(sound, (year - 1970) * 12 + month - 1, 0).astype(int).astype("datetime64[M]")
    first, next_first = (one.astype("datetime64[D]").astype(float) for one in (months, months + 1))
    days = (
        np.where(sound & (first + day <= next_first), first + day - 1, np.nan)
        + _days_of_clock(parts).to_numpy()
    )
    in_excel = (numbers > _EXCEL_DAYS[0]) & (numbers < _EXCEL_DAYS[1])
    return Times(
        np.where(in_excel, numbers - _EXCEL_DAYS_TO_1970, days), zoned=bool(parts["zone"].notna().any())
    )


def _month_named(words: pd.Series) -> Floats:
    numbers = {word: _MONTHS.index(word[:3]) + 1 for word in words.dropna().unique() if word[:3] in _MONTHS}
    return np.asarray(words.map(numbers), dtype=float)


def _month_comes_first(first: Floats, second: Floats, order: str | None, place: str) -> bool:
    """By the project's word, or else by any date of the column that can be read only one way."""
    month_first, day_first = (second > 12).any(), (first > 12).any()
    if order:
        return order == "mdy"
    if month_first and day_first:
        raise InputError(
            f"{place}: some dates have the month first, and some the day. Write them all one way."
        )
    if not (month_first or day_first) and (differ := first != second).any():
        raise InputError(
            f"{place}: {first[differ][0]:g}/{second[differ][0]:g} could have the month or the day first. "
            'Give date_order = "mdy" or "dmy", or write dates as 2019-05-23.'
        )
    return not day_first

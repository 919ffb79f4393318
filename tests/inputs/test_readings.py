"""Piezometers' readings as loggers and field books give them."""

import re

import pandas as pd
import pytest

from geolevee import InputError
from tests.builders import build, csv_text

DAYS = pd.to_datetime(["2019-05-03 14:30", "2019-05-23 09:00", "2019-06-04 00:00", "2019-07-08 18:15"])
STAGES, HEADS = (104, 110, 102, 108), (102, 105, 101, 104)
GAUGE = csv_text("time,water_elevation", zip(DAYS, STAGES, strict=True))


def projected(folder, readings, gauge=GAUGE, **settings):
    files = {
        "p.csv": "piezometer,station,offset,TOC\nP-1,1000,75 LS,106\n",
        "r.csv": readings,
        "g.csv": gauge,
    }
    settings = {"locations": "p.csv", "readings": "r.csv", "river": "g.csv"} | settings
    return build(folder, files=files, piezometers=settings).calibrate().iloc[0]


@pytest.mark.parametrize(
    "spelling",
    [
        "%Y-%m-%dT%H:%M:%S",
        "%m/%d/%Y %I:%M %p",
        "%d.%m.%Y %H:%M",
        "%d-%b-%y %H:%M",
        '"%B %d, %Y %H:%M"',
        "%Y%m%d %H%M",
        "excel",
    ],
)
def test_any_spelling_of_the_time_meets_the_gauges(tmp_path, spelling):
    days = (DAYS - pd.Timestamp("1899-12-30")) / pd.Timedelta(days=1)
    times = days if spelling == "excel" else DAYS.strftime(spelling)
    row = projected(tmp_path, csv_text("Date Time,P-1", zip(times, HEADS, strict=True)))
    assert (row["readings"], row["projected_head_elevation"]) == pytest.approx((4, 110))


def test_an_ambiguous_date_is_an_error_until_its_order_is_given(tmp_path):
    readings = csv_text("date,P-1", [(DAYS[k].strftime("%d/%m/%Y %H:%M"), HEADS[k]) for k in (0, 2, 3)])
    with pytest.raises(InputError, match="3/5 could have the month or the day first"):
        projected(tmp_path, readings)
    assert projected(tmp_path, readings, date_order="dmy")["response"] == pytest.approx(0.5)


def test_a_field_book_of_depths_with_words_and_gaps(tmp_path):
    rows = [
        (f"{day:%m/%d/%Y}", f"{day:%H:%M}", "P-1", 106 - head) for day, head in zip(DAYS, HEADS, strict=True)
    ]
    rows += [("8/1/2019", "9:00", "P-1", word) for word in ("Dry", "NR", "", -9999)]
    gauge = csv_text("time,gage height", zip(DAYS, [stage - 90 for stage in STAGES], strict=True))
    row = projected(tmp_path, csv_text("Date,Time,Piezometer,Depth to water", rows), gauge, gauge_zero=90)
    assert (row["readings"], row["projected_head_elevation"]) == pytest.approx((4, 110))
    assert "1 dry reading" in row["note"]


def test_a_loggers_spike_is_left_out_and_counted(tmp_path):
    times = pd.date_range("2019-05-01", periods=200, freq="2h")
    stages = [110 - abs(k - 100) / 12 for k in range(200)]
    heads = [100 + (stage - 100) / 2 + 9 * (k == 90) for k, stage in enumerate(stages)]
    tables = (
        csv_text(f"time,{name}", zip(times, levels, strict=True))
        for name, levels in (("P-1", heads), ("stage", stages))
    )
    row = projected(tmp_path, *tables)
    assert (row["projected_head_elevation"], row["note"]) == (pytest.approx(110), "1 spike(s) not fitted")


def test_a_piezometer_with_no_location_is_refused(tmp_path):
    with pytest.raises(InputError, match="'P-l' has no location"):
        projected(tmp_path, "time,piezometer,head_elevation\n2019-05-03,P-l,102\n")


def two_piezometers(folder, headers, **settings):
    files = {
        "p.csv": "piezometer,station,offset,TOC\nP-1,1000,75 LS,106\nP-2,1500,75 LS,106\n",
        "r.csv": csv_text(f"time,stage,{headers}", zip(DAYS, STAGES, HEADS, HEADS, strict=True)),
    }
    return build(folder, files=files, piezometers={"locations": "p.csv", "readings": "r.csv"} | settings)


@pytest.mark.parametrize(
    ("headers", "settings", "remedy"),
    [
        ("P-1 depth (ft),P-2 depth (ft)", {}, "rename it 'P-1 (ft)', and give reads = \"depth\""),
        ("DTW P-1,DTW P-2", {"reads": "depth"}, "rename it 'P-1'."),
        ("P-1 elev,P-2 elev", {"reads": "depth"}, "rename it 'P-1', and take reads = \"depth\" out"),
        ("PZ-1,PZ-2", {}, "'PZ-1' is not read. Did you mean piezometer 'P-1'?"),
        ("P-1,PZ", {}, "column 'PZ' is read as the piezometers' names"),
        ("battery,volts", {}, "none named after a piezometer (P-1, P-2). Rename one."),
    ],
)
def test_a_wide_table_that_is_refused_is_told_what_to_change(tmp_path, headers, settings, remedy):
    with pytest.raises(InputError, match=re.escape(remedy)):
        two_piezometers(tmp_path, headers, **settings)


def test_the_remedy_for_a_column_of_depths_gives_its_heads(tmp_path):
    readings = csv_text("time,P-1 (ft)", zip(DAYS, [106 - head for head in HEADS], strict=True))
    assert projected(tmp_path, readings, reads="depth")["projected_head_elevation"] == pytest.approx(110)


@pytest.mark.parametrize(
    ("headers", "hint"),
    [
        ("P-1,PZ-2", "Did you mean piezometer 'P-2'? If it is another, add it to p.csv."),
        ("P-1,P-22 (ft)", "Did you mean piezometer 'P-2'?"),
        ("P-1,P-2 depth (ft)", "rename it 'P-2 (ft)', and give reads"),
        ("P-1,P-2 temp (C)", "list the rest in `ignore`"),
    ],
)
def test_a_column_that_is_nearly_a_piezometers_draws_a_hint(tmp_path, headers, hint):
    assert hint in " ".join(two_piezometers(tmp_path, headers).verdict()["finding"])

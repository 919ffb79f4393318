"""Piezometers against timflow and real records, the fit, and what the verdict hears."""

import shutil

import numpy as np
import pandas as pd
import pyogrio
import pytest

import geolevee
from geolevee import InputError
from tests.builders import BLOCKED, SAMPLES, WELLS, build, csv_text, write
from tests.calibration import comparisons, floods

FIELD = SAMPLES / "field"
needs_samples = pytest.mark.skipif(not FIELD.is_dir(), reason="the sample records are not here")
# Blanket theory gives the toe 0.4 of the net head of 12 ft, and FS 2.1; 6.32 ft is allowed.
PASSING = {"water_elevation": 112, "riverside_length": 1e4, "blanket_kv": 0.3}
STAGES = np.array([102, 109, 104, 110, 106, 103, 108, 105.0])


@pytest.mark.parametrize("kind", comparisons.KINDS.values(), ids=comparisons.KINDS)
def test_noisy_records_give_back_timflows_ground(tmp_path, kind):
    for name, (truth, low, best, high) in comparisons.estimates(tmp_path, *kind, seed=0).items():
        assert abs(best - truth) < 0.75 * (high - low), name  # three deviations
        assert not low < floods.GUESSED.get(name, 1.2 * truth) < high, name


@pytest.mark.parametrize("transient", [False, True])
def test_intervals_hold_the_truth_about_as_often_as_they_claim(tmp_path, transient):
    held = [one[2] for one in comparisons.coverage(tmp_path, transient, False, 16, fit=False).values()]
    assert np.mean(held) > 0.85  # of 80 intervals at 95%, fewer would be a chance of 1 in 2,000


def read(folder, heads, conditions=PASSING, offset="75 LS", stages=STAGES, **sections):
    days = pd.date_range("2001-05-01", periods=len(stages), freq="365D")
    files = {
        "p.csv": f"piezometer,station,offset,casing_elevation\nP,1000,{offset},107\n",
        "r.csv": csv_text("time,water_elevation,P", zip(days, stages, heads, strict=True)),
    } | sections.pop("files", {})
    piezometers = {"locations": "p.csv", "readings": "r.csv"}
    return build(folder, conditions, files=files, piezometers=piezometers, alignment=BLOCKED, **sections)


def share(of_net_head):
    return 100 + of_net_head * (STAGES - 100) + 0.02 * np.array([1, -1, -1, 1, 1, -1, 1, -1])


def verdict(levee):
    return levee.verdict()["status"][0]


@pytest.mark.parametrize(
    ("heads", "offset", "expected"),
    [
        (share(0.4), "75 LS", "meets"),
        (share(0.6), "75 LS", "fails"),
        (share(0.8), "0", "fails"),  # under the crest, and carried to the toe
        (share(0.4), "475 LS", "no data"),  # it passes there, but the toe cannot be as the model has it
        (["flowing" if stage > 108 else "dry" for stage in STAGES], "75 LS", "fails"),
    ],
)
def test_the_verdict_hears_a_piezometer(tmp_path, heads, offset, expected):
    assert verdict(read(tmp_path, heads, offset=offset)) == expected


def test_a_head_that_levels_off_is_no_pass(tmp_path):
    stages = np.linspace(100.5, 111, 16)
    levee = read(
        tmp_path, np.minimum(100 + 0.45 * (stages - 100), 102.5) + 0.01 * np.sin(9 * stages), stages=stages
    )
    assert "levels off at 102.5" in levee.calibrate()["reason"][0]
    assert verdict(levee) == "no data"


def test_low_readings_pass_nothing_until_the_fit_is_adopted(tmp_path):
    failing = PASSING | {"riverside_length": 100}
    levee = read(tmp_path, share(0.3), failing)
    assert (levee.calibrate()["status"][0], verdict(levee)) == ("meets", "fails")
    before = (tmp_path / "project.toml").read_bytes()
    levee.fit(output=tmp_path / "fit.csv")
    assert (tmp_path / "project.toml").read_bytes() == before
    adopted = read(tmp_path, share(0.3), failing, tables=["fit.csv"])
    assert adopted.calibrate()["model_head_elevation"][0] == pytest.approx(100 + 0.3 * 12, abs=0.05)
    assert verdict(adopted) == "meets"


def test_conditions_that_cannot_be_told_apart_are_named(tmp_path):
    levee = floods.recorded(tmp_path, transient=False, wells=False)
    reasons = levee.fit(["blanket_kv", "aquifer_kh", "riverside_length"]).uncertainty["reason"]
    assert reasons[0] == "it cannot be told apart from aquifer_kh"
    assert pd.isna(reasons[2])
    with pytest.raises(InputError, match="'blanket_thickness' cannot be fitted"):
        levee.fit(["blanket_thickness"])


def test_the_model_has_the_wells_that_stood_when_it_was_read(tmp_path):
    def modelled(year):
        files = {"w.csv": f"well,station,installed\nW,1020,{year}\n"}
        levee = read(tmp_path, share(0.4), files=files, wells=WELLS | {"existing": "w.csv"})
        return levee.calibrate()["model_head_elevation"][0]

    without = read(tmp_path, share(0.4)).calibrate()["model_head_elevation"][0]
    assert modelled(2015) == pytest.approx(without, abs=0.02)
    assert modelled(1990) < without - 1


@pytest.mark.parametrize(
    ("row", "expected", "words"),
    [
        ("108,Sand boils,", "fails", "nothing has been built since"),
        ("113,Sand boils,", "no data", "nothing has been built since"),
        ("108,Sand boils,yes", "meets", "did not foresee"),
        ('108,"Seepage, no boils",', "meets", "Seepage without boils"),
        ("108,Odd,", "fails", "is taken for a boil"),
    ],
)
def test_the_verdict_hears_a_boil(tmp_path, row, expected, words):
    files = {"f.csv": f"station,water_elevation,observation,repaired\n1000,{row}\n"}
    levee = build(tmp_path, PASSING, files=files, performance={"file": "f.csv"})
    assert verdict(levee) == expected
    assert words in " ".join(map(str, levee.verdict().to_numpy().ravel()))
    leakage = (50 * 50 * 12 / 0.3) ** 0.5
    head = (float(row[:3]) - 100) * leakage / (2 * leakage + 150)
    assert levee.calibrate(show="performance")["model_fs"][0] == pytest.approx(
        12 * 52.6 / 62.4 / head, rel=0.01
    )


def test_the_evidence_is_in_each_deliverable(tmp_path):
    files = {"f.csv": "station,water_elevation,observation\n500,108,<b>Pin boils</b>\n"}
    read(tmp_path, share(0.6), files=files, performance={"file": "f.csv"}).run(tmp_path / "out")
    for name in ("report.html", "map.html"):
        page = (tmp_path / "out" / name).read_text(encoding="utf-8")
        assert "Pin boils" in page and "<b>Pin" not in page and "projected head" in page
    layers = {
        name: pyogrio.read_dataframe(tmp_path / "out" / "design.gpkg", layer=name)
        for name in ("piezometers", "past_floods")
    }
    assert [layer["status"].tolist() for layer in layers.values()] == [["fails"], ["fails"]]


@needs_samples
def test_a_real_tidal_record_draws_the_warning(tmp_path):
    files = {
        "p.csv": "piezometer,station,offset\nkruin,100,0\nbinnenteen,100,46.5 LS\n",
        "r.csv": (FIELD / "watex_levee_tidal.csv").read_bytes(),
    }
    settings = {
        "locations": "p.csv",
        "readings": "r.csv",
        "columns": {"water_elevation": "rivier"},
        "ignore": ["polder"],
    }
    ground = {
        "ground_elevation": 0,
        "water_elevation": 4,
        "levee_width": 60,
        "blanket_unit_weight": 18,
        "aquifer_thickness": 15,
    }
    levee = build(tmp_path, ground, files=files, piezometers=settings, units="m")
    rows = levee.calibrate()
    assert rows["reason"].str.contains("too short or tidal").all()
    assert "meets" not in set(rows["status"])


@needs_samples
def test_a_real_record_of_twenty_years_is_fitted(tmp_path):
    for name in ("head", "river"):
        shutil.copyfile(FIELD / f"pastas_40CP0393_{name}.csv", tmp_path / f"{name}.csv")
    files = {"p.csv": "piezometer,station,offset\n40CP0393-004,100,100 LS\n"}
    settings = {"locations": "p.csv", "readings": "head.csv", "river": "river.csv", "gauge_zero": 8.5}
    ground = {"ground_elevation": 9, "water_elevation": 14, "blanket_unit_weight": 18}
    row = build(tmp_path, ground, files=files, piezometers=settings, units="m").calibrate().iloc[0]
    head, river = (
        pd.read_csv(tmp_path / f"{name}.csv", index_col=0, parse_dates=True).iloc[:, 0]
        for name in ("head", "river")
    )
    daily = pd.concat([head.resample("D").mean(), river], axis=1, sort=True).dropna()
    daily = daily[daily["river"] > 0.5]
    # A lag can only raise the response over the slope that ignores it.
    assert np.polyfit(daily["river"], daily.iloc[:, 0], 1)[0] < row["response"] < 1
    assert row["readings"] > 1000


@needs_samples
def test_the_national_databases_piezometers_are_placed(tmp_path):
    names = ["Centerline.geojson", "Floodwall.geojson", "ClosureStructure.geojson"]
    files = {name: (SAMPLES / "nld" / name).read_bytes() for name in (*names, "Piezometer.geojson")}
    alignment = {
        "file": names,
        "where": {"segmentId": 3904420001},
        "crs": "EPSG:2966",
        "landside": "right",
        "bridge": 100,
    }
    write(
        tmp_path, line=None, alignment=alignment, files=files, piezometers={"locations": "Piezometer.geojson"}
    )
    rows = geolevee.load(tmp_path).calibrate()
    assert len(rows) == len(pyogrio.read_dataframe(tmp_path / "Piezometer.geojson"))
    assert set(rows["status"]) == {"no data"}


def test_a_head_that_was_read_counts_though_the_gauge_was_out(tmp_path):
    levee = read(tmp_path, [*share(0.4), 106.8], stages=[*STAGES, ""])
    assert (levee.calibrate()["projected_head_elevation"][0], verdict(levee)) == (106.8, "fails")


def test_a_flood_with_a_higher_response_is_not_averaged_away(tmp_path):
    days = [pd.Timestamp(year, 5, day) for year in (2011, 2015, 2019) for day in range(1, 9)]
    heads = np.concatenate([share(0.4), share(0.4), share(0.6)])
    files = {"r.csv": csv_text("time,water_elevation,P", zip(days, np.tile(STAGES, 3), heads, strict=True))}
    levee = read(tmp_path, share(0.4), files=files)
    assert (levee.calibrate()["response"][0], verdict(levee)) == (pytest.approx(0.6, abs=0.02), "fails")


@pytest.mark.parametrize(("tip", "expected"), [(94, "fails"), (20, "no data")])
def test_a_tip_outside_the_aquifer_does_not_excuse_a_failing_head(tmp_path, tip, expected):
    files = {"p.csv": f"piezometer,station,offset,tip_elevation\nP,1000,75 LS,{tip}\n"}
    assert verdict(read(tmp_path, share(0.7), files=files)) == expected


@pytest.mark.parametrize(
    ("row", "expected"), [("108,Seepage,three sand boils", "fails"), ("28,Boil,", "no data")]
)
def test_remarks_are_read_and_a_gauge_height_is_doubted(tmp_path, row, expected):
    files = {"f.csv": f"station,water_elevation,observation,remarks\n1000,{row}\n"}
    assert verdict(build(tmp_path, PASSING, files=files, performance={"file": "f.csv"})) == expected

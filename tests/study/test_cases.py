"""Each project in cases/, against its right value. Those values were worked out for blocked ends, and for
screens over the whole depth of a well, unless the case is about one of the two.
"""

import json
import math
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import geolevee

CASES = Path(__file__).parent / "cases"


@pytest.fixture
def case(tmp_path):
    """Loads a copy of a case, with each (old, new) replaced in its project file."""

    def load(name, *edits, blocked=False):
        folder = shutil.copytree(CASES / name, tmp_path, dirs_exist_ok=True)
        text = (folder / "project.toml").read_text()
        ends = [("[alignment]", '[alignment]\nstart_boundary="blocked"\nend_boundary="blocked"')] * blocked
        for old, new in (*edits, *ends):
            text = text.replace(old, new)
        (folder / "project.toml").write_text(text)
        return geolevee.load(folder)

    return load


def status(levee, **layout):
    return levee.verdict(**layout)["status"][0]


def said(levee, topic, **layout):
    rows = levee.verdict(**layout)
    return " ".join(rows["finding"][rows["topic"] == topic])


def test_landward_of_wells(case, tmp_path):
    levee = case("landward-of-wells", blocked=True)
    wells = pd.read_csv(tmp_path / "optimized.csv")
    wells.assign(screen_top_depth=0, screen_bottom_depth=wells["depth"]).to_csv(
        tmp_path / "w.csv", index=False
    )
    worst = levee.check(tmp_path / "w.csv").sort_values("landward_fs").iloc[0]
    assert worst["landward_fs"] == pytest.approx(0.90, abs=0.01)
    assert worst["landward_head_elevation"] == pytest.approx(106.54, abs=0.005 * 18)
    assert (worst["landward_station"], worst["landward_offset"]) == ("27+00", pytest.approx(600, rel=0.1))
    assert status(levee, wells=tmp_path / "optimized.csv") == "fails"


def test_line_ends(case, tmp_path):
    levee = case("line-ends")
    wells = pd.read_csv(tmp_path / "unproved.csv").assign(screen_top_depth=10, screen_bottom_depth=70)
    wells.to_csv(tmp_path / "w.csv", index=False)
    toe = levee.check(tmp_path / "w.csv", list(range(0, 1001, 5)))["fs"]
    assert (toe.min(), (toe < 1.6).mean()) == pytest.approx((1.31, 0.55), abs=0.02)
    assert [status(levee, rule=True), status(levee)] == ["fails", "meets"]


@pytest.mark.parametrize(("top", "bottom", "fs"), [(10, 25, 1.64), ("", "", 1.51)])
def test_short_screen(case, tmp_path, top, bottom, fs):
    levee = case("short-screen", ('"10+00"', '"9+60"'), blocked=True)
    wells = {
        "station": np.arange(48, 960, 96),
        "depth": 25,
        "screen_top_depth": top,
        "screen_bottom_depth": bottom,
    }
    pd.DataFrame(wells).to_csv(tmp_path / "w.csv", index=False)
    assert levee.check(tmp_path / "w.csv")["landward_fs"].min() == pytest.approx(fs, abs=0.01)


@pytest.mark.parametrize(("pumped", "fs"), [("false", 0.81), ("true", 1.61)])
def test_outlet_drowned(case, tmp_path, pumped, fs):
    levee = case("outlet-drowned", ("outlet_depth=4", f"outlet_depth=4\npumped={pumped}"), blocked=True)
    wells = pd.read_csv(tmp_path / "unproved.csv").assign(screen_top_depth=10, screen_bottom_depth=70)
    wells.to_csv(tmp_path / "w.csv", index=False)
    assert levee.check(tmp_path / "w.csv")["fs"].min() == pytest.approx(fs, abs=0.015)
    assert ("pumps must run" if pumped == "true" else "drowns") in said(
        levee, "Caution", wells=tmp_path / "w.csv"
    )


def test_wall_missing_data(case):
    levee = case("wall-missing-data")
    assert (
        status(levee) == levee.check(at=["30+00"])["status"][0] == levee.evaluate()["status"][1] == "no data"
    )
    assert "28+00 to 32+00 (first: missing blanket_thickness)" in said(levee, "Plan view")


def test_wall_reliability(case):
    levee = case("wall-reliability")
    risk = levee.risk(runs=2000)
    assert risk.segments["fs"][1] == pytest.approx(0.32, abs=0.005)
    assert levee.check()["head_elevation"][1] == pytest.approx(115.7, abs=0.005 * 18)
    assert risk.reach["lower_bound"][0] > 0.99


@pytest.mark.parametrize(("name", "fs"), [("seam-hides-aquifer", 0.68), ("peat-weight-dropped", 0.75)])
def test_logs_that_fail(case, name, fs):
    levee = case(name)
    for table in (levee.evaluate(), levee.uplift()):
        assert table["fs"].tolist() == pytest.approx([fs] * len(table), abs=0.005)
    assert status(levee) == "fails"


def test_well_ends_in_clay(case, tmp_path):
    """The right FS of 1.20 is over the seam."""
    levee, wells = case("well-ends-in-clay"), tmp_path / "unproved.csv"
    assert levee.plan_view(wells).flows["flow"].max() <= 0.3
    for table in (levee.evaluate(), levee.check(wells), levee.section(500, wells=wells)):
        assert table["fs"].min() == pytest.approx(1.20, rel=0.02)
    assert status(levee, wells=wells) == status(levee) == "fails"
    assert "Clay at depth 10" in said(levee, "Sections")


def test_seam_hides_aquifer_in_the_section(case):
    assert case("seam-hides-aquifer").section(500)["fs"][0] == pytest.approx(0.68, abs=0.005)


def test_crest_boring_no_elevation(case, tmp_path):
    levee = case("crest-boring-no-elevation")
    assert status(levee) == "no data"
    assert "ground_elevation" in levee.evaluate()["reason"][0]
    (tmp_path / "b.csv").write_text("boring,station,offset,ground_elevation\nB1,5+00,0,121\n")
    assert geolevee.load(tmp_path).evaluate()["fs"][0] == pytest.approx(0.50, abs=0.005)


def test_landside_boring_skipped(case):
    levee = case("landside-boring-skipped")
    assert status(levee) == "fails"
    assert said(levee, "Uplift at borings") == "Fails at B1, least FS 0.30."


def test_unlocated_boring_meets(case):
    levee = case("unlocated-boring-meets")
    assert levee.uplift()["status"].tolist() == ["meets", "no data", "no data"]
    assert status(levee) == "no data"


def test_overtopped(case):
    text = said(case("overtopped"), "Verdict")
    assert "above the crest at 0+00 to 60+00, by up to 3 ft, and overtopping is not judged" in text


def test_slope_wedge(case):
    """The other program's 1.35 is on three planes, which test_slope.py matches. A fourth finds less."""
    row = case("slope-wedge").slope().iloc[0]
    assert (row["status"], row["surface"]) == ("fails", "wedge")
    assert row["fs"] <= 1.35 < row["fs_circle"]


def test_slope_at_bend(case):
    """The other program gives 0.96. The blanket has lifted, and the FS then rests on what strength each
    program leaves to lifted ground: verification.md has the range.
    """
    row = case("slope-at-bend").slope().iloc[0]
    assert (row["status"], row["head_elevation"]) == ("fails", pytest.approx(113.4, abs=0.05))
    assert "lifts" in row["reason"]
    assert row["fs"] < 1.4


def test_berm_strict(cli):
    assert [
        cli("berm", CASES / name, "--strict").exit_code for name in ("berm-strict", "berm-light-blanket")
    ] == [1, 0]


def test_berm_light_blanket(case):
    berm = case("berm-light-blanket").berm().iloc[0]
    assert berm["berm_toe_gradient"] == pytest.approx((100 - 62.4) / 62.4)
    assert berm["berm_toe_fs"] >= 1


def test_design_strict(case, cli):
    result = cli("design", CASES / "design-strict", "--rule", "--strict", "--format", "json")
    assert result.exit_code == 1
    assert max(well["entrance_velocity"] for well in json.loads(result.stdout)) == pytest.approx(
        0.125, abs=0.002
    )
    assert case("design-strict").check(rule=True)["fs"].min() == pytest.approx(0.87, abs=0.01)


def test_stale_cannot_fix(cli, tmp_path):
    result = cli("run", CASES / "stale-cannot-fix", "--strict", "-o", tmp_path)
    assert result.exit_code == 0
    assert "cannot fix" not in result.output + (tmp_path / "report.html").read_text(encoding="utf-8")


def test_stepped_well_reason(case):
    wells = case("stepped-well-reason").design(rule=True)
    points = dict(zip(wells["station"], wells["x"] + 1j * wells["y"], strict=True))
    assert np.abs(np.diff(list(points.values()))).max() <= wells["spacing"].max()
    stated = wells["reason"].str.extract(r"([\d.]+) ft from (\S+),").join(wells["station"]).dropna()
    assert len(stated)
    for distance, before, station in stated.itertuples(index=False):
        assert float(distance) == pytest.approx(abs(points[station] - points[before]), abs=0.1)


def test_piping_hole_exit(case):
    assert "hole in the blanket, for which the critical head is about half: FS 1.16" in said(
        case("piping-hole-exit"), "Caution"
    )
    halved = case("piping-hole-exit", ("[conditions]", "[seepage]\npiping_factor = 0.5\n[conditions]"))
    assert (halved.evaluate()["piping_fs"][0], status(halved)) == (pytest.approx(1.16, abs=0.005), "fails")


def test_spt_cu_overburden(case):
    assert case("spt-cu-overburden").spt()["undrained_strength"].tolist() == pytest.approx(
        [*[1000] * 4, math.nan, math.nan], nan_ok=True
    )


def test_filter_uniformity(case):
    levee = case("filter-uniformity")
    assert levee.filter()["ratio"].max() == pytest.approx(17.9, abs=0.05)
    assert status(levee) == "fails"

import math

import numpy as np
import pytest

from geolevee.companions import search
from geolevee.companions.equilibrium import spencer
from geolevee.companions.levee_section import ditch_outline, levee_slope
from geolevee.companions.slope import analyse_slope
from geolevee.companions.wedges import Wedge
from geolevee.project.settings import SlopeSettings
from geolevee.seepage.section import Section
from tests.builders import build

SETTINGS = SlopeSettings(stations=None, required_fs=1.4, min_depth=3.0, ditch_side_slope=2.0)
LEVEE = {"water_elevation": 118, "crest_elevation": 121, "crest_width": 15, "levee_width": 190}
SOILS = {
    "embankment": {"unit_weight": 125, "friction_angle": 32, "cohesion": 100},
    "blanket": {"unit_weight": 115, "friction_angle": 30, "cohesion": 100},
    "aquifer": {"unit_weight": 125, "friction_angle": 35},
}
WEAK = {"unit_weight": 115, "friction_angle": 12, "cohesion": 50}
THIN_BLANKET = {
    "levee_width": 150,
    "riverside_length": 500,
    "riverside_kv": 0.02,
    "blanket_thickness": 3,
    "blanket_kv": 6.5,
    "aquifer_thickness": 60,
    "aquifer_kh": 100,
}
ON_WEAK_BLANKET = {"embankment": SOILS["embankment"] | {"cohesion": 200}, "blanket": WEAK}


def section_of(folder, ground=(), soils=(), **ditch):
    project = build(folder, LEVEE | dict(ground), soils=SOILS | dict(soils))._project
    section = Section.at(project, "default", np.array([1000.0])).take(0)
    return Section(project, dict(section.values) | ditch)


def test_a_wedge_along_a_weak_blanket_fails_a_slope_that_circles_pass(tmp_path):
    levee = build(tmp_path, LEVEE | THIN_BLANKET, soils=SOILS | ON_WEAK_BLANKET)
    row = levee.slope(1000, plot=tmp_path / "s.png").iloc[0]
    assert (row["status"], row["surface"]) == ("fails", "wedge")
    assert row["fs"] == row["fs_wedge"] <= 1.35  # another program's, on three planes; ours may bend once more
    assert min(row["fs_circle"], row["fs_bishop"]) > 1.4
    assert row[["center_offset", "center_elevation", "radius"]].isna().all()


def test_on_three_planes_that_wedge_is_the_other_programs(tmp_path):
    section = section_of(tmp_path, THIN_BLANKET, ON_WEAK_BLANKET)
    slope = levee_slope(section, float(section.toe_head), SETTINGS).slope
    grid = np.linspace(0, 70, 8), np.linspace(50, 100, 6), [97.0001], [30.0, 50, 70], [0.0], [10.0, 40]
    worst = search.search(slope, Wedge, [list(map(np.array, grid))], 3)[0]
    assert worst.spencer == pytest.approx(1.35, abs=0.005)


@pytest.mark.parametrize(
    ("ground", "soils", "level"),
    [
        ({"fill_thickness": 3}, {"fill": WEAK}, 97),
        ({"blanket_thickness": 3}, {"blanket": WEAK}, 97),
        ({"blanket_thickness": 0, "aquifer_thickness": 2}, {"aquifer": WEAK}, 98),
    ],
)
def test_a_wedge_finds_the_base_of_whichever_layer_is_weak(tmp_path, ground, soils, level):
    result = analyse_slope(section_of(tmp_path, ground, soils), 0.0, SETTINGS)
    assert (result.row["surface"], result.slip.y.min()) == ("wedge", pytest.approx(level, abs=0.01))


def test_a_block_on_a_level_base_is_pushed_by_the_river(tmp_path):
    soils = {"embankment": {"unit_weight": 125, "friction_angle": 0, "cohesion": 100}}
    slope = levee_slope(section_of(tmp_path, soils=soils), 0.0, SETTINGS).slope
    x = np.linspace(-95, 95, 761)
    slices = slope.cut(x, np.full(len(x), 100.000001))
    assert slices.thrust.sum() == pytest.approx(62.4 * 18**2 / 2, rel=1e-4)


def test_a_root_with_side_forces_that_drag_uphill_is_refused(tmp_path):
    slope = levee_slope(section_of(tmp_path), 9.0, SETTINGS).slope
    jammed = Wedge(heel=88.0, foot=100.0, level=89.0, scarp_dip=70.0, flattening=0.0, front_rise=60.0)
    assert np.isnan(spencer(slope.cut(*jammed.edges(slope, 100)), 1.5)).all()


@pytest.mark.parametrize("unsolved", ["all", "wedges"])
def test_a_surface_with_no_solution_is_no_pass(tmp_path, monkeypatch, unsolved):
    def failing(slices, guess):
        fs, theta = spencer(slices, guess)
        has_level_base = ((slices.dip == 0) & (slices.length > 1e-6)).any(axis=-1)
        return np.where(has_level_base | (unsolved == "all"), np.nan, fs), theta

    monkeypatch.setattr(search, "spencer", failing)
    section = section_of(tmp_path, THIN_BLANKET, ON_WEAK_BLANKET)
    row = analyse_slope(section, float(section.toe_head), SETTINGS).row
    assert (row["status"], row["fs"] < 1.4, "no solution" in row["reason"]) == ("no data", True, True)


def test_soft_clay_fails_undrained(tmp_path):
    clay = {"unit_weight": 120, "friction_angle": 32, "cohesion": 300, "undrained_strength": 400}
    ground = {"water_elevation": 100, "levee_width": 60, "crest_width": 40, "crest_elevation": 117.32}
    ground |= {"blanket_thickness": 0, "aquifer_thickness": 1}
    taylor = 400 / (0.191 * 120 * 17.32)  # his stability number for circles in a 60 degree slope
    frictionless = {name: {"unit_weight": 120, "friction_angle": 0, "cohesion": 400} for name in SOILS}
    circles = analyse_slope(section_of(tmp_path, ground, frictionless), 0.0, SETTINGS).row["fs_circle"]
    assert circles == pytest.approx(taylor, rel=0.02)
    row = analyse_slope(section_of(tmp_path, ground, dict.fromkeys(SOILS, clay)), 0.0, SETTINGS).row
    assert row["fs_undrained"] <= circles
    assert (row["fs"] > 1.4, row["status"], "undrained" in row["reason"]) == (True, "fails", True)


@pytest.mark.parametrize("blanket_unit_weight", [115, None])
def test_heads_that_rise_landward_lift_the_blanket_there(tmp_path, blanket_unit_weight):
    section = section_of(tmp_path, {"blanket_unit_weight": blanket_unit_weight})
    assert analyse_slope(section, 2.0, SETTINGS).row["status"] == "meets"
    row = analyse_slope(section, 2.0, SETTINGS, lambda distance: 2 + distance / 5).row
    assert (row["status"], row["reason"][:17]) == ("fails", "the blanket lifts")
    lifts_at = (12 * (115 - 62.4) / 62.4 - 2) * 5
    assert float(row["reason"].split()[3]) == pytest.approx(lifts_at, abs=3)  # heads are read every 3 ft


def test_landward_heads_with_a_gap_are_no_data(tmp_path):
    row = analyse_slope(section_of(tmp_path), 2.0, SETTINGS, lambda d: np.where(d > 30, np.nan, 2.0)).row
    assert (row["status"], math.isnan(row["fs"])) == ("no data", True)


@pytest.mark.parametrize(
    ("ditch", "corners"),
    [
        ({}, [0, 8, 8, 16]),
        ({"ditch_offset": 20, "ditch_width": 30}, [20, 28, 42, 50]),
        ({"ditch_offset": 20, "ditch_width": 10}, [20, 25, 25, 30]),
    ],
)
def test_a_ditch_has_its_place_and_width(tmp_path, ditch, corners):
    distances, depths = ditch_outline(section_of(tmp_path, {"ditch_depth": 4}, **ditch), 2.0)
    assert (distances.tolist(), depths.tolist()) == (corners, [0, 4, 4, 0])


def test_a_ditch_weakens_the_slope_only_when_it_is_near(tmp_path):
    def fs(depth, offset):
        section = section_of(tmp_path, {"ditch_depth": depth}, ditch_offset=offset, ditch_width=30)
        return analyse_slope(section, 2.0, SETTINGS).row["fs"]

    without = fs(0, 0)
    assert fs(4, 0) < 0.95 * without
    assert [fs(4, 200), fs(4, 5000)] == pytest.approx([without] * 2, rel=0.002)

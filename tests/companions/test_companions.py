import math
import subprocess
import sys

import pytest

from geolevee.companions.bearing import bearing_factors
from tests.builders import DATA, WELLS, build, csv_text, layered

SOILS = {
    "embankment": {"unit_weight": 120, "friction_angle": 32, "cohesion": 100},
    "blanket": {"unit_weight": 115, "friction_angle": 22, "undrained_strength": 600},
    "aquifer": {"unit_weight": 120, "friction_angle": 30},
}
LEVEE = {"crest_elevation": 122, "crest_width": 20}
ON_SAND = {"soils": dict.fromkeys(SOILS, SOILS["aquifer"]), "bearing": {"footings": "f.csv"}}


@pytest.mark.parametrize(
    ("angle", "printed"), [(0, (5.14, 0, 1)), (30, (30.1, 22.4, 18.4)), (20, (14.8, 5.4, 6.4))]
)
def test_published_bearing_factors(angle, printed):
    assert bearing_factors(angle) == pytest.approx(printed, abs=0.05)


def test_the_table_of_sizes_holds_the_published_undrained_capacities(kansas):
    table = (
        kansas.bearing(sizes=True)
        .query("soil == 'blanket' and loading == 'undrained' and width == 10")
        .set_index("depth")
    )
    assert table["ultimate"][[0, 5, 20]].tolist() == pytest.approx([3084, 3347, 4136], abs=0.5)


def test_a_footing_takes_the_weakest_soil_under_it_anywhere_in_its_range(tmp_path):
    files = {"f.csv": "from,to,width,depth,pressure\n0,500,10,5,1000\n0,2000,10,5,2000\n0,2000,10,70,\n"}
    tables = {"g.csv": "from,to,blanket_thickness\n0,500,0\n"}
    rows = build(tmp_path, soils=SOILS, bearing={"footings": "f.csv"}, files=files, tables=tables).bearing()
    assert rows["ultimate"][:2].tolist() == pytest.approx([57.6 * (5 * 22.4 + 5 * 18.4), 3347], rel=1e-3)
    assert rows["status"].tolist() == ["meets", "fails", "no data"]


@pytest.mark.parametrize(
    ("layers", "soil", "over", "under"),
    [
        ([(12, "blanket", 0.05, 90), (50, "aquifer", 50, 120)], "", 90, 90),
        ([(12, "blanket", 0.05, 90), (50, "aquifer", 50, 120)], "blanket", 90, 90),
        ([(12, "blanket", 0.05, 90), (50, "aquifer", 50, 120)], "embankment", 90, 120),
        ([(12, "blanket", 0.05, 130), (50, "aquifer", 50, 120)], "", 120, 120),
        ([(2, "blanket", 0.05, 120), (50, "aquifer", 50, 100)], "", 120, 100),
        ([(2, "blanket", 0.05, 90), (50, "aquifer", 50, None)], "", 90, 120),
    ],
)
def test_a_footings_soil_is_no_heavier_than_it_was_logged(tmp_path, layers, soil, over, under):
    (tmp_path / "f.csv").write_text(f"from,to,width,depth,soil\n0,2000,8,2,{soil}\n")
    levee = layered(tmp_path, layers, {"blanket_unit_weight": None}, **ON_SAND)
    expected = 0.5 * 8 * (under - 62.4) * 22.4 + 2 * (over - 62.4) * 18.4
    assert levee.bearing()["ultimate"][0] == pytest.approx(expected, rel=1e-3)


def test_a_footings_blanket_is_no_heavier_than_it_is_for_uplift(tmp_path):
    files = {"f.csv": "from,to,width,depth\n0,2000,8,2\n"}
    levee = build(tmp_path, {"blanket_unit_weight": 90}, files=files, **ON_SAND)
    assert levee.bearing()["ultimate"][0] == pytest.approx(27.6 * (0.5 * 8 * 22.4 + 2 * 18.4), rel=1e-3)


def test_a_pile_through_clay_into_sand_by_hand(tmp_path):
    row = (
        build(
            tmp_path,
            soils=SOILS,
            piles={"schedule": "p.csv"},
            files={"p.csv": "stations,width,length,load\n0+00 to 20+00,1,20,9000\n"},
        )
        .piles()
        .iloc[0]
    )
    clay = {"drained": 1.25 * 6 * 52.6 * math.tan(math.radians(22)) * 48, "undrained": 0.95 * 600 * 48}
    sand, tip = 2 * (12 * 52.6 + 4 * 57.6) * math.tan(math.radians(30)) * 32, (12 * 52.6 + 8 * 57.6) * 18.401
    assert row[["skin_drained", "skin_undrained", "compression", "tension"]].tolist() == pytest.approx(
        [
            clay["drained"] + sand,
            clay["undrained"] + sand,
            clay["drained"] + sand + tip,
            0.7 * (clay["drained"] + sand),
        ],
        rel=1e-4,
    )
    assert (row["governs"], row["status"]) == ("drained", "meets")


def test_a_foundation_just_above_unknown_ground_is_no_data(tmp_path):
    files = {  # the aquifer's base is 62 ft down
        "f.csv": "from,to,width,depth,pressure\n0,2000,10,52,1\n0,2000,10,55,1\n",
        "p.csv": "from,to,width,length,load\n0,2000,1,60,1\n0,2000,1,61,1\n",
    }
    levee = build(
        tmp_path, soils=SOILS, bearing={"footings": "f.csv"}, piles={"schedule": "p.csv"}, files=files
    )
    assert levee.bearing()["status"].tolist() == levee.piles()["status"].tolist() == ["meets", "no data"]


def test_kansas_citys_pile_and_mean_strengths_are_of_the_published_size(kansas):
    pile, means = (
        kansas.piles().iloc[0],
        kansas.spt(statistics=True).set_index(["material", "quantity"])["mean"],
    )
    assert 0.5 < pile["compression"] / 67_405 < 2  # its soil column was not printed
    assert 0.5 < pile["tension"] / 34_166 < 2
    assert means["all sand", "friction_angle"] == pytest.approx(33.3, rel=0.05)  # the report read charts
    assert means["all clay", "undrained_strength"] == pytest.approx(902, rel=0.2)


def test_spt_in_metres_uses_the_same_correction(tmp_path):
    files = {"s.csv": "boring,depth (ft),water_depth (ft),blows,material\nD-454,49.5,11,70,Sand\n"}
    row = (
        build(
            tmp_path,
            {"blanket_unit_weight": 18},
            units="m",
            spt={"readings": "s.csv", "friction_correlation": "hatanaka-uchida"},
            files=files,
        )
        .spt()
        .iloc[0]
    )
    assert (round(row["overburden_tsf"], 2), round(row["corrected_blows"])) == (1.74, 51)
    assert row["friction_angle"] == pytest.approx(math.sqrt(15.4 * row["corrected_blows"]) + 20)


def test_a_clays_strength_goes_with_the_count_as_driven(tmp_path):
    readings = csv_text(
        "boring,depth,blows,water_depth,material", [("B", z, 8, 0, "Clay") for z in (3, 10, 70)]
    )
    rows = build(tmp_path, spt={"readings": "s.csv"}, files={"s.csv": readings}).spt()
    assert rows["undrained_strength"].tolist() == pytest.approx([1000] * 3)


def test_wells_steady_the_slope_and_a_lifting_blanket_fails_it(tmp_path):
    without, relieved = (
        build(tmp_path, LEVEE, soils=SOILS, wells=WELLS)
        .slope(1000, plot=tmp_path / "s.png")
        .to_dict("records")
    )
    assert without["fs_bishop"] < relieved["fs"] == pytest.approx(relieved["fs_bishop"], rel=0.05)
    assert (without["status"], "lifts" in without["reason"]) == ("fails", True)
    assert (tmp_path / "s.png").read_bytes().startswith(b"\x89PNG")


def test_a_dry_sand_slope_tends_to_the_infinite_slope(tmp_path):
    sand = {"unit_weight": 120, "friction_angle": 35}
    levee = build(
        tmp_path, LEVEE | {"water_elevation": 100}, soils=dict.fromkeys(SOILS, sand), slope={"min_depth": 0.5}
    )
    assert levee.slope(0)["fs"][0] == pytest.approx(math.tan(math.radians(35)) * 65 / 22, rel=0.01)


@pytest.mark.parametrize(
    ("ground", "soils", "why"),
    [
        ({}, SOILS, "crest_elevation"),
        (LEVEE, {"blanket": SOILS["blanket"]}, "[soils.embankment]"),
        (LEVEE | {"blanket_kv": None}, SOILS, "pore pressures"),
    ],
)
def test_a_slope_without_its_inputs_is_no_data(tmp_path, ground, soils, why):
    row = build(tmp_path, ground, soils=soils).slope(0).iloc[0]
    assert row["status"] == "no data"
    assert why in row["reason"]


def test_the_seepage_path_does_not_import_them():
    code = (
        f"import sys, geolevee; geolevee.load({str(DATA / 'feather-river')!r}).check(); print([m for m in "
        "sys.modules if 'geolevee.companions' in m])"
    )
    assert (
        subprocess.run(
            [sys.executable, "-c", code], capture_output=True, text=True, check=True
        ).stdout.strip()
        == "[]"
    )

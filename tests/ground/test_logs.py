"""Logs that do not reduce simply to one blanket on one aquifer."""

import math
from itertools import pairwise

import pytest

from tests.builders import IDEAL_WELLS, WELLS
from tests.ground.test_borings import CRITICAL, drilled, log

LOW_WATER = {"water_elevation": 104}


def logged(folder, layers, conditions=(), place=("B", 1000, 0, 100, ""), stratigraphy="nearest", **more):
    """``layers`` are (material, depth of its bottom)."""
    rows = [("B", top, bottom, name) for (_, top), (name, bottom) in pairwise([("", 0), *layers]) if name]
    return drilled(folder, [place], rows, conditions, stratigraphy=stratigraphy, max_offset=300, **more)


@pytest.mark.parametrize(
    ("layers", "doubt"),
    [
        ([("Clay", 4), ("Silty sand", 5), ("Clay", 20), ("Sand", 60), ("Shale", 70)], None),
        ([("Silty sand", 3), ("Clay", 20), ("Sand", 60), ("Shale", 70)], "Silty sand at depth 0"),
        ([("Clay", 20), ("Sand", 40), ("Clay", 50), ("Sand", 99), ("Shale", "")], None),
        ([("Clay", 20), ("Sand", 40), ("Shale", 50), ("Sand", "")], "second aquifer"),
        ([("Clay", 9), (None, 12), ("Clay", 20), ("Sand", "")], "gap from depth 9 to 12"),
        ([("Clay", 20), ("Silty sand", 21), (None, 25), ("Sand", "")], "above its main aquifer"),
        ([("Clay", 9), ("Shale", 20), ("Sand", "")], "Shale needs a kv"),
        ([("Clay", 10), ("Silty sand", 11), ("Clay", 20), ("Sand", 60), ("Shale", 70)], None),
        ([("Clay", 20), ("Sand", 40), ("Seal", 50), ("Sand", "")], None),
        ([("Clay", 20), ("Sand", 40), ("Clay", 41), ("Sand", 60), ("Shale", 70)], None),
    ],
)
def test_a_log_in_doubt_never_passes_and_says_why(tmp_path, layers, doubt):
    """Under 4 ft of water, the blanket passes in each, and 10 ft of clay holds the river's own level."""
    levee = logged(tmp_path, layers, LOW_WATER)
    for row in (levee.evaluate().iloc[0], levee.check(at=[500]).iloc[0]):
        assert (row["status"], math.isnan(row["fs"])) == (("no data", True) if doubt else ("meets", False))
        assert (doubt or "within the criterion") in row["reason"]


def test_a_table_overrules_a_log_and_its_doubt_but_not_a_landside_boring(tmp_path):
    layers = [("Silty sand", 3), ("Clay", 20), ("Sand", "")]
    tables = {"t.csv": "from,to,blanket_thickness\n0,2000,20\n"}
    levee = logged(tmp_path, layers, LOW_WATER, ("B", 1000, "90 LS", 100, ""), tables=tables)
    assert set(levee.evaluate()["status"]) == {"meets"}
    assert levee.uplift()["status"][0] == levee.verdict()["status"][0] == "no data"


def test_sand_in_the_levee_is_not_the_aquifer(tmp_path):
    layers = [("Sand", 18), ("Clay", 35), ("Sand", 75), ("Shale", 80)]
    row = logged(tmp_path, layers, place=("B", 1000, 0, 120, "")).query(1000).iloc[0]
    assert (row["blanket_thickness"], row["aquifer_thickness"]) == (15, 40)


def test_what_a_layer_states_is_kept_beside_what_another_lacks(tmp_path):
    layers = [("Clay", 10), ("Sand", 40), ("Any sand", 50), ("Shale", 60)]
    assert logged(tmp_path, layers).query(1000)["aquifer_kh"][0] == pytest.approx((30 * 80 + 10 * 50) / 40)


def test_a_log_that_ends_in_the_aquifer_can_only_thicken_it(tmp_path):
    found = [
        logged(tmp_path, [("Clay", 10), ("Sand", end)]).query(1000)["aquifer_thickness"][0]
        for end in (30, 90)
    ]
    assert found == [50, 80]


def test_heavy_soil_under_tight_peat_does_not_hold_it_down(tmp_path):
    row = logged(tmp_path, [("Peat", 6), ("Clay", 36), ("Sand", "")]).query(1000).iloc[0]
    under_peat = row["toe_head"] * (6 / 0.001) / (6 / 0.001 + 30 / 0.01)
    assert row["fs"] == pytest.approx((70 - 62.4) / 62.4 * 6 / under_peat)


def test_a_crest_log_that_is_weaker_than_the_conditions_is_a_caution(tmp_path):
    rows = logged(tmp_path, [("Clay", 8), ("Sand", "")], LOW_WATER, stratigraphy=None).verdict()
    assert "thinner or lighter" in " ".join(rows["finding"][rows["topic"] == "Caution"])


def test_a_measured_level_does_not_hide_the_floods(tmp_path):
    levee = logged(
        tmp_path, [("Clay", 12), ("Sand", "")], {"piezometric_depth": 9}, ("B", 1000, "75 LS", 100, ""), None
    )
    assert levee.uplift().loc[0, ["fs", "status"]].tolist() == [math.inf, "fails"]
    assert levee.uplift()["flood_fs"][0] == pytest.approx(
        CRITICAL * 12 / levee.evaluate()["toe_head"][0], rel=0.005
    )


def test_a_landside_boring_needs_its_offset(tmp_path):
    row = (
        logged(tmp_path, [("Clay", 40), ("Sand", "")], place=("B", 1000, "", 100, ""), stratigraphy=None)
        .uplift()
        .iloc[0]
    )
    assert (row["status"], row["reason"], row["in_verdict"]) == ("no data", "the boring has no offset", True)


def test_a_screen_in_silty_sand_draws_only_what_silty_sand_gives(tmp_path):
    """The well's flow lies between Thiem's for silty sand that is fed 40 ft away, and 6 ft away."""
    layers = [("Clay", 12), ("Silty sand", 32), ("Sand", 72), ("Shale", 80)]
    levee = logged(tmp_path, layers, wells=IDEAL_WELLS)
    (tmp_path / "w.csv").write_text("station,depth\n1000,28\n")
    head, screen = levee.evaluate()["toe_head"][0], 13
    fed_at = [2 * math.pi * 2 * screen * head / math.log(reach / 0.5) * 7.48052 / 1440 for reach in (40, 6)]
    assert fed_at[0] < levee.plan_view(tmp_path / "w.csv").flows["flow"][0] < fed_at[1]


def test_water_enters_only_through_the_screen_in_pervious_soil(tmp_path):
    layers = [("Clay", 12), ("Sand", 30), ("Clay", 32), ("Sand", 62), ("Shale", 80)]
    wells = logged(tmp_path, layers, wells=WELLS).design(rule=True)
    assert wells[["screen_length", "pervious_screen_length"]].drop_duplicates().to_numpy().tolist() == [
        [47, 45]
    ]


def test_a_log_that_puts_a_screen_in_clay_against_the_conditions_is_no_data(tmp_path):
    layers = [("Clay", 45), ("Sand", "")]
    rows = logged(tmp_path, layers, {"water_elevation": 109}, stratigraphy=None, wells=WELLS).verdict(
        list(range(0, 2001, 100))
    )
    assert rows["status"][0] == "no data"
    assert "(boring B)" in " ".join(rows["finding"])


def test_under_a_ditch_only_the_soil_that_is_left_weighs(tmp_path):
    layers = [("Fill", 8), ("Light clay", 18), ("Tight clay", 24), ("Sand", "")]
    row = logged(tmp_path, layers, {"ditch_depth": 8, "tailwater_depth": 0}).evaluate().iloc[0]
    assert row["fs"] == pytest.approx((10 * (70 - 62.4) + 6 * (110 - 62.4)) / 62.4 / row["toe_head"])


def test_a_lower_toe_has_less_of_the_logged_blanket(tmp_path):
    tables = {"t.csv": "from,to,ground_elevation\n200,400,93\n1500,1700,104\n"}
    levee = logged(tmp_path, [("Clay", 22), ("Sand", "")], tables=tables)
    assert levee.query(300, 1000, 1600)["blanket_thickness"].tolist() == [15, 22, 22]


def test_a_log_from_the_ditchs_floor_does_not_lose_the_ditch_twice(tmp_path):
    levee = logged(tmp_path, [("Clay", 22), ("Sand", "")], {"ditch_depth": 6}, ("B", 1000, "75 LS", 94, ""))
    assert levee.evaluate()["fs"][0] == pytest.approx(levee.uplift()["fs"][0], rel=0.005)


@pytest.mark.parametrize(
    "layers", [[("Clay", 13), ("Silty sand", 15)], [("Clay", 13), ("Sand", 14), ("Clay", 18)]]
)
def test_a_short_log_does_not_shrink_the_stated_aquifer(tmp_path, layers):
    row = logged(tmp_path, layers, {"aquifer_kh": 200}).query(1000).iloc[0]
    assert row["aquifer_thickness"] * row["aquifer_kh"] > 0.95 * 50 * 200


@pytest.mark.parametrize("interbed", ["Clay", "Seal"])
def test_a_screen_under_a_tight_layer_does_not_relieve_the_sand_over_it(tmp_path, interbed):
    levee = logged(
        tmp_path, [("Clay", 14), ("Sand", 30), (interbed, 32.5), ("Sand", 80), ("Shale", 90)], wells=WELLS
    )
    (tmp_path / "w.csv").write_text("station,depth,screen_top_depth,screen_bottom_depth\n1000,80,34,79\n")
    assert levee.plan_view(tmp_path / "w.csv").flows["flow"][0] == 0


def test_of_borings_at_one_station_the_weakest_speaks(tmp_path):
    places = [("CREST", 1000, 0, 120, ""), ("SLOPE", 1000, "70 LS", 101, "")]
    layers = [*log("CREST", 42), *log("SLOPE", 7)]
    levee = drilled(tmp_path, places, layers, stratigraphy="nearest", max_offset=100)
    assert levee.query(1000)["blanket_thickness"][0] == 6


@pytest.mark.parametrize(("depth", "status"), [(100, "meets"), (20, "no data")])
def test_a_log_that_stops_in_the_blanket_counts_unless_its_cover_holds_the_river(tmp_path, depth, status):
    levee = logged(
        tmp_path, [("Clay", depth)], {"blanket_thickness": 40}, ("B", 1000, "90 LS", 100, ""), None
    )
    assert (levee.uplift()["status"][0], levee.verdict()["status"][0]) == ("no data", status)


def test_the_slope_takes_the_logs_weight_and_its_doubt(tmp_path):
    soil = {"unit_weight": 120, "friction_angle": 34, "cohesion": 100}
    more = {"soils": dict.fromkeys(("embankment", "blanket", "aquifer"), soil)}
    ground = {"water_elevation": 106, "crest_elevation": 120, "crest_width": 15}
    heavy, light, seamed = (
        logged(tmp_path, [*blanket, ("Sand", "")], ground, sections=more).slope(1000).iloc[0]
        for blanket in ([("Fill", 30)], [("Light clay", 30)], [("Silty sand", 4), ("Clay", 30)])
    )
    assert light["fs"] < 0.9 * heavy["fs"]
    assert (heavy["status"], seamed["status"]) == ("meets", "no data")


def test_a_measured_head_above_the_floods_does_not_hide_a_seam_that_lifts(tmp_path):
    """Wells hold the aquifer below the measured head. They do not reach the seam, under 4 ft of clay."""
    layers = [("Clay", 4), ("Silty sand", 5), ("Clay", 20), ("Sand", 60), ("Shale", 70)]
    place, wells = ("B", 1000, "80 LS", 100, ""), tmp_path / "w.csv"
    levee = logged(tmp_path, layers, {"piezometric_depth": -5}, place, None, wells=WELLS)
    wells.write_text("station\n" + "\n".join(map(str, range(25, 2000, 50))))
    row = levee.uplift(wells=wells).iloc[0]
    assert row["flood_head_elevation"] < row["head_elevation"] == 105
    assert row["fs"] == pytest.approx(CRITICAL * 20 / 5, rel=0.1)
    assert (row["status"], row["flood_fs"] < 1.6, math.isnan(row["deepest_cut"])) == ("fails", True, True)


def test_a_boring_that_is_the_worst_with_a_well_out_is_named(tmp_path):
    wells, place = WELLS | {"one_out_fs": 1.05}, ("B", 1000, "80 LS", 100, 94)
    levee = logged(tmp_path, [("Clay", 12), ("Sand", "")], {}, place, None, wells=wells)
    rows = levee.verdict(list(range(25, 2000, 50)))
    assert "worst at boring B" in rows["finding"][rows["topic"] == "One well out"].item()

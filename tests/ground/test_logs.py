"""Logs that do not reduce simply to one blanket on one aquifer."""

import math
from itertools import pairwise

import pytest

from tests.builders import IDEAL_WELLS, WELLS
from tests.ground.test_borings import CRITICAL, drilled

LOW_WATER = {"water_elevation": 104}


def logged(folder, layers, conditions=(), place=("B", 1000, 0, 100, ""), stratigraphy="nearest", **more):
    """``layers`` are (material, depth of its bottom)."""
    rows = [("B", top, bottom, name) for (_, top), (name, bottom) in pairwise([("", 0), *layers]) if name]
    return drilled(folder, [place], rows, conditions, stratigraphy=stratigraphy, max_offset=300, **more)


@pytest.mark.parametrize(
    ("layers", "doubt"),
    [
        (
            [("Clay", 4), ("Silty sand", 5), ("Clay", 20), ("Sand", 60), ("Shale", 70)],
            "Silty sand at depth 4",
        ),
        ([("Silty sand", 3), ("Clay", 20), ("Sand", 60), ("Shale", 70)], "Silty sand at depth 0"),
        ([("Clay", 20), ("Sand", 40), ("Clay", 50), ("Sand", 99), ("Shale", "")], "second aquifer"),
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
    layers = [("Clay", 4), ("Silty sand", 5), ("Clay", 20), ("Sand", "")]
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
    assert levee.uplift()["fs"][0] == pytest.approx(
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

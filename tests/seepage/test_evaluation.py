import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests import references
from tests.builders import GROUND, build, csv_text

LEAKAGE = math.sqrt(1000 * 12 * 50)
WALL = {"cutoff": "keyed", "aquitard_thickness": 3, "aquitard_continuous": True}


def result(folder, conditions=(), **options):
    return build(folder, conditions, **options).evaluate().iloc[0]


@pytest.mark.parametrize("kv", [0.05, 0])
@pytest.mark.parametrize(
    ("landside", "riverside"),
    [("open", "open"), ("blocked", "open"), ("open", "blocked"), ("infinite", "infinite")],
)
def test_heads_and_seepage_match_a_finite_difference_line(tmp_path, landside, riverside, kv):
    ends = {
        "landside_boundary": landside,
        "landside_length": 400,
        "riverside_boundary": riverside,
        "blanket_kv": kv,
        "riverside_kv": 0.05,
    }
    x = np.arange(
        -8000 if riverside == "infinite" else -100, 150.1 + (8000 if landside == "infinite" else 400), 0.25
    )
    leakance = np.select([x < 0, x > 150], [0.05, kv], 0) / 12 / 2500
    heads = references.line_of_flow(
        x, leakance, 20 * (x < 0), 20 if riverside == "open" else None, 0 if landside == "open" else None
    )
    row = build(tmp_path, ends).query(0, offset="275 LS").iloc[0]
    assert (row["toe_head"], row["offset_head"]) == pytest.approx(np.interp([150, 350], x, heads), abs=0.01)
    assert row["seepage"] == pytest.approx(
        2500 * -np.diff(np.interp([50, 51], x, heads))[0] * 7.48052 / 1440, rel=0.002, abs=1e-6
    )


def test_a_bare_riverside_enters_over_a_share_of_the_aquifer(tmp_path):
    assert result(tmp_path, {"riverside_blanket_thickness": 0})["x1"] == pytest.approx(0.43 * 50)


def test_a_bare_landside_has_no_uplift_and_says_to_check_piping(tmp_path):
    row = result(tmp_path, {"blanket_thickness": 0})
    assert (row["status"], row["x3"], math.isnan(row["fs"])) == ("no data", pytest.approx(21.5), True)
    assert "piping" in row["reason"]


def test_a_material_takes_the_safe_end_of_its_range_on_each_side(tmp_path):
    row = result(tmp_path, {"blanket_kv": None, "blanket_material": "cl", "riverside_length": "infinite"})
    assert (row["x1"], row["x3"]) == pytest.approx((math.sqrt(400 * 600), math.sqrt(600 * 600)))


@pytest.mark.parametrize("name", GROUND)
def test_whatever_is_missing_is_named(tmp_path, name):
    row = result(tmp_path, {name: None})
    assert row["status"] == "no data"
    assert name in row["reason"]


@pytest.mark.parametrize(
    ("conditions", "status"),
    [
        (WALL, "cut off"),
        (WALL | {"aquitard_thickness": 2.9}, "fails"),
        (WALL | {"aquitard_continuous": False}, "fails"),
        (WALL | {"aquitard_continuous": None}, "fails"),
        (WALL | {"cutoff": "hanging", "cutoff_depth": 49}, "fails"),
        (WALL | {"water_elevation": None}, "no data"),
        ({"aquifer_thickness": 0}, "no aquifer"),
        ({"aquifer_thickness": None, "aquifer_base_elevation": 95}, "no data"),
        ({"landside_length": 10}, "no data"),
        ({"water_elevation": 101, "ditch_depth": 12}, "fails"),
        ({"water_elevation": 99}, "meets"),
        ({"water_elevation": 107, "max_gradient": 0.4}, "fails"),
        ({"water_elevation": 107}, "meets"),
        ({"water_elevation": 110, "max_gradient": 0.7}, "meets"),
        ({"water_elevation": 110, "max_gradient": 0.7, "required_fs": 1.6}, "fails"),
    ],
)
def test_statuses(tmp_path, conditions, status):
    assert result(tmp_path, conditions)["status"] == status


def test_case_8_is_opt_in(tmp_path):
    wall = {"cutoff": "hanging", "cutoff_depth": 25, "levee_width": 100, "riverside_length": 0}
    heads = [result(tmp_path, wall, seepage={"partial_cutoff": asked})["toe_head"] for asked in (False, True)]
    assert heads == pytest.approx(
        [20 * LEAKAGE / (width + LEAKAGE) for width in (100, 100 + 167.58 - 144.11)], rel=2e-5
    )


@pytest.mark.parametrize(("tailwater", "depth"), [(None, 3), (1, 1), (5, 3)])
def test_a_ditch_thins_the_blanket_and_lowers_the_tailwater(tmp_path, tailwater, depth):
    row = result(tmp_path, {"ditch_depth": 3, "tailwater_depth": tailwater})
    assert row["gradient"] == pytest.approx((row["toe_head"] + depth) / 9)


@pytest.mark.parametrize(
    ("conditions", "doubt"),
    [
        ({"levee_width": 40}, "L2 is less than d"),
        ({"blanket_kv": 10}, "under 10"),
        ({"crest_elevation": 119}, "above the crest"),
    ],
)
def test_doubts_reach_the_row_and_the_warnings(tmp_path, conditions, doubt):
    levee = build(tmp_path, conditions)
    assert doubt in levee.evaluate()["warning"][0]
    assert doubt in levee.warnings[0]


def test_a_varying_segment_is_judged_at_its_worst_point_even_inside_it(tmp_path):
    levee = build(tmp_path, tables={"p.csv": "station,water_elevation,head_factor\n0,130,0.2\n2000,105,1\n"})
    row, sampled = levee.evaluate().iloc[0], levee.query(np.linspace(0, 2000, 201))["fs"]
    assert 0 < row["worst_measure"] < 2000
    assert row["fs"] == pytest.approx(sampled.min(), rel=1e-4)


def test_the_design_case_that_uses_most_of_its_criterion_governs(tmp_path):
    cases = {
        "low": {"water_elevation": 110, "required_fs": 2},
        "high": {"water_elevation": 112, "required_fs": 1.2},
        "wild": {"water_elevation": 150, "design": False},
    }
    assert build(tmp_path, cases=cases).evaluate()["governs"].tolist() == [True, False, False]


@given(st.floats(101, 140), st.floats(0.01, 10), st.floats(1, 40), st.floats(0, 2), st.floats(0, 900))
def test_higher_water_never_raises_fs(tmp_path_factory, water, rise, thickness, kv, riverside):
    ground = {
        "water_elevation": water,
        "blanket_thickness": thickness,
        "blanket_kv": kv,
        "riverside_length": riverside,
    }
    low, high = build(
        tmp_path_factory.mktemp("p"), ground, cases={"low": {}, "high": {"water_offset": rise}}
    ).evaluate()["fs"]
    assert high <= low


def test_piping_stands_beside_uplift_and_passes_only_within_its_range(tmp_path):
    ground = {
        "water_elevation": 106,
        "riverside_length": 0,
        "levee_width": 238.089,
        "aquifer_kh": 41.4,
        "blanket_unit_weight": 18,
    }
    table = csv_text("from,to,aquifer_d70", [(0, 200, 0.35), (200, 400, 0.9)])
    rows = build(tmp_path, ground, units="m", tables={"d.csv": table}).evaluate()
    assert rows["piping_fs"][0] == pytest.approx(10.128 / (6 - 0.3 * 12), rel=1e-4)
    assert rows["piping_status"].tolist() == ["meets", "no data", "no data"]


@pytest.mark.parametrize("kv_ratio", [0, 1, 20])
def test_a_berm_holds_both_gradients_in_a_finite_difference_line(tmp_path, kv_ratio):
    berm = build(tmp_path, {"riverside_length": 0}, berm={"kv_ratio": kv_ratio}).berm().iloc[0]
    x = np.arange(-150, 8000, 0.25)
    thickness = np.clip(1 - x / berm["width"], 0, 1) * berm["thickness"]
    resistance = 12 / 0.05 + np.where(
        x < berm["width"], thickness / (0.05 * kv_ratio) if kv_ratio else np.inf, 0
    )
    heads = references.line_of_flow(x, (x > 0) / resistance / 2500, thickness, 20, 0)
    inner, outer = np.interp([0, berm["width"]], x, heads)
    assert ((inner - berm["thickness"]) / (12 + berm["thickness"]), outer / 12) == pytest.approx(
        (0.3, 0.8), abs=0.002
    )


def test_a_berm_that_cannot_work_says_so(tmp_path):
    berm = build(tmp_path, berm={"max_width": 50}).berm().iloc[0]
    assert math.isnan(berm["width"])
    assert "max_width" in berm["reason"]


def test_kansas_city_stands_on_rock_and_has_gaps_in_its_informative_cases(kansas):
    rows = kansas.query("15+00")
    assert rows["status"].tolist() == ["no aquifer", "no data", "no data", "no data"]


def test_a_berm_inside_a_bend_is_sized_for_the_head_that_is_there(tmp_path):
    straight, bent = (
        build(tmp_path, {"blanket_kv": 1}, line=line).berm().iloc[0]
        for line in ((0, 3000), (0, 1500, 1500 + 1500j))
    )
    assert bent["thickness"] > 1.2 * straight["thickness"]


def test_a_berm_without_data_or_the_blankets_weight_does_not_meet(tmp_path):
    for conditions in ({"blanket_thickness": None}, {"blanket_unit_weight": None, "max_gradient": 0.5}):
        assert build(tmp_path, conditions).berm()["status"].tolist() == ["no data"]

import numpy as np
import pytest

from geolevee import InputError
from tests.builders import WELLS, build, csv_text

SHORT_RUN = {"g.csv": "from,to,blanket_thickness\n0,700,40\n700,1300,12\n1300,2000,40\n"}


def test_the_rules_wells_stay_and_each_added_one_is_needed_and_says_what_for(tmp_path):
    levee = build(tmp_path, tables=SHORT_RUN, wells=WELLS | {"screen_open_area": 0.3})
    rule, mended = levee.design(rule=True), levee.design()
    added = mended[~mended["measure"].isin(rule["measure"])]
    assert [levee.verdict(**layout)["status"][0] for layout in ({"rule": True}, {})] == ["fails", "meets"]
    assert len(mended) - len(added) == len(rule)
    assert added["reason"].str.match("added in plan view, for .*the toe at").all()
    assert (
        f"all stay; {len(added)} added: {added['well'].iloc[0]} at {added['station'].iloc[0]}"
        in levee.layout_note()
    )
    assert "unproved" in levee.layout_note(rule=True)
    assert set(rule["layout"]) == {"rule, unproved"}
    for dropped in added.index:
        assert "fails" in set(levee.check(mended["measure"].drop(dropped).tolist())["status"])


def test_a_layout_that_passes_is_left_alone(feather):
    assert feather.design()["station"].tolist() == feather.design(rule=True)["station"].tolist()
    assert feather.layout_note().startswith("By the rule, unchanged.")


def test_the_projects_method_holds_unless_a_flag_picks_another(tmp_path):
    levee = build(tmp_path, tables=SHORT_RUN, wells=WELLS | {"method": "rule"})
    assert levee.design().equals(levee.design(rule=True))
    assert "not mended" in levee.shortfalls()["reason"][0]
    with pytest.raises(InputError, match="either optimized or by the rule"):
        levee.design(optimize=True, rule=True)


def test_a_failing_boring_gets_its_wells(tmp_path):
    files = {
        "b.csv": "boring,station,offset,ground_elevation\nB,900,150 LS,100\n",
        "l.csv": csv_text("boring,from,to,material", [("B", 0, 22, "Clay"), ("B", 22, "", "Sand")]),
    }
    levee = build(
        tmp_path,
        {"blanket_thickness": 40},
        files=files,
        borings={"locations": "b.csv", "layers": "l.csv"},
        materials={"Clay": {"role": "blanket"}, "Sand": {"role": "aquifer"}},
        wells=WELLS,
    )
    assert levee.plan_view([]).borings["status"][0] == "fails"
    assert levee.uplift()["status"][0] == "meets"
    assert set(levee.design()["reason"]) == {"added in plan view, for boring B"}


def test_wells_go_behind_a_wall_where_water_comes_round_it(tmp_path):
    table = "from,to,cutoff,blanket_thickness\n0,800,none,40\n800,1200,keyed,14\n1200,2000,none,40\n"
    levee = build(
        tmp_path, {"aquitard_thickness": 5, "aquitard_continuous": True}, tables={"g.csv": table}, wells=WELLS
    )
    assert levee.design(rule=True).empty
    assert set(levee.check()["status"]) == {"meets"}


def test_where_no_wells_can_pass_it_stops_and_says_what_would(tmp_path):
    levee = build(tmp_path, {"blanket_kv": 0.0005}, line=(0, 600), wells=WELLS)
    assert "past the line's end" in levee.shortfalls()["reason"][0]
    assert np.median(np.diff(levee.design()["measure"])) > 20


def test_a_narrow_swale_over_an_aquifer_that_pinches_out_gets_its_wells(tmp_path):
    rows = [(0, 0, 100), (703, 60, 100), (713, 60, 95), (723, 60, 100), (1500, 0, 100)]
    profile = {"g.csv": csv_text("station,aquifer_thickness,ground_elevation", rows)}
    levee = build(
        tmp_path,
        {"water_elevation": 116, "blanket_kv": 0.3, "aquifer_kh": 100},
        line=(0, 1500),
        tables=profile,
        wells=WELLS,
    )
    assert set(levee.check()["status"]) == {"meets"}

import numpy as np

import geolevee
from tests.builders import WELLS, build

SHORT_RUN = {"g.csv": "from,to,blanket_thickness\n0,700,40\n700,1300,12\n1300,2000,40\n"}


def passes(levee, **options):
    return set(levee.check(**options)["status"]) == {"meets"}


def test_reach_7_gets_a_cheaper_layout_that_passes_and_needs_every_well(feather, tmp_path):
    wells = feather.design(optimize=True)
    assert wells["cost"].sum() < feather.design()["cost"].sum()
    assert (wells["measure"] % 1 == 0).all()
    for dropped in [None, *wells.index]:
        wells.drop(columns="geometry").drop(index=[] if dropped is None else dropped).to_csv(
            tmp_path / "w.csv", index=False
        )
        assert passes(feather, wells=tmp_path / "w.csv") == (dropped is None)


def test_it_mends_the_ends_that_the_rule_leaves_failing(tmp_path):
    levee = build(tmp_path, tables=SHORT_RUN, wells=WELLS | {"depths": [45, 62]})
    assert not passes(levee, rule=True)
    assert passes(levee, optimize=True)
    assert levee.design(optimize=True)["depth"].sum() <= levee.design()["depth"].sum()
    assert levee.design(optimize=True).equals(geolevee.load(tmp_path).design(optimize=True))


def test_it_adds_wells_inside_a_bend_where_no_segment_fails(tmp_path):
    levee = build(
        tmp_path, {"blanket_kv": 1, "water_elevation": 114}, line=(0, 1500, 1500 + 1500j), wells=WELLS
    )
    assert levee.design(rule=True).empty
    assert not passes(levee, rule=True)
    assert passes(levee, optimize=True)
    assert (np.abs(levee.design(optimize=True)["measure"] - 1500) < 500).all()


def test_it_keeps_existing_wells_and_stays_out_of_no_drill_ranges(tmp_path):
    wells = WELLS | {"no_drill": ["9+50 to 10+60"], "existing": "old.csv"}
    levee = build(
        tmp_path,
        tables=SHORT_RUN,
        wells=wells,
        files={"old.csv": "well,station,efficiency\nOLD,8+13.5,70%\n"},
    )
    design = levee.design(optimize=True)
    assert passes(levee, optimize=True)
    assert design.loc[design["existing"], "station"].tolist() == ["8+13.5"]
    assert not design["measure"].between(950, 1060, "neither").any()


def test_where_nothing_can_pass_it_says_where_and_why(tmp_path):
    levee = build(tmp_path, tables=SHORT_RUN, wells=WELLS | {"no_drill": ["7+50 to 12+50"]})
    shortfall = levee.shortfalls(optimize=True).iloc[0]
    assert "no-drill range 7+50 to 12+50" in shortfall["reason"]
    assert not passes(levee, optimize=True)


def test_metric_wells_stand_on_half_metres(tmp_path):
    ground = {
        "water_elevation": 106,
        "levee_width": 45,
        "riverside_length": 30,
        "blanket_thickness": 4,
        "blanket_unit_weight": 18,
        "aquifer_thickness": 15,
        "aquifer_kh": 15,
        "blanket_kv": 0.015,
    }
    levee = build(
        tmp_path,
        ground,
        units="m",
        line=(0, 1000),
        alignment={"start_station": "1+000.123"},
        wells={"radius": 0.15, "screen_diameter": 0.15},
    )
    assert passes(levee, optimize=True)
    assert (levee.design(optimize=True)["measure"] % 0.5 == 0).all()


def test_a_cheaper_layout_is_kept_though_it_is_off_the_stakes(tmp_path):
    """Inside this ring the search needs one well more than mending does."""
    ring = np.round(600 * np.exp(2j * np.pi * np.arange(73) / 72), 4)
    ground = {"water_elevation": 116, "levee_width": 140, "riverside_length": 150, "blanket_kv": 0.1}
    ground |= {"blanket_thickness": 35, "aquifer_thickness": 60, "aquifer_kh": 40}
    wells = {"radius": 0.75, "screen_diameter": "8 in", "entrance_loss": 0.5, "screen_open_area": 0.15}
    tables = {"g.csv": "from,to,blanket_thickness\n1684.36,1884.36,13\n"}
    levee = build(tmp_path, ground, line=ring, tables=tables, wells=wells | {"depths": [60]})
    assert len(levee.design(optimize=True)) <= len(levee.design())

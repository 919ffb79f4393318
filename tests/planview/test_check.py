from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from geolevee import InputError
from geolevee.planview import coarseness
from tests.builders import IDEAL_WELLS, SEALED, WELLS, build, csv_text, screened

ALONG_REACH_7 = list(np.arange(54300, 55800, 11.0))


def heads(levee, wells=None, at=None, **options):
    return levee.check(wells, at, **options)["head_elevation"].to_numpy()


def test_halving_the_mesh_hardly_moves_the_heads_and_the_water_balances(feather):
    coarse, fine = (feather.plan_view(at=ALONG_REACH_7, refine=refine) for refine in (1, 2))
    assert (fine.balance["nodes"] > 3 * coarse.balance["nodes"]).all()
    assert np.abs(coarse.points["head_elevation"] - fine.points["head_elevation"]).max() < 0.005 * 22.7
    assert max(coarse.balance["closure"].max(), fine.balance["closure"].max()) < 1e-6
    assert coarse.balance["to_wells"].tolist() == pytest.approx(
        coarse.flows.groupby("case")["flow"].sum().tolist()
    )


def test_the_well_at_554_65_lowers_the_head_north_of_the_wall_by_about_two_feet(feather, tmp_path):
    feather.design().drop(columns="geometry")[:-1].to_csv(tmp_path / "wells.csv", index=False)
    north = list(np.arange(55400, 56000, 5.0))
    rise = (
        heads(feather, tmp_path / "wells.csv", north, case="200-year + 1 ft").max()
        - heads(feather, None, north, case="200-year + 1 ft").max()
    )
    assert rise == pytest.approx(2.0, abs=0.4)  # the report found 1.7, and a rough trial 2.0


def test_every_gap_end_and_segment_gets_its_worst_point(feather):
    points = feather.check(case="200-year + 1 ft")
    assert points["place"].str.split().str[0].value_counts().to_dict() == {"segment": 16, "gap": 12, "end": 2}
    dense = heads(feather, None, list(np.arange(54725, 54815, 0.5)), case="200-year + 1 ft")
    assert points.set_index("place").loc["gap RW-2 to RW-3", "head_elevation"] == pytest.approx(
        dense.max(), abs=0.01
    )


def test_losing_one_well_is_the_worst_of_checking_each_without_it(tmp_path):
    levee, wells, at = build(tmp_path, wells=WELLS), [800, 900, 1000, 1150], [850, 950, 1075]
    each = np.array([heads(levee, wells[:k] + wells[k + 1 :], at) for k in range(4)])
    lost = levee.check(wells, at, lose_one=True)
    assert lost["head_elevation"].to_numpy() == pytest.approx(each.max(axis=0), abs=0.1)
    assert lost["lost_well"].tolist() == [f"W-{k + 1}" for k in each.argmax(axis=0)]


def test_efficiency_is_the_share_of_a_lone_wells_flow(tmp_path):
    levee = build(tmp_path, SEALED, line=(0, 8000), wells=IDEAL_WELLS)
    flows = [
        levee.plan_view(screened(tmp_path, [4000]), efficiency=share).flows["flow"][0]
        for share in (1, 0.6, 0)
    ]
    clean = 2 * np.pi * 25 * 20 / np.log(300 / 0.5) * 7.48052 / 1440
    assert flows == pytest.approx([clean, 0.6 * clean, 0], rel=0.01)


def test_a_well_never_feeds_the_aquifer(tmp_path):
    levee = build(tmp_path, wells=WELLS, tables={"g.csv": "from,to,ground_elevation\n1000,2000,119.4\n"})
    flows = levee.plan_view([900, 950, 990, 1010]).flows["flow"]
    assert (flows[:3] > 0).all()
    assert flows[3] == 0


def test_a_wall_all_along_lets_nothing_through(tmp_path):
    wall = {"cutoff": "keyed", "aquitard_thickness": 5, "aquitard_continuous": True}
    assert heads(build(tmp_path, wall, line=(0, 1000, 1500 + 700j, 1200 + 1500j))) == pytest.approx(
        100, abs=1e-6
    )


def test_the_inside_of_a_bend_is_worse_than_blanket_theory_and_the_outside_better(tmp_path):
    ground, line = {"blanket_kv": 1}, (0, 3000, 3000 + 3000j)
    inside, outside = (
        build(tmp_path, ground, line=line, alignment={"landside": side}) for side in ("left", "right")
    )
    straight = 100 + inside.evaluate()["toe_head"][0]
    assert heads(outside, None, [3000])[0] + 1 < straight < heads(inside, None, [3000])[0] - 1
    assert heads(inside, None, [500])[0] == pytest.approx(straight, abs=0.05)


def test_the_average_head_behind_shallow_wells_cannot_hide(tmp_path):
    levee = build(tmp_path, SEALED | {"aquifer_thickness": 120}, wells=IDEAL_WELLS)
    (tmp_path / "w.csv").write_text(csv_text("station,depth", [(at, 42) for at in np.arange(15, 2000, 30)]))
    row = levee.check(tmp_path / "w.csv", [990]).iloc[0]
    assert row["head_elevation"] < row["allowable_head_elevation"] < row["landward_head_elevation"]
    assert row["status"] == "fails"


def test_a_gap_in_the_data_stays_no_data(tmp_path):
    levee = build(
        tmp_path,
        {"aquifer_thickness": None},
        tables={"g.csv": "from,to,aquifer_thickness\n0,900,50\n1100,1900,50\n1900,2000,0\n"},
        wells=WELLS,
    )
    assert levee.check(at=[1000, 1950])["status"].tolist() == ["no data", "no aquifer"]


@pytest.mark.parametrize(
    ("rows", "why"),
    [
        ("5+00,\n5+00,", "stand in one place"),
        ("25+00,", "off the line"),
        ("5+00,80 R", "not on the landside"),
    ],
)
def test_faulty_wells_are_refused(tmp_path, rows, why):
    levee = build(tmp_path, wells=WELLS, files={"w.csv": f"station,offset\n{rows}\n"})
    with pytest.raises(InputError, match=why):
        levee.check(tmp_path / "w.csv")


@settings(max_examples=8)
@given(st.integers(0, 10_000))
def test_rough_ground_on_a_crooked_line_does_not_depend_on_the_mesh(tmp_path_factory, seed):
    random = np.random.default_rng(seed)
    line = np.append(0, np.cumsum(500 * np.exp(1j * np.cumsum(random.uniform(-1.3, 1.3, 4)))))
    edges = np.unique([0, 2000, *random.integers(1, 2000, 4)])
    options = [[8, 15], [20, 50, 90], [0, 60, 300], [100, 150], ["none", "none", "keyed"], [0.01, 0.5]]
    rows = [(start, end, *map(random.choice, options)) for start, end in pairwise(edges)]
    table = csv_text(
        "from,to,blanket_thickness,aquifer_thickness,riverside_length,levee_width,cutoff,blanket_kv", rows
    )
    ground = {"aquitard_thickness": 5, "aquitard_continuous": True}
    levee = build(
        tmp_path_factory.mktemp("p"),
        ground,
        line=line,
        tables={"g.csv": table},
        wells=WELLS | {"depths": [45]},
    )
    at = list(np.arange(3, 2000, 17.0))
    coarse, fine = (levee.plan_view(at=at, refine=refine, rule=True) for refine in (1, 2))
    assert np.abs(coarse.points["head_elevation"] - fine.points["head_elevation"]).max() < 0.005 * 20
    assert (
        np.abs(coarse.points["landward_gradient"] - fine.points["landward_gradient"]).max() < 0.005 * 20 / 8
    )
    assert coarse.balance["closure"][0] < 1e-6


def test_a_screen_is_the_same_by_depths_and_by_the_schedules_elevations(tmp_path):
    levee, flows = build(tmp_path, wells=WELLS), []
    for columns, screen in (
        ("screen_top_depth,screen_bottom_depth", "14,18"),
        ("screen_top_elevation,screen_bottom_elevation", "86,82"),
        ("note", ""),
    ):
        (tmp_path / "w.csv").write_text(f"station,depth,{columns}\n1000,62,{screen}\n")
        flows.append(levee.plan_view(tmp_path / "w.csv").flows["flow"][0])
    assert flows[0] == flows[1] < 0.4 * flows[2]


def test_the_mesh_follows_the_levee_and_not_the_shake_of_its_tracing(tmp_path):
    shake = np.append(0, np.random.default_rng(1).uniform(-0.5, 0.5, 200))
    traced = build(tmp_path / "traced", line=np.arange(0, 2001, 10) + 1j * shake, wells=WELLS)
    straight = build(tmp_path / "straight", wells=WELLS)
    well = traced.query(1000, offset=-75).loc[0, ["x", "y"]]
    (tmp_path / "w.csv").write_text(csv_text("x,y", [well]))
    one, other = (levee.plan_view(tmp_path / "w.csv", [900, 1100]) for levee in (traced, straight))
    assert one.points["head_elevation"].tolist() == pytest.approx(
        other.points["head_elevation"].tolist(), abs=0.1
    )
    assert one.balance["nodes"][0] < 1.5 * other.balance["nodes"][0]


@pytest.mark.parametrize(("margin", "most_nodes", "error"), [(0.03, 0.3, 0.005), (1, 1.1, 0.0005)])
def test_a_winding_line_is_meshed_coarsely_only_where_it_is_far_from_failing(
    tmp_path, monkeypatch, margin, most_nodes, error
):
    steps = np.cumsum([0, 600, 300j, 500, 200j, 700, -400j, 600])
    at = list(np.arange(0, 3300, 37.0))
    fine = build(tmp_path, {"blanket_thickness": 40}, line=steps).plan_view([], at)
    monkeypatch.setattr(coarseness, "WINDING", 0)
    monkeypatch.setattr("geolevee.planview.check.MARGIN", margin)
    found = build(tmp_path, {"blanket_thickness": 40}, line=steps).plan_view([], at)
    assert np.abs(found.points["head_elevation"] - fine.points["head_elevation"]).max() < 20 * error
    assert found.balance["nodes"][0] < most_nodes * fine.balance["nodes"][0]


def test_the_gap_across_a_rings_seam_is_one_place(tmp_path):
    levee = build(tmp_path, line=(0, 1000, 1000 + 1000j, 1000j, 0), wells=WELLS)
    places = set(levee.check([60, 150, 3850, 3940])["place"])
    assert "gap W-4 to W-1" in places and not {"end before W-1", "end after W-4"} & places

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import geolevee
from geolevee import InputError
from tests.builders import GROUND, ORIGIN, WELLS, build, csv_text, number

HEADER = "from_station,to_station,blanket_thickness,aquifer_thickness"
GROUNDS = st.lists(
    st.tuples(
        st.integers(3, 60).map(lambda n: 10 * n), st.sampled_from([8, 11, 14, 18, 60]), st.integers(30, 90)
    ),
    min_size=1,
    max_size=6,
)
CANDIDATES = WELLS | {"depths": [50, 80]}


def by_rule(levee):
    """The schedule without its plan view, which these tests do not need."""
    return levee._study().rule_schedule


def reaches(grounds, scale=1):
    ends = np.cumsum([length for length, *_ in grounds])
    rows = [
        (end - length, end, blanket, aquifer)
        for end, (length, blanket, aquifer) in zip(ends, grounds, strict=True)
    ]
    return {"g.csv": csv_text(HEADER, np.round(np.array(rows) * scale, 6))}, ends[-1]


def test_reach_7_gives_the_published_design(feather):
    wells = feather.design()
    assert list(map(number, wells["station"])) == [54635, 54725, *range(54815, 55466, 65)]
    assert wells["depth"].tolist() == [50, *[70] * 11, 40]
    assert wells["screen_length"].tolist() == [32, *[52] * 11, 22]
    assert "around the end" in wells["reason"].iloc[-1]
    assert feather.runs()["total_flow"].tolist() == [pytest.approx(wells["flow"].sum())]


@pytest.mark.parametrize(
    ("depth", "spacing", "cost"), [(60, 55, 175_171), (70, 65, 195_000), (80, 75, 214_828)]
)
def test_reach_7s_published_spacing_and_cost_at_each_depth(feather, depth, spacing, cost):
    well = feather.design(depth, rule=True).set_index("station").loc["554+00"]
    assert (well["spacing"], well["cost"]) == (spacing, pytest.approx(cost, abs=0.5))


def test_without_the_allowance_for_redundancy_the_cheapest_depth_wins(feather_copy):
    file = feather_copy / "project.toml"
    file.write_text(file.read_text().replace("[wells]", "[wells]\ncost_tolerance = 0"))
    depths = geolevee.load(feather_copy).depths()
    assert (
        depths["chosen"].tolist() == (depths["cost"] == depths["cost"].min()).tolist() == [False, False, True]
    )


@given(GROUNDS)
def test_no_gap_exceeds_its_spacing_and_no_run_is_left_bare(tmp_path_factory, grounds):
    tables, length = reaches(grounds)
    levee = build(
        tmp_path_factory.mktemp("p"), line=(0, length), tables=tables, wells=WELLS | {"method": "rule"}
    )
    wells, rows = by_rule(levee), levee.spacing()
    for _, run in wells.groupby("run"):
        for middle, gap in zip(
            run["measure"][1:] - np.diff(run["measure"]) / 2, np.diff(run["measure"]), strict=True
        ):
            assert (
                gap
                <= rows["spacing"][(rows["from_measure"] <= middle) & (middle <= rows["to_measure"])].min()
                + 1e-6
            )
    for row in rows.itertuples():
        assert (
            min(
                np.abs(wells["measure"] - row.from_measure).min(),
                np.abs(wells["measure"] - row.to_measure).min(),
            )
            <= rows["spacing"].max()
        )
    assert (
        (
            levee.query(wells["measure"].tolist())["status"].eq("fails")
            | wells["measure"].isin(rows["to_measure"])
        ).all()
        if len(wells)
        else rows.empty
    )


@given(GROUNDS)
def test_reversing_the_line_mirrors_the_design(tmp_path_factory, grounds):
    designs = []
    for order, alignment in ((grounds, {}), (grounds[::-1], {"reverse": True, "landside": "right"})):
        tables, length = reaches(order)
        designs.append(
            by_rule(
                build(
                    tmp_path_factory.mktemp("p"),
                    line=(0, length),
                    tables=tables,
                    alignment=alignment,
                    wells=CANDIDATES,
                )
            )
        )
    columns = ["x", "y", "depth", "spacing"]
    assert designs[0][columns].to_numpy() == pytest.approx(designs[1][columns].to_numpy()[::-1], abs=1e-6)


@given(GROUNDS)
def test_feet_and_metres_give_the_same_design(tmp_path_factory, grounds):
    def in_feet(values):
        return {name: f"{value} ft{'/day' * name.endswith(('kv', 'kh'))}" for name, value in values.items()}

    tables, length = reaches(grounds)
    feet = by_rule(build(tmp_path_factory.mktemp("p"), line=(0, length), tables=tables, wells=CANDIDATES))
    # The two systems round water's weight differently, so the soil is given the same critical gradient.
    ground = in_feet(GROUND) | {"blanket_unit_weight": 115 / 62.4 * 9.81}
    metres = by_rule(
        build(
            tmp_path_factory.mktemp("p"),
            ground,
            units="m",
            line=(0, length * 0.3048),
            alignment={"crs": "EPSG:26942"},
            tables=reaches(grounds, 0.3048)[0],
            wells=in_feet(WELLS) | {"depths": ["50 ft", "80 ft"]},
        )
    )
    columns = ["measure", "offset", "depth", "screen_length"]
    assert metres[columns].to_numpy() / 0.3048 == pytest.approx(feet[columns].to_numpy(), abs=1e-4)
    assert metres["flow"].to_numpy() == pytest.approx(feet["flow"].to_numpy() * 3.785412 / 60)


@given(
    st.floats(112, 135), st.floats(0.1, 5), st.floats(20, 70), st.sampled_from(["impervious", "semipervious"])
)
def test_higher_water_never_widens_the_spacing(tmp_path_factory, water, rise, depth, top):
    cases = {"low": {"water_elevation": water}, "high": {"water_elevation": water + rise}}
    low, high = (
        build(tmp_path_factory.mktemp("p"), cases=cases, wells=WELLS | {"top_stratum": top})
        .spacing(depth)["spacing"]
        .fillna(0)
    )
    assert high <= low


@pytest.mark.parametrize(
    ("ground", "wells"),
    [
        ({"aquifer_anisotropy": 9}, {}),
        ({}, {"efficiency": 0.7}),
        ({}, {"top_stratum": "impervious"}),
        ({}, {"outlet_depth": -1}),
    ],
)
def test_worse_ground_or_wells_close_the_spacing(tmp_path, ground, wells):
    before, after = (
        build(tmp_path, g, wells=WELLS | w).spacing(40)["spacing"][0] for g, w in (({}, {}), (ground, wells))
    )
    assert after < 0.99 * before


def test_a_label_moves_no_well(tmp_path):
    labelled = build(tmp_path, tables={"u.csv": "from,to,note\n333,340,Road\n"}, wells=WELLS).design(
        rule=True
    )
    assert labelled["station"].tolist() == build(tmp_path, wells=WELLS).design(rule=True)["station"].tolist()


@pytest.mark.parametrize(
    ("ground", "wells", "why"),
    [
        ({}, {"outlet_depth": -6}, "lower the outlet"),
        ({}, {"depths": [14]}, "no screen fits"),
        ({}, {"min_spacing": 400}, "min_spacing"),
        ({"ditch_depth": 12}, {}, "ditch"),
        ({"aquifer_kh": None, "blanket_kv": None, "blanket_k_ratio": 500}, {}, "aquifer_kh"),
    ],
)
def test_where_wells_cannot_help_it_says_why(tmp_path, ground, wells, why):
    levee = build(tmp_path, ground, wells=WELLS | wells)
    assert levee.design().empty
    assert why in levee.shortfalls()["reason"][0]
    assert why in levee.warnings[-1]


def test_no_drill_ranges_and_existing_wells_are_respected(tmp_path):
    wells = WELLS | {
        "no_drill": ["0+00 to 0+20", "3+00 to 3+90", {"from": 1200, "to": 1500}],
        "existing": "old.csv",
    }
    levee = build(tmp_path, wells=wells, files={"old.csv": "well,station,depth\nOLD,8+13,62\n"})
    design = levee.design(rule=True)
    assert not (
        design["measure"].between(300, 390, "neither") | design["measure"].between(1200, 1500, "neither")
    ).any()
    assert design.loc[design["existing"], ["well", "station"]].to_numpy().tolist() == [["OLD", "8+13"]]
    assert np.diff(design["measure"]).min() >= 10
    assert "12+00 to 15+00 is wider" in levee.warnings[-1]


def test_spacing_is_by_true_length_through_an_equation(tmp_path):
    wells = build(
        tmp_path, alignment={"equations": [{"back": "10+00", "ahead": "50+00"}]}, wells=WELLS
    ).design(rule=True)
    assert np.diff(wells["x"])[:-1] == pytest.approx(wells["spacing"][0])
    assert [number(text) for text in wells["station"]] == pytest.approx(
        [x + 4000 * (x >= 1000) for x in wells["x"] - ORIGIN.real]
    )


@pytest.mark.parametrize(
    "rows", [[(0, 4000, 12, 50)], [(0, 700, 12, 50), (700, 3300, 60, 50), (3300, 4000, 12, 50)]]
)
def test_a_ring_has_no_seam(tmp_path, rows):
    wells = build(
        tmp_path,
        line=(0, 1000, 1000 + 1000j, 1000j, 0),
        tables={"g.csv": csv_text(HEADER, rows)},
        wells=WELLS,
    ).design(rule=True)
    assert set(wells["run"]) == {1}
    points = wells["x"].to_numpy() + 1j * wells["y"].to_numpy() - ORIGIN
    assert 7 < abs(points[0] - points[-1]) <= wells["spacing"][0] + 7
    assert min(points.real.min(), points.imag.min()) >= 75 - 1  # the toe, to the foot


def test_no_well_stands_under_the_levee_inside_a_bend(tmp_path):
    wells = build(tmp_path, line=(0, 1000, 1000 + 1000j), wells=WELLS).design(rule=True)
    points = wells["x"].to_numpy() + 1j * wells["y"].to_numpy() - ORIGIN
    assert (points.real.max(), points.imag.min()) == pytest.approx((925, 75), abs=1)
    assert np.abs(np.diff(points))[:-1].min() > wells["spacing"][0] / 2**0.5 - 2
    assert np.abs(np.diff(points)).max() < wells["spacing"][0] + 7


def test_fast_water_at_the_screen_fails(tmp_path):
    statuses = [
        set(build(tmp_path, wells=WELLS | {"screen_open_area": share}).design(rule=True)["entrance_status"])
        for share in (0.3, 0.01)
    ]
    assert statuses == [{"meets"}, {"fails"}]


def test_without_wells_in_the_project_it_says_what_to_add(kansas):
    with pytest.raises(InputError, match=r"add \[wells\]"):
        kansas.design(rule=True)


def test_the_rule_drills_clear_of_an_abandoned_well(tmp_path):
    first = build(tmp_path, wells=WELLS).design(rule=True)["station"][3]
    files = {"old.csv": f"well,station,state\nOLD,{first},plugged\n"}
    wells = build(tmp_path, wells=WELLS | {"existing": "old.csv"}, files=files).design(rule=True)
    assert wells["measure"].diff().min() == 10


def test_rounding_to_a_stake_on_a_bend_puts_no_well_in_a_no_drill_range(tmp_path):
    line = 600 * np.exp(1j * np.linspace(0, 2, 60))
    barred = [f"{start}.4 to {start + 40}.6" for start in range(100, 1100, 90)]
    wells = build(tmp_path, line=line, wells=WELLS | {"no_drill": barred}).design(rule=True)
    past = (wells["measure"] - 100.4) % 90
    assert not past[wells["measure"].between(100, 1041)].between(0.001, 40.199).any()

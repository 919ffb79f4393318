"""Sections, and what the plan view and the verdict take from them."""

import math

import pytest

import geolevee
from geolevee.crosssection.outline import NoSection
from tests.builders import BLOCKED, DATA, WELLS, build, csv_text, layered
from tests.independent import layers as in_three_dimensions

CLAY, SAND = (12, "blanket", 0.05, 115), (40, "aquifer", 50, 120)
SEAM = [(8, "blanket", 0.05, 115), (1, "aquifer", 10, 115), (16, "blanket", 0.05, 115), SAND]
DEEP_GRAVEL = [CLAY, (6, "aquifer", 60, 120), (4, "blanket", 0.002, 115), (30, "aquifer", 100, 120)]
KEYED = {"cutoff": "keyed", "aquitard_thickness": 4, "aquitard_continuous": True}
CREST = {"crest_elevation": 124, "crest_width": 20}


def said(levee, topic, **layout):
    rows = levee.verdict(**layout)
    return rows["status"][0], " ".join(rows["finding"][rows["topic"] == topic])


@pytest.mark.parametrize(
    "layers", [SEAM, DEEP_GRAVEL, [(3, "blanket", 0.05, 70), (14, "blanket", 0.05, 120), SAND]]
)
@pytest.mark.parametrize(
    "ground",
    [
        {},
        {"ditch_depth": 2, "ditch_offset": 30},
        {"berm_width": 80, "berm_thickness": 4},
        {"riverside_blanket_thickness": 3, "water_elevation": 105},
        {"embankment_kh": 3, "riverside_length": 3000} | CREST,
        KEYED,
    ],
)
def test_the_plan_view_is_no_safer_than_the_section(tmp_path, layers, ground):
    levee = layered(tmp_path, layers, ground, alignment=BLOCKED)
    section, plan = levee.section(1000).iloc[0], levee.check(at=[1000]).iloc[0]
    assert plan["utilization"] > 0.99 * section["utilization"]
    assert section["mesh_change"] < 0.02
    assert section["status"] == "meets" or levee.evaluate()["status"][0] == "fails"


@pytest.mark.parametrize("seed", [1, 4, 35, 37])
def test_wells_in_layers_are_no_safer_than_in_three_dimensions(tmp_path, seed):
    trial = in_three_dimensions.random_trial(seed)
    assert 0.85 < min(in_three_dimensions.ours(trial, tmp_path)) / in_three_dimensions.least_fs(trial) < 1.02


def test_the_model_in_three_dimensions_gives_the_infinite_line():
    """Under a sealed blanket, the midway head is H theta_m / (S/a + theta_a)."""
    trial = in_three_dimensions.Trial([(12, "blanket", 1e-9, 115), SAND], 20, 100, 80, (12, 52))
    average, midway = (math.log(80 / (k * math.pi * 0.5)) / (2 * math.pi) for k in (2, 1))
    head = 20 * midway / (250 / 80 + average)
    assert in_three_dimensions.least_fs(trial) == pytest.approx(12 * 52.6 / 62.4 / head, rel=0.02)


def test_short_wells_do_not_pass_a_deep_sand_that_they_leave(tmp_path):
    levee = layered(
        tmp_path,
        DEEP_GRAVEL,
        {"riverside_length": 20},
        wells=WELLS | {"screen_open_area": 0.4},
        alignment=BLOCKED,
    )
    for depth, status in ((18, "fails"), (52, "meets")):
        (tmp_path / "w.csv").write_text(
            csv_text("station,depth", ((at, depth) for at in range(10, 2000, 20)))
        )
        under_aquitard = levee.section(1000, wells=tmp_path / "w.csv", layers=True).iloc[1]
        assert under_aquitard["status"] == levee.verdict(tmp_path / "w.csv")["status"][0] == status


def test_the_search_is_held_to_a_section_that_is_worse_than_the_plan_view(tmp_path):
    """A sand levee feeds the aquifer through the blanket under it, which the plan view takes as sealed."""
    ground = CREST | {
        "riverside_length": 3000,
        "blanket_kv": 0.5,
        "riverside_kv": 0.2,
        "water_elevation": 123,
    }
    ground |= {"blanket_thickness": 5, "aquifer_kh": 20}
    tight, sandy = (
        build(tmp_path, ground | {"embankment_kh": k}, wells=WELLS, alignment=BLOCKED) for k in (None, 20)
    )
    wells = tight.design()
    assert said(tight, "Sections")[0] == "meets"
    assert said(sandy, "Sections", wells=wells["measure"].tolist())[0] == "fails"
    assert len(sandy.design()) > len(wells)
    status, cautions = said(sandy, "Caution")
    assert (status, "Water seeps from the landside slope" in cautions) == ("meets", True)


def test_a_leaky_wall_fails_by_its_section(tmp_path):
    """The wall's k d / t is in series with the blankets' kh d / x."""
    levee = build(tmp_path, KEYED | {"cutoff_k": 1, "cutoff_thickness": 2}, alignment=BLOCKED)
    x1, x3 = (math.sqrt(1000 * 12 * 50) * share for share in (math.tanh(100 / math.sqrt(6e5)), 1))
    assert levee.section(500)["toe_head"][0] == pytest.approx(20 * x3 / (x1 + 148 + 100 + x3), rel=0.01)
    status, finding = said(levee, "Sections")
    assert (status, "through or under the wall" in finding) == ("fails", True)


def test_a_wall_on_a_leaky_aquitard_loses_its_credit(tmp_path):
    leaky, tight = (
        layered(tmp_path, [CLAY, (20, "aquifer", 30, 120), (15, "aquitard", kv, 120), SAND], KEYED)
        .evaluate()
        .iloc[0]
        for kv in (0.2, 1e-4)
    )
    assert (leaky["status"], tight["status"]) == ("fails", "cut off")
    assert "a section shows" in leaky["reason"]


def test_run_cuts_a_section_where_theory_is_out_of_its_range(tmp_path):
    tables = {"t.csv": "from,to,aquifer_thickness,blanket_thickness\n300,600,200,40\n900,1200,,25\n"}
    rows = build(tmp_path, {"blanket_thickness": 30}, tables=tables).section()
    assert rows["cut_for"].tolist() == ["outside blanket theory's range", "it governs in plan view"]
    assert 300 <= rows["measure"][0] <= 600 and 900 <= rows["measure"][1] <= 1200


@pytest.mark.parametrize(
    ("ground", "status", "reason"),
    [
        ({"embankment_kh": 1}, "no data", "needs crest_elevation"),
        ({"blanket_thickness": 0}, "no data", "piping"),
        ({"blanket_kv": None}, "no data", "missing blanket_kv"),
        ({"aquifer_thickness": 0}, "no aquifer", "no aquifer"),
        ({"ditch_depth": 13}, "fails", "cuts through"),
    ],
)
def test_a_section_that_cannot_be_judged_says_why(tmp_path, ground, status, reason):
    row = build(tmp_path, ground).section(500).iloc[0]
    assert (row["status"], math.isnan(row["fs"]), reason in row["reason"]) == (status, True, True)


def test_seepage_on_the_face_weakens_the_slope(tmp_path):
    soils = {
        name: {"unit_weight": 120, "friction_angle": 32} for name in ("embankment", "blanket", "aquifer")
    }
    ground = CREST | {"blanket_thickness": 60, "blanket_kv": 0.001, "riverside_length": "infinite"}
    straight, seeping = (
        build(tmp_path, ground | {"embankment_kh": k}, soils=soils).slope(500)["fs"][0] for k in (None, 5)
    )
    # An endless slope with water flowing out level: (gamma cos^2 - gamma_w) tan(phi) / (gamma sin cos)
    angle = math.atan(24 / 65)
    least = (120 * math.cos(angle) ** 2 - 62.4) * math.tan(math.radians(32)) / (60 * math.sin(2 * angle))
    assert least < seeping < 0.9 * straight


def test_the_examples_layers_leave_its_design_alone(tmp_path):
    levee = geolevee.load(DATA / "feather-river")
    bare = geolevee.load(DATA / "feather-river", {"strata.file": "strata_whole_reach.csv"})
    assert len(levee.design()) == 13 and levee.verdict()["status"][0] == "meets"
    assert levee.section("520+00", layers=True)["beneath"].tolist()[:2] == ["Upper aquifer", "Lower aquifer"]
    assert set(bare.section("554+30", wells=[])["status"]) == {"fails"}
    levee.section("551+10", plot=tmp_path / "s.svg")
    assert "line of wells" in (tmp_path / "s.svg").read_text(encoding="utf-8")


def test_a_keyed_wall_ends_in_the_first_aquitard_however_weak_the_sand_over_it(tmp_path):
    layers = [CLAY, (6, "aquifer", 5, 120), (4, "aquitard", 0.01, 120), (56, "aquifer", 300, 120)]
    found = [
        layered(tmp_path, layers, KEYED | {"cutoff_tip_elevation": tip}, alignment=BLOCKED).verdict()[
            "status"
        ][0]
        for tip in (None, 20)
    ]
    assert found == ["fails", "meets"]


def test_short_wells_get_their_credit_in_a_sand_over_gravel_that_they_do_not_reach(tmp_path):
    layers = [CLAY, (18, "aquifer", 20, 120), (2, "blanket", 0.001, 120), (40, "aquifer", 400, 120)]
    wells = {"radius": 0.5, "screen_diameter": 1, "depths": [30]}
    levee = layered(tmp_path, layers, {"water_elevation": 114}, wells=wells, alignment=BLOCKED)
    (tmp_path / "w.csv").write_text(
        csv_text(
            "station,depth,screen_top_depth,screen_bottom_depth",
            ((at, 30, 12, 30) for at in range(25, 2000, 50)),
        )
    )
    theirs = in_three_dimensions.least_fs(in_three_dimensions.Trial(layers, 14, 100, 50, (12, 30)))
    assert 0.9 < levee.check(tmp_path / "w.csv")["landward_fs"].min() / theirs < 1.02


def test_layers_that_cannot_be_fitted_are_still_cut(tmp_path, monkeypatch):
    def refuse(*_, **__):
        raise NoSection("the phreatic surface did not settle")

    monkeypatch.setattr("geolevee.crosssection.layer_lines.Fitter.states", refuse)
    layers = [
        (5, "blanket", 0.05, 115),
        (3, "aquifer", 20, 120),
        (30, "aquitard", 0.01, 115),
        (50, "aquifer", 50, 120),
    ]
    levee = layered(tmp_path, layers, tables={"t.csv": "from,to,water_elevation\n0,1000,119\n"})
    assert len(levee.section()) == 2  # one in each segment, and not only where the plan view governs


def test_a_sand_under_short_wells_is_judged_however_many_lines_its_segment_has(tmp_path):
    """The river draws away along the segment, so each end gives its own lines. The start is the worst."""
    layers = [(6, "blanket", 0.3, 105), (6, "aquifer", 40, 120), (7, "blanket", 0.01, 105)]
    layers.append((40, "aquifer", 50, 120))
    tables = {"t.csv": "station,riverside_length\n0,100\n2000,110\n"}
    wells = {"radius": 0.5, "screen_diameter": 1, "depths": [12]}
    levee = layered(tmp_path, layers, {"water_elevation": 109}, tables=tables, wells=wells, alignment=BLOCKED)
    rows = ((at + 12.5, 12, 6, 12) for at in range(0, 2000, 25))
    (tmp_path / "w.csv").write_text(csv_text("station,depth,screen_top_depth,screen_bottom_depth", rows))
    theirs = in_three_dimensions.least_fs(in_three_dimensions.Trial(layers, 9, 100, 25, (6, 12)))
    assert 0.9 < levee.check(tmp_path / "w.csv")["landward_fs"].min() / theirs < 1.02


@pytest.mark.parametrize(
    "wall",
    [
        {"cutoff": "hanging", "cutoff_depth": 5},
        {"cutoff": "hanging", "cutoff_depth": 40},
        {"cutoff": "hanging", "cutoff_tip_elevation": 0},
        {"cutoff": "keyed"},
    ],
)
def test_a_wall_that_earns_no_credit_earns_none_in_a_seam(tmp_path, wall):
    bare, walled = (layered(tmp_path, SEAM, more).check(at=[1000]).iloc[0] for more in ({}, wall))
    assert walled["fs"] == pytest.approx(bare["fs"], rel=1e-3)


def test_a_credited_wall_does_not_hide_the_water_that_comes_round_it_in_the_aquifer(tmp_path):
    """The wall is 200 ft long. However deep it goes, the seam gains no more than the aquifer under it."""

    def behind(**depth):
        rows = csv_text(f"from,to,cutoff,{next(iter(depth))}", [(900, 1100, "hanging", *depth.values())])
        levee = layered(tmp_path, SEAM, tables={"w.csv": rows}, seepage={"partial_cutoff": True})
        return levee, levee.check(at=[1000]).iloc[0]

    levee, shallow = behind(cutoff_depth=1)
    bare, all_along = (
        layered(tmp_path / "other", SEAM, wall, seepage={"partial_cutoff": True}).check(at=[1000])["fs"][0]
        for wall in ({}, {"cutoff": "hanging", "cutoff_depth": 1})
    )
    assert bare < shallow["fs"] < all_along
    assert "any seam that it cuts" in levee.query(1000)["reason"][0]
    assert "no window in the seams" in said(levee, "Caution")[1]
    for depth in ({"cutoff_depth": 39.9}, {"cutoff_depth": 40}, {"cutoff_tip_elevation": 0}):
        deep = behind(**depth)[1]
        gain = (shallow["head_elevation"] - 100) / (deep["head_elevation"] - 100)
        assert deep["fs"] < 1.02 * gain * shallow["fs"]


@pytest.mark.parametrize("edge", [700, 1400])
def test_a_section_on_an_edge_is_cut_in_the_worse_ground(tmp_path, edge):
    tables = {"g.csv": "from,to,blanket_thickness\n700,1400,13\n"}
    levee = build(tmp_path, {"blanket_thickness": 40}, tables=tables)
    on_edge, inside = levee.section([edge, "10+00"]).iloc
    assert (on_edge["status"], on_edge["fs"]) == ("fails", pytest.approx(inside["fs"]))
    levee.query(edge)
    assert any("ground behind is worse" in text for text in levee.warnings) == (edge == 1400)

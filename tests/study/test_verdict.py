import openpyxl
import pytest
import shapely

import geolevee
from geolevee import InputError
from geolevee.planview import nodes
from tests.builders import BLOCKED, WELLS, build, write
from tests.terrain import with_areas

PASSING = {"blanket_thickness": 40}
WALL = {"cutoff": "keyed", "aquitard_thickness": 5, "aquitard_continuous": True}
BEND = {"conditions": {"blanket_kv": 1, "water_elevation": 114}, "line": (0, 1500, 1500 + 1500j)}


def said(levee, topic, **layout):
    rows = levee.verdict(**layout)
    return " ".join(rows["finding"][rows["topic"] == topic])


def test_every_output_and_every_strict_shows_the_one_verdict(cli, tmp_path):
    """Each segment passes by blanket theory. Only the inside of the bend fails."""
    project = write(tmp_path, **BEND, wells=WELLS | {"method": "rule"})
    line = "Verdict [FAILS]: Fails: wells, plan view."
    run = cli("run", project, "--strict", "-o", tmp_path / "out")
    assert (run.exit_code, run.stdout.splitlines()[-1].strip()) == (1, line)
    for command in ("evaluate", "design", "check"):
        result = cli(command, project, "--strict")
        assert (result.exit_code, result.stderr.splitlines()[-1]) == (1, line), command
    for page in ("map.html", "report.html"):
        assert "Fails: wells, plan view." in (tmp_path / "out" / page).read_text(encoding="utf-8")
    rows = list(openpyxl.load_workbook(tmp_path / "out" / "design.xlsx")["Summary"].values)
    assert ("Verdict", "fails", "Fails: wells, plan view.") in rows
    assert {"Caution", "Not checked"} <= {row[0] for row in rows}


def test_a_narrow_strict_says_that_it_is_not_the_whole_verdict(cli, tmp_path):
    result = cli("query", write(tmp_path, **BEND), "1+00", "--strict")
    assert (result.exit_code, "in these rows" in result.stderr) == (0, True)


@pytest.mark.parametrize(
    ("conditions", "sections", "words"),
    [
        ({"blanket_kv": None, "blanket_material": "CL"}, {}, "typical figure"),
        ({"head_factor": 0.8}, {}, "head_factor"),
        ({"ditch_depth": 2, "tailwater_depth": 1}, {}, "hold water"),
        ({"ditch_depth": 2}, {}, "four times as wide"),
        ({"far_distance": 300, "far_required_fs": 1.2}, {}, "eases"),
        ({"max_gradient": 0.9}, {}, "may lift"),
        (WALL, {}, "go on past the line's end"),
        ({"levee_width": 40}, {}, "L2 is less than d"),
        ({"blanket_kv": 0}, {}, "impervious"),
        ({"note": "Assumed from the 1955 drawings"}, {}, "Marked as assumed"),
        ({}, {"alignment": BLOCKED}, "No water is taken to cross"),
        ({}, {"cases": {"a": {}, "b": {"water_offset": 9, "design": False}}}, "informative cases fail"),
    ],
)
def test_what_a_pass_leans_on_is_said_where_it_bites_and_changes_nothing(
    tmp_path, conditions, sections, words, plain_cautions
):
    levee = build(tmp_path, PASSING | conditions, line=(0, 500), **sections)
    assert levee.verdict()["status"][0] == "meets"
    assert words in said(levee, "Caution")
    assert words not in plain_cautions


@pytest.fixture(scope="module")
def plain_cautions(tmp_path_factory):
    return said(build(tmp_path_factory.mktemp("plain"), PASSING, line=(0, 500)), "Caution")


def test_a_default_that_the_project_replaces_is_no_caution(tmp_path, plain_cautions):
    given = {"riverside_blanket_thickness": 30, "riverside_kv": 0.1, "landside_boundary": "infinite"}
    cautions = said(build(tmp_path, PASSING | given), "Caution")
    for words in ("riverside blanket", "no end"):
        assert (words in plain_cautions, words in cautions) == (True, False)


def test_wells_bring_their_own_cautions(tmp_path):
    levee = build(
        tmp_path, line=(0, 500), wells={"radius": 0.5}, files={"w.csv": "station,depth\n100,40\n300,\n"}
    )
    cautions = said(levee, "Caution", wells=tmp_path / "w.csv")
    for words in ("clean", "entrance loss", "isotropic", "screened as new", "aquifer's base: EX-2"):
        assert words in cautions


def test_piping_is_listed_as_not_checked_until_there_is_a_d70(tmp_path):
    lists = [said(build(tmp_path, PASSING | more), "Not checked") for more in ({}, {"aquifer_d70": 0.3})]
    assert ["aquifer_d70" in text for text in lists] == [True, False]
    assert all("Overtopping" in text and "Through-seepage" in text for text in lists)


def test_a_project_with_nothing_to_judge_does_not_meet(tmp_path):
    files = {"spt.csv": "boring,depth,blows,water_depth,material\nB,5,8,0,Clay\n"}
    (write(tmp_path, files=files) / "project.toml").write_text('units = "ft"\n[spt]\nreadings = "spt.csv"')
    assert geolevee.load(tmp_path).verdict()["status"][0] == "no data"


def test_past_the_models_limit_the_rule_still_answers_and_nothing_meets(tmp_path, monkeypatch):
    monkeypatch.setattr(nodes, "MOST_CELLS", 50)
    levee = build(tmp_path, wells=WELLS)
    assert len(levee.design()) > 5
    assert "unproved" in levee.layout_note()
    assert (levee.verdict()["status"][0], levee.berm()["status"][0]) == ("no data", "no data")
    with pytest.raises(InputError, match="would need over"):
        levee.check()


def test_an_informative_case_alone_earns_no_pass(cli, tmp_path):
    project = write(tmp_path, PASSING, cases={"a": {}, "b": {"water_offset": 9, "design": False}})
    assert [cli("check", project, "--case", case, "--strict").exit_code for case in "ab"] == [0, 1]


def test_a_pit_in_a_row_overrules_an_endless_riverside(tmp_path):
    endless = {"riverside_boundary": "infinite", "riverside_length": None}
    levee = build(tmp_path, endless, tables={"pit.csv": "from,to,riverside_length\n200,800,20\n"})
    assert levee.evaluate()["x1"].tolist() == pytest.approx([600_000**0.5, 20, 600_000**0.5], rel=1e-3)
    assert "through the riverside blanket at 0+00 to 2+00, 8+00 to 20+00" in said(levee, "Caution")
    both = build(tmp_path / "both", {"riverside_boundary": "infinite"})
    assert "riverside_length is given but not used at 0+00 to 20+00" in said(both, "Caution")


def test_pumping_is_credited_only_to_the_top_of_the_aquifer(tmp_path):
    top, deep = (
        build(tmp_path / str(depth), wells=WELLS | {"pumped": True, "outlet_depth": depth})
        for depth in (12, 90)
    )
    assert deep.check([1000], [900])["fs"][0] == pytest.approx(top.check([1000], [900])["fs"][0])
    assert deep.spacing()["spacing"].tolist() == top.spacing()["spacing"].tolist()
    assert "aquifer's top, and no lower" in said(deep, "Caution", wells=[1000])


def test_the_toe_of_a_floodwall_is_read_behind_its_cutoff(tmp_path):
    levee = build(tmp_path, WALL | {"toe_offset": 0, "levee_width": 20}, alignment=BLOCKED)
    assert set(levee.plan_view([]).toe["head_elevation"]) == {100}
    assert levee.verdict()["status"][0] == "meets"


def test_run_writes_the_rest_when_one_analysis_cannot_run(tmp_path):
    levee = build(
        tmp_path,
        PASSING,
        line=None,
        alignment={"start_station": 0, "end_station": 900},
        slope={"stations": [500]},
    )
    rows = levee.run(tmp_path / "out").drop_duplicates("topic").set_index("topic")
    assert rows.loc[["Verdict", "Slope", "Plan view"], "status"].tolist() == ["no data", "no data", "meets"]
    assert "could not be run" in rows.loc["Slope", "finding"]
    assert (tmp_path / "out" / "report.html").exists()


def test_a_low_efficiency_is_said_to_understate_the_flows(tmp_path):
    clean, worn = (build(tmp_path, wells=WELLS | {"efficiency": share}) for share in (1, 0.8))
    assert "While clean" not in said(clean, "Caution")
    assert "may take up to 25% more" in said(worn, "Caution")


def test_a_screen_that_passes_only_when_clogged_is_named(tmp_path):
    (tmp_path / "w.csv").write_text("well,station,state\nA,1000,new\n")

    def velocity_and_cautions(**more):
        levee = build(tmp_path, wells=WELLS | more)
        rows = levee.design(wells=tmp_path / "w.csv")
        return rows["entrance_velocity"][0], said(levee, "Caution", wells=tmp_path / "w.csv")

    at_the_limit = velocity_and_cautions(screen_open_area=0.1)[0]  # the open area that gives 0.1 ft/s
    named = [
        "A may then exceed" in velocity_and_cautions(screen_open_area=area, efficiency=0.5)[1]
        for area in (0.9 * at_the_limit, 1.5 * at_the_limit)
    ]
    assert named == [True, False]


def test_a_pass_against_piping_says_that_it_does_not_see_areas(tmp_path):
    ground, pit = {"aquifer_d70": 0.4, "water_elevation": 104}, [shapely.box(900, 100, 1000, 200)]
    assert "Piping is judged" not in said(build(tmp_path, ground), "Caution")
    levee = with_areas(tmp_path, pit, {"ground_elevation": [97]}, ground)
    assert "Piping is judged at the toe" in said(levee, "Caution")


@pytest.mark.parametrize(("friction_angle", "warned"), [(5, True), (40, False)])
def test_a_slip_along_the_base_of_the_known_ground_is_cautioned(tmp_path, friction_angle, warned):
    firm = {"unit_weight": 120, "friction_angle": 30, "cohesion": 300}
    soils = {"embankment": firm, "blanket": firm}
    soils["aquifer"] = {"unit_weight": 120, "friction_angle": friction_angle}
    ground = {"crest_elevation": 122, "crest_width": 20, "water_elevation": 104, "blanket_thickness": 6}
    levee = build(
        tmp_path, ground | {"aquifer_thickness": 3 if warned else 50}, soils=soils, slope={"stations": [1000]}
    )
    assert ("base of the known ground" in said(levee, "Caution")) == warned


def test_an_fs_that_barely_fails_does_not_read_as_the_criterion(tmp_path):
    """Under a sealed blanket the head is the river's, so FS = (115 - 62.4) / 62.4 * 12 / 6.33 = 1.598."""
    ground = {"blanket_kv": 0, "riverside_length": 0, "water_elevation": 106.33}
    levee = build(tmp_path, ground | {"landside_length": 300, "landside_boundary": "blocked"})
    assert "FS 1.598" in said(levee, "Plan view")

"""One layout: saved, edited in other programs, and used as it is."""

import csv
import io
import json
import shutil
import tomllib
from pathlib import Path

import geopandas as gpd
import openpyxl
import pandas as pd
import pytest

import geolevee
from geolevee import InputError
from tests.builders import WELLS, build, csv_text, write

CASES = Path(__file__).parent / "cases"
THIN = {"ground.csv": "from,to,blanket_thickness\n0,800,40\n800,1200,12\n1200,2000,40\n"}
AS_BUILT = ["well", "state", "station", "offset", "depth", "screen_top_elevation", "screen_bottom_elevation"]
EVEN = [(f"N-{k}", 720 + 35 * k, 62) for k in range(17)]


def levee_with(folder, layout=None, old=None, **wells):
    files = {"mine.csv": layout, "old.csv": old}
    wells = WELLS | {"layout": layout and "mine.csv", "existing": old and "old.csv"} | wells
    return build(folder, tables=THIN, wells=wells, files={name: text for name, text in files.items() if text})


def rows(levee, **options):
    return levee.design(**options)[AS_BUILT].to_numpy().tolist()


def said(levee, topic, **options):
    verdict = levee.verdict(**options)
    return " ".join(verdict.loc[verdict["topic"] == topic, "finding"])


def test_saving_changes_neither_the_wells_nor_their_fs(feather, feather_copy):
    before = (feather_copy / "project.toml").read_text()
    geolevee.load(feather_copy).design(save=True)
    after, saved = (feather_copy / "project.toml").read_text(), geolevee.load(feather_copy)
    assert after.replace('layout = "layout.csv"\n', "") == before
    assert '[wells]\nlayout = "layout.csv"\n' in after
    assert rows(saved) == rows(feather)
    assert saved.check()["landward_fs"].min() == pytest.approx(feather.check()["landward_fs"].min(), rel=1e-6)
    code = feather.layout_note().split("Layout ")[1][:6]
    assert f"Layout {code} (layout.csv: 13 new)" in saved.layout_note()
    assert not [text for text in saved.warnings if "layout.csv" in text]


def test_an_edited_schedule_is_delivered_exactly(cli):
    case = CASES / "two-mile-job"
    given = pd.read_csv(case / "edited.csv")
    result = cli("design", case, "--wells", case / "edited.csv", "--format", "json", "--strict")
    wells = pd.DataFrame(json.loads(result.stdout))
    assert wells[["well", "station", "depth", "existing"]].to_numpy().tolist() == (
        given[["Well", "Station", "Depth (ft)", "Existing"]].to_numpy().tolist()
    )
    assert result.exit_code == 1
    assert "edited.csv: station and coordinates disagree in row(s) 28" in result.stderr


def test_once_saved_the_optimized_layout_is_the_one_staked(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(CASES / "export-other-layout", tmp_path / "job"))
    assert "It is for this once" in cli("run", ".", "--optimize").stdout
    assert "holds other wells than the package" in cli("export", ".", "-o", "stakeout.csv").stderr
    cli("design", ".", "--optimize", "--save")
    result = cli("export", ".", "-o", "stakeout.csv")
    assert "other wells" not in result.stderr
    staked = list(csv.reader(io.StringIO(Path("stakeout.csv").read_text())))
    packaged = gpd.read_file("maps/job/design.gpkg", layer="wells")
    assert [row[4].split()[0] for row in staked] == packaged["well"].tolist()
    assert [float(row[1]) for row in staked] == pytest.approx(packaged["y"].tolist(), abs=0.001)


@pytest.mark.parametrize("program", ["excel", "excel in europe", "qgis", "schedule"])
def test_a_layout_comes_back_from_other_programs(tmp_path, program):
    text = (
        "well,station,offset,depth,state,efficiency,pinned,Owner\n"
        "007,-1+50,,50,new,,yes,=Smith\n=A,9+00.25,90 LS,62,existing,0.667,,\nOld,10+00,,40,abandoned,0.5,,\n"
    )
    options = {"tables": {}, "alignment": {"start_station": "-2+00"}}
    levee = build(tmp_path, files={"mine.csv": text}, wells=WELLS | {"layout": "mine.csv"}, **options)
    expected = levee.design(save=True)
    table = pd.read_csv(tmp_path / "layout.csv", dtype={"well": str}, encoding="utf-8-sig")
    assert table["station"][0] == "Sta. -1+50"
    assert table["Owner"][0] == "'=Smith"
    assert table["efficiency"][2] == 0.5
    name = {"excel": "back.xlsx", "qgis": "back.gpkg"}.get(program, "back.csv")
    if program == "excel":
        book = openpyxl.Workbook()
        for row in [list(table), *table.astype(object).where(table.notna(), None).to_numpy().tolist()]:
            book.active.append(row)
        book.save(tmp_path / name)
    elif program == "qgis":
        points = gpd.points_from_xy(table["x"], table["y"])
        gpd.GeoDataFrame(table, geometry=points, crs=2226).to_crs(4326).to_file(tmp_path / name)
    elif program == "schedule":
        expected.drop(columns="geometry").to_csv(tmp_path / name, index=False)
    else:
        table.to_csv(tmp_path / name, sep=";", decimal=",", index=False)
    back = build(tmp_path, wells=WELLS | {"layout": name}, **options)
    columns = [*AS_BUILT, "efficiency", "pinned", "layout_code"]
    pd.testing.assert_frame_equal(back.design()[columns], expected[columns])
    assert expected["well"].tolist() == ["007", "=A", "Old"]
    assert not [text for text in back.warnings if "not used" in text]


def test_only_new_wells_cost_and_an_abandoned_one_takes_no_water(tmp_path):
    (tmp_path / "costs.csv").write_text("depth,installation\n62,1000\n")
    layout = "well,station,depth,state\nA,900,62,new\nB,1000,62,existing\nC,1100,62,abandoned\n"
    levee = levee_with(tmp_path, layout, costs="costs.csv")
    wells = levee.design()
    assert wells["cost"].tolist() == [1000, 0, 0]
    assert (wells["flow"] > 0).tolist() == [True, True, False]
    assert "1 new, 1 existing, 1 abandoned" in levee.stamp()


def test_a_new_well_in_a_no_drill_range_fails_a_layout_that_would_meet(tmp_path):
    layout = csv_text("well,station,depth", EVEN)
    assert levee_with(tmp_path, layout, no_drill=["10+00 to 10+20"]).verdict()["status"][0] == "meets"
    levee = levee_with(tmp_path, layout, no_drill=["9+90 to 10+20"])
    assert levee.verdict()["status"][0] == "fails"
    assert "N-8 at 10+00: in a no-drill range" in said(levee, "Wells")
    assert "gives no `state` for N-0" in said(levee, "Caution")


def test_a_saved_layout_cannot_outbid_the_record_of_existing_wells(tmp_path):
    old = (
        "well,station,depth,efficiency,state\nA,900,62,0.3,active\nB,950,40,0.6,active\nC,1000,62,,plugged\n"
    )
    old += "D,1100,62,0.9,active\n"
    layout = "well,station,depth,efficiency,state\nA,900,62,0.8,existing\n,950,,,\nC,1000,62,1,existing\n"
    levee = levee_with(tmp_path, layout, old)
    figures = ["well", "state", "depth", "efficiency"]
    assert levee.design()[figures].fillna(-1).to_numpy().tolist() == [
        ["A", "existing", 62, 0.3],
        ["B", "existing", 40, 0.6],
        ["C", "abandoned", 62, -1],
    ]
    assert "disagree on A (efficiency), C (state)" in said(levee, "Caution")
    assert "D of old.csv: not in mine.csv" in said(levee, "Caution")
    assert levee.design(wells=tmp_path / "mine.csv")["efficiency"][0] == 0.3
    copy = shutil.copy(tmp_path / "mine.csv", tmp_path / "rehabilitated.csv")
    assert levee.design(wells=copy)["efficiency"].tolist() == [0.8, 0.6, 1]


def test_optimizing_a_layout_keeps_pinned_and_existing_wells_and_reuses_no_name(tmp_path):
    layout = csv_text(
        "well,station,offset,depth,state,pinned",
        [("RW-1", 903.5, -95, 55, "new", "yes"), ("RW-2", 1100, -80, 50, "existing", "no")]
        + [(f"RW-{k + 3}", at, -75, 62, "new", "no") for k, at in enumerate((100, 990, 1010, 1900))],
    )
    levee = levee_with(tmp_path, layout)
    before, after = rows(levee), rows(levee, optimize=True)
    assert (levee.verdict()["status"][0], levee.verdict(optimize=True)["status"][0]) == ("fails", "meets")
    assert [row for row in before if row[0] in ("RW-1", "RW-2")] == [
        row for row in after if row[0] in ("RW-1", "RW-2")
    ]
    places = {row[0]: row[2] for row in before}
    assert all(places.get(row[0], row[2]) == row[2] for row in after)
    assert not {"1+00", "19+00"} & {row[2] for row in after}


def test_every_command_that_uses_wells_takes_them(cli, feather_copy, tmp_path):
    wells = tmp_path / "two.csv"
    wells.write_text("well,station,depth\nMine,551+00,70\n")

    def records(*arguments):
        return json.loads(cli(*arguments, "--wells", wells, "--format", "json").stdout)

    assert records("query", feather_copy, "551+10")[0]["nearest_well"] == "Mine"
    slopes = records("slope", feather_copy, "553+00", "--case", "200-year + 1 ft")
    assert slopes[1]["head_elevation"] > 52  # with the design's wells it is under 50
    assert {name for name, command in cli_commands() if "--wells" in command} >= {
        *("run", "design", "check", "map", "export", "uplift", "reliability", "compare"),
    }


def cli_commands():
    from geolevee.cli.main import main

    return [(name, [flag for one in c.params for flag in one.opts]) for name, c in main.commands.items()]


def test_saving_keeps_what_it_replaces_and_never_writes_over_data(tmp_path):
    levee = levee_with(tmp_path, csv_text("well,station,depth", EVEN))
    levee.design(save=True)
    first = (tmp_path / "layout.csv").read_bytes()
    levee.design(rule=True, save=True)
    assert (tmp_path / "layout.previous.csv").read_bytes() == first
    assert tomllib.loads((tmp_path / "project.toml").read_text())["wells"]["layout"] == "layout.csv"
    with pytest.raises(InputError, match=r"layout\.csv is one of the project's inputs"):
        build(tmp_path, tables=THIN, wells=WELLS | {"existing": "layout.csv"}).design(rule=True, save=True)


def test_the_template_takes_its_layout_inside_its_own_section(cli, tmp_path):
    cli("init", tmp_path)
    project = tmp_path / "project.toml"
    project.write_bytes(project.read_bytes().replace(b"\n", b"\r\n"))
    cli("design", tmp_path, "--rule", "--save")
    text = project.read_bytes().decode()
    assert text.count("\n") == text.count("\r\n")
    assert text.index('\nlayout = "layout.csv"') < text.index("# [borings]")


def test_a_depth_is_refused_beside_a_layout_that_it_would_not_change(tmp_path):
    folder = write(tmp_path, wells=WELLS | {"layout": "w.csv"}, files={"w.csv": "station,depth\n900,50\n"})
    with pytest.raises(InputError, match="have their own depths"):
        geolevee.load(folder).design(depth=60)
    assert len(geolevee.load(folder).spacing(depth=60)) == 1


def test_calling_an_existing_well_new_does_not_clean_it(tmp_path):
    levee = levee_with(
        tmp_path, "well,station,state\nA,900,new\n", "well,station,depth,efficiency\nA,900,50,0.2\n"
    )
    assert levee.design().loc[0, ["depth", "efficiency"]].tolist() == [50, 0.2]


def test_a_layout_saved_from_a_schedule_still_follows_the_project(tmp_path):
    levee = levee_with(tmp_path, csv_text("well,station,depth,state", [("A", 900, 50, "new")]))
    levee.design().drop(columns="geometry").assign(verdict="meets").to_csv(
        tmp_path / "schedule.csv", index=False
    )
    clogged = geolevee.load(tmp_path, {"wells.efficiency": 0.5})
    assert "a better efficiency than [wells]" in said(clogged, "Caution", wells=tmp_path / "schedule.csv")
    levee.design(wells=tmp_path / "schedule.csv", save=True)
    assert "meets" not in (tmp_path / "layout.csv").read_text()
    changed = geolevee.load(tmp_path, {"wells.efficiency": 0.5, "wells.radius": 0.4, "blanket_thickness": 20})
    assert changed.design().loc[0, ["efficiency", "radius", "screen_length"]].tolist() == [0.5, 0.4, 27]


def test_a_screen_length_edited_in_a_schedule_shortens_the_screen(tmp_path):
    header = "well,station,depth,screen_length,screen_top_elevation,screen_bottom_elevation"
    levee = levee_with(tmp_path, csv_text(header, [("A", 900, 50, 10, 86, 51), ("B", 950, 50, 10, "", "")]))
    assert levee.design()["screen_top_elevation"].tolist() == [61, 86]
    assert "screen_length of A is less" in said(levee, "Caution")
    assert "screen_length of B is not used" in said(levee, "Caution")


def test_the_optimizer_leaves_a_well_with_its_own_build_and_names_notes_that_go(tmp_path):
    layout = "well,station,depth,efficiency,Owner\nRW-2,1000,62,0.5,\nRW-7,100,62,,Smith\n"
    levee = levee_with(tmp_path, layout)
    wells = levee.design(optimize=True).set_index("well")
    assert wells.loc["RW-2", ["station", "depth", "efficiency", "pinned"]].tolist() == [
        "10+00",
        62,
        0.5,
        False,
    ]
    assert min(int(name[3:]) for name in wells.index.drop("RW-2")) == 8
    assert any("your own columns say of them: RW-7" in text for text in levee.warnings)
    assert levee_with(tmp_path, layout.replace("0.5", "0.6")).stamp()[:13] != levee.stamp()[:13]


def test_wells_and_no_design_case_give_our_error(tmp_path):
    with pytest.raises(InputError, match="every case has design = false"):
        build(
            tmp_path,
            cases={"a": {"design": False}},
            wells=WELLS | {"existing": "w.csv"},
            files={"w.csv": "station\n900\n"},
        )

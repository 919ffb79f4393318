import csv
import io
import json
import subprocess
import sys

import pytest

from tests.builders import DATA, WELLS, write

FEATHER, KANSAS, FARGO = (DATA / name for name in ("feather-river", "kansas-city", "fargo-moorhead"))
SPAN = "case from_station to_station"


def strict_json(text):
    return json.loads(text, parse_constant=pytest.fail)


@pytest.mark.parametrize(
    ("arguments", "fields"),
    [
        (
            ["query", FEATHER, "548+00"],
            "station case x y lon lat blanket_thickness cutoff geomorphic_unit fs status nearest_well",
        ),
        (["evaluate", KANSAS], f"{SPAN} x1 x3 toe_head gradient fs status reason"),
        (["uplift", FARGO], "boring case transformed_thickness fs fs_heave status"),
        (["spacing", FEATHER], f"{SPAN} depth penetration spacing flow"),
        (["design", FEATHER], "well station offset x y depth screen_length spacing flow cost reason"),
        (["check", FEATHER, "--at", "550+40"], "case station head_elevation gradient fs status"),
        (["reliability", FEATHER, "--runs", 500], f"{SPAN} probability beta"),
        (["berm", KANSAS], f"{SPAN} width thickness"),
        (["gaps", FARGO], "from_station to_station"),
        (["filter", FEATHER], "subject check status"),
        (["spt", KANSAS], "boring cn corrected_blows"),
        (["bearing", KANSAS], "ultimate governs"),
        (["piles", KANSAS], "compression tension governs"),
        (["slope", FEATHER, "--case", "200-year + 1 ft"], "station fs fs_bishop status"),
    ],
)
def test_each_command_prints_the_same_flat_records_in_each_format(cli, loaded_once, arguments, fields):
    results = {form: cli(*arguments, "--format", form) for form in ("json", "csv", "table")}
    assert {result.exit_code for result in results.values()} == {0}
    records, rows = (
        strict_json(results["json"].stdout),
        list(csv.DictReader(io.StringIO(results["csv"].stdout))),
    )
    assert set(fields.split()) <= set(records[0])
    assert [
        {key: "" if value is None else str(value) for key, value in record.items()} for record in records
    ] == rows
    assert len(results["table"].stdout.splitlines()) > len(records)


def test_query_shows_each_values_file_and_row_and_takes_a_point(cli, loaded_once):
    assert any(
        "-60 ft" in line and "stratigraphy.csv, row 6" in line
        for line in cli("query", FEATHER, "549+00").stdout.splitlines()
    )
    there = strict_json(cli("query", FEATHER, "549+00", "--offset", "300 LS", "--format", "json").stdout)[0]
    for point in (["--xy", there["x"], there["y"]], ["--lonlat", there["lon"], there["lat"]]):
        found = strict_json(cli("query", FEATHER, *point, "--format", "json").stdout)[0]
        assert (found["station"], found["offset"], found["nearest_well"]) == (
            "549+00",
            pytest.approx(-300, abs=0.01),
            "RW-4",
        )


def test_a_negative_station_is_not_taken_for_an_option(cli, tmp_path):
    assert (
        "-1+50"
        in cli(
            "query", write(tmp_path, alignment={"start_station": "-5+00"}), "-1+50", "--format", "csv"
        ).stdout.splitlines()[1]
    )


def test_locate_goes_both_ways_and_keeps_other_columns(cli, tmp_path):
    (write(tmp_path) / "p.csv").write_text(
        "id,station,offset,x,y\n007,5+00,40 L,,\nb,,,6670900,2129990\nc,,,6660000,2130000\n"
    )
    records = strict_json(cli("locate", tmp_path, tmp_path / "p.csv", "--format", "json").stdout)
    assert [[record[key] for key in ("id", "station", "offset", "x", "y")] for record in records] == [
        ["007", "5+00", -40, 6670500, 2130040],
        ["b", "9+00", 10, 6670900, 2129990],
        ["c", None, None, 6660000, 2130000],
    ]


@pytest.mark.parametrize(
    "arguments",
    [
        ["query", FEATHER, "600+00"],
        ["query", FEATHER],
        ["evaluate", FEATHER, "--case", "x"],
        ["validate", "nowhere"],
        ["design", FEATHER, "--depth", "deep"],
        ["check", FEATHER, "--wells", "none.csv"],
        ["export", FEATHER, "-o", "x.doc"],
        ["map", FARGO, "-o", "x.html"],
        ["init", FEATHER],
        ["init", "x", "--example", "y"],
        *(
            [command, FARGO]
            for command in ("design", "spacing", "reliability", "filter", "spt", "bearing", "piles", "slope")
        ),
        ["uplift", FEATHER],
    ],
)
def test_bad_input_exits_with_2_and_prints_no_result(cli, arguments):
    result = cli(*arguments)
    assert (result.exit_code, result.stdout) == (2, "")
    assert result.stderr.splitlines()[-1].startswith("error: ")


def test_strict_exits_with_1_on_a_failure_or_a_gap_in_a_design_case(cli, tmp_path):
    cases = {"design": {"water_elevation": 105}, "wild": {"design": False}}
    assert cli("evaluate", write(tmp_path, cases=cases), "--strict").exit_code == 0
    assert cli("evaluate", write(tmp_path), "--strict").exit_code == 1
    assert cli("design", write(tmp_path, {"blanket_kv": None}, wells=WELLS), "--strict").exit_code == 1
    assert cli("check", FEATHER, "--strict").exit_code == 0
    assert cli("check", FEATHER, "--strict", "--lose-one").exit_code == 1


def test_run_without_wells_names_the_stretches_and_what_to_add(cli, tmp_path):
    result = cli("run", KANSAS, "-o", tmp_path, "--strict")
    assert result.exit_code == 1
    assert "75+00 to 78+00, 82+50 to 89+00" in result.stdout
    assert "add [wells]" in result.stdout


def test_run_without_a_centerline_writes_what_it_can(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert "map.html, design.gpkg and design.dxf are left out" in cli("run", FARGO).stderr
    assert sorted(path.name for path in (tmp_path / "maps" / "fargo-moorhead").iterdir()) == [
        "design.xlsx",
        "report.html",
    ]


def test_help_imports_no_heavy_library():
    result = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "geolevee", "--help"],
        capture_output=True,
        text=True,
        check=True,
    )
    imported = {line.split("|")[-1].strip().split(".")[0] for line in result.stderr.splitlines()}
    assert "click" in imported
    assert not imported & {"geopandas", "folium", "scipy", "pandas"}


@pytest.mark.parametrize(
    ("stop", "code", "message"),
    [
        (KeyboardInterrupt(), 130, "Stopped"),
        (MemoryError(), 2, "split the levee"),
        (RuntimeError("SUPERLU_MALLOC fails for buf in intCalloc()"), 2, "not enough memory"),
    ],
)
def test_an_interrupt_or_a_lack_of_memory_ends_plainly(cli, tmp_path, monkeypatch, stop, code, message):
    def fail(*_, **__):
        raise stop

    monkeypatch.setattr("geolevee.planview.aquifer.splu", fail)
    result = cli("run", write(tmp_path), "-o", tmp_path / "out")
    assert (result.exit_code, message in result.stderr) == (code, True)
    assert not (tmp_path / "out").exists()


def test_an_unwritable_folder_is_refused_before_any_analysis(cli, tmp_path, monkeypatch):
    monkeypatch.setattr("geolevee.study.analyses.evaluate", lambda _: pytest.fail("it was analysed"))
    result = cli("run", write(tmp_path, wells=WELLS), "-o", tmp_path / "line.csv" / "out")
    assert (result.exit_code, "cannot be written" in result.stderr) == (2, True)


def test_files_left_from_an_earlier_run_are_named(cli, tmp_path):
    for name in ("map.html", "stakeout.csv", "notes.txt"):
        (tmp_path / name).write_text("earlier")
    folder = write(tmp_path, line=None, tables={"g.csv": "from,to,blanket_thickness\n0,500,40\n"})
    assert "also holds map.html, stakeout.csv, which" in cli("run", folder, "-o", tmp_path).stderr

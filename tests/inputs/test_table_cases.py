"""Tables that were once misread. Expected values are by hand, or those of a cleanly typed twin."""

import json
import math
import shutil
from pathlib import Path

import openpyxl
import pytest

import geolevee
from geolevee import InputError

CASES = Path(__file__).parent / "cases"


def load(name):
    return geolevee.load(CASES / name)


def cautions(levee):
    return " ".join(levee._project.findings.cautions)


def test_a_unit_weight_under_its_symbol_is_used(cli):
    row = load("ignored-column").evaluate().iloc[0]
    assert (row["status"], row["fs"]) == ("fails", pytest.approx(1.25, abs=0.005))
    shown = cli("validate", CASES / "ignored-column", "--show", "columns", "--format", "json")
    last = json.loads(shown.stdout)[-1]
    assert [last[key] for key in ("file", "read_as", "unit")] == ["ground.csv", "blanket_unit_weight", "pcf"]


def test_a_wells_depth_and_efficiency_are_used():
    levee, folder = load("ignored-well-columns"), CASES / "ignored-well-columns"
    typed, clean = (
        levee.check(folder / name, case="design flood")["fs"] for name in ("w.csv", "w_renamed.csv")
    )
    assert typed.tolist() == clean.tolist()
    assert typed.min() < 1.05


def test_a_column_that_the_cases_override_is_named():
    assert "column 'WSE (ft)' is not used in any design case" in cautions(load("shadowed-wse"))


def test_conductivities_without_their_unit_are_doubted():
    said = cautions(load("unitless-k"))
    assert "aquifer_kh of 0.15 ft/day is not that of an aquifer" in said
    assert "says 'All k values in cm/s'" in said


def test_a_typed_workbook_is_read_but_for_its_bound(tmp_path):
    with pytest.raises(InputError) as error:
        load("typed-workbook")
    assert [problem.split(". ")[0] for problem in error.value.problems] == [
        "reaches.xlsx [Reaches], row 8, column 'D (ft)': '>50' is not a number"
    ]
    folder = shutil.copytree(CASES / "typed-workbook", tmp_path / "typed")
    book = openpyxl.load_workbook(folder / "reaches.xlsx")
    book["Reaches"]["F8"] = 50
    book.save(folder / "reaches.xlsx")
    with (folder / "project.toml").open("a") as file:
        file.write('[cases."200-year"]\n')
    levee = geolevee.load(folder)
    names = ["blanket_thickness", "blanket_kv", "blanket_unit_weight", "levee_width", "water_elevation"]
    rows = levee._project.conditions.at("200-year", levee._measures([12000, 14000, 15000]))
    per_day = 1e-4 * 864 / 0.3048
    expected = [
        [14, 9, 22],
        [per_day, 1.5 * per_day, per_day],
        [112, 110, 110],
        [150, 160, 160],
        [67.7, 67.9, 68],
    ]
    assert [rows[name].tolist() for name in names] == [pytest.approx(values) for values in expected]
    assert 'Is it water_elevation for a flood? Then add [cases."100-yr"]' in cautions(levee)
    assert "Thinnest blanket" in " ".join(levee.parts()["which"])


def test_every_cell_without_a_value_is_named():
    assert "the like) in row(s) 2, 3, 4, 5, 6, 7, 8," in cautions(load("validate-truncates"))


def test_an_offset_may_have_an_exponent():
    assert [well.offset for well in load("exponent-offset")._project.existing_wells] == [-75]


def test_a_writers_placeholder_is_not_a_result():
    with pytest.raises(InputError, match="cell C2 is a formula with no saved result"):
        load("xlsx-placeholder-zero")
    assert load("xlsx-placeholder-zero/typed.toml").evaluate()["fs"][0] == pytest.approx(0.50, abs=0.005)


def test_a_cell_is_read_as_its_format_shows_it():
    assert load("xlsx-formats/unit.toml").query(500)["ditch_depth"][0] == pytest.approx(3 / 0.3048)
    assert load("xlsx-formats/sta.toml").evaluate()["to_station"][0] == "550+00.25"
    for name in ("pct", "pct2"):
        assert load(f"xlsx-formats/{name}.toml")._project.base_soils[0].passing.tolist() == [5, 30, 90, 100]
    assert "hidden rows are used like the rest: 3" in cautions(load("xlsx-formats/hid.toml"))


@pytest.mark.parametrize(("name", "aquifer"), [("ags-inclined-hole", 6), ("ags-line-break", 16)])
def test_ags4_logs_give_a_blanket_of_four_metres(name, aquifer):
    """The hole at 30 degrees halves the sand as well as the clay."""
    leakage = math.sqrt(12 / 0.01 * 4 * aquifer)
    head = 5 * leakage / (leakage * math.tanh(45 / leakage) + 42 + leakage)
    row = load(name).evaluate().iloc[0]
    assert (row["status"], row["fs"]) == ("fails", pytest.approx((18 / 9.81 - 1) * 4 / head))

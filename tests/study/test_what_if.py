import json
import math

import pytest

import geolevee
from geolevee import InputError
from tests.builders import WELLS, build, csv_text, write

CASES = {"1.5 ft up": {"water_offset": 1.5}, "base": {}}
TABLES = {"g.csv": "from,to,case,blanket_thickness,blanket_k_ratio\n0,900,base,30,50\n900,2000,,N/A,\n"}


def by_hand(head=20, z=12, ratio=1000):
    """Blanket theory for builders.GROUND."""
    x3 = math.sqrt(ratio * z * 50)
    return (115 / 62.4 - 1) * z / (head * x3 / (x3 * math.tanh(100 / x3) + 150 + x3))


def test_a_condition_is_set_over_every_row_case_and_alternative(tmp_path):
    folder = write(tmp_path, tables=TABLES, cases=CASES)
    levee = geolevee.load(folder, set={"blanket_thickness": "3.048 m", "blanket_kv": 0.1})
    assert levee.evaluate("base")["fs"].tolist() == pytest.approx([by_hand(z=10, ratio=500)] * 2)
    assert "blanket_thickness: --set" in levee.query(100)["sources"][0]
    assert "What-if, not the project as saved: blanket_thickness = 3.048 m" in levee.verdict()["finding"][0]


def test_one_case_can_be_set_and_a_replaced_rise_is_pointed_out(tmp_path):
    folder = write(tmp_path, cases=CASES)
    one = geolevee.load(folder, set={"cases.1.5 ft up.water_offset": 4})
    assert one.evaluate()["fs"].tolist() == pytest.approx([by_hand(24), by_hand(20)])
    every = geolevee.load(folder, set={"water_offset": 1})
    assert every.evaluate()["fs"].tolist() == pytest.approx([by_hand(21)] * 2)
    assert any("takes the place of what is given for 1.5 ft up" in text for text in every.warnings)


def test_a_setting_is_set_or_removed_and_the_command_says_so(cli, tmp_path):
    files = {"w.csv": "well,station,depth,efficiency\nA,900,50,\nB,1000,50,0.9\n"}
    write(tmp_path, wells=WELLS | {"layout": "w.csv"}, files=files)
    result = cli("design", tmp_path, "--set", "wells.efficiency=0.8", "--format", "json")
    assert [well["efficiency"] for well in json.loads(result.stdout)] == [0.8, 0.9]
    assert "What-if" in result.stderr
    assert "does not reach wells that have their own: B" in result.stderr
    afresh = cli(
        "design", tmp_path, "--set", "wells.layout=", "--set", "wells.depths=[50]", "--format", "json"
    )
    assert len(json.loads(afresh.stdout)) > 10


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("blanket_thicknes", "9", "Did you mean 'blanket_thickness'"),
        ("efficiency", "0.8", "as in wells.efficiency"),
        ("units", "m", "it is not a condition"),
        ("wells.eficiency", "0.8", "Did you mean 'efficiency'"),
        ("well.efficiency", "0.8", "Did you mean 'wells'"),
        ("wells.efficiency", "80", "out of range"),
        ("wells.depths", "50,60", "ambiguous"),
        ("wells.layuot", "", "no such key"),
        ("cases.bas.water_offset", "1", "Did you mean 'base'"),
        ("blanket_thickness", "", "no value"),
        ("wells.radius.x", "1", "no keys of its own"),
    ],
)
def test_a_change_that_cannot_be_made_is_refused(tmp_path, key, value, message):
    with pytest.raises(InputError, match=message):
        geolevee.load(write(tmp_path, cases=CASES, wells=WELLS), set={key: value})


def test_compare_cuts_at_both_projects_edges_and_shows_what_one_lacks(cli, tmp_path):
    write(tmp_path / "a", tables={"g.csv": "from,to,blanket_thickness\n0,500,40\n"})
    write(tmp_path / "b", line=(0, 1500), tables={"g.csv": "from,to,blanket_thickness\n0,800,30\n"})
    rows = json.loads(cli("compare", tmp_path / "a", tmp_path / "b", "--format", "json").stdout)
    assert [row["to_station"] for row in rows] == ["5+00", "8+00", "15+00", "20+00"]
    assert [row["fs_a"] for row in rows] == pytest.approx([by_hand(z=40), *[by_hand()] * 3])
    assert [row["fs_b"] for row in rows[:3]] == pytest.approx([by_hand(z=30), by_hand(z=30), by_hand()])
    assert [rows[3][name] for name in ("fs_b", "status_b", "plan_view_status_b")] == [
        None,
        "no data",
        "no data",
    ]
    assert rows[3]["plan_view_fs_a"] == pytest.approx(by_hand(), rel=0.01)


def test_compare_names_each_change_to_the_wells_and_totals_both(tmp_path):
    a = csv_text("well,station,depth", [("A", 800, 50), ("B", 900, 50), ("C", 1000, 50), ("D", 1100, 50)])
    b = csv_text("well,station,depth", [("A", 800, 50), ("B", 920, 60), ("X", 1000, 50), ("E", 1200, 55)])
    levee = build(tmp_path, wells=WELLS | {"layout": "a.csv"}, files={"a.csv": a, "b.csv": b})
    wells = levee.compare(levee, "wells", wells=tmp_path / "b.csv")
    assert wells["change"].tolist() == ["none", "moved, depth, screen length", "renamed", "removed", "added"]
    totals = levee.compare(levee, "totals", wells=tmp_path / "b.csv")
    assert totals[["verdict", "wells", "drilling"]].to_numpy().tolist() == [
        ["fails", 4, 200],
        ["fails", 4, 215],
    ]

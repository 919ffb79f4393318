import math

import pytest

from geolevee import InputError
from tests.builders import ORIGIN, build, csv_text

MATERIALS = {
    "Clay": {"role": "blanket", "kv": 0.01},
    "Silt": {"role": "blanket", "kv": 0.1},
    "Sand": {"role": "aquifer", "kh": 80},
    "Silty sand": {"role": "aquifer", "kh": 2},
    "Any sand": {"role": "aquifer"},
    "Peat": {"role": "blanket", "kv": 0.001, "unit_weight": 70},
    "Fill": {"role": "blanket", "kv": 0.1, "unit_weight": 125},
    "Light clay": {"role": "blanket", "kv": 0.1, "unit_weight": 70},
    "Tight clay": {"role": "blanket", "kv": 0.01, "unit_weight": 110},
    "Seal": {"role": "aquitard", "kv": 1e-5},
    "Shale": {"role": "aquitard"},
}
LOCATIONS = "boring,station,offset,ground_elevation,excavation_elevation"
CRITICAL = (115 - 62.4) / 62.4


def drilled(
    folder, locations, layers, conditions=(), tables=(), header=LOCATIONS, wells=None, sections=(), **settings
):
    files = {
        "b.csv": csv_text(header, locations),
        "l.csv": csv_text("boring,top_depth,bottom_depth,material", layers),
    }
    borings = {"locations": "b.csv", "layers": "l.csv"} | settings
    return build(
        folder,
        conditions,
        files=files,
        tables=tables,
        borings=borings,
        materials=MATERIALS,
        wells=wells,
        **dict(sections),
    )


def log(name, blanket, base=""):
    return [
        (name, 0, blanket, "Clay"),
        (name, blanket, base, "Sand"),
        *([(name, base, "", "Shale")] if base else []),
    ]


def test_the_deepest_safe_cut_has_a_closed_form_in_one_clay(tmp_path):
    row = drilled(tmp_path, [("B", 0, 0, 100, "")], log("B", 40), {"piezometric_depth": 5}).uplift().iloc[0]
    allowed = CRITICAL / 1.6  # (cut - 5) / (40 - cut)
    assert row["deepest_cut"] == pytest.approx((5 + 40 * allowed) / (1 + allowed))


def test_without_a_piezometric_level_the_levees_own_head_is_used(tmp_path):
    levee = drilled(
        tmp_path,
        [("B", ORIGIN.real + 500, ORIGIN.imag + 300, 100, "")],
        log("B", 20),
        header="boring,x,y,ground_elevation,excavation_elevation",
    )
    row, toe = levee.uplift().iloc[0], levee.evaluate().iloc[0]
    assert (row["station"], row["offset"]) == ("5+00", -300)
    assert row["gradient"] == pytest.approx(
        toe["toe_head"] * math.exp(-225 / toe["x3"]) / 20, rel=0.005
    )  # the mesh's


@pytest.mark.parametrize(
    ("excavation", "layers", "status", "reason"),
    [
        (80, log("B", 20), "fails", "whole blanket"),
        (90, [("B", 0, 50, "Clay")], "no data", "never reaches"),
        (90, [("B", 0, 30, "Clay"), ("B", 35, "", "Sand")], "no data", "gap"),
        (90, [("B", 0, "", "Sand")], "no data", "piping"),
    ],
)
def test_logs_that_cannot_give_a_safe_number_give_none(tmp_path, excavation, layers, status, reason):
    row = (
        drilled(tmp_path, [("B", 0, 0, 100, excavation)], layers, {"piezometric_depth": 30}).uplift().iloc[0]
    )
    assert (row["status"], math.isnan(row["fs"])) == (status, True)
    assert reason in row["reason"]


@pytest.mark.parametrize(
    ("layers", "why"),
    [
        ([("B", 0, 20, "Clay"), ("B", 15, "", "Sand")], "row 3.*overlaps the one in row 2"),
        ([("B", 20, 5, "Clay")], "inverted"),
        ([("B", 0, 20, "Cley")], "Did you mean 'Clay'"),
        ([("C", 0, 20, "Clay")], "has no location"),
    ],
)
def test_faulty_logs_are_refused(tmp_path, layers, why):
    with pytest.raises(InputError, match=why):
        drilled(tmp_path, [("B", 0, 0, 100, "")], layers)


TWO = [("B1", 200, "80 L", 100, ""), ("B2", 1000, "20 R", 100, ""), ("FAR", 600, "900 L", 100, "")]
LOGS = [*log("B1", 10, 40), *log("B2", 20, 70), *log("FAR", 99)]


@pytest.mark.parametrize(
    ("method", "blanket", "source"), [("nearest", 10, "boring B1"), ("linear", 12.5, "borings B1 and B2")]
)
def test_stratigraphy_comes_from_the_borings_beside_the_line(tmp_path, method, blanket, source):
    levee = drilled(
        tmp_path,
        TWO,
        LOGS,
        {"blanket_thickness": None},
        {"t.csv": "from,to,blanket_thickness\n0,100,7\n"},
        stratigraphy=method,
        max_offset=100,
        max_distance=500,
    )
    rows = levee.query(50, 400, 1400, 1600)
    assert rows["blanket_thickness"].tolist() == pytest.approx([7, blanket, 20, math.nan], nan_ok=True)
    assert rows.loc[2, ["aquifer_thickness", "aquifer_kh", "blanket_kv"]].tolist() == pytest.approx(
        [50, 80, 0.01]
    )
    assert f"blanket_thickness: {source}" in rows["sources"][1]
    assert rows["status"][3] == "no data"
    assert levee.gaps()[["from_station", "to_station"]].to_numpy().tolist() == [["15+00", "20+00"]]


def test_a_boring_through_the_crest_counts_no_levee_as_blanket_and_transforms_its_layers(tmp_path):
    layers = [("B", 0, 26, "Clay"), ("B", 26, 36, "Silt"), ("B", 36, 60, "Sand")]
    row = (
        drilled(
            tmp_path,
            [("B", 1000, 0, 120, "")],
            layers,
            {"aquifer_thickness": 50},
            stratigraphy="nearest",
            max_offset=50,
        )
        .query(1000)
        .iloc[0]
    )
    assert (row["blanket_thickness"], row["aquifer_thickness"]) == (
        16,
        50,
    )  # the log ends before the aquifer does
    assert row["x3"] == pytest.approx(math.sqrt(80 / 0.01 * 7 * 50))
    assert row["gradient"] == pytest.approx(row["toe_head"] / 7)

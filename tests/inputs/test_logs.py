"""DIGGS, cone soundings, typical materials, and the tests that files of logs hold."""

import json
import math
import shutil

import numpy as np
import pyproj
import pytest

import geolevee
from geolevee import InputError
from geolevee.physics import cone
from tests.builders import ORIGIN, SAMPLES, build, csv_text, write

LOGS = SAMPLES / "logs"
needs_samples = pytest.mark.skipif(not LOGS.is_dir(), reason="the sample logs are not here")
USCS = {"materials": "uscs"}
HOLE = "boring,station,offset,ground_elevation\nB,1000,90 LS,100\n"
# From the printed logs: the elevation of each hole, then each layer's base and its bold words.
OHIO = {
    "B-001-0-16": (1180.9, [(0.3, "BASE"), (8.5, "SILT AND CLAY"), (10, "SANDY SILT")]),
    "B-002-0-16": (1181.8, [(0.7, "TOPSOIL"), (2.5, "SANDY SILT"), (7, "SILTY CLAY")]),
    "B-003-0-16": (
        1181.5,
        [(0.3, "BASE"), (2.5, "STONE FRAGMENTS WITH SAND AND SILT"), (7, "SILT AND CLAY")],
    ),
    "B-006-0-16": (1180.2, [(0.8, "ASPHALT"), (2.5, "SANDY SILT"), (7, "SILTY CLAY")]),
    "B-008-0-16": (
        1183.5,
        [(0.7, "BASE"), (2.5, "STONE FRAGMENTS WITH SAND AND SILT"), (7, "SILT AND CLAY")],
    ),
    "B-009-0-16": (1183.5, [(0.7, "BASE"), (2.5, "SILTY CLAY"), (7, "SILT AND CLAY")]),
}


def sample(folder, name):
    shutil.copyfile(LOGS / name, folder / name)
    (folder / "project.toml").write_text(
        f'units = "ft"\n[borings]\nlocations = "{name}"\nmaterials = "uscs"\n'
    )
    return geolevee.load(folder)


@needs_samples
def test_ohios_layers_and_counts_are_those_of_its_printed_logs(tmp_path):
    levee = sample(tmp_path, "odot_600304_diggs25a.xml")
    found = {
        name: (
            round(rows["ground_elevation"].iloc[0], 1),
            [(row.bottom_depth, row.material.upper().split(" (")[0]) for row in rows.itertuples()],
        )
        for name, rows in levee.borings().groupby("boring")
    }
    assert found == OHIO
    assert levee.spt()["blows"][:2].tolist() == [4 + 8, 14 + 14]


@needs_samples
@pytest.mark.parametrize(
    ("name", "holes", "deepest"),
    [
        ("borehole_cpt_diggs3.xml", 2, 160),
        ("cpt_diggs26.xml", 1, 5.44 / 0.3048),
        ("geosetta_export_diggs.xml", 1, 43.5),
        ("odot_example2_diggs26_bad_namespace.xml", 6, 43.5),
    ],
)
def test_each_sample_loads_with_no_break_in_its_logs(tmp_path, name, holes, deepest):
    rows = sample(tmp_path, name).borings()
    assert (rows["boring"].nunique(), rows["bottom_depth"].max()) == (holes, pytest.approx(deepest))
    for _, log in rows.groupby("boring"):
        assert log["top_depth"].tolist() == pytest.approx([0, *log["bottom_depth"][:-1]])


@needs_samples
def test_a_real_sounding_finds_the_sand_where_the_boring_beside_it_does(tmp_path):
    rows = sample(tmp_path, "borehole_cpt_diggs3.xml").borings()
    tops = rows["ground_elevation"] - rows["top_depth"]
    sounded, logged = (tops[rows["material"] == name].min() for name in ("CPT sand mixture", "ML"))
    assert sounded == pytest.approx(logged, abs=5)


def diggs(position, system, strata=((0, 14, "CL"), (14, 60, "SP")), tests=""):
    observations = "".join(
        f"<lithologyObservation><LithologyObservation><location><LinearExtent><g:posList>{top} {bottom}"
        f"</g:posList></LinearExtent></location><primaryLithology><Lithology><legendCode>{code}</legendCode>"
        "</Lithology></primaryLithology></LithologyObservation></lithologyObservation>"
        for top, bottom, code in strata
    )
    return (
        '<Diggs xmlns="http://diggsml.org/schemas/2.6" xmlns:g="urn:g"><samplingFeature><Borehole g:id="h">'
        f'<g:name>B</g:name><referencePoint><PointLocation><g:pos srsName="{system}">{position}</g:pos>'
        f'</PointLocation></referencePoint><totalMeasuredDepth uom="ft">60</totalMeasuredDepth></Borehole>'
        f'</samplingFeature><observation><LithologySystem><samplingFeatureRef g:href="#h"/>{observations}'
        f"</LithologySystem></observation>{tests}</Diggs>"
    )


LON, LAT = pyproj.Transformer.from_crs(2226, 4326, always_xy=True).transform(
    ORIGIN.real + 700, ORIGIN.imag + 90
)


@pytest.mark.parametrize(
    ("position", "system"),
    [
        (f"{LON} {LAT} 100", "urn:diggs:def:crs:DIGGS:0.1:4326_6360"),
        (f"{LAT} {LON} 30.48", "urn:ogc:def:crs,crs:EPSG::4326,crs:EPSG::5703"),
        (f"{ORIGIN.real + 700} {ORIGIN.imag + 90} 100", "http://www.opengis.net/def/crs/EPSG/0/2226"),
    ],
)
def test_a_diggs_hole_is_placed_whatever_the_order_of_its_axes(tmp_path, position, system):
    row = (
        build(tmp_path, files={"b.xml": diggs(position, system)}, borings={"locations": "b.xml"} | USCS)
        .borings()
        .iloc[0]
    )
    assert row["station"] == "7+00"
    assert (row["offset"], row["ground_elevation"], row["bottom_depth"]) == pytest.approx(
        (-90, 100, 14), abs=0.01
    )


def test_a_diggs_files_datum_and_system_are_not_passed_over(tmp_path):
    borings = {"locations": "b.xml"} | USCS
    files = {"b.xml": diggs(f"{LON} {LAT} 100", "urn:diggs:def:crs:DIGGS:0.1:4326_5702")}
    assert "NGVD29" in " ".join(
        build(tmp_path, files=files, borings=borings, vertical_datum="NAVD88").warnings
    )
    with pytest.raises(InputError, match="'site grid', is not known"):
        build(tmp_path, files={"b.xml": diggs("5 5 100", "site grid")}, borings=borings)


def logged(folder, rows, conditions=(), own=None, **settings):
    files = {
        "b.csv": HOLE,
        "l.csv": csv_text(
            "boring,top_depth,bottom_depth,material,description", (("B", *row) for row in rows)
        ),
    }
    borings = {
        "locations": "b.csv",
        "layers": "l.csv",
        "stratigraphy": "nearest",
        "max_offset": 99,
    } | settings
    return write(folder, conditions, files=files, borings=borings, materials=own)


def test_typical_materials_are_marked_and_never_heavier_than_the_conditions(tmp_path):
    rows = [(0, 30, "Lean clay", ""), (30, 90, "sp/sm", "")]
    levee = geolevee.load(logged(tmp_path, rows, {"blanket_unit_weight": 100}, {"CL": {"kv": 0.5}}, **USCS))
    row = levee.query(1000).iloc[0]
    assert row[["blanket_kv", "blanket_unit_weight", "aquifer_kh"]].tolist() == pytest.approx(
        [0.5, 100, 28.35], rel=1e-3
    )
    assert "the roles and figures of CL, SP-SM" in " ".join(levee.verdict()["finding"])


def test_an_unknown_material_is_listed_once_and_borings_still_prints_it(tmp_path, cli):
    rows = [(0, 3, "F1", "rubble"), (3, 5, "No recovery", ""), (5, 9, "F1", ""), (9, 20, "Clay", "")]
    folder = logged(tmp_path, rows, own={"Clay": {"role": "blanket"}})
    with pytest.raises(InputError) as refused:
        geolevee.load(folder)
    assert ["'F1' ('rubble'), in 2 layer(s)" in problem for problem in refused.value.problems] == [True]
    printed = json.loads(cli("borings", folder, "--format", "json").stdout)
    assert [(row["material"], row["role"]) for row in printed] == [
        ("F1", None),
        ("No recovery", None),
        ("F1", None),
        ("Clay", "blanket"),
    ]


@pytest.mark.parametrize("word", ["no recovery", "Rubble"])
def test_a_gap_in_the_blanket_is_no_data(tmp_path, word):
    rows = [(0, 20, "CL", ""), (20, 23, word, ""), (23, 50, "CL", ""), (50, 90, "SP", "")]
    assert (
        geolevee.load(logged(tmp_path, rows, {"water_elevation": 104}, **USCS)).verdict()["status"][0]
        == "no data"
    )


def test_the_index_is_robertsons_where_the_effective_stress_is_one_atmosphere():
    """There the exponent drops out: Qtn is 100 and Fr is 1%."""
    depth = np.array([100 / 18])
    found = cone.behaviour_index(depth, np.array([10_100.0]), np.array([100.0]), math.inf)
    assert found[0] == pytest.approx(math.hypot(3.47 - 2, 1.22))


def readings(metres=False):
    """Clay with a 6 in seam to 15 ft, sand to 40 ft, and no readings from 30 to 33 ft; in ft and tsf."""
    depths = [depth for depth in np.arange(0.125, 40, 0.25) if not 30 < depth < 33]
    rows = [(depth, *((8, 0.4) if depth < 15 and not 8 < depth < 8.5 else (150, 0.8))) for depth in depths]
    return [(depth * 0.3048, qc * 0.09576, fs * 95.76) for depth, qc, fs in rows] if metres else rows


def group(title, headings, units, rows):
    lines = [
        ["GROUP", title],
        ["HEADING", *headings.split()],
        ["UNIT", *units.split(",")],
        *(["DATA", *row] for row in rows),
    ]
    return "".join(",".join(f'"{cell}"' for cell in line) + "\n" for line in lines)


LOCA = group("LOCA", "LOCA_ID LOCA_GL", ",m", [("B", 30.48)])
IN_DIGGS = """<measurement><Test><samplingFeatureRef g:href="#h"/>
<outcome><location><g:posList>{}</g:posList></location>
<Property index="1"><propertyName>qc</propertyName><uom>tonf[US]/ft2</uom></Property>
<Property index="2"><propertyClass>sleeve friction</propertyClass><uom>tsf</uom></Property>
<dataValues>{}</dataValues></outcome>
<procedure><StaticConePenetrationTest/></procedure></Test></measurement>""".format(
    " ".join(str(row[0]) for row in readings()), " ".join(f"{qc},{fs}" for _, qc, fs in readings())
)


@pytest.mark.parametrize(
    ("files", "settings"),
    [
        (
            {
                "b.csv": HOLE,
                "cpt.csv": csv_text("CPT,Depth (ft),qc (tsf),fs (tsf)", (("B", *row) for row in readings())),
            },
            {"soundings": "cpt.csv"},
        ),
        (
            {
                "b.ags": LOCA
                + group(
                    "SCPT",
                    "LOCA_ID SCPT_DPTH SCPT_RES SCPT_FRES",
                    ",m,MPa,kPa",
                    (("B", *row) for row in readings(True)),
                )
            },
            {},
        ),
        ({"b.xml": diggs(f"{LON} {LAT} 100", "EPSG:4326", strata=(), tests=IN_DIGGS)}, {}),
    ],
)
def test_a_sounding_gives_the_same_layers_in_each_format(tmp_path, files, settings):
    rows = build(tmp_path, files=files, borings={"locations": next(iter(files))} | settings).borings()
    rows = rows[rows["role"] != rows["role"].shift(-1)]
    assert rows["role"].tolist() == ["blanket", "aquifer", None, "aquifer"]
    assert rows["bottom_depth"].tolist() == pytest.approx([15, 30, 33, 40], abs=0.4)


def test_a_sounding_in_doubtful_units_gives_no_layers(tmp_path):
    borings = {"locations": "b.csv", "soundings": "c.csv"}
    rows = [("B", *row) for row in readings()]
    with pytest.raises(InputError, match="'qc' has no unit"):
        build(tmp_path, files={"b.csv": HOLE, "c.csv": csv_text("boring,depth,qc,fs", rows)}, borings=borings)
    levee = build(
        tmp_path, files={"c.csv": csv_text("boring,depth,qc (MPa),fs (kPa)", rows)}, borings=borings
    )
    assert levee.borings()["role"].tolist() == [None]
    assert "Check the units" in " ".join(levee.warnings)


def test_counts_and_curves_come_from_the_borings_own_file(tmp_path):
    strata = group(
        "GEOL", "LOCA_ID GEOL_TOP GEOL_BASE GEOL_LEG", ",m,m,", [("B", 0, 4, "CL"), ("B", 4, 20, "SP")]
    )
    counts = group(
        "ISPT", "LOCA_ID ISPT_TOP ISPT_NVAL", ",m,", [("B", 1.524, 8), ("B", 6.096, 20), ("B", 9, "")]
    )
    curves = [
        ("B", 2, 0.075, 95),
        ("B", 2, 2, 100),
        ("B", 6, 0.075, 2),
        ("B", 6, 0.5, 85),
        ("B", 6, 4.75, 100),
    ]
    sieves = group("GRAT", "LOCA_ID SAMP_TOP GRAT_SIZE GRAT_PERP", ",m,mm,%", curves)
    water = group("WSTG", "LOCA_ID WSTG_DPTH", ",m", [("B", 3.048)])
    levee = build(
        tmp_path,
        files={"b.ags": LOCA + strata + counts + sieves + water},
        borings={"locations": "b.ags"} | USCS,
    )
    rows = levee.spt()
    assert rows["overburden"].tolist() == pytest.approx([5 * 115, 10 * 115 + 10 * 57.6])
    assert rows["behaviour"].tolist() == ["clay", "sand"]
    assert levee.filter().set_index("check").loc["D15", "greatest_mm"] == pytest.approx(4 * 0.5)
    assert all(words in " ".join(levee.warnings) for words in ("no SPT count", "not for B at 6.56"))


def sounding(folder, rows, own=None, **settings):
    files = {
        "b.csv": HOLE,
        "c.csv": csv_text("boring,depth,qc (tsf),fs (tsf)", (("B", *row) for row in rows)),
    }
    return build(
        folder, files=files, borings={"locations": "b.csv", "soundings": "c.csv"} | settings, materials=own
    )


def top_of_sand(rows):
    return rows[rows["role"] == "aquifer"].groupby("boring")["top_depth"].min().to_dict()


def test_a_second_push_is_a_hole_of_its_own_and_the_weaker_governs(tmp_path):
    thin = [(depth, *((8, 0.4) if depth < 5 else (150, 0.8))) for depth, *_ in readings()]
    levee = sounding(tmp_path, readings() + thin, stratigraphy="nearest", max_offset=99)
    assert top_of_sand(levee.borings()) == pytest.approx({"B": 15, "B push 2": 5}, abs=0.4)
    assert "B push 2 shares its station" in " ".join(levee.warnings)
    with pytest.raises(InputError, match="depths repeat"):
        sounding(tmp_path, sorted(readings() + thin))


def test_a_null_sleeve_reading_is_a_gap_and_no_peat(tmp_path):
    rows = sounding(tmp_path, [(z, qc, 9999 if 15 < z < 25 else fs) for z, qc, fs in readings()]).borings()
    assert top_of_sand(rows) == pytest.approx({"B": 25}, abs=0.4)
    assert rows.loc[rows["role"] == "blanket", "bottom_depth"].max() == pytest.approx(15, abs=0.4)


def test_a_sounding_goes_on_under_a_hand_auger_and_takes_its_symbols_figures(tmp_path):
    (tmp_path / "l.csv").write_text("boring,top_depth,bottom_depth,material\nB,0,3,CH\n")
    own = {"SP": {"role": "aquifer", "kh": 50}}
    rows = sounding(tmp_path, readings()[12:], own, layers="l.csv", **USCS).borings()
    assert (rows["read_as"][0], rows["top_depth"][1]) == ("CH", 3)
    assert rows.loc[rows["material"] == "CPT sand", "read_as"].tolist() == ["SP", "SP"]


def test_a_code_that_contradicts_its_description_is_a_gap(tmp_path):
    rows = geolevee.load(logged(tmp_path, [(0, 9, "CL", "sand"), (9, 60, "SP", "")], **USCS)).borings()
    assert rows["role"].tolist() == [None, "aquifer"]


def test_a_typical_figure_that_is_kinder_than_the_projects_is_named(tmp_path):
    rows = [(0, 12, "CL", ""), (12, 60, "SP-SM", "")]
    levee = geolevee.load(logged(tmp_path, rows, {"aquifer_kh": "0.2 cm/s"}, **USCS))
    assert "aquifer_kh is worse: SP-SM 28.3 against 567" in " ".join(levee.warnings)


def test_a_diggs_holes_course_gives_its_dip_and_a_null_level_is_not_given(tmp_path):
    x, y = ORIGIN.real + 700, ORIGIN.imag + 90
    course = f"<centerLine><g:posList>{x} {y} 100 {x + 30} {y} 60</g:posList></centerLine>"
    text = diggs(f"{x} {y} -9999", "EPSG:2226").replace(
        '<totalMeasuredDepth uom="ft">60</totalMeasuredDepth>', course
    )
    rows = build(
        tmp_path, files={"b.xml": text}, borings={"locations": "b.xml", "units": "ft"} | USCS
    ).borings()
    assert rows["bottom_depth"][0] == pytest.approx(14 * 40 / 50, abs=0.01)
    assert math.isnan(rows["ground_elevation"][0])


def test_tests_in_an_inclined_hole_are_at_their_vertical_depths(tmp_path):
    strata = [("B", 0, 4, "CL"), ("B", 4, 12, "SP"), ("B", 12, 20, "odd")]
    counts = [("B", 3.048, "", "N=4"), ("B", 6.096, "", "WOR"), ("B", 9, 9999, "")]
    curves = [
        ("B", z, *point)
        for z, d85 in ((10, 0.5), (14, 0.3))
        for point in ((0.075, 2), (d85, 85), (4.75, 100))
    ]
    text = (
        LOCA
        + group("HORN", "LOCA_ID HORN_TOP HORN_BASE HORN_INCL", ",m,m,deg", [("B", 0, 20, 30)])
        + group("GEOL", "LOCA_ID GEOL_TOP GEOL_BASE GEOL_LEG", ",m,m,", strata)
        + group("ISPT", "LOCA_ID ISPT_TOP ISPT_NVAL ISPT_REP", ",m,,", counts)
        + group("GRAT", "LOCA_ID SAMP_TOP GRAT_SIZE GRAT_PERP", ",m,mm,%", curves)
    )
    levee = build(tmp_path, files={"b.ags": text}, borings={"locations": "b.ags"} | USCS)
    assert levee.spt()[["depth", "blows"]].to_numpy().tolist() == [[5, 4], [10, 0]]
    # The finer sample is in a layer that is not known to be tight.
    assert levee.filter().set_index("check").loc["D15", "greatest_mm"] == pytest.approx(4 * 0.3)

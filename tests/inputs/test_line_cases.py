"""Lines and coordinates as GIS and CAD hold them."""

import json
import shutil

import geopandas as gpd
import pytest
import shapely

import geolevee
from geolevee import InputError
from tests.builders import GROUND, ORIGIN, WELLS, build, csv_text, number, save_layer
from tests.inputs.test_centerline import at, sample
from tests.inputs.test_table_cases import CASES, cautions, load


def located(case):
    return load(case).locate(CASES / case / "points.csv")


@pytest.mark.parametrize(
    "case", ["lonlat-ignores-crs", "lonlat-ignores-crs/xy.toml", "ags4/latlon.toml", "ags4/grid.toml"]
)
def test_a_boring_lands_in_one_place_however_it_is_given(case):
    boring = load(case)._project.borings[0]
    assert (boring.measure, boring.offset) == pytest.approx((1000, -100), abs=0.2)


def test_survey_feet_on_a_metre_grid():
    assert located("usft-on-metre-grid").loc[0, ["station", "offset"]].tolist() == [
        "9+84.25",
        pytest.approx(0, abs=0.01),
    ]


def test_a_system_given_as_wkt_is_honoured():
    written, coded = (
        load(f"landxml-wkt-ignored/{name}.toml").query(0).loc[0, ["x", "y"]].tolist()
        for name in ("project", "epsg")
    )
    assert written == pytest.approx(coded, abs=0.01)
    assert written == pytest.approx([6675000, 2137000], abs=1)


@pytest.mark.parametrize(
    ("case", "said"),
    [
        (
            "landxml-other-foot",
            "taken to be in the US survey foot. In the other foot they would lie 14 ft away",
        ),
        ("nad27-shift", "from NAD27 to NAD83 / California zone 2 (ftUS) is made with an accuracy of"),
        ("outside-zone", "outside the area of use"),
        ("outside-zone/metres.toml", "outside the area of use"),
        ("grid-scale/albers.toml", "times the true ones"),
        ("dxf-insert-dropped", "blocks with lines left out"),
        ("retraced-spike", "doubles back at 16+30 (6671500.000, 2129870.000)"),
        ("ring-landside-outside", 'write landside = "right"'),
    ],
)
def test_a_doubtful_line_gets_a_caution(case, said):
    assert said in cautions(load(case))


@pytest.mark.parametrize("name", ["web", "webesri", "g9", "merc", "eqc"])
def test_a_grid_is_refused_by_its_distortion(name):
    """1 / cos(39.1 degrees) is 1.289, give or take the ellipsoid."""
    with pytest.raises(InputError, match=r"lengths on it are 1\.(28|29)\d times"):
        load(f"grid-scale/{name}.toml")


@pytest.mark.parametrize(
    ("case", "ends"),
    [
        ("m-no-data", (10000, 12000)),
        ("gpkg-undefined-srs", (0, 2000)),
        ("landxml-pntref", (0, 2000)),
        ("kml-unbound-xsi", (0, 1821)),  # 0.005 degrees of latitude
        ("geojson-mixed", (0, 1821)),
        ("grid-scale/utm.toml", (0, 11352)),  # 0.04 degrees of longitude at 39.1 north
    ],
)
def test_a_sound_line_is_read_without_a_word(case, ends):
    levee = load(case)
    line = levee._project.stationing
    assert ((line.start, line.end), cautions(levee)) == (pytest.approx(ends, abs=2), "")


def test_a_jump_in_the_measures_is_an_equation():
    assert located("measure-jump")["station"].tolist() == ["50+00", "99+99", "150+40"]


def test_a_long_stepped_line_is_proved():
    verdict = load("long-stepped-line").verdict().set_index("topic")
    assert verdict.loc["Plan view", "status"] == "meets"


def test_several_files_make_one_line_with_its_gaps_bridged(tmp_path):
    line = shapely.LineString
    save_layer(tmp_path / "a.geojson", [line([(0, 0), (900, 0)]), line([(0, 50), (9, 99)])], levee=[1, 2])
    pieces = [[(900, 0), (1000, 0)], [(1000, 0), (900, 0)], [(900, 0), (900, 9)], [(1040, 0), (2000, 0)]]
    save_layer(tmp_path / "b.gpkg", list(map(line, pieces)), levee=[1] * 4)
    save_layer(tmp_path / "w.geojson", shapely.points([(500, 80), (600, 80)]), levee=[2, 1], depth=[40, 50])
    alignment = {"file": ["a.geojson", "b.gpkg"], "where": {"levee": 1}}
    with pytest.raises(InputError, match=r"gap of 40\.0.*`bridge`"):
        build(tmp_path, alignment=alignment)
    levee = build(tmp_path, alignment=alignment | {"bridge": 50}, wells=WELLS | {"existing": "w.geojson"})
    assert at(levee, 1900) == (1900, 0)
    assert "a gap of 40.0 ft between 10+00 and 10+40 is bridged" in cautions(levee)
    assert "100.0 ft from" in cautions(levee) and "9.0 ft from" in cautions(levee)
    assert [well.depth for well in levee._project.existing_wells] == [50]
    assert levee.parts().query("file == 'a.geojson' and used == False")["which"].tolist() == ["2"]


def test_a_line_that_crosses_itself_is_named_by_place(tmp_path):
    levee = build(tmp_path, line=(0, 1000, 1000 + 300j, 600 + 300j, 600 - 500j))
    assert "crosses or touches itself at 6+00 (6670600.000, 2130000.000)" in cautions(levee)


def test_marks_set_the_direction_and_wrong_ones_are_left_out(tmp_path):
    marks = {7000 - x: (x, 0) for x in range(0, 2001, 200)}
    marks |= {9900: marks.pop(6600), 6090: marks.pop(6000), 5400: (1600, 900)}
    rows = [(station, ORIGIN.real + x, ORIGIN.imag + y) for station, (x, y) in marks.items()]
    levee = build(
        tmp_path, files={"m.csv": csv_text("station,x,y", rows)}, alignment={"control_points": "m.csv"}
    )
    assert [at(levee, station) for station in (5000, 6000, 6600)] == [(2000, 0), (1000, 0), (400, 0)]
    assert all(f"{station} (number" in cautions(levee) for station in (9900, 6090, 5400))
    with pytest.raises(InputError, match="too many points are not beside the line"):
        build(
            tmp_path,
            files={"m.csv": csv_text("station,x,y", [rows[0], (1, 6e6, 2e6)])},
            alignment={"control_points": "m.csv"},
        )


def test_a_folder_may_have_an_exclamation_mark(tmp_path):
    levee = geolevee.load(shutil.copytree(CASES / "m-no-data", tmp_path / "!Current jobs"))
    written = shutil.copy(levee.export(tmp_path / "!Current jobs" / "out.gpkg"), tmp_path / "copy.gpkg")
    assert gpd.read_file(written, layer="segments")["to_station"].tolist() == ["120+00"]


def test_the_national_levee_databases_layers_as_they_come(tmp_path):
    names = ("Centerline", "Floodwall", "ClosureStructure", "LeveeStation", "ReliefWell")
    *lines, marks, wells = (sample(f"nld/{name}.geojson") for name in names)
    alignment = {
        "file": list(map(str, lines)),
        "where": {"segmentId": 3904420001},
        "crs": "EPSG:2966",
        "control_points": str(marks),
        "landside": "right",
    }
    ground = {"water_elevation": 427, "ground_elevation": 415}
    found = build(
        tmp_path, ground, alignment=alignment, wells=WELLS | {"existing": str(wells)}
    )._project.existing_wells
    given = [feature["properties"] for feature in json.loads(wells.read_text())["features"]]
    apart = sorted(
        abs(well.measure - number(one["leveeStationCode"])) for well, one in zip(found, given, strict=True)
    )
    assert (len(found), apart[29] < 10, apart[-3] < 50) == (58, True, True)
    built = [(well.depth, well.outlet_elevation, well.screen_diameter) for well in found if well.depth > 0]
    assert built == [
        pytest.approx((one["wellDepth"], one["controlElevation"], 1)) for one in given if one.get("wellDepth")
    ]


def test_existing_wells_are_shown_before_any_ground_is_given(tmp_path):
    files = {"w.csv": "well,station,offset,depth\nOld,5+00,-80,40\n"}
    levee = build(tmp_path, dict.fromkeys(GROUND), files=files, wells=WELLS | {"existing": "w.csv"})
    assert levee.verdict()["status"][0] == "no data"
    assert gpd.read_file(levee.export(tmp_path / "out.gpkg"), layer="wells")["station"].tolist() == ["5+00"]

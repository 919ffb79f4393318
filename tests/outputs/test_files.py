import csv
import json
import shutil
import sqlite3
import subprocess
from contextlib import closing
from pathlib import Path
from xml.etree import ElementTree

import ezdxf
import geopandas as gpd
import numpy as np
import openpyxl
import pytest
import shapely
from shapely import affinity

import geolevee
from geolevee import InputError
from geolevee.outputs import deliverables
from tests.builders import ROOT, WELLS, build

VALIDATOR = ["/usr/bin/python3", "-m", "osgeo_utils.samples.validate_gpkg"]


def coordinates(table):
    return pytest.approx(table[["x", "y"]].to_numpy(), abs=0.01)


def test_the_geopackage_has_its_layers_typed_measured_and_styled(awkward):
    levee, folder = awkward
    wells, segments = (gpd.read_file(folder / "design.gpkg", layer=name) for name in ("wells", "segments"))
    assert shapely.get_coordinates(wells.geometry) == coordinates(levee.design())
    assert (wells.crs.to_epsg(), wells["station_value"].dtype, segments["fs"].dtype) == (2226, float, float)
    assert segments["status"].tolist() == levee.evaluate()["status"].tolist()
    assert segments.length.to_numpy() == pytest.approx(
        (segments["to_measure"] - segments["from_measure"]).to_numpy(), abs=0.01
    )
    with closing(sqlite3.connect(folder / "design.gpkg")) as database:
        (blob,) = database.execute("SELECT geom FROM alignment").fetchone()
        styles = dict(
            database.execute(
                "SELECT f_table_name, styleQML FROM layer_styles WHERE useAsDefault ORDER BY update_time"
            )
        )
    assert shapely.get_coordinates(shapely.from_wkb(blob[8:]), include_m=True)[[0, -1], 2] == pytest.approx(
        [-200, 800 + 400 * np.pi]
    )
    assert {
        "alignment",
        "stations",
        "segments",
        "geomorphology",
        "wells",
        "borings",
        "head_contours",
        "toe",
    } <= set(styles)
    assert {ElementTree.fromstring(style).tag for style in styles.values()} == {"qgis"}


def test_gdals_validator_accepts_the_geopackage(awkward, feather_package):
    if (
        not shutil.which(VALIDATOR[0])
        or subprocess.run([VALIDATOR[0], "-c", "import osgeo_utils"], capture_output=True).returncode
    ):
        pytest.skip("GDAL's Python utilities are not installed")
    for folder in (awkward[1], feather_package):
        result = subprocess.run(
            [*VALIDATOR, "--extra", "--warning-as-error", folder / "design.gpkg"],
            capture_output=True,
            text=True,
        )
        assert (result.returncode, result.stdout, result.stderr) == (0, "", "")


def test_the_drawing_is_sound_and_in_the_grids_unit(awkward):
    levee, folder = awkward
    document = ezdxf.readfile(folder / "design.dxf")
    audit, blocks = document.audit(), document.modelspace().query('INSERT[name=="RELIEF_WELL"]')
    assert (audit.errors, audit.fixes, document.units) == ([], [], 21)  # US survey feet
    assert np.array([block.dxf.insert for block in blocks])[:, :2] == coordinates(levee.design())
    assert [block.get_attrib_text("STATION") for block in blocks] == levee.design()["station"].tolist()
    assert {"-1+00", "5+00 R1 Bk = 4+00 R2 Ah"} <= {
        text.dxf.text for text in document.modelspace().query("TEXT")
    }


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("out.xml", {}),
        ("out.dxf", {"name": "ALIGNMENT"}),
        ("out.gpkg", {"name": "alignment"}),
        ("out.geojson", {"where": {"layer": "alignment"}}),
        ("out.kml", {"where": {"From station": "-2+00", "To station": "19+56.64"}}),
    ],
)
def test_an_exported_alignment_reads_back(awkward, tmp_path, name, options):
    levee, stations = awkward[0], ["-2+00", "4+50 R1", "4+50 R2", "13+33", "19+50"]
    levee.export(tmp_path / name)
    stationing = (
        {}
        if name == "out.xml"
        else {"start_station": "-2+00", "equations": [{"back": "5+00", "ahead": "4+00"}]}
    )
    again = build(tmp_path, alignment={"file": name} | options | stationing)
    assert again.query(stations)[["x", "y"]].to_numpy() == coordinates(levee.query(stations, case="low"))


def test_exported_wells_read_back(awkward, tmp_path):
    levee = awkward[0]
    rows = list(csv.reader(levee.export(tmp_path / "w.csv").read_text().splitlines()))
    assert np.array([(row[2], row[1]) for row in rows], dtype=float) == coordinates(levee.design())
    stamp = f"{levee.stamp().split(' (')[0]} {levee.verdict()['status'][0]}"
    assert {f"'=2+2 15+00 existing {stamp}", f"Two lines A 15+20 abandoned {stamp}"} < {
        row[4] for row in rows
    }
    points = ElementTree.parse(levee.export(tmp_path / "w.xml")).findall(".//{*}CgPoint")
    assert np.array([point.text.split()[1::-1] for point in points], dtype=float) == coordinates(
        levee.design()
    )
    features = gpd.GeoDataFrame.from_features(
        json.loads(levee.export(tmp_path / "w.geojson").read_text()), crs=4326
    ).to_crs(2226)
    assert shapely.get_coordinates(features.geometry[features["layer"] == "wells"]) == coordinates(
        levee.design()
    )


@pytest.mark.parametrize(("suffix", "mark"), [(".svg", b"<?xml"), (".png", b"\x89PNG"), (".pdf", b"%PDF")])
def test_the_profile_is_drawn_in_each_format(awkward, tmp_path, suffix, mark):
    assert awkward[0].export(tmp_path / f"profile{suffix}").read_bytes().startswith(mark)


def test_the_workbook_has_units_numbers_and_no_formula(awkward, feather_package):
    book = openpyxl.load_workbook(feather_package / "design.xlsx")
    assert {"Schedule", "Segments", "Quantities", "Costs"} <= set(book.sheetnames)
    quantities = dict(zip(*book["Quantities"].values, strict=True))
    assert (quantities["Wells"], quantities["Screen length (ft)"]) == (13, 626)
    cells = [
        cell for sheet in openpyxl.load_workbook(awkward[1] / "design.xlsx") for row in sheet for cell in row
    ]
    assert {cell.data_type for cell in cells if cell.value in ("=1+1", "=2+2")} == {"s"}


def test_csv_output_keeps_a_formula_as_text(awkward, cli):
    assert ",'=1+1," in cli("evaluate", awkward[1].parent, "--format", "csv").stdout


@pytest.mark.parametrize(
    "name", ["design.dxf", "design.gpkg", "map.html", "report.html", "a.kml", "a.xml", "a.geojson", "a.svg"]
)
def test_each_output_says_which_layout_it_holds_and_its_verdict(awkward, tmp_path, name):
    levee, folder = awkward
    text = (levee.export(tmp_path / name) if name.startswith("a.") else folder / name).read_bytes()
    assert levee.stamp().split(". Verdict")[0].encode() in text
    assert "1 existing, 1 abandoned" in levee.stamp()
    assert levee.verdict()["status"][0].encode() in text


def test_the_drawing_has_its_margin_and_no_label_on_another(awkward):
    levee, folder = awkward
    space = ezdxf.readfile(folder / "design.dxf").modelspace()
    layers = {entity.dxf.layer for entity in space}
    assert {"LEGEND", "NORTH-ARROW", "SCALE-BAR", "NO-DRILL", "WELLS-EXISTING", "WELLS-ABANDONED"} <= layers
    assert set(levee.design()["station"]) <= {
        text.dxf.text for text in space.query('TEXT[layer=="WELL-TABLE"]')
    }
    boxes = []
    for text in [*space.query("TEXT"), *(block.attribs[0] for block in space.query("INSERT"))]:
        width, half = (
            0.7 * text.dxf.height * len(text.dxf.text) * (-1 if text.dxf.halign else 1),
            text.dxf.height / 2,
        )
        box = affinity.rotate(shapely.box(0, -half, width, half), text.dxf.rotation, origin=(0, 0))
        boxes.append(affinity.translate(box, *text.dxf.align_point.vec2))
    one, other = shapely.STRtree(boxes).query(boxes, "intersects")
    assert (one == other).all()


def test_contours_stand_and_are_labelled_in_the_grids_unit(tmp_path):
    levee = geolevee.load(ROOT / "tests" / "layout" / "cases" / "dxf-contour-z")
    space = ezdxf.readfile(levee.export(tmp_path / "a.dxf", rule=True)).modelspace()
    feet = {round(line.dxf.elevation / 0.3048, 6) for line in space.query('*[layer=="HEAD-CONTOURS"]')}
    assert {48, 50, 52} <= feet <= set(range(44, 61))
    assert "15.24 m (50 ft)" in {text.dxf.text for text in space.query('*[layer=="HEAD-CONTOUR-LABELS"]')}


def test_the_workbook_has_stations_as_numbers_filters_and_prints_and_reads_back(awkward, feather_package):
    sheet = openpyxl.load_workbook(feather_package / "design.xlsx")["Schedule"]
    assert (sheet["B2"].value, sheet["B2"].number_format) == (54635, "0\\+00")
    assert (sheet.auto_filter.ref[-2:], sheet.print_title_rows, sheet.page_setup.orientation) == (
        "14",
        "$1:$1",
        "landscape",
    )
    assert "Verdict: meets" in sheet.oddFooter.left.text
    levee, folder = awkward
    assert openpyxl.load_workbook(folder / "design.xlsx")["Segments"]["A2"].value.startswith("</script>")
    for name in ("design.xlsx#Schedule", "design.gpkg#wells"):
        assert levee.layout_note(wells=folder / name).split("Layout ")[1][:6] == levee.stamp().split()[1]


@pytest.fixture
def earlier(tmp_path):
    levee = build(tmp_path, wells=WELLS)
    (tmp_path / "out").mkdir()
    for name in ("map.html", "design.xlsx"):
        (tmp_path / "out" / name).write_text("earlier")
    yield levee
    assert {path.name: path.read_text() for path in (tmp_path / "out").iterdir()} == {
        "map.html": "earlier",
        "design.xlsx": "earlier",
    }


def test_an_interrupted_run_leaves_the_earlier_outputs(earlier, tmp_path, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(deliverables, "write_report", interrupt)
    with pytest.raises(KeyboardInterrupt):
        earlier.run(tmp_path / "out")


def test_a_locked_file_gets_a_plain_message_and_nothing_changes(earlier, tmp_path, monkeypatch):
    def replace_as_windows_does(source, target, replace=Path.replace):
        if target.name == "design.xlsx":
            raise PermissionError(13, "Permission denied")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", replace_as_windows_does)
    with pytest.raises(InputError, match=r"design\.xlsx cannot be written .* open in Excel"):
        earlier.run(tmp_path / "out")


def test_an_input_is_never_written_over(tmp_path):
    with pytest.raises(InputError, match="one of the project's inputs"):
        build(tmp_path, wells=WELLS).export(tmp_path / "line.csv")

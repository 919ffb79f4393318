"""Reading terrain and the river's bank, and finding the levee."""

import re

import numpy as np
import pytest
import rasterio
import rasterio.warp
import shapely
from pyproj import Transformer

import geolevee
from tests.builders import ORIGIN, SAMPLES, build, csv_text, save_layer
from tests.ground import dutch_dike
from tests.terrain import TOE, embankment, on_terrain, save_terrain, within

needs_samples = pytest.mark.skipif(not dutch_dike.FOLDER.is_dir(), reason="needs the sample files")
TRUE = {"crest_elevation": 122, "ground_elevation": 100, "toe_offset": TOE, "levee_width": 150}


def assert_found(levee):
    row = levee.terrain(["10+00"]).iloc[0]
    for name, true in TRUE.items():
        assert row[name] == pytest.approx(true, abs=0.1 if "elevation" in name else 4), name


def test_a_berm_and_a_ditch_are_found_past_a_ramp_and_a_shed(tmp_path):
    def ground(x, y):
        berm = np.where(y > 0, np.clip((190 - y) / 4, 0, 5), 0)
        ramp = np.where(within(x, y, 485, 0, 515, 200), 122 - y / 8, 0)
        shed = 12 * within(x, y, 1380, 62, 1420, 90)
        return (
            np.maximum.reduce([embankment(y), 100 + berm, ramp])
            + shed
            - np.clip(4 - np.abs(y - 230) / 2, 0, 4)
        )

    levee = on_terrain(tmp_path, ground)
    picks = levee.terrain(plot=tmp_path / "sheet.png").set_index("station")
    for name, true, error in (
        ("toe_offset", 60, 3), ("berm_width", 130, 5), ("berm_thickness", 5, 0.2), ("ditch_offset", 162, 5),
        ("ditch_depth", 4, 0.8),
    ):  # fmt: skip
        assert picks[name].tolist() == pytest.approx([true] * len(picks), abs=error), name
    assert picks.index[picks["status"] == "unsure"].tolist() == ["5+00", "14+00"]
    assert len(levee.evaluate()) == 1 and (tmp_path / "sheet.png").stat().st_size


def test_a_flat_ditch_is_taken_for_water_and_a_row_overrides_the_pick(tmp_path):
    tables = {"own.csv": "from_station,to_station,ditch_depth\n0+00,5+00,6\n"}
    levee = on_terrain(
        tmp_path, lambda x, y: embankment(y) - np.clip(6 - np.abs(y - 130) / 2, 0, 2), tables=tables
    )
    assert levee.terrain()["reason"].str.contains("as water is").all()
    assert levee.query(200, 900)["ditch_depth"].tolist() == pytest.approx([6, 2])
    assert "Its bed may be deeper" in " ".join(levee.verdict()["finding"])


def test_tiles_in_degrees_and_metres_give_the_same_levee(tmp_path):
    to_feet, to_degrees = (
        Transformer.from_crs(*pair, always_xy=True) for pair in ((4269, 2226), (2226, 4269))
    )
    west, north = to_degrees.transform(ORIGIN.real - 200, ORIGIN.imag + 700)
    for k in range(2):
        place = rasterio.Affine(1e-5, 0, west + k * 450e-5, 0, -1e-5, north)
        _, y = to_feet.transform(
            *np.meshgrid(place.c + (np.arange(450) + 0.5) * 1e-5, north - (np.arange(300) + 0.5) * 1e-5)
        )
        with rasterio.open(
            tmp_path / f"{k}.tif", "w", "GTiff", 450, 300, 1, 4269, place, "float32"
        ) as raster:
            raster.write(embankment(y - ORIGIN.imag) * 0.3048, 1)
    assert_found(build(tmp_path, terrain={"file": "*.tif", "units": "m"}))
    assert "another unit" in " ".join(build(tmp_path, terrain={"file": "*.tif", "units": "ft"}).warnings)


def test_surveyed_sections_and_a_landxml_surface_give_the_same_levee(tmp_path):
    across = np.array([-300, -75, -9, 9, 75, 600])
    rows = [(station, -y, embankment(y)) for station in (0, 1000, 2000) for y in across]
    files = {"sections.csv": csv_text("station,offset,elevation", rows)}
    assert_found(build(tmp_path, files=files, terrain={"file": "sections.csv"}))
    points = "".join(
        f'<P id="{2 * k + end + 1}">{ORIGIN.imag + y} {ORIGIN.real + x} {embankment(y)}</P>'
        for k, y in enumerate(across)
        for end, x in enumerate((-50, 2050))
    )
    faces = "".join(f"<F>{k} {k + 1} {k + 2}</F>" for k in range(1, 11))
    surface = (
        '<LandXML><Units><Imperial linearUnit="USSurveyFoot"/></Units><Surfaces>'
        '<Surface name="EG"><Definition>'
        f"<Pnts>{points}</Pnts><Faces>{faces}</Faces></Definition></Surface></Surfaces></LandXML>"
    )
    assert_found(build(tmp_path, files={"eg.xml": surface}, terrain={"file": "eg.xml"}))


@pytest.mark.parametrize(
    ("file", "message"),
    [("far.tif", "does not reach the levee"), ("broken.tif", "GeoTIFF"), ("no*.tif", "no GeoTIFF matches")],
)
def test_unusable_terrain_is_refused(file, message, tmp_path):
    save_terrain(tmp_path / "far.tif", lambda x, y: 100, box=(50_000, 0, 50_300, 300))
    with pytest.raises(geolevee.InputError, match=message):
        build(tmp_path, files={"broken.tif": "text"}, terrain={"file": file, "units": "ft"})


def test_the_bank_gives_the_riverside_length(tmp_path):
    save_layer(
        tmp_path / "river.gpkg", [shapely.Polygon([(-500, -225), (2500, -525), (2500, -900), (-500, -900)])]
    )
    levee = build(tmp_path, alignment={"river": "river.gpkg"})
    assert levee.query(0, 1000, 2000)["riverside_length"].tolist() == pytest.approx([200, 300, 400], abs=0.5)
    assert "further off than the project's riverside_length" in " ".join(levee.warnings)
    with pytest.raises(geolevee.InputError, match="no bank lies on the riverside"):
        build(tmp_path, alignment={"river": "river.gpkg", "landside": "right"})


@needs_samples
def test_real_sections_are_picked_as_their_authors_did(tmp_path):
    medians = {name: errors.median() for name, errors in dutch_dike.errors(tmp_path).items()}
    assert medians.pop("Crest height") < 0.25
    assert max(medians.values()) < 1.5


@needs_samples
@pytest.mark.parametrize("name", ["elbe_dessau_1m.tif", "hhnk_hoekje_2m.tif"])
def test_a_real_raster_gives_its_own_heights(name, tmp_path):
    with rasterio.open(SAMPLES / "terrain" / name) as raster:
        cells = raster.read(1, masked=True)
        row, column = (
            np.argwhere(~cells.mask)[cells.count() // 2] if cells.mask.any() else np.array(cells.shape) // 2
        )
        (x, y), system = raster.xy(row, column), raster.crs.to_wkt()
    files = {"line.csv": csv_text("x,y", [(x - 50, y), (x + 50, y)])}
    options = {
        "alignment": {"file": "line.csv", "crs": system, "landside": "left"},
        "line": None,
        "units": "m",
    }
    levee = build(
        tmp_path,
        {"blanket_unit_weight": 18},
        files=files,
        terrain={"file": str(SAMPLES / "terrain" / name), "units": "m"},
        **options,
    )
    assert levee._project.plan.terrain.heights(np.array([complex(x, y)])) == pytest.approx(
        cells[row, column], abs=1e-3
    )


@needs_samples
def test_a_real_surface_has_the_area_that_its_file_states(tmp_path):
    from geolevee.inputs.surfaces.tin import read_faces
    from geolevee.project.settings import TerrainSettings
    from geolevee.study.loading import reader_for

    path = SAMPLES / "terrain" / "tin_example_clean.xml"
    name, stated = re.search(
        r'<Surface name="(.*?)".*?area2DSurf="(.*?)"', path.read_text(), re.DOTALL
    ).groups()
    project = build(tmp_path)._project
    corners, _ = read_faces(
        path, project, TerrainSettings([], None, 100, None, name), reader_for(project).ledger
    )
    sides = corners[:, 1:] - corners[:, :1]
    area = np.abs((sides[:, 0].conj() * sides[:, 1]).imag).sum() / 2
    assert area * 0.3048006**2 == pytest.approx(float(stated), rel=1e-4)


@pytest.mark.parametrize(("near", "width"), [(0, 100), (0, 110), (0, 130), (0, 250), (60, 200)])
def test_a_wide_pit_thins_the_blanket_and_is_no_berm(near, width, tmp_path):
    def ground(x, y):
        return embankment(y) - np.clip(np.minimum(y - TOE - near, TOE + near + width - y) / 3, 0, 5)

    row = on_terrain(tmp_path, ground).query(1000, offset=-(TOE + near + 50)).iloc[0]
    assert [row["ground_elevation"], row["blanket_left"]] == pytest.approx([100, 7], abs=0.1)
    assert not row["berm_width"] > 0


def test_a_deeper_ditch_of_the_projects_own_stays(tmp_path):
    ditch = {"ditch_depth": 6, "ditch_offset": 43, "ditch_width": 24}
    levee = on_terrain(tmp_path, lambda x, y: embankment(y) - np.clip(6 - np.abs(y - 130) / 2, 0, 2), ditch)
    assert levee.query(900, offset=-130).loc[0, ["ditch_depth", "blanket_left"]].tolist() == [6, 6]


def test_of_two_tiles_the_lower_wins_and_a_stand_in_is_a_hole(tmp_path):
    save_terrain(tmp_path / "a.tif", lambda x, y: np.where(within(x, y, 90, 390, 120, 420), 9999, 100))
    save_terrain(tmp_path / "b.tif", lambda x, y: 95, box=(900, 300, 960, 420))
    levee = build(tmp_path, terrain={"file": "*.tif", "units": "ft"})
    found = levee.query(930, 500, 97, offset=-400)
    assert found["surface_elevation"].tolist() == pytest.approx([95, 100, np.nan], nan_ok=True)
    assert found["plan_view_status"][2] == "no data"


@pytest.mark.parametrize("height", [8, 22])
def test_another_embankment_is_no_berm_and_no_bank_of_a_pit(height, tmp_path):
    levee = on_terrain(tmp_path, lambda x, y: np.maximum(embankment(y), embankment(y - 450) - 22 + height))
    assert_found(levee)
    assert not levee.terrain()["berm_width"].any()


def test_a_breach_between_sections_and_a_riverside_hole_draw_cautions(tmp_path):
    def ground(x, y):
        breached = np.where(within(x, y, 525, -99, 575, 99), 100, embankment(y))
        return np.where(within(x, y, 1200, -160, 1500, -100), np.nan, breached)

    said = " ".join(on_terrain(tmp_path, ground, {"water_elevation": 107}).verdict()["finding"])
    assert "crest is below the water near 4+" in said and "all the riverside near 11+" in said

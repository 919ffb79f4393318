"""Terrain, areas and berms in the check. Expected figures are by hand, from tests/terrain.py."""

import geopandas as gpd
import numpy as np
import pytest
import rasterio
import shapely

import geolevee
from tests import references
from tests.builders import DATA, ORIGIN, WELLS, build, save_layer
from tests.terrain import CRITICAL_GRADIENT, LEAKAGE, TOE, embankment, on_terrain, theory, with_areas, within

SAFE = {"water_elevation": 107}  # FS 1.9 at the toe
SOILS = {
    name: {"unit_weight": 120, "friction_angle": 30, "cohesion": 50}
    for name in ("embankment", "blanket", "aquifer")
}
CREST = {"crest_elevation": 122, "crest_width": 18}


def pit(x, y):
    return 100 - 5 * within(x, y, 999, 300, 1011, 312)


def said(levee):
    return " ".join(levee.verdict()["finding"])


def test_flat_terrain_changes_nothing(tmp_path):
    options = {"wells": WELLS | {"depths": [60]}, "line": (0, 600)}
    level, plain = on_terrain(tmp_path / "a", lambda x, y: 100, **options), build(tmp_path / "b", **options)
    assert level.design()["station"].tolist() == plain.design()["station"].tolist()
    assert level.check()["landward_fs"].tolist() == pytest.approx(plain.check()["landward_fs"].tolist())


def test_a_small_pit_fails_and_shows_everywhere(tmp_path):
    levee = on_terrain(tmp_path, pit, SAFE)
    by_hand = pytest.approx(CRITICAL_GRADIENT * 7 / (theory(303, 107) + 5), rel=0.01)
    assert set(levee.evaluate()["status"]) == {"meets"} and "sees no area" in levee.warnings[-1]
    assert levee.verdict()["status"][0] == "fails"
    here = levee.query(xy=(ORIGIN.real + 1005, ORIGIN.imag + 305)).iloc[0]
    assert (here["surface_elevation"], here["plan_view_fs"], here["plan_view_status"]) == (
        95,
        by_hand,
        "fails",
    )
    assert "surface_elevation: dem.tif" in here["sources"]
    with rasterio.open(levee.export(tmp_path / "fs.tif")) as raster:
        fs = raster.read(1, masked=True)
        assert fs.min() == by_hand
        assert fs[raster.index(ORIGIN.real + 502, ORIGIN.imag + 202)] == pytest.approx(
            CRITICAL_GRADIENT * 12 / theory(202, 107), rel=0.01
        )
        assert fs.mask[raster.index(ORIGIN.real + 500, ORIGIN.imag - 200)]
    bands = gpd.read_file(levee.export(tmp_path / "a.gpkg"), layer="landside_fs")
    failing = bands[bands["greatest_margin"] <= 1].union_all()
    hole = shapely.box(ORIGIN.real + 999, ORIGIN.imag + 300, ORIGIN.real + 1011, ORIGIN.imag + 312)
    assert failing.intersects(hole)
    assert gpd.read_file(tmp_path / "a.gpkg", layer="failing_ground").contains(hole.centroid).tolist() == [
        True
    ]
    assert set(levee.berm()["status"]) == {"no data"}
    assert "Without relief, the criterion is missed at " in levee.export(tmp_path / "a.html").read_text(
        "utf-8"
    )


def test_noise_of_a_few_cells_is_no_failure(tmp_path):
    def noisy(x, y):
        spikes = within(x, y, 999, 300, 1005, 306) | within(x, y, 498, 120, 501, 123)
        return embankment(y) - 6 * spikes + np.random.default_rng(1).normal(0, 0.05, x.shape)

    levee = on_terrain(tmp_path, noisy, SAFE)
    assert levee.verdict()["status"][0] == "meets"
    assert len(levee.evaluate()) < 5


@pytest.mark.parametrize("hole", [(900, 400, 930, 430), (1800, -400, 3000, 1000), (-100, 200, 3000, 1000)])
def test_missing_terrain_is_no_data(hole, tmp_path):
    levee = on_terrain(tmp_path, lambda x, y: np.where(within(x, y, *hole), -9999, 100), SAFE)
    assert levee.verdict()["status"][0] == "no data"


def test_an_area_fills_a_pit_and_says_so(tmp_path):
    save_layer(tmp_path / "fill.gpkg", [shapely.box(980, 280, 1030, 330)], ground_elevation=[100])
    levee = on_terrain(tmp_path, pit, SAFE, tables=[{"file": "fill.gpkg", "along": "area"}])
    assert levee.verdict()["status"][0] == "meets" and "fill that will be placed" in said(levee)


def test_terrain_on_a_higher_datum_earns_nothing(tmp_path):
    levee = on_terrain(tmp_path, lambda x, y: 103, {"water_elevation": 110})
    assert "another datum" in said(levee)
    assert levee.check([])["landward_fs"].min() == pytest.approx(
        CRITICAL_GRADIENT * 12 / theory(TOE, 110), rel=0.005
    )


def test_a_patch_that_the_toe_cannot_reach_says_what_would_mend_it(tmp_path):
    field = [shapely.box(950, 900, 1050, 1000)]
    levee = with_areas(
        tmp_path,
        field,
        {"ground_elevation": [95.8]},
        SAFE,
        wells=WELLS | {"depths": [60], "entrance_loss": 1},
    )
    (reason,) = levee.shortfalls()["reason"]
    assert "set wells back" in reason and "fill it by" in reason
    (tmp_path / "back.csv").write_text("station,offset,depth\n9+70,-930,60\n10+30,-970,60\n")
    assert set(levee.check(tmp_path / "back.csv")["status"]) == {"meets"}


@pytest.mark.parametrize("dug", ["area", "terrain"])
def test_a_riverside_pit_that_bares_the_aquifer_is_an_entry(dug, tmp_path):
    far = {"riverside_length": 2000}
    if dug == "area":
        levee = with_areas(
            tmp_path, [shapely.box(-9000, -290, 11000, -150)], {"riverside_blanket_thickness": [0]}, far
        )
    else:
        levee = on_terrain(
            tmp_path,
            lambda x, y: 100 - 13 * (y < -150),
            far,
            alignment={"start_boundary": "blocked", "end_boundary": "blocked"},
        )
    x = np.linspace(-290, 6000, 12_581)
    leakance = np.select([x < -150, np.abs(x) > TOE], [(0.43 * 50) ** -2, LEAKAGE**-2], 0)
    expected = np.interp(TOE, x, references.line_of_flow(x, leakance, 20.0 * (x < 0), None, None))
    found = levee.check([], [1000])["head_elevation"][0] - 100
    # The mesh does not follow a rim that only the terrain shows, and a cell across it errs safe.
    assert expected - 0.2 < found < expected + (0.2 if dug == "area" else 1.2)


def test_an_area_holds_for_its_own_case_and_not_in_its_hole(tmp_path):
    ring = shapely.box(800, 100, 1200, 500) - shapely.box(900, 200, 1100, 400)
    cases = {"before": {}, "after": {}}
    levee = with_areas(tmp_path, [ring], {"blanket_thickness": [4], "case": ["after"]}, SAFE, cases=cases)
    assert levee.query(1000, offset=-150)["blanket_left"].tolist() == [12, 4]
    assert levee.query(1000, offset=-300)["blanket_left"].tolist() == [12, 12]
    assert levee.check([]).groupby("case")["status"].min().to_dict() == {"before": "meets", "after": "fails"}


def test_an_area_without_aquifer_blocks_the_flow_and_is_not_judged(tmp_path):
    plug = [shapely.box(-20_000, 375, 22_000, 20_000)]
    levee = with_areas(tmp_path, plug, {"aquifer_thickness": [0], "blanket_thickness": [0.1]}, SAFE)
    x3, source = LEAKAGE / np.tanh(300 / LEAKAGE), LEAKAGE * np.tanh(100 / LEAKAGE) + 150
    found = levee.check([], [1000]).iloc[0]
    assert found["head_elevation"] - 100 == pytest.approx(7 * x3 / (source + x3), abs=0.07)
    assert found["landward_fs"] == found["fs"]


@pytest.mark.parametrize(
    ("values", "conditions", "message"),
    [
        ({"water_elevation": [130]}, {}, "belongs to a station"),
        ({"aquifer_thickness": [30]}, {"aquifer_thickness": 0}, "the stations have none"),
        ({"blanket_kv": [1]}, {"aquifer_kh": None, "blanket_kv": None, "blanket_k_ratio": 500}, "aquifer_kh"),
    ],
)
def test_an_area_that_cannot_be_used_is_refused(values, conditions, message, tmp_path):
    with pytest.raises(geolevee.InputError, match=message):
        with_areas(tmp_path, [shapely.box(900, 100, 1000, 200)], values, conditions)


def test_a_berm_moves_the_exit_to_its_toe(tmp_path):
    levee = build(tmp_path, {"berm_width": 200, "berm_thickness": 12})
    head = 20 * LEAKAGE / (LEAKAGE * np.tanh(100 / LEAKAGE) + 150 + 200 + LEAKAGE)
    by_hand, planned = CRITICAL_GRADIENT * 12 / head, levee.check([]).iloc[0]
    assert levee.evaluate().loc[0, ["fs", "exit_distance"]].tolist() == pytest.approx([by_hand, 200])
    assert [planned["landward_fs"], planned["landward_offset"]] == pytest.approx([by_hand, -275], rel=0.005)


def test_wells_on_a_berm_discharge_at_its_top(tmp_path):
    levee = build(
        tmp_path,
        {"berm_width": 100, "berm_thickness": 4, "water_elevation": 112},
        wells=WELLS | {"depths": [60]},
    )
    assert set(levee.design()["outlet_elevation"]) == {104}
    assert levee.verdict()["status"][0] == "meets"


def test_the_slope_is_cut_through_the_real_section(tmp_path):
    options = {"soils": SOILS, "slope": {"stations": [1000]}}
    ditch = {"ditch_depth": 4, "ditch_offset": 5, "ditch_width": 16}

    def dug(x, y):
        return embankment(y) - np.clip(4 - np.abs(y - TOE - 13) / 2, 0, 4)

    level, typed = (
        build(tmp_path / str(k), SAFE | CREST | more, **options).slope()["fs"][0]
        for k, more in enumerate(({}, ditch))
    )
    assert on_terrain(tmp_path / "a", lambda x, y: embankment(y), SAFE, **options).slope()["fs"][
        0
    ] == pytest.approx(level, rel=0.02)
    assert on_terrain(tmp_path / "b", dug, SAFE, **options).slope()["fs"][0] == pytest.approx(typed, rel=0.05)
    assert typed < 0.9 * level


def test_reliability_starts_from_the_worst_patch(tmp_path):
    uncertainty = {"blanket_unit_weight": {"distribution": "normal", "sd": 4}}
    levee = with_areas(
        tmp_path,
        [shapely.box(1000, 300, 1020, 320)],
        {"blanket_thickness": [4]},
        SAFE,
        uncertainty=uncertainty,
    )
    assert levee.reliability()["fs"][0] == pytest.approx(CRITICAL_GRADIENT * 4 / theory(300, 107), rel=0.01)


def test_the_example_fails_in_its_channel_and_its_field_until_it_has_wells():
    levee = geolevee.load(DATA / "oxbow-bend")
    places = [(6_700_720, 2_080_120), (6_702_300, 2_080_850)]
    assert [levee.query(xy=xy, wells=[])["plan_view_status"][0] for xy in places] == ["fails", "fails"]
    assert [levee.query(xy=xy)["plan_view_status"][0] for xy in places] == ["meets", "meets"]


def test_each_part_of_a_polygon_ranks_by_its_own_size(tmp_path):
    thin = shapely.MultiPolygon([shapely.box(900, 200, 960, 260), shapely.box(0, 3000, 9000, 9000)])
    levee = with_areas(tmp_path, [thin, shapely.box(0, 80, 2000, 900)], {"blanket_thickness": [4, 12]}, SAFE)
    assert levee.query(930, offset=-230)["blanket_left"][0] == 4
    assert "Areas overlap" in said(levee)
    assert "keep their own blanket_thickness" in said(geolevee.load(tmp_path, set={"blanket_thickness": 5}))


@pytest.mark.parametrize(("thickness", "status"), [(150, "no data"), (30, "meets")])
def test_a_wall_is_in_doubt_over_a_deeper_channel(thickness, status, tmp_path):
    wall = {"cutoff": "keyed", "aquitard_thickness": 10, "aquitard_continuous": True}
    levee = with_areas(tmp_path, [shapely.box(400, -500, 800, 500)], {"aquifer_thickness": [thickness]}, wall)
    assert levee.verdict()["status"][0] == status


def test_the_far_corner_of_a_patch_is_judged_where_wells_make_heads_rise_landward(tmp_path):
    patch = [shapely.box(940, 130, 1010, 340)]
    levee = with_areas(tmp_path, patch, {"blanket_thickness": [6]}, {"blanket_kv": 0.005}, wells=WELLS)
    wells = list(range(700, 1400, 25))
    corner = levee.query(940.1, offset=-339.9, wells=wells)["plan_view_fs"][0]
    assert levee.check(wells).query("place.str.startswith('gap')")["landward_fs"].min() <= corner * 1.001


def test_an_area_still_to_be_determined_is_refused_and_not_called_absent(tmp_path, caplog):
    with pytest.raises(geolevee.InputError, match="an area needs a value"):
        with_areas(tmp_path, [shapely.box(900, 200, 960, 260)], {"blanket_thickness": ["TBD"]}, SAFE)
    assert "N/A" not in caplog.text

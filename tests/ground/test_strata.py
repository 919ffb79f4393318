"""[strata], and the soil column that everything reads."""

import math

import pytest

from geolevee import InputError
from tests.builders import build
from tests.ground.test_borings import MATERIALS, drilled, log

RANGES, STATIONS = "from,to,material,bottom_elevation\n", "station,material,bottom_elevation\n"


def stratified(folder, text, conditions=(), **more):
    files = {"s.csv": text} | more.pop("files", {})
    return build(folder, conditions, files=files, strata={"file": "s.csv"}, materials=MATERIALS, **more)


def figures(levee, *stations):
    return (
        levee.query(*stations)[["blanket_thickness", "aquifer_thickness", "aquifer_kh"]]
        .to_numpy()
        .round(1)
        .tolist()
    )


def test_each_layer_may_have_its_own_range(tmp_path):
    levee = stratified(tmp_path, RANGES + "0,1500,Clay,90\n0,500,Silt,85\n0,1500,Sand,40\n")
    assert figures(levee, 100, 900, 1800) == [[15, 45, 80], [10, 50, 80], [12, 50, 50]]
    assert "blanket_thickness: s.csv, rows 2 to 4" in levee.query(100)["sources"][0]


def test_bottoms_run_straight_between_stations_under_sloping_ground(tmp_path):
    text = STATIONS + "0,Clay,90\n0,Sand,40\n2000,Sand,20\n2000,Clay,80\n"
    levee = stratified(tmp_path, text, tables={"g.csv": "station,ground_elevation\n0,100\n2000,104\n"})
    assert figures(levee, 500) == [[13.5, 52.5, 80]]


def test_an_aquitard_pinches_out_towards_the_station_that_lacks_it(tmp_path):
    text = (
        STATIONS
        + "0,Clay,88\n0,Any sand,70\n0,Seal,60\n0,Sand,20\n2000,Clay,88\n2000,Any sand,70\n2000,Sand,20\n"
    )
    levee = stratified(tmp_path, text)
    assert levee.section(500, layers=True)["depth"].tolist() == pytest.approx([12, 37.5], abs=0.01)
    assert levee.query(500, 2000)["aquifer_thickness"].tolist() == pytest.approx([18, 68])


def test_tight_layers_alone_are_a_blanket_on_the_conditions_aquifer(tmp_path):
    assert figures(stratified(tmp_path, RANGES + "0,2000,Clay,94\n0,2000,Silt,85\n"), 100) == [[15, 50, 50]]
    on_rock = stratified(tmp_path, RANGES + "0,2000,Clay,94\n0,2000,Shale,\n", {"aquifer_thickness": None})
    assert set(on_rock.evaluate()["status"]) == {"no aquifer"}


def test_a_table_scales_the_layers_and_keeps_the_seam(tmp_path):
    text = RANGES + "0,2000,Clay,92\n0,2000,Silty sand,91\n0,2000,Clay,80\n0,2000,Sand,20\n"
    levee = stratified(tmp_path, text, tables={"t.csv": "from,to,blanket_thickness\n0,1000,10\n"})
    assert levee.section(500, 1500, layers=True)["depth"].tolist() == pytest.approx([4, 10, 8, 20])


def test_strata_outrank_borings_only_where_they_lie(tmp_path):
    (tmp_path / "s.csv").write_text(RANGES + "500,900,Clay,93\n500,900,Sand,50\n")
    sections = {"strata": {"file": "s.csv"}}
    levee = drilled(
        tmp_path,
        [("B", 1000, 0, 100, "")],
        log("B", 20, 60),
        sections=sections,
        stratigraphy="nearest",
        max_offset=99,
    )
    assert figures(levee, 400, 600, 1000) == [[20, 40, 80], [7, 43, 80], [20, 40, 80]]


@pytest.mark.parametrize(
    ("text", "why"),
    [
        (
            RANGES + "0,1000,Clay,90\n0,1000,Sand,40\n900,2000,Clay,85\n900,2000,Sand,30\n",
            "rows 3, 4.*ranges that overlap",
        ),
        (RANGES + "0,1000,Clay,\n0,1000,Sand,\n", "only the last bottom blank"),
        (RANGES + "0,1000,Clay,90\n0,1000,Sand,TBD\n", "row 3.*bottom is not given"),
        (RANGES + "0,1000,Cley,90\n1000,2000,Cley,90\n", "'Cley', in 2 layer.*Did you mean 'Clay'"),
        (RANGES + "0,1000,Peat,\n0,1000,Clay,70\n0,1000,Sand,20\n", "only the last bottom blank"),
        (RANGES + "0,600,Clay,92\n0,2000,Clay,70\n0,2000,Sand,20\n", "two bottoms"),
        ("from,to,case,material,bottom_depth\n0,900,scour,Clay,8\n", "same in every case"),
        (STATIONS + "0,Clay,90\n0,Sand,40\n", "needs two stations"),
        ("from,to,material\n0,900,Clay\n", "bottom_elevation or bottom_depth"),
    ],
)
def test_faulty_strata_are_refused(tmp_path, text, why):
    with pytest.raises(InputError, match=why):
        stratified(tmp_path, text)


def test_a_pile_takes_each_layers_own_soil(tmp_path):
    """Its tip is just over a soft layer inside the aquifer: 9 cu, or the drained Nq of that layer if less."""
    text = RANGES + "0,2000,Clay,90\n0,2000,Sand,70\n0,2000,Silt,60\n0,2000,Sand,20\n"
    sand, clay = {"unit_weight": 120, "friction_angle": 32}, {"unit_weight": 115, "friction_angle": 25}
    soils = {
        "aquifer": sand,
        "blanket": clay | {"undrained_strength": 900},
        "Silt": clay | {"undrained_strength": 300},
    }
    files = {"p.csv": "from,to,width,length\n0,500,1,29\n0,500,1,20\n0,500,1,79\n"}
    rows = stratified(tmp_path, text, files=files, soils=soils, piles={"schedule": "p.csv"}).piles()
    in_sand = (
        (10 * 52.6 + 10 * 57.6)
        * math.exp(math.pi * math.tan(math.radians(32)))
        * math.tan(math.radians(61)) ** 2
    )
    assert rows["tip_undrained"][:2].tolist() == pytest.approx([9 * 300, in_sand])
    assert rows["status"][2] == "no data"


def test_the_profile_draws_every_layer(tmp_path):
    text = RANGES + "0,2000,Clay,90\n0,900,Silty sand,88\n0,900,Seal,80\n0,2000,Sand,20\n"
    drawn = stratified(tmp_path, text).export(tmp_path / "p.svg").read_text(encoding="utf-8")
    assert all(f">{name}<" in drawn for name in ("Clay", "Silty sand", "Seal", "Sand"))


def test_a_lens_pinches_out_at_its_own_level(tmp_path):
    text = STATIONS + "0,Clay,70\n0,Sand,20\n2000,Clay,94\n2000,Silty sand,88\n2000,Clay,70\n2000,Sand,20\n"
    assert stratified(tmp_path, text).section(1000, layers=True)["depth"].tolist() == pytest.approx(
        [7.5, 30], abs=0.01
    )


def test_layers_that_change_their_names_keep_their_roles(tmp_path):
    levee = stratified(tmp_path, STATIONS + "0,Clay,70\n0,Sand,20\n2000,Silt,70\n2000,Any sand,20\n")
    assert figures(levee, 1000) == [[30, 50, (80 + 50) / 2]]


def test_a_seam_that_is_worst_between_its_stations_is_judged_there(tmp_path):
    text = (
        STATIONS + "0,Clay,85\n0,Silty sand,77\n0,Clay,60\n0,Sand,20\n2000,Clay,93\n2000,Silty "
        "sand,93\n2000,Clay,60\n2000,Sand,20\n"
    )
    levee, at = stratified(tmp_path, text), [1100, 1530, 1790, 1910, 1985]
    assert (levee.check(at=at)["utilization"] > 0.99 * levee.section(*at)["utilization"]).all()


def test_a_seam_is_not_dropped_with_the_aquifer(tmp_path):
    text = RANGES + "0,900,Clay,95\n0,900,Silty sand,94\n0,900,Clay,70\n0,900,Sand,20\n1000,2000,Clay,80\n"
    levee = stratified(tmp_path, text, tables={"t.csv": "from,to,aquifer_thickness\n0,2000,0\n"})
    assert levee.verdict()["status"][0] == "no data"
    assert "no layers at 9+00 to 10+00" in " ".join(levee.warnings)

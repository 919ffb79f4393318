"""The ground landward of the toe. On a straight, uniform levee its head is blanket theory's closed form."""

import math

import geopandas as gpd
import numpy as np
import pytest

import geolevee
from geolevee.planview.patches import bands
from tests.builders import BLOCKED, IDEAL_WELLS, ORIGIN, SEALED, WELLS, build, long_levee

LEAKAGE, CRITICAL = math.sqrt(1000 * 12 * 50), (115 - 62.4) / 62.4
SOURCE = LEAKAGE * math.tanh(100 / LEAKAGE) + 150
LOW_WATER = {"water_elevation": 107}
FAR_DITCH = LOW_WATER | {"ditch_depth": 4, "ditch_offset": 300, "ditch_width": 3}


def head_at(distance, net_head=7):
    return net_head * LEAKAGE / (SOURCE + LEAKAGE) * math.exp(-distance / LEAKAGE)


def test_a_narrow_ditch_is_judged_where_it_lies(tmp_path):
    levee, in_ditch = build(tmp_path, FAR_DITCH), CRITICAL * 8 / (head_at(300) + 4)
    row, segment = levee.check().iloc[0], levee.evaluate().iloc[0]
    assert (row["fs"], row["landward_fs"]) == pytest.approx((CRITICAL * 12 / head_at(0), in_ditch), rel=0.005)
    assert (row["landward_offset"], row["status"]) == (pytest.approx(-375), "fails")
    assert (segment["fs"], segment["exit_distance"], segment["status"]) == (
        pytest.approx(in_ditch),
        300,
        "fails",
    )
    beside = [levee.query(500, offset=f"{offset} LS")["offset_fs"][0] for offset in (376, 380)]
    assert beside == pytest.approx([CRITICAL * 8 / (head_at(301) + 4), CRITICAL * 12 / head_at(305)])


def test_a_deep_dry_ditch_fails_even_beyond_the_reach_of_the_river(tmp_path):
    row = build(tmp_path, LOW_WATER | {"ditch_depth": 6, "ditch_offset": 20_000}).check().iloc[0]
    assert (row["landward_fs"], row["status"]) == (pytest.approx(CRITICAL * 6 / 6, rel=0.02), "fails")


@pytest.mark.parametrize(("limit", "status"), [(299, "meets"), (301, "fails")])
def test_nothing_is_judged_past_the_landward_limit_and_the_verdict_says_so(tmp_path, limit, status):
    levee = build(tmp_path, FAR_DITCH, seepage={"landward_limit": limit})
    verdict = levee.verdict().iloc[0]
    assert (verdict["status"], levee.evaluate()["status"][0]) == (status, status)
    assert f"only to {limit} ft from the toe" in verdict["finding"]


@pytest.mark.parametrize(("distance", "status"), [(340, "meets"), (420, "fails")])
def test_the_criterion_eases_linearly(tmp_path, distance, status):
    """The ditch has FS 1.12, which 1.6 easing to 1.0 reaches four fifths of the way out."""
    ditch = FAR_DITCH | {
        "ditch_depth": 3,
        "tailwater_depth": 3.0,
        "far_required_fs": 1,
        "far_distance": distance,
    }
    fs = CRITICAL * 9 / (head_at(300) + 3)
    assert (fs > 1.6 - 0.6 * 300 / distance) == (status == "meets")
    levee = build(tmp_path, ditch)
    assert (levee.check()["status"][0], levee.evaluate()["status"][0]) == (status, status)


@pytest.mark.parametrize(
    "given",
    [
        {"far_required_fs": 1.2},
        {"far_distance": 99},
        {"far_distance": 99, "far_max_gradient": 0.8},
        {"ditch_offset": 9},
    ],
)
def test_a_key_that_can_have_no_effect_is_a_warning(tmp_path, given):
    assert "has no effect" in build(tmp_path, given).warnings[0]


def test_under_a_tight_blanket_the_river_comes_round_any_line_of_wells(tmp_path):
    wells = list(np.arange(10, 400, 20))
    open_ends, blocked = (
        build(tmp_path, SEALED, line=(0, 400), alignment=ends, wells=IDEAL_WELLS).check(wells)
        for ends in ({}, BLOCKED)
    )
    assert open_ends["landward_head_elevation"].max() == pytest.approx(120, abs=0.02 * 20)
    assert set(blocked["status"]) == {"meets"}


def test_water_comes_through_a_stretch_with_no_data(tmp_path):
    wells, at = list(range(50, 1000, 100)), [995]
    known, unknown = (
        build(
            tmp_path,
            {"blanket_thickness": None},
            tables={"g.csv": f"from,to,blanket_thickness\n0,{end},12\n"},
            wells=WELLS,
        ).check(wells, at)
        for end in (2000, 1000)
    )
    assert unknown["head_elevation"][0] == pytest.approx(known["head_elevation"][0], abs=0.05)


def test_failing_ground_is_mapped_with_its_worst_point(tmp_path):
    levee = build(tmp_path, {"water_elevation": 112})
    levee.export(tmp_path / "d.gpkg")
    (_, patch), (_, worst) = (
        next(gpd.read_file(tmp_path / "d.gpkg", layer=name).iterrows())
        for name in ("failing_ground", "worst_points")
    )
    reach = LEAKAGE * math.log(head_at(0, 12) / (12 * CRITICAL / 1.6))
    bounds = np.subtract(patch.geometry.bounds, [ORIGIN.real, ORIGIN.imag] * 2)
    assert bounds == pytest.approx([0, 75, 2000, 75 + reach], abs=0.04 * reach)
    assert patch["area"] == pytest.approx(2000 * reach, rel=0.03)
    assert worst["fs"] == patch["fs"] == pytest.approx(CRITICAL * 12 / head_at(0, 12), rel=0.005)
    assert patch.geometry.intersects(worst.geometry)


def test_the_middle_of_a_ring_is_judged(tmp_path):
    """A ditch 400 ft in from the toe of a ring of radius 500 lies 25 ft from its center."""
    from scipy.special import i0, i1

    ring = 500 * np.exp(2j * np.pi * (np.arange(91) % 90) / 90)
    levee = build(tmp_path, FAR_DITCH | {"ditch_offset": 400, "riverside_length": 0}, line=ring)
    toe_head = 7 / (1 + math.log(575 / 425) * 425 / LEAKAGE * i1(425 / LEAKAGE) / i0(425 / LEAKAGE))
    head = toe_head * i0(25 / LEAKAGE) / i0(425 / LEAKAGE)
    assert levee.check()["landward_fs"][0] == pytest.approx(CRITICAL * 8 / (head + 4), rel=0.005)


def test_a_ditch_past_the_middle_of_a_u_is_judged_where_it_lies(tmp_path):
    line, rows = (0, 1500, 1500 + 500j, 500j), []
    for offset in (170, 180):  # the middle is 175 ft from the toe, and the head is the same on both sides
        tables = {"d.csv": f"from,to,ditch_depth,ditch_offset,ditch_width\n200,600,4,{offset},0.1\n"}
        rows.append(build(tmp_path, LOW_WATER, line=line, tables=tables).check(at=[400]).iloc[0])
    assert [row["landward_offset"] for row in rows] == pytest.approx([-245, -255], abs=0.2)
    assert rows[1]["landward_fs"] == pytest.approx(rows[0]["landward_fs"], rel=0.002)


def test_a_creek_too_narrow_for_riverside_length_keeps_its_water(tmp_path):
    """Far up a long inlet, each bank is a straight levee whose open water is 100 ft from its toe."""
    line = (0, 8000, 8000 - 330j, -330j)
    levee = build(tmp_path, LOW_WATER, line=line)
    assert levee.check(at=[4000])["head_elevation"][0] == pytest.approx(100 + head_at(0), abs=0.005 * 7)
    assert any("wraps round the riverside" in text for text in levee.verdict()["finding"])


def test_the_bands_of_a_meandering_levee_are_polygons(tmp_path):
    levee = geolevee.load(long_levee(tmp_path, 4))
    checked = levee.plan_view(rule=True)
    for case, judged in checked.judged.items():
        shapes = bands(checked.head_fields[case].ground.frame, judged, 1.0)
        assert {shape.geom_type for shape in shapes} == {"MultiPolygon"} and shapes[0].area

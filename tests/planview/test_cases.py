"""Cases share the mesh and the landside's points. Each must still get what it would get alone."""

import numpy as np
import pandas as pd
import pytest

from geolevee.layout.governing import governing_grounds
from geolevee.planview import aquifer, well_field
from tests.builders import WELLS, build, csv_text

CASES = {
    "low": {"water_offset": -15},
    "high": {"water_offset": 3, "max_gradient": 0.6},
    "higher": {"water_offset": 4, "head_factor": 0.9},
    "thin": {"blanket_thickness": 8},
    "as given": {},
    "ditch": {"ditch_depth": 3, "ditch_offset": 120},
    "nearer ditch": {"ditch_depth": 3, "ditch_offset": 40},
    "berm": {"berm_width": 60, "berm_thickness": 4},
    "narrow": {"levee_width": 110},
    "last": {"head_factor": 0.8},
}
BEND = (0, 900, 1500 + 700j)
STATIONS = list(range(300, 1500, 110))


def test_a_case_among_others_gets_what_it_gets_alone(tmp_path):
    levee = build(tmp_path, line=BEND, cases=CASES, wells=WELLS)
    together = levee.plan_view(STATIONS)
    for case in CASES:
        alone = levee.plan_view(STATIONS, case=case)
        for table in ("toe", "points", "flows"):
            rows = getattr(together, table)
            rows = rows[rows["case"] == case].reset_index(drop=True)
            pd.testing.assert_frame_equal(rows, getattr(alone, table), rtol=1e-5)


def test_cases_that_differ_in_level_are_factored_once(tmp_path, monkeypatch):
    factored, splu = [], aquifer.splu
    monkeypatch.setattr(aquifer, "splu", lambda *given, **more: factored.append(1) or splu(*given, **more))
    cases = {f"stage {k}": {"water_offset": -k} for k in range(6)}
    heads = build(tmp_path, cases=cases, wells=WELLS).check(STATIONS, at=[1000])["head_elevation"]
    assert len(factored) == 1 and (np.diff(heads) < 0).all()


def test_tabulated_flows_are_those_found_on_the_mesh(tmp_path, monkeypatch):
    """The low flood leaves some wells dry."""
    levee = build(tmp_path, line=BEND, cases={"low": {"water_offset": -19}, "high": {}}, wells=WELLS)
    tabulated = levee.plan_view(STATIONS, lose_one=True)
    monkeypatch.setattr(well_field, "_MOST_TABULATED", 0)
    iterated = levee.plan_view(STATIONS, lose_one=True)
    assert tabulated.flows["flow"].tolist() == pytest.approx(iterated.flows["flow"].tolist(), abs=1e-4)
    assert np.allclose(tabulated.toe["head_elevation"], iterated.toe["head_elevation"], atol=1e-5, rtol=0)


def test_a_screen_starts_under_the_thickest_blanket_of_any_case(tmp_path):
    cases = {"a": {}, "b": {"water_offset": 1}, "thick": {"blanket_thickness": 17}}
    schedule = build(tmp_path, cases=cases, wells=WELLS).design(wells=[1000])
    assert schedule["screen_top_elevation"].tolist() == [100 - 17 - 2]


@pytest.mark.parametrize("thicknesses", [(8, 50), (50, 8)])
@pytest.mark.parametrize("edge", [1000, 1000.004, 999.996])
def test_a_station_on_a_segments_edge_gives_the_worse_side(tmp_path, thicknesses, edge):
    rows = [(0, edge, thicknesses[0]), (edge, 2000, thicknesses[1])]
    levee = build(tmp_path, tables={"t.csv": csv_text("from,to,blanket_thickness", rows)})
    found = levee.check([], at=["10+00", "0+00", "10+00", "20+00"])
    at_ends = ["fails" if thickness == 8 else "meets" for thickness in thicknesses]
    assert found["status"].tolist() == ["fails", at_ends[0], "fails", at_ends[1]]
    assert found["gradient"][0] == pytest.approx((found["head_elevation"][0] - 100) / 8)


def test_the_start_of_a_ring_is_an_edge_too(tmp_path):
    rows = [(0, 4000, 30), (4000, 8000, 8)]
    tables = {"t.csv": csv_text("from,to,blanket_thickness", rows)}
    levee = build(tmp_path, line=(0, 2000, 2000 + 2000j, 2000j, 0), tables=tables)
    found = levee.check([], at=["0+00", "80+00"])
    assert found["gradient"].tolist() == pytest.approx(((found["head_elevation"] - 100) / 8).tolist())


def test_a_search_leaves_out_only_a_flood_that_a_higher_one_covers(tmp_path):
    cases = {
        "low": {"water_offset": -2},
        "high": {"water_offset": 1},
        "low but strict": {"water_offset": -2, "required_fs": 2},
        "low but thin": {"water_offset": -2, "blanket_thickness": 8},
        "higher at one end": {},
    }
    table = "station,case,water_elevation\n0,higher at one end,110\n2000,higher at one end,122\n"
    checked = build(tmp_path, cases=cases, tables={"t.csv": table}, wells=WELLS).plan_view(STATIONS)
    assert [ground.case for ground in governing_grounds(checked)] == list(cases)[1:]


@pytest.mark.parametrize("search", [{}, {"optimize": True}])
def test_lower_floods_do_not_change_the_layout(tmp_path, search):
    def stations(*offsets):
        cases = {f"stage {offset}": {"water_offset": offset} for offset in offsets}
        levee = build(tmp_path, line=(0, 600), cases=cases, wells=WELLS | {"depths": [62]})
        return levee.design(**search)["station"].tolist()

    assert stations(-1, 0, -0.5) == stations(0)

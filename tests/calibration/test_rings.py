"""Where a ring's stationing starts changes nothing: each place is tried at the seam, and opposite it."""

import numpy as np
import pandas as pd
import pytest

from tests.builders import WELLS, build, csv_text

SIDE = 1500
ROUND = 4 * SIDE
RING = SIDE * np.array([0, 0.5, 0.5 + 1j, -0.5 + 1j, -0.5, 0])  # it starts in the middle of a side
STAGES = np.array([102, 109, 104, 110, 106, 103, 108, 105.0])
SCATTER = 0.02 * np.array([1, 1, 0, 0, -1, 0, 0, -1])  # it leaves the fitted line where it is
EXISTING = WELLS | {"existing": "w.csv"}
at_the_seam_and_opposite = pytest.mark.parametrize("middle", [0, ROUND // 2])


def read(folder, middle, piezometers, well=None):
    """Each piezometer is how far past ``middle`` it is, its offset, and its share of the net head.

    The well is 40 ft before ``middle``, and is a header and its cell.
    """
    names = [f"P{k}" for k in range(len(piezometers))]
    places = ((f"P{k}", (middle + past) % ROUND, offset) for k, (past, offset, _) in enumerate(piezometers))
    heads = (100 + share * (STAGES - 100) + SCATTER for *_, share in piezometers)
    days = pd.date_range("2001-05-01", periods=len(STAGES), freq="365D")
    files = {
        "p.csv": csv_text("piezometer,station,offset", places),
        "r.csv": csv_text(f"time,water_elevation,{','.join(names)}", zip(days, STAGES, *heads, strict=True)),
    }
    if well:
        files["w.csv"] = f"well,station,{well[0]}\nW,{(middle - 40) % ROUND},{well[1]}\n"
    return build(
        folder,
        {"water_elevation": 112},
        line=RING,
        files=files,
        piezometers={"locations": "p.csv", "readings": "r.csv"},
        wells=EXISTING if well else None,
    )


@at_the_seam_and_opposite
def test_readings_from_before_a_well_are_not_fitted_with_those_since(tmp_path, middle):
    row = read(tmp_path, middle, [(10, "75 LS", 0.4)], ("installed", "2004-01-01")).calibrate().iloc[0]
    assert "only the readings since 2004-01-01" in str(row["note"])


@at_the_seam_and_opposite
def test_x3_is_said_to_be_that_of_a_drained_landside(tmp_path, middle):
    levee = read(tmp_path, middle, [(10, "0", 0.6), (10, "75 LS", 0.4)], ("installed", 1990))
    assert "wells were draining" in str(levee.calibrate(show="sections")["reason"][0])


@at_the_seam_and_opposite
def test_an_abandoned_well_beside_a_piezometer_is_named(tmp_path, middle):
    levee = read(tmp_path, middle, [(10, "75 LS", 0.4)], ("status", "abandoned"))
    assert "W is taken to have been out of use" in " ".join(levee.verdict(wells=[])["finding"])


@at_the_seam_and_opposite
def test_two_piezometers_make_one_line(tmp_path, middle):
    """The share falls by 0.2 in 75 ft to 0.4 at the toe, so x3 is 150 ft."""
    [row] = read(tmp_path, middle, [(-10, "0", 0.6), (30, "75 LS", 0.4)]).calibrate(show="sections").iloc
    assert (row["measure"], row["x3"]) == pytest.approx((middle + 10, 150), rel=1e-3)


@pytest.mark.parametrize("pasts", [[10], [-10], [-30, 50], [10, -700]])
def test_a_fit_speaks_for_both_sides_of_the_seam(tmp_path, pasts):
    def fitted_along(middle):
        levee = read(tmp_path, middle, [(past, "75 LS", 0.5) for past in pasts])
        levee.fit(["blanket_kv"], output=tmp_path / "fit.csv")
        adopted = build(tmp_path, line=RING, tables=["fit.csv"])
        stations = (middle + np.arange(-1950, 2000, 100)) % ROUND
        return adopted.query(stations.tolist())["blanket_kv"].tolist()

    assert fitted_along(0) == pytest.approx(fitted_along(ROUND // 2), rel=0.03)


def test_a_well_is_ranked_by_the_ground_on_both_its_sides(tmp_path):
    def ranked(middle):
        wells = ((f"W{past}", (middle + past) % ROUND) for past in (-300, 10, 40))
        tests = "well,date,flow,drawdown\nW10,1990-05-20,500,5\nW10,2020-05-20,500,20\n"
        files = {"w.csv": csv_text("well,station", wells), "t.csv": tests}
        settings = EXISTING | {"tests": "t.csv", "efficiency": 1}
        levee = build(tmp_path, {"blanket_kv": 1}, line=RING, files=files, wells=settings)
        return levee.welltests(ranking=True).loc[0, ["fs", "restored_fs"]].tolist()

    assert ranked(0) == pytest.approx(ranked(ROUND // 2), rel=0.01)


def test_a_section_takes_the_heads_between_its_own_two_wells(tmp_path):
    def toe_head(middle):
        wells = sorted((middle + past) % ROUND for past in (-20, 20, 300))
        return build(tmp_path, line=RING, wells=WELLS).section(middle + 3, wells=wells)["toe_head"][0]

    assert toe_head(0) == pytest.approx(toe_head(ROUND // 2), rel=0.01)

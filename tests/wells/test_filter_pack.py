import pytest

from geolevee import InputError
from tests.builders import build, csv_text

SAND = [("S", "No. 200", 5), ("S", 0.1, 15), ("S", 0.25, "85%"), ("S", "#10", 100)]
# The finest curve that Reach 7's specification allows.
FINE_LIMIT = [("fine", size, passing) for size, passing in [(1.18, 100), (0.85, 60), (0.6, 15), (0.425, 0)]]


def checks(folder, soils=SAND, product=FINE_LIMIT, **more):
    files = {
        "s.csv": csv_text("sample,size,passing", soils),
        "p.csv": csv_text("product,sieve,percent passing", product),
    }
    return (
        build(folder, files=files, filter={"base_soils": "s.csv", "product": "p.csv"} | more)
        .filter()
        .set_index(["subject", "check"])
    )


def test_a_product_is_judged_at_each_control_point(tmp_path):
    table = checks(tmp_path)
    assert table.loc[("band", "D15"), ["least_mm", "greatest_mm"]].tolist() == pytest.approx(
        [4 * 0.1, 4 * 0.25]
    )
    assert table.loc["fine", "status"][["D15", "D60"]].tolist() == [
        "meets",
        "fails",
    ]  # D60 0.85 against at least 1.0


@pytest.mark.parametrize(("slot", "status"), [("0.020 in", "meets"), ("0.030 in", "fails")])
def test_reach_7s_slot_retains_its_pack(tmp_path, slot, status):
    assert checks(tmp_path, slot=slot).loc[("fine", "slot"), "status"] == status


def test_a_size_beyond_the_sieves_is_no_pass(tmp_path):
    assert checks(tmp_path, product=FINE_LIMIT[:3]).loc[("fine", "D5"), "status"] == "no data"


def test_a_broadly_graded_pack_fails_although_it_lies_in_the_band(tmp_path):
    sand = [(2, 100), (0.425, 97), (0.25, 85), (0.15, 50), (0.075, 14), (0.05, 9), (0.02, 5)]
    pack = [(19, 100), (9.5, 90), (4.75, 62), (3.35, 22), (0.425, 20), (0.3, 12), (0.15, 2)]
    table = checks(tmp_path, [("S", *row) for row in sand], [("P", *row) for row in pack]).loc["P"]
    assert table.index[table["status"] == "fails"].tolist() == ["D60/D10"]
    assert table.loc["D60/D10", "ratio"] == pytest.approx(17.9, abs=0.05)
    assert table.loc["D60/D10", ["least_mm", "greatest_mm", "size_mm"]].isna().all()


@pytest.mark.parametrize(
    ("curve", "status"),
    [
        ([(0.3, 10), (1.8, 60), (4, 100)], "meets"),  # exactly 6
        ([(0.5, 12), (1, 60), (4, 100)], "no data"),  # D10 may be anything under 0.5
        ([(0.5, 12), (4, 60), (9, 100)], "fails"),  # at least 8, whatever D10 is
        ([(0.3, 5), (0.5, 10), (1, 50)], "no data"),  # D60 may be anything over 1
    ],
)
def test_uniformity_is_judged_only_as_far_as_the_sieves_show_it(tmp_path, curve, status):
    assert checks(tmp_path, product=[("P", *row) for row in curve]).loc[("P", "D60/D10"), "status"] == status


def test_what_the_top_sieve_retains_is_taken_for_gravel(tmp_path):
    sand = [("S", 0.075, 4), ("S", 0.25, 0.85 * 90), ("S", 2, 90)]
    assert checks(tmp_path, sand).loc[("band", "D15"), "greatest_mm"] == pytest.approx(4 * 0.25)


def test_soils_too_unlike_for_one_filter_fail(tmp_path):
    gravelly = [("G", 0.075, 1), ("G", 1, 15), ("G", 4.75, 100)]
    assert checks(tmp_path, SAND + gravelly).loc[("band", "D15"), "status"] == "fails"


def test_percent_retained_is_refused(tmp_path):
    with pytest.raises(InputError, match="not retained"):
        checks(tmp_path, [("S", 0.075, 95), ("S", 0.25, 15)])

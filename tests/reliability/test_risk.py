import math

import pytest
from scipy.stats import norm

from geolevee import InputError
from tests.builders import SEALED, WELLS, build

CRITICAL = (115 - 62.4) / 62.4
THICKNESS = {"blanket_thickness": {"distribution": "lognormal", "cov": 0.17}}


def sealed(folder, fs, uncertainty=THICKNESS, **more):
    """With nothing leaking, FS = ic z / H: as lognormal as z is."""
    return build(folder, SEALED | {"blanket_thickness": fs * 20 / CRITICAL}, uncertainty=uncertainty, **more)


def test_both_methods_give_the_closed_form(tmp_path):
    levee, variance = sealed(tmp_path, 1.5), math.log(1 + 0.17**2)
    exact = norm.cdf(-(math.log(1.5) - variance / 2) / variance**0.5)
    sampled, taylor = levee.reliability(runs=400_000).iloc[0], levee.reliability("taylor").iloc[0]
    assert (taylor["beta"], taylor["probability"]) == (pytest.approx(2.32, abs=0.005), pytest.approx(exact))
    assert sampled["standard_error"] == pytest.approx(math.sqrt(exact * (1 - exact) / 400_000), rel=0.05)
    assert sampled["probability"] == pytest.approx(exact, abs=3 * sampled["standard_error"])


def test_two_variables_share_the_variance_by_their_closed_form(tmp_path):
    spreads = {
        "blanket_thickness": {"distribution": "normal", "cov": 0.1},
        "blanket_unit_weight": {"distribution": "uniform", "sd": 0.2 * 52.6},
    }
    shares = sealed(tmp_path, 1.5, spreads).risk("taylor").variance.set_index("variable")["share"]
    assert shares.to_dict() == pytest.approx({"blanket_thickness": 0.2, "blanket_unit_weight": 0.8})


def test_the_seed_alone_sets_the_figures(tmp_path):
    first, again, other = (
        sealed(tmp_path, 1.2).reliability(seed=seed)["probability"][0] for seed in (3, 3, 4)
    )
    assert first == again != other


def test_no_failure_is_a_bound_and_not_zero(tmp_path):
    risk = sealed(tmp_path, 5).risk(runs=1000)
    assert risk.segments.loc[0, ["bound", "probability"]].tolist() == [
        "at most",
        pytest.approx(3 / 1000, rel=0.01),
    ]
    assert risk.reach.loc[0, ["lower_bound", "upper_bound"]].tolist() == pytest.approx(
        [0, 3 / 1000], rel=0.01
    )


def test_the_reach_lies_between_its_worst_segment_and_independence(tmp_path):
    risk = sealed(tmp_path, 1.2, tables={"n.csv": "from,to,note\n0,500,a\n"}).risk("taylor")
    chance = risk.segments["probability"][0]
    assert risk.reach.loc[0, ["lower_bound", "upper_bound"]].tolist() == pytest.approx(
        [chance, 1 - (1 - chance) ** 2]
    )


def test_missing_data_leaves_no_probability_and_no_upper_bound(tmp_path):
    levee = build(
        tmp_path,
        {"water_elevation": None},
        tables={"w.csv": "from,to,water_elevation\n0,500,110\n"},
        uncertainty=THICKNESS,
    )
    risk = levee.risk()
    assert math.isnan(risk.segments["probability"][1])
    assert math.isnan(risk.reach["upper_bound"][0])


def test_fragility_rises_with_the_river_and_the_critical_stage_has_a_closed_form(tmp_path):
    risk = sealed(tmp_path, 1.5).risk("taylor")
    assert risk.fragility["probability"].is_monotonic_increasing
    assert risk.fragility["probability"].iloc[-1] == pytest.approx(risk.segments["probability"][0])
    assert risk.segments["critical_stage"][0] == pytest.approx(100 + 20 * 1.5 / 1.6)


def test_wells_start_from_the_plan_view_and_clogging_raises_their_risk(tmp_path):
    clogging = {"well_efficiency": {"distribution": "uniform", "minus": 0.5, "plus": 0.5}}
    levees = [
        build(tmp_path, wells=WELLS, uncertainty=THICKNESS | more | {"runs": 20_000})
        for more in ({}, clogging)
    ]
    clean, clogged = (levee.reliability().iloc[0] for levee in levees)
    assert clean["fs_with_wells"] == pytest.approx(levees[0].check()["landward_fs"].min(), rel=1e-6)
    assert clean["probability_with_wells"] < clogged["probability_with_wells"] < clogged["probability"]


@pytest.mark.parametrize(
    ("spreads", "why"),
    [
        ({"blanket_thicknes": {}}, "Did you mean"),
        ({"aquifer_kh": {"distribution": "normal"}}, "exactly one"),
        ({"water_elevation": {"distribution": "normal", "cov": 0.1}}, "datum"),
        ({"aquifer_kh": {"distribution": "normal", "sd": -1}}, "out of range"),
    ],
)
def test_faulty_spreads_are_refused(tmp_path, spreads, why):
    with pytest.raises(InputError, match=why):
        build(tmp_path, uncertainty=spreads)


def test_on_a_ring_a_segment_takes_the_wells_across_the_seam(tmp_path):
    """Stationing the same ring from another corner must not change a segment's risk."""
    corners, chances = [0, 1500, 1500 + 1500j, 1500j], []
    for turn, (thin, last) in enumerate([("0,300", "5700,6000"), ("4500,4800", "4200,4500")]):
        table = f"from,to,blanket_thickness\n{thin},22\n{last},38\n"
        line = [corners[(k + turn) % 4] for k in range(5)]
        levee = build(
            tmp_path,
            {"blanket_thickness": 45},
            line=line,
            tables={"g.csv": table},
            uncertainty=THICKNESS,
            wells=WELLS | {"method": "rule", "max_spacing": 400},
        )
        rows = levee.reliability("taylor").set_index("from_measure")
        chances.append(rows.loc[float(last.split(",")[0]), "beta_with_wells"])
    assert chances[0] == pytest.approx(chances[1], rel=0.02)


def test_a_flood_whose_mean_is_under_the_ground_still_has_its_chance(tmp_path):
    spreads = {"water_elevation": {"distribution": "normal", "sd": 4}}
    ground = SEALED | {"water_elevation": 99.5, "blanket_thickness": 6}
    levee = build(tmp_path, ground, uncertainty=spreads)
    row = levee.reliability().iloc[0]
    assert row["probability"] == pytest.approx(norm.sf((6 * CRITICAL + 0.5) / 4), abs=0.004)
    assert row["critical_stage"] == pytest.approx(100 + 6 * CRITICAL / 1.6, abs=0.1)
    assert math.isnan(levee.reliability("taylor")["probability"][0])
    assert any("Use Monte Carlo" in warning for warning in levee.warnings)


@pytest.mark.parametrize(("offset", "mean"), [(0, 0), (300, 1)])
def test_a_ditch_counts_though_it_does_not_govern_at_the_means(tmp_path, offset, mean):
    """The dry ditch lifts past the depth D at which ic (z - D) = hx + D."""
    leakage = math.sqrt(1000 * 30 * 50)
    head = 20 * leakage / (150 + leakage) * math.exp(-offset / leakage)
    lifts_at = (30 * CRITICAL - head) / (1 + CRITICAL)
    ground = {"blanket_thickness": 30, "riverside_length": 0, "ditch_depth": mean, "ditch_offset": offset}
    spreads = {"ditch_depth": {"distribution": "uniform", "minus": mean, "plus": 12 - mean}}
    found = build(tmp_path, ground, uncertainty=spreads).reliability()["probability"][0]
    assert found == pytest.approx(1 - lifts_at / 12, abs=0.01)


def test_both_methods_weigh_a_wall_that_may_not_be_keyed(tmp_path):
    wall = {"cutoff": "keyed", "aquitard_thickness": 4, "aquitard_continuous": True, "blanket_thickness": 5}
    spreads = THICKNESS | {"aquitard_thickness": {"distribution": "normal", "sd": 3}}
    levee = build(tmp_path, wall, uncertainty=spreads)
    too_thin = (norm.cdf(-1 / 3) - norm.cdf(-4 / 3)) / norm.sf(-4 / 3)
    for method in ("monte-carlo", "taylor"):
        row = levee.reliability(method).iloc[0]
        assert (row["probability"], row["fs"]) == (pytest.approx(too_thin, abs=0.005), math.inf)

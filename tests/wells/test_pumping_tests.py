import numpy as np
import pandas as pd
import pytest
from scipy.special import k0

from tests.builders import BLOCKED, SAMPLES, WELLS, build, csv_text

CLARK = SAMPLES / "field" / "clark1977_step_test.csv"
CLARKS_FLOWS = np.array([0.01511574, 0.01959491, 0.02804398, 0.03774306, 0.04738426, 0.05809028])


def pumped(folder, tests, wells="well,station\nW,1000\n", conditions=(), **options):
    settings = WELLS | {"existing": "w.csv", "tests": "t.csv", "method": "rule"}
    return build(folder, conditions, files={"w.csv": wells, "t.csv": tests}, wells=settings, **options)


@pytest.mark.skipif(not CLARK.exists(), reason="the sample records are not here")
def test_clarks_losses_reproduce_his_six_drawdowns(tmp_path):
    log = pd.read_csv(CLARK)
    step = np.ceil(log["t"] / 10800).astype(int) - 1
    rows = (("W", "1977-06-01", *row) for row in zip(log["t"], CLARKS_FLOWS[step], log["s"], strict=True))
    text = csv_text("well,date,time (s),flow (m3/s),drawdown", rows)
    row = (
        pumped(tmp_path, text, "well,station\nW,300\n", conditions={"blanket_unit_weight": 18}, units="m")
        .welltests()
        .iloc[0]
    )
    flows = 1000 * CLARKS_FLOWS
    drawdowns = row["linear_loss"] * flows + row["quadratic_loss"] * flows**2
    measured = log.groupby(step)["s"].last().to_numpy()
    assert [row["quadratic_loss"], row["linear_loss"]] == pytest.approx(
        np.polyfit(flows, measured / flows, 1)
    )
    # His s / Q rises 7% from the first step to the second, and its line 2%, so each is off by half the rest.
    assert drawdowns == pytest.approx(measured, rel=0.03)


def test_the_latest_test_sets_the_efficiency_at_one_flow(tmp_path):
    first = [("W", 1960, flow, 0.05 * flow + 1e-4 * flow**2) for flow in (100, 200, 300)]
    levee = pumped(tmp_path, csv_text("well,date,flow,drawdown", [("W", 2020, 100, 10), *first]))
    rows = levee.welltests()
    assert rows.loc[0, ["linear_loss", "quadratic_loss"]].tolist() == pytest.approx([0.05, 1e-4])
    assert rows.loc[1, ["specific_capacity", "efficiency", "trend"]].tolist() == pytest.approx(
        [10, 0.6, -0.4 / 60], rel=1e-3
    )
    assert levee.design().set_index("well").loc["W", "efficiency"] == pytest.approx(0.6)


def test_a_lone_test_is_held_against_de_glees_well(tmp_path):
    leakage = (50 * 50 * 12 / 0.05) ** 0.5
    clean = 2 * np.pi * 50 * 50 / k0(0.5 / leakage) / 192.5  # gpm a foot
    ground = {"riverside_length": 1e4, "levee_width": 20}
    row = (
        pumped(tmp_path, f"well,date,flow,drawdown\nW,2020,{5 * clean},10\n", conditions=ground)
        .welltests()
        .iloc[0]
    )
    assert (row["efficiency"], row["against"]) == (pytest.approx(0.5, rel=0.05), "the model")


def test_the_most_clogged_of_like_wells_ranks_first(tmp_path):
    stations, drawdowns = np.arange(50, 2000, 100), {550: 14, 1450: 30}
    rows = [
        (f"W{at}", *test) for at in stations for test in ((1960, 100, 10), (2020, 100, drawdowns.get(at, 10)))
    ]
    wells = csv_text("well,station", ((f"W{at}", at) for at in stations))
    ranking = pumped(tmp_path, csv_text("well,date,flow,drawdown", rows), wells, alignment=BLOCKED).welltests(
        True
    )
    assert ranking["well"].tolist() == ["W1450", "W550"]
    assert ranking["fs_gain"][0] > ranking["fs_gain"][1] > 0


def test_a_recovery_is_no_drawdown_and_a_short_test_is_doubted(tmp_path):
    rows = [("W", 1990, 1440, 100, 4), ("W", 2024, 120, 100, 20), ("W", 2024, 125, 100, 3)]
    levee = pumped(tmp_path, csv_text("well,date,time (min),flow,drawdown", rows))
    assert levee.welltests()["efficiency"][1] == pytest.approx(4 / 20)
    assert "far shorter than the first" in " ".join(levee.warnings)

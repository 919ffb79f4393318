"""`one_out_fs`, held to checks that really leave each well out."""

import numpy as np
import pytest

from tests.builders import BLOCKED, WELLS, build


def levee(folder, fs, **conditions):
    wells = WELLS | {"depths": [45, 60], "one_out_fs": fs}
    return build(folder, conditions, line=(0, 400), wells=wells, alignment=BLOCKED)


def least_fs_with_each_out(levee, wells, folder):
    least = []
    for index in wells.index:
        wells.drop(index)[["well", "station", "depth"]].to_csv(folder / "rest.csv", index=False)
        least.append(levee.check(folder / "rest.csv")["landward_fs"].min())
    return np.min(least)


def finding(levee, **layout):
    return levee.verdict(**layout).set_index("topic").loc[["Verdict", "One well out"], "status"].tolist()


@pytest.mark.parametrize("optimize", [False, True])
def test_a_search_keeps_the_fs_with_any_well_out(tmp_path, optimize):
    plain, spared = levee(tmp_path, None), levee(tmp_path, 1.45)
    assert least_fs_with_each_out(plain, plain.design(optimize=optimize), tmp_path) < 1.4
    # Each of those checks has a mesh of its own, which is good to about 0.5% of the net head.
    assert least_fs_with_each_out(plain, spared.design(optimize=optimize), tmp_path) > 1.44
    assert finding(spared, optimize=optimize) == ["meets", "meets"]
    assert set(spared.check(optimize=optimize, lose_one=True)["status"]) == {"meets"}


def test_the_verdict_judges_any_layout_and_never_eases_the_criterion(tmp_path):
    stations = levee(tmp_path, None).design()["station"].tolist()
    assert finding(levee(tmp_path, 1.5), wells=stations) == ["fails", "fails"]
    assert finding(levee(tmp_path, 1, required_fs=2.5), wells=stations) == ["fails", "meets"]

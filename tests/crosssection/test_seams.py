"""Water that comes along the levee in a seam."""

import pytest

from tests.builders import WELLS, build, csv_text, layered
from tests.crosssection.test_sections import CREST, SEAM, said
from tests.independent import seams as in_plan
from tests.independent.seams import Stretch, Trial

FED = "fed along the levee"


@pytest.mark.parametrize(
    "trial",
    [
        Trial(Stretch(), Stretch(berm=300), 100),
        Trial(Stretch(), Stretch(berm=300), 1500),
        Trial(Stretch(riverside=800), Stretch(), 100),
        Trial(Stretch(width=400), Stretch(berm=300), 100),
        Trial(Stretch(top_kv=0.1), Stretch(ground=104), 200),
        Trial(Stretch(seam_kh=2), Stretch(seam_kh=40, seam=8), 300),
    ],
)
def test_a_seam_beside_other_ground_is_no_safer_than_by_finite_volumes(tmp_path, trial):
    assert 0.75 < in_plan.ours(trial, tmp_path) / in_plan.least_fs(trial) < 1.02


def test_on_even_ground_the_finite_volumes_give_the_section(tmp_path):
    even = Trial(Stretch(), Stretch(ground=100.001), 500)
    assert in_plan.ours(even, tmp_path) == pytest.approx(in_plan.least_fs(even), rel=0.015)


def beside_a_berm(folder, berm=(0, 1000), edges=(), **options):
    tables = {"berm.csv": csv_text("from,to,berm_width,berm_thickness", [(*berm, 300, 20)])}
    tables |= {"notes.csv": csv_text("from,to,note", [(*edges, "cut")])} if edges else {}
    return layered(folder, SEAM, tables=tables, **options)


def test_the_rise_is_named_and_fades_along_the_levee(tmp_path):
    levee = beside_a_berm(tmp_path, edges=(1050, 1600))
    near, further, far = levee.query(1020, 1300, 1900).iloc
    alone = layered(tmp_path / "alone", SEAM).query(1000)["fs"][0]
    assert near["fs"] < further["fs"] < far["fs"] == pytest.approx(alone)
    assert FED in near["reason"] and FED not in far["reason"]
    assert "At 10+00 to 16+00, water comes along the levee" in said(levee, "Caution")[1]


def test_it_crosses_the_start_of_a_ring(tmp_path):
    ring = (0, 500, 500 + 500j, 500j, 0)
    rows = beside_a_berm(tmp_path, (1500, 2000), (700, 1500), line=ring).query(10, 1490)
    assert rows["fs"][0] == pytest.approx(rows["fs"][1], rel=0.01) and FED in rows["reason"][0]


@pytest.mark.parametrize(("sand_top", "fed"), [(8, True), (25, False)])
def test_a_seam_is_fed_by_an_aquifer_only_if_it_runs_into_it(tmp_path, sand_top, fed):
    strata = [(0, 1000, "clay", sand_top), (0, 1000, "sand", 65)]
    strata += [(1000, 2000, *layer) for layer in (("clay", 8), ("seam", 9), ("clay", 25), ("sand", 65))]
    materials = {"clay": {"role": "blanket", "kv": 0.005}}
    materials |= {name: {"role": "aquifer", "kh": kh} for name, kh in (("seam", 2), ("sand", 50))}
    files = {"s.csv": csv_text("from,to,material,bottom_depth", strata)}
    levee = build(tmp_path, files=files, strata={"file": "s.csv"}, materials=materials)
    assert (FED in levee.query(1100)["reason"][0]) == fed


def test_a_boring_beside_a_berm_feels_it(tmp_path):
    log = [("B", 0, 8, "soil 1"), ("B", 8, 9, "soil 2"), ("B", 9, 25, "soil 3"), ("B", 25, 65, "soil 4")]

    def boring_at(station):
        (tmp_path / "b.csv").write_text(f"boring,station,offset,ground_elevation\nB,{station},80 LS,100\n")
        (tmp_path / "l.csv").write_text(csv_text("boring,top_depth,bottom_depth,material", log))
        levee = beside_a_berm(tmp_path, borings={"locations": "b.csv", "layers": "l.csv"})
        return levee.uplift().iloc[0]

    near, far = boring_at(1005), boring_at(1900)
    assert near["sand_depth"] == 8 and near["head_elevation"] > far["head_elevation"] + 1


def test_a_slope_on_an_edge_is_the_worse_one_and_a_wall_with_no_credit_does_not_help_it(tmp_path):
    soil = {"unit_weight": 120, "friction_angle": 30, "cohesion": 50}
    soils = dict.fromkeys(("embankment", "blanket", "aquifer"), soil)
    tables = {"a.csv": "from,to,crest_width\n0,1000,70\n"}
    tables["b.csv"] = "from,to,cutoff,cutoff_depth\n1400,1440,hanging,30\n"
    steep, edge, flat, walled = layered(tmp_path, SEAM, CREST, tables=tables, soils=soils).slope(
        999, 1000, 1200, 1420
    )["fs"]
    assert edge == pytest.approx(steep, rel=1e-3) and steep < flat == pytest.approx(walled, rel=0.01)


def in_stretches(folder, *stretches, **options):
    """Each is its end, and its layers as (material, depth of bottom). The first has a berm."""
    starts = [0, *(end for end, _ in stretches)]
    strata = [
        (start, end, *one) for start, (end, layers) in zip(starts, stretches, strict=False) for one in layers
    ]
    materials = {
        name: {"role": "blanket", "kv": kv} for name, kv in (("clay", 0.02), ("silt", 0.1), ("fat", 0.001))
    }
    materials |= {name: {"role": "aquifer", "kh": kh} for name, kh in (("seam", 15), ("sand", 80))}
    tables = {"berm.csv": f"from,to,berm_width,berm_thickness\n0,{stretches[0][0]},300,20\n"}
    files = {"s.csv": csv_text("from,to,material,bottom_depth", strata)}
    return build(folder, files=files, tables=tables, strata={"file": "s.csv"}, materials=materials, **options)


def with_seam(top, *more):
    return [*more, ("clay", top), ("seam", top + 3), ("fat", 40), ("sand", 80)]


def test_a_seam_that_steps_clear_of_itself_is_still_fed(tmp_path):
    overlapping, clear = (
        in_stretches(tmp_path, (1000, with_seam(top)), (2000, with_seam(10))).query(1500)["fs"][0]
        for top in (12.9, 13.5)
    )
    assert clear == pytest.approx(overlapping, rel=0.02)


def test_a_fed_seam_raises_the_one_above_it(tmp_path):
    upper = [("clay", 5), ("seam", 5.5), ("silt", 10), *with_seam(10)[1:]]
    row = in_stretches(tmp_path, (1000, with_seam(10)), (2000, upper)).query(1500).iloc[0]
    assert f"clay at depth 5 ({FED})" in row["reason"]


def test_two_even_seams_do_not_feed_each_other(tmp_path):
    layers = [(5, "blanket", 0.2, 115), (1, "aquifer", 2, 115), *SEAM]
    cut = {"notes.csv": "from,to,note\n500,520,a\n520,540,b\n"}
    assert "comes along" not in said(layered(tmp_path, layers, tables=cut), "Caution")[1]


def test_wells_in_one_sand_are_not_taken_to_prove_another(tmp_path):
    shallow = [("clay", 10), ("seam", 13)]
    levee = in_stretches(tmp_path, (1000, with_seam(10)), (1100, shallow), (2000, with_seam(10)), wells=WELLS)
    rows = levee.verdict([900, 950, 1150, 1200])
    [(status, text)] = rows.loc[rows["topic"] == "Layers", ["status", "finding"]].to_numpy()
    assert status == "no data" and text.startswith("At 10+00 to 11+00, the aquifer is a sand")


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_sands_at_the_surface_have_no_leakage_length_to_divide_by(tmp_path):
    layers = [(1, "aquifer", 5, 115), (2, "aquifer", 20, 115), *SEAM]
    levee = layered(tmp_path, layers, tables={"notes.csv": "from,to,note\n500,520,a\n"})
    assert "meets" not in set(levee.evaluate()["status"])

"""Sections beside SEEP2D, closed forms, timflow and xslope."""

import numpy as np

from geolevee.units import FEET
from tests import references
from tests.builders import build, layered
from tests.comparisons import Row, published


def _cut(levee):
    cutter = levee._study().cutter
    return cutter.results(cutter.worth_showing(levee._project.cases)[:1])[0].cut


def seep2d(folder):
    rows = []
    for run in published("seep2d_sections").itertuples():
        ground = {
            "levee_width": 120,
            "riverside_length": 400,
            "blanket_thickness": 10,
            "aquifer_thickness": 60,
        }
        ground |= {"landside_length": 3000, "landside_boundary": "blocked", "aquifer_kh": 100}
        ground |= {"blanket_kv": 100 / run.kf_over_kb, "aquifer_anisotropy": run.aquifer_kh_over_kv}
        what = f"kh/kv {run.kf_over_kb}" + f", anisotropy {run.aquifer_kh_over_kv}" * (
            run.aquifer_kh_over_kv > 1
        )
        if run.wall_penetration:
            ground |= {"cutoff": "hanging", "cutoff_depth": 60 * run.wall_penetration}
            what += f", wall to {run.wall_penetration:.0%}"
        if run.ditch_depth:
            ground |= {
                "ditch_depth": run.ditch_depth,
                "ditch_offset": 20,
                "ditch_width": 20,
                "tailwater_depth": 0,
            }
            what += ", ditch"
        cut = _cut(build(folder, ground))
        theirs = run.seep2d_head_toe, run.seep2d_head_30ft, run.seep2d_head_150ft
        ours = cut.aquifer_heads(60 + np.array([0, 30, 150]))
        rows += [
            Row(f"{what}: head at {at} ft", head, found, 0.05 if run.wall_penetration == 1 else 0.02 * head)
            for at, head, found in zip((0, 30, 150), theirs, ours, strict=True)
        ]
        rows.append(Row(f"{what}: flow (ft2/day)", run.seep2d_q, cut.heads.seepage, 0.02 * run.seep2d_q))
    return rows


def sheet_pile(folder):
    bare = {"water_elevation": 110, "levee_width": 0.01, "riverside_length": None, "blanket_thickness": 0}
    bare |= {"aquifer_thickness": 20, "aquifer_kh": 1, "cutoff": "hanging", "cutoff_k": 0}
    return [
        Row(
            f"Sheet pile to {depth / 20:.0%}, exact: flow (ft2/day)",
            flow,
            build(folder, bare | {"cutoff_depth": depth}).section(1000)["seepage"][0]
            / FEET.flow_per_volume_a_day,
            0.01 * flow,
        )
        for depth, flow in ((10, 5.0), (15, 3.4032))
    ]


def two_aquifers(folder):
    layers = {"blanket": (12, 0.05), "upper": (15, 20), "aquitard": (6, 0.02), "lower": (40, 120)}
    roles = "blanket", "aquifer", "aquitard", "aquifer"
    strata = [(thickness, role, k, 115) for (thickness, k), role in zip(layers.values(), roles, strict=True)]
    cut, distances = _cut(layered(folder, strata, {"riverside_length": "infinite"})), np.array([0, 100, 500])
    theirs = references.timflow_two_aquifers(distances, width=150, net_head=20, **layers)
    return [
        Row(f"Two aquifers, timflow: {name} head at {at} ft", head, found, 0.02 * head)
        for name, depth, heads in zip(("upper", "lower"), (12, 33), theirs, strict=True)
        for at, head, found in zip(
            distances, heads, cut.heads.at(75.0 + distances, np.full(3, -depth)), strict=True
        )
    ]


def unconfined(folder):
    rows = []
    for name, k_levee, blanket_kv in (("Silt levee", 0.5, 0.2), ("Sand levee on clay", 10, 0.01)):
        ground = {"water_elevation": 120, "crest_elevation": 124, "crest_width": 20, "embankment_kh": k_levee}
        ground |= {
            "blanket_kv": blanket_kv,
            "blanket_thickness": 10,
            "aquifer_thickness": 20,
            "aquifer_kh": 5,
        }
        ground |= {
            f"{side}_{key}": value
            for side in ("riverside", "landside")
            for key, value in (("length", 200), ("boundary", "blocked"))
        }
        cut = _cut(build(folder, ground))
        flow, heads, phreatic, seeping = references.xslope_unconfined(
            height=24,
            crest_width=20,
            width=150,
            water=20,
            reach=200,
            k_levee=k_levee,
            layers=[(10, blanket_kv), (20, 5)],
        )
        rows += [
            Row(f"{name}, xslope: flow (ft2/day)", flow, cut.heads.seepage, 0.02 * flow),
            Row(f"{name}, xslope: toe head", heads[0], cut.toe_head, 0.02 * heads[0]),
            Row(
                f"{name}, xslope: phreatic surface at the centerline",
                phreatic,
                cut.heads.water_table(np.zeros(1))[0],
                0.02 * phreatic,
            ),
            # Either program finds it only to a row of its mesh, and xslope's are 0.5 ft high.
            Row(f"{name}, xslope: height of seepage", seeping, cut.heads.seepage_height, 0.5),
        ]
    return rows


ALL = (seep2d, sheet_pile, two_aquifers, unconfined)

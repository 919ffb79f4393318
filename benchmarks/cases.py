"""Each benchmark checks that both sides got the same answer before it compares their times."""

import logging
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

import geolevee
import geolevee.api  # so that no timing includes the imports
from benchmarks.editing import editor
from benchmarks.measuring import Result, best_time, faster, in_fresh_process, within
from benchmarks.optimizer import exhaustive
from benchmarks.release import against_release
from benchmarks.terrain import terrain
from geolevee.conditions.overlay import Conditions
from geolevee.conditions.tracks import Track
from geolevee.errors import Findings
from geolevee.stationing.alignment import Alignment, as_xy
from geolevee.stationing.curves import Chain
from geolevee.stationing.notation import format_stations
from geolevee.stationing.stations import Stationing
from geolevee.units import FEET
from tests import references
from tests.builders import IDEAL_WELLS, SEALED, csv_text, long_levee, screened, write

logging.getLogger("geolevee").setLevel(logging.ERROR)


def _memory(what: str, gigabytes: float) -> Result:
    return Result(f"{what}: peak memory", f"{gigabytes:.2f} GB", "", "", "under 2 GB", gigabytes < 2)


def bare_fs(water, ground, width, riverside, blanket, kv, weight, aquifer, kh):
    leakage = np.sqrt(kh / kv * blanket * aquifer)
    head = (water - ground) * leakage / (leakage * np.tanh(riverside / leakage) + width + leakage)
    return (weight - 62.4) / 62.4 / (head / blanket)


def stationing(folder: Path) -> Iterator[Result]:
    random = np.random.default_rng(1)
    vertices = np.cumsum(random.uniform(20, 120, 3000) * np.exp(1j * np.cumsum(random.normal(0, 0.05, 3000))))
    theirs, line = (
        shapely.linestrings(as_xy(vertices)),
        partial(Alignment.from_start, Chain.straight(as_xy(vertices)), 0),
    )
    measures = random.uniform(0, theirs.length, 100_000)
    ours, points = best_time(lambda: line().points(measures))
    peer, expected = best_time(lambda: shapely.line_interpolate_point(theirs, measures))
    assert np.allclose(as_xy(points), shapely.get_coordinates(expected), atol=1e-5, rtol=0)
    yield faster("Station to point: 100,000 on 3,000 vertices", ours, "shapely", peer, 10)
    beside = line().points(measures, random.uniform(-300, 300, len(measures)))
    ours, found = best_time(lambda: line().locate(beside))
    peer, expected = best_time(partial(shapely.line_locate_point, theirs, shapely.points(as_xy(beside))))
    assert np.allclose(found.measure, expected, atol=1e-5, rtol=0)
    yield faster("Point to station, index included", ours, "shapely", peer, 5)


def overlay(folder: Path) -> Iterator[Result]:
    import linref

    random, count, names = (
        np.random.default_rng(1),
        100_000,
        ("blanket_thickness", "aquifer_thickness", "aquifer_kh"),
    )
    # linref needs memory by the square of a route's rows, so it is given the line cut into 100 routes.
    cuts = np.arange(0, 10**7 + 1, 10**5)
    edges = [np.union1d(cuts, random.choice(10**7, count - 100, replace=False) + 0.5) for _ in names]
    values, rows = random.uniform(5, 50, count), np.arange(count)

    def ours() -> int:
        conditions = Conditions(Stationing(FEET, 0, 1e7), "project.toml")
        for name, edge in zip(names, edges, strict=True):
            conditions.rows[name, None].append(
                Track(edge[:-1], edge[1:], values, values, 0 * rows, rows, rows)
            )
        conditions.finish(Findings())
        starts = conditions.segments.starts
        return len(conditions.at("default", starts, starts)[names[0]])

    system = linref.LRS(key_col="line", beg_col="start", end_col="end", closed="left")
    frames = [
        pd.DataFrame(
            {"line": edge[:-1] // 10**5, "start": edge[:-1], "end": edge[1:], "value": values}
        ).lr.set_lrs(system)
        for edge in edges
    ]
    (mine, segments), (peer, expected) = best_time(ours), best_time(lambda: linref.integrate(frames), 1)
    assert segments == len(expected)
    yield faster("Overlay of three 100,000-row tables", mine, "linref", peer, 1)


def _evaluate(folder: Path) -> np.ndarray:
    return geolevee.load(folder).evaluate()["fs"].to_numpy()


def million_segments(folder: Path) -> Iterator[Result]:
    random, count = np.random.default_rng(1), 1_000_000
    spans = {
        "water_elevation": (110, 120),
        "ground_elevation": (98, 102),
        "levee_width": (100, 200),
        "riverside_length": (0, 300),
        "blanket_thickness": (5, 30),
        "blanket_kv": (0.01, 0.5),
        "blanket_unit_weight": (105, 125),
        "aquifer_thickness": (20, 90),
        "aquifer_kh": (20, 200),
    }
    stations = format_stations(130.0 * np.arange(count + 1), FEET)
    table = pd.DataFrame(
        {
            "from_station": stations[:-1],
            "to_station": stations[1:],
            **{name: random.uniform(*span, count).round(2) for name, span in spans.items()},
        }
    )
    write(folder, line=None, tables={"t.csv": table.to_csv(index=False)})
    reading, table = best_time(lambda: pd.read_csv(folder / "t.csv"))
    formula, expected = best_time(partial(bare_fs, *(table[name].to_numpy() for name in spans)))
    ours, fs = best_time(partial(_evaluate, folder))
    assert np.allclose(fs, expected)
    yield within(
        "Load and evaluate 1,000,000 segments",
        ours,
        f"NumPy formula ({formula:.3f} s) plus pandas read",
        formula + reading,
        5,
    )
    yield _memory("The same", in_fresh_process(partial(_evaluate, folder))[1])


def _sample(folder: Path, runs: int = 100_000) -> np.ndarray:
    return geolevee.load(folder).reliability(runs=runs)["probability"].to_numpy()


def monte_carlo(folder: Path) -> Iterator[Result]:
    blankets, runs = np.linspace(16, 24, 500), 100_000
    spreads = {
        "blanket_thickness": {"distribution": "normal", "cov": 0.1},
        "blanket_kv": {"distribution": "lognormal", "cov": 0.8},
        "aquifer_kh": {"distribution": "lognormal", "cov": 0.5},
        "blanket_unit_weight": {"distribution": "normal", "sd": 4},
    }
    write(
        folder,
        tables={
            "t.csv": csv_text(
                "from,to,blanket_thickness", [(4 * k, 4 * k + 4, z) for k, z in enumerate(blankets)]
            )
        },
        uncertainty=spreads,
    )

    def bare() -> list[float]:
        random = np.random.default_rng(1)

        def lognormal(mean: float, cov: float) -> np.ndarray:
            return random.lognormal(np.log(mean / np.sqrt(1 + cov**2)), np.sqrt(np.log1p(cov**2)), runs)

        return [
            (
                bare_fs(
                    120,
                    100,
                    150,
                    100,
                    random.normal(z, 0.1 * z, runs),
                    lognormal(0.05, 0.8),
                    random.normal(115, 4, runs),
                    50,
                    lognormal(50, 0.5),
                )
                < 1
            ).mean()
            for z in blankets
        ]

    (ours, found), (peer, expected) = best_time(partial(_sample, folder), 2), best_time(bare, 2)
    assert np.allclose(found, expected, atol=0.012)
    yield within("Monte Carlo: 100,000 runs on 500 segments", ours, "NumPy sampling and formula", peer, 3)
    few, many = (in_fresh_process(partial(_sample, folder, count))[1] for count in (runs, 10 * runs))
    yield within("Its peak memory at 1,000,000 runs", many, "100,000 runs", few, 1.1, "GB")


def plan_view(folder: Path) -> Iterator[Result]:
    """Both are held to the method of images.

    Each is as coarse as it can be within 1%: our mesh, and timflow's river.
    """
    wells = 4000 + 65.0 * np.arange(600)
    middles, length = wells[1:] - 32.5, wells[-1] + 4000
    exact = references.by_images(wells, middles, 150, 20, 0.5)
    write(
        folder,
        SEALED,
        line=(0, length),
        wells=IDEAL_WELLS,
    )
    given = screened(folder, wells)
    ours, heads = best_time(
        lambda: geolevee.load(folder).check(given, middles.tolist(), refine=0.5)["head_elevation"] - 100
    )
    solve = partial(references.timflow_heads, kh=0.5, thickness=50, radius=0.5, order=0)
    solve([(0, 50)], ([(0, 0), (9, 0)], 1), [(5, 5, 0)])  # compiles its code, which is not timed
    outer = np.geomspace(130, 4000, 12)
    for step in (520, 260, 130, 65):
        river = np.concatenate(
            [
                wells[0] - outer[::-1],
                np.linspace(wells[0], wells[-1], round((wells[-1] - wells[0]) / step)),
                wells[-1] + outer,
            ]
        )
        peer, theirs = best_time(
            partial(
                solve,
                [(x, 75) for x in middles],
                ([(x, -75) for x in river], 20),
                [(x, 75, 0) for x in wells],
            ),
            1,
        )
        if np.abs(theirs - exact).max() < 0.2:
            break
    errors = [np.abs(found - exact).max() / 20 for found in (heads, theirs)]
    assert max(errors) < 0.01
    yield faster(
        f"Plan view, 600 wells (`--refine 0.5`; worst error {errors[0]:.2%} of net head)",
        ours,
        f"timflow ({errors[1]:.2%}, {len(river) - 1} river elements)",
        peer,
        100,
    )


def _check(folder: Path) -> int:
    return len(geolevee.load(folder).plan_view(rule=True).flows) // 2


def _run(folder: Path) -> None:
    geolevee.load(folder).run(folder / "out")


def scale(folder: Path) -> Iterator[Result]:
    short, long = (long_levee(folder / str(miles), miles) for miles in (4, 40))
    small, large = (in_fresh_process(partial(_check, project)) for project in (short, long))
    yield within(
        f"`check --rule`, two cases: 40 miles, {large[2]:,} wells",
        large[0],
        f"4 miles, {small[2]} wells",
        small[0],
        12,
    )
    yield _memory("The same", large[1])
    small, large = (in_fresh_process(partial(_run, project)) for project in (short, long))
    yield within("`run`, mending included: 40 miles", large[0], "4 miles", small[0], 12)
    yield _memory("The same", large[1])
    size = (long / "out" / "map.html").stat().st_size / 1e6
    yield Result("The same: map.html", f"{size:.1f} MB", "", "", "under 10 MB", size < 10)


def many_cases(folder: Path) -> Iterator[Result]:
    wells, checks, runs = long_levee(folder, 1) / "wells.csv", [], []
    geolevee.load(folder).design(rule=True)[["station", "depth"]].to_csv(wells, index=False)
    for count in (2, 200):
        long_levee(folder, 1, {f"stage {k}": {"water_offset": -k / 100} for k in range(count)})
        checks.append(best_time(lambda: geolevee.load(folder).check(wells))[0])
        runs.append(in_fresh_process(partial(_run, folder))[0])
    yield within(
        "Load and `check`, 1 mile: 200 cases that differ in level", checks[1], "2 cases", checks[0], 10
    )
    yield within("The same: `run`, which maps and reports every case", runs[1], "2 cases", runs[0], 10)


ALL = (
    against_release, exhaustive, stationing, overlay, million_segments, monte_carlo, plan_view, many_cases,
    editor, terrain, scale,
)  # fmt: skip

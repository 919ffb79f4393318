"""Our results beside published or independent ones. The tests judge these; docs/generate.py prints them."""

import math
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

import geolevee
from geolevee.companions import circles, equilibrium, slices, wedges
from geolevee.companions.bearing import strip_capacity
from geolevee.physics.blanket import width_with_partial_wall
from geolevee.physics.piping import critical_head
from geolevee.physics.probability import lognormal_beta
from geolevee.project.settings import Soil
from tests import references
from tests.builders import BLOCKED, DATA, IDEAL_WELLS, ROOT, SEALED, build, csv_text, screened
from tests.terrain import CRITICAL_GRADIENT, on_terrain, theory, with_areas, within

NET_HEAD, SOURCE_DISTANCE = 20.0, 150.0  # of the builders' ground, sealed


class Row(NamedTuple):
    what: str
    reference: float
    ours: float
    tolerance: float


def published(name):
    return pd.read_csv(ROOT / "tests" / "published" / f"{name}.csv")


def reach_7_spacing(folder):
    """The sheets' four trials, with the example's own inputs."""
    levee, rows = geolevee.load(DATA / "feather-river"), []
    for station, depth, spacing, flow in [
        ("547+00", 70, 91.6, 30.1),
        ("551+10", 82.5, 78.8, 41.3),
        ("551+10", 60, 55.3, 28.3),
        ("551+10", 37.5, 23.2, 11.9),
    ]:
        ours = levee.spacing(depth, "200-year + 1 ft").set_index("from_station").loc[station]
        what = f"W/D {ours['penetration']:.2f}"
        rows += [
            Row(f"{what}: spacing (ft)", spacing, ours["spacing"], 0.01 * spacing),
            Row(f"{what}: flow (gpm)", flow, ours["flow"], 0.01 * flow),
        ]
    return rows


def kansas_city_underseepage(folder):
    ours = geolevee.load(DATA / "kansas-city").evaluate().set_index(["from_station", "to_station", "case"])
    return [
        Row(
            f"{row.from_station} to {row.to_station}, {row.case}: {name}",
            getattr(row, name),
            ours.loc[row[1:4]][name],
            tolerance,
        )
        for row in published("kansas_city_underseepage").itertuples()
        for name, tolerance in {
            "x1": 1,
            "x3": 1,
            "toe_head": 0.01 + 0.01 * row.toe_head,
            "gradient": 0.01 + 0.01 * row.gradient,
            "fs": 0.01 + 0.01 * row.fs,
        }.items()
    ]


def fargo_uplift(folder):
    ours = geolevee.load(DATA / "fargo-moorhead").uplift().set_index(["boring", "case"])
    columns = {
        "transformed_thickness": ("expected", "transformed_thickness", 0.1),
        "fs": ("expected", "fs", 0.01),
        "fs_high_groundwater": ("high groundwater", "fs", 0.01),
        "fs_low_groundwater": ("low groundwater", "fs", 0.01),
        "fs_heave": ("expected", "fs_heave", 0.01),
    }
    return [
        Row(f"{row.boring}: {name}", getattr(row, name), ours.loc[row.boring, case][field], tolerance)
        for row in published("fargo_uplift").itertuples()
        for name, (case, field, tolerance) in columns.items()
    ]


def kansas_city_spt(folder):
    ours = geolevee.load(DATA / "kansas-city").spt()
    return [
        Row(
            f"{row.boring} at {row.depth:g} ft: {name}",
            getattr(row, name),
            ours[name][row.Index],
            half_a_digit + 1e-9,
        )
        for row in published("kansas_city_spt").itertuples()
        for name, half_a_digit in {"overburden_tsf": 0.005, "cn": 0.005, "corrected_blows": 0.5}.items()
    ]


def single_figures(folder):
    walls = {0: 144.11, 10: 147.58, 25: 167.58, 40: 221.34}
    footings = {
        (0, 600, 52.6, 10): {0: 3084, 5: 3347, 20: 4136},
        (30, 0, 62.6, 10): {0: 7012, 5: 12772, 20: 30050},
        (20, 0, 62.6, 14): {0: 2360, 10: 6366},
    }
    return [
        *(
            Row(
                f"Case 8, d 50, L2 100, s {s}: width (ft)",
                width,
                float(width_with_partial_wall(100, 50, s)),
                0.005,
            )
            for s, width in walls.items()
        ),
        Row(
            "Sellmeijer: critical head (m)",
            10.128,
            float(critical_head(0.35e-3, 50, 2070 / 50 / 86400, 238.089)),
            0.0005,
        ),
        Row("Mean FS 1.5, variation 0.17: beta", 2.32, float(lognormal_beta(1.5, 0.17)), 0.005),
        *(
            Row(
                f"Footing, phi {phi}, c {c}, B {width}, Df {depth}: q (psf)",
                capacity,
                strip_capacity(phi, c, weight, width, weight * depth),
                0.5,
            )
            for (phi, c, weight, width), capacities in footings.items()
            for depth, capacity in capacities.items()
        ),
    ]


def _heads(levee, wells, at):
    """Above the ground, with wells that are screened over the whole aquifer, as the references' are."""
    with tempfile.TemporaryDirectory() as folder:
        given = screened(Path(folder), wells) if len(wells) else []
        return levee.check(given, list(at))["head_elevation"].to_numpy() - 100


def _worst(what, reference, ours, share=0.01):
    index = np.abs(np.subtract(ours, reference)).argmax()
    return Row(what, np.ravel(reference)[index], np.ravel(ours)[index], share * NET_HEAD)


def case_8_under_blankets(folder):
    """Toe heads from USACE's SEEP2D, for a wall 3 ft thick. Blanket theory must not fall under them."""
    ground = {"levee_width": 120, "riverside_length": 400, "blanket_thickness": 10, "blanket_kv": 1}
    ground |= {
        "aquifer_thickness": 60,
        "aquifer_kh": 100,
        "landside_length": 3000,
        "landside_boundary": "blocked",
    }
    rows = []
    for share, head in {0.25: 8.06, 0.5: 7.73}.items():
        wall = {"cutoff": "hanging", "cutoff_depth": 60 * share}
        ours = build(folder, ground | wall, seepage={"partial_cutoff": True}).evaluate()["toe_head"][0]
        rows.append(
            Row(
                f"Case 8 under blankets, wall {share:.0%} deep, SEEP2D: toe head (ft)",
                head,
                ours,
                0.04 * head,
            )
        )
    return rows


def plan_view_without_wells(folder):
    """Against a finite-difference line, so that blanket theory's own formulas play no part."""
    x, rows = np.arange(-100, 4150.1, 0.5), []
    for landside, length in (("open", 300), ("blocked", 300), ("infinite", 4000)):
        for riverside in ("open", "blocked"):
            ends = {"landside_boundary": landside, "landside_length": length, "riverside_boundary": riverside}
            grid = x[x <= 150 + length]
            leakance = np.where((grid < 0) | (grid > 150), 0.05 / 12 / 2500, 0.0)
            heads = references.line_of_flow(
                grid,
                leakance,
                NET_HEAD * (grid < 0),
                NET_HEAD if riverside == "open" else None,
                None if landside == "blocked" else 0.0,
            )
            ours = _heads(build(folder, ends), [], [0, 700, 2000])
            rows.append(
                _worst(
                    f"No wells, riverside {riverside}, landside {landside}",
                    [np.interp(150, grid, heads)] * 3,
                    ours,
                )
            )
    return rows


def plan_view_long_line(folder):
    """Wells half a spacing from each blocked end are an infinite line.

    The factors are the closed form or the table's.
    """
    rows, spacing = [], 50.0
    factors = {
        1: (math.log(100 / 2 / math.pi) / 2 / math.pi, math.log(100 / math.pi) / 2 / math.pi),
        0.75: (0.606, 0.681),
        0.5: (0.983, 1.012),
        0.25: (1.926, 1.908),
    }
    for kv in (0, 0.005):
        x3 = math.sqrt(0.5 / kv * 12 * 50) if kv else math.inf
        levee = build(folder, SEALED | {"blanket_kv": kv}, alignment=BLOCKED, wells=IDEAL_WELLS)
        for penetration, (average, midway) in factors.items():
            # (H - hav)/S - hav/x3 = q/a, with hav = q theta_a and q = Q / (kh D)
            q = NET_HEAD / SOURCE_DISTANCE / (1 / spacing + average * (1 / SOURCE_DISTANCE + 1 / x3))
            wells = screened(folder, np.arange(25, 2000, spacing), 12 + 50 * penetration)
            ours = levee.check(wells, [1000])["head_elevation"] - 100
            what = f"Infinite line, {'semipervious' if kv else 'impervious'}, W/D {penetration}"
            rows.append(_worst(what, [q * midway], ours, 0.01 if penetration == 1 else 0.03))
    return rows


def plan_view_finite_line(folder):
    """The line ends just past the wells, and the images know no end: so this tests the ends too."""
    levee, rows = build(folder, SEALED, line=(0, 2000j), wells=IDEAL_WELLS), []
    layouts = {
        "one well": [1000],
        "13 wells at 65 ft": 610 + 65 * np.arange(13),
        "uneven wells": [500, 520, 700, 1300, 1311],
        "wells to the line's very ends": np.arange(0, 2001, 100),
    }
    for name, wells in layouts.items():
        at = np.arange(0, 2000, 7.3)
        rows.append(
            _worst(
                f"Method of images, {name}",
                references.by_images(np.array(wells), at, SOURCE_DISTANCE, NET_HEAD, 0.5),
                _heads(levee, wells, at),
            )
        )
    return rows


def plan_view_wall_with_gap(folder):
    walls = csv_text("from_station,to_station,cutoff", [(0, 2800, "keyed"), (3200, 6000, "keyed")])
    ground = SEALED | {
        "landside_length": 400,
        "landside_boundary": "open",
        "aquitard_thickness": 5,
        "aquitard_continuous": True,
    }
    levee = build(folder, ground, line=(0, 6000), tables={"walls.csv": walls}, wells=IDEAL_WELLS)
    half = np.array([0, 70, 130, 170, 200, 230, 270, 330, 420, 550, 750, 1100, 1600, 2300, 3000])
    along, wall = 3000 + np.append(-half[:0:-1], half), 200 + np.append(0, np.geomspace(0.1, 6000, 16))
    at, rows = np.arange(2210, 3800, 60), []
    for name, wells in {"no wells": [], "four wells": [2850, 2950, 3050, 3260]}.items():
        theirs = references.timflow_heads(
            [(x, 75) for x in at],
            ([(x, -75) for x in along], NET_HEAD),
            [(x, 75, 0) for x in wells],
            kh=0.5,
            thickness=50,
            radius=0.5,
            order=2,
            walls=[[(3000 + side * x, 0) for x in wall] for side in (-1, 1)],
            drain=([(x, 475) for x in along], 0),
        )
        rows.append(
            _worst(f"Wall with a 400 ft gap against timflow, {name}", theirs, _heads(levee, wells, at))
        )
    return rows


def plan_view_ring(folder):
    """Radial flow: Thiem's logarithm under the levee, and Bessel functions under the blanket."""
    from scipy.special import i0, i1, k0, k1

    rows, radius, leakage = [], 500.0, math.sqrt(2500 * 12 / 0.05)
    ring = radius * np.exp(2j * np.pi * (np.arange(181) % 180) / 180)
    for landside, toe, river, level, slope in (
        ("left", radius - 75, radius + 75, i0, i1),
        ("right", radius + 75, radius - 75, k0, k1),
    ):
        head = NET_HEAD / (
            1 + abs(math.log(toe / river)) * toe / leakage * slope(toe / leakage) / level(toe / leakage)
        )
        levee = build(folder, {"riverside_length": 0}, line=ring, alignment={"landside": landside})
        rows.append(
            _worst(
                f"Ring levee, land {'inside' if landside == 'left' else 'outside'}",
                [head] * 3,
                _heads(levee, [], [0, 1000, 3141]),
            )
        )
    return rows


def plan_view_areas(folder):
    """A slanting channel of other sand under a thin blanket, a tight plug, and a low field."""
    channel = [(500, 110), (650, 110), (1000, 600), (850, 600)]
    plug, field = (
        [(1100, 100), (1600, 100), (1500, 400), (1150, 300)],
        [(100, 200), (400, 200), (400, 500), (100, 500)],
    )
    values = {
        "aquifer_kh": [150, 10, None],
        "blanket_thickness": [5, 30, None],
        "blanket_kv": [0.3, 0.01, None],
        "ground_elevation": [None, None, 96],
    }
    patches = [(channel, 150, 5 / 0.3, 0), (plug, 10, 30 / 0.01, 0), (field, 50, 8 / 0.05, -4)]
    shapes = [shapely.Polygon(corners) for corners, *_ in patches]
    levee = with_areas(folder, shapes, values, {"riverside_length": 0})
    at = np.arange(50, 2000, 100)
    points = [(x, y) for y in (80, 150, 350, 700) for x in at]
    ours = [
        levee.query(at, offset=-y, wells=[])["plan_view_head_elevation"] - 100 for y in (80, 150, 350, 700)
    ]
    theirs = references.timflow_with_patches(points, patches)
    return [_worst("Three areas, timflow's inhomogeneities: worst of 80 heads", theirs, np.ravel(ours))]


def plan_view_pit_and_patch(folder):
    """Each is too small to change the heads, so blanket theory gives its FS by hand."""
    pit = on_terrain(folder / "pit", lambda x, y: 100 - 5 * within(x, y, 999, 300, 1011, 312))
    patch = with_areas(folder / "patch", [shapely.box(1000, 300, 1020, 320)], {"blanket_thickness": [6]})
    rows = []
    for what, levee, by_hand in (
        ("A pit 12 ft wide and 5 ft deep, by hand: FS", pit, CRITICAL_GRADIENT * 7 / (theory(300) + 5)),
        ("A patch 20 ft wide with half the blanket, by hand: FS", patch, CRITICAL_GRADIENT * 6 / theory(300)),
    ):
        rows.append(Row(what, by_hand, levee.check([])["landward_fs"].min(), 0.01 * by_hand))
    return rows


def slopes(folder):
    def slope(surface, layers, water):
        soils = [(base, Soil(weight, None, phi, c, None, False)) for base, weight, c, phi in layers]

        def table(x):
            return np.interp(x, *np.transpose(water))

        return slices.Slope(*np.transpose(surface), soils, table, lambda x, y: 62.4 * (table(x) - y), 62.4)

    surface, dry = [(-100.0, 20.0), (0.0, 20.0), (40.0, 0.0), (160.0, 0.0)], [(-100, -99), (160, -99)]
    # A wedge on a plane from 20 ft behind the crest to the toe.
    wedge = slope(surface, [(-50, 120, 200, 25)], dry).cut(np.linspace(-20, 40, 121), np.linspace(20, 0, 121))
    weight, dip = 120 * 20 * 20 / 2, math.atan(20 / 60)
    planar = (200 * math.hypot(60, 20) + weight * math.cos(dip) * math.tan(math.radians(25))) / (
        weight * math.sin(dip)
    )
    # A circular segment under a uniform slope: its weight acts (2/3) R^3 sin^3 from the
    # center, times the tilt.
    clay, circle = (
        slope([(-100.0, 50.0), (100.0, -50.0)], [(-200, 120, 500, 0)], dry),
        circles.Circle(-30.0, 30.0, 0.6),
    )
    radius = circle.center(clay)[1]
    undrained = (
        500 * 1.2 * radius**2 / (120 * 2 / 3 * (radius * math.sin(0.6)) ** 3 * math.sin(math.atan(0.5)))
    )
    segment = clay.cut(*circle.edges(clay, 100))
    rows = [
        Row(
            "Planar slide, closed form: Spencer",
            planar,
            float(equilibrium.spencer(wedge, 1.5)[0]),
            0.002 * planar,
        ),
        Row(
            "Undrained circle, closed form: Spencer",
            undrained,
            float(equilibrium.spencer(segment, 1.5)[0]),
            0.002 * undrained,
        ),
        Row(
            "Undrained circle, closed form: Bishop",
            undrained,
            float(equilibrium.bishop(segment, radius)),
            0.002 * undrained,
        ),
    ]
    layers = [(0, 125, 150, 30), (-12, 112, 100, 24), (-60, 125, 0, 35)]
    for name, water in {"dry": dry, "seeping": [(-100, 16), (-10, 16), (40, -0.01), (160, -0.01)]}.items():
        ground = slope(surface, layers, water)
        slip = circles.worst_circles(ground, (-40, 30), [(20, 100)], 3)[0]
        theirs = references.xslope_factors(surface, layers, water, circle=slip.shape.center(ground))
        rows += [
            Row(f"Layered slope, {name}, xslope: {method}", fs, ours, 0.02 * fs)
            for method, fs, ours in zip(
                ("Spencer", "Bishop"), theirs, (slip.spencer, slip.simplified), strict=True
            )
        ]
    weak = [(0, 125, 200, 32), (-3, 115, 50, 12), (-60, 125, 0, 35)]
    ground = slope(surface, weak, water)
    slip = wedges.worst_wedges(ground, (-40, 40), [(20, 100)], 3)[0]
    (fs,) = references.xslope_factors(surface, weak, water, corners=references.corners_of(slip.x, slip.y))
    rows.append(Row("Wedge on a weak layer, seeping, xslope: Spencer", fs, slip.spencer, 0.01 * fs))
    # A whole levee, pushed by the river that stands on it.
    levee = [(-150.0, 0.0), (-50.0, 0.0), (-10.0, 20.0), (0.0, 20.0), (40.0, 0.0), (160.0, 0.0)]
    water, river = [(-150, 18), (-14, 18), (40, 0), (160, 0)], [(-50, 0, 18 * 62.4), (-14, 18, 0)]
    ground, circle = slope(levee, layers, water), circles.Circle(-45.0, 60.0, 0.6)
    cut = ground.cut(*circle.edges(ground, 100))
    theirs = references.xslope_factors(levee, layers, water, circle=circle.center(ground), river=river)
    ours = equilibrium.spencer(cut, 1.5)[0], circle.simplified_fs(ground, cut)
    rows += [
        Row(f"Circle from under the river, xslope: {method}", fs, float(found), 0.01 * fs)
        for method, fs, found in zip(("Spencer", "Bishop"), theirs, ours, strict=True)
    ]
    return rows


PLAN_VIEW = (
    plan_view_without_wells,
    plan_view_long_line,
    plan_view_finite_line,
    plan_view_wall_with_gap,
    plan_view_ring,
    plan_view_areas,
    plan_view_pit_and_patch,
)
ALL = (
    reach_7_spacing,
    kansas_city_underseepage,
    fargo_uplift,
    kansas_city_spt,
    single_figures,
    case_8_under_blankets,
    *PLAN_VIEW,
    slopes,
)

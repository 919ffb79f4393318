"""Hold the finite-volume model to closed forms, and to figures from other programs."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy.special import k0, k1

from .finite_volume import GPM, solve
from .projects import Description, Reach, WellSettings
from .screens import place_screen

TOE = 75
TRANSMISSIVITY = 100 * 60
REACH = Reach(
    from_station=0,
    to_station=1000,
    ground_elevation=100,
    blanket_thickness=10,
    blanket_kv=0.05,
    aquifer_thickness=60,
    riverside_length=100,
)
LEVEE = Description(
    name="levee",
    reaches=(REACH,),
    water_elevation=118,
    levee_width=2 * TOE,
    blanket_unit_weight=115,
    aquifer_kh=100,
    wells=WellSettings(radius=1, screen_diameter=1),
)
BLOCKED = {"start_boundary": "blocked", "end_boundary": "blocked"}
# A blanket that all but seals, on a wide pipe that loses no head.
SEALED = {"blanket_kv": 1e-7}
LOSSLESS = WellSettings(radius=1, screen_diameter=100)
SOURCE = 250  # From the river to the toe.


def levee(reach=None, **changes):
    return replace(LEVEE, reaches=(replace(REACH, **reach or {}),), **changes)


def full_well(station):
    return station, TOE, 10, 70, 70


def theory_head(x3_share=1):
    length = np.sqrt(TRANSMISSIVITY * 10 / 0.05)
    x1, x3 = length * np.tanh(100 / length), length * x3_share
    return 18 * x3 / (x1 + 2 * TOE + x3), length


@pytest.mark.parametrize(("boundary", "power"), [(None, 0), ("open", 1), ("blocked", -1)])
def test_no_wells_is_blanket_theory(boundary, power):
    head, _ = theory_head(np.tanh(600 / theory_head()[1]) ** power)
    # Blanket theory has no loss to vertical flow in the aquifer.
    description = levee(landside_length=boundary and 600, landside_boundary=boundary, aquifer_anisotropy=0.01)
    least = solve(description).least
    assert least.offset == TOE
    assert least.fs == approx((115 - 62.4) / 62.4 * 10 / head, rel=0.002)


@pytest.mark.parametrize(("tailwater_depth", "tailwater"), [(None, -3), (1, -1), (5, -3)])
def test_a_ditch_is_judged_from_its_near_edge(tailwater_depth, tailwater):
    head, length = theory_head()
    ditch = {"ditch_depth": 3, "ditch_offset": 40, "tailwater_depth": tailwater_depth}
    solution = solve(levee(ditch, aquifer_anisotropy=0.01))
    excess = head * np.exp(-40 / length) - tailwater
    assert solution.least.offset == TOE + 40
    assert solution.least.fs == approx(LEVEE.critical_gradient * 7 / excess, rel=0.002)
    assert solution.least_on_toe.fs == approx(LEVEE.critical_gradient * 10 / head, rel=0.002)


def test_an_endless_wall_leaves_no_head():
    assert solve(levee({"keyed": True})).head_at(500, TOE) == approx(100, abs=1e-3)


@pytest.mark.parametrize("spacing", [10, 100])
@pytest.mark.parametrize("on_the_ends", [False, True])
def test_an_infinite_line_of_full_wells(spacing, on_the_ends):
    description = levee({**SEALED, "to_station": 4 * spacing}, wells=LOSSLESS, **BLOCKED)
    stations = spacing * (np.arange(5) if on_the_ends else np.arange(4) + 0.5)
    solution = solve(description, [full_well(station) for station in stations])

    average, midway = np.log(spacing / np.pi / np.array([2, 1])) / (2 * np.pi)
    drawdown = 18 / (SOURCE / spacing + average)
    shares = [0.5, 1, 1, 1, 0.5] if on_the_ends else [1, 1, 1, 1]
    assert solution.flows * GPM == approx(TRANSMISSIVITY * drawdown * np.array(shares), rel=0.005)
    assert solution.least_on_toe.head == approx(100 + drawdown * midway, abs=0.015)


def test_a_finite_line_is_the_method_of_images():
    stations = np.array([0, 90, 100, 250.2, 400, 599])

    def drawdowns(x, y=0):
        near = np.maximum(1, np.hypot(x - stations, y))
        return np.log(np.hypot(x - stations, y + 2 * SOURCE) / near) / (2 * np.pi * TRANSMISSIVITY)

    flows = np.linalg.solve([drawdowns(station) for station in stations], np.full(6, 18))
    description = levee({**SEALED, "to_station": 600}, wells=LOSSLESS)
    solution = solve(description, [full_well(station) for station in stations])
    assert solution.flows * GPM == approx(flows, rel=0.005)
    for x, y in [(45, 0), (175, 0), (500, 0), (600, 30), (300, 800)]:
        assert solution.head_at(x, TOE + y) - 100 == approx(18 - drawdowns(x, y) @ flows, rel=0.005)


def line_of_screens(spacing, height, top, bottom, pieces=160):
    """Flow over transmissivity, and midway head under the blanket, for an infinite line: a cosine series.

    `top` and `bottom` are fractions of the aquifer, and `height` is its thickness stretched to isotropy.
    """
    waves = np.pi * np.arange(1, 2000)
    cuts = np.linspace(top, bottom, pieces + 1)
    means = np.diff(np.sin(np.outer(cuts, waves)), axis=0) / np.outer(np.diff(cuts), waves)
    decay, others = waves / height, spacing * np.arange(1, 100)[:, None]
    # A pipe of radius 1, which takes water through its side only.
    pipe = decay * k1(decay)
    at_well = (k0(decay) + 2 * k0(decay * others).sum(axis=0)) / pipe
    at_midway = 2 * k0(decay * (others - spacing / 2)).sum(axis=0) / pipe

    plan = SOURCE / spacing + np.log(spacing / (2 * np.pi)) / (2 * np.pi)
    flows = np.linalg.solve(plan + (means * at_well) @ means.T / np.pi, np.full(pieces, 18))
    midway = SOURCE / spacing - np.log(2) / (2 * np.pi) + means @ at_midway / np.pi
    return flows.sum(), 18 - flows @ midway


@pytest.mark.parametrize(
    ("spacing", "anisotropy", "top", "bottom"),
    [(100, 1, 0, 30), (60, 9, 2, 14), (10, 9, 2, 14), (30, 4, 2, 59)],
)
def test_partial_penetration_is_the_cosine_series(spacing, anisotropy, top, bottom):
    reach = {**SEALED, "to_station": 4 * spacing}
    description = levee(reach, wells=LOSSLESS, aquifer_anisotropy=anisotropy, **BLOCKED)
    solution = solve(description, [(spacing * (n + 0.5), TOE, 10 + top, 10 + bottom, 70) for n in range(4)])
    flow, head = line_of_screens(spacing, 60 * anisotropy**0.5, top / 60, bottom / 60)
    assert solution.flows * GPM == approx(TRANSMISSIVITY * flow, rel=0.01)
    assert solution.head_at(2 * spacing, TOE) - 100 == approx(head, rel=0.01)


def test_a_short_screen_is_as_a_meshed_well():
    """The figures are from a model that outlines the well as a square, in cells of 0.15 ft.

    Another program gave 1.64 and 1.51, which is 1.3% less. Its method is not known. Most of that gap would
    come from an even inflow along the screen, in place of one head: this model then gives 1.65 and 1.51.
    """
    reach = {"to_station": 96, "blanket_kv": 0.01, "aquifer_thickness": 40}
    description = levee(reach, water_elevation=117, aquifer_kh=20, aquifer_anisotropy=9, **BLOCKED)
    long, short = (solve(description, [(48, TOE, *screen, 25)]).least.fs for screen in [(10, 25), (12, 24)])
    assert (long, short) == approx((1.668, 1.532), rel=0.005)


def test_the_worst_point_may_be_far_landward_of_the_wells():
    """The figures are another program's, met with screens through the whole aquifer and blocked ends."""
    blankets = [(0, 2700, 25), (2700, 3300, 7), (3300, 6000, 25)]
    reaches = tuple(Reach(start, end, 100, z, 0.01, 60, 100) for start, end, z in blankets)
    wells = [(x, TOE, 25, 85, 85) for x in (213, 803, 1503, 2196, 3591, 4274, 4980, 5661)]
    wells += [(x, TOE, 7, 67, 67) for x in (2710, 2774, 2858, 2950, 3044, 3137, 3225, 3293)]
    solution = solve(replace(LEVEE, reaches=reaches, **BLOCKED), wells)
    assert solution.head_at(2705, 600) == approx(106.54, abs=0.02)
    assert solution.least.fs == approx(0.90, abs=0.005)
    assert solution.least.station == 2700
    assert solution.least.offset == approx(600, abs=100)


def test_a_well_loses_head_in_its_screen_and_pipe():
    wells = WellSettings(radius=1, screen_diameter=0.5, entrance_loss=0.5)
    description = levee({**SEALED, "to_station": 100}, wells=wells, **BLOCKED)
    (gpm,) = solve(description, [full_well(50)]).flows
    in_aquifer = gpm * GPM / TRANSMISSIVITY * (SOURCE / 100 + np.log(100 / (2 * np.pi)) / (2 * np.pi))
    # The handbook forms, in gpm and inches.
    friction = 0.002083 * 70 * gpm**1.85 / 6**4.8655
    velocity_head = 0.00259 * gpm**2 / 6**4
    assert 18 - in_aquifer == approx(0.5 + friction + velocity_head, abs=0.02)


def test_a_well_never_feeds_the_aquifer():
    reaches = (replace(REACH, to_station=500), replace(REACH, from_station=500, ground_elevation=117))
    description = replace(LEVEE, reaches=reaches)
    both, one = (solve(description, map(full_well, stations)).flows for stations in [(400, 600), (400,)])
    assert both[1] == 0
    assert both[0] == approx(one[0], rel=0.002)


@pytest.mark.parametrize(
    ("station", "pumped", "level"), [(250, False, 100), (250, True, 97), (500, False, 99), (750, False, 99)]
)
def test_a_well_discharges_at_the_tailwater_unless_pumped(station, pumped, level):
    ditched = replace(REACH, from_station=500, ditch_depth=4, tailwater_depth=1, aquifer_thickness=50)
    wells = replace(LEVEE.wells, outlet_depth=3, pumped=pumped)
    description = replace(LEVEE, reaches=(replace(REACH, to_station=500), ditched), wells=wells)
    assert place_screen(description, *full_well(station)).discharge_level == level

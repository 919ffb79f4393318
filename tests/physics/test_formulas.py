import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.optimize import brentq
from scipy.special import ndtri

from geolevee.physics import filters, piping
from geolevee.physics.blanket import width_with_partial_wall
from geolevee.physics.probability import Distribution
from geolevee.physics.well_factors import (
    UNDER_BLANKET,
    Screen,
    convergence,
    under_blanket_curves,
    well_factors,
)
from geolevee.physics.well_line import WellBuild, WellSection, entrance_velocity, line_heads

BUILD = WellBuild(radius=0.75, screen_diameter=0.5, entrance_loss=0.6, metres=0.3048)
GPM = 1728 / 231 / 1440


@pytest.mark.parametrize(
    ("penetration", "midway", "average"), [(0.75, 78.8, 87.1), (0.5, 60.2, 55.3), (0.25, 38.3, 23.2)]
)
def test_both_of_reach_7s_published_spacings(penetration, midway, average):
    section = WellSection(22.8, 190, np.inf, 11.3 * 90, 90, penetration, 15 + 90 * penetration, 1)
    for name, published in (("midway", midway), ("average", average)):
        spacing = brentq(
            lambda a, name=name: getattr(heads := line_heads(section, BUILD, a), name) + heads.losses - 6.02,
            10,
            200,
        )
        assert spacing == pytest.approx(published, rel=0.01)


def test_three_more_feet_of_water_gives_the_published_gradient():
    heads = line_heads(WellSection(25.8, 190, np.inf, 11.3 * 90, 90, 0.75, 82.5, 1), BUILD, 78.8)
    assert (heads.head + 1) / 12 == pytest.approx(0.56, abs=0.01)


def test_pipe_losses_match_the_customary_form_of_hazen_williams():
    friction = 0.2083 * 300**1.852 / 6**4.8655  # ft in 100 ft, for gpm, inches and C = 100
    velocity = 0.4085 * 300 / 6**2
    assert BUILD.pipe_losses(300 / GPM, 100) == pytest.approx(friction + velocity**2 / 64.35, rel=0.02)


def test_reach_7s_entrance_velocity():
    assert entrance_velocity(30 / GPM, 52, 53 / 144) == pytest.approx(0.004, abs=0.00055)


@pytest.mark.parametrize(("shape", "penetration"), [(0.25, 0.5), (4, 0.5), (1, 0.25), (4, 0.25), (0.25, 1)])
def test_factors_have_no_jump_at_the_tables_edge(shape, penetration):
    near = [
        well_factors(90 / shape * k, 0.5, 90, min(penetration * j, 1))
        for k in (1 - 1e-7, 1 + 1e-7)
        for j in (1 - 1e-7, 1 + 1e-7)
    ]
    assert np.ptp(near, axis=0).max() < 1e-4


@given(st.floats(15, 600), st.floats(10, 300), st.floats(0.05, 0.95))
def test_a_deeper_well_never_has_a_larger_average_factor(spacing, thickness, penetration):
    assert (
        well_factors(spacing, 0.5, thickness, penetration + 0.05)[0]
        <= well_factors(spacing, 0.5, thickness, penetration)[0] + 1e-9
    )


@pytest.mark.parametrize(("top", "bottom"), [(0, 30), (2, 14), (40, 99)])
def test_the_series_matches_a_line_source_and_its_images(top, bottom):
    """The head at the aquifer's top, less the depth average, summed in space and not in waves."""
    depth, distance, images = 100.0, 12.0, 200.0 * np.arange(-4000, 4001)

    def at_top(upper, lower):
        along = np.arcsinh((images + lower) / distance) - np.arcsinh((images + upper) / distance)
        return along.sum() * depth / (lower - upper) / (2 * np.pi)

    screen, exact = (
        Screen(np.array([top / depth]), np.array([bottom / depth])),
        at_top(top, bottom) - at_top(0, depth),
    )
    assert convergence(distance, depth, screen, UNDER_BLANKET)[0] == pytest.approx(exact, abs=1e-4)
    assert under_blanket_curves((distance / depth,), screen)[0, 0] == pytest.approx(exact, abs=1e-4)


def test_case_8_under_a_very_wide_levee_tends_to_its_closed_form():
    assert width_with_partial_wall(5000, 10, 5) == pytest.approx(
        5000 + 40 / np.pi * np.log(2 / np.cos(np.pi / 4))
    )


def test_sellmeijer_is_smooth_where_depth_equals_length():
    assert piping.critical_head(3e-4, 50, 1e-4, 50) == pytest.approx(
        piping.critical_head(3e-4, 50.001, 1e-4, 50), rel=1e-4
    )


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        (Distribution("normal", 2, 3, 3, least=0), stats.truncnorm(-2 / 3, np.inf, 2, 3)),
        (Distribution("lognormal", 2, 1, 1), stats.lognorm(np.log(1.25) ** 0.5, scale=2 / 1.25**0.5)),
        (Distribution("uniform", 1, 0.5, 0.5, most=1), stats.uniform(0.5, 0.5)),
        (Distribution("triangular", 1, 0.3, 0.1), stats.triang(0.75, 0.7, 0.4)),
    ],
)
def test_distributions_match_scipy_within_their_ranges(ours, theirs):
    quantiles = np.linspace(1e-4, 1 - 1e-4, 99)
    assert ours.sample(quantiles, ndtri(quantiles)) == pytest.approx(theirs.ppf(quantiles))


@pytest.mark.parametrize(
    ("sizes", "passing", "category", "greatest"),
    [
        ([0.002, 0.05, 0.075, 1], [15, 85, 90, 100], 1, 9 * 0.05),
        ([0.002, 0.075, 1], [10, 60, 100], 2, 0.7),
        ([0.01, 0.075, 1, 2], [10, 30, 85, 100], 3, (40 - 30) / 25 * (4 - 0.7) + 0.7),
        ([0.075, 2, 4.75, 75], [5, 42.5, 50, 100], 4, 4 * 2),
    ],  # half is gravel: regraded, d85 is 2 mm
)
def test_retention_by_base_soil_category(sizes, passing, category, greatest):
    soil = filters.base_soil(np.array(sizes), np.array(passing, dtype=float))
    assert (soil.category, soil.greatest_d15) == (category, pytest.approx(greatest))


def test_the_band_keeps_its_width_and_uniformity():
    band = {limit.percent: limit for limit in filters.filter_band(0.1, 1.2)}
    assert (band[15].least, band[60].least, band[60].greatest, band[90].greatest) == pytest.approx(
        (0.24, 1.2, 6, 20)
    )

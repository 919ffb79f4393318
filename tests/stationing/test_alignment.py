import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import fresnel

from geolevee import InputError
from geolevee.stationing import curves
from geolevee.stationing.alignment import Alignment, as_xy
from geolevee.stationing.calibration import calibrated
from geolevee.stationing.merging import merge


def chain(*points):
    return curves.Chain(np.array(points, dtype=complex), np.zeros(len(points) - 1))


@given(st.integers(0, 10_000))
def test_both_directions_agree_with_shapely(seed):
    random = np.random.default_rng(seed)
    vertices = np.cumsum(random.lognormal(3, 1.5, 40) * np.exp(1j * np.cumsum(random.normal(0, 0.8, 40))))
    line, theirs = Alignment.from_start(chain(*vertices), 0), shapely.linestrings(as_xy(vertices))
    measures = random.uniform(0, line.end, 100)
    assert as_xy(line.points(measures)) == pytest.approx(
        shapely.get_coordinates(shapely.line_interpolate_point(theirs, measures))
    )
    points = line.points(measures) + random.normal(0, 300, 100) + 1j * random.normal(0, 300, 100)
    found = line.locate(points)
    assert found.measure == pytest.approx(
        shapely.line_locate_point(theirs, shapely.points(as_xy(points))), abs=1e-6
    )
    assert np.hypot(found.offset, found.overshoot) == pytest.approx(
        shapely.distance(theirs, shapely.points(as_xy(points)))
    )


def test_the_side_is_right_off_a_hairpin_corner():
    line = Alignment.from_start(chain(0, 100, 10j), 0)  # turns left, so the outside is on the right
    assert (line.locate(np.array([110 + 8j, 110 - 8j])).offset > 0).all()


def test_a_measure_off_the_line_is_refused_and_a_point_past_it_is_marked():
    line = Alignment.from_start(chain(0, 100), 0)
    with pytest.raises(InputError):
        line.points(100.1)
    assert np.ravel(line.locate(np.array([130 - 5j]))) == pytest.approx([100, 5, 30])


def test_a_clothoid_follows_the_fresnel_integrals_and_round_trips():
    length, radius, measures = 300.0, 250.0, np.linspace(0, 300, 41)
    scale = np.sqrt(np.pi * length * radius)
    sines, cosines = fresnel(measures / scale)
    exact = scale * (cosines + 1j * sines)
    line = Alignment.from_start(curves.clothoid(0j, exact[-1], length, (0, 1 / radius)), 0)
    assert np.abs(line.points(measures.clip(0, line.end)) - exact).max() < 1e-4
    for offset in (-120, 120):
        found = line.locate(line.points(measures[1:-1], offset))
        assert found.measure == pytest.approx(measures[1:-1], abs=1e-3)
        assert found.offset == pytest.approx(offset, abs=1e-4)


def test_pieces_merge_the_way_most_are_drawn():
    merged = merge([chain(200, 300), chain(100, 0), chain(100.01, 200)], 0.1)
    assert (merged.chain.points.real.round().tolist(), merged.turned) == ([0, 100, 200, 300], True)


@pytest.mark.parametrize(
    ("pieces", "why"),
    [
        ([chain(0, 100), chain(100, 200), chain(100, 100j)], r"forks at \(100.000, 0.000\)"),
        ([chain(0, 200), chain(100, 100 + 50j)], r"forks at \(100.000, 0.000\)"),
        ([chain(0, 100), chain(103, 200)], r"gap of 3.000 between \(100.000, 0.000\) and \(103.000, 0.000\)"),
    ],
)
def test_forks_and_gaps_are_refused_by_place(pieces, why):
    with pytest.raises(InputError, match=why):
        merge(pieces, 0.1)


def test_calibration_stretches_between_control_and_runs_true_beyond():
    line = calibrated(
        Alignment.from_start(chain(0, 1000), 0), np.array([100.0, 600.0]), np.array([1100.0, 1610.0])
    )
    assert (line.start, line.end, line.points(1355).real) == pytest.approx((1000, 2010, 350))

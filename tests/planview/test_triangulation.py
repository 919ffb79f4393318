import numpy as np
import pytest

from geolevee.planview import triangulation
from geolevee.planview.triangulation import triangulate


def as_set(found):
    return set(map(frozenset, found.triangles.tolist()))


@pytest.mark.parametrize("seed", range(6))
def test_redoing_a_patch_gives_the_triangles_of_starting_afresh(seed, monkeypatch):
    random = np.random.default_rng(seed)
    grid = np.add.outer(np.arange(60.0), 1j * np.arange(20.0)).ravel() * np.exp(0.3j * seed)
    center = random.choice(grid[300:900].reshape(-1, 20)[:, 5:15].ravel())
    changed = np.append(center + random.normal(0, 1, (25, 2)) @ (1, 1j), grid[np.abs(grid - center) > 2.5])
    earlier, afresh, sizes = triangulate(grid), triangulate(changed), []
    whole = triangulation._delaunay
    monkeypatch.setattr(triangulation, "_delaunay", lambda points: sizes.append(len(points)) or whole(points))
    assert as_set(triangulate(changed, earlier)) == as_set(afresh)
    assert max(sizes) < len(grid) / 4
    assert as_set(triangulate(changed, afresh)) == as_set(afresh)

import pytest

from tests.independent.trials import ALLOWED_SHORTFALL, trial


@pytest.mark.parametrize(
    ("seed", "layout"), [(0, "mended"), (1, "mended"), (3, "mended"), (9, "mended"), (15, "optimized")]
)
def test_a_layout_that_meets_passes_in_the_independent_model(seed, layout):
    done = trial(seed, layout)
    assert done.verdict == "meets"
    assert done.independent > 1 - ALLOWED_SHORTFALL
    assert done.ours == pytest.approx(done.independent, rel=ALLOWED_SHORTFALL)

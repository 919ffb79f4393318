import pytest

from tests import comparisons
from tests.crosssection import comparisons as sections


@pytest.mark.parametrize("compare", [*comparisons.ALL, *sections.ALL])
def test_results_match_their_references(compare, tmp_path):
    rows = compare(tmp_path)
    assert rows
    assert [row for row in rows if not abs(row.ours - row.reference) <= row.tolerance] == []

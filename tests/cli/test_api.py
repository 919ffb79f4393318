"""What joining the parts of ``Levee`` must keep."""

import inspect

import pytest

from geolevee.api import Levee
from geolevee.study.sections import Cutter
from tests.builders import DATA


def test_every_public_method_gives_plain_text():
    methods = dict(inspect.getmembers(Levee, inspect.isfunction))
    wrapped = {name for name, method in methods.items() if hasattr(method, "__wrapped__")}
    assert wrapped == {"__init__", *(name for name in methods if not name.startswith("_"))}


def test_a_wrong_argument_is_reported_under_the_public_name(kansas):
    with pytest.raises(TypeError, match=r"^Levee\.evaluate\(\)"):
        kansas.evaluate(cases="all")


def test_a_sections_layers_come_from_the_same_solution(cli, monkeypatch):
    solved, results = [], Cutter.results
    monkeypatch.setattr(Cutter, "results", lambda *given: solved.append(1) or results(*given))
    result = cli("section", DATA / "kansas-city", "76+00", "--show", "layers", "--format", "csv")
    assert (result.exit_code, "beneath" in result.stdout, len(solved)) == (0, True, 1)


def test_another_station_is_solved_afresh(kansas):
    assert [kansas.section(at)["station"][0] for at in ("76+00", "84+00")] == ["76+00", "84+00"]

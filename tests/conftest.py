import logging
import os
import shutil

import pytest
from click.testing import CliRunner
from hypothesis import HealthCheck, settings

import geolevee
from geolevee.cli.main import main
from tests.builders import DATA

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # for the workers, whose idle threads slow one another
os.environ.setdefault("NUMBA_DISABLE_JIT", "1")  # timflow takes longer to compile than to solve these
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=25,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def feather():
    return geolevee.load(DATA / "feather-river")


@pytest.fixture(scope="session")
def kansas():
    return geolevee.load(DATA / "kansas-city")


@pytest.fixture
def feather_copy(tmp_path):
    return shutil.copytree(DATA / "feather-river", tmp_path / "feather")


@pytest.fixture
def cli():
    """Runs a command in this process. An exception that is not ours fails the test."""
    return lambda *arguments: CliRunner().invoke(
        main, [str(argument) for argument in arguments], catch_exceptions=False
    )


@pytest.fixture
def loaded_once(monkeypatch):
    """Commands on one project share its analyses, for tests that change no file between them."""
    load, loaded = geolevee.load, {}

    def cached(path, set=None):
        key = path, repr(set or {})
        return loaded[key] if key in loaded else loaded.setdefault(key, load(path, set))

    monkeypatch.setattr(geolevee, "load", cached)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """The tests of outputs share two slow packages, so they go to one worker."""
    for item in items:
        if {"awkward", "feather_package"} & set(getattr(item, "fixturenames", ())):
            item.add_marker(pytest.mark.xdist_group("packages"))


@pytest.fixture(autouse=True)
def warnings_shown():
    """The trials turn them off for their whole process."""
    logging.getLogger("geolevee").setLevel(logging.NOTSET)

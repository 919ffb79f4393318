"""Levee underseepage and relief well design along a stationed alignment."""

from collections.abc import Mapping
from os import PathLike
from typing import TYPE_CHECKING, Any

from geolevee.errors import InputError
from geolevee.version import __version__

if TYPE_CHECKING:
    from geolevee.api import Levee

__all__ = ["InputError", "__version__", "load"]


def load(path: str | PathLike[str], set: Mapping[str, Any] | None = None) -> "Levee":
    """Read a project from its folder or its ``project.toml``. Raises InputError with every problem found.

    ``set`` changes conditions or dotted settings for this once: ``{"wells.efficiency": 0.8}``.
    """
    from geolevee.api import Levee  # here, so that `import geolevee` and `--help` stay quick

    return Levee(path, set)

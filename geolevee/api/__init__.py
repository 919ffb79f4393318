"""The Python interface. Each method is one command, and gives that command's records as a table.

Each module here holds the methods of one job. ``Levee`` joins them, and adds those that take a second levee.
"""

import inspect
import warnings
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from geolevee.api.base import FilePath, Length, Wells
from geolevee.api.companions import CompanionMethods
from geolevee.api.field import FieldMethods
from geolevee.api.ground import GroundMethods, read_borings
from geolevee.api.outputs import OutputMethods
from geolevee.api.seepage import SeepageMethods
from geolevee.api.wells import WellMethods
from geolevee.study.analyses import Study

if TYPE_CHECKING:
    from geolevee.editor.session import Session

__all__ = ["Levee", "read_borings"]


def _with_plain_text(cls: type["Levee"]) -> type["Levee"]:
    """Under pandas 3 too, text columns hold Python's own strings, and None where there is no text."""

    def wrapped(method: Any) -> Any:
        @wraps(method)
        def call(*arguments: Any, **options: Any) -> Any:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", ".*future.infer_string")  # it lasts until pandas 4
                with pd.option_context("future.infer_string", False):
                    return method(*arguments, **options)

        return call

    for name, method in inspect.getmembers(cls, inspect.isfunction):
        if name == "__init__" or not name.startswith("_"):
            method.__qualname__ = f"{cls.__name__}.{name}"  # what Python calls it when an argument is wrong
            setattr(cls, name, wrapped(method))
    return cls


@_with_plain_text
class Levee(GroundMethods, SeepageMethods, WellMethods, FieldMethods, CompanionMethods, OutputMethods):
    """A loaded project. Results are in its units; ``warnings`` grows as analyses run.

    Outputs, GeoPandas and the companion checks are imported only by the methods that use them.
    """

    def compare(self, other: "Levee", show: str = "segments", wells: Wells = None) -> pd.DataFrame:
        """This project (a) beside another (b): by segments, wells or totals. ``wells`` are b's."""
        from geolevee.study.comparison import compare

        return compare(self._package(), other._package(wells), show)

    def edit(
        self,
        port: int = 0,
        browser: bool = True,
        output: FilePath | None = None,
        depth: Length | None = None,
        optimize: bool = False,
        rule: bool = False,
        wells: Wells = None,
    ) -> None:
        """Serves the editor until it is interrupted, after printing its address."""
        from geolevee.editor.server import serve

        serve(self._session(output, wells, depth, optimize, rule), port, browser)

    def _session(self, output: FilePath | None = None, *layout: Any) -> "Session":
        from geolevee.editor.session import Session

        def reopened(saved: bool) -> Study:
            """Once a layout is saved, that is the one to come back to."""
            changes = {
                key: value for key, value in self._changes.items() if not (saved and key == "wells.layout")
            }
            return Levee(self._project.path, changes)._study(*(() if saved else layout))

        return Session(self._study(*layout), reopened, Path(output) if output else None)

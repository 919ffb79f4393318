"""The verdict, and the files that carry it."""

from pathlib import Path

import pandas as pd

from geolevee.api.base import FilePath, Length, LoadedProject, Station, Wells


class OutputMethods(LoadedProject):
    def verdict(
        self,
        wells: Wells = None,
        depth: Length | None = None,
        optimize: bool = False,
        rule: bool = False,
    ) -> pd.DataFrame:
        """What ``run`` gives, without writing anything: the verdict, then what it rests on and leaves out."""
        from geolevee.study.package import Package
        from geolevee.study.verdict import COLUMNS, verdict_of

        package = Package(self._study(wells, depth, optimize, rule))
        return pd.DataFrame(verdict_of(package, with_reliability=False).rows, columns=COLUMNS)

    def run(
        self,
        output: FilePath | None = None,
        depth: Length | None = None,
        optimize: bool = False,
        rule: bool = False,
        wells: Wells = None,
    ) -> pd.DataFrame:
        """Writes the design package, by default into ``maps/<project folder>/``. Gives the summary."""
        from geolevee.outputs.deliverables import usual_folder, write_package
        from geolevee.study.verdict import COLUMNS, verdict_of

        package, written = write_package(
            self._study(wells, depth, optimize, rule), Path(output or usual_folder(self._project))
        )
        return pd.DataFrame(
            [*verdict_of(package).rows, *(("Written", None, str(path)) for path in written)],
            columns=COLUMNS,
        )

    def map(
        self,
        output: FilePath,
        between: tuple[Station, Station] | None = None,
        depth: Length | None = None,
        optimize: bool = False,
        rule: bool = False,
        wells: Wells = None,
    ) -> Path:
        """The web map (``.html``), or the plan as a picture: all of it, or ``between`` two stations."""
        from geolevee.outputs.deliverables import export_map

        return export_map(self._package(wells, depth, optimize, rule), Path(output), self._span(between))

    def export(
        self,
        output: FilePath,
        between: tuple[Station, Station] | None = None,
        depth: Length | None = None,
        optimize: bool = False,
        rule: bool = False,
        wells: Wells = None,
    ) -> Path:
        """One output, by its extension. ``between`` limits the profile."""
        from geolevee.outputs.deliverables import export

        return export(self._package(wells, depth, optimize, rule), Path(output), self._span(between))

    def stamp(
        self, depth: Length | None = None, optimize: bool = False, rule: bool = False, wells: Wells = None
    ) -> str:
        """The line that each exported file carries: which layout it holds, its verdict, and any what-if."""
        from geolevee.study.verdict import stamp_of

        return stamp_of(self._package(wells, depth, optimize, rule))

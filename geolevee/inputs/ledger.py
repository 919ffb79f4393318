"""Nothing given is dropped.

A reader does not declare a column used: a column is used only when its values are taken. Whatever is
left when the ledger is closed is named, and so is any file that was opened but never accounted for.
"""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from geolevee.errors import Findings, listed, quoted
from geolevee.inputs.tables.unread import columns_of, doubtful_columns
from geolevee.project.account import Account, Part
from geolevee.units import Dimension, datum_in

if TYPE_CHECKING:
    from geolevee.inputs.tables.table import Table

_UNITS_IN_PROSE: dict[Dimension, re.Pattern[str]] = {
    "conductivity": re.compile(r"\b(cm|m|ft)/(s|sec|min|day|d)\b", re.IGNORECASE),
    "length": re.compile(
        r"\b(met(er|re)s|feet|inches)\b(?! per|/)|(?<=\()(m|ft)(?=\))|(?<=\bin )(m|ft)\b(?!/)", re.IGNORECASE
    ),
}


class Ledger:
    def __init__(self, findings: Findings, account: Account) -> None:
        self.findings, self.account = findings, account
        self.tables: list[Table] = []  # each enters itself
        self.opened: list[str] = []
        self._passed: dict[tuple[str, str], tuple[str, bool]] = {}

    def used(self, file: str, kind: str, which: Iterable[object]) -> None:
        self._enter(Part(file, kind, listed(which, 30), True, None))

    def unused(self, file: str, kind: str, which: Iterable[object], why: str, doubtful: bool = False) -> None:
        """``doubtful`` where the user may believe that they are used."""
        names = list(which)
        self._enter(Part(file, kind, listed(names, 30), False, why))
        if names and doubtful:
            self.findings.caution(f"{file}: {kind} left out, as {why}: {listed(names, 12)}.")

    def passed_over(self, file: str, sheet: str, why: str, doubtful: bool = False) -> None:
        """A sheet, layer or group that one reader does not want. Another still may."""
        self._passed[file, sheet] = why, doubtful or self._passed.get((file, sheet), ("", False))[1]

    def set_aside(self, table: "Table", why: str) -> None:
        self.tables.remove(table)
        self.passed_over(table.cells.file, table.cells.sheet or "", why, doubtful=True)

    def _name_passed_over(self) -> None:
        read = {(table.cells.file, table.cells.sheet) for table in self.tables}
        by_reason: dict[tuple[str, str, bool], list[str]] = {}
        for (file, sheet), (why, doubtful) in self._passed.items():
            if (file, sheet) not in read and Part(
                file, "layers", sheet, True, None
            ) not in self.account.parts:
                by_reason.setdefault((file, why, doubtful), []).append(quoted(sheet))
        for (file, why, doubtful), sheets in by_reason.items():
            kind = {".ags": "groups", ".gpkg": "layers", ".zip": "layers"}.get(
                Path(file).suffix.lower(), "sheets"
            )
            self.unused(file, kind, sheets, why, doubtful)

    def _enter(self, part: Part) -> None:
        if part.which and part not in self.account.parts:
            self.account.parts.append(part)

    def close(self, vertical_datum: str | None = None) -> None:
        columns = self.account.columns
        self._name_passed_over()
        for table in self.tables:
            columns += [column for column in columns_of(table) if column not in columns]
            self._ask_about(table)
            self._check_remarks(table)
        named = {column.file for column in columns}
        for file in self.opened:
            if file not in named and not any(part.file.startswith(file) for part in self.account.parts):
                self.findings.caution(f"{file} was opened, but there is no account of what was read from it.")
        self._check_datums(vertical_datum)
        self.tables, self.opened, self._passed = [], [], {}

    def _ask_about(self, table: "Table") -> None:
        plain = []
        for header, question in doubtful_columns(table):
            if question:
                self.findings.caution(
                    f"{table.source}: column {quoted(header)} is not used in any calculation. {question}"
                )
            else:
                plain.append(quoted(header))
        if plain:
            self.findings.caution(
                f"{table.source}: not used in any calculation: {listed(plain, 40)}. Rename what matters, "
                "or map it with `columns`; list the rest in `ignore`."
            )

    def _check_remarks(self, table: "Table") -> None:
        """A title such as `All k in cm/s` is not obeyed."""
        for dimension, pattern in _UNITS_IN_PROSE.items():
            bare = [
                quoted(table.headers[name])
                for name, field in table.fields.items()
                if field.kind == dimension and not table.column_units[name] and name in table.taken
            ]
            for text in table.remarks if bare else ():
                if (unit := pattern.search(text)) and table.units.factor(unit[0], dimension) != 1:
                    self.findings.caution(
                        f"{table.source} says {quoted(text)}, but {listed(bare)} are read in "
                        f"{table.units.label(dimension)}. Put the unit in each header."
                    )

    def _check_datums(self, stated: str | None) -> None:
        datums = {datum_in(stated or ""): "vertical_datum"}
        for column in self.account.columns:
            if column.read_as:
                datums.setdefault(
                    datum_in(column.column + (column.unit or "")),
                    f"{column.file}, column {quoted(column.column)}",
                )
        for table in self.tables:
            for text in table.remarks:
                datums.setdefault(datum_in(text), f"a note in {table.source}")
        if len(places := [f"{datum} ({place})" for datum, place in datums.items() if datum]) > 1:
            self.findings.caution(
                f"Elevations are given in {' and '.join(places)}. No datum is converted: put them in one."
            )

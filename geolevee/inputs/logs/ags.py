"""AGS4 files: each group is a table. They are read here, as python-ags4 refuses a line break in a value."""

import csv
import io
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from geolevee.conditions.fields import Field
from geolevee.errors import InputError, located
from geolevee.inputs import files
from geolevee.inputs.reader import Reader
from geolevee.inputs.tables.cells import Cells
from geolevee.inputs.tables.headers import Schema
from geolevee.inputs.tables.table import Table

_ABOUT_THE_FILE = ("PROJ", "TRAN", "ABBR", "UNIT", "TYPE", "DICT", "FILE")


@dataclass
class Group:
    headings: list[str] = field(default_factory=list)
    units: list[str] = field(default_factory=list)
    rows: list[list[str]] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)

    def filled(self, heading: str) -> int:
        return (
            sum(bool(row[self.headings.index(heading)]) for row in self.rows)
            if heading in self.headings
            else 0
        )


class AgsFile:
    def __init__(self, reader: Reader, name: str) -> None:
        path = reader.file(name)
        self.reader, self.name = reader, path.name
        with located(path.name):
            text = files.decode(files.read_bytes(path), path.name, reader.findings)
            files.refuse_over(text.count("\n"), files.MOST_ROWS, "rows")
            if text.lstrip().startswith('"**'):
                raise InputError("it is AGS3. Convert it to AGS4.")
            with files.unreadable_as("AGS4"):
                self.groups = _groups(text)
        for title, group in self.groups.items():
            doubtful = bool(group.rows) and title not in _ABOUT_THE_FILE
            reader.ledger.passed_over(path.name, title, "only LOCA, GEOL and HORN are read", doubtful)

    def table(
        self, title: str, fields: Sequence[Field], chosen: Mapping[str, str], ignore: Sequence[str] | None
    ) -> Table:
        """``chosen`` maps our names to the group's headings."""
        if title not in self.groups:
            raise InputError(f"{self.name}: it has no {title} group. Export the locations and the strata.")
        group = self.groups[title]
        chosen = {ours: heading for ours, heading in chosen.items() if heading in group.headings}
        columns = [
            np.array([row[k] or np.nan for row in group.rows], dtype=object)
            for k in range(len(group.headings))
        ]
        cells = Cells(self.name, group.headings, columns, np.array(group.lines, dtype=int), sheet=title)
        table = Table(cells, Schema(fields, chosen, ignore), self.reader.units, self.reader.ledger)
        units = dict(zip(group.headings, group.units, strict=False))
        table.column_units |= {ours: units.get(heading, "") for ours, heading in chosen.items()}
        table.require(*(one.name for one in fields if one.required))
        return table


def _groups(text: str) -> dict[str, Group]:
    groups: dict[str, Group] = {}
    group, rows, line = Group(), csv.reader(io.StringIO(text), skipinitialspace=True), 1
    for row in rows:
        kind, *cells = [cell.strip() for cell in row] or [""]
        if kind == "GROUP":
            if cells[0] in groups:
                raise InputError(f"line {line}: the group {cells[0]} comes twice. Export it again.")
            group = groups[cells[0]] = Group()
        elif kind == "HEADING":
            group.headings = cells
        elif kind == "UNIT":
            group.units = cells
        elif kind == "DATA" and len(cells) == len(group.headings):
            group.rows.append(cells)
            group.lines.append(line)
        elif kind == "DATA":
            raise InputError(
                f"line {line} has {len(cells)} values under {len(group.headings)} headings. Check its "
                "quotation marks."
            )
        elif kind != "TYPE" and (kind or any(cells)):
            raise InputError(
                f"line {line} does not start with GROUP, HEADING, UNIT, TYPE or DATA. Mend or remove it."
            )
        line = rows.line_num + 1
    return groups

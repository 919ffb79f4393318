"""AGS4 files: each group is a table. They are read here, as python-ags4 refuses a line break in a value."""

import csv
import io
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from geolevee.conditions.fields import Field
from geolevee.errors import InputError, located
from geolevee.inputs import files
from geolevee.inputs.logs.log_file import COURSE, LAYERS, LOCATIONS, Count, Sounding
from geolevee.inputs.reader import Reader
from geolevee.inputs.tables.cells import Cells
from geolevee.inputs.tables.headers import Schema
from geolevee.inputs.tables.table import Table
from geolevee.project.model import Gradation
from geolevee.units import METRES, Dimension

_ABOUT_THE_FILE = ("PROJ", "TRAN", "ABBR", "UNIT", "TYPE", "DICT", "FILE")
_TABLES = {
    LOCATIONS: (
        "LOCA",
        {
            "x": "LOCA_NATE",
            "y": "LOCA_NATN",
            "lon": "LOCA_LON",
            "lat": "LOCA_LAT",
            "ground_elevation": "LOCA_GL",
        },
    ),
    LAYERS: ("GEOL", {"top_depth": "GEOL_TOP", "bottom_depth": "GEOL_BASE", "description": "GEOL_DESC"}),
    COURSE: ("HORN", {"top_depth": "HORN_TOP", "bottom_depth": "HORN_BASE", "inclination": "HORN_INCL"}),
}
_MATERIALS = ("GEOL_GEOL", "GEOL_LEG", "GEOL_DESC")
_TESTS = ("SCPG", "SCPT", "ISPT", "WSTG", "GRAT")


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
            if title in _TESTS:
                reader.ledger.used(path.name, "groups", [title])
            else:
                reader.ledger.passed_over(
                    path.name, title, "only logs, CPT, SPT and sieve results are read", doubtful
                )

    def table(
        self, part: str, fields: Sequence[Field], renames: Mapping[str, str], ignore: Sequence[str] | None
    ) -> Table | None:
        title, chosen = _TABLES[part]
        if (group := self.groups.get(title)) is None:
            return None
        chosen = {"boring": "LOCA_ID"} | chosen
        if part == LAYERS:
            chosen["material"] = max(_MATERIALS, key=group.filled)
        chosen |= {ours: heading for ours, heading in renames.items() if heading in group.headings}
        chosen = {ours: heading for ours, heading in chosen.items() if heading in group.headings}
        if chosen.get("description") == chosen.get("material"):
            chosen.pop("description", None)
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

    def _tests(self, title: str, texts: Sequence[str], numbers: Mapping[str, Dimension]) -> pd.DataFrame:
        """Some of a group's columns, in metres and kPa. A cell that is no number is NaN."""
        group = self.groups.get(title, Group())
        given = pd.DataFrame(group.rows, columns=group.headings, dtype=object)
        frame = given.reindex(columns=[*texts, *numbers])
        units = dict(zip(group.headings, group.units, strict=False))
        for heading, dimension in numbers.items():
            unit = "" if dimension == "number" else units.get(heading, "")
            with located(f"{self.name} [{title}], column {heading}"):
                if dimension == "stress" and group.filled(heading) and not unit:
                    raise InputError("it has no unit. Give one in the UNIT row, such as MPa.")
                frame[heading] = pd.to_numeric(frame[heading], errors="coerce") * METRES.factor(
                    unit, dimension
                )
        return frame.assign(
            **{name: frame[name].map(lambda cell: cell if cell == cell else "") for name in texts}
        )

    def soundings(self) -> list[Sounding]:
        readings: dict[str, Dimension] = {
            "SCPT_DPTH": "length",
            "SCPT_RES": "stress",
            "SCPT_FRES": "stress",
            "SCPT_PWP2": "stress",
        }
        rows = self._tests("SCPT", ["LOCA_ID", "SCPG_TESN"], readings)
        rows = pd.concat([rows[:0], *(own for _, own in rows.groupby("SCPG_TESN", sort=False))])
        rows = rows.drop(columns="SCPG_TESN")
        about = self._tests("SCPG", ["LOCA_ID"], {"SCPG_WAT": "length", "SCPG_CAR": "number"})
        about = about.groupby("LOCA_ID").first().reindex(rows["LOCA_ID"].unique())
        return [
            Sounding(name, f"{self.name} [SCPT]", *own.iloc[:, 1:].to_numpy(dtype=float).T, *about.loc[name])
            for name, own in rows.groupby("LOCA_ID", sort=False)
        ]

    def counts(self) -> list[Count]:
        rows = self._tests("ISPT", ["LOCA_ID", "ISPT_REP"], {"ISPT_TOP": "length", "ISPT_NVAL": "number"})
        reported = rows.pop("ISPT_REP").astype(str).str.upper().str.replace(r"^WO[RH].*", "N=0", regex=True)
        stated = pd.to_numeric(reported.str.extract(r"\bN ?= ?(\d+)", expand=False))
        rows["ISPT_NVAL"] = rows["ISPT_NVAL"].fillna(stated)
        return [Count(*row) for row in rows.itertuples(index=False)]

    def water_depths(self) -> dict[str, float]:
        rows = self._tests("WSTG", ["LOCA_ID"], {"WSTG_DPTH": "length"})
        return dict(rows.groupby("LOCA_ID")["WSTG_DPTH"].max().dropna())

    def gradations(self) -> list[Gradation]:
        specimen = ["LOCA_ID", "SAMP_REF", "SAMP_ID", "SPEC_REF"]
        numbers: dict[str, Dimension] = {
            "SAMP_TOP": "length",
            "GRAT_SIZE": "grain size",
            "GRAT_PERP": "number",
        }
        return [
            Gradation("", own["GRAT_SIZE"].to_numpy(), own["GRAT_PERP"].to_numpy(), (name, depth))
            for (name, *_, depth), own in self._tests("GRAT", specimen, numbers).groupby(
                [*specimen, "SAMP_TOP"]
            )
        ]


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

"""A table whose columns are read as typed arrays.

A bad cell is reported with its place, and reads as blank.
"""

import math
import re
from collections.abc import Callable
from functools import cached_property
from typing import Any, SupportsIndex

import numpy as np
import pandas as pd

from geolevee.arrays import Floats, Ints, Texts
from geolevee.conditions.fields import Field
from geolevee.conditions.registry import stored
from geolevee.errors import InputError, located, quoted
from geolevee.inputs.ledger import Ledger
from geolevee.inputs.tables import shorthand
from geolevee.inputs.tables.cells import Cells
from geolevee.inputs.tables.headers import Header, Schema
from geolevee.inputs.tables.values import DecimalMark, decimal_mark, parse_choice, parse_flag, parse_number
from geolevee.stationing.notation import parse_offset, parse_plain_stations
from geolevee.stationing.stations import Stationing
from geolevee.units import SCALE, Units, is_unit

_CELLS_SAMPLED = 5000
_PLAIN_NUMBER = re.compile(r"-?[0-9]{1,12}(\.[0-9]{1,2}|\.[0-9]{4,})?")  # three decimals could be thousands
_ROWS_NAMED = 10
_MOST_FAULTS_COUNTED = 200
_PLAIN = Field("", "number")
NOTE = Field("note", "text", aliases=("notes", "remark", "remarks", "comment", "comments"))


class Table:
    """A column is kept under its field's name, with the case after it where it is for one case."""

    def __init__(self, cells: Cells, schema: Schema, units: Units, ledger: Ledger) -> None:
        self.cells, self.schema, self.units, self.ledger = cells, schema, units, ledger
        self.source, self.rows, self.findings = cells.source, cells.rows, ledger.findings
        self.columns: dict[str, Any] = {}
        self.headers: dict[str, str] = {}
        self.fields: dict[str, Field] = {}
        self.cases: dict[str, str] = {}
        self.column_units: dict[str, str] = {}
        self.others: list[str] = []  # the names under which columns that are not ours are kept
        self.absent: dict[str, Floats] = {}  # where a column says N/A or the like
        self.taken: dict[str, str] = {}  # each column whose values were used, and what as
        self.excused: dict[str, str] = {}  # each column that is rightly unused, and why
        self.carries_others = False  # they go to the outputs, as text
        self.remarks = list(cells.titles)
        self.questions: dict[str, str] = {}
        ledger.tables.append(self)
        ledger.unused(self.source, "titles", map(quoted, cells.titles), "they stand above the headers")
        matches = [schema.match(header, shortened=cells.shapes is not None) for header in cells.headers]
        if (
            schema.unnamed_first
            and not cells.headers[0]
            and all(one.name not in ("time", "date") for one in matches)
        ):
            matches[0] = Header(schema.unnamed_first)
        columns = list(cells.columns)
        if cells.shapes is None:
            columns = self._without_remarks(columns, matches)
        for index, column in enumerate(columns):
            self._keep(index, column, matches)
        if cells.shapes is None:
            self._take_row_of_units()
        for name, field in self.fields.items():
            if self.columns[name].dtype == object and field.kind != "station":
                self.columns[name], absent = shorthand.written_out(self.columns[name], field.kind != "text")
                self.absent |= {} if absent is None else {name: absent}

    def __len__(self) -> int:
        return len(self.rows)

    def __contains__(self, name: str) -> bool:
        return name in self.columns

    def _without_remarks(self, columns: list[Any], matches: list[Header]) -> list[Any]:
        keys = [
            column
            for column, match in zip(columns, matches, strict=True)
            if match.name and (self.schema.fields[match.name].kind == "station" or match.name in ("x", "lon"))
        ]
        names = [
            column for column, match in zip(columns, matches, strict=True) if match.name in ("boring", "well")
        ]
        if not (found := shorthand.remarks(columns, keys, names, self.cells.headers)):
            return columns
        self.remarks += found.values()
        which = (f"{self.rows[index]} {quoted(text)}" for index, text in found.items())
        self.ledger.unused(self.source, "rows", which, "they are notes, totals or the headers again")
        self.rows = np.delete(self.rows, list(found))
        return [np.delete(column, list(found)) for column in columns]

    def _keep(self, index: int, column: Any, matches: list[Header]) -> None:
        schema, header, match = self.schema, self.cells.headers[index], matches[index]
        name = f"{match.name} for {match.case}" if match.case else match.name
        rivals = {
            other: one
            for k, (other, one) in enumerate(zip(self.cells.headers, matches, strict=True))
            if name and k != index and (one.name, one.case) == (match.name, match.case)
        }
        gives_way = not schema.is_renamed(header) and any(map(schema.is_renamed, rivals))
        if name is None or match.name is None or (name == "note" and name in self.columns):
            self._keep_other(header, column, index)
        elif rivals and header.lower() == "id":
            self._keep_other(header, column, index)
            self.excused[self.others[-1]] = "another column names the rows"
        elif gives_way or (match.loose and rivals):
            self.questions[header] = (
                f"Is it {match.name}, or is {quoted(next(iter(rivals)))}? Rename or remove one."
            )
            self._keep_other(header, column, index)
        elif match.loose and (why := _unlike(schema.fields[match.name], match.unit, column)):
            self.questions[header] = f"It is not read as {match.name}, as {why}."
            self._keep_other(header, column, index)
        elif name in self.columns:
            raise InputError(
                f"{self.source}: columns {quoted(self.headers[name])} and {quoted(header)} both mean "
                f"{name}. Rename or remove one."
            )
        else:
            self.columns[name], self.headers[name], self.column_units[name] = column, header, match.unit
            self.fields[name] = schema.fields[match.name]
            self.cases |= {name: match.case} if match.case else {}

    def _keep_other(self, header: str, column: Any, index: int) -> None:
        name = " ".join(header.split())
        if not name:
            if len(filled := np.flatnonzero(pd.notna(column))) and index:  # a first one is a row counter
                raise InputError(
                    f"{self.source}, row {self.rows[filled[0]]}: {quoted(column[filled[0]])} is in column "
                    f"{index + 1}, which has no header. Name the column, or quote any value that holds "
                    "a comma."
                )
            return
        while name in self.schema.fields or name in self.columns:
            name += "_"
        self.columns[name], self.headers[name] = column, header
        self.others.append(name)

    def _take_row_of_units(self) -> None:
        first = {
            name: str(column[0]).strip(" ()[]")
            for name, column in self.columns.items()
            if len(self) and pd.notna(column[0])
        }
        if first and all(is_unit(text) for text in first.values()) and len(self) > 1:
            self.column_units |= {
                name: f"{self.column_units[name]} {unit}" if _is_scale(self.column_units[name]) else unit
                for name, unit in first.items()
                if unit != "-" and name in self.fields
            }
            self.columns = {name: column[1:] for name, column in self.columns.items()}
            self.rows = self.rows[1:]

    def require(self, *names: str) -> None:
        """These columns must be there, and filled in."""
        if missing := [name for name in names if name not in self]:
            found = ", ".join(map(quoted, self.headers.values()))
            raise InputError(
                f"{self.source} has no column for {' or '.join(missing)}. Its headers are {found}; rename "
                "or add one."
            )
        for name in names:
            self.faults(
                np.flatnonzero(pd.isna(self.columns[name])),
                name,
                "the cell is blank. Fill it in, or remove the row.",
            )

    def place(self, index: SupportsIndex, name: str | None = None) -> str:
        where = f"{self.source}, {'row' if self.cells.shapes is None else 'feature'} {self.rows[index]}"
        return f"{where}, column {quoted(self.headers[name])}" if name in self.headers else where

    def fault(self, index: SupportsIndex, name: str | None, message: str) -> None:
        self.findings.error(f"{self.place(index, name)}: {message}")

    def faults(self, indices: Ints, name: str | None, message: str) -> None:
        """One fault in any number of rows."""
        for index in indices[:_ROWS_NAMED]:
            self.fault(index, name, message)
        if len(rest := indices[_ROWS_NAMED:]):
            self.fault(rest[0], name, f"the same, and {len(rest) - 1} more." if len(rest) > 1 else message)

    @cached_property
    def _mark(self) -> DecimalMark:
        fields = self.fields
        numeric = [
            column
            for name, column in self.columns.items()
            if name in fields and fields[name].kind != "text" and column.dtype == object
        ]
        return decimal_mark(
            (str(cell) for column in numeric for cell in column[:_CELLS_SAMPLED]), self.cells.usual_mark
        )

    def take(self, name: str) -> None:
        if name in self.fields:
            self.taken.setdefault(name, self.fields[name].name)

    def read_as(self, name: str, field: Field) -> None:
        """Gives a column that was not ours to one of our fields."""
        self.others.remove(name)
        self.columns[field.name], self.headers[field.name] = self.columns.pop(name), self.headers.pop(name)
        self.fields[field.name], self.column_units[field.name] = field, ""

    def parsed(
        self, name: str, parse: Callable[[Any], Any], blank: Any = math.nan, only: Any = slice(None)
    ) -> Any:
        """``parse`` applied once to each distinct cell of a column, or of its rows ``only``."""
        indices = np.arange(len(self))[only]
        if name not in self:
            return np.full(len(indices), blank)
        self.take(name)
        codes, distinct = pd.factorize(self.columns[name][only])
        values, failed = np.full(len(distinct) + 1, blank), 0
        for code, cell in enumerate(distinct.tolist()):
            try:
                values[code] = parse(cell)
            except InputError as error:
                if (failed := failed + 1) > _MOST_FAULTS_COUNTED:
                    break
                self.faults(indices[codes == code], name, str(error))
        return values[codes]

    def texts(self, name: str) -> Texts:
        return np.asarray(self.parsed(name, str, blank=None))

    def numbers(self, name: str, default_unit: str = "") -> Floats:
        """A number, choice or flag column, as it is stored; NaN for a blank."""
        spec = self.fields.get(name) or self.schema.fields[name]
        unit = self.column_units.get(name) or default_unit
        self.take(name)
        if name in self:
            self.column_units[name] = unit
        if spec.dimension is None:
            return np.asarray(
                self.parsed(
                    name,
                    lambda cell: stored(spec, parse_choice(cell, spec) if spec.choices else parse_flag(cell)),
                )
            )
        if name not in self:
            return np.full(len(self), np.nan)
        with located(f"{self.source}, column {quoted(self.headers[name])}"):
            factor = self.units.factor(unit, spec.dimension)
        if self.columns[name].dtype != object:
            values, (least, most) = self.columns[name] * factor, spec.limits(self.units)
            if not ((values < least) | (values > most)).any():
                return np.asarray(values)
        return np.asarray(
            self.parsed(name, lambda cell: parse_number(cell, spec, self.units, unit, self._mark))
        )

    def measures(self, name: str, line: Stationing) -> Floats:
        """A column of stations. Plain ones are read all at once, and the rest one by one."""
        if name not in self:
            return np.full(len(self), np.nan)
        self.take(name)
        column, unit = self.columns[name], self.column_units[name]
        with located(f"{self.source}, column {quoted(self.headers[name])}"):
            factor = self.units.factor(unit, "length") if is_unit(unit) else 1.0
        values = column
        if column.dtype == object:
            values = (
                None
                if pd.isna(column).any() or factor != 1
                else parse_plain_stations(column.tolist(), self.units)
            )
            if values is None and all(map(_PLAIN_NUMBER.fullmatch, map(str, column))):
                values = column.astype(float)
        measures = np.full(len(self), np.nan) if values is None else line.measures(values * factor)
        rest = np.flatnonzero(~np.isfinite(measures))
        measures[rest] = self.parsed(name, lambda cell: self.measure(cell, line, factor), only=rest)
        return measures

    def measure(self, cell: Any, line: Stationing, factor: float = 1.0) -> float:
        if isinstance(cell, str) and set(cell) <= set("0123456789.,- "):
            cell = parse_number(cell, _PLAIN, self.units, mark=self._mark)
        if isinstance(cell, str) and factor != 1:
            raise InputError(
                f"{quoted(cell)} is under a header in another unit. Give stations in {self.units.length}."
            )
        return line.measure(cell if isinstance(cell, str) else cell * factor)

    def offsets(self, landside_sign: int | None) -> Floats:
        unit = self.column_units.get("offset", "")
        factor = self.units.factor(unit, "length") if is_unit(unit) else 1.0

        def parse(cell: Any) -> float:
            if not isinstance(cell, str) or set(cell) <= set("0123456789.,-+eE "):
                return parse_number(cell, _PLAIN, self.units, mark=self._mark) * factor
            text = cell.replace(",", "." if self._mark == "," else "") if self._mark in (".", ",") else cell
            has_unit = any(word in text.lower() for word in ("'", "ft", "feet", "m"))
            return parse_offset(text, self.units, landside_sign) * (1.0 if has_unit else factor)

        return np.asarray(self.parsed("offset", parse))


def _is_scale(unit: str) -> bool:
    return bool(SCALE.fullmatch(unit))


def _unlike(field: Field, unit: str, column: Any) -> str:
    """Why a column cannot be what its loose header suggests; empty if it can."""
    if not field.dimension:
        return ""
    if unit and not is_unit(unit, field.dimension):
        return f"{quoted(unit)} is not a unit of {field.dimension}"
    cells = [str(cell) for cell in column[:_CELLS_SAMPLED] if cell == cell]
    worded = [cell for cell in cells if not re.search(r"^\W*\d|^inf|^n/?a$|^\W+$", cell, re.IGNORECASE)]
    return "it holds no numbers" if cells and len(worded) == len(cells) else ""

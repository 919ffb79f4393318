"""A table whose columns are read as typed arrays.

A bad cell is reported with its place, and reads as blank.
"""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, SupportsIndex

import numpy as np
import pandas as pd

from geolevee.arrays import Floats, Ints, Texts
from geolevee.conditions.fields import Field
from geolevee.conditions.registry import stored
from geolevee.errors import Findings, InputError, located, quoted
from geolevee.inputs.tables.headers import Schema
from geolevee.inputs.tables.values import DecimalMark, decimal_mark, parse_choice, parse_flag, parse_number
from geolevee.stationing.notation import parse_offset, parse_plain_stations
from geolevee.stationing.stations import Stationing
from geolevee.units import Units, is_unit

_CELLS_SAMPLED = 5000
_PLAIN_NUMBER = re.compile(r"-?[0-9]{1,12}(\.[0-9]{1,2}|\.[0-9]{4,})?")  # three decimals could be thousands
_PLAIN = Field("", "number")


@dataclass
class Cells:
    """A table as its file holds it. Columns are text, with NaN for a blank, or already numbers."""

    source: str
    headers: Sequence[str]
    columns: Sequence[Any]
    rows: Ints  # as the user's program numbers them
    usual_mark: DecimalMark = "."
    shapes: Any = None  # a GIS layer's geometry, one for each row
    crs: Any = None


class Table:
    def __init__(self, cells: Cells, schema: Schema, units: Units, findings: Findings) -> None:
        self.cells, self.schema, self.units, self.findings = cells, schema, units, findings
        self.source, self.rows = cells.source, cells.rows
        self.columns: dict[str, Any] = {}
        self.headers: dict[str, str] = {}
        self.column_units: dict[str, str] = {}
        self.others: list[str] = []  # the names under which columns that are not ours are kept
        chosen = {schema.match(header).name for header in cells.headers if schema.is_renamed(header)}
        for index, (header, column) in enumerate(zip(cells.headers, cells.columns, strict=True)):
            name, unit = schema.match(header, shortened=cells.shapes is not None)
            second_note = name == "note" and name in self.columns
            if name is None or second_note or (name in chosen and not schema.is_renamed(header)):
                self._keep_other(header, column, index)
            elif name in self.columns:
                raise InputError(
                    f"{self.source}: columns {quoted(self.headers[name])} and {quoted(header)} both mean "
                    f"{name}. "
                    "Rename or remove one."
                )
            else:
                self.columns[name], self.headers[name], self.column_units[name] = column, header, unit
        if cells.shapes is None:
            self._take_row_of_units()

    def __len__(self) -> int:
        return len(self.rows)

    def __contains__(self, name: str) -> bool:
        return name in self.columns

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
        if first and all(is_unit(text) for text in first.values()):
            self.column_units |= {name: unit for name, unit in first.items() if unit != "-"}
            self.columns = {name: column[1:] for name, column in self.columns.items()}
            self.rows = self.rows[1:]

    def warn_of_near_misses(self) -> None:
        for name in self.others:
            if (meant := self.schema.near_miss(name)) and meant not in self:
                self.findings.warn(
                    f"{self.source}: column {quoted(name)} is not used in any calculation. Did you mean "
                    f"{meant!r}?"
                )

    def require(self, *names: str) -> None:
        """These columns must be there, and filled in."""
        if missing := [name for name in names if name not in self]:
            found = ", ".join(map(quoted, self.headers.values()))
            raise InputError(
                f"{self.source} has no column for {' or '.join(missing)}. Its headers are {found}; rename "
                "or add one."
            )
        for name in names:
            for index in np.flatnonzero(pd.isna(self.columns[name]))[:10]:
                self.fault(int(index), name, "the cell is blank. Fill it in, or remove the row.")

    def place(self, index: SupportsIndex, name: str | None = None) -> str:
        where = f"{self.source}, {'row' if self.cells.shapes is None else 'feature'} {self.rows[index]}"
        return f"{where}, column {quoted(self.headers[name])}" if name in self.headers else where

    def fault(self, index: SupportsIndex, name: str | None, message: str) -> None:
        self.findings.error(f"{self.place(index, name)}: {message}")

    @cached_property
    def _mark(self) -> DecimalMark:
        fields = self.schema.fields
        numeric = [
            column
            for name, column in self.columns.items()
            if name in fields and fields[name].kind != "text" and column.dtype == object
        ]
        return decimal_mark(
            (str(cell) for column in numeric for cell in column[:_CELLS_SAMPLED]), self.cells.usual_mark
        )

    def parsed(
        self, name: str, parse: Callable[[Any], Any], blank: Any = math.nan, only: Any = slice(None)
    ) -> Any:
        """``parse`` applied once to each distinct cell of a column, or of its rows ``only``."""
        indices = np.arange(len(self))[only]
        if name not in self:
            return np.full(len(indices), blank)
        codes, distinct = pd.factorize(self.columns[name][only])
        values = np.full(len(distinct) + 1, blank)
        for code, cell in enumerate(distinct.tolist()):
            try:
                values[code] = parse(cell)
            except InputError as error:
                for index in indices[codes == code][:3]:
                    self.fault(index, name, str(error))
                if self.findings.full:
                    break
        return values[codes]

    def texts(self, name: str) -> Texts:
        return np.asarray(self.parsed(name, str, blank=None))

    def numbers(self, name: str, default_unit: str = "") -> Floats:
        """A number, choice or flag column, as it is stored; NaN for a blank."""
        spec, unit = self.schema.fields[name], self.column_units.get(name) or default_unit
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
            if not isinstance(cell, str) or set(cell) <= set("0123456789.,-+e "):
                return parse_number(cell, _PLAIN, self.units, mark=self._mark) * factor
            text = cell.replace(",", "." if self._mark == "," else "") if self._mark in (".", ",") else cell
            has_unit = any(word in text.lower() for word in ("'", "ft", "feet", "m"))
            return parse_offset(text, self.units, landside_sign) * (1.0 if has_unit else factor)

        return np.asarray(self.parsed("offset", parse))

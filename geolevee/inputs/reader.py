"""What every part of reading a project shares: its folder, its units, and a record of the files opened."""

import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from geolevee.conditions.fields import Field
from geolevee.errors import Findings, InputError, located, quoted, suggest
from geolevee.inputs import files, gis_layers
from geolevee.inputs.ledger import Ledger
from geolevee.inputs.tables.cells import Cells
from geolevee.inputs.tables.headers import Schema
from geolevee.inputs.tables.table import Table
from geolevee.inputs.tables.text_files import read_sheets
from geolevee.inputs.tables.values import parse_choice, parse_flag, parse_number
from geolevee.stationing.notation import parse_offset, split_range
from geolevee.stationing.stations import Stationing
from geolevee.units import Units

Settings = TypeVar("Settings")


def fields_of(section: Any) -> list[Field]:
    """The keys of a settings class."""
    return [
        dataclasses.replace(item.metadata["field"], name=item.name) for item in dataclasses.fields(section)
    ]


@dataclass
class Reader:
    path: Path  # of the project file
    units: Units
    ledger: Ledger
    opened: list[Path] = field(default_factory=list)
    line: Stationing | None = None  # until it is known, stations in settings stay text
    landside_sign: int | None = None
    where: Mapping[str, Any] = field(default_factory=dict)  # of [alignment]: it filters point layers too
    log_files: dict[str, Any] = field(default_factory=dict)  # borings, SPT and filter may share one
    lists_unknown: bool = False  # a material that is not known is a gap in its log, and no error

    @property
    def findings(self) -> Findings:
        return self.ledger.findings

    def at(self, section: str) -> str:
        return f"{self.path.name} [{section}]"

    def file(self, name: str, most_bytes: int = files.MOST_BYTES) -> Path:
        with located(self.path.name if self.path.suffix else ""):
            path = files.find_file(self.path.parent, name, most_bytes)
        parts = (
            [path.with_suffix(part) for part in gis_layers.SHAPEFILE_PARTS]
            if path.suffix == ".shp"
            else [path]
        )
        self.opened += [part for part in parts if part not in self.opened and part.is_file()]
        self.ledger.opened.append(path.name)
        return path

    def tables(
        self,
        name: str,
        schema: Schema,
        sheet: str | None = None,
        shapes: int = gis_layers.POINTS,
        filtered: bool = False,
    ) -> list[Table]:
        """The tables in a spreadsheet or a GIS file. ``book.xlsx#Sheet`` names a sheet or a layer.

        `where` filters a layer of points, and a spreadsheet that is to be ``filtered``.
        """
        stem, mark, part = name.rpartition("#")
        if mark and Path(stem).suffix and not (self.path.parent / name).exists():
            name, sheet = stem, part
        path = self.file(name)
        with located(path.name):
            if path.suffix.lower() in gis_layers.SUFFIXES:
                found = [gis_layers.read_features(path, shapes, self.ledger, sheet).cells(path.name)]
                filtered = shapes == gis_layers.POINTS
            else:
                found = read_sheets(path, schema, self.ledger, sheet)
        found = [self.kept(cells) for cells in found] if filtered else found
        return [Table(cells, schema, self.units, self.ledger) for cells in found]

    def kept(self, cells: Cells, strict: bool = False) -> Cells:
        """The rows that `where` keeps. Unless ``strict``, an attribute that they lack keeps all."""
        for attribute, wanted in self.where.items():
            columns = {
                header.lower(): column for header, column in zip(cells.headers, cells.columns, strict=True)
            }
            if attribute.lower() not in columns:
                if strict:
                    raise InputError(
                        f"it has no attribute {quoted(attribute)}. {suggest(attribute, cells.headers)}"
                    )
                continue
            values = [gis_layers.attribute_text(cell) for cell in columns[attribute.lower()]]
            keep = np.isin(
                values,
                [
                    gis_layers.attribute_text(one)
                    for one in (wanted if isinstance(wanted, list) else [wanted])
                ],
            )
            if strict and not keep.any():
                raise InputError(
                    f"no feature has {attribute} = {quoted(wanted)}. "
                    f"{suggest(str(wanted), dict.fromkeys(values))}"
                )
            blank = ~keep & (np.array(values) == "")
            self.ledger.unused(
                cells.source, "features", cells.rows[blank], f"they have no {attribute}", doubtful=True
            )
            why = f"their {attribute} is not that of `where`"
            self.ledger.unused(
                cells.source, "features", cells.rows[~keep & ~blank], why, doubtful=not keep.any()
            )
            cells = cells.take(keep)
        return cells

    def table(
        self,
        name: str,
        fields: Sequence[Field],
        renames: Mapping[str, str] | None = None,
        ignore: Sequence[str] | None = None,
        filtered: bool = False,
    ) -> Table:
        """The one table in a file that has the required columns."""
        required = [field.name for field in fields if field.required]
        tables = self.tables(name, Schema(fields, renames, ignore), filtered=filtered)
        fitting = [table for table in tables if all(column in table for column in required)]
        if len(fitting) > 1:
            fitting.sort(key=lambda table: len(table.others) - len(table.columns))
            if len(fitting[0].column_units) == len(fitting[1].column_units):
                raise InputError(
                    f"{fitting[0].source} and {fitting[1].source} could both be meant. Name one, as in "
                    f"{name}#Sheet1."
                )
        table = (fitting or tables)[0]
        table.require(*required)
        for other in (other for other in tables if other is not table):
            self.ledger.set_aside(other, "another sheet fits better")
        return table

    def renames(self, given: Any, fields: Sequence[Field], place: str) -> dict[str, str]:
        """A ``columns`` setting, checked."""
        renames = self.mapping(given or {}, [field.name for field in fields], f"{place} columns")
        return {name: str(header) for name, header in renames.items()}

    def mapping(self, given: Any, known: Sequence[str] | None, place: str) -> dict[str, Any]:
        """A TOML table, less any unknown keys, which are reported."""
        if not isinstance(given, dict):
            raise InputError(f"{place}: {quoted(given)} must be a table of keys, as in {{ key = value }}.")
        unknown = [] if known is None else [key for key in given if key not in known]
        for key in unknown:
            self.findings.error(f"{place}: unknown key {quoted(key)}. {suggest(key, known or ())}")
        return {key: value for key, value in given.items() if key not in unknown}

    def settings(
        self, section: type[Settings], given: Any, place: str, fields: Sequence[Field] = ()
    ) -> Settings:
        """A section of the project file. A bad optional key is reported, and takes its default."""
        fields = fields or fields_of(section)
        given, values = self.mapping(given, [field.name for field in fields], place), {}
        for spec in fields:
            values[spec.name] = spec.default_in(self.units)
            if spec.name in given:
                with self.findings.collect(f"{place} {spec.name}"):
                    values[spec.name] = self.value(given[spec.name], spec)
        if missing := [spec for spec in fields if spec.required and values[spec.name] is None]:
            raise InputError(
                *(
                    f"{place} needs `{spec.name}` ({spec.meaning}). Add it."
                    for spec in missing
                    if spec.name not in given
                )
            )
        return section(**values)

    def value(self, given: Any, spec: Field) -> Any:
        if spec.many:
            items = given if isinstance(given, list) else [given]
            return [self.value(item, dataclasses.replace(spec, many=False)) for item in items] or None
        if spec.kind == "other":
            return given
        if spec.kind == "range":
            return self._range(given)
        if isinstance(given, list | dict):
            raise InputError(f"{quoted(given)} must be a single value.")
        if spec.dimension:
            number = parse_number(given, spec, self.units)
            return int(number) if spec.kind == "count" else number
        if spec.kind == "choice":
            return parse_choice(given, spec)
        if spec.kind == "flag":
            return parse_flag(given)
        if spec.kind == "offset":
            return parse_offset(str(given), self.units, self.landside_sign)
        return self.line.measure(str(given)) if spec.kind == "station" and self.line else str(given)

    def _range(self, given: Any) -> tuple[float, float]:
        assert self.line
        if isinstance(given, dict):
            given = [given.get(key, given.get(f"{key}_station")) for key in ("from", "to")]
        ends = given if isinstance(given, list) and len(given) == 2 else split_range(str(given))
        start, end = sorted(self.line.measure(str(station)) for station in ends)
        return start, end

"""CSV and TSV files as cells, and the choice between them and workbooks."""

import csv
import io
import itertools
import re
import warnings
from pathlib import Path

import pandas as pd

from geolevee.errors import Findings, InputError
from geolevee.inputs import files
from geolevee.inputs.ledger import Ledger
from geolevee.inputs.tables.cells import INVISIBLE, Cells, tidied, without_blank_rows
from geolevee.inputs.tables.header_rows import HEADER_WITHIN, find_headers, no_header
from geolevee.inputs.tables.headers import Schema
from geolevee.inputs.tables.values import DecimalMark
from geolevee.inputs.tables.workbooks import read_workbook

WORKBOOKS = (".xlsx", ".xlsm")
_USUAL_MARKS: dict[str, DecimalMark] = {",": ".", ";": "unknown", "\t": "likely .", "|": "likely ."}


def read_sheets(path: Path, schema: Schema, ledger: Ledger, sheet: str | None = None) -> list[Cells]:
    """The one table of a text file, or each sheet of a workbook that has headers we know."""
    data = files.read_bytes(path)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(
            "it is an old or password-protected Excel file. Save it as .xlsx without a password."
        )
    if path.suffix.lower() in WORKBOOKS or data.startswith(b"PK\x03\x04"):
        return read_workbook(path.name, data, schema, ledger, sheet)
    return [read_text(path.name, files.decode(data, path.name, ledger.findings), schema, ledger.findings)]


def read_text(source: str, text: str, schema: Schema, findings: Findings) -> Cells:
    files.refuse_over(text.count("\n") - HEADER_WITHIN, files.MOST_ROWS, "rows")
    top = text[: 200 * 1024]
    with files.unreadable_as("a table"):
        starts = {
            delimiter: list(
                itertools.islice(
                    csv.reader(io.StringIO(top), delimiter=delimiter, skipinitialspace=True), HEADER_WITHIN
                )
            )
            for delimiter in _USUAL_MARKS
            if delimiter in f",{top}"
        }
    found_with = (find_headers(rows, schema) for rows in starts.values())
    delimiter, (known, index, headers, titles) = max(
        zip(starts, found_with, strict=True), key=lambda pair: (pair[1].known, len(pair[1].headers))
    )
    if not known:
        raise no_header(schema)
    files.refuse_over(len(headers), files.MOST_COLUMNS, "columns")
    named = len(headers)
    headers += [""] * min(max(map(len, starts[delimiter])) + 1 - named, files.MOST_COLUMNS)
    # A long, plain file has its numbers read by pandas; any other is kept as text, for its decimal mark.
    plain = delimiter == "," and len(text) > files.MEGABYTE and '"' not in text
    matches = [schema.match(header).name for header in headers[:named]]
    as_text = {
        k: object
        for k, name in enumerate(matches)
        if not (plain and name and (schema.fields[name].dimension or schema.fields[name].kind == "station"))
    }
    with files.unreadable_as("a table"), warnings.catch_warnings():
        warnings.simplefilter("ignore", pd.errors.DtypeWarning)  # text among numbers is reported by its row
        try:
            frame = pd.read_csv(
                io.BytesIO(text.encode()),
                sep=delimiter,
                header=None,
                names=range(len(headers)),
                skiprows=index + 1,
                dtype=as_text,
                keep_default_na=False,
                na_values=[""],
                skip_blank_lines=False,
                skipinitialspace=True,
            )
        except pd.errors.ParserError as error:
            if found := re.search(r"in line (\d+), saw", str(error)):
                raise InputError(
                    f"row {found[1]} has more cells than there are headers. Quote any value that holds a "
                    f"{delimiter!r}."
                ) from None
            if found := re.search(r"inside string starting at row (\d+)", str(error)):
                raise InputError(
                    f"row {int(found[1]) + 1} opens a quotation mark that is never closed. Close or "
                    "remove it."
                ) from None
            raise
    padded = not plain or any(space in text[text.find("\n") :] for space in INVISIBLE)
    columns = [tidied(frame[k].to_numpy(), padded) for k in frame]
    cells = without_blank_rows(source, headers, columns, index + 2)
    _refuse_swallowed_rows(cells, delimiter, named)
    if delimiter == "," and not plain and (row := _longer_row(text, index, named)):
        findings.warn(
            f"{source}, row {row} has more commas than the header. If one is a decimal comma, its values "
            "are in the wrong columns."
        )
    cells.usual_mark, cells.titles = _USUAL_MARKS[delimiter], titles
    return cells


def _longer_row(text: str, header: int, width: int) -> int | None:
    """The first row that fills the last column and has a cell to spare, where other rows have none."""
    with files.unreadable_as("a table"):
        rows = list(
            itertools.islice(csv.reader(io.StringIO(text), skipinitialspace=True), header + 1, 100_000)
        )
    longer = [
        number for number, row in enumerate(rows, header + 2) if len(row) > width and row[width - 1].strip()
    ]
    return longer[0] if longer and any(len(row) == width for row in rows) else None


def _refuse_swallowed_rows(cells: Cells, delimiter: str, width: int) -> None:
    """A stray quotation mark makes one cell of all the rows up to the next one."""
    for column in (column for column in cells.columns if column.dtype == object and len(column) < 100_000):
        for row, cell in zip(cells.rows, column, strict=True):
            if (
                isinstance(cell, str)
                and "\n" in cell
                and width > 2
                and cell.split("\n")[1].count(delimiter) >= width - 1
            ):
                raise InputError(
                    f"row {row} opens a quotation mark that runs on into the next rows. Close or remove it."
                )

"""Standard output for results; standard error for warnings and progress."""

import csv
import json
import logging
import sys
from typing import Any

import click

from geolevee import progress
from geolevee.cli.progress_line import ProgressLine
from geolevee.errors import log
from geolevee.units import Units

FORMATS = ("table", "csv", "json")
progress_line = ProgressLine()


def echo(text: str = "", err: bool = False) -> None:
    """Commands print through this, so that nothing lands on the progress line."""
    progress_line.clear()
    click.echo(text, err=err)


class _Warnings(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        echo(f"warning: {record.getMessage()}", err=True)


def listen() -> None:
    """Shows warnings; and on a terminal, the progress of work once it has proved slow."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")  # an old Windows console lacks many letters
    log.handlers = [_Warnings()]
    logging.getLogger("ezdxf").addHandler(logging.NullHandler())  # what it logs, we report in our own words
    progress_line.reset()
    progress.listener.set(progress_line.show if sys.stderr.isatty() else None)


def print_records(table: Any, form: str, units: Units, view: str | None = None) -> None:
    from geolevee.outputs import columns, views

    table = table.drop(columns="geometry") if hasattr(table, "crs") else table
    if form == "table":
        table = views.brief(table, view) if view else table
        cells = [
            [
                columns.heading(name, units),
                *(" ".join(columns.shown(name, value).split()) for value in table[name].tolist()),
            ]
            for name in table
        ]
        print_columns(cells, [table[name].dtype.kind in "fi" for name in table])
        return
    progress_line.clear()
    names = list(table)
    rows = ([columns.plain_value(value) for value in row] for row in table.itertuples(index=False, name=None))
    if form == "json":
        sys.stdout.write("[")
        for number, row in enumerate(rows):
            sys.stdout.write(("," if number else "") + "\n" + json.dumps(dict(zip(names, row, strict=True))))
        sys.stdout.write("\n]\n")
        return
    if hasattr(sys.stdout, "reconfigure") and not sys.stdout.isatty():
        sys.stdout.reconfigure(encoding="utf-8")
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(map(columns.csv_text, names))
    writer.writerows(map(columns.csv_text, row) for row in rows)


def print_columns(cells: list[list[str]], numeric: list[bool]) -> None:
    """Aligned, with a rule under the headings. Nothing is cut to fit the window."""
    widths = [max(map(len, column)) for column in cells]
    ruled = [[column[0], "-" * width, *column[1:]] for column, width in zip(cells, widths, strict=True)]
    for row in zip(*ruled, strict=True):
        echo(
            "  ".join(
                text.rjust(width) if right else text.ljust(width)
                for text, width, right in zip(row, widths, numeric, strict=True)
            ).rstrip()
        )


def finding_line(topic: str, status: str | None, text: str) -> str:
    return f"{topic}{f' [{status.upper()}]' if isinstance(status, str) else ''}: {text}"


def print_query(table: Any, units: Units) -> None:
    """Each record as a list of values, with the file and row that each comes from."""
    from geolevee.outputs import columns

    for record in table.to_dict("records"):
        sources = dict(line.split(": ", 1) for line in record.pop("sources").splitlines() if ": " in line)
        echo(f"\nStation {record.pop('station')}, case {record.pop('case')}")
        names = [
            name for name, value in record.items() if not columns.is_missing(value) and name != "measure"
        ]
        values = {
            name: (
                f"{columns.shown('' if name in sources else name, record[name])} "
                f"{columns.unit_of(name, units)}"
            ).strip()
            for name in names
        }
        width = min(max(map(len, values.values())), 24)
        for name, value in values.items():
            echo(f"  {name:<28} {value:<{width}}  {sources.get(name, '')}".rstrip())

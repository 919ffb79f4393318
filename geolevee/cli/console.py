"""Standard output for results; standard error for warnings and progress."""

import csv
import json
import logging
import sys
import time
from typing import Any

import click

from geolevee import progress
from geolevee.errors import log
from geolevee.units import Units

FORMATS = ("table", "csv", "json")
_QUIET_SECONDS = 1.0


class _Warnings(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        click.echo(f"warning: {record.getMessage()}", err=True)


def listen() -> None:
    """Shows warnings, and the progress of work once it has proved slow."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")  # an old Windows console lacks many letters
    log.handlers = [_Warnings()]
    logging.getLogger("ezdxf").addHandler(logging.NullHandler())  # what it logs, we report in our own words
    due = time.monotonic() + _QUIET_SECONDS

    def show(task: str, done: int, total: int) -> None:
        nonlocal due
        if time.monotonic() >= due:
            due = time.monotonic() + 2 * _QUIET_SECONDS
            click.echo(f"{task}: {done} of {total} done", err=True)

    progress.listener.set(show)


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
        click.echo(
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
        click.echo(f"\nStation {record.pop('station')}, case {record.pop('case')}")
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
            click.echo(f"  {name:<28} {value:<{width}}  {sources.get(name, '')}".rstrip())

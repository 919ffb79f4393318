"""Commands about relief wells."""

from functools import partial
from typing import TYPE_CHECKING, Any

import click

from geolevee.cli import options
from geolevee.cli.console import echo, print_records

if TYPE_CHECKING:
    from geolevee.api import Levee


@click.command()
@options.project
@options.depth
@options.case
@options.form
def spacing(levee: "Levee", form: str, **choices: Any) -> None:
    """Give the largest well spacing in each failing segment."""
    print_records(levee.spacing(**choices), form, levee.units, "spacing")


@click.command()
@options.project
@options.layout
@click.option("--save", is_flag=True, help="Write layout.csv, and make it the project's layout.")
@options.show("wells", "runs", "depths")
@options.strict
@options.form
def design(levee: "Levee", save: bool, show: str, strict: bool, form: str, **layout: Any) -> None:
    """Lay out the wells, and print their schedule."""
    wells = levee.design(save=save, **layout)
    layout = {} if save else layout
    runs = levee.runs(**layout)
    if show == "wells":
        print_records(wells, form, levee.units, "design")
    else:
        print_records(runs if show == "runs" else levee.depths(), form, levee.units)
    if form == "table" and show == "wells":
        echo()
        print_records(runs, form, levee.units)
        echo()
    echo("Saved. " * save + levee.layout_note(**layout), err=form != "table")
    options.exit_if_wanting(strict, wells[:0], partial(levee.verdict, **layout))


@click.command()
@options.project
@click.option("--no-wells", is_flag=True, help="Check the ground with no wells.")
@click.option("--at", multiple=True, metavar="STATION", help="Only at this station; may be repeated.")
@click.option(
    "--lose-one",
    is_flag=True,
    help="The worst result with any single well out, against `one_out_fs` if it is set.",
)
@click.option("--efficiency", help="Of every well that has none of its own, from 0 to 1.")
@click.option("--refine", type=float, default=1, help="2 halves the mesh, to show that the result holds.")
@options.layout
@options.case
@options.show("points", "flows", "balance", "toe", "borings")
@options.strict
@options.form
def check(
    levee: "Levee", wells: str | None, no_wells: bool, show: str, strict: bool, form: str, **choices: Any
) -> None:
    """Prove a layout in plan view, over the whole landside."""
    if no_wells and wells:
        raise click.UsageError("give --wells or --no-wells, not both.")
    given: Any = [] if no_wells else wells
    result = levee.plan_view(given, **choices)
    views = {"points": "check", "flows": "flows", "balance": None, "toe": "check", "borings": "uplift"}
    names = ("points", "borings", "flows", "balance") if (form, show) == ("table", "points") else (show,)
    first, *further = names
    for name in (first, *(name for name in further if len(getattr(result, name)))):
        if name != first:
            echo()
        table = getattr(result, name).drop(columns="segment", errors="ignore")
        print_records(table, form, levee.units, views[name])
    if form != "table" and len(result.balance):
        echo(f"The water balance closes to {result.balance['closure'].max():.1e} of the flow.", err=True)
    layout = {name: choices[name] for name in ("depth", "optimize", "rule")}
    narrowed = choices["at"] or choices["case"]
    rows = result.points if choices["at"] else result.judged_rows
    options.exit_if_wanting(strict, rows, None if narrowed else partial(levee.verdict, given, **layout))


@click.command()
@options.project
@click.option("--port", type=click.IntRange(0, 65535), default=0, help="On 127.0.0.1; by default a free one.")
@click.option("--no-browser", is_flag=True, help="Only print the address.")
@click.option(
    "--output", "-o", metavar="DIR", help="Where the package goes; maps/<project folder>/ by default."
)
@options.layout
def edit(levee: "Levee", no_browser: bool, **choices: Any) -> None:
    """Lay out wells on a map, with live results."""
    levee.edit(browser=not no_browser, **choices)


@click.command("filter")
@options.project
@options.plot
@options.strict
@options.form
def filter_pack(levee: "Levee", plot: str | None, strict: bool, form: str) -> None:
    """Work out the filter band, and check products and the slot."""
    table = levee.filter(plot)
    print_records(table, form, levee.units)
    options.exit_if_wanting(strict, table)


COMMANDS = (spacing, design, edit, check, filter_pack)

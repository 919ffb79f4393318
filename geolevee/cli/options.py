"""What the commands share."""

from collections.abc import Callable
from typing import Any

import click

from geolevee.cli.console import FORMATS, finding_line

Decorator = Callable[[Any], Any]

project = click.argument("project")
form = click.option(
    "--format", "form", type=click.Choice(FORMATS), default="table", help="How to print the records."
)
case = click.option("--case", help="Only this case.")
strict = click.option(
    "--strict", is_flag=True, help="Give the verdict, and exit with 1 unless it is `meets`."
)
depth = click.option("--depth", help="One well depth, in place of the project's candidates.")
optimize = click.option(
    "--optimize", is_flag=True, help="The least-cost layout that passes the plan-view check."
)
rule = click.option("--rule", is_flag=True, help="The textbook layout, unproved, in place of the mended one.")
plot = click.option("--plot", "-o", metavar="FILE", help="Also draw it, as .svg, .png or .pdf.")
between = click.option("--between", nargs=2, metavar="FROM TO", help="Limit a drawing to these stations.")
output_file = click.option(
    "--output", "-o", metavar="FILE", required=True, help="The extension picks the format."
)
# Lets a negative station, such as -1+50, through as an argument.
TAKES_STATIONS = {"ignore_unknown_options": True}


def show(*tables: str) -> Decorator:
    return click.option(
        "--show",
        type=click.Choice(tables),
        default=tables[0],
        show_default=True,
        help="Which table to print.",
    )


def exit_if_wanting(strict: bool, table: Any, whole: Callable[[], Any] | None = None) -> None:
    """Shows the verdict, and exits with 1 unless it is `meets`.

    Rows that speak for the whole levee must not pass alone: ``whole`` then gives the project's verdict.
    The rows' own stands only where they ask for more than the project does, as with a well lost.
    """
    if not strict:
        return
    from geolevee.study.verdict import shown_by_strict

    rows = shown_by_strict(table, whole)
    for row in rows:
        click.echo(finding_line(*row), err=True)
    if rows[-1].status != "meets":
        raise click.exceptions.Exit(1)

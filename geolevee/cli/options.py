"""What the commands share."""

from collections.abc import Callable
from typing import Any

import click

from geolevee.cli.console import FORMATS, finding_line
from geolevee.errors import InputError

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
    """Shows the verdict on these rows, and exits with 1 unless it is `meets`.

    Rows that speak for the whole levee must not pass alone: ``whole`` then gives the project's verdict.
    """
    if not strict:
        return
    from geolevee.study.verdict import VERDICT, verdict_of_rows

    rows: list[Any] = [verdict_of_rows(table)]
    if whole and rows[0].status == "meets":
        try:
            rows = [
                row
                for row in whole().itertuples(index=False)
                if row.topic == VERDICT or row.status in ("fails", "no data")
            ]
        except InputError as error:
            rows = [(VERDICT, "no data", f"An analysis could not be run: {error.problems[0]}")]
    for row in (*rows[1:], rows[0]):
        click.echo(finding_line(*row), err=True)
    if rows[0][1] != "meets":
        raise click.exceptions.Exit(1)

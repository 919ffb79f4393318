"""What the commands share."""

from collections.abc import Callable
from functools import wraps
from typing import Any

import click

import geolevee
from geolevee.cli.console import FORMATS, echo, finding_line

Decorator = Callable[[Any], Any]

form = click.option(
    "--format", "form", type=click.Choice(FORMATS), default="table", help="How to print the records."
)
case = click.option("--case", help="Only this case.")
strict = click.option(
    "--strict", is_flag=True, help="Give the verdict, and exit with 1 unless it is `meets`."
)
wells = click.option("--wells", metavar="FILE", help="This layout for this once, in place of the project's.")
depth = click.option("--depth", help="One well depth, in place of the project's candidates.")
optimize = click.option(
    "--optimize", is_flag=True, help="The least-cost layout that passes. Pinned and existing wells stay."
)
rule = click.option("--rule", is_flag=True, help="The textbook layout, unproved, in place of the mended one.")
plot = click.option("--plot", "-o", metavar="FILE", help="Also draw it, as .svg, .png or .pdf.")
between = click.option("--between", nargs=2, metavar="FROM TO", help="Limit a drawing to these stations.")
output_file = click.option(
    "--output", "-o", metavar="FILE", required=True, help="The extension picks the format."
)
# Lets a negative station, such as -1+50, through as an argument.
TAKES_STATIONS = {"ignore_unknown_options": True}


def _pairs(_context: click.Context, _option: click.Parameter, given: tuple[str, ...]) -> dict[str, str]:
    changes: dict[str, str] = {}
    for text in given:
        key, equals, value = (part.strip() for part in text.partition("="))
        if not (key and equals):
            raise click.BadParameter(f"write {text!r} as KEY=VALUE, such as wells.efficiency=0.8.")
        if changes.setdefault(key, value) != value:
            raise click.BadParameter(f"{key} is set twice. Give it once.")
    return changes


changes = click.option(
    "--set",
    "changes",
    multiple=True,
    metavar="KEY=VALUE",
    callback=_pairs,
    help="A what-if: a condition everywhere, or a setting such as wells.efficiency=0.8.",
)


def project(command: Callable[..., None]) -> Any:
    """PROJECT and `--set`, which reach the command as a loaded levee."""

    @wraps(command)
    def loaded(project: str, changes: dict[str, str], **options: Any) -> None:
        command(geolevee.load(project, changes) if changes else geolevee.load(project), **options)

    return click.argument("project")(changes(loaded))


def layout(command: Callable[..., None]) -> Any:
    """The options that choose a layout."""
    return wells(depth(optimize(rule(command))))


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
        echo(finding_line(*row), err=True)
    if rows[-1].status != "meets":
        raise click.exceptions.Exit(1)

"""Commands that hold the model to the field."""

from typing import TYPE_CHECKING, Any

import click

from geolevee.cli import options
from geolevee.cli.console import echo, print_records

if TYPE_CHECKING:
    from geolevee.api import Levee

_USUAL = "usual"


@click.command(short_help="Hold the model to piezometers and past floods, or fit it.")
@options.project
@options.wells
@options.case
@options.show("piezometers", "sections", "performance", "uncertainty")
@click.option("--plot", metavar="FILE", help="Also draw each record, as .svg, .png or .pdf.")
@click.option(
    "--fit",
    is_flag=False,
    flag_value=_USUAL,
    multiple=True,
    metavar="[NAMES]",
    help="Fit these conditions, with commas between; or with none named, what sets x1 and x3.",
)
@click.option(
    "--range", "ranges", multiple=True, metavar='"FROM to TO"', help="A range to fit; may be repeated."
)
@click.option("--output", "-o", metavar="FILE", help="Also write the fitted table, as .csv.")
@options.strict
@options.form
def calibrate(
    levee: "Levee",
    fit: tuple[str, ...],
    ranges: tuple[str, ...],
    output: str | None,
    strict: bool,
    form: str,
    **choices: Any,
) -> None:
    """Set piezometers and past floods beside the model, or fit conditions to them."""
    show = choices["show"]
    if not fit:
        if ranges or output or show == "uncertainty":
            raise click.UsageError("--range, --output and --show uncertainty go with --fit.")
        table = levee.calibrate(**choices)
        print_records(table, form, levee.units, f"calibrate {show}")
        options.exit_if_wanting(strict, table)
        return
    if (
        strict
        or choices["case"]
        or choices["wells"]
        or choices["plot"]
        or show in ("sections", "performance")
    ):
        raise click.UsageError("--fit takes only --range, --output, --format and --show uncertainty.")
    names = [name.strip() for text in fit for name in text.split(",") if name.strip() not in ("", _USUAL)]
    found = levee.fit(names, ranges, output)
    print_records(
        found.uncertainty if show == "uncertainty" or form == "table" else found.table, form, levee.units
    )
    adopt = (
        f"Add {output} to `tables` to adopt it."
        if output
        else "--output FILE.csv writes a table for `tables`."
    )
    echo(f"The project is not changed. {adopt}", err=True)


@click.command(short_help="Read pumping tests, and rank the wells worth cleaning.")
@options.project
@options.show("tests", "ranking")
@options.form
def welltests(levee: "Levee", show: str, form: str) -> None:
    """Give each well's specific capacity and efficiency, and rank those worth cleaning."""
    print_records(levee.welltests(show == "ranking"), form, levee.units, f"welltests {show}")
    if form == "table" and show == "tests" and len(ranked := levee.welltests(ranking=True)):
        echo()
        print_records(ranked, form, levee.units, "welltests ranking")


COMMANDS = (calibrate, welltests)

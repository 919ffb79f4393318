"""Commands for the companion checks."""

from typing import TYPE_CHECKING, Any

import click

from geolevee.cli import options
from geolevee.cli.console import print_records

if TYPE_CHECKING:
    from geolevee.api import Levee


@click.command()
@options.project
@options.show("readings", "statistics")
@options.form
def spt(levee: "Levee", show: str, form: str) -> None:
    """Correct SPT blow counts, and correlate strengths."""
    print_records(levee.spt(show == "statistics"), form, levee.units, "spt" if show == "readings" else None)


@click.command()
@options.project
@options.show("footings", "sizes")
@options.strict
@options.form
def bearing(levee: "Levee", show: str, strict: bool, form: str) -> None:
    """Give the bearing capacity of strip footings."""
    table = levee.bearing(show == "sizes")
    print_records(table, form, levee.units, "bearing" if "from_station" in table else None)
    options.exit_if_wanting(strict, table)


@click.command()
@options.project
@options.strict
@options.form
def piles(levee: "Levee", strict: bool, form: str) -> None:
    """Give the axial capacity of driven piles."""
    table = levee.piles()
    print_records(table, form, levee.units, "piles")
    options.exit_if_wanting(strict, table)


@click.command(context_settings=options.TAKES_STATIONS)
@options.project
@click.argument("stations", nargs=-1)
@options.wells
@options.case
@options.plot
@options.strict
@options.form
def slope(levee: "Levee", stations: tuple[str, ...], strict: bool, form: str, **choices: Any) -> None:
    """Check the landside slope at stations, by Spencer's method."""
    table = levee.slope(*stations, **choices)
    print_records(table, form, levee.units, "slope")
    options.exit_if_wanting(strict, table)


COMMANDS = (spt, bearing, piles, slope)

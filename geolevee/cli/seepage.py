"""Commands about stations and underseepage."""

from typing import TYPE_CHECKING, Any

import click

from geolevee.cli import options
from geolevee.cli.console import echo, print_query, print_records

if TYPE_CHECKING:
    from geolevee.api import Levee


@click.command(context_settings=options.TAKES_STATIONS)
@options.project
@click.argument("stations", nargs=-1)
@click.option("--xy", nargs=2, type=float, metavar="X Y", help="A point in the working system.")
@click.option("--lonlat", nargs=2, type=float, metavar="LON LAT", help="A point in degrees, WGS 84.")
@click.option("--offset", help='Also give the head this far from the centerline, such as "300 LS".')
@options.wells
@options.case
@options.strict
@options.form
def query(levee: "Levee", stations: tuple[str, ...], strict: bool, form: str, **choices: Any) -> None:
    """Show everything at stations, with the source of each value."""
    table = levee.query(*stations, **choices)
    if form == "table":
        print_query(table, levee.units)
    else:
        print_records(table, form, levee.units)
    options.exit_if_wanting(strict, table)


@click.command()
@options.project
@click.argument("points")
@options.form
def locate(levee: "Levee", points: str, form: str) -> None:
    """Give a table of points stations and offsets, or coordinates."""
    print_records(levee.locate(points), form, levee.units)


@click.command()
@options.project
@click.option("--at", multiple=True, metavar="STATION", help="Only at this station; may be repeated.")
@options.plot
@options.form
def terrain(levee: "Levee", form: str, **choices: Any) -> None:
    """Find the crest, toes, berm and ditch in the terrain."""
    print_records(levee.terrain(**choices), form, levee.units, "terrain")


def _by_case(name: str, about: str) -> click.Command:
    @click.command(name, help=about)
    @options.project
    @options.case
    @options.strict
    @options.form
    def command(levee: "Levee", case: str | None, strict: bool, form: str, **wells: Any) -> None:
        table = getattr(levee, name)(case, **wells)
        print_records(table, form, levee.units, name)
        # Segments that fail without wells settle it, with no need to design any.
        whole_levee = (
            name == "evaluate"
            and not case
            and not (table["design_case"] & (table["status"] == "fails")).any()
        )
        if name == "berm" and not case:
            table = table[table["design_case"].astype(bool)]  # no row means that no berm is needed
        options.exit_if_wanting(strict, table, levee.verdict if whole_levee else None)

    return options.wells(command) if name == "uplift" else command


@click.command(context_settings=options.TAKES_STATIONS, short_help="Solve finite-element cross-sections.")
@options.project
@click.argument("stations", nargs=-1)
@options.wells
@options.case
@options.plot
@options.show("sections", "layers")
@options.strict
@options.form
def section(
    levee: "Levee", stations: tuple[str, ...], show: str, strict: bool, form: str, **choices: Any
) -> None:
    """Solve finite-element sections at stations, or where `run` cuts them."""
    table = levee.section(*stations, **choices)
    shown = levee.section(*stations, layers=True, **choices | {"plot": None}) if show == "layers" else table
    print_records(shown, form, levee.units, f"section {show}")
    options.exit_if_wanting(strict, table)


@click.command(short_help="List the logs as they were read.")
@click.argument("project")
@options.changes
@options.form
def borings(project: str, changes: dict[str, str], form: str) -> None:
    """List the logs as they were read, with any material that is not known."""
    from geolevee.api import read_borings

    table, units = read_borings(project, changes)
    print_records(table, form, units, "borings")


@click.command()
@options.project
@options.form
def gaps(levee: "Levee", form: str) -> None:
    """List the stretches that are far from any boring."""
    print_records(levee.gaps(), form, levee.units, "gaps")


@click.command()
@options.project
@click.option(
    "--method", type=click.Choice(["monte-carlo", "taylor"]), default="monte-carlo", show_default=True
)
@click.option("--runs", type=int, help="Monte Carlo runs on each segment.")
@click.option("--seed", type=int, help="Seed of the random numbers.")
@options.wells
@options.show("segments", "variance", "fragility", "reach")
@options.form
def reliability(levee: "Levee", show: str, form: str, **choices: Any) -> None:
    """Give the chance that FS is below 1, with and without wells."""
    risk = levee.risk(**choices)
    if risk.segments["assumed"].any():
        echo("The spreads in [uncertainty] are marked as assumed.", err=True)
    print_records(getattr(risk, show), form, levee.units, "reliability" if show == "segments" else None)
    if form == "table" and show == "segments":
        if "probability_with_wells" in risk.segments:
            echo()
            print_records(
                risk.segments.dropna(subset="probability_with_wells"),
                form,
                levee.units,
                "reliability with wells",
            )
        echo()
        print_records(risk.reach, form, levee.units)


COMMANDS = (
    query,
    locate,
    terrain,
    _by_case("evaluate", "Evaluate underseepage by segment and case, without wells."),
    section,
    borings,
    _by_case("uplift", "Check uplift at each boring, and find the deepest safe cut."),
    gaps,
    _by_case("berm", "Size the seepage berm that would mend each failing segment."),
    reliability,
)

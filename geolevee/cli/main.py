"""The ``geolevee`` command, and the commands that deal with a whole project."""

import atexit
import gc
import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import geolevee
from geolevee.cli import companions, console, field, options, seepage, wells
from geolevee.cli.console import echo
from geolevee.errors import OUT_OF_MEMORY, is_out_of_memory
from geolevee.scaffold import start_project

if TYPE_CHECKING:
    from geolevee.api import Levee

# As `--help` lists them: in the order of the work, not of the alphabet.
GROUPS = {
    "Start a project and run it": ("init", "validate", "run", "compare"),
    "Look at the ground": ("query", "locate", "terrain", "borings", "gaps"),
    "Find where underseepage fails": ("evaluate", "uplift", "section", "reliability"),
    "Design relief wells or a berm": ("spacing", "design", "edit", "check", "filter", "berm"),
    "Compare with the field": ("calibrate", "welltests"),
    "Check foundations and the slope": ("spt", "bearing", "piles", "slope"),
    "Write one output": ("map", "export"),
}


class _Commands(click.Group):
    def main(self, *args: Any, **extra: Any) -> Any:
        # On Windows click would take the ~ of ~440+00 for a home folder.
        extra["windows_expand_args"] = False
        return super().main(*args, **extra)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except geolevee.InputError as error:
            for problem in error.problems:
                echo(f"error: {problem}", err=True)
            ctx.exit(2)
        except KeyboardInterrupt:
            echo("\nStopped. No output is half written.", err=True)
            ctx.exit(130)
        except Exception as error:
            if not is_out_of_memory(error):
                raise
        finally:
            console.progress_line.clear()
        echo(f"error: {OUT_OF_MEMORY}", err=True)  # here, where the failed work has been let go of
        ctx.exit(2)

    def list_commands(self, ctx: click.Context) -> list[str]:
        return [name for names in GROUPS.values() for name in names]

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        """A narrow window wraps a command's line, where click would cut it short."""
        width = max(map(len, self.commands))
        for title, names in GROUPS.items():
            with formatter.section(title):
                formatter.write_dl(
                    [(name.ljust(width), self.commands[name].get_short_help_str(limit=200)) for name in names]
                )


@click.group(
    cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100}
)
@click.version_option(geolevee.__version__, prog_name="geolevee")
def main() -> None:
    """Levee underseepage and relief well design. PROJECT is a folder with project.toml, or that file."""
    # Before NumPy loads: our matrices are small, and its idle threads only spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(100_000)  # the libraries' many objects are otherwise searched over and over
    atexit.register(gc.freeze)  # and once more on the way out
    console.listen()


@main.command()
@click.argument("folder", type=click.Path(path_type=Path))
@click.option("--example", help="feather-river, kansas-city, fargo-moorhead or oxbow-bend.")
def init(folder: Path, example: str | None) -> None:
    """Start a project from the template or an example."""
    for path in start_project(folder, example):
        echo(f"Wrote {path}")
    echo(f'Next: geolevee run "{folder}"')


@main.command()
@options.project
@options.show("warnings", "columns", "parts")
@options.form
def validate(levee: "Levee", show: str, form: str) -> None:
    """List every problem in a project."""
    import pandas as pd

    warnings = levee.validate()
    if show != "warnings":
        console.print_records(getattr(levee, show)(), form, levee.units)
    elif form == "table":
        echo(f"{levee.name}: no errors, {len(warnings)} warning(s).")
    else:
        console.print_records(pd.DataFrame({"warning": warnings}), form, levee.units)


@main.command()
@options.project
@click.option("--output", "-o", metavar="DIR", help="Where to write; maps/<project folder>/ by default.")
@options.layout
@options.strict
@options.form
def run(levee: "Levee", strict: bool, form: str, **choices: Any) -> None:
    """Do the whole job, and write the design package."""
    summary = levee.run(**choices)
    if form == "table":
        verdict, *rest = summary.itertuples(index=False)
        echo(levee.name)
        for row in (*rest, verdict):  # last, where the eye falls
            echo(f"  {console.finding_line(*row)}")
    else:
        console.print_records(summary, form, levee.units)
    if strict and summary["status"].iloc[0] != "meets":
        raise click.exceptions.Exit(1)


@main.command(short_help="Set two projects, or a what-if, side by side.")
@click.argument("a")
@click.argument("b", required=False)
@options.changes
@click.option("--wells", metavar="FILE", help="B's layout, for this once.")
@options.show("segments", "wells", "totals")
@options.form
def compare(a: str, b: str | None, changes: dict[str, str], wells: str | None, show: str, form: str) -> None:
    """Set two projects side by side, or one with and without changes. --set and --wells change B."""
    if not (b or changes or wells):
        raise click.UsageError("there is nothing to compare with. Give a second project, --set or --wells.")
    first, second = geolevee.load(a), geolevee.load(b or a, changes)
    table = first.compare(second, show, wells)
    console.print_records(table, form, first.units, None if show == "totals" else f"compare {show}")
    notes = [f"A: {first.stamp()}", f"B: {second.stamp(wells=wells)}"]
    if show == "segments":
        notes.append("FS and status are without wells; the plan view's are with each run's own layout.")
    echo("\n" * (form == "table") + "\n".join(notes), err=form != "table")


for _command in (*seepage.COMMANDS, *wells.COMMANDS, *field.COMMANDS, *companions.COMMANDS):
    main.add_command(_command)


@main.command("map")
@options.project
@options.output_file
@options.between
@options.layout
def write_map(levee: "Levee", output: str, between: Any, **layout: Any) -> None:
    """Write the web map (.html), or the plan (.svg, .png, .pdf)."""
    echo(f"Wrote {levee.map(output, between, **layout)}")
    echo(levee.stamp(**layout), err=True)


@main.command()
@options.project
@options.output_file
@options.between
@options.layout
def export(levee: "Levee", output: str, between: Any, **layout: Any) -> None:
    """Write one output, chosen by its extension.

    .gpkg, .dxf, .xlsx, .html (the report), .xml (LandXML), .csv (PNEZD stake-out), .kml, .geojson,
    .tif (the FS over the landside), or the profile as .svg, .png or .pdf.
    """
    echo(f"Wrote {levee.export(output, between, **layout)}")
    echo(levee.stamp(**layout), err=True)

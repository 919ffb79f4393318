"""The ``geolevee`` command, and the commands that deal with a whole project."""

from pathlib import Path
from typing import Any

import click

import geolevee
from geolevee.cli import companions, console, options, seepage, wells
from geolevee.scaffold import start_project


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
                click.echo(f"error: {problem}", err=True)
            ctx.exit(2)

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)  # in the order of the work, not of the alphabet


@click.group(
    cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100}
)
@click.version_option(geolevee.__version__, prog_name="geolevee")
def main() -> None:
    """Levee underseepage and relief well design. PROJECT is a folder with project.toml, or that file."""
    console.listen()


@main.command()
@click.argument("folder", type=click.Path(path_type=Path))
@click.option("--example", help="feather-river, kansas-city or fargo-moorhead.")
def init(folder: Path, example: str | None) -> None:
    """Start a project from the template or an example."""
    for path in start_project(folder, example):
        click.echo(f"Wrote {path}")
    click.echo(f'Next: geolevee run "{folder}"')


@main.command()
@options.project
@options.show("warnings", "columns", "parts")
@options.form
def validate(project: str, show: str, form: str) -> None:
    """List every problem in a project."""
    import pandas as pd

    levee = geolevee.load(project)
    warnings = levee.validate()
    if show != "warnings":
        console.print_records(getattr(levee, show)(), form, levee.units)
    elif form == "table":
        click.echo(f"{levee.name}: no errors, {len(warnings)} warning(s).")
    else:
        console.print_records(pd.DataFrame({"warning": warnings}), form, levee.units)


@main.command()
@options.project
@click.option("--output", "-o", metavar="DIR", help="Where to write; maps/<project folder>/ by default.")
@options.depth
@options.optimize
@options.rule
@options.strict
@options.form
def run(project: str, strict: bool, form: str, **choices: Any) -> None:
    """Do the whole job, and write the design package."""
    levee = geolevee.load(project)
    summary = levee.run(**choices)
    if form == "table":
        verdict, *rest = summary.itertuples(index=False)
        click.echo(levee.name)
        for row in (*rest, verdict):  # last, where the eye falls
            click.echo(f"  {console.finding_line(*row)}")
    else:
        console.print_records(summary, form, levee.units)
    if strict and summary["status"].iloc[0] != "meets":
        raise click.exceptions.Exit(1)


for _command in (*seepage.COMMANDS, *wells.COMMANDS, *companions.COMMANDS):
    main.add_command(_command)


@main.command("map")
@options.project
@options.output_file
@options.between
@options.depth
@options.optimize
@options.rule
def write_map(project: str, **choices: Any) -> None:
    """Write the web map (.html), or the plan (.svg, .png, .pdf)."""
    click.echo(f"Wrote {geolevee.load(project).map(**choices)}")


@main.command()
@options.project
@options.output_file
@options.between
@options.depth
@options.optimize
@options.rule
def export(project: str, **choices: Any) -> None:
    """Write one output, chosen by its extension.

    .gpkg, .dxf, .xlsx, .html (the report), .xml (LandXML), .csv (PNEZD stake-out), .kml, .geojson,
    or the profile as .svg, .png or .pdf.
    """
    click.echo(f"Wrote {geolevee.load(project).export(**choices)}")

"""Freezes a release for test_released.py. At its commit, run ``python -m tests.released.record``.

The tests describe today's product with the same functions. A release's interface.json names the commands
and calls that were tried, so changing the lists here affects only later releases. Never edit a frozen folder.
"""

import contextlib
import dataclasses
import functools
import importlib
import inspect
import json
import pkgutil
import re
import shlex
import shutil
import sqlite3
import subprocess
import sys
import tempfile
import textwrap
import tomllib
from pathlib import Path
from unittest import mock

import click
import openpyxl
from click.testing import CliRunner

import geolevee
from geolevee.cli.main import main
from geolevee.conditions.registry import CONDITIONS, UNCERTAIN
from geolevee.inputs.reader import fields_of
from geolevee.project import settings

HERE = Path(__file__).parent
ROOT = HERE.parent.parent
Field = type(CONDITIONS["note"])
SECTIONS = {
    "alignment": settings.AlignmentSettings,
    "tables": settings.TableSettings,
    "seepage": settings.SeepageSettings,
    "wells": settings.WellSettings,
    "borings": settings.BoringSettings,
    "materials.*": settings.Material,
    "berm": settings.BermSettings,
    "filter": settings.FilterSettings,
    "uncertainty": settings.ReliabilitySettings,
    "uncertainty.*": settings.Spread,
    "soils.*": settings.Soil,
    "spt": settings.SptSettings,
    "bearing": settings.BearingSettings,
    "piles": settings.PileSettings,
    "slope": settings.SlopeSettings,
}

# The project `extended` is the template with what no example has: these sections and files.
EXTRA_SECTIONS = """
[seepage]
required_piping_fs = 1.2

[berm]
min_thickness = 3

[borings]
locations = "borings.csv"
layers = "layers.csv"

[materials]
Clay = { role = "blanket", kv = 0.03, matches = ["*CLAY*"] }
Sand = { role = "aquifer", kh = 100 }
"""
EXTRA_FILES = {
    "piping.csv": "from_station,to_station,aquifer_d70\n0+00,30+00,0.3\n",
    "wall.csv": "from_station,to_station,cutoff,aquitard_thickness,aquitard_continuous\n"
    "0+00,4+00,keyed,10,yes\n",
    "borings.csv": "name,station,offset,ground_elevation\nB-1,12+00,100 LS,100\n",
    "layers.csv": "boring,top_depth,bottom_depth,material\nB-1,0,12,Fat CLAY\nB-1,12,,Sand\n",
    "points.csv": "name,station,offset\ngauge,15+00,120 LS\n",
    "wells.csv": "station,depth\n14+00,65\n15+00,65\n",
}

# Each is run in its project's folder, with `.` as PROJECT.
COMMANDS = {
    "fargo-moorhead": ["query 440+00 585+00", "evaluate", "uplift", "gaps"],
    "feather-river": [
        "query 510+37 544+00 546+50 549+00 552+00 596+00",
        "query 549+00 --offset '300 LS'",
        "query --lonlat -121.6152 39.0284",
        "evaluate",
        "spacing",
        *(f"design --show {table}" for table in ("wells", "runs", "depths")),
        "filter",
        *(
            f"reliability {method} --show {table}"
            for method in ("--runs 100", "--method taylor")
            for table in ("segments", "variance", "fragility", "reach")
        ),
        "slope --case '200-year + 1 ft'",
    ],
    "kansas-city": [
        "validate",
        "query 5+00 15+00 25+00 60+00 76+00",
        "evaluate",
        "spt --show readings",
        "spt --show statistics",
        "bearing --show footings",
        "bearing --show sizes",
        "piles",
    ],
    "template": [
        "query 0+00 10+00 25+00",
        "evaluate",
        "berm --case 'design flood'",
        *(f"check --show {table}" for table in ("points", "flows", "balance", "toe")),
        "check --lose-one",
    ],
    "extended": [
        "query 2+00 15+00",
        "query --xy 6669700 2131000",
        "locate points.csv",
        "evaluate",
        "uplift",
        "check --wells wells.csv --at 14+50",
        "check --no-wells",
        "run --output out",
    ],
}
# What Python has beyond the commands' records, with its arguments.
CALLS = {
    "feather-river": {"risk": {"runs": 100}},
    "template": {"plan_view": {}, "design": {}, "segments": {}, "shortfalls": {}},
}
# By a command's pattern, the fields that repeat inputs. Results may be corrected: none is frozen.
INPUTS = {
    "query [0-9+ ]+": ["station", "case", "design_case", *CONDITIONS],
    "uplift": ["boring", "case", "station", "offset", "ground_elevation", "excavation_elevation",
               "blanket_left"],
    "spt --show readings": ["boring", "station", "depth", "blows", "material"],
    "bearing --show footings": ["from_station", "to_station", "width", "depth"],
    "piles": ["from_station", "to_station", "shape", "width", "length"],
}  # fmt: skip
JSON_TYPES = {bool: "boolean", int: "number", float: "number", str: "string", list: "array", dict: "object"}


def plain(value):
    return json.loads(json.dumps(value))


def public(thing):
    return {name: getattr(thing, name) for name in dir(thing) if not name.startswith("_")}


def describe_commands():
    """Under "" is `geolevee` itself. An option is listed under each of its spellings."""
    root, found = click.Context(main, **main.context_settings), {}
    for name in ["", *main.list_commands(root)]:
        command = main.get_command(root, name) if name else main
        arguments, options = [], {}
        for parameter in command.get_params(click.Context(command, root)):
            info = parameter.to_info_dict()
            about = {"values": 0, "default": bool(info["default"])}
            if not info.get("is_flag"):
                about = {"values": info["nargs"], "type": info["type"]["name"], "default": info["default"]}
            about |= {key: True for key in ("required", "multiple") if info[key]}
            about |= {key: value for key, value in info["type"].items() if key == "choices"}
            if isinstance(parameter, click.Argument):
                arguments.append({"name": info["name"], **about})
            else:
                options |= dict.fromkeys([*info["opts"], *info["secondary_opts"]], about)
        found[name] = {"arguments": arguments, "options": options}
    return plain(found)


def describe_signatures(levee):
    """Each parameter as [name, kind], or [name, kind, default]."""
    methods = {f"Levee.{name}": item for name, item in public(levee).items() if inspect.ismethod(item)}
    return {
        name: [
            [one.name, one.kind.description, *([] if one.default is one.empty else [repr(one.default)])]
            for one in inspect.signature(function).parameters.values()
        ]
        for name, function in {"load": geolevee.load, **methods}.items()
    }


def describe_error():
    try:
        geolevee.load(HERE / "no such project")
    except geolevee.InputError as error:
        return {
            "bases": [base.__name__ for base in type(error).__mro__],
            "problems": f"{type(error.problems).__name__} of {type(error.problems[0]).__name__}",
        }


def describe_fields(fields):
    """Each field's kind, with whatever else it states."""
    blank = Field("", "other")
    parts = ("default", "required", "many", "least", "above_least", "most", "choices", "synonyms", "aliases")
    return {
        field.name: {"kind": field.kind}
        | {
            part: "infinite" if value == float("inf") else plain(value)
            for part in parts
            if (value := getattr(field, part)) != getattr(blank, part)
        }
        for field in fields
    }


def describe_project_file():
    sections = {name: describe_fields(fields_of(section)) for name, section in SECTIONS.items()}
    sections["uncertainty"] |= {name: {"kind": "spread"} for name in UNCERTAIN}
    return {"conditions": describe_fields(CONDITIONS.values()), **sections}


def describe_input_tables():
    """The columns of each input table: any module's list of Fields, so that it may be moved or renamed."""
    tables = []
    for module in pkgutil.walk_packages(geolevee.__path__, "geolevee."):
        if not module.name.endswith("__main__"):
            for item in vars(importlib.import_module(module.name)).values():
                if isinstance(item, tuple | list) and item and all(isinstance(one, Field) for one in item):
                    tables.append(describe_fields(one for one in item if one != CONDITIONS.get(one.name)))
    return tables


def invoke(*arguments):
    return CliRunner().invoke(main, [str(argument) for argument in arguments], catch_exceptions=False)


def records_of(line):
    name, *rest = shlex.split(line)
    result = invoke(name, ".", *rest, "--format", "json")
    assert result.exit_code == 0, f"{line}: {result.stderr}"
    return json.loads(result.stdout)


def json_fields(records):
    """The fields that every record has, each with its JSON type: "null" only where it is never given."""
    return {
        name: " or ".join(sorted({JSON_TYPES[type(row[name])] for row in records if row[name] is not None}))
        or "null"
        for name in (records[0] if records else ())
        if all(name in row for row in records)
    }


def inputs_in(line, records):
    """Each input's value in each record; or the one value, where all have the same."""

    def rounded(value):
        return float(f"{value:.9g}") if isinstance(value, float) else value

    names = next((names for pattern, names in INPUTS.items() if re.fullmatch(pattern, line)), ())
    columns = {name: [rounded(row.get(name)) for row in records] for name in names}
    return {
        name: values if len(set(values)) > 1 else values[0]
        for name, values in columns.items()
        if any(value is not None for value in values)
    }


def describe_result(result):
    """A table's class and columns; or those of each table on a result."""
    if hasattr(result, "columns"):
        return {"class": type(result).__name__, "columns": list(result.columns)}
    return {name: describe_result(item) for name, item in public(result).items() if hasattr(item, "columns")}


def describe_package(folder):
    with (
        contextlib.closing(sqlite3.connect(folder / "design.gpkg")) as layers,
        contextlib.closing(openpyxl.load_workbook(folder / "design.xlsx", read_only=True)) as workbook,
    ):
        names = layers.execute("select table_name from gpkg_geometry_columns order by 1").fetchall()
        return {
            "files": sorted(path.name for path in folder.iterdir()),
            "layers": {
                name: [field for (field,) in layers.execute("select name from pragma_table_info(?)", [name])]
                for (name,) in names
            },
            "sheets": workbook.sheetnames,
        }


def describe_project(folder, lines, calls):
    """Works on a copy. The commands share one load, and each assessment of risk, to save repeating them."""
    with (
        tempfile.TemporaryDirectory() as scratch,
        contextlib.chdir(shutil.copytree(folder, Path(scratch, folder.name))),
        mock.patch.object(geolevee, "load", functools.cache(geolevee.load)),
    ):
        levee = geolevee.load(".")
        with mock.patch.object(type(levee), "risk", functools.cache(type(levee).risk)):
            records = {line: records_of(line) for line in lines}
        return {
            "name": levee.name,
            "cases": list(levee.cases),
            "units": {name: item for name, item in public(levee.units).items() if isinstance(item, str)},
            "attributes": {
                name: type(item).__name__ if isinstance(item, str | list) else "object"
                for name, item in public(levee).items()
                if not inspect.ismethod(item)
            },
            "inputs": {line: given for line in lines if (given := inputs_in(line, records[line]))},
            "json": {line: json_fields(records[line]) for line in lines},
            "calls": calls,
            "returns": {name: describe_result(getattr(levee, name)(**calls[name])) for name in calls},
            "package": describe_package(Path("out")) if Path("out").exists() else {},
        }


def examples():
    return sorted(path.parent for path in ROOT.glob("data/*/project.toml"))


def freeze_projects(folder):
    for source in [*examples(), ROOT / "geolevee" / "template"]:
        shutil.copytree(source, folder / source.name)
    extended = shutil.copytree(folder / "template", folder / "extended")
    text = (extended / "project.toml").read_text(encoding="utf-8")
    text = text.replace('tables = ["ground.csv"', 'tables = ["ground.csv", "piping.csv", "wall.csv"')
    for name, content in (EXTRA_FILES | {"project.toml": text + EXTRA_SECTIONS}).items():
        (extended / name).write_bytes(content.encode())


def describe_release(folder):
    """Fails where the lists above have fallen behind the product."""
    projects, commands = sorted(path.parent for path in folder.glob("*/project.toml")), describe_commands()
    tried = [shlex.split(line) for lines in COMMANDS.values() for line in lines]
    for name, command in commands.items():
        lines = [words for words in tried if words[0] == name]
        assert lines or "--format" not in command["options"], f"add `{name}` to COMMANDS"
        for table in command["options"].get("--show", {}).get("choices", ()):
            assert any(table in words for words in lines), f"add `{name} --show {table}` to COMMANDS"
    for name, item in vars(settings).items():
        if dataclasses.is_dataclass(item) and item.__module__ == settings.__name__:
            assert item in SECTIONS.values(), f"add {name} to SECTIONS"
    # A section's name is held by a frozen project that has it.
    used = {key for path in projects for key in tomllib.loads((path / "project.toml").read_text("utf-8"))}
    for name in SECTIONS:
        assert name.removesuffix(".*") in used, f"add [{name}] to EXTRA_SECTIONS"
    tables = {", ".join(table): table for table in describe_input_tables() if table}
    return {
        "version": geolevee.__version__,
        "commands": commands,
        "examples": [path.name for path in examples()],
        "signatures": describe_signatures(geolevee.load(folder / "template")),
        "InputError": describe_error(),
        "project file": describe_project_file(),
        "input tables": [
            table
            for _, table in sorted(tables.items())
            if not any(table.items() < other.items() for other in tables.values())
        ],
        "projects": {
            path.name: describe_project(path, COMMANDS[path.name], CALLS.get(path.name, {}))
            for path in projects
        },
    }


def readable(value, indent="", width=110):
    """JSON with whatever fits on a line kept on one, and plain values filling their lines."""
    line = json.dumps(value)
    if len(indent) + len(line) <= width - 10 or not isinstance(value, dict | list):
        return line
    inner = indent + " "
    pairs = value.items() if isinstance(value, dict) else [(None, item) for item in value]
    items = [("" if key is None else f"{json.dumps(key)}: ") + readable(item, inner) for key, item in pairs]
    if any(isinstance(item, dict | list) for _, item in pairs):
        body = inner + f",\n{inner}".join(items)
    else:  # a NUL, which JSON text never holds, keeps each item in one piece
        joined = ", ".join(item.replace(" ", "\0") for item in items)
        lines = textwrap.wrap(joined, width - len(inner), break_long_words=False, break_on_hyphens=False)
        body = "\n".join(inner + text for text in lines).replace("\0", " ")
    return f"{line[0]}\n{body}\n{indent}{line[-1]}"


def record():
    def git(*arguments):
        return subprocess.check_output(["git", *arguments], cwd=ROOT, text=True).strip()

    folder = HERE / git("rev-parse", "--short=7", "HEAD")
    if folder.exists():
        sys.exit(f"{folder} is already recorded.")
    if git("status", "--porcelain", "geolevee", "data"):
        sys.exit("geolevee/ or data/ differs from the commit. Commit or stash the changes first.")
    with tempfile.TemporaryDirectory() as scratch:
        draft = Path(scratch, folder.name)
        freeze_projects(draft)
        (draft / "interface.json").write_bytes(f"{readable(describe_release(draft))}\n".encode())
        shutil.copytree(draft, folder)
    print(f"Wrote {folder}")


if __name__ == "__main__":
    record()

"""Rewrites the reference page from the code, and the verification tables: ``python -m docs.generate``."""

import logging
import tempfile
from pathlib import Path

import numpy as np

import geolevee
from docs.blocks import markdown_table, replace_block
from geolevee.conditions.fields import Field
from geolevee.conditions.plausibility import USUAL
from geolevee.conditions.registry import CONDITIONS
from geolevee.inputs import files
from geolevee.inputs.logs.materials import TYPICAL
from geolevee.inputs.reader import fields_of
from geolevee.inputs.tables.vocabulary import CONDITION_HEADERS
from geolevee.layout.rule import MOST_WELLS
from geolevee.planview.nodes import MOST_CELLS
from geolevee.project import settings
from geolevee.study.package import MOST_SEGMENTS
from geolevee.study.sections import MOST_SECTIONS
from geolevee.units import FEET
from tests import comparisons
from tests.builders import DATA
from tests.crosssection import comparisons as sections
from tests.ground import dutch_dike

SECTIONS = {
    "[alignment]": settings.AlignmentSettings,
    "An entry of `tables`": settings.TableSettings,
    "[terrain]": settings.TerrainSettings,
    "[seepage]": settings.SeepageSettings,
    "[wells]": settings.WellSettings,
    "[borings]": settings.BoringSettings,
    "[strata]": settings.StrataSettings,
    "Each of [materials]": settings.Material,
    "[piezometers]": settings.PiezometerSettings,
    "[performance]": settings.PerformanceSettings,
    "[berm]": settings.BermSettings,
    "[filter]": settings.FilterSettings,
    "[uncertainty]": settings.ReliabilitySettings,
    "Each spread in [uncertainty]": settings.Spread,
    "Each of [soils]": settings.Soil,
    "[report]": settings.ReportSettings,
    "[spt]": settings.SptSettings,
    "[bearing]": settings.BearingSettings,
    "[piles]": settings.PileSettings,
    "[slope]": settings.SlopeSettings,
}


def _row(field: Field) -> list[str]:
    takes = ", ".join(field.choices) or {"flag": "yes or no", "other": ""}.get(field.kind, field.kind)
    if field.dimension and not (limits := field.describe_limits(FEET)).startswith("within"):
        takes += f", {limits} {FEET.label(field.dimension)}".rstrip()
    default = "" if field.default is None else str(field.default).lower().removesuffix(".0")
    default += " ft" * bool(field.kind == "length" and field.default)
    return [
        f"`{field.name}`",
        field.meaning,
        "list of " * field.many + takes,
        "required" if field.required else default,
    ]


def reference_blocks() -> dict[str, str]:
    headings = ["Name", "Meaning", "Takes", "Default"]
    conditions = [
        [*_row(field), ", ".join([*field.aliases, *CONDITION_HEADERS.get(field.name, ())])]
        for field in CONDITIONS.values()
    ]
    limits = {
        "Any input file": f"{files.MOST_BYTES // files.MEGABYTE} MB",
        "`project.toml`": f"{files.MOST_PROJECT_FILE_BYTES // files.MEGABYTE} MB",
        "Rows of a table, features of a layer": f"{files.MOST_ROWS:,}",
        "Columns": f"{files.MOST_COLUMNS:,}",
        "Vertices of a centerline (of a whole layer: ten times as many)": f"{files.MOST_VERTICES:,}",
        "A zip, KMZ or XLSX, unpacked": (
            f"{files.MOST_UNZIPPED_BYTES // files.MEGABYTE} MB, {files.MOST_ZIP_MEMBERS:,} files"
        ),
        "XML elements (entities are never expanded)": f"{files.MOST_XML_ELEMENTS:,}",
        "Segments times cases, in `run`, `map` and `export`": f"{MOST_SEGMENTS:,}",
        "Sections that `run` cuts in each case; the rest are listed as not checked": f"{MOST_SECTIONS:,}",
        "Wells in a design": f"{MOST_WELLS:,}",
        "Cells of the plan-view mesh": f"{MOST_CELLS:,}",
    }
    return {
        "conditions": markdown_table([*headings, "Other headers"], conditions),
        "settings": "\n\n".join(
            f"### {title}\n\n{markdown_table(headings, map(_row, fields_of(section)))}"
            for title, section in SECTIONS.items()
        ),
        "usual": markdown_table(
            ["Condition", "From", "To", "Unit"],
            (
                [f"`{name}`", f"{least:g}", f"{most:g}", FEET.label(CONDITIONS[name].dimension)]
                for name, (least, most, _) in USUAL.items()
            ),
        ),
        "limits": markdown_table(["What", "Limit"], limits.items()),
    }


def _each(rows: list[comparisons.Row]) -> str:
    return markdown_table(
        ["What", "Reference", "Ours", "Allowed difference"],
        ([row.what, f"{row.reference:.5g}", f"{row.ours:.5g}", f"{row.tolerance:.2g}"] for row in rows),
    )


def _paired(rows: list[comparisons.Row]) -> str:
    """A line for each published row, with each cell as published / ours."""
    lines: dict[str, dict[str, str]] = {}
    for row in rows:
        line, _, name = row.what.rpartition(": ")
        lines.setdefault(line, {})[name] = (
            f"{row.reference:g} / {row.ours:.{1 if row.tolerance >= 0.1 and row.reference > 12 else 3}f}"
        )
    table = markdown_table(
        ["Published / ours", *next(iter(lines.values()))],
        ([line, *cells.values()] for line, cells in lines.items()),
    )
    return f"<details><summary>All {len(lines)} rows</summary>\n\n{table}\n\n</details>"


def _findings() -> str:
    feather, kansas = (geolevee.load(DATA / name) for name in ("feather-river", "kansas-city"))
    case, wells = feather.cases[0], feather.design()
    worst = feather.check(case=case).sort_values("fs").iloc[0]
    with tempfile.TemporaryDirectory() as folder:
        wells.drop(columns="geometry")[:-1].to_csv(Path(folder, "wells.csv"), index=False)
        north = [
            feather.check(given, list(np.arange(55400.0, 56000, 5)), case=case)["head_elevation"].max()
            for given in (Path(folder, "wells.csv"), None)
        ]
    coarse, fine = (
        feather.plan_view(at=list(np.arange(54300.0, 55800, 11)), refine=refine) for refine in (1, 2)
    )
    optimized, pile, slopes = (
        feather.design(optimize=True),
        kansas.piles().iloc[0],
        feather.slope().query("wells")["fs"],
    )
    means = kansas.spt(statistics=True).set_index(["material", "quantity"])["mean"]
    rows = [
        [
            "Reach 7: highest head between wells (ft)",
            "48.0 in the report's tuned model; 50.02 allowed",
            f"{worst['head_elevation']:.2f} at {worst['station']}, FS {worst['fs']:.2f}",
        ],
        [
            "Reach 7: highest head north of 554+00, without and with the well at 554+65 (ft)",
            "48.3 and 46.6: a fall of 1.7",
            f"{north[0]:.1f} and {north[1]:.1f}: a fall of {north[0] - north[1]:.1f}",
        ],
        [
            "Reach 7: least FS with any one well out",
            "",
            f"{feather.check(case=case, lose_one=True)['fs'].min():.2f}",
        ],
        [
            "Reach 7: greatest change in head on halving the mesh",
            "",
            f"{(coarse.points['head_elevation'] - fine.points['head_elevation']).abs().max() / 22.7:.2%} of "
            "net head",
        ],
        [
            "Reach 7: wells and life-cycle cost",
            f"{len(wells)} wells",
            f"by rule {len(wells)}, ${wells['cost'].sum():,.0f}; optimized {len(optimized)}, "
            f"${optimized['cost'].sum():,.0f}",
        ],
        [
            "Reach 7: slope FS with wells, in its two cases",
            "1.47 and 1.37",
            " and ".join(f"{fs:.2f}" for fs in slopes) + ", on assumed strengths",
        ],
        [
            "Kansas City: mean friction angle of sand (deg)",
            "33.3",
            f"{means['all sand', 'friction_angle']:.1f}",
        ],
        [
            "Kansas City: mean undrained strength (psf)",
            "902",
            f"{means['all clay', 'undrained_strength']:.0f}",
        ],
        [
            "Kansas City: 16 in pile, compression and tension (lb)",
            "67,405 and 34,166",
            f"{pile['compression']:,.0f} and {pile['tension']:,.0f}",
        ],
    ]
    return markdown_table(["What", "Report", "Ours"], rows)


def typical_materials() -> str:
    symbols: dict[tuple, list[str]] = {}
    for symbol, figures in TYPICAL.items():
        symbols.setdefault(figures, []).append(symbol)
    rows = (
        [", ".join(names), role, *(f"{k:.2g}" if k else "" for k in (kv, kh)), f"{weight:g}"]
        for (role, kv, kh, weight), names in symbols.items()
    )
    return markdown_table(["Symbol", "Role", "kv (cm/s)", "kh (cm/s)", "Unit weight (pcf)"], rows)


def verification_blocks(folder: Path) -> dict[str, str]:
    return {
        "reach 7": _each(comparisons.reach_7_spacing(folder)),
        "kansas city": _paired(comparisons.kansas_city_underseepage(folder)),
        "fargo": _paired(comparisons.fargo_uplift(folder)),
        "spt": _paired(comparisons.kansas_city_spt(folder)),
        "single figures": _each(
            comparisons.single_figures(folder) + comparisons.case_8_under_blankets(folder)
        ),
        "plan view": _each([row for compare in comparisons.PLAN_VIEW for row in compare(folder)]),
        "sections": _each([row for compare in sections.ALL for row in compare(folder)]),
        "slopes": _each(comparisons.slopes(folder)),
        "findings": _findings(),
    } | ({"terrain": _picks(folder)} if dutch_dike.FOLDER.is_dir() else {})


def _picks(folder: Path) -> str:
    rows = (
        [name, str(len(errors)), *(f"{errors.quantile(share, 'lower'):.2f}" for share in (0.5, 0.75, 0.9))]
        for name, errors in dutch_dike.errors(folder / "dike").items()
    )
    return markdown_table(["What", "Sections", "Median error (m)", "75% within", "90% within"], rows)


if __name__ == "__main__":
    logging.getLogger("geolevee").setLevel(logging.ERROR)
    with tempfile.TemporaryDirectory() as scratch:
        for page, blocks in (
            ("reference.md", reference_blocks()),
            ("logs.md", {"typical": typical_materials()}),
            ("verification.md", verification_blocks(Path(scratch))),
        ):
            for name, content in blocks.items():
                replace_block(page, name, content)

"""[performance]: seepage and boils seen in floods."""

import re

import numpy as np

from geolevee.conditions.fields import Field
from geolevee.errors import listed, quoted
from geolevee.inputs.field.times import times_of
from geolevee.inputs.reader import Reader
from geolevee.inputs.tables.positions import POSITION, positions, require_position
from geolevee.inputs.tables.table import NOTE
from geolevee.project.evidence import BOIL, NOTHING, SEEPAGE, Observation
from geolevee.project.model import Project
from geolevee.project.settings import PerformanceSettings

_COLUMNS = (
    *POSITION,
    Field(
        "water_elevation",
        "length",
        required=True,
        aliases=("river_elevation", "stage", "river_stage", "wse", "flood_elevation"),
    ),
    Field("observation", "text", required=True, aliases=("observed", "description", "distress")),
    Field("date", "other", aliases=("year", "flood_date")),
    NOTE,
    Field("repaired", "flag", aliases=("mended", "mitigated")),
)
_BOIL = (
    r"boil\w*|piping|heav(e|ed|ing)|uplift\w*|blow ?outs?|sink ?holes?|sand (cones?|volcano\w*)|"
    r"(carr\w+|mov\w+) (sand|soil|material|fines)|quick|sb|volcano\w*|sand ?bag\w*|ring(s|ed)?|"
    r"mud\w*|cloudy|turbid|dirty|sediments?|fines|sand|silty?|soil|material|ero(d|s)\w+"
)
_SEEPAGE = r"(under)?seep\w*|wet|soft|pond\w*|saturated|damp|standing water"
_DENIED = re.compile(
    rf"\b(no|without|not)( (signs? of|evidence of|sand|pin|visible|active))* ({_BOIL}|{_SEEPAGE})"
    rf"( (or|nor)( sand| pin)? ({_BOIL}|{_SEEPAGE}))*\b"
)
_NOTHING = re.compile(
    r"\W*((none|nothing|dry|ok|no (distress|problems?|issues?))\W*)?((seen|observed|noted|reported)\W*)?"
)


def kind_of(text: str) -> str | None:
    """
    >>> [kind_of(text) for text in ("Pin boils", "Seepage, no boils", "No seepage or boils seen", "Slough")]
    ['boil', 'seepage', 'none', None]
    >>> [kind_of(text) for text in ("Muddy seepage", "Seep ringed with sandbags", "Boils: none")]
    ['boil', 'boil', 'none']
    """
    left = " ".join(text.lower().split())
    left = _DENIED.sub("", re.sub(r"\b((?:sand |pin )?\w+) ?[:=] ?(?:none|no|0)\b(?! \w)", r"no \1", left))
    if re.search(rf"\b(sand|pin)?({_BOIL})\b", left):
        return BOIL
    return SEEPAGE if re.search(rf"\b({_SEEPAGE})\b", left) else NOTHING if _NOTHING.fullmatch(left) else None


def read_performance(reader: Reader, project: Project, settings: PerformanceSettings) -> list[Observation]:
    renames = reader.renames(settings.columns, _COLUMNS, reader.at("performance"))
    table = reader.table(settings.file, _COLUMNS, renames, settings.ignore)
    require_position(table)
    where, texts = positions(table, project), [text or "" for text in table.texts("observation")]
    if unclear := [quoted(text) for text in texts if kind_of(text) is None]:
        reader.findings.caution(
            f"{table.source}: {listed(unclear)} is taken for a boil, as it names no boil, seepage or none. "
            "Reword it."
        )
    stages, times = table.numbers("water_elevation"), times_of(table, "date", settings.date_order).days
    notes, repaired = [note or "" for note in table.texts("note")], table.numbers("repaired") == 1
    pairs = list(zip(texts, notes, strict=True))
    kinds = [BOIL if kind_of(note) == BOIL else kind_of(text) or BOIL for text, note in pairs]
    texts = ["; ".join(filter(None, pair)) for pair in pairs]
    columns = (np.asarray(one).tolist() for one in (*where, stages, times, texts, kinds, repaired))
    return [Observation(*row) for row in zip(*columns, strict=True)]

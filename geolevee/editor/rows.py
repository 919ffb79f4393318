"""Wells as the page holds them."""

import math
from collections.abc import Sequence
from typing import Any

from geolevee.errors import InputError
from geolevee.outputs.columns import plain_value
from geolevee.outputs.layout_file import standing_alone
from geolevee.project.model import WELL_STATES, Project, Well

_FIGURES = (
    "measure", "offset", "depth", "stated_efficiency", "screen_top", "screen_bottom", "outlet_elevation",
    "radius", "screen_diameter",
)  # fmt: skip
_TEXTS = ("name", "state", "reason")


def as_rows(project: Project, wells: Sequence[Well]) -> list[dict[str, Any]]:
    return [
        {name: plain_value(getattr(well, name)) for name in (*_TEXTS, *_FIGURES, "pinned", "notes")}
        for well in standing_alone(project, wells)
    ]


def as_wells(project: Project, rows: Any) -> list[Well]:
    """Only their shape is checked here. Their values go through the layout's own reader."""
    try:
        figures = [
            {name: math.nan if row[name] is None else float(row[name]) for name in _FIGURES} for row in rows
        ]
        wells = [
            Well(
                **{name: str(row[name]) for name in _TEXTS} | numbers,  # type: ignore[arg-type]
                pinned=bool(row["pinned"]),
                notes=tuple((str(header), str(text)) for header, text in row["notes"]),
            )
            for row, numbers in zip(rows, figures, strict=True)
        ]
    except (KeyError, TypeError, ValueError, OverflowError):
        raise InputError("the page sent wells that cannot be read. Load it again.") from None
    line = project.stationing
    for well in wells:
        if not (line.start <= well.measure <= line.end and well.state in WELL_STATES):
            raise InputError(f"well {well.name} is off the line, or has no state. Move it, or delete it.")
        if project.landward(well.offset) <= 0:
            raise InputError(f"well {well.name} is not on the landside. Move it.")
    return wells

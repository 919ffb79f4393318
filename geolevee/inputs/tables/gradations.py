"""Sieve curves."""

import re
from typing import Any

import numpy as np
import pandas as pd

from geolevee.conditions.fields import Field
from geolevee.errors import InputError, quoted
from geolevee.inputs.reader import Reader
from geolevee.project.model import Gradation

_COLUMNS = (
    Field("sample", "text", aliases=("soil", "product", "name")),
    Field(
        "size",
        "grain size",
        least=0,
        above_least=True,
        required=True,
        aliases=("sieve", "sieve_size", "opening", "diameter"),
    ),
    Field(
        "passing",
        "number",
        least=0,
        most=100,
        required=True,
        aliases=("percent_passing", "percent_finer", "finer"),
    ),
)
_SIEVES = {
    4: 4.75,
    6: 3.35,
    8: 2.36,
    10: 2.0,
    12: 1.7,
    16: 1.18,
    18: 1.0,
    20: 0.85,
    30: 0.6,
    40: 0.425,
    50: 0.3,
    60: 0.25,
    70: 0.212,
    80: 0.18,
    100: 0.15,
    140: 0.106,
    200: 0.075,
}


def _opening(cell: Any) -> Any:
    """A US sieve's number, or a fraction of an inch, as a size."""
    if (found := re.fullmatch(r"(?:no\.?|#)\s*(\d{1,3})", str(cell).lower())) and int(found[1]) in _SIEVES:
        return f"{_SIEVES[int(found[1])]}e0 mm"
    if found := re.fullmatch(r'(\d{1,2})/([1-9]\d?)\s*(?:in\.?|")', str(cell).lower()):
        return f"{int(found[1]) / int(found[2]):.6f} in"
    return cell


def read_gradations(reader: Reader, name: str) -> list[Gradation]:
    table = reader.table(name, _COLUMNS)
    table.columns["size"] = np.array([_opening(cell) for cell in table.columns["size"]], dtype=object)
    table.columns["passing"] = np.array(
        [cell.rstrip("% ") if isinstance(cell, str) else cell for cell in table.columns["passing"]],
        dtype=object,
    )
    table.column_units["passing"] = ""  # always percent
    frame = pd.DataFrame(
        {"sample": table.texts("sample"), "size": table.numbers("size"), "passing": table.numbers("passing")}
    )
    curves = []
    for sample, rows in (
        frame.dropna(subset=["size", "passing"])
        .fillna({"sample": table.source})
        .groupby("sample", sort=False)
    ):
        rows = rows.sort_values("size")
        sizes, passing = rows["size"].to_numpy(), rows["passing"].to_numpy()
        if len(wrong := np.flatnonzero((np.diff(passing) < 0) | (np.diff(sizes) == 0))):
            table.fault(
                rows.index[wrong[0] + 1],
                "passing",
                "a sieve is repeated, or passes less than a finer one. Give percent passing, not retained.",
            )
        if len(rows) < 2 or passing[-1] <= 1:
            raise InputError(
                f"{table.source}: {quoted(sample)} needs two sieves or more, with `passing` from 0 to 100."
            )
        curves.append(Gradation(str(sample), sizes, passing))
    if not curves:
        raise InputError(f"{table.source} has no sieve curve. Give a row for each sample and sieve.")
    return curves

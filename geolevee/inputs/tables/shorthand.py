"""What people type in a table beside its values: notes, totals, ditto marks, N/A and footnotes' marks."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from geolevee.arrays import Floats

NOT_APPLICABLE, UNKNOWN = 0.0, 1.0
_ABSENT = {
    **dict.fromkeys(
        ["n/a", "na", "n.a.", "n.a", "-", "--", "---", "\u2013", "\u2014", "not applicable"], NOT_APPLICABLE
    ),
    **dict.fromkeys(["tbd", "?", "nd", "n/d", "no data", "unknown", "unk"], UNKNOWN),
}
_DITTO = ('"', '""', "''", "\u201d", "\u201c", "\u2033", "\u3003", "ditto", "do.", "same", "same as above")
_MARKED = re.compile(
    r"(.*?\d)(?<!^10)\s*(?:[¹²³⁴⁵⁶⁷⁸⁹])|(.*?\d)\s*(?:[(\[](?:note )?[1-9a-e][)\]]|[*†]+)", re.IGNORECASE
)
_NOTE = re.compile(
    r"(notes?|sources?|legend|references?)\b|[(\[]?[1-9a-e][)\].]\s*[^\W\d]|[*†¹²³⁴]", re.IGNORECASE
)
_TOTAL = re.compile(
    r"(grand |sub-?)?(totals?|sum|average|avg|mean|min(imum)?|max(imum)?|count)\b[\w .:()]{0,20}",
    re.IGNORECASE,
)
_STATION = re.compile(r"(sta\.? ?)?[-~]?\d[\d.,]*(\+[\d.,]+)?", re.IGNORECASE)
_ROWS_SEARCHED = 20_000  # from the end: a longer table was not typed


def remarks(
    columns: Sequence[Any], keys: Sequence[Any], names: Sequence[Any], headers: Sequence[str]
) -> dict[int, str]:
    """The rows that are notes, headings or totals, with their text.

    The columns ``keys`` place a row, and ``names`` name it.
    """
    count = len(columns[0]) if columns else 0
    first = max(count - _ROWS_SEARCHED, 0)
    found = {}
    for index, row in enumerate(zip(*(column[first:].tolist() for column in columns), strict=True), first):
        cells = list(dict.fromkeys(str(cell) for cell in row if cell == cell))
        if (
            not cells
            or _STATION.fullmatch(cells[0])
            or any(_STATION.match(str(key[index])) and "+" in str(key[index]) for key in keys)
        ):
            continue
        prose = not any(map(_STATION.fullmatch, cells))
        heading = len(cells) == 1 < len(columns) and cells[0].count(" ") > 1
        note = prose and (_NOTE.match(cells[0]) or (heading and all(pd.isna(name[index]) for name in names)))
        unplaced = keys and not any(_STATION.fullmatch(str(key[index])) for key in keys)
        if (
            note
            or (len(cells) > 1 and cells == [header for header in headers if header])
            or (_TOTAL.fullmatch(cells[0]) and unplaced)
        ):
            found[index] = " ".join(cells)
    return found


def written_out(column: Any, numeric: bool) -> tuple[Any, Floats | None]:
    """With ditto marks filled in; if ``numeric``, with footnotes' marks taken off and N/A made blank.

    Also what each such blank stood for: NaN in the other rows, or None if there is none.
    """
    codes, distinct = pd.factorize(column)
    texts = [str(cell) for cell in distinct]
    ditto = np.array([*(text.lower() in _DITTO for text in texts), False])[codes]
    if ditto.any():
        above = codes[np.maximum.accumulate(np.where(ditto, 0, np.arange(len(codes))))]
        codes = np.where(above < 0, codes, above)  # under a blank it stays, and is refused
    absent = np.full(len(texts) + 1, np.nan)
    if numeric:
        texts = [
            (found[1] or found[2]) if (found := _MARKED.fullmatch(text[:80])) else text for text in texts
        ]
        absent[:-1] = [_ABSENT.get(text.lower(), np.nan) for text in texts]
    cells = np.array([*texts, np.nan], dtype=object)
    cells[~np.isnan(absent)] = np.nan
    return cells[codes], None if np.isnan(absent).all() else absent[codes]

"""Finding a table's headers, which may stand under titles and take two rows."""

import itertools
import re
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from geolevee.errors import InputError, listed
from geolevee.inputs import files
from geolevee.inputs.tables.cells import INVISIBLE
from geolevee.inputs.tables.headers import Schema, words_of
from geolevee.inputs.tables.vocabulary import RULED_OUT_BY
from geolevee.units import is_unit

HEADER_WITHIN = 50  # rows
_VALUE = re.compile(r"[-+~<>]?[\d.,+ ]*\d(e[-+]?\d+)?%?", re.IGNORECASE)
_MOST_WORDS_IN_GROUP = 6


class HeaderRows(NamedTuple):
    known: int  # how many of our columns it names
    last: int  # the index of its last row
    headers: list[str]
    titles: list[str]  # the text above it


def find_headers(rows: Iterable[Sequence[Any]], schema: Schema) -> HeaderRows:
    """The row, or the two rows, that name the most of our columns."""
    top = [
        [cell.strip(INVISIBLE) if isinstance(cell, str) else "" for cell in row[: files.MOST_COLUMNS + 1]]
        for row in itertools.islice(rows, HEADER_WITHIN)
    ]

    def rated(first: int, last: int) -> HeaderRows:
        headers = top[last] if first == last else _joined(top[first], top[last], schema)
        found = {(match.name, match.case) for match in map(schema.match, headers) if match.name}
        titles = [" ".join(dict.fromkeys(filter(None, row))) for row in top[:first] if any(row)]
        return HeaderRows(len(found), last, headers, titles)

    singles = [rated(index, index) for index in range(len(top))]
    best = max(singles, key=lambda one: one.known, default=HeaderRows(0, 0, [], []))
    pairs = {k: rated(k - 1, k) for k in range(1, len(top)) if _is_groups(top[k - 1]) and _is_words(top[k])}
    # Groups over the likeliest row always count, as they may say that `kv` is the riverside's.
    best = pairs.get(best.last, best)
    return max([best, *pairs.values()], key=lambda one: one.known)


def _is_words(row: Sequence[str]) -> bool:
    return any(row) and not any(map(_VALUE.fullmatch, row))


def _is_groups(row: Sequence[str]) -> bool:
    """Not a title, which is one text from the first column on, or holds a colon."""
    return _is_words(row) and bool(set(row) - {"", row[0]}) and not any(": " in cell for cell in row)


def _joined(upper: Sequence[str], lower: Sequence[str], schema: Schema) -> list[str]:
    """A group holds on over the blank cells to its right, as a merged cell is saved."""
    headers, group = [], ""
    for own, cell in itertools.zip_longest(upper, lower, fillvalue=""):
        group = own or group * bool(cell)
        if not cell or not group or cell == group:
            headers.append(cell or own)
        elif is_unit(cell.strip("()[]")) and own and not schema.match(cell).name:
            headers.append(f"{own} ({cell.strip('()[]')})")
        else:
            headers.append(_under(group, cell, schema))
    return headers


def _under(group: str, cell: str, schema: Schema) -> str:
    if unit := re.fullmatch(r"(.*?)\s*([(\[][^()\[\]]*[)\]])", group):
        group, cell = unit[1], cell if cell.endswith((")", "]")) else f"{cell} {unit[2]}"
    both, name, words = f"{group} {cell}", schema.match(cell).name, words_of(group)
    if schema.match(both).name or not name:
        return both
    if len(words) > _MOST_WORDS_IN_GROUP or schema.fields[name].kind in ("station", "text"):
        return cell
    of_one_flood = any(word in ("yr", "year") for word in words)
    return (
        both if of_one_flood or any(name.startswith(RULED_OUT_BY.get(word, ())) for word in words) else cell
    )


def no_header(schema: Schema) -> InputError:
    return InputError(
        f"no header row was found in the first {HEADER_WITHIN} rows. Name the columns, separated by commas, "
        f"semicolons or tabs: {listed(schema.fields, 4)}."
    )

"""How each column of a table was read, and which of the unread ones may matter."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING

import pandas as pd

from geolevee.inputs.tables.headers import words_of
from geolevee.inputs.tables.vocabulary import CONDITION_WORDS, IDENTIFIER_ENDINGS, IDENTIFIERS
from geolevee.project.account import Column

if TYPE_CHECKING:
    from geolevee.inputs.tables.table import Table

_CELLS_SAMPLED = 5000
_NUMBER_FIRST = re.compile(
    r"(?:(?:sta|el|elev)\.? ?)?[-+~<>$]? ?\.?\d[\d.,+ ]*(?:e[-+]?\d+)?(?:[^\d]{0,8}|.{1,4}\d+\+\d+)",
    re.IGNORECASE,
)


def columns_of(table: Table) -> Iterator[Column]:
    for name, header in table.headers.items():
        field, read_as = table.fields.get(name), table.taken.get(name)
        unit = table.column_units.get(name) or (
            field and field.dimension and table.units.label(field.dimension)
        )
        carried = "carried to the outputs as text" if table.carries_others else None
        remark = None if read_as else _excuse(table, name) or table.questions.get(header) or carried
        yield Column(
            table.cells.file,
            table.cells.sheet,
            header,
            read_as,
            unit if read_as and unit else None,
            table.cases.get(name),
            remark,
        )


def _excuse(table: Table, name: str) -> str | None:
    if table.schema.ignores(table.headers[name]):
        return "ignored on purpose"
    return table.excused.get(name) or (
        None if pd.notna(table.columns[name]).any() or name in table.absent else "empty"
    )


def doubtful_columns(table: Table) -> Iterator[tuple[str, str]]:
    """Each unused column that may have been meant for use, with what to ask about it."""
    for name, header in table.headers.items():
        if name in table.taken or _excuse(table, name):
            continue
        question = table.questions.get(header) or (
            "" if name in table.fields else table.schema.question(header)
        )
        if question or name in table.fields or (not _is_identifier(header) and _could_be_ours(table, name)):
            yield header, question


def _could_be_ours(table: Table, name: str) -> bool:
    """Whether it holds numbers, stations, or words that one of our columns takes."""
    fields, column = table.schema.fields.values(), table.columns[name]
    lacks_text = any(
        field.kind == "text" and field.required is False and field.name not in (*table.columns, "note")
        for field in fields
    )
    if lacks_text and not table.carries_others and table.cells.shapes is None:
        return True
    if table.carries_others and set(words_of(table.headers[name])) & set(CONDITION_WORDS):
        return True
    words = {word.lower() for field in fields for word in (*field.choices, *field.synonyms)}
    words |= {
        "infinite",
        "inf",
        "yes",
        "no",
        "true",
        "false",
        "y",
        "n",
        *map(str.lower, table.schema.cases),
    }
    cells = pd.unique(column[pd.notna(column)][:_CELLS_SAMPLED])
    return any(_NUMBER_FIRST.fullmatch(str(cell)[:60]) or str(cell).lower() in words for cell in cells)


def _is_identifier(header: str) -> bool:
    words = words_of(header)
    return " ".join(sorted(words)) in IDENTIFIERS or words[-1] in IDENTIFIER_ENDINGS

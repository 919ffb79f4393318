"""One value, as people write it."""

import math
import re
from collections.abc import Iterable
from typing import Any, Literal

from geolevee.conditions.fields import Field
from geolevee.errors import InputError, quoted, suggest
from geolevee.units import SCALE, Units, is_unit, power_of_ten, spelling

# What 1.234 and 1,234 mean. With "likely ." only the second is in doubt; with "unknown" both are.
DecimalMark = Literal[".", ",", "likely .", "unknown"]
_VALUE = re.compile(
    r"[$€]?\s*(?P<number>[-+]?(?:\d[\d.,]*|[.,]\d+)(?:e[-+]?\d{1,3})?)\s*(?P<unit>[^\d\s.,+-].{0,15})?",
    re.ASCII,
)
_SPACED_THOUSANDS = re.compile(r"(?<=\d)[ '](?=\d{3}(?!\d))")
_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:\{mark}\d{{3}})+") for mark in ".,"}
_SURE_OF = {
    mark: re.compile(rf"[-+]?(?:[\d.,]*\{mark}(?:\d{{1,2}}|\d{{4,}})|(?:0|\d{{4,}})?\{mark}\d{{3}})")
    for mark in ".,"
}
_TIDY = str.maketrans("\u2212\u2013\u00a0\u202f\u2009\u2019", "--   '")
_FEET_AND_INCHES = re.compile(r"(\d{1,4})' ?-? ?(\d{1,2}(?:\.\d+)?)(?:\"|'')")
_INFINITE = ("inf", "infinite", "infinity", "∞")
_FLAGS = {
    **dict.fromkeys(
        ["yes", "y", "true", "t", "1", "1.0", "x", "ja", "oui", "si", "sí", "wahr", "waar", "vrai"], True
    ),
    **dict.fromkeys(
        ["no", "n", "false", "f", "0", "0.0", "nee", "nein", "non", "falsch", "onwaar", "faux"], False
    ),
}


def decimal_mark(cells: Iterable[str], usual: DecimalMark) -> DecimalMark:
    """The mark that a table's unmistakable numbers use: ``usual`` with none, "unknown" if they differ."""
    numbers = [found["number"] for cell in cells if (found := _VALUE.fullmatch(cell[:60]))]
    point, comma = (any(map(_SURE_OF[mark].fullmatch, numbers)) for mark in ".,")
    return "," if comma and not point else "unknown" if comma else "." if point else usual


def _plain_number(text: str, mark: DecimalMark) -> float:
    digits, _, exponent = text.partition("e")
    marks = [character for character in digits if character in ".,"]
    if len(set(marks)) == 2:
        whole, _, fraction = digits.rpartition(marks[-1])
        if not _GROUPED[marks[0]].fullmatch(whole):
            raise ValueError
        digits = f"{whole.replace(marks[0], '')}.{fraction}"
    elif marks and not exponent and _GROUPED[marks[0]].fullmatch(digits):
        if len(marks) > 1 or (marks[0], mark) == (",", "."):
            digits = digits.replace(marks[0], "")
        elif not mark.endswith(marks[0]):
            bare = digits.replace(marks[0], "")
            raise InputError(
                f"{quoted(text)} is ambiguous: its mark may be for thousands or for decimals. "
                f"Write {bare}, or {digits}0 if it is a decimal."
            )
    return float(f"{digits.replace(',', '.')}e{exponent or 0}")


def parse_number(
    value: Any, field: Field, units: Units, unit: str = "", mark: DecimalMark = "likely ."
) -> float:
    """A number in project units, within the field's range. A unit in the value wins over ``unit``.

    >>> from geolevee.units import FEET
    >>> round(parse_number("6 in", Field("diameter", "length"), FEET), 9)
    0.5
    """
    assert field.dimension
    mark = "unknown" if (mark, field.kind) == ("likely .", "money") else mark
    text = _SPACED_THOUSANDS.sub("", str(value)[:80].translate(_TIDY).strip().lower())
    if (scale := SCALE.search(text)) and scale[0][0] in "x×*·" and scale.start():  # noqa: RUF001
        text = f"{text[: scale.start()].strip()}e{power_of_ten(scale)}{text[scale.end() :]}"
    if found := _FEET_AND_INCHES.fullmatch(text):
        text = f"{12 * int(found[1]) + float(found[2])}e0 in"
    try:
        if text in _INFINITE:
            number = math.inf
        elif isinstance(value, int | float) and not isinstance(value, bool):
            number = float(value)
        elif (found := _VALUE.fullmatch(text)) and (
            not found["unit"] or (is_unit(found["unit"]) and not SCALE.search(found["unit"]))
        ):
            number, unit = _plain_number(found["number"], mark), spelling(found["unit"] or "") or unit
        else:
            raise ValueError
        if math.isnan(number):
            raise ValueError
    except InputError:
        raise
    except (ValueError, OverflowError):
        raise InputError(f"{quoted(value)} is not a number. Give a number, or leave it out.") from None
    number *= units.factor(unit, field.dimension)
    least, most = field.limits(units)
    if not least <= number <= most:
        limits = f"{field.describe_limits(units)} {units.label(field.dimension)}".strip()
        raise InputError(f"{quoted(value)} is out of range. It must be {limits}.")
    return number


def parse_flag(value: Any) -> bool:
    if (word := str(value).strip().lower()) not in _FLAGS:
        raise InputError(f"{quoted(value)} is neither yes nor no. Write yes or no.")
    return _FLAGS[word]


def parse_choice(value: Any, field: Field) -> str:
    words = {choice.lower(): choice for choice in field.choices} | dict(field.synonyms)
    if (word := str(value).strip().lower()) not in words:
        raise InputError(f"{quoted(value)} is not a choice here. {suggest(word, field.choices)}")
    return words[word]

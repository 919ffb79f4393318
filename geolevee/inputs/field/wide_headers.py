"""What to ask about a column of readings that is nearly, but not quite, named after a piezometer."""

import difflib
from collections.abc import Collection

from geolevee.errors import quoted
from geolevee.inputs.tables.headers import bare, words_of
from geolevee.project.settings import PiezometerSettings

_DEPTH_WORDS = {"depth", "dtw"}
_ELEVATION_WORDS = {"elevation", "elev", "el", "head"}
_READING_WORDS = {*_DEPTH_WORDS, *_ELEVATION_WORDS, "level", "reading", "water", "wl"}


def question_about(
    header: str, located: Collection[str], read: Collection[str], settings: PiezometerSettings
) -> str | None:
    """``read`` are the piezometers that have a column in the same table. None if it is like no name."""
    words = words_of(bare(header), {})
    for name in sorted(located, key=len, reverse=True):
        if (added := _beside_name(words, words_of(name, {}))) is not None:
            is_reading = name not in read and added & _READING_WORDS
            return _name_alone(header, name, added, settings) if is_reading else None
    if meant := _nearest(bare(header), [name for name in located if name not in read]):
        return f"Did you mean piezometer {quoted(meant)}? If it is another, add it to {settings.locations}."
    if _nearest(bare(header), read):
        return f"If it is a piezometer, add it to {settings.locations}."
    return None


def _beside_name(words: list[str], name: list[str]) -> set[str] | None:
    """A header's other words, if it starts or ends with the name."""
    if words[: len(name)] == name:
        return set(words[len(name) :])
    return set(words[: -len(name)]) if words[-len(name) :] == name else None


def _name_alone(header: str, name: str, added: set[str], settings: PiezometerSettings) -> str:
    """Renaming is half the remedy: it is `reads` that then tells a depth from an elevation."""
    renamed = name + header.removeprefix(bare(header))
    advice = f"A piezometer's column has only its name and unit: rename it {quoted(renamed)}"
    if added & _DEPTH_WORDS and settings.reads != "depth":
        return f'{advice}, and give reads = "depth" in [piezometers], which holds for every such column.'
    if added & _ELEVATION_WORDS and not added & _DEPTH_WORDS and settings.reads == "depth":
        return f'{advice}, and take reads = "depth" out of [piezometers], as it holds for every such column.'
    return f"{advice}."


def _nearest(text: str, names: Collection[str]) -> str | None:
    by_lower_case = {name.lower(): name for name in names}
    close = difflib.get_close_matches(text[:100].lower(), by_lower_case, n=1)
    return by_lower_case[close[0]] if close else None

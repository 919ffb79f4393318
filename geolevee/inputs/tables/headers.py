"""Which of our columns a header means, and in what unit."""

import difflib
import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from geolevee.conditions.fields import Field
from geolevee.units import is_unit

_SAME_WORD = {
    **dict.fromkeys(["sta", "stn", "stationing", "chainage"], "station"),
    **dict.fromkeys(["begin", "beginning", "beg", "start", "starting"], "from"),
    **dict.fromkeys(["end", "ending"], "to"),
    **dict.fromkeys(["el", "elev", "level"], "elevation"),
    **dict.fromkeys(["thick", "thk"], "thickness"),
    "wt": "weight",
    "of": "",
}
_BRACKETED = re.compile(r"(.+?)\s*[(\[]([^()\[\]]*)[)\]]\s*")
_SHAPEFILE_NAME_LENGTH = 10


class Header(NamedTuple):
    name: str | None  # None for a column that is not ours
    unit: str = ""


def _keys(text: str) -> tuple[str, str]:
    """The header's letters alone, and its words in order, so that `Sta From` is `from_station`."""
    words = re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text[:200]).lower())
    return "".join(words), " ".join(sorted(filter(None, (_SAME_WORD.get(word, word) for word in words))))


class Schema:
    """The columns that a kind of table may have. ``renames`` maps our names to a file's own headers."""

    def __init__(self, fields: Sequence[Field], renames: Mapping[str, str] | None = None) -> None:
        self.fields = {field.name: field for field in fields}
        self.renames = {name: header for name, header in (renames or {}).items() if name in self.fields}
        self._names: dict[str, str] = {}
        for field in fields:
            for spelling in (field.name, *field.aliases):
                self._names |= dict.fromkeys(_keys(spelling), field.name)
        self._renamed = {_keys(header)[0]: name for name, header in self.renames.items()}

    def _name(self, text: str) -> str | None:
        letters, words = _keys(text)
        return self._renamed.get(letters) or self._names.get(letters) or self._names.get(words)

    def is_renamed(self, header: str) -> bool:
        return _keys(header)[0] in self._renamed

    def match(self, header: str, shortened: bool = False) -> Header:
        """``shortened`` allows for the ten letters that a shapefile keeps of a name."""
        header = " ".join(header[:200].split())
        if found := _BRACKETED.fullmatch(header):
            return Header(self._name(found[1]) or self._renamed.get(_keys(header)[0]), found[2].strip())
        if name := self._name(header):
            return Header(name)
        for gap in reversed(list(re.finditer(r"[ _,]+", header))):
            unit = re.sub(r"_(per_)?", "/", header[gap.end() :])
            if unit and is_unit(unit) and (name := self._name(header[: gap.start()])):
                return Header(name, unit)
        starting = [name for name in self.fields if name.startswith(header.lower())]
        if shortened and len(header) == _SHAPEFILE_NAME_LENGTH and len(starting) == 1:
            return Header(starting[0])
        return Header(None)

    def near_miss(self, header: str) -> str | None:
        plain = found[1] if (found := _BRACKETED.fullmatch(header[:200])) else header
        close = difflib.get_close_matches(_keys(plain)[0], self._names, n=1, cutoff=0.8)
        return self._names[close[0]] if close else None

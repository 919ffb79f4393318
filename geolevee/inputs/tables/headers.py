"""Which of our columns a header means, in what unit, and for which case."""

import difflib
import fnmatch
import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from geolevee.conditions.fields import Field
from geolevee.inputs.tables import vocabulary
from geolevee.units import SCALE, is_unit

_BRACKETED = re.compile(r"(.+?)\s*[(\[]([^()\[\]]*)[)\]]\s*")
_FOOTNOTE = re.compile(
    r"\s*(?:[(\[](?:note )?\d[)\]]|[*†]+|(?<=[)\]])[¹²³⁴⁵⁶⁷⁸⁹]|[¹²³⁴⁵⁶⁷⁸⁹](?= [(\[]))", re.IGNORECASE
)
_FLOOD = re.compile(
    r"\d[\d.,]*[\W_]*(?:yr|year|%(?: ?(?:aep|ace))?)(?![a-z])(?:[\W_]*flood\b(?! (?:el|level)))?",
    re.IGNORECASE,
)
_SHAPEFILE_NAME_LENGTH = 10
_WIDE = str.maketrans("\uff08\uff09\uff3b\uff3d", "()[]")
_LONGEST = 200


class Header(NamedTuple):
    name: str | None  # None for a column that is not ours
    unit: str = ""
    case: str | None = None
    loose: bool = False  # by a symbol, an abbreviation or a case's name


def words_of(text: str, same: Mapping[str, str] = vocabulary.ABBREVIATIONS) -> list[str]:
    text = re.sub(
        "[\u03b3\u0393\u0263]",
        " gamma ",
        re.sub("[\u03b3\u0393] ?['\u2032\u2019]", " buoyant ", text[:_LONGEST]),
    )
    words = re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).lower().replace("req'd", "req"))
    return [word for word in (same.get(word, word) for word in words) if word]


def _keys(text: str, same: Mapping[str, str] = vocabulary.SAME_WORD) -> tuple[str, str]:
    """The header's letters alone, and its words in order, so that `Sta From` is `from_station`.

    A ratio keeps its own order.
    """
    words = words_of(text, same)
    return "".join(words_of(text, {})), "/".join(words) if "/" in text else " ".join(sorted(words))


def bare(header: str) -> str:
    """Without its unit."""
    return found[1] if (found := _BRACKETED.fullmatch(header[:_LONGEST])) else header


def _case_pattern(case: str) -> re.Pattern[str]:
    parts = re.findall(r"\d+(?:\.\d+)?|[^\W\d_]+|\+", case.lower()[:_LONGEST]) or [case]
    spelled = ("(?:yr|year)" if part in ("yr", "year") else re.escape(part) for part in parts)
    edge = r"(?<![\d.])" if parts[0][:1].isdigit() else r"(?<![^\W_])"
    return re.compile(edge + r"[-\s_.,]*".join(spelled) + r"(?![^\W_])(?!\s*\+)", re.IGNORECASE)


class Schema:
    """The columns that a kind of table may have.

    ``renames`` maps our names to a file's own headers. ``ignore`` lists headers that are unused on purpose.
    With ``cases``, a header that holds one of their names is for that case alone.
    """

    def __init__(
        self,
        fields: Sequence[Field],
        renames: Mapping[str, str] | None = None,
        ignore: Sequence[str] | None = None,
        cases: Sequence[str] = (),
    ) -> None:
        self.fields, self.ignore = {field.name: field for field in fields}, list(ignore or ())
        self.renames = {name: header for name, header in (renames or {}).items() if name in self.fields}
        self._names: dict[str, str] = {}
        self._loose_names: dict[str, str] = {}
        for field in fields:
            for spelling in (field.name, *field.aliases):
                self._names |= dict.fromkeys(_keys(spelling), field.name)
            for spelling in (
                field.name,
                *field.aliases,
                *field.typed,
                *vocabulary.CONDITION_HEADERS.get(field.name, ()) * bool(cases),
            ):
                self._loose_names |= dict.fromkeys(_keys(spelling, vocabulary.ABBREVIATIONS), field.name)
        self._renamed = {_keys(header)[0]: name for name, header in self.renames.items()}
        self.cases = cases
        self.unnamed_first: str | None = None  # what a first column with no header is, if no other is
        self._cases = {case: _case_pattern(case) for case in sorted(cases, key=len, reverse=True)}
        self._matched: dict[tuple[str, bool], Header] = {}

    def is_renamed(self, header: str) -> bool:
        return _keys(header)[0] in self._renamed

    def ignores(self, header: str) -> bool:
        header = " ".join(header.lower().split())
        return any(
            name.lower() in (header, bare(header))
            or fnmatch.fnmatchcase(header, name.lower().replace("[", "[[]"))
            for name in self.ignore
        )

    def match(self, header: str, shortened: bool = False) -> Header:
        """``shortened`` allows for the ten letters that a shapefile keeps of a name."""
        if (header, shortened) not in self._matched:
            self._matched[header, shortened] = self._match(
                " ".join(header[:_LONGEST].translate(_WIDE).split()), shortened
            )
        return self._matched[header, shortened]

    def _match(self, header: str, shortened: bool) -> Header:
        if self.ignores(header) or not re.search(r"[^\W\d]", header):
            return Header(self._renamed.get(_keys(header)[0]) if header else None)
        whole = self._with_unit(header)
        if whole.name and (not whole.unit or is_unit(whole.unit)):
            return whole
        starting = [name for name in self.fields if name.startswith(header.lower())]
        if shortened and len(header) == _SHAPEFILE_NAME_LENGTH and len(starting) == 1:
            return Header(starting[0])
        for case, pattern in self._cases.items():
            if pattern.search(header) and (found := self._without(pattern, header)).name:
                return found._replace(case=case, loose=True)
        tidy = self._scaled(header)
        return tidy._replace(loose=True) if tidy.name and (not tidy.unit or is_unit(tidy.unit)) else whole

    def _without(self, pattern: re.Pattern[str], header: str) -> Header:
        """What is left when the name of a flood is taken out, if that is a quantity."""
        rest = re.sub(r"[(\[][\s,;]*[)\]]", "", pattern.sub(" ", header, count=1))
        found = self._scaled(" ".join(rest.split()).strip(" ,:_-"))
        sound = found.name and self.fields[found.name].dimension and (not found.unit or is_unit(found.unit))
        return found if sound else Header(None)

    def _scaled(self, header: str) -> Header:
        """With any footnote's mark taken off, and any scale moved into the unit."""
        scale = SCALE.search(header)
        header = re.sub(r"[(\[]\s*[)\]]", "", SCALE.sub("", header))
        found = self._with_unit(_FOOTNOTE.sub("", header).strip(" ,"))
        return found._replace(unit=f"{scale[0].strip()} {found.unit}".strip()) if scale else found

    def _with_unit(self, header: str) -> Header:
        if found := _BRACKETED.fullmatch(header):
            if name := self._renamed.get(_keys(header)[0]):
                return Header(name, found[2].strip())
            return self._named(found[1])._replace(unit=found[2].strip())
        if (named := self._named(header.removesuffix("%"))).name:
            return named._replace(unit="%" * header.endswith("%"))
        for gap in reversed(list(re.finditer(r"[ _,]+", header))):
            unit = re.sub(r"_(per_)?", "/", header[gap.end() :])
            if unit and is_unit(unit) and (named := self._named(header[: gap.start()])).name:
                return named._replace(unit=unit)
        return Header(None)

    def _named(self, text: str) -> Header:
        letters, words = _keys(text)
        if name := self._renamed.get(letters) or self._names.get(letters) or self._names.get(words):
            return Header(name)
        if name := self._loosely(text):
            return Header(name, loose=True)
        # A name and its symbol, as in `Blanket thickness, Zb`, must agree.
        first, _, last = text.replace(",", " ").strip().rpartition(" ")
        name = self._loosely(first)
        return Header(name, loose=True) if name and name == self._loosely(last) else Header(None)

    def _loosely(self, text: str) -> str | None:
        letters, words = _keys(text, vocabulary.ABBREVIATIONS)
        return self._loose_names.get(letters) or self._loose_names.get(words)

    def question(self, header: str) -> str:
        """What to ask about a header that was not read; empty if nothing comes to mind."""
        meanings = vocabulary.AMBIGUOUS.get(" ".join(sorted(words_of(bare(header)))), ())
        if len(meanings := tuple(name for name in meanings if name in self.fields)) > 1:
            return f"Is it {' or '.join(meanings)}?"
        if self._cases and (flood := _FLOOD.search(header)) and (name := self._without(_FLOOD, header).name):
            return f'Is it {name} for a flood? Then add [cases."{flood[0]}"].'
        close = difflib.get_close_matches(_keys(bare(header))[0], self._names, n=1, cutoff=0.8)
        return f"Did you mean {self._names[close[0]]!r}?" if close else ""

"""From a log's word for a soil to a material: one of [materials], or a typical one for its USCS symbol."""

import fnmatch
import re
from collections import Counter
from collections.abc import Mapping
from typing import Any

from geolevee.errors import InputError, quoted, suggest
from geolevee.inputs.reader import Reader
from geolevee.physics.cone import ZONES
from geolevee.project.settings import Material

# Role, kv and kh in cm/s, saturated pcf. docs/logs.md gives their sources.
_CLAY, _SILT, _DIRTY_SAND = ("blanket", 5e-6, None), ("blanket", 1e-4, None), ("blanket", 2.5e-4, 1e-3)
TYPICAL: dict[str, tuple[str, float | None, float | None, float]] = {
    **dict.fromkeys(("GW", "GP"), ("aquifer", None, 1.0, 125)),
    **dict.fromkeys(("SW", "SP", "GW-GM", "GP-GM", "GW-GC", "GP-GC"), ("aquifer", None, 0.1, 120)),
    **dict.fromkeys(("SW-SM", "SP-SM", "SW-SC", "SP-SC", "GM"), ("aquifer", None, 0.01, 120)),
    **dict.fromkeys(("SM", "GC-GM"), (*_DIRTY_SAND, 115)),
    **dict.fromkeys(("ML", "SC", "SC-SM", "GC"), (*_SILT, 110)),
    **dict.fromkeys(("CL", "CL-ML"), (*_CLAY, 110)),
    **dict.fromkeys(("CH", "MH"), (*_CLAY, 105)),
    **dict.fromkeys(("OL", "OH"), (*_CLAY, 90)),
    "PT": (*_SILT, 68),
}
CONE_MATERIALS = tuple(f"CPT {zone}" for zone in ZONES)
_LIKE = dict(zip(CONE_MATERIALS, ("SW", "SP", "SM", "ML", "CL", "PT"), strict=True))
_NAMES = {
    "GW": "well graded gravel",
    "GP": "poorly graded gravel|gravel|sandy gravel|sand and gravel",
    "GM": "silty gravel",
    "GC": "clayey gravel",
    "SW": "well graded sand|gravelly sand",
    "SP": "poorly graded sand|sand",
    "SP-SM": "poorly graded sand with silt|sand with silt",
    "SW-SM": "well graded sand with silt",
    "SM": "silty sand",
    "SC": "clayey sand",
    "ML": "silt|sandy silt|silt with sand|clayey silt",
    "CL": "lean clay|sandy lean clay|lean clay with sand|clay|sandy clay|silt and clay",
    "CL-ML": "silty clay",
    "CH": "fat clay|sandy fat clay|fat clay with sand",
    "MH": "elastic silt",
    "OL": "organic silt|topsoil",
    "OH": "organic clay",
    "PT": "peat",
}
_BY_NAME = {name: symbol for symbol, names in _NAMES.items() for name in names.split("|")}
_SYMBOL = r"(?:[GS][WPMC]|[CMO][LH]|PT)"
_SYMBOLS = rf"{_SYMBOL}(?: ?[-/] ?{_SYMBOL})?"
_MINOR_PARTS = re.compile(r"\b(with|w/|some|trace|little|few|occasional|containing|interbedded)\b.*")
_LETTERS = {"gravel": "G", "sand": "S", "silt": "MO", "clay": "CO", "peat": "P"}
_NOTHING_RECOVERED = re.compile(
    r"\W*(no (core |sample )?recovery|n\.?/?r|no samples?|not (sampled|recovered|logged)|core loss"
    r"|lost core)\W*(\(.*)?",
    re.IGNORECASE,
)


def symbol_of(text: str) -> str | None:
    """The USCS symbol that a text is, starts with or has in brackets; or whose plain name it is.

    >>> [symbol_of(text) for text in ("sp/sm", "Stiff FAT CLAY (CH) w/ roots", "CL - brown", "Silty sand")]
    ['SP-SM', 'CH', 'CL', 'SM']
    >>> [symbol_of(text) for text in ("SP - SM", "silty sand with gravel", "Sand with clay (SC)")]
    ['SP-SM', 'SM', 'SC']
    >>> [symbol_of(text) for text in ("SP-CL", "CLAY (CL) with SAND (SP)", "Sand with clay (CL) lenses")]
    [None, None, None]
    """
    found = re.findall(rf"^{_SYMBOLS}$|(?<=\(){_SYMBOLS}(?=\))", text.strip().upper())
    found += re.findall(rf"^{_SYMBOLS}(?= ?[:,;] | - (?!{_SYMBOL}$))", text.strip())
    symbols = {re.sub(" ?[-/] ?", "-", one) for one in found}
    if not symbols:
        name = " ".join(re.sub(r"\([\d.]+ ?(\"|in)\)|-", " ", text.lower()).split())
        return _BY_NAME.get(name.removesuffix(" with gravel"))
    if len(symbols) > 1:
        return None
    parts = symbols.pop().split("-")
    principal = re.findall(rf"\b({'|'.join(_LETTERS)})\b", _MINOR_PARTS.sub("", text.lower()))
    if principal and not any(part[0] in _LETTERS[soil] for part in parts for soil in principal):
        return None  # the symbol is that of a lens or a pocket
    if known := [one for one in ("-".join(parts), "-".join(parts[::-1])) if one in TYPICAL]:
        return known[0]
    alike = TYPICAL[parts[0]][0] == TYPICAL[parts[1]][0]  # a borderline soil, within one role
    return min(parts, key=lambda one: (TYPICAL[one][3], -(TYPICAL[one][2] or 0))) if alike else None


def _agreed_symbol(logged: str, description: str) -> str | None:
    """None where the two name soils of different roles: the word may be a stratum's code."""
    symbols = [symbol for text in (logged, description) if (symbol := symbol_of(text))]
    return symbols[0] if len({TYPICAL[symbol][0] for symbol in symbols}) == 1 else None


class Materials:
    def __init__(self, reader: Reader, given: Any, uscs: bool) -> None:
        self.reader, self.uscs = reader, uscs
        self.own: dict[str, Material] = {}
        self._unknown: Counter[str] = Counter()
        self._first: dict[str, tuple[str, str]] = {}  # the place and description of each unknown one
        for name, keys in reader.mapping(given, None, reader.at("materials")).items():
            self.own[name] = self._read(name, keys)

    def _read(self, name: str, keys: Any) -> Material:
        """What an entry leaves out of a typical material of the same role stays typical, and so assumed."""
        typical = self._typical(name if name in _LIKE else name.upper())
        if (
            isinstance(keys, dict)
            and typical
            and str(keys.get("role", typical["role"])).lower() == typical["role"]
        ):
            if typical["role"] == "blanket" and "kv" in keys:
                typical.pop("kh", None)
            keys = typical | {"assumed": not typical.keys() - {"role"} <= keys.keys()} | keys
        return self.reader.settings(Material, keys, self.reader.at(f"materials.{name}"))

    def _typical(self, name: str) -> dict[str, Any] | None:
        if name not in _LIKE and not (self.uscs and name in TYPICAL):
            return None
        role, kv, kh, weight = TYPICAL[_LIKE.get(name, name)]
        conductivities = {key: f"{value:e} cm/s" for key, value in (("kv", kv), ("kh", kh)) if value}
        return {"role": role, "unit_weight": f"{weight} pcf"} | conductivities

    def _named(self, logged: str, own: Mapping[str, Material]) -> str | None:
        if logged in own:
            return logged
        named = [name for name in own if name.lower() == logged.lower()]
        named = named or [
            name
            for name, material in own.items()
            if any(fnmatch.fnmatchcase(logged, p) for p in material.matches or ())
        ]
        if len(named) > 1:
            raise InputError(
                f"{quoted(logged)} matches both {named[0]} and {named[1]}. Narrow `matches` in [materials]."
            )
        return named[0] if named else None

    def find(
        self, logged: str, description: str, place: str, gaps: bool = True
    ) -> tuple[str, Material] | None:
        """None for a gap, and for what is not known, which ``report`` then lists."""
        if name := self._named(logged, self.own):
            return name, self.own[name]
        if gaps and _NOTHING_RECOVERED.fullmatch(logged):
            return None
        symbol = _agreed_symbol(logged, description) if self.uscs else None
        if name := logged if logged in _LIKE else symbol:
            own = self._named(name, self.own) or self._named(_LIKE.get(name, name), self.own)
            return (own, self.own[own]) if own else (name, self._read(name, {}))
        self._unknown[logged] += 1
        self._first.setdefault(logged, (place, description))
        return None

    def report(self, refuse: bool) -> None:
        """Each unknown material once. Unless they are refused, they are gaps in their logs."""
        for logged, count in self._unknown.items():
            place, description = self._first[logged]
            described = f" ({quoted(description)})" if description and description != logged else ""
            text = f"{place}: {quoted(logged)}{described}, in {count} layer(s), is not in [materials]"
            if refuse:
                hint = "" if self.uscs or not symbol_of(logged) else ' materials = "uscs" gives typical ones.'
                self.reader.findings.error(
                    f"{text}. {suggest(logged, self.own)} Or add it, with its role.{hint}"
                )
            else:
                self.reader.findings.caution(
                    f"{text}, and is a gap in the logs. Add it there, with its role."
                )
        self._unknown.clear()

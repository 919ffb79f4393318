"""The two unit systems, and the other units that a value or a header may name."""

import re
from dataclasses import dataclass
from typing import Literal

from geolevee.errors import InputError, quoted

Dimension = Literal[
    "length",
    "conductivity",
    "unit weight",
    "stress",
    "grain size",
    "angle",
    "money",
    "number",
    "flow",
    "time",
]

FOOT = 0.3048
SURVEY_FOOT = 1200 / 3937  # it differs from the other foot only over the length of a coordinate
SURVEY_FEET = (
    "usft",
    "ftus",
    "us-ft",
    "sft",
    "usfeet",
    "ussurveyft",
    "ussurveyfeet",
    "ussurveyfoot",
    "surveyft",
)
INTERNATIONAL_FEET = ("ift", "intft", "intlft", "internationalft", "internationalfeet")
_DAY = 86400.0
_POUND = 4.4482216152605e-3  # kN
_LENGTHS = {
    **dict.fromkeys(["ft", "feet", "foot", "'", *SURVEY_FEET, *INTERNATIONAL_FEET], FOOT),
    **dict.fromkeys(["in", "inch", "inches", '"'], 0.0254),
    **dict.fromkeys(["m", "meter", "meters", "metre", "metres"], 1.0),
    "cm": 0.01,
    "mm": 0.001,
}
_TIMES = {"s": 1.0, "sec": 1.0, "min": 60.0, "h": 3600.0, "hr": 3600.0, "d": _DAY, "day": _DAY}
_IN_SI: dict[Dimension, dict[str, float]] = {
    "length": _LENGTHS,
    "grain size": {"mm": 0.001, "um": 1e-6, "micron": 1e-6, **_LENGTHS},
    "conductivity": {
        "fpd": FOOT / _DAY,
        "cmps": 0.01,
        "fpm": FOOT / 60,
        **{
            f"{a}/{b}": _LENGTHS[a] / _TIMES[b] for a in ("ft", "feet", "in", "m", "cm", "mm") for b in _TIMES
        },
    },
    "unit weight": {
        "pcf": _POUND / FOOT**3,
        **dict.fromkeys(["lb/ft3", "lbs/ft3", "lbf/ft3"], _POUND / FOOT**3),
        "kn/m3": 1.0,
    },
    "stress": {
        "psf": _POUND / FOOT**2,
        "lb/ft2": _POUND / FOOT**2,
        "ksf": 1000 * _POUND / FOOT**2,
        "tsf": 2000 * _POUND / FOOT**2,
        "psi": 144 * _POUND / FOOT**2,
        "kpa": 1.0,
        "kn/m2": 1.0,
        "pa": 0.001,
        "mpa": 1000.0,
        "mn/m2": 1000.0,
        "bar": 100.0,
        "kg/cm2": 98.0665,
    },
    "flow": {
        **dict.fromkeys(["gpm", "gal/min", "usgpm"], 231 * 0.0254**3 / 60),
        "cfs": FOOT**3,
        "lps": 0.001,
        **{
            f"{a}/{b}": size / _TIMES[b]
            for a, size in (("l", 0.001), ("m3", 1.0), ("ft3", FOOT**3))
            for b in _TIMES
        },
    },
    "time": {
        **{name: seconds / _DAY for name, seconds in _TIMES.items()},
        **{"seconds": 1 / _DAY, "minutes": 60 / _DAY, "hours": 3600 / _DAY, "days": 1.0},
    },
    "angle": {"deg": 1.0, "degrees": 1.0, "°": 1.0},
    "money": {"$": 1.0, "usd": 1.0, "€": 1.0, "eur": 1.0},
    "number": {"-": 1.0, "%": 0.01},
}
_EXAMPLES: dict[Dimension, str] = {
    "length": "ft, in, m, cm or mm",
    "grain size": "mm, um or in",
    "conductivity": "ft/day, ft/min, cm/s, m/s or m/day",
    "unit weight": "pcf or kN/m3",
    "stress": "psf, ksf, tsf, psi, kPa or MPa",
    "flow": "gpm, cfs, L/s or m3/h",
    "time": "s, min, h or days",
    "angle": "deg",
    "money": "a plain amount",
    "number": "a plain number or %",
}
_DATUM = re.compile(r"[,;-]?\s*\b(navd[ -]?(19)?(88)?|ngvd[ -]?(19)?(29)?|a?msl|aod|nap|bgs|bgl)\b")
_RAISED = str.maketrans("⁻⁺⁰¹²³⁴⁵⁶⁷⁸⁹−–", "-+0123456789--")  # noqa: RUF001
SCALE = re.compile(
    r"(?:(?:(?<![a-z])x|[×*·]|(?<![\w.]))\s*10\s*(?:\^|(?=[-+−–⁻⁰¹²³⁴⁵⁶⁷⁸⁹]))|(?:(?<![a-z])x\s*)?(?<![\d.])1(?:\.0+)?e|(?<![\w.])e(?=-))"  # noqa: RUF001
    r"\s*(?P<power>[-+−–⁻]?[0-9⁰¹²³⁴⁵⁶⁷⁸⁹]{1,2})(?![\w.])",  # noqa: RUF001
    re.IGNORECASE,
)


def power_of_ten(found: re.Match[str]) -> int:
    return int(found["power"].translate(_RAISED))


def spelling(unit: str) -> str:
    """Without its scale, its datum and its punctuation."""
    plain = _DATUM.sub("", SCALE.sub("", unit).lower()).replace(" per ", "/")
    return plain.translate(str.maketrans("³²µμ’″", "32uu'\"", " ^.,"))  # noqa: RUF001


def datum_in(text: str) -> str | None:
    """
    >>> datum_in("ft, NGVD 1929"), datum_in("ft bgs")
    ('NGVD29', None)
    """
    return next((name for name in ("NAVD88", "NGVD29") if name[:4] in text.upper()), None)


def is_unit(text: str, dimension: Dimension | None = None) -> bool:
    """Times count only where one is asked for, as `d`, `h` and `min` are also symbols and words."""
    if not (unit := spelling(text)):
        return bool(text.strip(" ^.,"))  # a scale or a datum alone
    return any(
        unit in known
        for kind, known in _IN_SI.items()
        if kind == dimension or (dimension is None and kind != "time")
    )


@dataclass(frozen=True)
class Units:
    """A project's units. All work is done in them; time is in days."""

    length: str
    metres: float  # in one unit of length
    conductivity: str
    unit_weight: str
    stress: str
    force: str
    flow: str
    flow_per_volume_a_day: float
    water_unit_weight: float
    station_digits: int  # after the plus sign
    station_decimals: int
    stake_step: float  # wells are set out on multiples of this

    def feet(self, length: float) -> float:
        """A length given in feet, in these units."""
        return length * (FOOT / self.metres)

    def label(self, dimension: Dimension) -> str:
        return {
            "length": self.length,
            "conductivity": self.conductivity,
            "unit weight": self.unit_weight,
            "stress": self.stress,
            "grain size": "mm",
            "angle": "deg",
            "flow": self.flow,
            "time": "days",
        }.get(dimension, "")

    def factor(self, unit: str, dimension: Dimension) -> float:
        """What to multiply a value in ``unit`` by.

        >>> round(FEET.factor("cm/s", "conductivity"), 1)
        2834.6
        """
        known, name, scale = _IN_SI[dimension], spelling(unit), 1.0
        if found := SCALE.search(unit):
            if (power := power_of_ten(found)) > 0:
                raise InputError(
                    f"{quoted(unit)} could mean that the values were multiplied by it, or are to be. Write "
                    f"the scale as x10-{power}, or give the values in full."
                )
            scale = 10.0**power
        if not name:
            return scale
        if name not in known:
            raise InputError(f"{quoted(unit)} is not a unit of {dimension}. Use {_EXAMPLES[dimension]}.")
        return scale * known[name] / known.get(spelling(self.label(dimension)), 1.0)


FEET = Units("ft", FOOT, "ft/day", "pcf", "psf", "lb", "gpm", 1728 / 231 / 1440, 62.4, 2, 2, 1.0)
METRES = Units("m", 1.0, "m/day", "kN/m3", "kPa", "kN", "L/s", 1000 / _DAY, 9.81, 3, 3, 0.5)
UNIT_SYSTEMS = {"ft": FEET, "m": METRES}

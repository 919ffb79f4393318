"""DIGGS 2.5 to 3, whatever its namespace: holes, their strata, and their cone, SPT and sieve results."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from geolevee.conditions.fields import Field
from geolevee.errors import InputError, listed, located
from geolevee.inputs import files
from geolevee.inputs.logs.diggs_holes import (
    HOLES,
    Hole,
    attribute,
    in_si,
    number,
    places_in,
    read_hole,
    text_of,
)
from geolevee.inputs.logs.log_file import LAYERS, LOCATIONS, Count, Sounding
from geolevee.inputs.reader import Reader
from geolevee.inputs.tables.cells import Cells
from geolevee.inputs.tables.headers import Schema
from geolevee.inputs.tables.table import Table
from geolevee.project.model import Gradation, Project

_CONE, _DRIVEN, _SIEVE = _READ = ("StaticConePenetrationTest", "DrivenPenetrationTest", "ParticleSizeTest")
_CHANNELS = (
    r"qc|(cone|tip|cone tip) resistance",
    r"fs|(sleeve|local|side) (friction|resistance)",
    r"u2?|.*\bu2\b.*",
)
_TOUCHING = 1e-6


class _Stratum(NamedTuple):
    top: float
    bottom: float
    rank: int  # of the element that names it: the lower, the surer
    material: str
    description: str


class DiggsFile:
    def __init__(self, reader: Reader, name: str, project: Project) -> None:
        path, settings = reader.file(name), project.boring_settings
        self.reader, self.name = reader, path.name
        with located(path.name):
            self.root = files.parse_xml(files.read_bytes(path), "DIGGS")
            if self.root.tag != "Diggs":
                raise InputError(
                    f"it is {self.root.tag} XML, not DIGGS. Export the borings as DIGGS or AGS4."
                )
        self.holes = {
            attribute(element, "id"): read_hole(
                element, project, path.name, *((settings.units, settings.crs) if settings else (None, None))
            )
            for element in self.root.iterfind("samplingFeature/*")
            if element.tag in HOLES
        }
        if not self.holes:
            raise InputError(f"{path.name}: it has no Borehole or Sounding. Export them with their results.")
        self._tests: dict[str, list[tuple[Hole, Any]]] = defaultdict(list)
        for test, hole in self._with_holes("measurement/Test"):
            kind = next((one.tag for one in test.iterfind("procedure/*")), "results with no procedure")
            self._tests[kind].append((hole, test))
        self._account()

    def _account(self) -> None:
        ledger, counts = self.reader.ledger, {kind: len(tests) for kind, tests in self._tests.items()}
        read, unread = (
            [f"{kind} ({count})" for kind, count in counts.items() if (kind in _READ) == wanted]
            for wanted in (True, False)
        )
        ledger.used(self.name, "tests", read)
        ledger.unused(self.name, "tests", unread, "only CPT, SPT and sieve results are read", doubtful=True)
        features = Counter(one.tag for one in self.root.iterfind("samplingFeature/*") if one.tag not in HOLES)
        ledger.unused(
            self.name, "features", features, "they are not borings, soundings or pits", doubtful=True
        )
        stationed = [hole.name for hole in self.holes.values() if text_of(hole.element, "locality//station")]
        ledger.unused(
            self.name, "stations", stationed, "they may be another line's; the coordinates are used"
        )

    def _with_holes(self, path: str) -> Iterator[tuple[Any, Hole]]:
        """In a file of one hole, whatever refers to a hole that is not there can only mean that one."""
        astray = []
        for element in self.root.iterfind(path):
            wanted = attribute(element.find("samplingFeatureRef"), "href").rpartition("#")[2]
            astray += [wanted or "none"] * (wanted not in self.holes)
            if wanted in self.holes or len(self.holes) == 1:
                yield element, self.holes.get(wanted) or next(iter(self.holes.values()))
        if astray:
            fate = "are taken for its one hole's" if len(self.holes) == 1 else "are left out"
            self.reader.findings.caution(
                f"{self.name}: {len(astray)} {path.rpartition('/')[2]} record(s) refer to holes that it does "
                f"not have ({listed(astray, 3)}), and {fate}."
            )

    def table(
        self, part: str, fields: Sequence[Field], renames: Mapping[str, str], ignore: Sequence[str] | None
    ) -> Table | None:
        rows: list[tuple[Any, ...]]
        if part == LOCATIONS:
            holes = self.holes.values()
            datum = " ".join(sorted({hole.datum for hole in holes if hole.datum})[-1:])
            headers = ["boring", "x", "y", f"ground_elevation (m {datum})".replace(" )", ")"), "inclination"]
            rows = [
                (one.name, one.point.real, one.point.imag, one.ground_elevation, one.inclination)
                for one in holes
            ]
        elif part == LAYERS and (rows := list(self._layers())):
            headers = ["boring", "top_depth (m)", "bottom_depth (m)", "material", "description"]
        else:
            return None
        columns = [
            np.array([cell or np.nan for cell in column], dtype=object)
            if isinstance(column[0], str)
            else np.array(column)
            for column in zip(*rows, strict=True)
        ]
        cells = Cells(self.name, headers, columns, np.arange(len(rows)) + 1, sheet=part)
        return Table(cells, Schema(fields, {}, ignore), self.reader.units, self.reader.ledger)

    def _layers(self) -> Iterator[tuple[str, float, float, str, str]]:
        """A hole may be logged twice, as soil and as rock; each stretch takes its surest name."""
        by_hole: dict[str, list[_Stratum]] = defaultdict(list)
        for system, hole in self._with_holes("observation/LithologySystem"):
            by_hole[hole.name] += _strata(system, hole)
            if math.isnan(sum(sum(places_in(one)) for one in system.iter("location"))):
                self.reader.findings.caution(
                    f"{self.name}: in {hole.name}, a layer whose depth is no number is left out."
                )
        for name, strata in by_hole.items():
            kept: list[_Stratum] = []
            for one in sorted(strata, key=lambda one: (one.rank, one.top - one.bottom)):
                over = [
                    other
                    for other in kept
                    if min(one.bottom, other.bottom) - max(one.top, other.top) > _TOUCHING
                ]
                if not over:
                    kept.append(one)
                elif one.material and one[:2] != over[0][:2]:
                    self.reader.findings.caution(
                        f"{self.name}: in {name}, {one.material!r} overlaps {over[0].material!r}, and is "
                        "left out."
                    )
            yield from ((name, one.top, one.bottom, one.material, one.description) for one in sorted(kept))

    def soundings(self) -> list[Sounding]:
        found = []
        for hole, test in self._tests[_CONE]:
            with located(f"{self.name}, {hole.name}"):
                depths = np.array(places_in(test.find("outcome//location"))) * hole.metres
                tip, sleeve, u2 = (_channel(test, pattern, len(depths)) for pattern in _CHANNELS)
                water = next(
                    (
                        one
                        for one in test.iter("Parameter")
                        if re.search(
                            "water (depth|table|level)", text_of(one, "parameterName"), re.IGNORECASE
                        )
                    ),
                    None,
                )
                unit = "" if water is None else text_of(water, "parameterUnits")
                water_depth = math.nan if water is None else number(text_of(water, "parameterValue"))
                water_depth *= in_si(unit, "length") if unit else hole.metres
            ratio = number(text_of(test, ".//netAreaRatioCorrection"))
            found.append(Sounding(hole.name, self.name, depths, tip, sleeve, u2, water_depth, ratio))
        return found

    def counts(self) -> list[Count]:
        """A count of 0 with no drive behind it marks a core run. Only the SPT's sampler gives a count."""
        found = []
        for hole, test in self._tests[_DRIVEN]:
            results, depth = _results(test), [*places_in(test.find("outcome//location")), math.nan][0]
            named = [k for k, one in enumerate(test.iter("Property")) if _is(one, "n|n value|spt n( value)?")]
            drives = {
                text_of(one, "index"): number(text_of(one, "blowCount")) for one in test.iter("DriveSet")
            }
            blows = drives.get("2", math.nan) + drives.get("3", math.nan)
            if (
                named
                and results
                and named[0] < len(results[0])
                and not math.isnan(number(results[0][named[0]]))
            ):
                blows = number(results[0][named[0]])
            standard = re.search("^$|spt|standard", text_of(test, ".//penetrationTestType"), re.IGNORECASE)
            found.append(
                Count(hole.name, depth * hole.metres, blows if standard and (blows or drives) else math.nan)
            )
        return found

    def water_depths(self) -> dict[str, float]:
        found = {
            hole.name: [
                depth
                for one in hole.element.iter("waterLocation")
                for depth in places_in(one)[:1]
                if depth >= 0
            ]
            for hole in self.holes.values()
        }
        return {
            hole.name: max(found[hole.name]) * hole.metres for hole in self.holes.values() if found[hole.name]
        }

    def gradations(self) -> list[Gradation]:
        found = []
        for hole, test in self._tests[_SIEVE]:
            points = [
                (
                    number(text_of(size)) * in_si(attribute(size, "uom"), "grain size"),
                    number(text_of(one, "percentPassing")),
                )
                for one in (*test.iter("Grading"), *test.iter("Sedimentation"))
                for size in (*one.iter("particleSize"), *one.iter("particleDiameter"))
            ]
            depth = [*places_in(test.find("outcome//location")), math.nan][0] * hole.metres
            sizes, passing = np.reshape(points, (-1, 2)).T
            found.append(Gradation("", sizes, passing, (hole.name, depth)))
        return found


def _strata(system: Any, hole: Hole) -> list[_Stratum]:
    """An entry at one depth is a remark on its stratum, unless the whole log is given by its tops."""
    entries = [(places_in(one.find("location")), _named(one)) for one in system.iter("LithologyObservation")]
    spans = [(depths[0], depths[1], named) for depths, named in entries if len(depths) == 2]
    if not spans:
        tops = sorted((depths[0], named) for depths, named in entries if depths and named[1])
        bottoms = [*(top for top, _ in tops[1:]), hole.depth / hole.metres]
        spans = [(top, bottom, named) for (top, named), bottom in zip(tops, bottoms, strict=False)]
    return [
        _Stratum(top * hole.metres, bottom * hole.metres, *named)
        for top, bottom, named in spans
        if bottom > top
    ]


def _named(observation: Any) -> tuple[int, str, str]:
    """The rank of its name, the name, and its description."""
    soil = observation.find("primaryLithology/Lithology")
    soil = observation if soil is None else soil
    parts = sorted(soil.iter("Constituent"), key=lambda one: text_of(one, "abundanceCode").lower() != "major")
    major = [
        text_of(one, "codeValue") for one in parts if text_of(one, "abundanceCode").lower() in ("major", "")
    ]
    graphic = [
        text_of(one, "parameterValue")
        for one in soil.iter("Parameter")
        if text_of(one, "parameterName") == "Graphic"
    ]
    words = [text_of(soil, "lithDescription"), *(text_of(one, "codeValue") for one in parts)]
    names = [
        text_of(soil, "classificationCode"),
        text_of(soil, "legendCode"),
        "".join(major[:1]),
        words[0],
        text_of(observation, "unitName"),
        "".join(one for one in graphic[:1] if "default" not in one.lower()),
    ]
    rank = next((k for k, name in enumerate(names) if name), len(names))
    return rank, [*names, ""][rank], ", ".join(filter(None, words)) or text_of(observation, "description")


def _is(quantity: Any, pattern: str) -> bool:
    names = (
        re.sub(r"[\W_]+", " ", text_of(quantity, tag)).strip().lower()
        for tag in ("propertyName", "propertyClass")
    )
    return any(re.fullmatch(pattern, name) for name in names)


def _results(test: Any) -> list[list[str]]:
    values = test.find("outcome//dataValues")
    if values is None:
        return []
    between_cells, between_rows, point = (attribute(values, name) for name in ("cs", "ts", "decimal"))
    rows = (values.text or "").strip().split(between_rows.strip() or None)
    return [
        [cell.replace(point or ".", ".") for cell in row.split(between_cells or ",")] for row in rows if row
    ]


def _channel(test: Any, pattern: str, count: int) -> Any:
    """One column of a sounding, in kPa; NaN throughout if it has none."""
    quantities, rows = list(test.iter("Property")), _results(test)
    if len(rows) != count or any(len(row) != len(quantities) for row in rows):
        raise InputError(f"its {len(rows)} rows of readings do not fit its {count} depths. Export it again.")
    quantity = next((one for one in quantities if _is(one, pattern)), None)
    if quantity is None:
        return np.full(count, np.nan)
    if not (unit := text_of(quantity, "uom")):
        raise InputError(f"its {text_of(quantity, 'propertyName')} has no unit. Export it again with units.")
    index = number(attribute(quantity, "index"))
    column = int(index) - 1 if 1 <= index <= len(quantities) else quantities.index(quantity)
    values = np.array([number(row[column]) for row in rows])
    return np.where(values == number(text_of(quantity, "nullValue")), np.nan, values) * in_si(unit, "stress")

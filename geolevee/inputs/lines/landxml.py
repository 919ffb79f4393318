"""Alignments from LandXML. Directions come from the coordinates, as programs disagree on the attributes."""

import cmath
import math
from pathlib import Path
from typing import Any

import numpy as np

from geolevee.errors import InputError, located, quoted, suggest
from geolevee.inputs import files
from geolevee.inputs.ledger import Ledger
from geolevee.inputs.lines.drawing import Drawing
from geolevee.stationing import curves
from geolevee.stationing.curves import Chain
from geolevee.units import FOOT, SURVEY_FOOT

_METRES = {
    "meter": 1.0,
    "millimeter": 0.001,
    "centimeter": 0.01,
    "kilometer": 1000.0,
    "foot": FOOT,
    "ussurveyfoot": SURVEY_FOOT,
    "inch": 0.0254,
    "mile": 1609.344,
}
_READ = (
    "Units",
    "CoordinateSystem",
    "Project",
    "Application",
    "CgPoints",
    "Alignments",
    "CoordGeom",
    "StaEquation",
)
_MISFIT = 0.02  # metres by which an element may miss its own end, or the next one's start


def read_landxml(path: Path, name: str | None, ledger: Ledger) -> Drawing:
    root = files.parse_xml(files.read_bytes(path), "LandXML")
    alignments = {element.get("name", ""): element for element in root.iter("Alignment")}
    if not alignments:
        raise InputError("it holds no <Alignment>. Export the alignment to LandXML.")
    if name not in alignments and (name is not None or len(alignments) > 1):
        raise InputError(
            f"choose its alignment with `name` in [alignment]. {suggest(name or '', alignments)}"
        )
    alignment = alignments[name] if name is not None else next(iter(alignments.values()))
    if sum(element.get("name", "") == alignment.get("name", "") for element in root.iter("Alignment")) > 1:
        raise InputError(
            f"several alignments are named {quoted(alignment.get('name'))}. Export only the levee's."
        )
    metres = linear_unit(root)
    ledger.used(path.name, "alignments", [quoted(alignment.get("name", ""))])
    others = (quoted(title) for title, other in alignments.items() if other is not alignment)
    ledger.unused(path.name, "alignments", others, "they are not the one that `name` gives")
    rest = [child.tag for child in (*root, *alignment) if child.tag not in _READ]
    ledger.unused(path.name, "elements", rest, "only the line in plan is read")
    with files.unreadable_as("LandXML"):
        points = (point for tag in ("Start", "End", "Center", "PI", "CgPoint") for point in root.iter(tag))
        named_points = {point.get("name"): point.text for point in points if (point.text or "").strip()}
        named_points.pop(None, None)
        chain = _chain(alignment, named_points, _MISFIT / (metres or 1.0))
        start = _number(alignment, "staStart", 0.0)
        equations = _equations(alignment, start)
    return Drawing([chain], system_of(root), metres, start, equations)


def system_of(root: Any) -> str | None:
    if (system := root.find("CoordinateSystem")) is None:
        return None
    code = system.get("epsgCode", "")
    return f"EPSG:{code}" if code.strip("0") else system.get("ogcWktCode", "").strip() or None


def linear_unit(root: Any) -> float | None:
    units = root.find("Units/*[@linearUnit]")
    if units is None:
        return None
    if (unit := units.get("linearUnit").lower()) not in _METRES:
        raise InputError(f"its linearUnit {quoted(unit)} is not known. Export it in feet or metres.")
    return _METRES[unit]


def _number(element: Any, name: str, default: float | None = None) -> float:
    text = element.get(name, default)
    try:
        if abs(number := float(text)) < 1e12 or (name.startswith("radius") and number > 0):
            return number
    except (TypeError, ValueError):
        pass
    raise InputError(f"<{element.tag}> needs a number for {name}, not {quoted(text)}. Export it again.")


def _equations(alignment: Any, start: float) -> list[tuple[float, float]]:
    equations: list[tuple[float, float]] = []
    for element in alignment.iter("StaEquation"):
        if element.get("staIncrement", "increasing").lower() != "increasing":
            raise InputError(
                "an equation makes the stations decrease, which is not supported. Restation the line."
            )
        if element.get("staInternal") is not None:
            distance = _number(element, "staInternal") - start
        else:
            before, station = equations[-1] if equations else (0.0, start)
            distance = before + _number(element, "staBack") - station
        equations.append((distance, _number(element, "staAhead")))
    return sorted(equations)


def _chain(alignment: Any, named_points: dict[str, str], misfit: float) -> Chain:
    pieces: list[Chain] = []
    elements = [
        element
        for geometry in alignment.findall("CoordGeom")
        for element in geometry
        if element.tag != "Feature"
    ]
    vertices = 0
    for number, element in enumerate(elements, 1):
        with located(f"element {number}, <{element.tag}>"):
            piece = _element(element, named_points, misfit)
            if pieces and (gap := abs(piece.points[0] - pieces[-1].points[-1])) > misfit:
                start = piece.points[0]
                raise InputError(
                    f"there is a gap of {gap:.3f} before it, at ({start.real:.3f}, {start.imag:.3f}). Close "
                    "it in CAD."
                )
        pieces.append(piece)
        vertices += len(piece.points)
        files.refuse_over(vertices, files.MOST_VERTICES, "vertices")
    if not pieces:
        raise InputError("its alignment has no lines or curves. Export it with its geometry.")
    return curves.joined(pieces)


def _position(text: str) -> complex:
    northing, easting = (float(number) for number in text.split()[:2])
    if not abs(northing) + abs(easting) < 1e12:
        raise InputError(f"{quoted(text)} is not a position. Export it again.")
    return complex(easting, northing)


def _element(element: Any, named_points: dict[str, str], misfit: float) -> Chain:
    def point(tag: str) -> complex:
        child = element.find(tag)
        text = None if child is None else (child.text or "").strip() or named_points.get(child.get("pntRef"))
        if not text:
            raise InputError(f"it has no <{tag}> point. Export it with coordinates.")
        return _position(text)

    def straight(points: list[complex]) -> Chain:
        return Chain(np.array(points), np.zeros(len(points) - 1))

    if element.tag == "Chain":
        return straight([_position(named_points[name]) for name in element.text.split()])
    start, end = point("Start"), point("End")
    if element.tag == "Line":
        return straight([start, end])
    if element.tag == "IrregularLine":
        size = 2 if element.find("PntList2D") is not None else 3
        numbers = element.findtext(f"PntList{size}D", "").split()
        return straight(
            [start, *(_position(" ".join(numbers[k : k + 2])) for k in range(0, len(numbers), size)), end]
        )
    if element.tag not in ("Curve", "Spiral") or element.get("rot", "").lower() not in ("cw", "ccw"):
        raise InputError("only lines, and curves and spirals with a `rot`, are read. Export it again.")
    sign = 1 if element.get("rot").lower() == "ccw" else -1
    if element.tag == "Spiral":
        return _spiral(element, start, end, sign, misfit)
    if element.find("Center") is None:
        radius = abs(_number(element, "radius"))
        turn = 2 * math.asin(min(abs(end - start) / (2 * radius), 1))
        return curves.arc(
            start,
            end,
            sign * (2 * math.pi - turn if _number(element, "length", 0.0) > math.pi * radius else turn),
        )
    center = point("Center")
    if abs(abs(start - center) - abs(end - center)) > misfit:
        raise InputError("its ends are not the same distance from its center. Check it in CAD.")
    if abs(end - start) < 1e-6 and _number(element, "length", 0.0) > abs(start - center):
        return curves.circle(start, center, sign > 0)
    arc = curves.arc(
        start, end, sign * ((sign * cmath.phase((end - center) / (start - center))) % (2 * math.pi))
    )
    stated = _number(element, "length", arc.lengths[0])
    if abs(arc.lengths[0] - stated) > 0.02 * stated + misfit:  # chord-defined curves differ a little
        raise InputError(
            f"its points and `rot` give a length of {arc.lengths[0]:.3f}, not {stated:g}. Check it in CAD."
        )
    return arc


def _spiral(element: Any, start: complex, end: complex, sign: int, misfit: float) -> Chain:
    length = _number(element, "length")
    if length <= 1e-6:
        return curves.arc(start, end, 0.0)
    first, last = (
        sign / radius if (radius := abs(_number(element, name, math.inf))) else 0.0
        for name in ("radiusStart", "radiusEnd")
    )
    spiral = curves.clothoid(start, end, length, (first, last))
    kind = element.get("spiType", "clothoid")
    if kind.lower() != "clothoid" or not abs(spiral.points[-1] - end) <= misfit:
        raise InputError(
            f"this {quoted(kind)} spiral is not a clothoid that ends at its <End>. Redraw it as one, or "
            "export a polyline."
        )
    return Chain(np.append(spiral.points[:-1], end), spiral.turns)

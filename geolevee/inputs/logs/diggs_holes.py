"""Where the holes of a DIGGS file stand, and the unit of their depths."""

import math
import re
from dataclasses import dataclass
from typing import Any
from urllib.parse import unquote

import numpy as np

from geolevee.errors import InputError, located, quoted
from geolevee.inputs.coordinates import on_grid
from geolevee.project.model import Project
from geolevee.stationing import grids
from geolevee.units import FOOT, METRES, Dimension, datum_in

HOLES = ("Borehole", "Sounding", "TrialPit")
_SPELLINGS = {"tonf[US]/ft2": "tsf", "lbf/ft2": "psf", "lbf/in2": "psi", "kgf/cm2": "kg/cm2", "ft[US]": "ft"}
_AGREES = 0.03  # a hole's drop and its depth are the same length, within this share


def attribute(element: Any, name: str) -> str:
    """Whatever its namespace."""
    found = (
        value
        for key, value in (element.attrib if element is not None else {}).items()
        if key.rpartition("}")[2] == name
    )
    return str(next(found, ""))


def text_of(element: Any, path: str = ".") -> str:
    return " ".join((element.findtext(path) or "").split())


def number(text: str) -> float:
    try:
        return float(text) if math.isfinite(float(text)) else math.nan
    except ValueError:
        return math.nan


def places_in(element: Any) -> list[float]:
    """The figures of the first position under an element."""
    found = (one for one in (element.iter() if element is not None else ()) if one.tag in ("pos", "posList"))
    return [number(word) for one in [*found][:1] for word in text_of(one).split()]


def in_si(unit: str, dimension: Dimension) -> float:
    """Metres, mm or kPa in one of a unit."""
    return METRES.factor(_SPELLINGS.get(unit.strip(), unit), dimension)


@dataclass(frozen=True)
class Hole:
    name: str
    metres: float  # in one of its depths
    depth: float  # in metres, as is the next
    ground_elevation: float
    point: complex  # in the working system
    inclination: float  # from the horizontal; NaN if it is upright
    datum: str | None
    element: Any


def read_hole(
    element: Any, project: Project, source: str, default_unit: str | None, default_crs: str | None
) -> Hole:
    name = text_of(element, "name") or attribute(element, "id")
    with located(f"{source}, {name}"):
        unit = _depth_unit(element, default_unit)
        metres, depth = in_si(unit, "length"), _total_depth(element, unit)
        reference = element.find("referencePoint")
        x, y, z = (*places_in(reference), math.nan, math.nan, math.nan)[:3]
        system = _first_attribute(reference, "srsName")
        horizontal, vertical = _systems(system)
        crs, course = horizontal or default_crs, places_in(element.find("centerLine"))
        height_label = _first_attribute(reference, "uomLabels").split()[2:]
        height_metres = _height_unit(height_label, _drop(course), depth, vertical) or metres
        inclination = _inclination(course, depth, crs, height_metres)
        return Hole(
            name,
            metres,
            depth,
            z * height_metres,
            _placed(complex(x, y), crs, system, project, source),
            inclination,
            datum_in(vertical.name) if vertical else None,
            element,
        )


def _depth_unit(hole: Any, default: str | None) -> str:
    """That of its linear referencing, stated or in the method's name; or else that of its total depth."""
    method = re.search(r"#md_(\w+)$", attribute(hole.find("linearReferencing//lrm"), "href"))
    unit = (
        text_of(hole, "linearReferencing//units")
        or (method and method[1])
        or attribute(hole.find("totalMeasuredDepth"), "uom")
        or default
    )
    if not unit:
        raise InputError('its depths have no unit. Give units = "ft" or "m" in [borings].')
    return unit


def _total_depth(hole: Any, unit: str) -> float:
    """In metres along the hole; NaN if it is not given."""
    if (total := hole.find("totalMeasuredDepth")) is None:
        return math.nan
    return number(text_of(total)) * in_si(attribute(total, "uom") or unit, "length")


def _first_attribute(element: Any, name: str) -> str:
    """On an element, or on anything under it."""
    found = (attribute(one, name) for one in (element.iter() if element is not None else ()))
    return next(filter(None, found), "")


def _drop(course: list[float]) -> float:
    """From the hole's top to its bottom. ``course`` is x, y and z of each point down it; NaN if it is not."""
    return course[2] - course[-1] if len(course) >= 6 and not len(course) % 3 else math.nan


def _inclination(course: list[float], depth: float, crs: Any, height_metres: float) -> float:
    """Degrees from the horizontal, whose sine is the hole's drop over its length; NaN if it is upright."""
    top, bottom = course[:2], course[-3:-1]  # in plan
    drop, length = _drop(course) * height_metres, depth
    if math.isnan(length) and drop > 0:
        run = math.dist(top, bottom) * _plan_unit(crs, height_metres)
        length = math.hypot(run, drop)
    sine = drop / length if length else math.nan
    return math.degrees(math.asin(sine)) if 0 < sine < 1 - _AGREES and top != bottom else math.nan


def _plan_unit(crs: Any, otherwise: float) -> float:
    """Metres in one. A degree is taken as one of latitude, which makes an inclined hole's layers thinner."""
    if crs is None:
        return otherwise
    system = grids.parse_crs(crs)
    return 111_200.0 if system.is_geographic else float(system.axis_info[0].unit_conversion_factor)


def _systems(name: str) -> tuple[Any, Any]:
    """The horizontal and vertical systems in any name that DIGGS files use; None for what it lacks."""
    own = re.search(r"DIGGS:[\d.]+:(\d{4,6})(?:_(\d{4,6}))?$", name)
    codes = (
        own.groups()
        if own
        else re.findall(r"EPSG(?:/[\d.]+/|:[\d.]*:|:|\.xml#)(\d{4,6})", unquote(name), re.IGNORECASE)
    )
    parts = []
    for code in filter(None, codes):
        crs = grids.parse_crs(f"EPSG:{code}")
        parts += crs.sub_crs_list or [crs]
    return next((one for one in parts if not one.is_vertical), None), next(
        (one for one in parts if one.is_vertical), None
    )


def _height_unit(label: list[str], drop: float, depth: float, vertical: Any) -> float | None:
    """Metres in one. Files name a vertical system in feet and write metres, and the other way about, so the
    hole's own length outweighs that name.
    """
    if label:
        return in_si(label[0], "length")
    fitting = [unit for unit in (FOOT, 1.0) if abs(drop * unit - depth) < _AGREES * depth]
    return fitting[0] if fitting else vertical.axis_info[0].unit_conversion_factor if vertical else None


def _placed(point: complex, crs: Any, named: str, project: Project, source: str) -> complex:
    """Some files put latitude first and some longitude: of the two, the point nearer the levee is taken."""
    line = project.alignment
    if line is None or not np.isfinite(point):
        return complex(math.nan, math.nan)
    if crs is None:
        raise InputError(f"its coordinate system, {quoted(named)}, is not known. Give `crs` in [borings].")
    if grids.parse_crs(crs).is_geographic:
        levee = grids.reproject(line.points(np.array([project.stationing.start])), line.crs, grids.LON_LAT)[0]
        point = min(
            point, complex(point.imag, point.real), key=lambda one: (abs(one.imag) > 90, abs(one - levee))
        )
    return complex(on_grid(np.array([point]), crs, line.crs, source, project.findings)[0])

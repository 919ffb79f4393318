"""Coordinate systems."""

from functools import lru_cache
from typing import Any

import numpy as np
import pyproj
from pyproj.exceptions import ProjError

from geolevee.errors import InputError, quoted
from geolevee.stationing.curves import Points
from geolevee.units import Units

LON_LAT = "OGC:CRS84"
_MODERN_DATUMS = ("WGS 84", "NAD83", "ETRS89", "ITRF", "GDA", "NZGD2000", "SIRGAS")
_AREA_MARGIN = 0.5  # degrees
_SAME_UNIT = 1e-5  # the two feet differ by two parts in a million


def parse_crs(name: Any) -> pyproj.CRS:
    try:
        crs = pyproj.CRS.from_user_input(name)
    except ProjError:
        raise InputError(f"{quoted(name)} is not a coordinate system. Give one like EPSG:2226.") from None
    return crs.to_2d() if crs.is_compound else crs


def working_crs(name: Any) -> pyproj.CRS:
    crs = parse_crs(name)
    if not crs.is_projected:
        raise InputError(
            f"{crs.name} is geographic, and lengths cannot be measured in degrees. "
            "Set `crs` to a projected system, such as the State Plane or UTM zone."
        )
    return crs


def grid_metres(crs: pyproj.CRS) -> float:
    return float(crs.axis_info[0].unit_conversion_factor)


def unit_ratio(metres: float, other_metres: float) -> float:
    """How many of the other unit make one; a foot on a US survey foot grid is that grid's foot."""
    ratio = metres / other_metres
    return 1.0 if abs(ratio - 1) < _SAME_UNIT else ratio


def grid_scale(crs: pyproj.CRS, units: Units) -> float:
    return unit_ratio(units.metres, grid_metres(crs))


def _transformer(source: Any, target: Any) -> pyproj.Transformer:
    pyproj.network.set_network_enabled(False)  # type: ignore[attr-defined]
    return _between(parse_crs(source), parse_crs(target))


@lru_cache(maxsize=16)  # finding the way from one system to another takes far longer than following it
def _between(source: pyproj.CRS, target: pyproj.CRS) -> pyproj.Transformer:
    try:
        return pyproj.Transformer.from_crs(source, target, always_xy=True)
    except ProjError:
        raise InputError(f"{source.name} cannot be turned into {target.name}. Check `crs`.") from None


def transform(points: Points, source: Any, target: Any) -> Points:
    """Infinite where a point lies outside either system."""
    if source is None or parse_crs(source) == parse_crs(target):
        return points
    moved = np.empty(len(points), dtype=complex)
    moved.real, moved.imag = _transformer(source, target).transform(
        points.real.tolist(), points.imag.tolist()
    )
    return moved


def shift_accuracy(point: complex, source: Any, target: Any) -> float:
    """Metres by which the change of datum at a point may be out; NaN where that is not known.

    It is 0 between the modern datums, which lie within a metre or two of one another.
    """
    datums = [getattr(parse_crs(one).geodetic_crs, "name", "") for one in (source, target)]
    if datums[0] == datums[1] or all(name.startswith(_MODERN_DATUMS) for name in datums):
        return 0.0
    transformer = _transformer(source, target)
    transformer.transform(point.real, point.imag)
    try:
        accuracy = transformer.get_last_used_operation().accuracy
    except ProjError:  # there was only one to choose from
        accuracy = transformer.accuracy
    return accuracy if accuracy >= 0 else float("nan")


def reproject(points: Points, source: Any, target: Any) -> Points:
    moved = transform(points, source, target)
    if len(lost := np.flatnonzero(~np.isfinite(moved) & np.isfinite(points))):
        raise InputError(
            f"({points[lost[0]].real:g}, {points[lost[0]].imag:g}) in {parse_crs(source).name} has no "
            f"place in {parse_crs(target).name}. Check `crs`, and that x or longitude comes first."
        )
    return moved


def distortion(crs: pyproj.CRS, points: Points) -> float:
    """Grid length over true length, at the point and in the direction that are worst; NaN off the earth."""
    steps = 10 / grid_metres(crs) * np.exp(0.25j * np.pi * np.arange(4))
    starts, ends = (
        transform(at, crs, LON_LAT) for at in (np.repeat(points, 4), (points[:, None] + steps).ravel())
    )
    true = np.array(pyproj.Geod(ellps="WGS84").inv(starts.real, starts.imag, ends.real, ends.imag)[2])
    if not (np.isfinite(true) & (true > 0)).all():
        return float("nan")
    return float(10 / true[np.abs(10 / true - 1).argmax()])


def outside_area(crs: pyproj.CRS, points: Points) -> complex | None:
    """The longitude and latitude of the first point that lies outside the area that a system is meant for."""
    area = crs.area_of_use
    if area is None and (code := crs.to_epsg()):  # as for one given as WKT
        area = pyproj.CRS.from_epsg(code).area_of_use
    if area is None:
        return None
    places = transform(points, crs, LON_LAT)
    width = area.east - area.west + 360 * (area.east < area.west) + 2 * _AREA_MARGIN
    with np.errstate(invalid="ignore"):
        inside = (places.real - area.west + _AREA_MARGIN) % 360 <= width
    inside &= (places.imag >= area.south - _AREA_MARGIN) & (places.imag <= area.north + _AREA_MARGIN)
    return None if inside.all() else complex(places[inside.argmin()])

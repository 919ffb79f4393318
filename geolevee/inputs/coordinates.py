"""Coordinates brought into the working system, with what is doubtful about them said."""

import math
from typing import Any

import numpy as np
import shapely

from geolevee.arrays import Floats
from geolevee.errors import Findings, InputError, located
from geolevee.project.model import Project
from geolevee.stationing import grids
from geolevee.stationing.alignment import as_xy
from geolevee.stationing.curves import Points
from geolevee.units import FOOT, SURVEY_FOOT

_ACCURATE_SHIFT = 1.0  # metres
_NOTICED_DISTORTION, _REFUSED_DISTORTION = 0.0025, 0.05


def on_grid(points: Points, source: Any, working: Any, place: str, findings: Findings) -> Points:
    moved = grids.reproject(points, source, working)
    if source is not None and len(points):
        accuracy = grids.shift_accuracy(complex(points[0]), source, working)
        if not accuracy <= _ACCURATE_SHIFT:
            how = (
                "of unknown accuracy"
                if math.isnan(accuracy)
                else f"with an accuracy of {accuracy:g} m ({accuracy / FOOT:.0f} ft)"
            )
            findings.caution(
                f"{place}: the datum shift from {grids.parse_crs(source).name} to "
                f"{grids.parse_crs(working).name} is made {how}. If that matters, convert the file with "
                "the official shift grids."
            )
    return moved


def in_working_system(project: Project, shapes: Any, crs: Any, source: str) -> Any:
    def moved(xy: Floats) -> Floats:
        return as_xy(on_grid(xy @ (1, 1j), crs, project.require_alignment().crs, source, project.findings))

    with located(source):
        return shapely.transform(shapely.force_2d(shapes), moved)


def _foot_name(metres: float) -> str:
    return "US survey foot" if math.isclose(metres, SURVEY_FOOT, rel_tol=1e-8) else "international foot"


def say_which_foot(points: Any, metres: float, place: str, findings: Findings) -> None:
    """For coordinates in `feet` that could be either."""
    apart = np.nanmax(np.abs(points), initial=0) * (SURVEY_FOOT / FOOT - 1)
    findings.caution(
        f"{place}: the coordinates are taken to be in the {_foot_name(metres)}. In the other foot they "
        f"would lie {apart:.0f} ft away."
    )


def check_grid(crs: Any, points: Points, place: str, findings: Findings) -> None:
    """Whether the working system suits a line through these points."""
    points = points[np.linspace(0, len(points) - 1, 9).astype(int)]
    distortion, astray = grids.distortion(crs, points), grids.outside_area(crs, points)
    lengths = "" if math.isnan(distortion) else f": lengths on it are {distortion:.3f} times the true ones"
    if astray is not None:
        findings.caution(
            f"{place}: the line lies at longitude {astray.real:.2f}, latitude {astray.imag:.2f}, outside "
            f"the area of use of {crs.name}{lengths}. Check the zone, the coordinates' unit, and that "
            "easting comes first."
        )
    elif not abs(distortion - 1) <= _NOTICED_DISTORTION:
        message = (
            f"{place}: {crs.name} does not suit this line{lengths}. Use the local State Plane or UTM zone."
        )
        if abs(distortion - 1) > _REFUSED_DISTORTION:
            raise InputError(message)
        findings.caution(message)

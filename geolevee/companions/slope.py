"""Stability of the landside slope in steady seepage: the worst of circles and wedges, and its verdict."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from geolevee.companions.circles import Circle, worst_circles
from geolevee.companions.foundation import UnknownGround
from geolevee.companions.levee_section import LandwardHeads, LeveeSlope, levee_slope
from geolevee.companions.search import Slip
from geolevee.companions.slices import Slope
from geolevee.companions.wedges import worst_wedges
from geolevee.crosssection.cut import Cut
from geolevee.crosssection.outline import GroundAlong
from geolevee.project.settings import SlopeSettings
from geolevee.seepage.rating import FAILS, MEETS, NO_DATA, log_doubts
from geolevee.seepage.section import Section

_FACTORS = ("fs", "fs_bishop", "fs_circle", "fs_wedge", "fs_undrained")
_GEOMETRY = ("side_force_angle", "center_offset", "center_elevation", "radius")
_NEAR_BASE = 0.05  # of a slip's own depth


@dataclass(frozen=True)
class SlopeResult:
    row: dict[str, Any]
    levee: LeveeSlope | None = None
    slip: Slip | None = None  # the one that gives ``fs``

    @property
    def reaches_known_base(self) -> bool:
        """Whether the worst slip might have gone deeper, had the ground there been known."""
        if not (self.levee and self.slip):
            return False
        depth = self.slip.y.max() - self.slip.y.min()
        return bool(self.slip.y.min() - self.levee.slope.bases[-1] < _NEAR_BASE * depth)


def analyse_slope(
    section: Section,
    toe_head: float,
    settings: SlopeSettings,
    landward_heads: LandwardHeads | None = None,
    along: GroundAlong | None = None,
    cut: Cut | str | None = None,
) -> SlopeResult:
    """``section`` is one station's, and ``toe_head`` the aquifer's head above the ground at its toe.

    Landward of the toe that head dies away by blanket theory, unless ``landward_heads`` gives it. ``cut``
    is the station's section, or why it has none; None where there is no aquifer to cut.
    """
    row: dict[str, Any] = {
        "head_elevation": float(section.ground + toe_head),
        **dict.fromkeys(_FACTORS, math.nan),
        "surface": None,
        **dict.fromkeys(_GEOMETRY, math.nan),
        "status": NO_DATA,
        "reason": None,
        "assumed": any(soil.assumed for soil in section.project.soils.values()),
    }
    if isinstance(cut, str):
        return SlopeResult(row | {"reason": cut})
    try:
        levee = levee_slope(section, toe_head, settings, landward_heads, along, cut)
    except UnknownGround as unknown:
        return SlopeResult(row | {"reason": str(unknown)})
    if not np.isfinite(levee.head_y).all():
        where = "here" if math.isnan(toe_head) else "landward of the toe"
        reason = f"underseepage has no result {where}, so the pore pressures are not known"
        return SlopeResult(row | {"reason": reason})

    drained, undrained = _search(levee, levee.slope, settings), []
    if any(soil.undrained_strength for _, soil in levee.slope.layers):
        undrained = _search(levee, _undrained(levee.slope), settings)
    status, reason = _verdict(section, along, levee, drained, undrained, settings.required_fs)
    if status == MEETS and section.doubted:
        status, reason = NO_DATA, log_doubts(section, 1)[0]
    if section.water > section.values["crest_elevation"]:
        reason += "; the water is above the crest, and is taken at the crest"
    row |= {"status": status, "reason": reason, "fs_undrained": undrained[0].fs if undrained else math.nan}
    if not drained:
        return SlopeResult(row, levee)
    return SlopeResult(
        row | _described(drained, levee.slope, section.project.landside_sign), levee, drained[0]
    )


def _search(levee: LeveeSlope, slope: Slope, settings: SlopeSettings) -> list[Slip]:
    """Worst first. A slip may start under the river, and carry the whole levee."""
    entries = levee.river_toe, 0.8 * levee.toe + 0.2 * levee.crest_edge
    circles = worst_circles(slope, entries, levee.exits, settings.min_depth)
    wedges = worst_wedges(slope, (levee.river_toe, levee.toe), levee.exits, settings.min_depth)
    return sorted(circles + wedges, key=lambda slip: slip.rank)


def _undrained(slope: Slope) -> Slope:
    """Each soil that has a cu takes it, with phi = 0; sand stays drained."""
    layers = [
        (base, replace(soil, cohesion=cu, friction_angle=0.0) if (cu := soil.undrained_strength) else soil)
        for base, soil in slope.layers
    ]
    return replace(slope, layers=layers)


def _surface(slip: Slip) -> str:
    return "circle" if isinstance(slip.shape, Circle) else "wedge"


def _described(slips: list[Slip], slope: Slope, landside_sign: float) -> dict[str, Any]:
    worst = slips[0]
    row = {"fs": worst.fs, "surface": _surface(worst), "side_force_angle": worst.inclination}
    if circles := [slip for slip in slips if _surface(slip) == "circle"]:
        row |= {"fs_circle": circles[0].fs, "fs_bishop": circles[0].simplified}
    if wedges := [slip for slip in slips if _surface(slip) == "wedge"]:
        row |= {"fs_wedge": wedges[0].fs}
    if isinstance(worst.shape, Circle):
        center, radius = worst.shape.center(slope)
        row |= {
            "center_offset": float(center.real) * landside_sign,
            "center_elevation": float(center.imag),
            "radius": float(radius),
        }
    return row


def _where_blanket_lifts(section: Section, along: GroundAlong | None, levee: LeveeSlope) -> float | None:
    """The least distance from the toe at which it does."""
    if not section.blanket_thickness > 0:
        return None
    landside = levee.head_x >= levee.toe
    x, heads = levee.head_x[landside], levee.head_y[landside] - section.ground
    distances = x - levee.toe
    cover = (along(x) if along else section).cover_at(distances)
    fs = np.where(cover.cut_through, 0.0, cover.fs_under(heads)) if along else cover.fs_under(heads)
    # Without blanket_unit_weight there is no such FS, and the weights in [soils] decide.
    base = np.full(len(x), section.ground - section.blanket_thickness)
    outweighed = levee.slope.pore_pressure(x, base) > levee.slope.soil_stress(x, base)
    lifts = np.where(np.isnan(fs), outweighed, fs < 1)
    return float(distances[lifts][0]) if lifts.any() else None


def _verdict(
    section: Section,
    along: GroundAlong | None,
    levee: LeveeSlope,
    drained: list[Slip],
    undrained: list[Slip],
    required_fs: float,
) -> tuple[str, str]:
    if (distance := _where_blanket_lifts(section, along, levee)) is not None:
        place = f"{distance:.0f} {section.project.units.length} from the toe" if distance else "at the toe"
        return FAILS, f"the blanket lifts {place}, so a slide along its base may be worse than any found"
    if not drained:
        return NO_DATA, "no slip as deep as min_depth fits the section"
    problems = [
        *_shortfalls(drained, required_fs),
        *((status, f"undrained, {reason}") for status, reason in _shortfalls(undrained, required_fs)),
    ]
    # Not asked of undrained slips: they lie mostly in clay, where the simplified FS is exact, or low.
    if not drained[0].solved:
        problems.append((NO_DATA, _unsolved(drained[0])))
    failures = [problem for problem in problems if problem[0] == FAILS]
    return (failures or problems or [(MEETS, "within the criterion")])[0]


def _shortfalls(slips: list[Slip], required_fs: float) -> Iterator[tuple[str, str]]:
    for slip in slips:
        if slip.fs >= required_fs:
            continue
        if slip.solved:
            yield FAILS, "FS is below required_fs"
        else:
            # Bishop's FS is close to Spencer's. Janbu's runs low: it stops a pass, but shows no failure.
            yield FAILS if _surface(slip) == "circle" else NO_DATA, _unsolved(slip)


def _unsolved(slip: Slip) -> str:
    method = "Bishop" if _surface(slip) == "circle" else "Janbu"
    return f"Spencer's method has no solution on a {_surface(slip)} where {method}'s gives {slip.fs:.2f}"

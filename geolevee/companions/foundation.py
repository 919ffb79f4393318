"""The layers under a stretch of floodwall. All of them are taken as flooded."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from geolevee.ground.column import Stratum as ColumnStratum
from geolevee.ground.cover import unit_weight_under
from geolevee.project.model import Project
from geolevee.project.settings import Soil
from geolevee.seepage import rating
from geolevee.seepage.section import Section


class UnknownGround(Exception):
    """The project does not say what a foundation stands in; the message says what is missing."""


class Stratum(NamedTuple):
    name: str  # of its soil in [soils]
    top: float  # depth below the landside ground
    bottom: float
    role: str = ""
    heaviest: float = math.nan  # the unit weight that its log or the conditions give it


@dataclass(frozen=True)
class Foundation:
    """The soil column, with a soil's strength for each layer."""

    project: Project
    strata: list[Stratum]  # the embankment first, without limit upward

    @classmethod
    def under(cls, section: Section) -> "Foundation":
        """A layer takes the soil of its own name, or else of its role. Under the aquifer, tight soil may be
        soft clay, and the column ends at the first that has neither.
        """
        if np.isnan(section.blanket_thickness):
            raise UnknownGround("missing blanket_thickness")
        soils, column = section.project.soils, section.column
        fill = min(float(np.nan_to_num(section.values["fill_thickness"])), column.aquifer_top)
        strata = [Stratum("embankment", -math.inf, 0.0, "embankment"), Stratum("fill", 0.0, fill, "fill")]
        for one in column.strata:
            beneath = one.top >= column.aquifer_base
            role = "aquitard" if beneath and not one.pervious else one.role
            name = next((name for name in (one.name, role) if name in soils), None)
            if name is None and beneath:
                break
            name = name or ("aquifer" if one.pervious else "blanket")
            heaviest = _heaviest(section, one)
            strata.append(Stratum(name, max(one.top, fill), one.bottom, one.role, heaviest))
        return cls(section.project, [stratum for stratum in strata if stratum.bottom > stratum.top])

    def soil_of(self, stratum: Stratum) -> Soil:
        soil = soil_named(self.project, stratum.name)
        return replace(soil, unit_weight=float(np.fmin(soil.unit_weight, stratum.heaviest)))

    def between(self, top: float, bottom: float) -> list[Stratum]:
        # What lies under the aquifer may be soft clay, so the soil above cannot speak for it.
        if bottom > self.strata[-1].bottom + 1e-9:
            raise UnknownGround("it bears on ground below the base of the aquifer, which is not known")
        cut = (one._replace(top=max(one.top, top), bottom=min(one.bottom, bottom)) for one in self.strata)
        return [stratum for stratum in cut if stratum.bottom > stratum.top]

    def effective_stress(self, depth: float, surface: float = 0.0) -> float:
        strata = self.between(surface, depth)
        return sum(
            (stratum.bottom - stratum.top) * buoyant_weight(self.project, self.soil_of(stratum))
            for stratum in strata
        )


def _heaviest(section: Section, stratum: ColumnStratum) -> float:
    """No layer is heavier here than it is for uplift. NaN where only [soils] gives its weight."""
    if np.isnan(section.values["layering"]):
        return float(unit_weight_under(section.values, 0.0)) if stratum.role == "blanket" else math.nan
    if not stratum.pervious:
        return stratum.unit_weight
    # In the column, a sand that states no weight borrows the blanket's, which says nothing of the sand.
    layers = section.project.layerings[int(section.values["layering"])].layers
    stated = (layer.material.unit_weight for layer in layers if layer.name == stratum.name)
    return min(filter(None, stated), default=math.nan)


def soil_named(project: Project, name: str) -> Soil:
    if name not in project.soils:
        raise UnknownGround(f"missing [soils.{name}]")
    return project.soils[name]


def buoyant_weight(project: Project, soil: Soil) -> float:
    return soil.unit_weight - project.units.water_unit_weight


def _sections(project: Project, start: float, end: float) -> Iterator[Section]:
    """At both ends of every segment in a range, in each design case."""
    project.require_line()
    segments = project.conditions.segments
    index = np.flatnonzero((segments.ends > start) & (segments.starts < end))
    measures = np.clip(np.append(segments.starts[index], segments.ends[index]), start, end)
    for case in project.design_cases:
        section = Section.at(project, case.name, measures, np.tile(segments.starts[index], 2))
        yield from map(section.take, range(len(measures)))


def weakest(
    project: Project,
    start: float,
    end: float,
    capacities: Callable[[Foundation], dict[str, Any]],
    governing: list[str],
) -> dict[str, Any]:
    """Each of the ``governing`` capacities at its least along a range.

    The other figures are from where the first of them is least.
    """
    line = project.stationing
    row: dict[str, Any] = {"from_station": line.label(start), "to_station": line.label(end, back=True)}
    sections = list(_sections(project, start, end))
    try:
        if not sections or start < line.start or end > line.end:
            raise UnknownGround("no table of conditions covers this range")
        found = [capacities(Foundation.under(section)) for section in sections]
    except UnknownGround as unknown:
        return row | {"status": rating.NO_DATA, "reason": str(unknown)}
    row |= min(found, key=lambda one: one[governing[0]]) | {
        name: min(one[name] for one in found) for name in governing
    }
    lifting = any(rating.results(section, 1)["status"][0] == rating.FAILS for section in sections)
    notes = ["underseepage fails here, and upward flow is not counted"] * lifting
    return row | {
        "status": None,
        "reason": "; ".join(notes) or None,
        "assumed": any(soil.assumed for soil in project.soils.values()),
    }


def judged(row: dict[str, Any], required_fs: float) -> dict[str, Any]:
    """Without a load there is no FS, and the status stays as it is."""
    if np.isnan(row["fs"]):
        return row
    return row | {"status": rating.MEETS if row["fs"] >= required_fs else rating.FAILS}

"""Uplift at each boring, under the ground or an excavation, and the deepest cut that is safe."""

import math
from typing import Any

import numpy as np
import pandas as pd

from geolevee.arrays import first_given
from geolevee.ground.logs import Cover, cover_of
from geolevee.physics import uplift
from geolevee.project.model import Boring, Project
from geolevee.seepage import verdict
from geolevee.seepage.section import Section

_NUMBERS = (
    "ground_elevation",
    "excavation_elevation",
    "head_elevation",
    "blanket_left",
    "transformed_thickness",
    "gradient",
    "critical_gradient",
    "fs",
    "fs_heave",
    "deepest_cut",
    "lowest_excavation_elevation",
)


def boring_uplift(project: Project) -> pd.DataFrame:
    if not project.borings:
        raise project.lacks("borings", "Add [borings] with `locations` and `layers`, and [materials].")
    rows = []
    measures = np.array([boring.measure for boring in project.borings])
    stations = project.stationing.known_labels(measures)
    for case in project.cases:
        sections = Section.at(project, case.name, measures)
        for index, boring in enumerate(project.borings):
            row = {
                "boring": boring.name,
                "case": case.name,
                "station": stations[index],
                "offset": boring.offset,
            }
            row |= dict.fromkeys(_NUMBERS, math.nan) | _judge(boring, sections.take(index))
            rows.append(row | {"design_case": case.design})
    return pd.DataFrame(rows)


def _head_elevation(boring: Boring, section: Section, ground: float) -> float:
    """From ``piezometric_depth``; without it, from the levee's underseepage at the boring's offset."""
    landward = section.project.landward(boring.offset) - section.toe_offset
    from_river = np.where(section.cut_off, np.nan, section.ground + section.head_landward(landward))
    return float(first_given(ground - section.values["piezometric_depth"], from_river))


def _judge(boring: Boring, section: Section) -> dict[str, Any]:
    water = section.project.units.water_unit_weight
    ground = float(first_given(boring.ground_elevation, section.ground))
    floor = min(float(first_given(boring.excavation_elevation, ground)), ground)
    head = _head_elevation(boring, section, ground)
    row: dict[str, Any] = {"ground_elevation": ground, "excavation_elevation": floor, "head_elevation": head}

    def outcome(status: str, reason: str) -> dict[str, Any]:
        return row | {"status": status, "reason": reason}

    cover = cover_of(boring, float(section.values["blanket_unit_weight"]))
    if isinstance(cover, str):
        return outcome(verdict.NO_DATA, cover)
    if not cover.depth:
        return outcome(verdict.NO_DATA, "no blanket, so no uplift: piping needs its own check")
    if math.isnan(ground):
        return outcome(verdict.NO_DATA, "missing ground_elevation")
    if math.isnan(head):
        return outcome(
            verdict.NO_DATA, "missing piezometric_depth, and no underseepage head reaches this offset"
        )
    if np.isnan(cover.unit_weights).any():
        return outcome(verdict.NO_DATA, "missing blanket_unit_weight")

    def used(cut: float, tailwater: float) -> float:
        left = cover.below(cut)
        critical = uplift.critical_gradient(left.unit_weight, water)
        allowed = uplift.allowable_gradient(critical, section.required_fs, section.values["max_gradient"])
        return float(uplift.exit_gradient(head, tailwater, left.uplift_thickness) / allowed)

    deepest = _deepest_cut(cover, lambda cut: used(cut, ground - cut) <= 1)
    row |= {"deepest_cut": deepest, "lowest_excavation_elevation": ground - deepest}
    left = cover.below(ground - floor)
    row |= {"blanket_left": left.depth, "transformed_thickness": left.uplift_thickness}
    if not left.depth:
        return outcome(verdict.FAILS, "the excavation cuts through the whole blanket")
    tailwater = float(np.fmax(boring.tailwater_elevation, floor))
    gradient = float(uplift.exit_gradient(head, tailwater, left.uplift_thickness))
    critical = uplift.critical_gradient(left.unit_weight, water)
    weight, pressure_head = left.weight + water * (tailwater - floor), head - (ground - cover.depth)
    heave = float(uplift.heave_safety_factor(weight, pressure_head, water))
    row |= {"gradient": gradient, "critical_gradient": critical, "fs_heave": heave}
    row["fs"] = float(uplift.safety_factor(critical, gradient))
    if used(ground - floor, tailwater) > verdict.ROUNDING:
        return outcome(verdict.FAILS, "the gradient is above the allowable one")
    return outcome(verdict.MEETS, "within the criterion")


def _deepest_cut(cover: Cover, safe: Any) -> float:
    """The depth at which a dry cut first misses the criterion; NaN if the ground already does."""
    if not safe(0.0):
        return math.nan
    for top, bottom in zip(cover.bottoms - cover.thicknesses, cover.bottoms - 1e-6, strict=True):
        if not safe(bottom):
            for _ in range(30):
                middle = (top + bottom) / 2
                top, bottom = (middle, bottom) if safe(middle) else (top, middle)
            return float(top)
    return cover.depth

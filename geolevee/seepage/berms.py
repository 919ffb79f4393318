"""The seepage berm that would mend each failing segment in place of wells."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from geolevee.arrays import Bools, Floats
from geolevee.physics.berm import BermSection, berm_heads, size_berm
from geolevee.project.model import Project
from geolevee.seepage import rating
from geolevee.seepage.section import Section

_MESH_NOISE = 0.005  # a smaller rise over blanket theory is within the plan view's own error
_PLACES_IN_SEGMENT = 5
_NO_PLAN_VIEW = "the plan view has no result here"
_LOCAL = rating.FAILS_LOCALLY, rating.PIT_THROUGH
_ON_LEVEL_GROUND = "sized for level ground: give it as berm_width and berm_thickness, and run `check`"
_COLUMNS = [
    "case",
    "from_station",
    "to_station",
    "width",
    "thickness",
    "area",
    "toe_head",
    "gradient",
    "berm_toe_gradient",
    "berm_toe_fs",
    "status",
    "reason",
    "design_case",
]


class _InPlan(NamedTuple):
    """What the plan view finds in each segment, without wells."""

    fails: Bools
    unknown: Bools
    fails_locally: Bools  # in low ground or a pit, which a berm sized for level ground may not mend
    highest_head: Floats  # its elevation, at the toe


def size_berms(project: Project, evaluation: pd.DataFrame, rays: pd.DataFrame) -> pd.DataFrame:
    """A row for each failing segment and case: the greatest width and thickness that any point in it needs.

    ``rays`` are the plan view's results without wells. A design case's gaps in the data have rows too.
    """
    tables = []
    for case, rows in evaluation.groupby("case", sort=False):
        plan = _by_segment(rays[rays["case"] == case])
        unknown = rows["status"] == rating.NO_DATA
        needs_berm = ((rows["status"] == rating.FAILS) | plan.fails) & ~unknown
        if (gaps := (unknown | plan.unknown) & ~needs_berm & rows["design_case"]).any():
            why = rows["reason"].where(unknown, _NO_PLAN_VIEW)
            tables.append(
                rows.loc[gaps, [*_COLUMNS[:3], "design_case"]].assign(status=rating.NO_DATA, reason=why[gaps])
            )
        if needs_berm.any():
            failing = rows[needs_berm]
            section, shape = _sampled(project, str(case), failing)
            sized = failing.assign(**_size(project, section, shape, plan.highest_head[needs_berm]))
            sized = _unproved(sized, plan.unknown[needs_berm], _NO_PLAN_VIEW)
            tables.append(_unproved(sized, plan.fails_locally[needs_berm], _ON_LEVEL_GROUND))
    if not tables:
        return pd.DataFrame(columns=_COLUMNS)
    return pd.concat(tables).sort_index().reset_index(drop=True).reindex(columns=_COLUMNS)


def _by_segment(rays: pd.DataFrame) -> _InPlan:
    def anywhere(holds: "pd.Series[bool]") -> Bools:
        return np.asarray(holds.groupby(rays["segment"]).any(), dtype=bool)

    return _InPlan(
        fails=anywhere(rays["status"] == rating.FAILS),
        unknown=anywhere(rays["status"] == rating.NO_DATA),
        fails_locally=anywhere(rays["reason"].str.startswith(_LOCAL, na=False)),
        highest_head=rays.groupby("segment")["head_elevation"].max().to_numpy(),
    )


def _sampled(project: Project, case: str, segments: pd.DataFrame) -> tuple[Section, tuple[int, ...]]:
    """The ground at each segment's worst station and evenly along it; and the count of segments by places."""
    starts, ends = segments["from_measure"].to_numpy(), segments["to_measure"].to_numpy()
    evenly = np.linspace(starts, ends, _PLACES_IN_SEGMENT, axis=1)
    places = np.column_stack([segments["worst_measure"], evenly])
    section = Section.at(project, case, places.ravel(), np.repeat(starts, places.shape[1]))
    # The whole berm is sized, and not what to add to one that stands.
    return Section(project, section.values | {"berm_width": np.float64(np.nan)}), places.shape


def _unproved(berms: pd.DataFrame, doubted: Bools, reason: str) -> pd.DataFrame:
    """A doubt takes away a pass, and leaves a failure as it is."""
    berms = berms.copy()
    berms.loc[doubted & (berms["status"] == rating.MEETS), ["status", "reason"]] = rating.NO_DATA, reason
    return berms


def _size(project: Project, section: Section, shape: tuple[int, ...], highest: Floats) -> dict[str, object]:
    """``highest`` is each segment's highest head elevation at the toe, in plan view."""
    settings = project.berm

    def each(value: Floats) -> Floats:
        return np.broadcast_to(value, shape[0] * shape[1])

    def greatest(value: Floats) -> Floats:
        return np.asarray(each(value).reshape(shape).max(axis=1))

    # Where the plan view finds more head than blanket theory, as inside a bend, the river is raised to match.
    in_theory = greatest(section.toe_head)
    beyond_theory = np.fmax(highest - greatest(section.ground + section.toe_head), 0)
    rise = np.divide(beyond_theory, in_theory, out=np.zeros(shape[0]), where=in_theory > 0)
    rise = np.where(rise > _MESH_NOISE, rise, 0.0)
    # The berm buries a ditch at the levee toe; the ditch is taken to be dug again at the berm toe.
    at_levee = section.cover_at(0.0, dug=False)
    at_berm_toe = replace(section.cover_at(0.0, dug=True), others=())
    blanket_at_levee = each(at_levee.thickness)
    berm = BermSection(
        net_head=each(section.net_head) * (1 + np.repeat(rise, shape[1])),
        source_distance=each(section.source_distance),
        leakage=each(section.landside_leakage),
        landside_length=each(section.landside_length),
        blocked=each(section.landside_blocked),
        blanket_thickness=each(section.blanket_thickness),
        uplift_thickness=each(at_berm_toe.thickness),
        tailwater=each(at_berm_toe.tailwater),
        kv_ratio=settings.kv_ratio,
    )
    narrowest = (
        4 * np.maximum(berm.net_head, 0) if settings.min_width is None else each(np.array(settings.min_width))
    )
    # A light blanket lifts below the usual gradients: the levee toe keeps the project's criterion, and the
    # berm toe an FS of at least 1.
    gradients = (
        np.fmin(settings.levee_toe_gradient, at_levee.allowable_gradient),
        np.fmin(settings.berm_toe_gradient, at_berm_toe.critical_gradient),
    )
    widths = narrowest, settings.max_width
    least = max(settings.min_thickness, settings.toe_thickness)
    width, thickness = map(
        greatest, size_berm(berm, blanket_at_levee, gradients, widths, least, settings.toe_thickness)
    )
    built_width, built_thickness = np.repeat(width, shape[1]), np.repeat(thickness, shape[1])
    inner, outer = berm_heads(berm, built_width, built_thickness, settings.toe_thickness)
    unweighed = np.isnan(greatest(at_berm_toe.critical_gradient))
    outcomes = [
        (
            greatest(at_berm_toe.thickness <= 0),
            rating.FAILS,
            "no berm works while the ditch cuts through the blanket",
        ),
        (
            np.isnan(width),
            rating.FAILS,
            "no berm within max_width brings the gradient at its toe down far enough",
        ),
        (unweighed, rating.NO_DATA, "missing blanket_unit_weight, so the blanket may lift at the berm toe"),
        (
            greatest(np.any([each(~np.isnan(one.layer)) for one in at_levee.others], axis=0)),
            rating.NO_DATA,
            "it is sized for the aquifer alone, and other layers carry head: try it as berm_width in "
            "`section`",
        ),
        (width <= greatest(narrowest), rating.MEETS, "min_width sets the width"),
        (
            greatest(at_berm_toe.critical_gradient < settings.berm_toe_gradient),
            rating.MEETS,
            "the blanket's weight sets the width: FS is 1 at the berm toe",
        ),
        (np.ones(shape[0], dtype=bool), rating.MEETS, "the gradient at the berm toe sets the width"),
    ]
    status, reason = (
        np.select([outcome[0] for outcome in outcomes], [outcome[k] for outcome in outcomes], "")
        for k in (1, 2)
    )
    return {
        "width": width,
        "thickness": thickness,
        "area": width * (thickness + settings.toe_thickness) / 2,
        "toe_head": greatest(inner),
        "gradient": greatest((inner - built_thickness) / (blanket_at_levee + built_thickness)),
        "berm_toe_gradient": greatest(at_berm_toe.gradient_under(outer)),
        "berm_toe_fs": -greatest(-at_berm_toe.fs_under(outer)),
        "status": status,
        "reason": reason,
    }

"""What the map's script needs: shapes to draw, and enough of the engine's results to answer a click."""

from typing import Any

import numpy as np
import shapely

from geolevee.arrays import Floats, ragged_range
from geolevee.conditions.overlay import readable
from geolevee.conditions.registry import CONDITIONS
from geolevee.outputs import columns, palette
from geolevee.outputs.gis.layers import BAND_NAMES, Layers
from geolevee.outputs.web.backdrop_data import backdrop_data, column_of, paths_of, points_of
from geolevee.project.model import Case, Project
from geolevee.seepage import rating
from geolevee.seepage.query import derived_values
from geolevee.seepage.section import Section

_MOST_SAMPLES, _SAMPLES_IN_SEGMENT = 60_000, 32
_WORST_FIELDS = ("station", "offset", "head_elevation", "gradient", "fs")
_PIEZOMETER_FIELDS = (
    "case", "station", "offset", "response", "lag", "projected_head_elevation", "model_head_elevation", "fs",
    "status", "reason", "assumed",
)  # fmt: skip
_BORING_FIELDS = ("station", "offset", "ground_elevation", "case", "fs", "status", "log")
_SEEN_FIELDS = ("station", "offset", "date", "water_elevation", "observation", "model_fs", "reason")
_WELL_FIELDS = (
    "state",
    "station",
    "offset",
    "depth",
    "screen_length",
    "spacing",
    "flow",
    "plan_view_flow",
    "cost",
    "reason",
    "test_date",
    "specific_capacity",
)


def _conditions(project: Project, case: Case) -> dict[str, Any]:
    """Each condition at the start and the end of each segment; between them it is linear."""
    segments = project.conditions.segments
    ends = [
        derived_values(Section.at(project, case.name, at, segments.starts))
        for at in (segments.starts, segments.ends)
    ]
    found = {}
    for name in project.conditions.label_names:
        found[name] = [column_of(project.conditions.labels(name, case.name, segments.starts))]
    for name in CONDITIONS:
        if name in ends[0] and (
            project.conditions.given(name) or name in ("aquifer_thickness", "required_fs")
        ):
            first, last = (column_of(readable(name, values[name], len(segments))) for values in ends)
            found[name] = [first] if first == last else [first, last]
    return found


def _samples(project: Project, case: Case) -> dict[str, Any]:
    """The terms of FS, close enough together to be read linearly, so that the page needs no physics."""
    segments = project.conditions.segments
    steps = int(np.clip(_MOST_SAMPLES // max(segments.varies.sum(), 1), 1, _SAMPLES_IN_SEGMENT))
    counts = np.where(segments.varies, steps + 1, 1)
    segment, step = ragged_range(np.zeros_like(counts), counts)
    measures: Floats = segments.starts[segment] + (segments.ends - segments.starts)[segment] * step / steps
    section = Section.at(project, case.name, measures, segments.starts[segment])
    results = rating.results(section, len(measures))
    terms = {
        "head": np.where(np.isnan(results["toe_head"]), np.nan, section.exit_head),
        "tailwater": section.exit.tailwater,
        "thickness": section.exit.thickness,
        "critical": section.exit.critical_gradient,
        "allowable": section.exit.allowable_gradient,
    }
    terms |= {name: results[name] for name in ("status", "reason", "warning")}
    return {
        "first": np.append(0, np.cumsum(counts)).tolist(),
        **{name: column_of(values) for name, values in terms.items()},
    }


def _case(layers: Layers, case: Case) -> dict[str, Any]:
    project = layers.project
    rows, toe, contours = (
        layer[layer["case"] == case.name] for layer in (layers.segments, layers.toe, layers.head_contours)
    )
    failing, worst = (
        layer[layer["case"] == case.name] for layer in (layers.failing_ground, layers.worst_points)
    )
    parts, level = shapely.get_parts(contours.geometry.to_numpy(), return_index=True)
    chances, colours = {}, dict(zip(BAND_NAMES, palette.BANDS, strict=True))
    for name in ("probability", "probability_with_wells"):
        if name in rows:
            bounds = rows[name.replace("probability", "bound")].fillna("")
            chances[name] = column_of(
                np.array(
                    [
                        None if p != p else f"{bound} {columns.shown(name, p)}".strip()
                        for bound, p in zip(bounds, rows[name], strict=True)
                    ],
                    dtype=object,
                )
            )
    return {
        "name": case.name,
        "status": column_of(rows["status"].to_numpy()),
        "conditions": _conditions(project, case),
        "samples": _samples(project, case),
        "chances": chances,
        "toe": {
            "paths": paths_of(project, toe.geometry),
            **{
                name: column_of(toe[name].to_numpy())
                for name in ("from_measure", "to_measure", "landward_fs", "landward_offset", "status")
                if len(toe)
            },
        },
        "bands": [
            {
                "colour": colours[row.band],
                "rings": paths_of(project, shapely.get_rings(shapely.get_parts(row.geometry))),
            }
            for row in layers.landside_fs[layers.landside_fs["case"] == case.name].itertuples()
        ],
        "failing": [
            paths_of(project, shapely.get_rings(part))
            for part in shapely.get_parts(failing.geometry.to_numpy())
        ],
        "worst": points_of(layers, worst, "status", _WORST_FIELDS)
        | {"fs": [columns.plain_value(fs) for fs in worst["fs"]]},
        "contours": {
            "paths": paths_of(project, parts),
            "levels": contours["head_elevation"].to_numpy()[level].tolist(),
        },
    }


def map_data(layers: Layers) -> dict[str, Any]:
    project, segments = layers.project, layers.project.conditions.segments
    cases = [_case(layers, case) for case in layers.package.cases]
    names = dict.fromkeys(name for case in cases for name in case["conditions"])
    return backdrop_data(layers) | {
        "paths": paths_of(project, layers.segments.geometry[: len(segments)]),
        "cases": cases,
        "headings": {
            name: columns.heading(name, project.units) if name in CONDITIONS else name for name in names
        },
        "wells": points_of(layers, layers.wells, "well", _WELL_FIELDS)
        | {"states": layers.wells["state"].tolist()},
        "piezometers": points_of(layers, layers.piezometers, "piezometer", _PIEZOMETER_FIELDS),
        "seen": points_of(layers, layers.past_floods, "kind", _SEEN_FIELDS),
        "borings": points_of(layers, layers.borings, "boring", _BORING_FIELDS),
    }

"""Everything at given stations."""

from typing import Any

import numpy as np
import pandas as pd

from geolevee.arrays import Floats
from geolevee.conditions.registry import QUANTITIES
from geolevee.conditions.values import readable
from geolevee.project.model import Case, Project
from geolevee.seepage import rating
from geolevee.seepage.evaluation import label_columns
from geolevee.seepage.section import Section


def query(
    project: Project, case: Case, measures: Floats, offsets: Floats | None, place: dict[str, Any]
) -> pd.DataFrame:
    """Conditions and results at the toe; with ``offsets``, also the head there. ``place`` adds columns."""
    count, section = len(measures), Section.at(project, case.name, measures)
    columns = {"station": project.stationing.labels(measures), "case": case.name, **place}
    columns |= {name: readable(name, value, count) for name, value in derived_values(section).items()}
    columns |= rating.results(section, count)
    if offsets is not None:
        distance = project.landward(offsets) - section.toe_offset
        head = section.head_landward(distance)
        head = np.where(np.isnan(columns["toe_head"]), np.nan, head)
        columns |= {
            "offset_head": head,
            "head_elevation": section.ground + head,
            "offset_fs": section.cover_at(distance).fs_under(head),
        }
    columns["measure"] = measures
    return pd.DataFrame(columns | label_columns(project, case.name, measures, columns))


def derived_values(section: Section) -> dict[str, Any]:
    """Each quantity, with those filled in that follow from the others."""
    thickness = np.where(section.aquifer_thickness >= 0, section.aquifer_thickness, np.nan)
    return {name: section.values[name] for name in QUANTITIES} | {
        "toe_offset": section.toe_offset,
        "required_fs": section.toe.required_fs,
        "aquifer_thickness": thickness,
        "aquifer_base_elevation": np.where(
            np.isnan(section.values["aquifer_base_elevation"]),
            section.ground - section.blanket_thickness - thickness,
            section.values["aquifer_base_elevation"],
        ),
    }

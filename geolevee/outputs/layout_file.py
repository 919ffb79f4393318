"""``layout.csv``: the wells as a table that a person can edit, and that the project then names."""

import csv
import io
import math
import re
import shutil
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from geolevee.errors import Findings, InputError
from geolevee.inputs import files
from geolevee.outputs.columns import csv_text
from geolevee.outputs.writing import Writer, write_all
from geolevee.project.model import Project, Well
from geolevee.study.loading import layout_in_text
from geolevee.wells import siting
from geolevee.wells.own_figures import following_project
from geolevee.wells.screens import scheduled_screens

_OWN_FIGURES = {
    "depth": "depth",
    "screen_top_depth": "screen_top",
    "screen_bottom_depth": "screen_bottom",
    "radius": "radius",
    "screen_diameter": "screen_diameter",
    "outlet_elevation": "outlet_elevation",
    "efficiency": "stated_efficiency",
}


def layout_path(project: Project) -> Path:
    """Several project files may share a folder, and must not share a layout."""
    stem = project.path.stem
    return project.path.with_name("layout.csv" if stem.lower() == "project" else f"{stem}.layout.csv")


def standing_alone(project: Project, wells: Sequence[Well]) -> list[Well]:
    """With what they took from the rule or the well line written out, so that none moves later."""
    if not wells:
        return []
    wells = following_project(project, wells)
    plain = [well if well.segment < 0 else replace(well, segment=-1) for well in wells]
    # The rule screens a well on the very end of a run for the run's own ground.
    screens, usual = (np.transpose(scheduled_screens(project, some)) for some in (wells, plain))
    own = np.where(np.isclose(screens, usual, equal_nan=True), np.nan, screens).tolist()
    return [
        replace(
            well,
            offset=offset,
            screen_top=well.screen_top if math.isnan(top) else top,
            screen_bottom=well.screen_bottom if math.isnan(bottom) else bottom,
        )
        for well, offset, (top, bottom) in zip(
            plain, siting.offsets_of(project, wells).tolist(), own, strict=True
        )
    ]


def layout_text(project: Project, wells: Sequence[Well]) -> str:
    """A blank figure is the project's."""
    wells = standing_alone(project, sorted(wells, key=lambda well: well.measure))
    measures, offsets = siting.column(wells, "measure"), siting.column(wells, "offset")
    columns: dict[str, Sequence[object]] = {
        "well": [well.name for well in wells],
        "state": [well.state for well in wells],
        # Excel would work out -1+50 as a sum.
        "station": [
            f"Sta. {text}" if text[0] == "-" else text for text in project.stationing.labels(measures)
        ],
        "offset": _figures(offsets.round(3)),
    }
    if project.alignment:
        points = project.alignment.points(measures, offsets)
        columns |= {"x": _figures(points.real.round(2)), "y": _figures(points.imag.round(2))}
    columns |= {header: _figures(siting.column(wells, name)) for header, name in _OWN_FIGURES.items()}
    columns["pinned"] = ["yes" if well.pinned else "no" for well in wells]
    columns["reason"] = [well.reason for well in wells]
    notes = {
        header: [dict(well.notes).get(header, "") for well in wells]
        for one in wells
        for header, _ in one.notes
    }
    text = io.StringIO()
    rows = [[*columns, *notes], *zip(*columns.values(), *notes.values(), strict=True)]
    csv.writer(text, lineterminator="\n").writerows(map(csv_text, row) for row in rows)
    return text.getvalue()


def _figures(values: Sequence[float] | np.ndarray) -> list[str]:
    return ["" if math.isnan(value) else f"{value:z.12g}" for value in values]


def save_layout(project: Project, wells: Sequence[Well]) -> Path:
    """Writes the layout and names it in the project file, both or neither. What it replaces is kept."""
    path, text = layout_path(project), layout_text(project, wells)
    layout = layout_in_text(project, path.name, text)  # first, so that none is saved that cannot be read
    data = text.replace("\n", "\r\n").encode("utf-8-sig")  # as Excel needs it
    writers: dict[str, Writer] = {}
    if path.is_file() and files.read_bytes(path) != data:
        writers[f"{path.stem}.previous.csv"] = partial(shutil.copyfile, path)
    writers[path.name] = partial(Path.write_bytes, data=data)
    if (renamed := _naming(project, path.name)) is not None:
        writers[project.path.name] = partial(Path.write_bytes, data=renamed)
    write_all(path.parent, writers, [file for file in project.data_files if file != project.path])
    project.layout, project.wells = layout, replace(project.require_wells(), layout=path.name)
    project.layout_files[:] = [path]
    project.what_if.pop("wells.layout", None)
    return path


def _naming(project: Project, name: str) -> bytes | None:
    """The project file with its comments and line ends kept; None if it names that layout already."""
    import tomlkit

    data = files.read_bytes(project.path)
    text = files.decode(data, project.path.name, Findings()).replace("\u00a0", " ")
    try:
        document = tomlkit.parse(text)
        wells = document["wells"]
        assert isinstance(wells, dict)
    except (ValueError, KeyError, AssertionError):
        raise InputError(
            f"{project.path.name} has no [wells] section that can be read, so the layout is not saved. "
            "Mend it."
        ) from None
    if wells.get("layout") == name:
        return None
    header = re.search(r"^[ \t]*\[[ \t]*wells[ \t]*\].*\n", text, re.MULTILINE)
    if header and "layout" not in wells:  # tomlkit would put it last, under the next section's comments
        text = f"{text[: header.end()]}layout = {tomlkit.string(name).as_string()}\n{text[header.end() :]}"
    else:
        wells["layout"] = name
        text = tomlkit.dumps(document)
    return text.replace("\n", "\r\n" if b"\r" in data else "\n").encode()

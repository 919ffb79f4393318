"""Station marks: they set the line's direction and its stationing."""

from typing import Any

import numpy as np

from geolevee.arrays import Floats, Ints
from geolevee.conditions.fields import Field
from geolevee.errors import InputError, listed, located
from geolevee.inputs.reader import Reader
from geolevee.inputs.tables.cells import Cells
from geolevee.inputs.tables.headers import Schema
from geolevee.inputs.tables.positions import COORDINATES, STATION_CODES, coordinates, labelled_measures
from geolevee.inputs.tables.table import Table
from geolevee.project.settings import AlignmentSettings
from geolevee.stationing.alignment import Alignment
from geolevee.stationing.calibration import calibrated, out_of_step, rising
from geolevee.stationing.stations import Equation, Stationing

VERTICES = (*COORDINATES, Field("station", "station", aliases=("m", "measure"), typed=STATION_CODES))
_FURTHEST = 200  # feet from the line
_LEAST_MISFIT = 20  # feet
_MOST_LEFT_OUT = 1 / 3


def fitted_to_control(
    reader: Reader, drawn: Alignment, settings: AlignmentSettings, equations: list[Equation]
) -> Alignment:
    place, feet = f"{reader.at('alignment')} control_points", reader.units.feet
    table, endless = _marks(reader, settings, place), Stationing(reader.units, equations=equations)
    if table.cells.shapes is None or "station" not in table:
        table.require("station")
        measures = table.measures("station", endless)
    else:
        measures = labelled_measures(table, endless)
    points = coordinates(table, drawn.crs)
    reader.findings.raise_errors()
    if not len(table) or not np.isfinite(points).all():
        raise InputError(
            f"{table.source}: each control point needs `station` with `x` and `y`, or `lon` and `lat`."
        )
    found = drawn.locate(points)
    why = np.full(len(table), "", dtype=object)
    why[(np.abs(found.offset) > feet(_FURTHEST)) | (found.overshoot > feet(1))] = "are not beside the line"
    why[np.isnan(measures)] = "have no station that can be read"
    usable = np.flatnonzero(why == "")

    turned = Alignment.from_start(drawn.chain.reversed(), drawn.start, drawn.scale, drawn.crs)
    along, kept = _in_order(drawn, found.measure, measures, usable)
    other_way = _in_order(turned, turned.locate(points).measure, measures, usable)
    if len(other_way[1]) > len(kept):
        drawn, (along, kept) = turned, other_way
        reader.findings.warn(
            f"{table.source}: the stations rise against the direction in which the line is drawn, so it is "
            "turned. Check that `landside` is as seen looking up-station."
        )
    kept = kept[~out_of_step(along[kept], measures[kept], feet(_LEAST_MISFIT))]
    unused = np.setdiff1d(usable, kept)
    fitted = (
        along[unused] + np.interp(along[unused], along[kept], (measures - along)[kept]) if len(kept) else 0
    )
    why[unused[np.abs(measures[unused] - fitted) > feet(1)]] = "are out of step with the rest"

    for reason in dict.fromkeys(why[why != ""]):
        marks = [
            f"{table.columns['station'][k]} (number {table.rows[k]})" for k in np.flatnonzero(why == reason)
        ]
        if np.mean(why != "") > _MOST_LEFT_OUT:
            raise InputError(
                f"{table.source}: too many points {reason}: {listed(marks)}. Check their coordinates, give "
                "any station equations, or pick one levee's with `where`."
            )
        reader.ledger.unused(table.source, "station marks", marks, f"they {reason}", doubtful=True)
    with located(place):
        return calibrated(drawn, along[kept], measures[kept])


def _in_order(line: Alignment, along: Floats, measures: Floats, usable: Ints) -> tuple[Floats, Ints]:
    last = usable[measures[usable].argmax()] if len(usable) > 1 else None
    if line.closed and last is not None and along[last] == line.start:
        along = np.where(np.arange(len(along)) == last, line.end, along)
    return along, usable[rising(along[usable], measures[usable])]


def _marks(reader: Reader, settings: AlignmentSettings, place: str) -> Table:
    given: Any = settings.control_points
    if isinstance(given, str):
        return reader.table(given, VERTICES, ignore=settings.ignore, filtered=True)
    names = [field.name for field in VERTICES]
    records = [reader.mapping(item, names, place) for item in (given if isinstance(given, list) else [given])]
    names = [name for name in names if any(name in record for record in records)]
    columns = [
        np.array([str(record[name]) if name in record else np.nan for record in records], dtype=object)
        for name in names
    ]
    return Table(
        Cells(place, names, columns, np.arange(len(records)) + 1),
        Schema(VERTICES),
        reader.units,
        reader.ledger,
    )

"""Cone soundings: reading them from a table, and turning them into layers."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from geolevee.arrays import Floats
from geolevee.conditions.fields import Field
from geolevee.errors import InputError, quoted
from geolevee.inputs.logs.log_file import AREA_RATIO, Sounding
from geolevee.inputs.logs.materials import CONE_MATERIALS, Materials
from geolevee.inputs.tables.table import Table
from geolevee.physics import cone
from geolevee.project.model import Boring, Gap, Layer, Project

READINGS = (
    Field("depth", "length", least=0, required=True, aliases=("penetration", "penetration_length")),
    Field("qc", "stress", aliases=("tip_resistance", "cone_resistance", "tip", "cone_tip_resistance")),
    Field("qt", "stress", aliases=("corrected_tip_resistance", "corrected_cone_resistance")),
    Field("fs", "stress", required=True, aliases=("sleeve_friction", "sleeve", "local_friction")),
    Field("u2", "stress", aliases=("u", "pore_pressure")),
    Field("water_depth", "length", least=0, aliases=("groundwater_depth", "depth_to_water")),
)
_MOST_TIP, _LEAST_PEAK = 150_000.0, 100.0  # kPa: no cone reads more, and no sounding stays under this
_FRICTION_RATIOS = 0.001, 0.15  # between which a sounding's median lies
_MOST_SLEEVE, _MOST_RATIO = 3_000.0, 0.3  # kPa, and a share of the tip: past these a reading is a null
_MOST_READINGS = 20_000
_RESTART = 1.0  # metres that a push may be drawn back and go on


def soundings_in(table: Table) -> Iterator[Sounding]:
    """A table with no `boring` is one sounding, named after its sheet or file."""
    if "qc" not in table and "qt" not in table:
        table.require("qc")
    tip = "qt" if "qt" in table else "qc"
    table.excused |= dict.fromkeys(("qc", "u2") if tip == "qt" else (), "qt is used")
    stresses = [tip, "fs", *(["u2"] if "u2" in table and tip == "qc" else [])]
    if bare := [quoted(table.headers[name]) for name in stresses if not table.column_units[name]]:
        raise InputError(
            f"{table.source}: column {bare[0]} has no unit. Put it in the header, as in `qc (tsf)`."
        )
    units = table.units
    frame = pd.DataFrame({name: table.numbers(name) / units.factor("kPa", "stress") for name in stresses})
    frame = frame.reindex(columns=[tip, "fs", "u2"]).assign(
        **{name: table.numbers(name) * units.metres for name in ("depth", "water_depth")}
    )
    if "boring" in table:
        table.require("boring")
    frame["boring"] = (
        table.texts("boring") if "boring" in table else table.cells.sheet or Path(table.cells.file).stem
    )
    for name, own in frame.groupby("boring", sort=False):
        depths, tips, sleeves, pressures = own[["depth", tip, "fs", "u2"]].to_numpy(dtype=float).T
        yield Sounding(name, table.source, depths, tips, sleeves, pressures, own["water_depth"].min(), np.nan)


def pushes_of(sounding: Sounding) -> list[Sounding]:
    """Where the depths start again, another push begins."""
    read = np.flatnonzero(sounding.depths >= 0)
    if len(read) and (np.diff(sounding.depths[read]) <= 0).all():
        read = read[::-1]
    parts = np.split(read, np.flatnonzero(np.diff(sounding.depths[read]) < -_RESTART) + 1)
    if len(parts) > 10 or any(len(np.unique(sounding.depths[part])) < 0.75 * len(part) for part in parts):
        raise InputError(
            f"{sounding.source}, {sounding.boring}: its depths repeat, or are out of order. List each push "
            "from the top down, under its own name."
        )
    channels = ("depths", "tip", "sleeve", "pore_pressure")
    return [sounding._replace(**{name: getattr(sounding, name)[part] for name in channels}) for part in parts]


def sounded(project: Project, boring: Boring, sounding: Sounding, materials: Materials) -> Boring:
    """With layers by soil behaviour type. With no water level it is flooded, which finds more sand."""
    assert project.boring_settings
    place, metres = f"{sounding.source}, {boring.name}", project.units.metres
    depths, order = np.unique(sounding.depths, return_index=True)
    order, depths = order[depths >= 0], depths[depths >= 0]
    if not 1 < len(depths) <= _MOST_READINGS:
        raise InputError(
            f"{place}: a sounding needs from 2 to {_MOST_READINGS:,} depths, and it has {len(depths):,}."
        )
    # qt = qc + u2 (1 - a)
    pore_pressure = np.nan_to_num(sounding.pore_pressure[order]).clip(-cone.ATMOSPHERE)
    correction = pore_pressure * (1 - np.nan_to_num(sounding.area_ratio, nan=AREA_RATIO))
    tip, sleeve = sounding.tip[order] + correction, sounding.sleeve[order]
    tip = np.where(tip < _MOST_TIP, tip, np.nan)
    sound = np.where((sleeve < _MOST_SLEEVE) & (sleeve < _MOST_RATIO * tip), sleeve, np.nan)
    zones = cone.zones_of(
        cone.behaviour_index(depths, tip, sound, float(np.nan_to_num(sounding.water_depth)))
    )
    if why := _implausible(sounding.tip[order], sleeve):
        project.findings.caution(f"{place}: {why}, so it gives no layers. Check the units of qc and fs.")
        zones[:] = cone.NO_READING
    layers, gaps = [], []
    for top, bottom, zone in cone.layers_of(depths / metres, zones, project.boring_settings.thinnest_layer):
        if zone == cone.NO_READING:
            gaps.append(Gap(top, bottom, "no readings"))
        elif found := materials.find(CONE_MATERIALS[zone], "", place):
            layers.append(Layer(top, bottom, *found, CONE_MATERIALS[zone]))
    return replace(boring, layers=tuple(layers), gaps=tuple(gaps), sounded=True)


def _implausible(tip: Floats, sleeve: Floats) -> str | None:
    read = (tip > 0) & (sleeve > 0)
    if not read.any():
        return "it has no tip and sleeve readings"
    if not (tip[read].max() > _LEAST_PEAK and np.median(tip[read]) < _MOST_TIP):
        return f"a tip resistance of {np.median(tip[read]):.3g} kPa is not that of a soil"
    ratio = float(np.median(sleeve[read] / tip[read]))
    return (
        None
        if _FRICTION_RATIOS[0] < ratio < _FRICTION_RATIOS[1]
        else f"a friction ratio of {100 * ratio:.2g}% is not that of a soil"
    )

"""How result columns are shown to people: heading, unit and decimals."""

import math
import re
from typing import Any

import numpy as np
import pandas as pd

from geolevee.conditions.registry import CONDITIONS
from geolevee.units import Units

# Unit, decimals, columns. A unit is an attribute of Units, or is shown as it stands.
_SHOWN: list[tuple[str, int | None, str]] = [
    ("length", 0, "drilling length length_failing_without_wells"),
    ("length", 1, "x1 x3 offset depth well_depth screen_length spacing width thickness outlet_elevation"),
    ("length", 2, "radius screen_diameter"),
    ("length", 1, "landward_offset worst_offset exit_distance pervious_screen_length"),
    ("length", 1, "sand_depth blanket_left transformed_thickness deepest_cut lowest_excavation_elevation"),
    ("length", 1, "excavation_elevation ground_elevation screen_top_elevation screen_bottom_elevation"),
    ("length", 1, "nearest_well_distance center_offset center_elevation critical_stage stage"),
    ("length", 2, "net_head toe_head offset_head midway_head average_head losses allowable_head"),
    ("length", 2, "flood_head_elevation plan_view_head_elevation surface_elevation"),
    ("length", 1, "crest_elevation crest_width toe_offset levee_width berm_width berm_thickness"),
    ("length", 1, "ditch_offset ditch_width ditch_depth"),
    ("length", 2, "head_elevation landward_head_elevation allowable_head_elevation piping_critical_head"),
    ("length", 2, "theory_toe_head toe_head_without_wells head top_depth bottom_depth"),
    ("length", 1, "seepage_height"),
    ("", 2, "theory_fs fs_without_wells"),
    ("", 3, "mesh_change"),
    ("length", 2, "projected_head_elevation low_head_elevation high_head_elevation model_head_elevation"),
    ("length", 2, "highest_stage drawdown"),
    ("length", 0, "x1_low x1_high x3_low x3_high model_x1 model_x3"),
    ("days", 2, "lag"),
    ("", 2, "response extrapolation model_fs restored_fs fs_gain modelled_efficiency"),
    ("a year", 3, "trend"),
    ("{flow}/{length}", 2, "specific_capacity"),
    ("{length} per {flow}", None, "linear_loss"),
    ("{length} per {flow} squared", None, "quadratic_loss"),
    ("flow", 1, "flow total_flow plan_view_flow nearest_well_flow from_river to_wells to_landside"),
    ("stress", 0, "overburden undrained_strength ultimate allowable pressure"),
    ("force", 0, "skin_drained tip_drained skin_undrained tip_undrained"),
    ("force", 0, "compression tension allowable_compression allowable_tension"),
    ("{flow}/{length}", 3, "seepage"),
    ("{length}/s", 4, "entrance_velocity"),
    ("{length}2", 0, "area"),
    ("deg", 1, "friction_angle side_force_angle"),
    ("mm", 3, "least_mm greatest_mm size_mm d85 d15 greatest_d15 least_d15"),
    ("%", 0, "fines"),
    ("", 0, "cost installation maintenance replacement contingency"),
    ("", 1, "ratio corrected_blows mean sd least greatest"),
    ("", 2, "x y fs landward_fs fs_heave fs_bishop offset_fs piping_fs beta taylor_beta fs_variation share"),
    ("", 2, "gradient allowable_gradient critical_gradient berm_toe_gradient penetration utilization"),
    ("", 2, "plan_view_fs flood_fs landward_gradient berm_toe_fs piping_hole_fs"),
    ("", 2, "fs_circle fs_wedge fs_undrained"),
    ("", 2, "cn overburden_tsf nc ngamma nq efficiency"),
    ("", 3, "theta_a theta_m"),
    ("", 7, "lon lat"),
]
_COLUMNS = {name: (unit, decimals) for unit, decimals, names in _SHOWN for name in names.split()}
_CHANCES = ("probability", "taylor_probability", "standard_error", "lower_bound", "upper_bound", "closure")
_CAPITALS = {
    "fs": "FS",
    "x1": "x1",
    "x3": "x3",
    "mm": "",
    "nc": "Nc",
    "ngamma": "Ngamma",
    "nq": "Nq",
    "cn": "Cn",
    "sd": "SD",
    "a": "A",
    "b": "B",
    "bishop": "Bishop",
}
_STATION = re.compile(r"-\d+\+\d+(\.\d+)?( R\d+)?")
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f\ufffe\uffff]")


def _base(name: str) -> str:
    return re.sub("_(with_wells|a|b)$", "", name) if name not in _COLUMNS else name


def unit_of(name: str, units: Units) -> str:
    if _base(name) in _COLUMNS:
        unit = _COLUMNS[_base(name)][0]
        return str(getattr(units, unit, unit)).format(**vars(units))
    dimension = CONDITIONS[name].dimension if name in CONDITIONS else None
    return units.label(dimension) if dimension else ""


def decimals_of(name: str) -> int | None:
    return _COLUMNS[_base(name)][1] if _base(name) in _COLUMNS else None


def heading(name: str, units: Units) -> str:
    """
    >>> from geolevee.units import FEET
    >>> heading("toe_head", FEET), heading("fs_heave", FEET)
    ('Toe head (ft)', 'FS heave')
    """
    first, *rest = name.split("_")
    words = " ".join(
        [_CAPITALS.get(first, first[:1].upper() + first[1:]), *(_CAPITALS.get(word, word) for word in rest)]
    ).strip()
    return f"{words} ({unit})" if (unit := unit_of(name, units)) else words


def is_missing(value: Any) -> bool:
    return value is None or value is pd.NA or (isinstance(value, float) and math.isnan(value))


def shown(name: str, value: Any) -> str:
    if is_missing(value):
        return "-"
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if not isinstance(value, float):
        return printable(str(value))
    if math.isinf(value):
        return "infinite" if value > 0 else "-infinite"
    if _base(name) in _CHANCES:
        return f"{value:.2g}" if value < 0.99 else f"{value:.6g}"
    decimals = decimals_of(name)
    return f"{value:.6g}" if decimals is None else f"{value:z{',' if decimals == 0 else ''}.{decimals}f}"


def printable(text: str) -> str:
    """Without the control characters that XML forbids and terminals obey."""
    return _CONTROL.sub(" ", text)


def one_line(text: str) -> str:
    return " ".join(printable(text).split())


def plain_value(value: Any) -> Any:
    """For JSON and workbooks, which have neither NaN nor infinity."""
    value = value.item() if isinstance(value, np.generic) else value
    return None if is_missing(value) or (isinstance(value, float) and math.isinf(value)) else value


def csv_text(text: Any) -> Any:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe. Stations stay as they are."""
    risky = isinstance(text, str) and text.lstrip()[:1] in tuple("=+-@") and not _STATION.fullmatch(text)
    return f"'{text}" if risky and not re.fullmatch(r"[-+]\d*\.?\d+", text) else text

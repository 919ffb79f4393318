"""Every condition, stated once.

Reading, validation, units, `query` and the reference page follow from this.
"""

import math
from typing import Any

from geolevee.conditions.fields import Field, Kind
from geolevee.physics.blanket import RATIO_BY_MATERIAL

BOUNDARIES = ("open", "blocked", "infinite")
CUTOFFS = ("none", "hanging", "keyed")


def _from_zero(name: str, kind: Kind, meaning: str, **more: Any) -> Field:
    return Field(name, kind, meaning, least=0, **more)


def _positive(name: str, kind: Kind, meaning: str, **more: Any) -> Field:
    return Field(name, kind, meaning, least=0, above_least=True, **more)


_CONDITIONS = (
    Field(
        "water_elevation",
        "length",
        "Flood level",
        aliases=("wse", "dwse", "water_surface", "water_surface_elevation", "flood_elevation"),
    ),
    Field("water_offset", "length", "A rise added to the flood level", default=0.0),
    _positive("head_factor", "number", "Share of the net head that reaches the aquifer", default=1.0, most=1),
    Field(
        "ground_elevation",
        "length",
        "Ground at the landside toe",
        aliases=("toe_elevation", "landside_toe_elevation", "landside_elevation", "ground_surface_elevation"),
    ),
    Field(
        "crest_elevation",
        "length",
        "Levee crest; the verdict says where the water is above it",
        aliases=("top_of_levee", "crown_elevation", "levee_crest_elevation"),
    ),
    _positive("levee_width", "length", "Base width, L2", aliases=("l2", "base_width", "levee_base_width")),
    _from_zero("toe_offset", "length", "Centerline to landside toe; L2/2 if not given"),
    _from_zero("crest_width", "length", "Crest width, for `slope`", aliases=("crown_width",)),
    _positive(
        "embankment_kh",
        "conductivity",
        "Gives a section a phreatic surface; the levee is impervious if not given",
        aliases=("embankment_k",),
    ),
    _positive("embankment_kv", "conductivity", "Vertical; `embankment_kh` if not given"),
    _from_zero(
        "blanket_thickness",
        "length",
        "Landside top stratum, z",
        aliases=("zbl", "top_stratum_thickness", "landside_blanket_thickness"),
    ),
    _from_zero(
        "uplift_thickness",
        "length",
        "Transformed thickness for uplift, zt, of a layered blanket; z if not given",
        aliases=("zt",),
    ),
    _from_zero(
        "blanket_kv",
        "conductivity",
        "Vertical conductivity of the landside blanket; 0 is impervious",
        aliases=("kv", "kbl", "landside_kv"),
    ),
    _positive(
        "blanket_k_ratio",
        "number",
        "Aquifer kh over landside blanket kv",
        aliases=("k_ratio", "kf_kbl", "permeability_ratio", "landside_k_ratio"),
    ),
    Field(
        "blanket_material",
        "choice",
        "Gives the Kansas City District's ratios for both sides",
        choices=tuple(RATIO_BY_MATERIAL),
        synonyms={"cl-ml": "ML-CL"},
    ),
    Field(
        "blanket_unit_weight",
        "unit weight",
        "Saturated unit weight of the landside blanket",
        aliases=("gamma_sat", "saturated_unit_weight"),
    ),
    _from_zero(
        "landside_length",
        "length",
        "Landside toe to the blanket's end, L3; infinite if not given",
        most=math.inf,
        aliases=("l3",),
    ),
    Field(
        "landside_boundary",
        "choice",
        "What ends the landside blanket; needed with L3",
        choices=BOUNDARIES,
        synonyms={"closed": "blocked", "block": "blocked"},
    ),
    _from_zero(
        "riverside_length",
        "length",
        "Waterside toe to the river or borrow pit, L1; may be `infinite`",
        most=math.inf,
        aliases=("l1", "waterside_length"),
    ),
    Field(
        "riverside_boundary",
        "choice",
        "What ends the riverside blanket",
        choices=BOUNDARIES,
        default="open",
        synonyms={"closed": "blocked", "block": "blocked"},
        aliases=("waterside_boundary",),
    ),
    _from_zero(
        "riverside_blanket_thickness",
        "length",
        "Riverside top stratum; the landside one if not given",
        aliases=("zbr", "waterside_blanket_thickness"),
    ),
    _from_zero(
        "riverside_kv",
        "conductivity",
        "Vertical conductivity of the riverside blanket",
        aliases=("kbr", "waterside_kv", "riverside_blanket_kv"),
    ),
    _positive(
        "riverside_k_ratio",
        "number",
        "Aquifer kh over riverside blanket kv",
        aliases=("kf_kbr", "waterside_k_ratio"),
    ),
    _from_zero("aquifer_thickness", "length", "Pervious stratum, d or D; 0 means no aquifer"),
    Field(
        "aquifer_base_elevation",
        "length",
        "Base of the aquifer",
        aliases=("aquifer_bottom_elevation", "bottom_of_aquifer", "aquifer_base"),
    ),
    _positive("aquifer_kh", "conductivity", "Horizontal conductivity of the aquifer", aliases=("kh", "kf")),
    Field("aquifer_anisotropy", "number", "Aquifer kh over its kv", default=1.0, least=0.1, most=1000),
    _positive("aquifer_d70", "grain size", "Grain size for the piping check", most=75, aliases=("d70",)),
    Field(
        "cutoff",
        "choice",
        "The cutoff wall",
        choices=CUTOFFS,
        default="none",
        synonyms={"no": "none"},
        aliases=("cutoff_wall",),
    ),
    _from_zero("cutoff_depth", "length", "How far the wall reaches below the aquifer's top, s"),
    Field("cutoff_tip_elevation", "length", "Where the wall ends, in a section of layered ground"),
    _positive("cutoff_thickness", "length", "Of the wall, in a section; 3 ft if not given"),
    _from_zero("cutoff_k", "conductivity", "Of the wall, in a section; 0.003 ft/day if not given"),
    _from_zero("aquitard_thickness", "length", "The layer that the wall is keyed into"),
    Field("aquitard_continuous", "flag", "Whether that layer is continuous on the landside"),
    _from_zero("ditch_depth", "length", "Landside ditch", default=0.0),
    _from_zero("ditch_offset", "length", "Landside toe to the ditch's near edge", default=0.0),
    _positive("ditch_width", "length", "The ditch's top width; four times its depth if not given"),
    _from_zero("tailwater_depth", "length", "Depth of the ditch's water below the ground; dry if not given"),
    _from_zero("berm_width", "length", "A landside berm that stands or is proposed, from the levee's toe"),
    _from_zero("berm_thickness", "length", "Its thickness at the levee's toe, above `ground_elevation`"),
    Field("piezometric_depth", "length", "Aquifer head as a depth below each boring's ground, for `uplift`"),
    _from_zero("fill_thickness", "length", "How much of the blanket is fill, for slopes and foundations"),
    Field(
        "required_fs",
        "number",
        "Least FS against uplift; 1.6 where neither criterion is given",
        least=1,
        most=100,
    ),
    _positive("max_gradient", "number", "Greatest exit gradient", most=10, aliases=("allowable_gradient",)),
    Field("far_required_fs", "number", "What `required_fs` eases to at `far_distance`", least=1, most=100),
    _positive("far_max_gradient", "number", "What `max_gradient` eases to at `far_distance`", most=10),
    _positive("far_distance", "length", "From the toe to where the far criterion holds"),
    Field(
        "geomorphic_unit",
        "text",
        "Label; may overlap",
        aliases=("geomorphology", "geologic_unit", "map_unit"),
    ),
    Field(
        "note", "text", "Label; may overlap", aliases=("notes", "comment", "comments", "remark", "remarks")
    ),
)
CONDITIONS = {condition.name: condition for condition in _CONDITIONS}
QUANTITIES = tuple(name for name, condition in CONDITIONS.items() if condition.kind != "text")
LABELS = tuple(name for name in CONDITIONS if name not in QUANTITIES)
# What loads the ground, and what is asked of it. Cases that differ only in these stand on the same ground.
CRITERIA = ("required_fs", "max_gradient", "far_required_fs", "far_max_gradient", "far_distance")
LOADS_AND_CRITERIA = ("water_elevation", "water_offset", "head_factor", *CRITERIA)

UNCERTAIN = {name: condition for name, condition in CONDITIONS.items() if condition.dimension} | {
    "well_efficiency": _positive("well_efficiency", "number", "`efficiency` in [wells]", most=1)
}

# Only logs and [strata] give these: which doubt one leaves, and the zt and ic of a cover that may settle it.
LOG_DOUBT = ("log_doubt", "doubted_thickness", "doubted_critical_gradient")
# Which of the project's layerings holds, and how far along it a station is, from 0 to 1.
LAYERING = ("layering", "along_layering")
# The level that a logged blanket is measured from, and how it gets lighter as its top is dug away.
FROM_LOGS = (*LOG_DOUBT, *LAYERING, "logged_level", "lightening_rate", "most_lightening")
# Only sections give these: which of the project's layer heads hold; the share of the net head that is left
# behind a keyed wall, infinite if that fails; and what a search for wells divides the allowable head by.
FROM_SECTIONS = ("layer_heads", "wall_leak", "section_factor")

# Only terrain gives these: 1 where the berm, or the ditch, is one that it shows.
FROM_TERRAIN = ("berm_in_terrain", "ditch_in_terrain")
# Only a point has these: its own ground, the level that an area's blanket is measured from, and 1 in an area.
AT_POINTS = ("surface_elevation", "blanket_top_elevation", "in_area")
# What a polygon may say of the ground where it lies.
IN_AREAS = (
    "ground_elevation", "blanket_thickness", "uplift_thickness", "blanket_kv", "blanket_k_ratio",
    "blanket_material", "blanket_unit_weight", "riverside_blanket_thickness", "riverside_kv",
    "riverside_k_ratio", "aquifer_thickness", "aquifer_base_elevation", "aquifer_kh", "aquifer_anisotropy",
    "required_fs", "max_gradient",
)  # fmt: skip

# Ways of saying the same thing. The most specific one given is used, and the others are set aside.
ALTERNATIVES = (
    ("blanket_kv", "blanket_k_ratio", "blanket_material"),
    ("riverside_kv", "riverside_k_ratio"),
    ("aquifer_thickness", "aquifer_base_elevation"),
)


def ways_of_giving(name: str) -> tuple[str, ...]:
    """The condition and its alternatives."""
    return next((group for group in ALTERNATIVES if name in group), (name,))


def stored(condition: Field, value: Any) -> float:
    """A value as it is held in arrays: a choice by its place in the list, a flag as 0 or 1."""
    return float(condition.choices.index(value) if condition.choices else value)

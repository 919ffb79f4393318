"""The words that engineers head their columns with."""

SAME_WORD = {
    **dict.fromkeys(["sta", "stn", "stationing", "chainage"], "station"),
    **dict.fromkeys(["begin", "beginning", "beg", "start", "starting"], "from"),
    **dict.fromkeys(["end", "ending"], "to"),
    **dict.fromkeys(["el", "elev", "level"], "elevation"),
    **dict.fromkeys(["thick", "thk"], "thickness"),
    "wt": "weight",
    "of": "",
}
ABBREVIATIONS = SAME_WORD | {
    **dict.fromkeys(["req", "reqd", "target"], "required"),
    **dict.fromkeys(["ls", "landward"], "landside"),
    **dict.fromkeys(["rs", "waterside", "riverward"], "riverside"),
    **dict.fromkeys(["dia", "diam"], "diameter"),
    **dict.fromkeys(["bot", "btm", "bott"], "bottom"),
    **dict.fromkeys(["gnd", "grd"], "ground"),
    **dict.fromkeys(["perm", "permeability", "conductivity"], "k"),
    **dict.fromkeys(["allow", "allowable", "maximum"], "max"),
    **dict.fromkeys(["fos", "sf"], "fs"),
    **dict.fromkeys(["hydraulic", "at", "the"], ""),
    "sat": "saturated",
    "eff": "efficiency",
    "aq": "aquifer",
    "surf": "surface",
    "vert": "vertical",
    "horiz": "horizontal",
    "minimum": "min",
    "grad": "gradient",
    "crown": "crest",
}

# Beside each condition's name and aliases. The symbols are those of EM 1110-2-1913.
CONDITION_HEADERS = {
    "water_elevation": (
        "wsel",
        "ws elevation",
        "design wse",
        "design water surface",
        "river elevation",
        "wse elevation",
    ),
    "ground_elevation": (
        "gse",
        "gs elevation",
        "landside ground elevation",
        "landside toe ground elevation",
        "toe ground elevation",
        "landside gse",
        "landside toe gse",
    ),
    "crest_elevation": ("tol", "tol elevation", "top of levee elevation", "levee top elevation"),
    "blanket_thickness": (
        "zb",
        "z bl",
        "landside zb",
        "blanket zb",
        "top stratum zb",
        "landside top stratum thickness",
    ),
    "uplift_thickness": ("transformed thickness", "transformed blanket thickness"),
    "blanket_kv": (
        "kb",
        "kvb",
        "blanket k",
        "blanket vertical k",
        "landside blanket kv",
        "landside kb",
        "top stratum k",
        "top stratum kv",
    ),
    "blanket_k_ratio": ("kf/kb",),
    "blanket_unit_weight": (
        "unit weight",
        "gamma",
        "gamma t",
        "gamma total",
        "total unit weight",
        "blanket gamma sat",
        "blanket gamma",
        "blanket saturated unit weight",
        "top stratum unit weight",
    ),
    "riverside_blanket_thickness": ("riverside zb", "riverside top stratum thickness"),
    "riverside_kv": ("riverside kb", "riverside blanket k"),
    "aquifer_thickness": ("d", "aquifer d", "pervious stratum thickness", "substratum thickness"),
    "aquifer_kh": ("aquifer k", "aquifer horizontal k", "khf", "foundation k"),
    "required_fs": ("min required fs", "required factor of safety", "required safety factor"),
    "max_gradient": ("max exit gradient", "i allow", "i max"),
}

# Each is left unread, with a question, in a table that could have two of its meanings.
AMBIGUOUS = {
    "k": ("aquifer_kh", "blanket_kv"),
    "kh kv": ("blanket_k_ratio", "aquifer_anisotropy"),
    "thickness": ("blanket_thickness", "aquifer_thickness"),
    "z": ("blanket_thickness", "ground_elevation"),
    "blanket": ("blanket_thickness", "blanket_material"),
    "aquifer": ("aquifer_thickness", "aquifer_base_elevation"),
    "aquifer depth": ("aquifer_thickness", "blanket_thickness"),
    "depth": ("ditch_depth", "aquifer_thickness"),
    "ditch": ("ditch_depth", "ditch_width", "ditch_offset"),
    "width": ("levee_width", "crest_width"),
    "elevation": ("ground_elevation", "water_elevation", "crest_elevation", "outlet_elevation"),
    "elevation top": ("outlet_elevation", "ground_elevation", "crest_elevation", "screen_top_elevation"),
    "toe": ("ground_elevation", "toe_offset"),
    "crest": ("crest_elevation", "crest_width"),
    "tailwater": ("tailwater_depth", "water_elevation"),
    "boundary": ("landside_boundary", "riverside_boundary"),
    "screen top": ("screen_top_depth", "screen_top_elevation"),
    "bottom screen": ("screen_bottom_depth", "screen_bottom_elevation"),
    "bottom": ("depth", "bottom_elevation"),
}

# A word over a header, in a row of groups, and the columns that the header then cannot be.
_LANDSIDE = ("blanket_", "uplift_", "ground_", "landside_", "ditch_")
RULED_OUT_BY = {
    **dict.fromkeys(["riverside", "river"], _LANDSIDE),
    **dict.fromkeys(["aquifer", "sand", "foundation"], ("blanket_", "uplift_")),
    **dict.fromkeys(["blanket", "clay"], ("aquifer_",)),
    **dict.fromkeys(
        ["berm", "embankment", "fill", "wall", "aquitard", "ditch"], ("blanket_", "uplift_", "aquifer_")
    ),
}

# Numbers that name a row or that GIS programs add, by a header's last word or by the whole of it.
IDENTIFIER_ENDINGS = ("id", "ids", "no", "number", "code", "fid", "objectid", "date")
IDENTIFIERS = ("reach", "segment", "row", "index", "item", "", "length shape", "area shape", "leng shape")

# A column of text under one of these words was probably meant as a condition.
CONDITION_WORDS = (
    "blanket",
    "stratum",
    "aquifer",
    "aquitard",
    "ditch",
    "cutoff",
    "wall",
    "berm",
    "pit",
    "boundary",
)

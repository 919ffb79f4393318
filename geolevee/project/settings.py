"""The sections of ``project.toml``. Each key is stated once, here, for the reader and the reference page."""

from dataclasses import dataclass, field
from typing import Any

from geolevee.conditions.fields import Field, Kind


def key(kind: Kind, meaning: str, default: Any = None, **more: Any) -> Any:
    return field(metadata={"field": Field("", kind, meaning, default, **more)})


def positive(kind: Kind, meaning: str, default: Any = None, **more: Any) -> Any:
    return key(kind, meaning, default, least=0, above_least=True, **more)


def order_of_dates() -> Any:
    return key(
        "choice", "Of dates such as 3/4/2019, where the file does not settle it", choices=("mdy", "dmy")
    )


@dataclass(frozen=True)
class AlignmentSettings:
    file: list[str] | None = key(
        "text",
        "The centerline, in one file or several; without it there are no maps or coordinates",
        many=True,
    )
    name: str | None = key("text", "Which alignment, layer, placemark or feature, where the file has several")
    where: dict[str, Any] | None = key(
        "other", 'Features to keep, of the line and of every point layer: `{ SYSTEM_ID = "5205000101" }`'
    )
    crs: str | None = key("text", "The projected working system, such as `EPSG:2226`")
    start_station: str | None = key(
        "station", "Station of the first vertex; the file's own, or 0+00, if not given"
    )
    end_station: str | None = key(
        "station", "End of a line without a `file`; the last station in the tables if not given"
    )
    landside: str | None = key("choice", "The protected side, looking up-station", choices=("left", "right"))
    reverse: bool = key("flag", "Station the line against the direction in which it is drawn", False)
    equations: list[Any] | None = key(
        "other", '`[{ back = "10+00", ahead = "12+50" }]`, in order along the line'
    )
    control_points: Any = key(
        "other", "A table file, or a list, of `station`, `x`, `y` that the stationing must honour"
    )
    calibrate: str | None = key(
        "choice", "`m` takes the stationing from the file's own M values", choices=("m",)
    )
    measure_fields: list[str] | None = key(
        "text", "The two attributes that hold each feature's start and end measure", many=True
    )
    snap: float = positive("length", "Ends of pieces this close are joined", 0.1, most=100)
    bridge: float = key(
        "length", "Gaps up to this long are closed by straight pieces, and reported", 0.0, least=0
    )
    ignore: list[str] | None = key(
        "text", "Attributes of the line and its control that are unused on purpose", many=True
    )
    river: str | None = key(
        "text", "The river's bank, as a layer of lines or polygons; it gives `riverside_length`"
    )
    start_boundary: str = key(
        "choice",
        "Before the start, the first ground goes on without wells; or no water crosses",
        "infinite",
        choices=("infinite", "blocked"),
    )
    end_boundary: str = key("choice", "The same, past the end", "infinite", choices=("infinite", "blocked"))


@dataclass(frozen=True)
class TableSettings:
    file: str = key("text", "CSV, TSV, XLSX, or a GIS polygon layer", required=True)
    sheet: str | None = key("text", "One sheet or layer; every sheet with stations if not given")
    columns: dict[str, Any] | None = key("other", 'Our names to the file\'s: `{ geomorphic_unit = "UNIT" }`')
    ignore: list[str] | None = key("text", "Columns that are unused on purpose; `*` is a wildcard", many=True)
    along: str = key(
        "choice",
        "The line that polygons are cut by; or `area`, for them to hold where they lie",
        "centerline",
        choices=("centerline", "toe", "area"),
    )


@dataclass(frozen=True)
class TerrainSettings:
    file: list[str] = key(
        "text",
        "GeoTIFF tiles (`*` is a wildcard), a LandXML surface, or a table of surveyed sections",
        many=True,
        required=True,
    )
    units: str | None = key(
        "choice",
        "Of its heights; the file's own if it says",
        choices=("ft", "m"),
        synonyms={"usft": "ft", "feet": "ft", "meters": "m", "metres": "m"},
    )
    step: float = key("length", "Between the sections in which the levee is found", 100.0, least=1)
    crs: str | None = key("text", "Its system, where the file names none; the working one if not given")
    name: str | None = key("text", "Which surface, where a LandXML file has several")


@dataclass(frozen=True)
class SeepageSettings:
    min_aquitard_thickness: float = positive("length", "Least aquitard that a wall can be keyed into", 3.0)
    partial_cutoff: bool = key(
        "flag", "Credit hanging walls: by `cutoff_depth` (case 8), and in the seams that they cut", False
    )
    required_piping_fs: float = key("number", "Least FS against backward erosion", 1.5, least=1)
    piping_factor: float = positive(
        "number", "Multiplies Sellmeijer's critical head; about 0.5 for a hole through a blanket", 1.0, most=2
    )
    landward_limit: float | None = key("length", "Judge no further than this from the toe", least=0)


@dataclass(frozen=True)
class WellSettings:
    radius: float = positive("length", "Effective radius, rw", required=True, most=10)
    method: str = key(
        "choice",
        "The rule's layout, changed until it passes in plan view; the rule's, unproved; or the cheapest",
        "mended",
        choices=("mended", "rule", "optimized"),
    )
    depths: list[float] | None = positive(
        "length", "Candidate depths; full penetration if not given", many=True, most=2000
    )
    screen_diameter: float | None = positive(
        "length", "Inside diameter; twice `radius`, with a warning, if not given", most=10
    )
    screen_open_area: float = positive(
        "number", "Open share of the screen's surface; the default is low for slotted pipe", 0.05, most=1
    )
    outlet_depth: float = key(
        "length",
        "Outlet below the landside ground; the tailwater drowns it unless `pumped`",
        0.0,
        least=-50,
        most=100,
    )
    pumped: bool = key("flag", "Pumps hold the outlet down where the tailwater would drown it", False)
    entrance_loss: float = key("length", "Head lost in the filter and screen", 0.0, least=0, most=100)
    efficiency: float = positive("number", "Specific capacity as a share of a clean well's", 1.0, most=1)
    offset: float | None = key(
        "offset", "Of the well line from the centerline; the landside toe if not given"
    )
    spacing_step: float | None = key(
        "length", "Spacings are rounded down to this; 1 ft or 0.5 m if not given", least=0.01
    )
    min_spacing: float = key("length", "Closest spacing that can be built", 10.0, least=1)
    max_spacing: float = positive("length", "Widest spacing to use", 1000.0, most=1e5)
    top_stratum: str = key(
        "choice", "Which spacing formula", "semipervious", choices=("semipervious", "impervious")
    )
    costs: str | None = key("text", "Table of `depth`, `installation`, `maintenance`, `replacement`")
    contingency: float = key("number", "Share added to the costs", 0.0, least=0, most=5)
    cost_tolerance: float = key(
        "number", "Within this share of the least cost, the closer spacing wins", 0.02, least=0, most=1
    )
    layout: str | None = key(
        "text", "Table or point layer of the wells that are the design; `design --save` writes one"
    )
    existing: str | None = key(
        "text",
        "Table or point layer of wells to keep: `station` or coordinates, `offset`, `depth`, `efficiency`",
    )
    columns: dict[str, Any] | None = key("other", "Our names to those of a file of wells")
    ignore: list[str] | None = key("text", "Its columns that are unused on purpose", many=True)
    tests: str | None = key(
        "text",
        "Pumping tests: `well`, `date`, `flow`, `drawdown`, and `step` or `time` where there are steps",
    )
    tests_against: str = key(
        "choice",
        "What a test's efficiency is measured against: the well's first test, or a clean well in the "
        "modelled ground",
        "first",
        choices=("first", "model"),
    )
    date_order: str | None = order_of_dates()
    one_out_fs: float | None = key(
        "number",
        "The least FS with any one well out, for the search to keep and the verdict to judge",
        least=1,
        most=10,
    )
    no_drill: list[tuple[float, float]] | None = key(
        "range", 'Where no new well may go: `["548+00 to 548+60"]`', many=True
    )


@dataclass(frozen=True)
class BoringSettings:
    locations: list[str] = key(
        "text",
        "Table, point layer, AGS4 or DIGGS file of borings and soundings; or several",
        required=True,
        many=True,
    )
    layers: str | None = key(
        "text", "Table of `boring`, `top_depth`, `bottom_depth`, `material`; not needed with AGS4 or DIGGS"
    )
    soundings: list[str] | None = key(
        "text",
        "CPT tables of `boring`, `depth`, `qc`, `fs`, and optionally `u2` and `water_depth`",
        many=True,
    )
    thinnest_layer: float = positive(
        "length", "Thinner layers of a sounding are merged into a neighbour", 1.0
    )
    materials: str | None = key(
        "choice", "Typical roles and figures by USCS symbol, for what [materials] lacks", choices=("uscs",)
    )
    columns: dict[str, Any] | None = key("other", 'Our names to the files\': `{ boring = "LocationID" }`')
    ignore: list[str] | None = key("text", "Their columns that are unused on purpose", many=True)
    crs: str | None = key(
        "text", "System of the `x` and `y` columns, the working one if not given; or of `lon` and `lat`"
    )
    units: str | None = key("choice", "Of depths and elevations whose headers name none", choices=("ft", "m"))
    stratigraphy: str | None = key(
        "choice", "Derive conditions from the borings", choices=("nearest", "linear")
    )
    max_offset: float | None = positive(
        "length", "Borings further from the centerline are not used; needed with `stratigraphy`"
    )
    max_distance: float = positive(
        "length", "Stretches further from a boring are exploration gaps, and take nothing from one", 1000.0
    )


@dataclass(frozen=True)
class Material:
    role: str = key("choice", "What it does", choices=("blanket", "aquifer", "aquitard"), required=True)
    kv: float | None = key("conductivity", "Vertical conductivity", least=0)
    kh: float | None = positive("conductivity", "Horizontal conductivity")
    unit_weight: float | None = key("unit weight", "Saturated; `blanket_unit_weight` if not given")
    matches: list[str] | None = key(
        "text", 'Other names in the logs, with wildcards: `["2*", "*CLAY*"]`', many=True
    )
    assumed: bool = key("flag", "Marks its figures as assumed in every output", False)


@dataclass(frozen=True)
class StrataSettings:
    file: str = key(
        "text",
        "Table of layers: a range or `station`, `material`, and `bottom_elevation` or `bottom_depth`",
        required=True,
    )
    columns: dict[str, Any] | None = key("other", "Our names to the file's")
    ignore: list[str] | None = key("text", "Its columns that are unused on purpose", many=True)
    materials: str | None = key("choice", "As in [borings]", choices=("uscs",))


@dataclass(frozen=True)
class PiezometerSettings:
    locations: str = key(
        "text",
        "Table or point layer of `piezometer`, a position, and optionally `casing_elevation`",
        required=True,
    )
    readings: list[str] | None = key(
        "text",
        "Tables of `time`, `piezometer` and `head_elevation` or `depth`; or a column for each piezometer",
        many=True,
    )
    river: str | None = key("text", "Table of `time` and `water_elevation`, if the readings have none")
    gauge_zero: float = key(
        "length", "Added to the river's readings, to make them elevations at the levee", 0.0
    )
    reads: str = key(
        "choice", "What a column named after a piezometer holds", "elevation", choices=("elevation", "depth")
    )
    date_order: str | None = order_of_dates()
    columns: dict[str, Any] | None = key("other", "Our names to the files'")
    ignore: list[str] | None = key("text", "Their columns that are unused on purpose", many=True)
    crs: str | None = key("text", "System of the `x` and `y` columns; the working one if not given")
    assumed: bool = key("flag", "Marks the readings as made up or assumed in every output", False)


@dataclass(frozen=True)
class PerformanceSettings:
    file: str = key(
        "text", "Table or point layer of a position, `water_elevation` and `observation`", required=True
    )
    date_order: str | None = order_of_dates()
    columns: dict[str, Any] | None = key("other", "Our names to the file's")
    ignore: list[str] | None = key("text", "Its columns that are unused on purpose", many=True)


@dataclass(frozen=True)
class BermSettings:
    levee_toe_gradient: float = positive(
        "number", "Greatest gradient through blanket and berm at the levee toe", 0.3, most=2
    )
    berm_toe_gradient: float = positive("number", "Greatest gradient at the berm toe", 0.8, most=2)
    kv_ratio: float = key(
        "number", "Berm kv over blanket kv; 0, an impervious berm, errs safe", 0.0, least=0, most=1e6
    )
    min_width: float | None = key("length", "Least width; four times the net head if not given", least=0)
    max_width: float = positive("length", "Widest berm to consider", 5000.0)
    min_thickness: float = key("length", "Least thickness at the levee toe", 0.0, least=0)
    toe_thickness: float = key("length", "Thickness at the berm toe", 0.0, least=0)


@dataclass(frozen=True)
class FilterSettings:
    base_soils: str | None = key(
        "text",
        "Sieve curves: `sample`, `size` (mm), `passing` (%); or AGS4 or DIGGS; the borings' own if not given",
    )
    product: str | None = key("text", "Sieve curves of filter products to check, in the same form")
    slot: float | None = positive("grain size", "Screen slot to check")
    assumed: bool = key("flag", "Marks the curves as assumed in every output", False)


@dataclass(frozen=True)
class ReliabilitySettings:
    runs: int = key("count", "Monte Carlo runs on each segment", 100_000, least=100, most=100_000_000)
    seed: int = key("count", "Seed of the random numbers", 1, least=0)
    assumed: bool = key("flag", "Marks the spreads as assumed in every output", False)


@dataclass(frozen=True)
class Spread:
    distribution: str = key(
        "choice", "Shape", choices=("normal", "lognormal", "triangular", "uniform"), required=True
    )
    sd: float | None = positive("length", "Standard deviation, in the condition's unit")
    cov: float | None = positive("number", "Or the coefficient of variation", most=10)
    minus: float | None = key(
        "length", "Or, if triangular or uniform: how far below the value it reaches", least=0
    )
    plus: float | None = key("length", "And how far above", least=0)


@dataclass(frozen=True)
class Soil:
    unit_weight: float = key("unit weight", "Saturated", required=True)
    moist_unit_weight: float | None = key("unit weight", "Above the water; the saturated one if not given")
    friction_angle: float = key("angle", "Effective, phi'", least=0, most=50, required=True)
    cohesion: float = key("stress", "Effective, c'", 0.0, least=0)
    undrained_strength: float | None = positive("stress", "cu; a soil without it is sand, and always drained")
    assumed: bool = key("flag", "Marks the strengths as assumed in every output", False)


@dataclass(frozen=True)
class SptSettings:
    readings: str | None = key(
        "text",
        "Table of `boring`, `depth`, `blows`, `water_depth`, `material`; or AGS4 or DIGGS; the borings' own "
        "if not given",
    )
    water_depth: float | None = key(
        "length", "Where an AGS4 or DIGGS file gives none; dry if not given", least=0
    )
    columns: dict[str, Any] | None = key("other", "Our names to the file's")
    ignore: list[str] | None = key("text", "Its columns that are unused on purpose", many=True)
    moist_unit_weight: float | None = key("unit weight", "115 pcf if not given")
    unit_weight: float | None = key("unit weight", "Saturated; 120 pcf if not given")
    friction_correlation: str = key("choice", "For sands", "peck", choices=("peck", "hatanaka-uchida"))
    strength_correlation: str = key(
        "choice", "For clays and silts", "terzaghi-peck", choices=("terzaghi-peck", "stroud")
    )


@dataclass(frozen=True)
class BearingSettings:
    footings: str | None = key(
        "text", "Table of `from_station`, `to_station`, `width`, `depth`, and optionally `pressure`, `soil`"
    )
    widths: list[float] | None = positive("length", "For the table of width against depth", many=True)
    depths: list[float] | None = key("length", "For the same table", least=0, many=True)
    required_fs: float = key("number", "Ultimate over allowable pressure", 3.0, least=1)


@dataclass(frozen=True)
class PileSettings:
    schedule: str = key(
        "text",
        "Table of `from_station`, `to_station`, `width`, `length`, and optionally `shape`, `head_depth`, "
        "`load`, `tension_load`",
        required=True,
    )
    k_clay: float = positive("number", "Earth pressure coefficient in clay", 1.25, most=5)
    k_sand: float = positive("number", "Earth pressure coefficient in sand", 2.0, most=5)
    tension_share: float = positive("number", "Share of the skin friction that holds in tension", 0.7, most=1)
    required_fs: float = key("number", "Ultimate over allowable load", 3.0, least=1)


@dataclass(frozen=True)
class ReportSettings:
    number: str | None = key("text", "The job or calculation number, for the title block")
    prepared_by: str | None = key("text", "Left blank, to be filled in by hand, if not given")
    checked_by: str | None = key("text", "The same. A signature and its date are always left blank")


@dataclass(frozen=True)
class SlopeSettings:
    stations: list[float] | None = key(
        "station", "Sections to analyse in `run`, and in `slope` by default", many=True
    )
    required_fs: float = key("number", "Least FS in steady seepage", 1.4, least=1)
    min_depth: float = positive("length", "Shallower slips are not searched", 3.0)
    ditch_side_slope: float = positive(
        "number", "Run over rise of a ditch's sides; without `ditch_width` it is a V", 2.0
    )

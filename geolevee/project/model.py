"""The records that a project is made of."""

import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from geolevee.arrays import Bools, Floats, Numeric
from geolevee.conditions.overlay import Conditions
from geolevee.errors import Findings, InputError, quoted, suggest
from geolevee.project import settings
from geolevee.project.account import Account
from geolevee.project.evidence import Evidence
from geolevee.project.plan import Plan
from geolevee.stationing.alignment import Alignment
from geolevee.stationing.stations import Stationing
from geolevee.units import Units

COST_PARTS = ("installation", "maintenance", "replacement")
NEW, EXISTING, ABANDONED = WELL_STATES = ("new", "existing", "abandoned")


@dataclass(frozen=True)
class Case:
    name: str
    design: bool = True  # False: informative only


@dataclass(frozen=True)
class Layer:
    top: float  # depth
    bottom: float  # infinite where the log ends in it
    name: str
    material: settings.Material
    logged: str = ""  # the log's own word for it
    description: str = ""

    @property
    def pervious(self) -> bool:
        return self.material.role == "aquifer"


class Gap(NamedTuple):
    """Part of a log that gives no material, or one that is not known."""

    top: float
    bottom: float
    logged: str
    description: str = ""


@dataclass(frozen=True)
class Layering:
    """What a boring or [strata] shows under a stretch of the line, in depths below the landside ground."""

    layers: tuple[Layer, ...]  # at its start
    last_bottoms: tuple[float, ...]  # of the same layers, at its end
    aquifer: tuple[int, int]  # the first layer of the plan view's one aquifer, and the one after its last
    shows_base: bool
    unlogged_kh: float  # of the aquifer under the log's end
    unstated_kh: float  # for a sand that states none; NaN, as for the next, where the conditions' own holds
    weight: float  # for a layer that states none


class StratumRow(NamedTuple):
    """A layer of [strata] along a stretch. Each pair is for the stretch's start and its end."""

    name: str
    material: settings.Material
    bottoms: tuple[float, float]  # infinite where it has none; NaN where it has pinched out
    elevations: tuple[bool, bool]  # whether each of those is an elevation, or else a depth


class StrataPiece(NamedTuple):
    start: float
    end: float
    source: str  # its file and rows
    rows: tuple[StratumRow, ...]  # from the top down


FED = " (fed along the levee)"  # ends the name of a layer whose head the next segment raises


class LayerHead(NamedTuple):
    """The head under one tight layer, as a section gives it: `of_river H + of_aquifer h`, where h is the
    head in the plan view's one aquifer.
    """

    of_river: float
    of_aquifer: float
    depth_share: float  # of the blanket's thickness; 1 for a layer at or under the blanket's base
    deeper: float  # how far under that base it is
    weight_share: float  # its cover's critical gradient over the blanket's
    severity: float  # how much nearer to its criterion the worst layer of that cover is than its base
    name: float  # an index into the names kept beside it


@dataclass
class LayerHeads:
    # By the condition `layer_heads`, then outside and inside a ditch, then layer. Its last is all NaN.
    table: Floats
    names: list[str]
    on_sand: list[bool]  # for each name: the layer lies on a sand, and not on other tight soil
    # By boring and case: the depth of a sand in its log, then the first two figures of a LayerHead.
    at_borings: dict[tuple[str, str], list[tuple[float, float, float]]]
    fed: Bools  # for each segment: water that comes along the levee notably raises a seam's head
    on_another_sand: Bools  # for each segment: its aquifer is the next one's seam, and not its aquifer


class Stretch(NamedTuple):
    top: float  # along the hole
    bottom: float
    inclination: float


@dataclass(frozen=True)
class Boring:
    """Whatever is not known is NaN."""

    name: str
    measure: float
    offset: float
    point: complex
    ground_elevation: float
    excavation_elevation: float
    tailwater_elevation: float
    layers: tuple[Layer, ...] = ()
    gaps: tuple[Gap, ...] = ()
    sounded: bool = False  # its layers come from a cone
    course: tuple[Stretch, ...] = ()  # where it is inclined; its layers' depths are already vertical

    def vertical(self, depth: float) -> float:
        """From a depth along the hole."""
        lost, reached = 0.0, 0.0
        for top, bottom, angle in self.course:
            top, reached = max(top, reached), max(bottom, reached)
            lost += max(min(depth, bottom) - top, 0) * (1 - math.sin(math.radians(abs(angle))))
        return round(depth - lost, 9) if math.isfinite(depth) else depth


@dataclass(frozen=True)
class Well:
    measure: float
    offset: float = math.nan  # NaN: on the project's well line
    depth: float = math.nan  # NaN: to the base of the aquifer
    stated_efficiency: float = math.nan  # NaN: the project's
    name: str = ""
    state: str = NEW
    reason: str = ""
    spacing: float = math.nan
    segment: int = -1  # whose conditions it takes, where it stands on the end of a run
    screen_top: float = math.nan  # depths; NaN: as a new well is screened
    screen_bottom: float = math.nan
    outlet_elevation: float = math.nan  # NaN: the project's, as for the next two
    radius: float = math.nan
    screen_diameter: float = math.nan
    pinned: bool = False
    notes: tuple[tuple[str, str], ...] = ()  # the user's own columns in a layout, kept when it is saved

    @property
    def existing(self) -> bool:
        """Whether it has been drilled, be it in service or abandoned."""
        return self.state != NEW

    @property
    def fixed(self) -> bool:
        """Whether mending and the optimizer must leave it as it is."""
        return self.existing or self.pinned

    @property
    def efficiency(self) -> float:
        return 0.0 if self.state == ABANDONED else self.stated_efficiency


def fresh_names(taken: Iterable[str], prefix: str = "RW") -> Iterator[str]:
    names = set(taken)
    return (name for number in itertools.count(1) if (name := f"{prefix}-{number}") not in names)


@dataclass(frozen=True)
class GivenLayout:
    """Wells that the user has placed."""

    source: str  # a file's name, or in words where they come from
    wells: Sequence[Well] = ()
    unstated: Sequence[str] = ()  # the names of those that are new only for want of a `state`


@dataclass(frozen=True)
class Gradation:
    name: str
    sizes: Floats  # mm, rising
    passing: Floats  # percent
    taken_at: tuple[str, float] | None = None  # its boring and depth, if it comes from a file of logs


@dataclass
class Project:
    path: Path
    name: str
    units: Units
    stationing: Stationing
    conditions: Conditions
    cases: list[Case]
    seepage: settings.SeepageSettings
    berm: settings.BermSettings
    findings: Findings
    data_files: list[Path]  # every input but the layouts
    account: Account
    vertical_datum: str | None = None
    alignment: Alignment | None = None
    alignment_note: str = ""  # what the file says of its own origin
    where: dict[str, Any] = field(default_factory=dict)  # the attributes that pick this levee's features
    landside: str | None = None
    blocked_ends: tuple[bool, bool] = (False, False)  # at the start, at the end
    polygons: list[tuple[str, Any]] = field(default_factory=list)  # each geomorphic unit, and its shape
    terrain: settings.TerrainSettings | None = None
    plan: Plan = field(default_factory=Plan)
    wells: settings.WellSettings | None = None
    well_costs: Any = None  # DataFrame, by rising depth
    existing_wells: list[Well] = field(default_factory=list)  # every one is fixed
    layout: GivenLayout | None = None  # the saved one
    layout_files: list[Path] = field(default_factory=list)  # that one, and any given for this once
    what_if: dict[str, str] = field(default_factory=dict)  # what was changed for this once
    boring_settings: settings.BoringSettings | None = None
    borings: list[Boring] = field(default_factory=list)
    strata: list[StrataPiece] = field(default_factory=list)  # in station order
    layerings: list[Layering] = field(default_factory=list)
    layer_heads: LayerHeads | None = None
    evidence: Evidence = field(default_factory=Evidence)
    one_well_out: bool = False  # in the copy that is judged against `one_out_fs`
    filter: settings.FilterSettings | None = None
    base_soils: list[Gradation] = field(default_factory=list)
    filter_products: list[Gradation] = field(default_factory=list)
    reliability: settings.ReliabilitySettings | None = None
    spreads: dict[str, settings.Spread] = field(default_factory=dict)
    soils: dict[str, settings.Soil] = field(default_factory=dict)
    spt: settings.SptSettings | None = None
    spt_readings: Any = None  # DataFrame, as are the footings and the pile schedule
    bearing: settings.BearingSettings | None = None
    footings: Any = None
    piles: settings.PileSettings | None = None
    pile_schedule: Any = None
    slope: settings.SlopeSettings | None = None
    report: settings.ReportSettings | None = None

    @property
    def input_files(self) -> list[Path]:
        return list(dict.fromkeys([*self.data_files, *self.layout_files]))

    @property
    def materials(self) -> dict[str, settings.Material]:
        """Those that [strata] and the logs use."""
        of_strata = {row.name: row.material for piece in self.strata for row in piece.rows}
        return of_strata | {layer.name: layer.material for boring in self.borings for layer in boring.layers}

    @property
    def landside_sign(self) -> int:
        """The sign of landside offsets. Without a centerline the side makes no difference."""
        if self.alignment and self.landside is None:
            raise self.lacks(
                "`landside`", 'Add landside = "left" or "right", looking up-station, to [alignment].'
            )
        return -1 if self.landside == "left" else 1

    @property
    def stated_landside_sign(self) -> int | None:
        """None where the project does not say which side is landward."""
        return self.landside_sign if self.landside else None

    def landward(self, offsets: Numeric) -> Numeric:
        """Offsets as distances towards the landside; NaN where that side is not stated."""
        return offsets * (self.stated_landside_sign or math.nan)

    @property
    def has_line(self) -> bool:
        return self.stationing.start < self.stationing.end < math.inf

    @property
    def has_levee(self) -> bool:
        """False for a project of borings alone, such as a channel's."""
        return self.has_line and any(map(self.conditions.given, ("water_elevation", "levee_width")))

    @property
    def design_cases(self) -> list[Case]:
        return [case for case in self.cases if case.design]

    @property
    def cases_with_own_ground(self) -> set[str | None]:
        in_areas = {case for area in self.plan.areas for _, case in area.values}
        return self.conditions.cases_with_own_ground() | in_areas

    def one_for_each_ground(self, cases: Sequence[Case]) -> list[Case]:
        """Those with ground of their own, and the first of the rest."""
        own = self.cases_with_own_ground
        first = next((case for case in cases if case.name not in own), None)
        return [case for case in cases if case is first or case.name in own]

    def cases_named(self, name: str | None) -> list[Case]:
        """The one case of that name, or all of them."""
        cases = [case for case in self.cases if name in (None, case.name)]
        if not cases:
            raise InputError(
                f"there is no case {quoted(name)}. {suggest(str(name), (c.name for c in self.cases))}"
            )
        return cases

    def lacks(self, what: str, remedy: str) -> InputError:
        return InputError(f"{self.path.name} has no {what}. {remedy}")

    def require_line(self) -> None:
        if not self.has_line:
            raise self.lacks(
                "stretch of stations", "Add a centerline or `end_station` to [alignment], or a table."
            )

    def require_alignment(self) -> Alignment:
        if self.alignment is None:
            raise self.lacks(
                "centerline", "Maps and coordinates need [alignment] with `file`, `crs` and `landside`."
            )
        return self.alignment

    def require_aquifer_kh(self) -> None:
        if not self.conditions.given("aquifer_kh"):
            raise self.lacks("aquifer_kh", "Wells need it: add it to [conditions] or to a table.")

    def require_spreads(self) -> settings.ReliabilitySettings:
        if self.reliability is None or not self.spreads:
            raise self.lacks(
                "uncertain conditions",
                "Add [uncertainty], with lines like "
                'blanket_thickness = { distribution = "normal", cov = 0.15 }.',
            )
        return self.reliability

    def require_wells(self) -> settings.WellSettings:
        if self.wells is None:
            raise self.lacks(
                "[wells] section",
                "To design wells, add [wells] with `radius` (and `depths`, `screen_diameter`, "
                "`outlet_depth`, `entrance_loss`), and give `aquifer_kh`.",
            )
        return self.wells

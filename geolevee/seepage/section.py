"""Blanket theory applied to the conditions at any number of stations."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from geolevee.arrays import Floats, Numeric, first_given, pick
from geolevee.conditions.registry import BOUNDARIES, CUTOFFS
from geolevee.conditions.values import Values, as_index, one_of
from geolevee.ground.column import Bulk, Column, column_of
from geolevee.ground.cover import Cover, berm_width, cover_at, ditch_edges, ditch_water, toe_offset
from geolevee.physics import blanket, piping
from geolevee.project.model import Project

NOMINAL_KH = 100.0  # ft/day, for a column whose conductivities are given only as ratios
_RATIOS = np.array([*blanket.RATIO_BY_MATERIAL.values(), (np.nan, np.nan)])  # the last is for no material
_RIVERSIDE, _LANDSIDE = 0, 1  # its columns


class Section:
    """The levee's cross-section. Each attribute is an array, or one number where it is the same throughout.

    Attributes are worked out when first used, so that a Monte Carlo run pays only for the safety factor.
    """

    def __init__(self, project: Project, values: Values) -> None:
        self.project, self.values = project, values
        self.ground, self.blanket_thickness = values["ground_elevation"], values["blanket_thickness"]

    @classmethod
    def at(
        cls, project: Project, case: str, measures: Floats, segment_starts: Floats | None = None
    ) -> "Section":
        return cls(project, project.conditions.at(case, measures, segment_starts))

    def take(self, index: Numeric) -> "Section":
        return Section(self.project, one_of(self.values, index))

    @property
    def by_theory(self) -> "Section":
        """One blanket on one aquifer, with no other layer's head."""
        return Section(self.project, self.values | {"layer_heads": np.float64(np.nan)})

    @cached_property
    def water(self) -> Numeric:
        return self.values["water_elevation"] + self.values["water_offset"]

    @cached_property
    def net_head(self) -> Numeric:
        """H = head factor x (water - ground)"""
        return self.values["head_factor"] * (self.water - self.ground)

    @cached_property
    def toe_offset(self) -> Numeric:
        return toe_offset(self.values)

    @cached_property
    def aquifer_thickness(self) -> Numeric:
        """d; negative where the base given lies above the underside of the blanket."""
        given = self.values["aquifer_thickness"]
        if not np.isnan(given).any():
            return given
        from_base = self.ground - self.blanket_thickness - self.values["aquifer_base_elevation"]
        return first_given(given, pick(np.abs(from_base) < 1e-9, 0.0, from_base))

    @cached_property
    def transmissivity(self) -> Numeric:
        return self.values["aquifer_kh"] * self.aquifer_thickness

    @cached_property
    def stretched_thickness(self) -> Numeric:
        """D sqrt(kh / kv): the isotropic aquifer that behaves as this one does."""
        return self.aquifer_thickness * np.sqrt(self.values["aquifer_anisotropy"])

    def _ratio(self, kv: str) -> Numeric:
        with np.errstate(divide="ignore", over="ignore"):
            return pick(self.values[kv] == 0, np.inf, self.values["aquifer_kh"] / self.values[kv])

    def _blanket_ratio(self, side: int) -> Numeric:
        material = as_index(self.values["blanket_material"])
        # A kv that cannot be used for want of kh is missing data; the material does not stand in for it.
        by_material = pick(np.isnan(self.values["blanket_kv"]), _RATIOS[material, side], np.nan)
        return first_given(self._ratio("blanket_kv"), self.values["blanket_k_ratio"], by_material)

    @cached_property
    def landside_ratio(self) -> Numeric:
        return self._blanket_ratio(_LANDSIDE)

    @cached_property
    def riverside_ratio(self) -> Numeric:
        by_material = not np.isnan(self.values["blanket_material"]).all()
        landside = self._blanket_ratio(_RIVERSIDE) if by_material else self.landside_ratio
        if np.isnan(self.values["riverside_kv"]).all():
            return first_given(self.values["riverside_k_ratio"], landside)
        landside = pick(np.isnan(self.values["riverside_kv"]), landside, np.nan)
        return first_given(self._ratio("riverside_kv"), self.values["riverside_k_ratio"], landside)

    @cached_property
    def column(self) -> Column:
        """Of one station."""
        kh = float(first_given(self.values["aquifer_kh"], self.project.units.feet(NOMINAL_KH)))
        kv = float(first_given(self.values["blanket_kv"], kh / self.landside_ratio))
        bulk = Bulk(float(self.blanket_thickness), kv, float(self.aquifer_thickness), kh)
        return column_of(self.project, self.values, bulk)

    @cached_property
    def riverside_thickness(self) -> Numeric:
        return first_given(self.values["riverside_blanket_thickness"], self.blanket_thickness)

    @cached_property
    def landside_leakage(self) -> Numeric:
        return blanket.leakage_length(self.landside_ratio, self.blanket_thickness, self.aquifer_thickness)

    @cached_property
    def riverside_leakage(self) -> Numeric:
        return blanket.leakage_length(self.riverside_ratio, self.riverside_thickness, self.aquifer_thickness)

    def _ends(self, side: str, boundary: str) -> Numeric:
        return self.values[f"{side}_boundary"] == BOUNDARIES.index(boundary)

    @cached_property
    def landside_length(self) -> Numeric:
        """L3; NaN where it is given without saying whether the blanket ends open or blocked."""
        length = first_given(self.values["landside_length"], np.inf)
        length = pick(np.isfinite(length) & np.isnan(self.values["landside_boundary"]), np.nan, length)
        return pick(self._ends("landside", "infinite"), np.inf, length)

    @cached_property
    def riverside_length(self) -> Numeric:
        return pick(self._ends("riverside", "infinite"), np.inf, self.values["riverside_length"])

    @cached_property
    def landside_blocked(self) -> Numeric:
        return self._ends("landside", "blocked")

    @cached_property
    def riverside_blocked(self) -> Numeric:
        return self._ends("riverside", "blocked")

    @cached_property
    def partial_wall(self) -> Numeric:
        """Where case 8 applies: asked for, with a hanging wall that stops inside the aquifer."""
        if not self.project.seepage.partial_cutoff:
            return np.False_
        depth = self.values["cutoff_depth"]
        return self.hanging & (depth > 0) & (depth < self.aquifer_thickness)

    @cached_property
    def base_width(self) -> Numeric:
        """L2, with what a hanging wall adds to it in case 8."""
        width = self.values["levee_width"]
        if not np.any(self.partial_wall):
            return width
        added = blanket.added_by_partial_wall(width, self.aquifer_thickness, self.values["cutoff_depth"])
        return np.where(self.partial_wall, width + added, width)

    def _effective_length(self, thickness: Numeric, covered: Numeric) -> Numeric:
        return pick(thickness == 0, blanket.BARE_LENGTH * self.aquifer_thickness, covered)

    @cached_property
    def x1(self) -> Numeric:
        if np.all((self.riverside_length == 0) & ~self.riverside_blocked):
            return self._effective_length(self.riverside_thickness, np.float64(0))
        covered = blanket.effective_length(
            self.riverside_leakage, self.riverside_length, self.riverside_blocked
        )
        return self._effective_length(self.riverside_thickness, covered)

    @cached_property
    def berm_width(self) -> Numeric:
        """As far as it lies on the blanket. It is taken as tight, which errs safe."""
        width = berm_width(self.values)
        return np.minimum(width, self.landside_length) if np.any(width) else np.float64(0)

    @cached_property
    def x3_beyond_berm(self) -> Numeric:
        length = self.landside_length - self.berm_width
        covered = blanket.effective_length(self.landside_leakage, length, self.landside_blocked)
        return self._effective_length(self.blanket_thickness, covered)

    @cached_property
    def x3(self) -> Numeric:
        return self.x3_beyond_berm + self.berm_width if np.any(self.berm_width) else self.x3_beyond_berm

    @cached_property
    def source_distance(self) -> Numeric:
        """S = x1 + L2"""
        return self.x1 + self.base_width

    @cached_property
    def toe_head(self) -> Numeric:
        return blanket.toe_head(self.net_head, self.x1, self.base_width, self.x3)

    @cached_property
    def seepage(self) -> Numeric:
        return blanket.seepage(self.transmissivity, self.net_head, self.source_distance + self.x3)

    def landward_share(self, distance: Numeric) -> Numeric:
        """hx / h0"""
        width = self.berm_width
        if not np.any(width):
            return blanket.landward_share(
                distance, self.landside_leakage, self.landside_length, self.landside_blocked
            )
        beyond = blanket.landward_share(
            np.maximum(distance - width, 0),
            self.landside_leakage,
            self.landside_length - width,
            self.landside_blocked,
        )
        return (1 - np.minimum(distance, width) / self.x3) * beyond

    def head_landward(self, distance: Numeric) -> Numeric:
        """hx, at a distance from the landside toe; NaN on the levee's side of it."""
        return np.where(distance >= 0, self.toe_head * self.landward_share(distance), np.nan)

    def cover_at(self, distance: Numeric, dug: Numeric = None) -> Cover:
        return cover_at(self.project, self.values, distance, dug)

    @cached_property
    def toe(self) -> Cover:
        return self.cover_at(0.0)

    @cached_property
    def _set_back_exits(self) -> list[Numeric]:
        """The distances to a ditch and to a berm's toe; 0 where there is none within the judged ground."""
        near, limit = ditch_edges(self.values)[0], self.project.seepage.landward_limit
        ditch = pick((near > 0) & (near <= (np.inf if limit is None else limit)), near, 0.0)
        return [distance for distance in (ditch, self.berm_width) if np.any(distance)]

    @cached_property
    def exit_distance(self) -> Numeric:
        """From the toe to where it is nearest its criterion: 0, the ditch's edge or the berm's toe."""
        if not self._set_back_exits:
            return 0.0
        worst: Numeric = 0.0
        most = self.toe.utilization(self.toe_head)
        for distance in self._set_back_exits:
            head = self.head_landward(distance)
            used = self.cover_at(distance).utilization(head)
            worse = (used > most) & ~np.isnan(head)
            worst, most = np.where(worse, distance, worst), np.where(worse, used, most)
        return worst

    @cached_property
    def exit(self) -> Cover:
        """The cover that is nearest its criterion there. Inside a layered blanket, zt stands for the layers
        unless a section turns its pass into a failure.
        """
        cover = self.cover_at(self.exit_distance) if np.any(self.exit_distance) else self.toe
        if not cover.others:
            return cover
        assert self.project.layer_heads
        head, on_sand = self.exit_head, np.array([*self.project.layer_heads.on_sand, False])
        passes, counted = replace(cover, others=()).utilization(head) <= 1, []
        for other in cover.others:
            turns_to_failure = passes & (other.utilization(head) > 1)
            counts = on_sand[as_index(other.layer)] | turns_to_failure
            counted.append(replace(other, thickness=np.where(counts, other.thickness, np.nan)))
        return replace(cover, others=tuple(counted)).governing(head)

    @cached_property
    def exit_head(self) -> Numeric:
        return self.head_landward(self.exit_distance) if np.any(self.exit_distance) else self.toe_head

    @cached_property
    def allowable_head(self) -> Numeric:
        """The greatest head at the toe that the toe and, further out, a ditch and a berm's toe can carry."""
        least = self.toe.allowable_head
        for distance in self._set_back_exits:
            with np.errstate(divide="ignore", invalid="ignore"):
                at_toe = self.cover_at(distance).allowable_head / self.landward_share(distance)
            least = np.where(at_toe < least, at_toe, least)
        return least

    @cached_property
    def doubted(self) -> Numeric:
        """Where the log behind the blanket may mislead. A sand whose head no section can give leaves no
        doubt if its cover would hold even the river's own level.
        """
        if np.isnan(self.values["log_doubt"]).all():
            return np.False_
        other = replace(
            self.toe,
            thickness=self.values["doubted_thickness"] - self.values["ditch_depth"],
            tailwater=ditch_water(self.values),
            critical_gradient=self.values["doubted_critical_gradient"],
            others=(),
        )
        with np.errstate(divide="ignore", invalid="ignore"):
            return ~np.isnan(self.values["log_doubt"]) & np.logical_not(other.utilization(self.net_head) <= 1)

    @cached_property
    def keyed(self) -> Numeric:
        return self.values["cutoff"] == CUTOFFS.index("keyed")

    @cached_property
    def hanging(self) -> Numeric:
        return self.values["cutoff"] == CUTOFFS.index("hanging")

    @cached_property
    def thick_aquitard(self) -> Numeric:
        return self.values["aquitard_thickness"] >= self.project.seepage.min_aquitard_thickness - 1e-9

    @cached_property
    def well_keyed(self) -> Numeric:
        return self.keyed & self.thick_aquitard & (self.values["aquitard_continuous"] == 1)

    @cached_property
    def cut_off(self) -> Numeric:
        """Unless a section shows that the ground behind the wall fails all the same."""
        return self.well_keyed & ~np.isinf(self.values["wall_leak"])

    @cached_property
    def head_behind_wall(self) -> Numeric:
        """What a section shows to pass through and under a wall that cuts off layered ground."""
        return pick(self.cut_off, self.net_head * np.nan_to_num(self.values["wall_leak"], posinf=0.0), 0.0)

    @cached_property
    def critical_piping_head(self) -> Numeric:
        """Sellmeijer's Hc, along a path of x1 + L2; x1 counts only as far as the blanket really reaches."""
        metres = self.project.units.metres
        reach = pick(self.riverside_thickness == 0, 0.0, np.minimum(self.x1, self.riverside_length))
        path = (reach + self.values["levee_width"]) * metres
        conductivity = self.values["aquifer_kh"] * metres / 86400
        with np.errstate(invalid="ignore"):
            head = piping.critical_head(
                self.values["aquifer_d70"] / 1000, self.aquifer_thickness * metres, conductivity, path
            )
        return self.project.seepage.piping_factor * head / metres

    @cached_property
    def piping_load(self) -> Numeric:
        """H - T - 0.3 zt: the head across the levee, less what the boil's shaft takes."""
        worst = self.cover_at(0.0, dug=True)  # a ditch counts as if it were at the toe, which errs safe
        return self.net_head - worst.tailwater - piping.CRACK_FACTOR * np.maximum(worst.thickness, 0)

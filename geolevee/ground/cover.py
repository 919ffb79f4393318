"""What holds the aquifer's head down at a point of the landside, and how much head it may carry."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, reduce

import numpy as np

from geolevee.arrays import Numeric, first_given, pick
from geolevee.conditions.values import Values, as_index
from geolevee.physics import uplift
from geolevee.project.model import LayerHead, Project

DEFAULT_REQUIRED_FS = 1.6
_DITCH_WIDTH_IN_DEPTHS = 4.0
_ON_EDGE = 1e-6  # a point on a ditch's edge is in the ditch, and one on a berm's toe is off the berm
_LEVEL = 0.02  # feet: a surface this near to the station's ground is that ground


@dataclass(frozen=True)
class Cover:
    """Each field is an array, or one number for all points. Heads are above the landside ground."""

    thickness: Numeric  # zt, less any ditch or low ground, plus any fill
    tailwater: Numeric  # T: the water in a ditch, or else the surface
    critical_gradient: Numeric
    required_fs: Numeric  # NaN where only a gradient is asked for
    max_gradient: Numeric  # NaN where only an FS is
    # In layered ground, the cover over each other layer, restated for the head in the one aquifer.
    others: tuple["Cover", ...] = ()
    layer: Numeric = np.nan  # for one of those: the LayerHead's `name`

    def governing(self, head: Numeric) -> "Cover":
        """At each point, this cover or whichever of the others is nearest its criterion."""
        if not self.others:
            return self
        best = replace(self, others=())
        for other in self.others:
            worse = other.utilization(head) > best.utilization(head)
            best = replace(
                best,
                **{
                    name: pick(worse, getattr(other, name), getattr(best, name))
                    for name in ("thickness", "tailwater", "critical_gradient", "layer")
                },
            )
        return best

    def gradient_under(self, head: Numeric) -> Numeric:
        cover = self.governing(head)
        return uplift.exit_gradient(head, cover.tailwater, cover.thickness)

    def fs_under(self, head: Numeric) -> Numeric:
        cover = self.governing(head)
        return uplift.safety_factor(cover.critical_gradient, cover.gradient_under(head))

    @cached_property
    def allowable_gradient(self) -> Numeric:
        gradient = uplift.allowable_gradient(self.critical_gradient, self.required_fs, self.max_gradient)
        return pick(np.isnan(self.critical_gradient) & ~np.isnan(self.required_fs), np.nan, gradient)

    @cached_property
    def allowable_head(self) -> Numeric:
        """T + zt min(ic / required FS, greatest gradient), or the least of the others' if that is less."""
        least = self.tailwater + np.maximum(self.thickness, 0) * self.allowable_gradient
        for other in self.others:
            least = pick(other.allowable_head < least, other.allowable_head, least)
        return least

    @cached_property
    def cut_through(self) -> Numeric:
        """Where nothing is left of the blanket, or of the cover over a seam."""
        return reduce(np.logical_or, (cover.thickness <= 0 for cover in (self, *self.others)))

    def utilization(self, head: Numeric) -> Numeric:
        """The gradient over the allowable one; infinite where nothing is left of the cover."""
        cover = self.governing(head)
        return pick(cover.thickness <= 0, np.inf, cover.gradient_under(head) / cover.allowable_gradient)


def toe_offset(values: Values) -> Numeric:
    return first_given(values["toe_offset"], values["levee_width"] / 2)


def ditch_edges(values: Values) -> tuple[Numeric, Numeric]:
    """From the toe to the ditch's near edge and to its far one; NaN where there is no ditch."""
    near = pick(values["ditch_depth"] > 0, values["ditch_offset"], np.nan)
    return near, near + first_given(values["ditch_width"], _DITCH_WIDTH_IN_DEPTHS * values["ditch_depth"])


def in_ditch(values: Values, distance: Numeric) -> Numeric:
    near, far = ditch_edges(values)
    if np.ndim(near) == 0 and np.isnan(near):
        return np.False_
    return (distance >= near - _ON_EDGE) & (distance <= far + _ON_EDGE)


def ditch_water(values: Values) -> Numeric:
    """The ditch's water above the ground, so zero or less; its bottom where it is dry."""
    return -np.fmin(values["tailwater_depth"], values["ditch_depth"])


def criterion_at(values: Values, distance: Numeric) -> tuple[Numeric, Numeric]:
    """The least FS and the greatest gradient, each eased linearly from the toe's to its far value."""
    fallback = pick(np.isnan(values["max_gradient"]), DEFAULT_REQUIRED_FS, np.nan)
    required_fs, max_gradient = first_given(values["required_fs"], fallback), values["max_gradient"]
    if np.isnan(values["far_distance"]).all():
        return required_fs, max_gradient
    share = np.nan_to_num(np.clip(distance / values["far_distance"], 0, 1))

    def eased(at_toe: Numeric, far: Numeric) -> Numeric:
        return at_toe + (first_given(far, at_toe) - at_toe) * share

    return eased(required_fs, values["far_required_fs"]), eased(max_gradient, values["far_max_gradient"])


def unit_weight_under(values: Values, cut: Numeric) -> Numeric:
    """Of the blanket left under a cut. A logged one is lighter where its heavy top is gone."""
    if np.isnan(values["lightening_rate"]).all():
        return values["blanket_unit_weight"]
    gone = cut + np.fmax(values["logged_level"] - values["ground_elevation"], 0)
    lighter = np.minimum(values["lightening_rate"] * gone, values["most_lightening"])
    return values["blanket_unit_weight"] - np.nan_to_num(lighter)


def surface_level(project: Project, values: Values) -> Numeric:
    """A point's own surface above its station's ground; NaN where neither terrain nor an area gives it."""
    level = values["surface_elevation"] - values["ground_elevation"]
    return pick(np.abs(level) < project.units.feet(_LEVEL), 0.0, level)


def berm_width(values: Values) -> Numeric:
    return np.nan_to_num(values["berm_width"])


def berm_height(project: Project, values: Values, distance: Numeric) -> Numeric:
    """It thins evenly to [berm] toe_thickness at its own toe; one found in the terrain, to nothing."""
    width, thickness = berm_width(values), np.nan_to_num(values["berm_thickness"])
    at_end = np.where(values["berm_in_terrain"] == 1, 0.0, np.minimum(project.berm.toe_thickness, thickness))
    on_it = (distance >= 0) & (distance < width - _ON_EDGE)
    share = np.where(on_it, distance, 0) / np.where(width > 0, width, 1)
    return np.where(on_it, thickness + (at_end - thickness) * share, 0.0)


def top_level(project: Project, values: Values, distance: Numeric) -> Numeric:
    """The surface above the station's ground, with any berm and without any ditch of the conditions."""
    level = surface_level(project, values)
    if not np.any(berm_width(values)):
        return np.nan_to_num(level)
    berm = berm_height(project, values, distance)
    shown = (values["berm_in_terrain"] == 1) & ~np.isnan(level)
    return np.where((berm > 0) & ~shown, np.fmax(level, berm), np.nan_to_num(level))


def exit_levels(project: Project, values: Values, distance: Numeric, dug: Numeric) -> tuple[Numeric, Numeric]:
    """The surface above the station's ground, and the water that stands on it or else the surface again.

    A ditch has its full depth over its whole top width, which errs safe, unless the terrain shows its shape.
    """
    level = top_level(project, values, distance)
    if np.any(dug):
        shown = (values["ditch_in_terrain"] == 1) & ~np.isnan(values["surface_elevation"])
        own = np.fmin(surface_level(project, values), -values["ditch_depth"])
        level = pick(dug & ~shown, own, level)
    return level, pick(dug, np.fmax(level, -values["tailwater_depth"]), level)


def cover_at(project: Project, values: Values, distance: Numeric, dug: Numeric = None) -> Cover:
    """At a distance landward of the toe. ``dug`` overrules whether that lies in the ditch.

    The blanket's base is level, so low ground thins it and fill adds to it.
    """
    dug = in_ditch(values, distance) if dug is None else dug
    transformed, real = values["uplift_thickness"], values["blanket_thickness"]
    level, water = exit_levels(project, values, distance, dug)
    gained = level - np.nan_to_num(values["blanket_top_elevation"] - values["ground_elevation"])
    weight = unit_weight_under(values, np.maximum(-gained, 0))
    factor = first_given(values["section_factor"], 1.0)
    cover = Cover(
        (pick(transformed < real, transformed, real) + gained) / factor,
        water,
        uplift.critical_gradient(weight, project.units.water_unit_weight),
        *criterion_at(values, distance),
    )
    if np.isnan(values["layer_heads"]).all():
        return cover
    return replace(cover, others=tuple(_other_covers(project, values, cover, gained, dug)))


def _other_covers(
    project: Project, values: Values, cover: Cover, gained: Numeric, dug: Numeric
) -> Iterator[Cover]:
    """Under a layer whose head is `a H + b h`, the gradient `(a H + b h - T) / z` is that of the head h
    under a cover `z / b` thick, with its tailwater at `(T - a H) / b`.
    """
    assert project.layer_heads
    table, which = project.layer_heads.table, as_index(values["layer_heads"])
    rise = values["water_elevation"] + values["water_offset"] - values["ground_elevation"]
    for layer in range(table.shape[2]):
        head = LayerHead(*np.moveaxis(table[which, np.asarray(dug, dtype=int), layer], -1, 0))
        if np.isnan(head.of_aquifer).all():
            continue
        thickness = values["blanket_thickness"] * head.depth_share + head.deeper + gained
        steeper = head.severity * head.of_aquifer * first_given(values["section_factor"], 1.0)
        yield replace(
            cover,
            thickness=thickness / steeper,
            tailwater=(cover.tailwater - head.of_river * values["head_factor"] * rise) / head.of_aquifer,
            critical_gradient=cover.critical_gradient * head.weight_share,
            layer=head.name,
        )

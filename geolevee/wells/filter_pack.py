"""The filter band for a project's base soils, its products checked against it, and the screen's slot."""

import math
from dataclasses import dataclass
from typing import Any

import pandas as pd

from geolevee.errors import InputError, listed
from geolevee.physics import filters
from geolevee.project.model import Gradation, Project
from geolevee.project.settings import FilterSettings
from geolevee.seepage.rating import FAILS, MEETS, NO_DATA


@dataclass(frozen=True)
class FilterDesign:
    """Sizes are in mm."""

    base_soils: pd.DataFrame
    checks: pd.DataFrame  # the band's rows, then each product's


def design_filter(project: Project) -> FilterDesign:
    settings = project.filter or FilterSettings(None, None, None, False)
    if not project.base_soils:
        raise project.lacks(
            "[filter] section", "Add it, with `base_soils`: a table of `sample`, `size` and `passing`."
        )
    soils = pd.DataFrame(
        [
            {"sample": soil.name, **filters.base_soil(soil.sizes, soil.passing)._asdict()}
            for soil in _base_soils(project, settings.base_soils or "the logs")
        ]
    )
    least, greatest = soils["least_d15"].max(), soils["greatest_d15"].min()
    possible = least <= greatest
    if not possible:
        project.findings.warn(
            f"no one filter both retains the finest base soil (D15 at most {greatest:.2f} mm) and drains "
            f"the coarsest (at least {least:.2f} mm). Blank the screen across the fine "
            "layers, or use two packs."
        )
    band = filters.filter_band(least, greatest)
    rows = [
        _row("band", f"D{limit.percent:g}", limit, math.nan, None if possible else FAILS) for limit in band
    ]
    for product in project.filter_products:
        rows += [_size_check(product, limit) for limit in band]
        rows.append(_uniformity_check(product))
    packs = [
        (product.name, filters.size_at(product.sizes, product.passing, 10)[0])
        for product in project.filter_products
    ]
    for name, d10 in packs or [("band", band[1].least)]:
        # Retaining 90% of the pack is the stricter rule: a slot within D10 is within D50 too.
        status = (
            None if settings.slot is None else MEETS if settings.slot <= d10 else FAILS if d10 else NO_DATA
        )
        limit = filters.Limit(10, math.nan, d10, "within the pack's D50, and retains 90% of it")
        rows.append(_row(name, "slot", limit, settings.slot or math.nan, status))
    return FilterDesign(soils, pd.DataFrame(rows).assign(assumed=settings.assumed))


def _too_short(soil: Gradation) -> bool:
    return bool(
        len(soil.sizes) < 2
        or (soil.sizes[0] > filters.NO_200 * 1.01 and soil.passing[0] >= 15)
        or soil.passing[-1] < 85
        or not filters.passing_at(soil.sizes, soil.passing, filters.NO_4)
    )


def _base_soils(project: Project, source: str) -> list[Gradation]:
    """A file of logs holds every soil that was sampled, and a screen meets only the pervious ones."""
    soils, borings = project.base_soils, {boring.name: boring for boring in project.borings}
    remedy = "Give it from the No. 200 sieve to 85% passing, with some passing the No. 4."
    short = [soil.name for soil in soils if _too_short(soil)]
    if short and (len(short) == len(soils) or not soils[0].taken_at):
        raise InputError(f"{source}: the curve of {short[0]} is too short. {remedy}")
    if not soils[0].taken_at:
        return soils

    def screened(name: str, depth: float) -> bool:
        """Unless its log shows a tight layer there."""
        layers = borings[name].layers if name in borings else ()
        return all(layer.pervious for layer in layers if layer.top <= depth < layer.bottom)

    if short:
        project.findings.caution(
            f"{source}: these sieve curves are too short or unsound, and left out: {listed(short)}."
        )
    soils = [soil for soil in soils if soil.name not in short]
    pervious = [soil for soil in soils if soil.taken_at and screened(*soil.taken_at)]
    if not pervious:
        project.findings.caution(
            f"{source}: every sieve curve is of a tight layer, so the filter is for them all."
        )
    elif rest := [soil.name for soil in soils if all(soil is not one for one in pervious)]:
        project.findings.caution(
            f"{source}: the filter is not for {listed(rest)}, in tight layers. Blank the screen there."
        )
    return pervious or soils


def _row(subject: str, check: str, limit: filters.Limit, size: float, status: str | None) -> dict[str, Any]:
    return {
        "subject": subject,
        "check": check,
        "least_mm": limit.least,
        "greatest_mm": limit.greatest,
        "size_mm": size,
        "ratio": math.nan,
        "status": status,
        "reason": limit.purpose,
    }


def _uniformity_check(product: Gradation) -> dict[str, Any]:
    """A curve can cross the band from its fine side to its coarse one, and still segregate when placed."""
    low, high = filters.uniformity(product.sizes, product.passing)
    greatest = filters.GREATEST_UNIFORMITY * (1 + 1e-9)  # exactly 6 meets, however it is rounded
    status = FAILS if low > greatest else NO_DATA if high > greatest else MEETS
    purpose = f"the pack's own uniformity, at most {filters.GREATEST_UNIFORMITY:g}"
    if low != high:
        purpose += "; its sieves do not reach from D10 to D60"
    row = _row(product.name, "D60/D10", filters.Limit(60, math.nan, math.nan, purpose), math.nan, status)
    return row | {"ratio": low if low == high else math.nan}


def _size_check(product: Gradation, limit: filters.Limit) -> dict[str, Any]:
    low, high = filters.size_at(product.sizes, product.passing, limit.percent)
    outside, unsure = high < limit.least or low > limit.greatest, low < limit.least or high > limit.greatest
    return _row(
        product.name,
        f"D{limit.percent:g}",
        limit,
        low if low == high else math.nan,
        FAILS if outside else NO_DATA if unsure else MEETS,
    )

"""The equations with a segment's own numbers put in, for a checker with a calculator."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

from geolevee.ground.cover import in_ditch
from geolevee.ground.logs import reduce_log
from geolevee.project.model import FED, Boring, Project
from geolevee.seepage.section import Section
from geolevee.wells import siting


class Step(NamedTuple):
    equation: str
    numbers: str
    result: str


def _figure(value: Any) -> str:
    """Five figures, enough to get the result's three back."""
    number = float(value)
    text = "infinite" if math.isinf(number) else f"{number:z.0f}" if abs(number) >= 1e4 else f"{number:z.5g}"
    return f"({text})" if text.startswith("-") else text


def _step(equation: str, template: str, terms: tuple[Any, ...], result: Any, unit: str = "") -> Step:
    numbers = template.format(*map(_figure, terms)).replace(" * ", " \N{MULTIPLICATION SIGN} ")
    return Step(equation, numbers, f"{_figure(result).strip('()')} {unit}".strip())


def _side(section: Section, side: str) -> Iterator[Step]:
    name, length_name = ("x1", "L1") if side == "riverside" else ("x3", "L3")
    unit, result, aquifer = section.project.units.length, getattr(section, name), section.aquifer_thickness
    thickness = section.riverside_thickness if side == "riverside" else section.blanket_thickness
    ratio, leakage, length, blocked = (
        getattr(section, f"{side}_{part}") for part in ("ratio", "leakage", "length", "blocked")
    )
    if side == "landside" and section.berm_width:  # the blanket that leaks starts at the berm's toe
        result, length = section.x3_beyond_berm, length - section.berm_width
    if thickness == 0:
        yield _step(f"{name} = 0.43 d, with no {side} blanket", "0.43 * {}", (aquifer,), result, unit)
    elif length == 0 and not blocked:
        yield _step(f"{name} = {length_name}, open at the toe", "", (), result, unit)
    elif math.isinf(leakage):
        yield _step(
            f"{name}, under an impervious blanket that is {'blocked' if blocked else 'open'} at "
            f"{length_name}",
            "",
            (),
            result,
            unit,
        )
    else:
        kv = section.values[
            "riverside_kv"
            if side == "riverside" and not math.isnan(section.values["riverside_kv"])
            else "blanket_kv"
        ]
        if math.isclose(kv * ratio, section.values["aquifer_kh"]):
            yield _step(f"kh/kv, {side}", "{} / {}", (section.values["aquifer_kh"], kv), ratio)
        yield _step(
            f"1/c = sqrt((kh/kv) z d), {side}",
            "sqrt({} * {} * {})",
            (ratio, thickness, aquifer),
            leakage,
            unit,
        )
        if math.isinf(length):
            yield _step(f"{name} = 1/c, as the blanket has no end", "", (), result, unit)
        else:
            equation = (
                f"{name} = 1 / (c tanh(c {length_name})), blocked"
                if blocked
                else f"{name} = tanh(c {length_name}) / c, open"
            )
            yield _step(
                equation,
                "{0} " + ("/" if blocked else "*") + " tanh({1} / {0})",
                (leakage, length),
                result,
                unit,
            )


def seepage_steps(section: Section) -> Iterator[Step]:
    """``section`` is one station's, at which blanket theory has a result."""
    values, units = section.values, section.project.units
    unit, water, cover, head = units.length, units.water_unit_weight, section.exit, section.exit_head
    gradient, symbol = cover.gradient_under(head), "hx" if section.exit_distance else "h0"
    yield _step(
        "H = head factor (water - ground)",
        "{} * ({} - {})",
        (values["head_factor"], section.water, section.ground),
        section.net_head,
        unit,
    )
    if math.isnan(values["aquifer_thickness"]):
        yield _step(
            "d = ground - z - base",
            "{} - {} - {}",
            (section.ground, section.blanket_thickness, values["aquifer_base_elevation"]),
            section.aquifer_thickness,
            unit,
        )
    yield from _side(section, "riverside")
    yield from _side(section, "landside")
    if section.berm_width:
        yield _step(
            "x3 gains the berm's width, as it is tight",
            "{} + {}",
            (section.x3_beyond_berm, section.berm_width),
            section.x3,
            unit,
        )
    if section.partial_wall:
        yield _step(
            "L2 gains 2 d K(m) / K'(m) at s, less the same at s = 0: case 8",
            "L2 = {}, d = {}, s = {}",
            (values["levee_width"], section.aquifer_thickness, values["cutoff_depth"]),
            section.base_width,
            unit,
        )
    if math.isinf(section.x3):
        yield _step("h0 = H, as x3 is infinite", "", (), section.toe_head, unit)
    else:
        yield _step(
            "h0 = H x3 / (x1 + L2 + x3)",
            "{0} * {3} / ({1} + {2} + {3})",
            (section.net_head, section.x1, section.base_width, section.x3),
            section.toe_head,
            unit,
        )
    if section.exit_distance:
        share = section.landward_share(section.exit_distance)
        yield _step(
            "hx = h0 (its share at the ditch's edge or the berm's toe, x from the toe)",
            "{} * {}, at x = {}",
            (section.toe_head, share, section.exit_distance),
            head,
            unit,
        )
    if cover.thickness <= 0:
        return
    if not math.isnan(cover.layer):
        assert section.project.layer_heads
        name = section.project.layer_heads.names[int(cover.layer)]
        raised = ", once its head is raised towards that in the next segment" * (FED in name)
        yield _step(
            f"i = ({symbol} - T') / z', with T' and z' fitted to the section's gradient under {name}{raised}",
            "({} - {}) / {}",
            (head, cover.tailwater, cover.thickness),
            gradient,
        )
    elif in_ditch(values, section.exit_distance):
        ditch = values["ditch_depth"]
        yield _step(
            f"i = ({symbol} + depth to tailwater) / (zt - ditch)",
            "({} + {}) / ({} - {})",
            (head, -cover.tailwater, cover.thickness + ditch, ditch),
            gradient,
        )
    elif berm := cover.tailwater:
        yield _step(
            "i = (h0 - berm) / (zt + berm)",
            "({0} - {1}) / ({2} + {1})",
            (head, berm, cover.thickness - berm),
            gradient,
        )
    else:
        yield _step(f"i = {symbol} / zt", "{} / {}", (head, cover.thickness), gradient)
    if not math.isnan(cover.critical_gradient):
        yield _step(
            "ic = (gamma_sat - gamma_w) / gamma_w",
            "({0} - {1}) / {1}",
            (water * (1 + cover.critical_gradient), water),
            cover.critical_gradient,
        )
        yield _step(
            "FS = ic / i",
            "{} / {}" if gradient > 0 else "",
            (cover.critical_gradient, gradient),
            cover.fs_under(head),
        )
    criteria = [] if math.isnan(cover.required_fs) else [("ic / required FS", "{0} / {1}")]
    if not math.isnan(cover.max_gradient):
        criteria.append(("max_gradient", "{2}"))
    equation, template = (
        f"min({', '.join(part)})" if len(part) > 1 else part[0] for part in zip(*criteria, strict=True)
    )
    yield _step(
        f"allowable i = {equation}",
        template,
        (cover.critical_gradient, cover.required_fs, cover.max_gradient),
        cover.allowable_gradient,
    )


def well_steps(section: Section, depth: float, spacing: float) -> Iterator[Step]:
    """An endless line of wells, and the head that it leaves against the allowable one."""
    project, units = section.project, section.project.units
    build, well = siting.build_of(project), siting.well_section(section, depth)
    heads = siting.heads_at(section, depth, spacing)
    unit, clogging = units.length, siting.clogging_of(section, well)
    flow, average, midway, midway_head, average_head, losses, head, clogging = (
        float(term if isinstance(term, float) else term.item()) for term in (*heads, clogging)
    )
    driving, source = well.net_head / well.drainage + well.outlet_depth, well.source_distance / well.drainage
    yield _step(
        "W/D = (depth - z) / D",
        "({} - {}) / {}",
        (well.depth, section.blanket_thickness, section.aquifer_thickness),
        well.penetration,
    )
    if well.drainage == 1:
        yield _step("S = x1 + L2", "{} + {}", (section.x1, section.base_width), source, unit)
        yield _step("h = H + outlet depth", "{} + {}", (well.net_head, well.outlet_depth), driving, unit)
    else:
        yield _step(
            "S = (x1 + L2) x3 / (x1 + L2 + x3), semipervious",
            "{0} * {1} / ({0} + {1})",
            (well.source_distance, section.x3),
            source,
            unit,
        )
        yield _step("h = h0 + outlet depth", "{} + {}", (section.toe_head, well.outlet_depth), driving, unit)
    for name, factor, twice in (("theta_a", average, "2 * "), ("theta_m", midway, "")):
        if well.penetration == 1:
            yield _step(
                f"{name} = ln(a / ({twice[:2]}pi rw)) / (2 pi)",
                f"ln({{}} / ({twice}pi * {{}})) / (2 * pi)",
                (spacing, build.radius),
                factor,
            )
        else:
            yield _step(
                f"{name}, Bennett-Barron",
                "a = {}, D/a = {}, a/rw = {}",
                (spacing, well.stretched_thickness / spacing, spacing / build.radius),
                factor,
            )
    extra = (" + clogging", " + {6}") if clogging else ("", "")
    terms = (
        section.values["aquifer_kh"],
        section.aquifer_thickness,
        driving,
        source,
        spacing,
        average,
        clogging,
    )
    yield _step(
        f"Q = kh D h / (S/a + theta_a{extra[0]})",
        "{0} * {1} * {2} / ({3} / {4} + {5}" + extra[1] + ")",
        terms,
        flow,
        f"{unit}3/day ({flow * units.flow_per_volume_a_day:.1f} {units.flow})",
    )
    for name, factor, result in (
        ("midway head = Q theta_m", midway, midway_head),
        ("average head = Q theta_a", average, average_head),
    ):
        yield _step(f"{name} / (kh D)", "{} * {} / {}", (flow, factor, well.transmissivity), result, unit)
    pipe = build.pipe_losses(flow, well.depth)
    yield _step(
        f"losses = entrance + friction and velocity head{extra[0]}",
        "{0} + {1}" + " + {2}" * bool(clogging),
        (build.entrance_loss, pipe, flow * clogging / well.transmissivity),
        losses,
        unit,
    )
    yield _step(
        "head above the outlet = losses + the larger head",
        "{} + {}",
        (losses, max(midway_head, average_head)),
        head + well.outlet_depth,
        unit,
    )
    allowable, toe = section.allowable_head + well.outlet_depth, section.toe
    if section.allowable_head < toe.allowable_head:
        near = section.values["ditch_offset"]
        yield _step(
            "allowable = outlet depth + the ditch's allowable head / (hx / h0)",
            "{} + {} / {}",
            (well.outlet_depth, section.cover_at(near).allowable_head, section.landward_share(near)),
            allowable,
            unit,
        )
    else:
        yield _step(
            "allowable = outlet depth - depth to tailwater + zt i",
            "{} - {} + {} * {}",
            (well.outlet_depth, -toe.tailwater, toe.thickness, toe.allowable_gradient),
            allowable,
            unit,
        )


def screen_steps(project: Project, well: Any) -> Iterator[Step]:
    """``well`` is a row of the schedule."""
    units = project.units
    flow = well["plan_view_flow"] / units.flow_per_volume_a_day / 86400
    yield _step(
        "v = Q / (pi diameter length open share), "
        f"Q = {well['plan_view_flow']:.1f} {units.flow} in plan view",
        "{} / (pi * {} * {} * {})",
        (
            flow,
            well["screen_diameter"],
            well["pervious_screen_length"],
            project.require_wells().screen_open_area,
        ),
        well["entrance_velocity"],
        f"{units.length}/s",
    )


def boring_steps(boring: Boring, row: Any, section: Section) -> Iterator[Step]:
    """``row`` is the boring's uplift result, which has a gradient."""
    project, log = section.project, reduce_log(section.project, boring, section.values)
    assert not isinstance(log, str)
    whole = next((one.cover for one in log.others if one.cover.depth == row.sand_depth), log.blanket)
    water, unit = project.units.water_unit_weight, project.units.length
    left = whole.below(row.ground_elevation - row.excavation_elevation)
    tightest = int(left.kv.argmin()) if left.uplift_thickness < left.depth - 1e-9 else len(left.kv)
    parts = [
        "{}" if k <= tightest else f"{{}} * {_figure(left.kv[tightest])} / {_figure(left.kv[k])}"
        for k in range(len(left.kv))
    ]
    yield _step(
        "zt = z down to the tightest layer's base + sum(z kb / kv) below",
        " + ".join(parts),
        tuple(left.thicknesses),
        row.transformed_thickness,
        unit,
    )
    tailwater = row.head_elevation - row.gradient * row.transformed_thickness
    yield _step(
        "i = (E - T) / zt",
        "({} - {}) / {}",
        (row.head_elevation, tailwater, row.transformed_thickness),
        row.gradient,
    )
    yield _step(
        "FS = ic / i",
        "({0} - {1}) / {1} / {2}" if row.gradient > 0 else "",
        (left.unit_weight, water, row.gradient),
        row.fs,
    )
    weight = left.weight + water * (tailwater - row.excavation_elevation)
    yield _step(
        "heave FS = weight of cover / (gamma_w (E - aquifer top))",
        "{} / ({} * ({} - {}))",
        (weight, water, row.head_elevation, row.ground_elevation - whole.depth),
        row.fs_heave,
    )

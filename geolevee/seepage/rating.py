"""A section's status, with the reason for it and any doubt about the method."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from geolevee.arrays import Bools, Floats, Ints, Numeric, Texts
from geolevee.conditions.values import as_index
from geolevee.physics import blanket, piping, uplift
from geolevee.project.model import FED
from geolevee.seepage.section import Section

MEETS, FAILS, CUT_OFF, NO_AQUIFER, NO_DATA = STATUSES = ("meets", "fails", "cut off", "no aquifer", "no data")
ROUNDING = 1 + 1e-12  # a result exactly on the criterion meets it
CUT_THROUGH = "the ditch cuts through the whole blanket: check piping"
PIT_THROUGH = "low ground or a mapped area leaves nothing of the blanket: check piping"
FAILS_LOCALLY = "the head under low ground or a mapped area landward of the levee is above the allowable one"
HOLE_EXIT = "piping would fail through a hole in the blanket, for which the critical head is about half"
_LOG_IN_DOUBT = "the log is in doubt"
_FIXED_SEVERITY = {NO_DATA: ROUNDING, CUT_OFF: -1e30, NO_AQUIFER: -1e31}

Flags = Sequence[tuple[Numeric, str]]  # where each holds, and its text
Outcomes = Sequence[tuple[Numeric, str, str]]  # where each holds, its status and its reason


def worst_status(statuses: Iterable[str | None]) -> str | None:
    """A failure comes first, and then missing data. None where nothing was judged."""
    found = set(statuses) & set(STATUSES)
    return FAILS if FAILS in found else NO_DATA if NO_DATA in found else MEETS if found else None


def _missing(section: Section) -> Flags:
    values, covered = section.values, section.blanket_thickness != 0
    kv_given = ~np.isnan(values["blanket_kv"])
    riverside = section.riverside_thickness != 0
    return [
        (np.isnan(values["water_elevation"]), "water_elevation"),
        (np.isnan(section.ground), "ground_elevation"),
        (np.isnan(values["levee_width"]), "levee_width"),
        (np.isnan(section.blanket_thickness), "blanket_thickness"),
        (
            np.isnan(values["aquifer_thickness"]) & np.isnan(values["aquifer_base_elevation"]),
            "aquifer_thickness or aquifer_base_elevation",
        ),
        (
            covered & np.isnan(section.landside_ratio) & ~kv_given,
            "blanket_kv, blanket_k_ratio or blanket_material",
        ),
        (
            np.isnan(values["aquifer_kh"]) & ((values["blanket_kv"] > 0) | (values["riverside_kv"] > 0)),
            "aquifer_kh",
        ),
        (
            covered & np.isnan(section.toe.critical_gradient) & ~np.isnan(section.toe.required_fs),
            "blanket_unit_weight",
        ),
        (riverside & np.isnan(section.riverside_length), "riverside_length"),
        (covered & np.isnan(section.landside_length), "landside_boundary (open or blocked)"),
    ]


def _outcomes(section: Section) -> Outcomes:
    """The first that holds decides. An empty reason is replaced by a list of what is missing."""
    cover, gradient = section.exit, section.exit.gradient_under(section.exit_head)
    unknown = np.isnan(section.toe_head) | np.isnan(cover.allowable_gradient)
    low_fs = gradient * cover.required_fs > cover.critical_gradient * ROUNDING
    steep = gradient > cover.max_gradient * ROUNDING
    return [
        (np.isnan(section.net_head), NO_DATA, ""),
        (
            section.aquifer_thickness < 0,
            NO_DATA,
            "aquifer_base_elevation is above the underside of the blanket",
        ),
        (section.aquifer_thickness == 0, NO_AQUIFER, "no aquifer here"),
        (
            section.blanket_thickness == 0,
            NO_DATA,
            "no landside blanket, so no uplift: piping needs its own check",
        ),
        (
            np.isinf(section.x1) & np.isinf(section.x3),
            NO_DATA,
            "the aquifer is sealed on both sides, so its head is unknown",
        ),
        (unknown, NO_DATA, ""),
        (
            section.values["withheld"] == 1,
            NO_DATA,
            "a table says that it has no value here (N/A or the like)",
        ),
        (section.cut_off & section.doubted, NO_DATA, _LOG_IN_DOUBT),
        (section.cut_off, CUT_OFF, "wall keyed into a continuous aquitard"),
        (cover.thickness <= 0, FAILS, CUT_THROUGH),
        (low_fs & steep, FAILS, "FS is below required_fs and the gradient is above max_gradient"),
        (low_fs, FAILS, "FS is below required_fs"),
        (steep, FAILS, "the gradient is above max_gradient"),
        (section.doubted, NO_DATA, _LOG_IN_DOUBT),
        (gradient <= 0, MEETS, "no upward gradient"),
        (gradient > 0, MEETS, "within the criterion"),
        (np.True_, NO_DATA, ""),
    ]


def _wall_notes(section: Section) -> Flags:
    no_credit = section.keyed & ~section.well_keyed
    in_seams = (
        section.hanging & ~np.isnan(section.values["layer_heads"]) & section.project.seepage.partial_cutoff
    )
    return [
        (section.hanging & ~section.partial_wall & ~in_seams, "the hanging wall earns no credit"),
        (in_seams, "the hanging wall is credited in any seam that it cuts"),
        (section.partial_wall, "the hanging wall is credited by case 8"),
        (
            no_credit & ~section.thick_aquitard,
            "the wall earns no credit: its aquitard is too thin or not given",
        ),
        (
            no_credit & section.thick_aquitard,
            "the wall earns no credit: its aquitard is not known to be continuous",
        ),
        (
            section.well_keyed & ~section.cut_off,
            "the wall earns no credit: a section shows that the ground behind it fails",
        ),
    ]


def _narrow(section: Section) -> Numeric:
    return section.values["levee_width"] < section.aquifer_thickness


def _low_ratio(section: Section) -> Numeric:
    return np.fmin(section.landside_ratio, section.riverside_ratio) < blanket.LEAST_RATIO


def out_of_range(section: Section) -> Numeric:
    """Of blanket theory."""
    return _narrow(section) | _low_ratio(section)


def _doubts(section: Section, computed: Numeric) -> Flags:
    values = section.values
    low, high = (1000 * size for size in piping.VALID_D70)
    return [
        (section.water > values["crest_elevation"], "the water is above the crest"),
        (section.water < section.ground, "the water is below the landside ground"),
        (computed & _narrow(section), "L2 is less than d, outside blanket theory's range"),
        (computed & _low_ratio(section), "kh/kv is under 10, outside blanket theory's range"),
        (
            computed & section.landside_blocked & np.isinf(section.landside_length),
            "blocked without landside_length, so taken as infinite",
        ),
        (
            values["tailwater_depth"] > values["ditch_depth"],
            "tailwater_depth is below the ditch, which is taken as dry",
        ),
        (
            computed & ((values["aquifer_d70"] < low) | (values["aquifer_d70"] > high)),
            f"d70 is outside Sellmeijer's range of {low:g} to {high:g} mm",
        ),
    ]


def _combination(flags: Flags, count: int) -> Ints:
    """One number for each station that says which flags hold there: bit k is set where flag k does."""
    bits = np.zeros(count, dtype=np.int32)
    for place, (flag, _) in enumerate(flags):
        if np.any(flag):
            bits |= np.left_shift(flag, place, dtype=np.int32)
    return bits


def _raised(flags: Flags, combination: int) -> list[str]:
    """The texts of the flags that hold in one combination."""
    return [text for place, (_, text) in enumerate(flags) if combination & (1 << place)]


def _worded(codes: Ints, word: Callable[[int], str | None]) -> Texts:
    """Text for each station. A million stations share a few codes, so each code is worded once."""
    index, distinct = pd.factorize(codes)
    return np.asarray(np.array([word(int(code)) for code in distinct], dtype=object)[index])


def _reasons(section: Section, outcomes: Outcomes, decided: Ints) -> Texts:
    """The outcome's own reason or what is missing; and for a pass or a failure, any note on the wall."""
    walls, missing = _wall_notes(section), _missing(section)
    flags = [*walls, *missing]

    def reason(code: int) -> str:
        combination, outcome = divmod(code, len(outcomes))
        _, status, own = outcomes[outcome]
        raised = _raised(flags, combination)
        lacking = [text for _, text in missing if text in raised] or ["riverside_kv or riverside_k_ratio"]
        notes = [text for _, text in walls if text in raised] if status in (MEETS, FAILS) else []
        return "; ".join([own or f"missing {'; '.join(lacking)}", *notes])

    reasons = _worded(_combination(flags, len(decided)) * len(outcomes) + decided, reason)
    if not np.any(section.doubted):
        return reasons
    doubted = section.doubted & _without_data(outcomes, decided)
    return np.where(doubted, log_doubts(section, len(decided)), reasons)


def _without_data(outcomes: Outcomes, decided: Ints) -> Bools:
    return np.asarray(np.array([status == NO_DATA for _, status, _ in outcomes])[decided])


def _warnings(doubts: Flags, count: int) -> Texts:
    return _worded(_combination(doubts, count), lambda code: "; ".join(_raised(doubts, code)) or None)


def _decide(section: Section, count: int) -> tuple[Ints, Outcomes]:
    """Which of the outcomes decides each station, and the outcomes."""
    outcomes = _outcomes(section)
    decided = np.zeros(count, dtype=np.int32)
    for place in reversed(range(len(outcomes))):  # so that the first that holds is written last
        if np.any(outcomes[place][0]):
            np.copyto(decided, place, where=outcomes[place][0])
    return decided, outcomes


def severity(section: Section, count: int) -> Floats:
    """The gradient over the allowable one.

    Missing data ranks between the worst pass and the least failure.
    """
    decided, outcomes = _decide(section, count)
    fixed = np.array([_FIXED_SEVERITY.get(status, np.nan) for _, status, _ in outcomes])
    used = np.nan_to_num(section.exit.utilization(section.exit_head), posinf=1e30)
    return np.where(np.isnan(fixed[decided]), used, fixed[decided])


def missing_data(section: Section, count: int) -> tuple[Bools, Texts | None]:
    """Where the status is `no data`; and each station's reason, unless that is nowhere."""
    decided, outcomes = _decide(section, count)
    missing = _without_data(outcomes, decided)
    return missing, _reasons(section, outcomes, decided) if missing.any() else None


def results(section: Section, count: int) -> dict[str, Any]:
    """The columns that `evaluate` and `query` share. A number that has no meaning is NaN."""
    decided, outcomes = _decide(section, count)
    statuses = np.array([status for _, status, _ in outcomes], dtype=object)
    judged = np.isin(statuses, (MEETS, FAILS))[decided]
    bare = (section.blanket_thickness == 0) & ~section.cut_off & (section.aquifer_thickness > 0)
    computed = judged | bare  # with no blanket there are heads and seepage, but no uplift
    lifted = judged & (section.exit.thickness > 0)

    def where(valid: Numeric, value: Numeric) -> Floats:
        return np.where(valid, value, np.nan)

    gradient = where(lifted, section.exit.gradient_under(section.exit_head))
    columns = {
        "net_head": np.broadcast_to(section.net_head, count),
        "x1": where(computed, section.x1),
        "x3": where(computed, section.x3),
        "toe_head": where(computed, section.toe_head),
        "seepage": where(computed, section.seepage * section.project.units.flow_per_volume_a_day),
        "gradient": gradient,
        "allowable_gradient": where(judged, section.exit.allowable_gradient),
        "fs": uplift.safety_factor(section.exit.critical_gradient, gradient),
        "status": statuses[decided],
        "reason": _reasons(section, outcomes, decided),
        "warning": _warnings(_doubts(section, computed), count),
    }
    if not np.isnan(section.exit.layer).all():
        columns["reason"] = columns["reason"] + np.where(
            judged, governing_layers(section, section.exit.layer, count), ""
        )
    if any(map(section.project.conditions.given, ("ditch_offset", "berm_width"))):
        columns["exit_distance"] = where(judged, section.exit_distance)
    if section.project.conditions.given("aquifer_d70"):
        columns |= _piping(section, computed, columns["status"])
    return columns


def governing_layers(section: Section, layers: Numeric, count: int) -> Any:
    """What to add to a reason where the cover that governs is not the blanket on the aquifer."""
    names = section.project.layer_heads.names if section.project.layer_heads else []
    judged = (f"; it is judged under {name}" + ", by the section" * (FED not in name) for name in names)
    texts = np.array([*judged, ""], dtype=object)
    return texts[np.broadcast_to(as_index(layers), count)]


def log_doubts(section: Section, count: int) -> Any:
    """The doubt that each station's log leaves; None where there is none."""
    texts = np.array([*section.project.conditions.log_doubts, None], dtype=object)
    return texts[np.broadcast_to(as_index(section.values["log_doubt"]), count)]


def _piping(section: Section, computed: Numeric, uplift_status: Any) -> dict[str, Any]:
    head = np.where(computed, section.critical_piping_head, np.nan)
    fs = uplift.safety_factor(head, section.piping_load)
    low, high = piping.VALID_D70
    tested = (section.values["aquifer_d70"] >= 1000 * low) & (section.values["aquifer_d70"] <= 1000 * high)
    required = section.project.seepage.required_piping_fs
    passes = tested & (fs >= required)  # outside the tested sands, the rule can only fail a levee
    status = np.where(fs < required, FAILS, np.where(passes, MEETS, NO_DATA)).astype(object)
    sheltered = (uplift_status == CUT_OFF) | (uplift_status == NO_AQUIFER)
    factor = section.project.seepage.piping_factor
    through_hole = fs * min(piping.HOLE_EXIT_FACTOR / factor, 1.0)
    doubt = (status == MEETS) & (section.blanket_thickness > 0) & (through_hole < required)
    return {
        "piping_critical_head": head,
        "piping_fs": fs,
        "piping_hole_fs": np.where(section.blanket_thickness > 0, through_hole, np.nan),
        "piping_caution": np.where(doubt, HOLE_EXIT, np.array(None)),
        "piping_status": np.where(sheltered, uplift_status, status),
    }

"""The optional sections of the project file, each with the files that it names."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from geolevee.conditions.fields import Field
from geolevee.conditions.registry import UNCERTAIN
from geolevee.errors import InputError
from geolevee.inputs.field.performance import read_performance
from geolevee.inputs.field.piezometers import read_piezometers
from geolevee.inputs.field.pumping_tests import read_tests
from geolevee.inputs.logs.borings import read_borings
from geolevee.inputs.logs.materials import Materials
from geolevee.inputs.logs.opening import files_of_borings, log_file
from geolevee.inputs.logs.samples import counts_in, gradations_in
from geolevee.inputs.reader import Reader, fields_of
from geolevee.inputs.tables import foundations
from geolevee.inputs.tables.costs import read_costs
from geolevee.inputs.tables.gradations import read_gradations
from geolevee.inputs.tables.layout import layout_of
from geolevee.inputs.tables.strata import read_strata
from geolevee.inputs.tables.wells import read_existing, wells_table
from geolevee.project import settings
from geolevee.project.model import Project

Document = dict[str, Any]


def _wells(reader: Reader, project: Project, document: Document) -> None:
    place = reader.at("wells")
    wells = project.wells = reader.settings(settings.WellSettings, document["wells"], place)
    if wells.screen_diameter is None:
        reader.findings.warn(
            f"{place} has no screen_diameter, so twice the radius is used: a narrower screen loses more head."
        )
    elif wells.screen_diameter > 2 * wells.radius * (1 + 1e-9):
        raise InputError(
            f'{place} screen_diameter: it is wider than twice `radius`. If it is in inches, write "6 in".'
        )
    if wells.min_spacing > wells.max_spacing:
        raise InputError(f"{place} min_spacing: it is above max_spacing. Lower it.")
    if wells.offset is not None and project.landward(wells.offset) <= 0:
        raise InputError(
            f"{place} offset: {wells.offset:g} is not on the landside. Offsets are positive to the right; "
            f'or write "{abs(wells.offset) or 80:g} LS".'
        )
    if wells.costs:
        with reader.findings.collect():
            project.well_costs = read_costs(reader, wells.costs)
    project.evidence.wants_dates = "piezometers" in document or "performance" in document
    if wells.tests:
        project.evidence.tests = read_tests(reader, wells, wells.tests)
    if wells.existing:
        project.existing_wells = read_existing(reader, project, wells.existing)
    if wells.layout:
        table = wells_table(replace(reader, opened=project.layout_files), project, wells.layout)
        project.layout = layout_of(table, project, saved=True)


def _borings(reader: Reader, project: Project, document: Document) -> None:
    place = reader.at("borings")
    options = project.boring_settings = reader.settings(settings.BoringSettings, document["borings"], place)
    if options.stratigraphy and options.max_offset is None:
        raise InputError(
            f"{place} needs `max_offset` with `stratigraphy`: how far from the centerline a boring may be."
        )
    materials = Materials(reader, document.get("materials", {}), _takes_typical(document))
    project.borings = read_borings(reader, project, options, materials)
    files = files_of_borings(reader, project)
    project.base_soils = gradations_in(project, files)
    if "spt" not in document and any(file.counts() for file in files):
        _spt(reader, project, document)


def _takes_typical(document: Document) -> bool:
    return any(
        isinstance(part := document.get(name), dict) and "materials" in part for name in ("borings", "strata")
    )


def _strata(reader: Reader, project: Project, document: Document) -> None:
    options = reader.settings(settings.StrataSettings, document["strata"], reader.at("strata"))
    materials = Materials(reader, document.get("materials", {}), _takes_typical(document))
    project.strata = read_strata(reader, project, options, materials)


def _piezometers(reader: Reader, project: Project, document: Document) -> None:
    options = reader.settings(settings.PiezometerSettings, document["piezometers"], reader.at("piezometers"))
    read_piezometers(reader, project, options)


def _performance(reader: Reader, project: Project, document: Document) -> None:
    options = reader.settings(settings.PerformanceSettings, document["performance"], reader.at("performance"))
    project.evidence.observations = read_performance(reader, project, options)


def _filter(reader: Reader, project: Project, document: Document) -> None:
    options = project.filter = reader.settings(
        settings.FilterSettings, document["filter"], reader.at("filter")
    )
    if options.base_soils:
        file = log_file(reader, project, options.base_soils)
        project.base_soils = (
            gradations_in(project, [file]) if file else read_gradations(reader, options.base_soils)
        )
    if not project.base_soils:
        raise InputError(f"{reader.at('filter')} needs `base_soils`: a file with sieve curves in it.")
    project.filter_products = read_gradations(reader, options.product) if options.product else []


def _uncertainty(reader: Reader, project: Project, document: Document) -> None:
    options = [field.name for field in fields_of(settings.ReliabilitySettings)]
    given = reader.mapping(document["uncertainty"], [*options, *UNCERTAIN], reader.at("uncertainty"))
    chosen = {name: given[name] for name in options if name in given}
    project.reliability = reader.settings(settings.ReliabilitySettings, chosen, reader.at("uncertainty"))
    for name in (name for name in given if name in UNCERTAIN):
        with reader.findings.collect():
            project.spreads[name] = _spread(reader, given[name], UNCERTAIN[name])


def _spread(reader: Reader, given: Any, about: Field) -> settings.Spread:
    place = f"{reader.at('uncertainty')} {about.name}"
    # A spread is in its condition's unit, but not bound by its condition's range.
    fields = [
        replace(field, kind=about.kind, difference=True) if field.kind == "length" else field
        for field in fields_of(settings.Spread)
    ]
    faults = len(reader.findings.errors)
    spread = reader.settings(settings.Spread, given, place, fields)
    bounded = spread.minus is not None or spread.plus is not None
    if (
        len(reader.findings.errors) == faults
        and (spread.sd is not None) + (spread.cov is not None) + bounded != 1
    ):
        raise InputError(f"{place} needs exactly one of `sd`, `cov`, or `minus` and `plus`.")
    if bounded and spread.distribution in ("normal", "lognormal"):
        raise InputError(f"{place}: a {spread.distribution} distribution has no ends. Give `sd` or `cov`.")
    if about.name.endswith("elevation") and (spread.cov or spread.distribution == "lognormal"):
        raise InputError(
            f"{place}: an elevation's spread must not depend on the datum. Give `sd`, and not a lognormal "
            "distribution."
        )
    return spread


def _soils(reader: Reader, project: Project, document: Document) -> None:
    names = dict.fromkeys(
        [*foundations.SOILS, "aquitard", *document.get("materials", ()), *project.materials]
    )
    for name, given in reader.mapping(document["soils"], list(names), reader.at("soils")).items():
        with reader.findings.collect():
            project.soils[name] = reader.settings(settings.Soil, given, reader.at(f"soils.{name}"))


def _spt(reader: Reader, project: Project, document: Document) -> None:
    options = reader.settings(settings.SptSettings, document.get("spt", {}), reader.at("spt"))
    file = log_file(reader, project, options.readings) if options.readings else None
    if options.readings and not file:
        readings = foundations.read_spt(reader, project, options, options.readings)
    else:
        readings = counts_in(
            project, [file] if file else files_of_borings(reader, project), options.water_depth
        )
    if len(readings):
        project.spt, project.spt_readings = options, readings
    elif "spt" in document:
        raise InputError(f"{reader.at('spt')} needs `readings`: a file with SPT counts in it.")


def _bearing(reader: Reader, project: Project, document: Document) -> None:
    options = project.bearing = reader.settings(
        settings.BearingSettings, document["bearing"], reader.at("bearing")
    )
    if options.footings:
        project.footings = foundations.read_by_range(reader, project, options.footings, foundations.FOOTINGS)


def _piles(reader: Reader, project: Project, document: Document) -> None:
    options = project.piles = reader.settings(settings.PileSettings, document["piles"], reader.at("piles"))
    project.pile_schedule = foundations.read_by_range(reader, project, options.schedule, foundations.PILES)


def _slope(reader: Reader, project: Project, document: Document) -> None:
    project.slope = reader.settings(settings.SlopeSettings, document["slope"], reader.at("slope"))


def _report(reader: Reader, project: Project, document: Document) -> None:
    project.report = reader.settings(settings.ReportSettings, document["report"], reader.at("report"))


READERS: dict[str, Callable[[Reader, Project, Document], None]] = {
    "wells": _wells,
    "borings": _borings,
    "strata": _strata,
    "piezometers": _piezometers,
    "performance": _performance,
    "filter": _filter,
    "uncertainty": _uncertainty,
    "soils": _soils,
    "spt": _spt,
    "bearing": _bearing,
    "piles": _piles,
    "slope": _slope,
    "report": _report,
}

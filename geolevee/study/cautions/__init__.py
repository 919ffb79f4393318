"""What a pass leans on: each default and simplification that can err unsafe, said where it bites."""

from collections.abc import Iterator

from geolevee.study.cautions import ground, logs, methods, plan, sections, wells
from geolevee.study.package import Package


def cautions(package: Package) -> Iterator[str]:
    yield from package.project.findings.cautions
    yield from methods.of_assumed(package)
    if package.project.has_levee:
        yield from plan.of_plan(package)
        yield from ground.of_ground(package.project)
        yield from ground.of_bends(package)
        yield from ground.of_ends(package)
        yield from logs.of_logs(package)
        yield from sections.of_sections(package)
        yield from methods.of_methods(package)
        yield from wells.of_wells(package)
        yield from wells.of_margin(package)
    yield from package.study.field.cautions() if package.whole else ()
    yield from methods.of_companions(package)

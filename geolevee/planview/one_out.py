"""The project as it is judged with any one well out."""

from dataclasses import replace

from geolevee.project.model import Project

_NO_LIMIT = 1e3  # a gradient


def with_one_out(project: Project) -> Project:
    """Its only criterion is `one_out_fs`, and each check of it loses every well in turn."""
    fs = project.require_wells().one_out_fs
    criterion = {
        "required_fs": fs,
        "far_required_fs": fs,
        "max_gradient": _NO_LIMIT,
        "far_max_gradient": _NO_LIMIT,
    }
    conditions = project.conditions.changed(
        {(name, case.name): value for name, value in criterion.items() for case in project.cases}
    )
    return replace(project, conditions=conditions, one_well_out=True)

"""The templates and scripts that lie beside each deliverable's code."""

from importlib.resources import files
from typing import Any

import jinja2

from geolevee.outputs.columns import printable

_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("geolevee", "outputs"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)


def render(template: str, **values: Any) -> str:
    """Whatever is put in is escaped, so users' text stays text."""
    return printable(_TEMPLATES.get_template(template).render(**values))


def asset(name: str) -> str:
    return files("geolevee.outputs").joinpath(name).read_text(encoding="utf-8")

"""What earlier runs have left, which must not be taken for part of this one."""

import html
import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from geolevee.errors import listed
from geolevee.project.model import Project
from geolevee.study.layout_note import layout_title
from geolevee.study.package import Package

_HEAD = 4000  # bytes of a report that hold its own account of itself


def name_leftovers(project: Project, written: Sequence[Path], suffixes: Sequence[str]) -> None:
    folder, own = written[0].parent, {path.resolve() for path in (*written, *project.input_files)}
    others = sorted(
        path.name
        for path in folder.iterdir()
        if path.suffix.lower() in suffixes
        and path.resolve() not in own
        and not path.name.startswith((".", "~$"))
    )
    if others:
        project.findings.warn(
            f"{folder} also holds {listed(others, 20)}, which this run did not write. What is left from an "
            "earlier run may show other wells: export it again, or delete it."
        )


def warn_of_other_layout(package: Package, exported: Path, report: Path) -> None:
    """Wells are numbered alike in every layout, so files of two layouts look as if they belong together."""
    about: dict[str, str] = {}
    with suppress(OSError), report.open("rb") as file:
        found = re.findall(
            r'<meta name="geolevee-(\w+)" content="([^"]*)"', file.read(_HEAD).decode(errors="replace")
        )
        about = {name: html.unescape(text) for name, text in found}
    title, other = layout_title(package.study), about.get("layout", "")
    if other and about.get("project") == package.project.name and other.split()[:2] != title.split()[:2]:
        package.project.findings.warn(
            f"{exported.name} holds other wells than the package in {report.parent}, under the same names. "
            f"This file: {title}. That package: {other}. To have one layout, save it with `design --save` "
            "and write both again."
        )

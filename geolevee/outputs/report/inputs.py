"""What a report says of its inputs: the settings in force, and a fingerprint of the files."""

import dataclasses
import hashlib
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from geolevee.inputs.reader import fields_of
from geolevee.outputs import columns
from geolevee.project.model import Project

_READ_WHOLE = 250_000_000  # bytes: of a larger terrain tile, samples are taken


def settings_in_force(project: Project) -> dict[str, str]:
    """Every setting in force, defaults too."""
    sections: dict[str, Any] = {"seepage": project.seepage, "berm": project.berm} if project.has_levee else {}
    sections |= {
        name: getattr(project, name)
        for name in ("terrain", "wells", "filter", "spt", "bearing", "piles", "slope")
    }
    sections |= {"borings": project.boring_settings, "uncertainty": project.reliability}
    sections |= {f"materials.{name}": material for name, material in project.materials.items()}
    sections |= {f"soils.{name}": soil for name, soil in project.soils.items()}
    sections |= {f"uncertainty.{name}": spread for name, spread in project.spreads.items()}

    def text(field: Any, value: Any) -> str:
        if isinstance(value, list):
            return " / ".join(text(field, item) for item in value)
        if field.kind in ("station", "range"):
            return (
                project.stationing.span(*value) if field.kind == "range" else project.stationing.label(value)
            )
        return columns.shown("", value)

    found = {}
    for name, section in sections.items():
        if section is not None:
            values = dataclasses.asdict(section)
            unit = {
                field.name: project.units.label(field.dimension)
                if field.dimension and not name.startswith("uncertainty")
                else ""
                for field in fields_of(section)
            }
            found[name] = ", ".join(
                f"{f.name} {text(f, values[f.name])} {unit[f.name]}".strip()
                for f in fields_of(section)
                if values[f.name] is not None
            )
    return found


def checksums(project: Project) -> Iterator[tuple[str, str]]:
    for path in project.input_files:
        with path.open("rb") as file:
            inside = project.path.parent in Path(os.path.normpath(path)).parents
            yield (
                path.relative_to(project.path.parent).as_posix() if inside else path.name,
                _digest(file, path.stat().st_size),
            )


def _digest(file: Any, size: int) -> str:
    if size <= _READ_WHOLE:
        return hashlib.file_digest(file, "sha256").hexdigest()
    digest = hashlib.sha256(str(size).encode())
    for start in range(0, size, size // 256):
        file.seek(start)
        digest.update(file.read(2**16))
    return f"{digest.hexdigest()} (sampled)"


def fingerprint(project: Project) -> str:
    """It changes with any byte of any input but a very large tile, and with any what-if."""
    parts = [sorted(checksum for _, checksum in checksums(project)), sorted(project.what_if.items())]
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:12].upper()

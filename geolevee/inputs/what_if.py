"""Changes to a project for this once: `--set KEY=VALUE`."""

import re
import tomllib
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from geolevee.conditions.registry import CONDITIONS, QUANTITIES, ways_of_giving
from geolevee.errors import InputError, listed, located, quoted, suggest
from geolevee.inputs.reader import Reader
from geolevee.project.model import Project

_OWN_FIGURES = {
    "wells.efficiency": "stated_efficiency",
    "wells.offset": "offset",
    "wells.outlet_depth": "outlet_elevation",
    "wells.radius": "radius",
    "wells.screen_diameter": "screen_diameter",
}
_ONLY_FOR_DESIGN = ("depths", "existing", "method", "spacing_step", "top_stratum", "cost_tolerance")


class WhatIf:
    """A condition overrules every table. Any other key is written into the project file as it was read."""

    def __init__(self, changes: Mapping[str, Any]) -> None:
        self.changes = {str(key).strip(): value for key, value in changes.items()}
        self._conditions: list[tuple[str, str | None, Any]] = []

    def change_settings(self, document: dict[str, Any], sections: Sequence[str]) -> None:
        for key, given in self.changes.items():
            with located(f"--set {key}"):
                value, (*path, name) = _value(given), _path(key, document)
                if name in CONDITIONS and path in ([], ["conditions"]):
                    self._conditions.append((name, None, value))
                elif not path:
                    raise InputError(
                        f"it is not a condition. {suggest(name, CONDITIONS)} A setting has its section "
                        "before it, as in wells.efficiency."
                    )
                elif path[0] not in sections:
                    raise InputError(f"there is no section {quoted(path[0])}. {suggest(path[0], sections)}")
                elif path[0] == "cases" and name in CONDITIONS and len(path) == 2:
                    self._conditions.append((name, path[1], value))
                else:
                    _write(document, path, name, value)

    def change_conditions(self, reader: Reader, project: Project) -> None:
        for name, case, value in self._conditions:
            with reader.findings.collect(f"--set {name}"):
                project.cases_named(case)
                if value is None:
                    raise InputError("it has no value. Give one after the = sign.")
                project.conditions.changes[name, case] = reader.value(value, CONDITIONS[name])
        project.what_if = {key: str(value).strip() for key, value in self.changes.items()}


def _value(given: Any) -> Any:
    """Text is read as TOML where it can be, so that lists and flags work. Nothing at all removes a key."""
    if isinstance(given, np.generic | np.ndarray):
        return given.tolist()
    if not isinstance(given, str):
        return list(given) if isinstance(given, tuple) else given
    if re.fullmatch(r"[-+\d. ]+(,[-+\d. ]*)+[^\d]*", text := given.strip()):
        raise InputError(f"{quoted(text)} is ambiguous. Write decimals with a point, and a list as [50,60].")
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        return text or None


def _path(key: str, document: Mapping[str, Any]) -> list[str]:
    """The name of a case or a material may hold dots, and need not be quoted."""
    section, *middle = key.split(".")
    if section in ("cases", "materials") and len(middle) > 1:
        name, known = ".".join(middle[:-1]).strip("\"'"), document.get(section) or {"default": {}}
        if isinstance(known, dict) and name not in known:
            raise InputError(f"[{section}] has no {quoted(name)}. {suggest(name, known)}")
        return [section, name, middle[-1]]
    return [section, *middle]


def _write(document: dict[str, Any], path: Sequence[str], name: str, value: Any) -> None:
    table = document
    for part in path:
        table = table.setdefault(part, {})
        if not isinstance(table, dict):
            raise InputError(f"{quoted(part)} has no keys of its own.")
    if value is not None:
        table[name] = value
    elif table.pop(name, None) is None:
        raise InputError(f"the project has no such key to remove. {suggest(name, table)}")


def what_if_note(project: Project) -> str:
    changes = "; ".join(
        f"{key} = {value}" if value else f"no {key}" for key, value in project.what_if.items()
    )
    return changes and f"What-if, not the project as saved: {changes}."


def warn_of_what_if(project: Project) -> None:
    """That there is one, and wherever it may not do what was meant."""
    if not project.what_if:
        return
    findings, conditions = project.findings, project.conditions
    findings.warn(what_if_note(project))
    for name in (name for name, case in conditions.changes if case is None and name in QUANTITIES):
        keys = (*conditions.constants, *conditions.rows)
        if cases := listed(case for rival, case in keys if case and rival in ways_of_giving(name)):
            findings.caution(
                f"--set {name} takes the place of what is given for {cases}, and is not added to it. For "
                f"one case, set cases.NAME.{name}."
            )
    wells = project.layout.wells if project.layout else project.existing_wells
    for key in project.what_if:
        figure = _OWN_FIGURES.get(key)
        if own := figure and listed(well.name for well in wells if not np.isnan(getattr(well, figure))):
            findings.caution(f"--set {key} does not reach wells that have their own: {own}.")
        if project.layout and key.removeprefix("wells.") in _ONLY_FOR_DESIGN:
            findings.caution(
                f"--set {key} does not change the saved layout. To design afresh, add --set wells.layout="
            )

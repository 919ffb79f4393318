"""Today's product offers at least what each frozen release did. Additions are fine; results may change.

A failure here means that someone's program or stored project would break: mend the product, not the record.
"""

import json

import pytest

import geolevee
from tests.builders import build
from tests.released import record
from tests.released.record import HERE

RELEASES = {
    path.parent.name: json.loads(path.read_text(encoding="utf-8"))
    for path in sorted(HERE.glob("*/interface.json"))
}
each_release = pytest.mark.parametrize("release", RELEASES)


def lost(old, new, place):
    """What ``old`` has and ``new`` lacks. A list is taken as a set."""
    if isinstance(old, dict):
        for key in old:
            yield from lost(old[key], new[key], f"{place} {key}") if key in new else [f"{place} {key}: gone"]
    elif isinstance(old, list):
        yield from (f"{place} {item}: gone" for item in old if item not in new)
    elif old != new:
        yield f"{place}: was {old!r}, is {new!r}"


def lost_among(old, new, place, compare):
    """Compares by name. Whatever is required today must have been required then."""
    for name in old:
        yield from (
            compare(old[name], new[name], f"{place} {name}") if name in new else [f"{place} {name}: gone"]
        )
    for name in new:
        if new[name].get("required") and not old.get(name, {}).get("required"):
            yield f"{place} {name}: now required"


def lost_from_option(old, new, place):
    free = {"name", "required"}
    if old.get("required"):
        free |= {"default"}
    if new.get("type") in ("text", "path"):  # which take anything
        free |= {"type", "choices"}
    if old.get("default") != new.get("default") and "default" not in free:
        yield f"{place} default: was {old['default']!r}, is {new['default']!r}"
    yield from lost({key: old[key] for key in old if key not in {*free, "default"}}, new, place)


def lost_from_command(old, new, place):
    by_position = (
        {f"argument {number}": one for number, one in enumerate(command["arguments"], 1)} | command["options"]
        for command in (old, new)
    )
    return lost_among(*by_position, place, lost_from_option)


def lost_from_field(old, new, place):
    """Its limits may widen, but not narrow."""

    def limits(field):
        most = float(str(field.get("most", record.Field.most)).replace("infinite", "inf"))
        return (field.get("least", record.Field.least), field.get("above_least", False)), most

    (old_least, old_most), (new_least, new_most) = limits(old), limits(new)
    if new_least > old_least or new_most < old_most:
        yield f"{place}: its limits are narrower"
    free = ("required", "least", "above_least", "most")
    yield from lost({key: old[key] for key in old if key not in free}, new, place)


def lost_from_signature(old, new, place):
    def by_name(parameters):
        """`*args` and `**options` go by their kind, as no caller sees their names."""
        return {
            kind if kind.startswith("variadic") else name: {"kind": kind, "required": not default}
            | ({"default": default[0]} if default else {})
            | ({"required": False} if kind.startswith("variadic") else {})
            | ({"position": position} if "positional" in kind else {})
            for position, (name, kind, *default) in enumerate(parameters)
        }

    def compare(old, new, place):
        free = ("required", "kind") if new["kind"] == "positional or keyword" else ("required",)
        return lost({key: old[key] for key in old if key not in free}, new, place)

    return lost_among(by_name(old), by_name(new), place, compare)


def lost_from_json(old, new, place):
    for name, was in old.items():
        if name not in new:
            yield f"{place} {name}: gone"
        elif "null" not in (was, new[name]) and not set(new[name].split()) <= set(was.split()):
            yield f"{place} {name}: was {was}, is {new[name]}"


def lost_from_inputs(old, new, place):
    for name, was in old.items():
        if new.get(name) != was:
            yield f"{place} {name}: was {was!r}, is {new.get(name)!r}"


def lost_from_each(old, new, compare):
    for name in old:
        yield from compare(old[name], new[name], name) if name in new else [f"{name}: gone"]


def assert_none(*losses):
    found = [loss.strip() for some in losses for loss in some]
    assert not found, "\n".join(["A released promise is broken:", *found])


def test_the_first_release_is_held():
    assert "93cc13e" in RELEASES


@each_release
def test_commands_keep_their_arguments_and_flags(release):
    assert_none(lost_from_each(RELEASES[release]["commands"], record.describe_commands(), lost_from_command))


@each_release
def test_init_keeps_its_examples(release, cli, tmp_path):
    for name in RELEASES[release]["examples"]:
        assert cli("init", tmp_path / name, "--example", name).exit_code == 0, name


@each_release
def test_python_keeps_its_signatures_and_its_error(release):
    today = record.describe_signatures(geolevee.load(HERE / release / "template"))
    assert_none(
        lost_from_each(RELEASES[release]["signatures"], today, lost_from_signature),
        lost(RELEASES[release]["InputError"], record.describe_error(), "InputError"),
    )


@each_release
def test_the_project_file_keeps_its_keys(release):
    def compare(old, new, section):
        return lost_among(old, new, f"[{section}]", lost_from_field)

    assert_none(lost_from_each(RELEASES[release]["project file"], record.describe_project_file(), compare))


@each_release
def test_input_tables_keep_their_headers(release):
    """Tables have no public names, so each is compared with the one most like it."""
    today = record.describe_input_tables()
    for old in RELEASES[release]["input tables"]:
        place = f"the table of {', '.join(old)}:"
        assert_none(min((list(lost_among(old, new, place, lost_from_field)) for new in today), key=len))


def test_a_project_may_be_in_metres(tmp_path):
    """The one choice that is neither in a section nor in a frozen project."""
    assert build(tmp_path, {"blanket_unit_weight": 18}, units="m").units.length == "m"


@pytest.mark.parametrize(
    ("release", "project"),
    [(release, name) for release in RELEASES for name in RELEASES[release]["projects"]],
)
def test_a_project_opens_whole_and_gives_every_field(release, project):
    """One test for each project, so that parallel workers do not each lay out its wells."""
    old = RELEASES[release]["projects"][project]
    new = record.describe_project(HERE / release / project, old["json"], old["calls"])
    assert_none(
        lost_from_inputs({"cases": old["cases"]}, new, ""),
        lost_from_each(old["inputs"], new["inputs"], lost_from_inputs),
        lost_from_each(old["json"], new["json"], lost_from_json),
        lost({key: old[key] for key in ("name", "units", "attributes", "returns", "package")}, new, ""),
    )

"""The list of commands, and the progress line."""

import io
import itertools
import sys

import pytest

from geolevee import progress
from geolevee.cli.main import GROUPS, main
from geolevee.errors import InputError, log
from tests.builders import write


def test_every_command_is_in_one_group():
    assert sorted(name for names in GROUPS.values() for name in names) == sorted(main.commands)


def test_help_gives_each_command_one_whole_line_under_its_title(cli):
    blocks = [block.splitlines() for block in cli("--help").stdout.split("\n\n")][-len(GROUPS) :]
    assert {title[:-1]: tuple(line.split()[0] for line in lines) for title, *lines in blocks} == GROUPS
    assert all(line.endswith(".") and "..." not in line for _, *lines in blocks for line in lines)


class Terminal(io.StringIO):
    def isatty(self):
        return True


def on_screen(text):
    """What is left to read, once each carriage return has had its line written over."""
    lines = []
    for line in text.split("\n"):
        shown = ""
        for part in line.split("\r"):
            shown = part + shown[len(part) :]
        lines.append(shown.rstrip())
    return lines


@pytest.fixture
def slowly(tmp_path, monkeypatch):
    """Runs `gaps` with ten steps before it, broken off by ``then``. Gives both streams' text as one."""

    def run(stream, then=lambda: None, seconds_a_step=0.5, form="csv"):
        def gaps(levee):
            for step in progress.tracked("Work", range(10)):
                if step == 8:
                    then()
                    break
            return levee.columns()

        clock = itertools.count(1000, seconds_a_step)
        with monkeypatch.context() as patch:
            patch.setattr("geolevee.api.Levee.gaps", gaps)
            patch.setattr("geolevee.outputs.views.brief", lambda table, _: table)
            patch.setattr("geolevee.cli.progress_line.monotonic", lambda: next(clock))
            patch.setattr(sys, "stdout", stream)
            patch.setattr(sys, "stderr", stream)
            main(["gaps", str(write(tmp_path)), "--format", form], standalone_mode=False)
        return stream.getvalue()

    yield run
    progress.listener.set(None)


def test_no_progress_goes_to_a_file_or_a_pipe(slowly):
    assert "Work" not in slowly(io.StringIO())


def test_the_quiet_second_counts_from_the_first_step(slowly):
    assert "Work" not in slowly(Terminal(), seconds_a_step=0.1)
    text = slowly(Terminal())
    assert "Work: 1 of" not in text
    assert "\rWork: 2 of 10 done" in text


def interrupt():
    raise KeyboardInterrupt


def refuse():
    raise InputError("no.")


@pytest.mark.parametrize(
    ("then", "form"),
    [
        *((lambda: None, form) for form in ("table", "csv", "json")),
        *((then, "csv") for then in (lambda: log.warning("mind."), interrupt, refuse)),
    ],
)
def test_a_terminal_is_left_with_no_trace_of_progress(slowly, then, form):
    text = slowly(Terminal(), then, form=form)
    assert "Work: 8 of 10 done" in text
    assert on_screen(text) == on_screen(slowly(io.StringIO(), then, form=form))

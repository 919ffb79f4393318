"""How far slow work has got: one line on a terminal, rewritten in place."""

import os
import sys
from time import monotonic

import click

_QUIET_SECONDS = 1.0  # from the first step: quick work shows nothing
_REDRAW_SECONDS = 0.1


class ProgressLine:
    def __init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        self._due: float | None = None
        self._shown = False

    def show(self, task: str, done: int, total: int) -> None:
        now = monotonic()
        if self._due is None:
            self._due = now + _QUIET_SECONDS
        if done == total:
            self.clear()
        elif now >= self._due:
            self._due, self._shown = now + _REDRAW_SECONDS, True
            text, width = " ".join(f"{task}: {done} of {total} done".split()), _width()
            click.echo(f"\r{text[:width]:<{width}}", nl=False, err=True)

    def clear(self) -> None:
        """With spaces, as an old Windows console knows no escape codes."""
        if self._shown:
            self._shown = False
            click.echo(f"\r{' ' * _width()}\r", nl=False, err=True)


def _width() -> int:
    """A line that wrapped could not be rewritten, so it leaves room for the ^C that a terminal adds."""
    try:
        columns = os.get_terminal_size(sys.stderr.fileno()).columns
    except (OSError, ValueError):
        columns = 0
    return max((columns or 80) - 3, 1)

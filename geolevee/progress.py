"""Progress of long work, and stopping it. Both do nothing unless a caller, such as the editor, asks."""

from collections.abc import Callable, Iterator, Sequence
from contextvars import ContextVar
from typing import TypeVar

Item = TypeVar("Item")
Listener = Callable[[str, int, int], None]  # task, steps done, steps in all
listener: ContextVar[Listener | None] = ContextVar("listener", default=None)
unwanted: ContextVar[Callable[[], bool] | None] = ContextVar("unwanted", default=None)


class Cancelled(BaseException):
    """Like an interrupt, it passes through whatever handles errors."""


def checkpoint() -> None:
    if (is_unwanted := unwanted.get()) and is_unwanted():
        raise Cancelled


def tracked(task: str, items: Sequence[Item]) -> Iterator[Item]:
    tell = listener.get() or (lambda *_: None)
    if not items:
        return
    for done, item in enumerate(items):
        checkpoint()
        tell(task, done, len(items))
        yield item
    tell(task, len(items), len(items))

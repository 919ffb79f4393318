"""Bad input, reported with its place and its remedy."""

import difflib
import logging
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

MOST_PROBLEMS_LISTED = 50
OUT_OF_MEMORY = (
    "there is not enough memory for this project, and no output is half written. Close other programs, or "
    "split the levee into shorter projects; `geolevee evaluate` needs far less."
)
log = logging.getLogger("geolevee")


class InputError(ValueError):
    """Input that cannot be used. ``problems`` holds one message for each fault."""

    def __init__(self, *problems: str) -> None:
        self.problems = list(problems)
        super().__init__("\n".join(problems))


class Findings:
    """Collects errors, so that all are listed at once, and warnings, so that outputs can repeat them."""

    def __init__(self, logged: bool = True) -> None:
        self._logged = logged
        self.errors: list[str] = []
        self.warnings: list[str] = []
        self.cautions: list[str] = []  # the warnings that a pass leans on, which the verdict repeats
        self._unlisted: set[str] = set()

    def error(self, message: str) -> None:
        if message in self.errors:
            return
        if self.full:
            self._unlisted.add(message)
        else:
            self.errors.append(message)

    def caution(self, message: str) -> None:
        self.warn(message)
        if message not in self.cautions:
            self.cautions.append(message)

    def warn(self, message: str) -> None:
        if message not in self.warnings:
            self.warnings.append(message)
            if self._logged:
                log.warning(message)

    @property
    def full(self) -> bool:
        return len(self.errors) >= MOST_PROBLEMS_LISTED

    @contextmanager
    def collect(self, place: str = "") -> Iterator[None]:
        """Record an InputError from the block and carry on after it."""
        try:
            with located(place):
                yield
        except InputError as error:
            for problem in error.problems:
                self.error(problem)

    def raise_errors(self) -> None:
        count = f"And {len(self._unlisted)} more, at least" if self._unlisted else "There may be more"
        errors, more = self.errors, [f"{count}: mend these first."] * self.full
        self.errors, self._unlisted = [], set()
        if errors:
            raise InputError(*errors, *more)


@contextmanager
def located(place: str) -> Iterator[None]:
    """Put ``place`` in front of any InputError from the block."""
    try:
        yield
    except InputError as error:
        if not place:
            raise
        raise InputError(*(f"{place}: {problem}" for problem in error.problems)) from None


def quoted(value: object) -> str:
    """A user's value, short enough for a message."""
    text = str(value)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def suggest(word: str, choices: Iterable[str]) -> str:
    """The remedy for an unknown name.

    >>> suggest("radus", ["radius", "depths"])
    "Did you mean 'radius'?"
    """
    names = list(choices)
    if close := difflib.get_close_matches(word[:100], names, n=1):
        return f"Did you mean {close[0]!r}?"
    if not names:
        return "There is none to choose from."
    return f"Use one of: {listed(names, 30)}."


def listed(names: Iterable[object], most: int = 8) -> str:
    """
    >>> listed("abcd", most=2)
    'a, b and 2 more'
    """
    texts = list(dict.fromkeys(map(str, names)))
    return ", ".join(texts[:most]) + (f" and {len(texts) - most} more" if len(texts) > most else "")


def is_out_of_memory(error: BaseException) -> bool:
    """Qhull, SuperLU, GEOS, GDAL and the loader of libraries each say it in their own way."""
    signs = (
        "malloc|bad_alloc|(insufficient|out of|not enough|allocate) memory|failed to map segment"
        "|start new thread"
    )
    return isinstance(error, MemoryError) or bool(re.search(signs, str(error)[:5000], re.IGNORECASE))

"""Timing, and running in a fresh process where memory matters."""

import multiprocessing
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from typing import Any, NamedTuple

import psutil


class Result(NamedTuple):
    what: str
    ours: str
    against: str
    ratio: str
    target: str
    met: bool


def best_time(work: Callable[[], Any], repeats: int = 3) -> tuple[float, Any]:
    """The least of several times, in seconds, and what the work gave."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        outcome = work()
        times.append(time.perf_counter() - start)
    return min(times), outcome


def _peak_gigabytes() -> float:
    if sys.platform == "win32":
        return psutil.Process().memory_info().peak_wset / 1e9
    if sys.platform == "linux":  # ru_maxrss would count the parent's memory too
        with open("/proc/self/status") as status:  # noqa: PTH123
            return next(int(line.split()[1]) for line in status if line.startswith("VmHWM")) * 1024 / 1e9
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e9


def _measured(work: Callable[[], Any]) -> tuple[float, float, Any]:
    seconds, outcome = best_time(work, 1)
    return seconds, _peak_gigabytes(), outcome


def in_fresh_process(work: Callable[[], Any]) -> tuple[float, float, Any]:
    """Seconds, the process's peak memory in GB, and what the work gave."""
    with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_measured, work).result()


def faster(what: str, ours: float, peer: str, theirs: float, target: float) -> Result:
    return Result(
        what,
        f"{ours:.3g} s",
        f"{peer}: {theirs:.3g} s",
        f"{theirs / ours:.1f} times as fast",
        f"at least {target:g}",
        theirs / ours >= target,
    )


def within(what: str, ours: float, peer: str, theirs: float, target: float, unit: str = "s") -> Result:
    return Result(
        what,
        f"{ours:.3g} {unit}",
        f"{peer}: {theirs:.3g} {unit}",
        f"{ours / theirs:.2f} times as much",
        f"at most {target:g}",
        ours / theirs <= target,
    )

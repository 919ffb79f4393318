"""How soon the editor answers a dropped well, timed in the browser."""

import statistics
from collections.abc import Iterator
from pathlib import Path

import geolevee
from benchmarks.measuring import Result, best_time
from tests.browser import editing, settled
from tests.builders import DATA, long_levee

_DROPS = 9
# The well is moved and let go in one instant, so no check has a head start as it has under a resting hand.
_DROP = """async (turn) => {
    const well = editor.wells[(7 * turn + 3) % editor.wells.length], began = performance.now();
    const shown = async (holds) => {
        while (!holds(editor.results.current())) await new Promise((go) => setTimeout(go, 3));
        await new Promise(requestAnimationFrame);
        return (performance.now() - began) / 1000;
    };
    editor.drag(well.id, editor.rules.snapped(well.measure + 7));
    editor.drop();
    return [await shown((now) => now.picture), await shown((now) => now.verdict)];
}"""


def editor(folder: Path) -> Iterator[Result]:
    for name, project, most in (
        ("Reach 7", DATA / "feather-river", 0.3),
        ("4 miles", long_levee(folder, 4), 1.0),
    ):
        fresh, checked = best_time(lambda project=project: geolevee.load(project).plan_view(rule=True), 2)
        with editing(project, "--rule") as (page, noise, _):
            times = []
            for turn in range(_DROPS):
                page.evaluate(
                    "(k) => editor.choose(editor.wells[(7 * k + 3) % editor.wells.length].id, true)", turn
                )
                times.append(page.evaluate(_DROP, turn))
                settled(page)
            assert not noise
        picture, verdict = (statistics.median(column) for column in zip(*times, strict=True))
        what = f"Editor, {name}, {checked.flows['well'].nunique()} wells: from a drop to the FS on the map"
        against = f"load and `check`: {fresh:.2f} s"
        yield Result(
            what,
            f"{picture:.2f} s",
            against,
            f"{fresh / picture:.1f} times as fast",
            f"under {most:g} s",
            picture < most,
        )
        what = "The same: to the verdict in every case, without the slope"
        yield Result(what, f"{verdict:.2f} s", "", "", f"under {most:g} s", verdict < most)

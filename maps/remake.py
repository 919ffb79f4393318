"""Remakes the examples' maps and the README's pictures: ``python -m maps.remake``. Needs Chromium."""

import geolevee
from tests.browser import drag, editing, opened, settled
from tests.builders import DATA, ROOT

MAPS = ROOT / "maps"

if __name__ == "__main__":
    for example in sorted(DATA.iterdir()):
        geolevee.load(example).run(MAPS / example.name)
    geolevee.load(DATA / "feather-river").export(MAPS / "profile.png", between=("542+00", "559+00"))
    for name, place in (("feather-river", "RW-7"), ("kansas-city", "86+00")):
        with opened(MAPS / name / "map.html") as (page, _):
            page.fill("#station", place)
            page.press("#station", "Enter")
            page.wait_for_timeout(500)
            page.screenshot(path=MAPS / f"{name}.png")
    job = ROOT / "tests" / "layout" / "cases" / "two-mile-job"
    with editing(job, "--wells", job / "edited.csv") as (page, _, _):
        page.evaluate("editor.plan.goTo(13300, 14400)")
        drag(page, "RW-18", 14_240, -80)
        settled(page)
        page.mouse.move(0, 0)
        page.screenshot(path=MAPS / "editor.png")

"""The real command, driven through a real browser."""

import json
import signal
import sys

import pytest

import geolevee
from tests.browser import BROWSER, drag, editing, pixel_at, settled
from tests.builders import WELLS, csv_text, write

pytestmark = pytest.mark.skipif(not BROWSER, reason="no Chromium on PATH or in GEOLEVEE_BROWSER")
GROUND = "from,to,blanket_thickness\n0,800,40\n800,1200,12\n1200,2000,40\n"
NAME = "<img src=x onerror=alert(1)>"


@pytest.fixture
def project(tmp_path):
    """A layout that meets, with an existing well and a no-drill range."""
    wells = [(f"N-{k}", 720 + 35 * k, 62, "new") for k in range(17)] + [(NAME, 600, 50, "existing")]
    settings = WELLS | {"layout": "layout.csv", "no_drill": ["15+00 to 16+00"], "depths": [62]}
    settings["screen_open_area"] = 0.3
    files = {"layout.csv": csv_text("well,station,depth,state", wells)}
    return write(tmp_path, tables={"ground.csv": GROUND}, files=files, wells=settings, name=NAME)


def stations(page):
    return dict(page.evaluate("editor.wells.map((well) => [well.name, editor.line.label(well.measure)])"))


def type_in(page, field, text):
    page.fill(field, text)
    page.press(field, "Enter")


def test_a_well_is_dragged_until_it_fails_undone_and_saved_and_run_agrees(feather_copy, cli, tmp_path):
    with editing(feather_copy) as (page, noise, _):
        before, first_fs = stations(page), page.text_content("#least-fs")
        assert (settled(page), page.text_content("#count"), page.text_content("#cost")) == (
            "meets",
            "13",
            "2.44 M",
        )
        drag(page, "RW-7", 55_600, -140, drop=False)
        assert page.get_attribute("#verdict", "data-status") != "meets"  # not while it is of other wells
        page.mouse.up()
        assert settled(page) == "fails"
        assert float(page.text_content("#least-fs")) < float(first_fs)
        moved = page.evaluate("editor.well")
        assert (moved["offset"], moved["measure"] % 1, moved["measure"]) == (
            -95,
            0,
            pytest.approx(55_600, abs=3),
        )
        page.keyboard.press("Control+z")
        assert (settled(page), stations(page), page.text_content("#least-fs")) == ("meets", before, first_fs)
        type_in(page, "#add-station", "545+70")
        assert settled(page) == "meets"
        page.click("#save")
        page.wait_for_selector("#file:not(.unsaved)")
        settled(page)
        shown, case = stations(page), page.input_value("#case")
        fs = page.evaluate("editor.results.current().picture.leastFs")
        assert noise == []
    summary = json.loads(cli("run", feather_copy, "-o", tmp_path / "out", "--format", "json").stdout)
    assert summary[0]["status"] == "meets"
    assert f"FS {fs:.2f}" in next(row["finding"] for row in summary if row["topic"] == "Plan view")
    levee = geolevee.load(feather_copy)
    assert dict(levee.design()[["well", "station"]].to_numpy()) == shown == before | {"RW-14": "545+70"}
    assert levee.check(case=case)["landward_fs"].min() == pytest.approx(fs, rel=1e-7)


def test_wells_are_typed_freed_pinned_tried_and_mended(project):
    with editing(project) as (page, noise, server):
        assert (settled(page), page.text_content("#name"), page.locator("img").count()) == ("meets", NAME, 0)
        drag(page, "N-16", 1530, -75)
        assert stations(page)["N-16"] == "15+00"
        page.keyboard.down("Shift")
        drag(page, "N-16", 1550, -160)
        page.keyboard.up("Shift")
        assert page.evaluate("editor.well.offset") == pytest.approx(-160, abs=3)
        assert (settled(page), "no-drill range" in page.text_content("#reasons")) == ("fails", True)
        page.fill("#well-depth", "5O")
        page.keyboard.press("Control+s")
        page.click("dialog:has-text('was refused') button")
        type_in(page, "#well-station", "12+80")
        type_in(page, "#well-offset", "")
        assert [page.evaluate(f"editor.well.{name}") for name in ("depth", "measure", "offset")] == [
            62,
            1280,
            -75,
        ]
        assert settled(page) == "meets"

        plain = float(page.text_content("#least-fs"))
        page.click('[data-well="N-8"]')
        for change in (lambda: page.click("#knock"), lambda: page.fill("#rise", "5")):
            change()
            page.wait_for_selector("#map:not(.stale)")
            assert (settled(page), float(page.text_content("#least-fs")) < plain) == ("meets", True)
            assert page.is_visible("#trying")
            page.click("#trying button")

        page.click("#pin")
        for name in ("N-4", "N-5", "N-6"):
            page.click(f'[data-well="{name}"]')
            page.keyboard.press("Delete")
        assert settled(page) == "fails"
        page.click("#mend")
        page.wait_for_selector('[data-well="RW-1"]')
        assert (settled(page), stations(page)["N-8"], stations(page)[NAME]) == ("meets", "10+00", "6+00")

        mended = stations(page)
        page.click("#optimize")
        page.click("dialog button:text('Cancel')")
        assert (settled(page), stations(page)) == ("meets", mended)

        asked = []
        page.on("dialog", lambda dialog: asked.append(dialog.type) or dialog.dismiss())
        page.evaluate("location.reload()")
        page.wait_for_timeout(300)
        assert (asked, noise) == (["beforeunload"], [])
        if sys.platform != "win32":
            server.send_signal(signal.SIGINT)
            assert server.wait(20) == 130
            page.wait_for_selector("#verdict[data-status=none]")
            with page.expect_download() as download:
                page.click("#banner button")
            download.value.save_as(project / "mine.csv")
            wells = geolevee.load(project).design(wells=project / "mine.csv")
            assert dict(wells[["well", "station"]].to_numpy()) == mended


def test_files_changed_under_the_page_are_noticed_and_not_written_over(project):
    with editing(project, "-o", project / "out") as (page, noise, _):
        type_in(page, "#add-station", "6+80")
        assert settled(page) == "meets"
        (project / "ground.csv").write_text(GROUND.replace(",12\n", ",5\n"))
        page.wait_for_selector("#verdict[data-status=fails]")
        page.mouse.move(*pixel_at(page, 1000, -110))
        page.wait_for_selector("#readout:has-text('FS')")
        (project / "ground.csv").write_text(GROUND.replace(",12\n", ",thin\n"))
        page.wait_for_selector("#banner:has-text('is not a number')")
        assert (settled(page), page.text_content("#least-fs")) == ("none", "…")
        assert page.is_hidden("#readout")
        (project / "ground.csv").write_text(GROUND)
        page.wait_for_selector("#verdict[data-status=meets]")

        theirs = "well,station,depth\nTheirs,900,62\n"
        (project / "layout.csv").write_text(theirs)
        page.click("#save")
        page.click("dialog:has-text('changed on disk') button")
        assert (project / "layout.csv").read_text() == theirs
        page.click("#banner button:text('Keep mine')")
        (project / "out").mkdir()
        (project / "out" / "earlier.kml").touch()
        page.click("#package")
        page.wait_for_selector("dialog:has-text('The package is written')", timeout=120_000)
        assert "earlier.kml" in page.text_content("#dialog-body")
        assert (project / "layout.previous.csv").read_text() == theirs
        assert "18 new, 1 existing" in (project / "out" / "report.html").read_text(encoding="utf-8")
        assert noise == []


def test_surveyed_wells_stay_put_when_the_centerline_changes(project):
    (project / "layout.csv").write_text("well,x,y,depth,state\nE,6671000,2130075,62,existing\n")
    line = (project / "line.csv").read_text()
    with editing(project) as (page, noise, _):
        (project / "line.csv").write_text(line.replace("6670000", "6669900"))
        page.wait_for_selector('[title="E at 11+00"]')
        settled(page)
        type_in(page, "#add-station", "9+00")
        settled(page)
        (project / "line.csv").write_text(line)
        page.click("#banner:has-text('centerline') button:text('Start again')")
        settled(page)
        assert (stations(page), noise) == ({"E": "10+00"}, [])

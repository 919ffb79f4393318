import hashlib
import html
import math
import re
from datetime import date

import pytest

import geolevee
from geolevee.outputs.figures import canvas
from geolevee.outputs.report import inputs
from tests.browser import BROWSER, opened
from tests.builders import DATA, WELLS, build, csv_text

needs_browser = pytest.mark.skipif(
    not BROWSER, reason="no Chromium on PATH or in GEOLEVEE_BROWSER, so the map is not tested"
)


def answer(page):
    rows = page.eval_on_selector_all(
        "#answer tr", "rows => rows.map(row => [...row.cells].map(cell => cell.textContent))"
    )
    return page.text_content("#answer h2").removeprefix("Station "), dict(rows)


def type_station(page, text):
    page.fill("#station", text)
    page.press("#station", "Enter")


def assert_matches_query(page, records):
    station, rows = answer(page)
    first = records.iloc[0]
    assert station == first["station"]
    assert rows["Nearest well"].split(" at ")[0] == first["nearest_well"]
    assert rows.get("Geomorphic unit") == first["geomorphic_unit"]
    assert float(rows.get("Blanket thickness (ft)", "nan")) == pytest.approx(
        first["blanket_thickness"], rel=1e-5, nan_ok=True
    )
    for record in records.itertuples():
        status, _, fs = rows[record.case].partition(" FS ")
        assert (status, float(fs or "nan")) == (
            record.status,
            pytest.approx(record.fs, abs=0.006, nan_ok=True),
        )


def click_and_compare(page, levee, measure, offset):
    """A real click, on the pixel nearest that place."""
    clicked = page.evaluate(
        """([measure, offset]) => {
            levee.map.setView(levee.line.position(measure, offset), 18, { animate: false });
            levee.map.once("preclick", (event) => { window.clicked = event.latlng; });
            const box = levee.map.getContainer().getBoundingClientRect();
            return [box.x + box.width / 2, box.y + box.height / 2];
        }""",
        [measure, offset],
    )
    page.mouse.click(*clicked)
    records = levee.query(lonlat=page.evaluate("[clicked.lng, clicked.lat]"))
    assert_matches_query(page, records)
    size, _, side, _ = answer(page)[1]["Offset"].split()
    assert float(size) * (1 if side == "right" else -1) == pytest.approx(records["offset"][0], abs=0.051)


@needs_browser
def test_the_map_draws_offline_opens_on_the_whole_levee_and_answers_as_query_does(feather, feather_package):
    with opened(feather_package / "map.html") as (page, noise):
        page.wait_for_function(
            "(c => c.getContext('2d').getImageData(0, 0, c.width, "
            "c.height).data.some(Boolean))(document.querySelector('canvas'))"
        )
        assert {"510+37", "596+00"} <= set(page.locator(".label.station").all_text_contents())
        type_station(page, "rw 7")
        assert (answer(page)[0], page.text_content(".leaflet-popup b")) == ("550+75", "RW-7")
        assert page.locator(".label.well").count() == 13
        page.select_option("#case", label="200-year + 4 ft")
        assert "illustrative" in page.text_content("#panel")
        for text in ("549+12.5", "554+00", "596+00"):
            type_station(page, text)
            assert_matches_query(page, feather.query(text))
        click_and_compare(page, feather, 55_130, -420)
        assert answer(page)[1]["Max gradient"] == "0.6"
        page.evaluate("levee.map.setZoom(12, { animate: false }), null")
        assert page.locator(".label.well").count() == 0 < page.locator(".label.station").count() < 6
        assert noise == []


@needs_browser
def test_the_map_follows_curves_and_equations_and_keeps_text_as_text(awkward):
    levee, folder = awkward
    with opened(folder / "map.html") as (page, noise):
        for text in ("-1+50", "1+00", "4+50 R1", "4+50 R2", "11+11.11", "19+20"):
            type_station(page, text)
            assert_matches_query(page, levee.query(text))
        for text, why in (
            ("4+50", "4+50 R1 or 4+50 R2"),
            ("99+00", "off the line"),
            ("abc", "not a station"),
        ):
            type_station(page, text)
            assert why in page.text_content("#answer")
        for measure, offset in ((1500, 600), (1300, -500), (100, 30)):
            click_and_compare(page, levee, measure, offset)
        assert page.locator("#injected").count() == 0
        assert "{{ 7*7 }}" in page.title()
        assert noise == []


@needs_browser
def test_the_map_claims_no_pass_beside_a_sample_that_was_not_judged(tmp_path):
    tables = {"g.csv": "station,blanket_thickness\n0,0\n2000,128\n"}
    levee = build(tmp_path, {"blanket_thickness": None, "water_elevation": 102.5}, tables=tables)
    assert [levee.query(at)["status"][0] for at in (0, 33, 62.5)] == ["no data", "fails", "meets"]
    with opened(levee.map(tmp_path / "map.html")) as (page, noise):
        type_station(page, "0+33")
        assert (answer(page)[1]["default"], noise) == ("no data", [])


@needs_browser
def test_at_a_well_the_map_gives_the_worse_of_its_two_sides(tmp_path):
    files = {"w.csv": csv_text("well,station,depth", ((f"W{at}", at, 62) for at in range(1000, 1400, 20)))}
    tables = {"g.csv": "from,to,blanket_thickness\n0,1000,12\n1000,2000,40\n"}
    levee = build(tmp_path, tables=tables, files=files, wells=WELLS | {"layout": "w.csv"})
    with opened(levee.map(tmp_path / "map.html")) as (page, noise):
        for text, status in (("9+99", "fails"), ("10+01", "meets"), ("W1000", "fails")):
            type_station(page, text)
            assert answer(page)[1]["Plan view with wells, worst nearby"].startswith(status), text
        assert noise == []


@needs_browser
def test_a_borings_status_on_the_map_names_its_case(tmp_path):
    files = {
        "b.csv": "boring,station,offset\nB,1000,90 L\n",
        "l.csv": "boring,from,to,material\nB,0,40,C\nB,40,90,S\n",
    }
    levee = build(
        tmp_path,
        files=files,
        borings={"locations": "b.csv", "layers": "l.csv"},
        materials={"C": {"role": "blanket", "kv": 0.05}, "S": {"role": "aquifer", "kh": 50}},
        cases={"flood": {}, "beyond": {"water_offset": 30, "design": False}},
    )
    with opened(levee.map(tmp_path / "map.html")) as (page, _):
        page.select_option("#case", label="beyond (informative)")
        type_station(page, "B")
        assert {"Caseflood", "Statusmeets"} <= set(page.locator(".leaflet-popup tr").all_text_contents())


@needs_browser
def test_the_report_stands_alone_and_keeps_text_as_text(awkward):
    with opened(awkward[1] / "report.html") as (page, noise):
        assert page.evaluate("[...document.images].map(image => image.naturalWidth > 0)") == [True] * len(
            page.locator("img").all()
        )
        assert page.locator("#injected").count() == 0
        assert "</script>" in page.text_content("h1")
        assert "No data at 19+00" in page.text_content(".summary")
        assert noise == []


def test_the_report_covers_the_projects_analyses_and_its_inputs(feather_package):
    page = (feather_package / "report.html").read_text(encoding="utf-8")
    for text in (
        "Cost comparison",
        "Well schedule",
        "Plan-view check",
        "Reliability (assumed spreads)",
        "Landside slope",
        "stratigraphy.csv, row 6",
    ):
        assert text in page
    assert "Driven piles" not in page
    assert hashlib.sha256((DATA / "feather-river" / "water.csv").read_bytes()).hexdigest() in page


def test_a_calculator_gets_each_worked_result_from_the_numbers_shown(feather_package, tmp_path):
    ground = {
        "riverside_boundary": "blocked",
        "riverside_length": 2000,
        "landside_length": 900,
        "landside_boundary": "open",
        "max_gradient": 0.4,
    }
    files = {
        "b.csv": "boring,station,excavation_elevation\nB,0,92\n",
        "l.csv": "boring,from,to,material\nB,0,20,C\nB,20,30,M\nB,30,,S\n",
    }
    materials = {
        "C": {"role": "blanket", "kv": 1},
        "M": {"role": "blanket", "kv": 4},
        "S": {"role": "aquifer"},
    }
    levee = build(
        tmp_path,
        ground | {"piezometric_depth": 2},
        wells=WELLS | {"efficiency": 0.8},
        files=files,
        borings={"locations": "b.csv", "layers": "l.csv"},
        materials=materials,
    )
    pages = [
        (feather_package / "report.html").read_text(encoding="utf-8"),
        levee.export(tmp_path / "r.html").read_text(encoding="utf-8"),
    ]
    steps = [
        step
        for page in pages
        for step in re.findall(r"<tr><td>[^<]*</td><td>([^<=]+)</td><td>([-\d.]+)[^<]*</td></tr>", page)
    ]
    assert len(steps) > 200
    for numbers, result in steps:
        keyed_in = html.unescape(numbers).replace("\N{MULTIPLICATION SIGN}", "*")
        assert eval(keyed_in, {"ln": math.log, **vars(math)}) == pytest.approx(float(result), rel=5e-4), (
            numbers
        )


@needs_browser
def test_the_map_fits_a_phone_and_tells_its_wells_apart(awkward):
    with opened(awkward[1] / "map.html", width=380) as (page, noise):
        assert page.evaluate("[document.documentElement.scrollWidth, panel.scrollWidth <= 380]") == [
            380,
            True,
        ]
        assert page.evaluate("levee.map.getBounds().contains(levee.line.position(levee.line.end))")
        assert page.locator(".leaflet-marker-icon.existing").count() == 1
        assert page.text_content("#case option").startswith("</script>")  # the higher flood
        assert noise == []
    assert "basemap.nationalmap.gov" in (awkward[1] / "map.html").read_text(encoding="utf-8")


@needs_browser
def test_the_reports_first_page_stands_alone_and_its_links_lead_somewhere(feather_package):
    with opened(feather_package / "report.html") as (page, _):
        first = page.text_content(".first-page")
        for text in (
            "Prepared by",
            "Checked by",
            "Fingerprint",
            str(date.today().year),
            "13new wells",
            "Appendix B",
        ):
            assert text in first
        assert page.evaluate("[...document.links].every((link) => document.querySelector(link.hash))")
        assert page.locator('.sheet:has(img[alt="Plan"] + img[alt="Profile"])').count() == 2
        assert page.locator('img[alt="Well details"]').count() == 1


def test_the_report_works_the_wells_as_scheduled_and_merges_like_segments(tmp_path):
    ground = {"g.csv": "from,to,blanket_thickness\n0,400,40\n400,800,40.2\n800,1200,12\n1200,2000,40\n"}
    files = {"w.csv": "well,station,depth,efficiency\nA,900,45,\nB,973,50,0.8\n"}
    options = {"tables": ground, "files": files, "wells": WELLS | {"layout": "w.csv"}}
    page = build(tmp_path, **options).export(tmp_path / "r.html").read_text(encoding="utf-8")
    assert "An endless line of wells 45 ft deep, a = 73 ft" in page
    assert "clogging" in page
    assert re.search(r">0\+00</td><td[^>]*>8\+00</td><td[^>]*>2</td>", page)
    assert "<h3>0+00 to 4+00, 12+00 to 20+00, default" in page

    def fingerprint(**changes):
        return inputs.fingerprint(geolevee.load(tmp_path, changes)._project)

    before = fingerprint()
    assert before in page
    assert fingerprint(water_offset=1) != before
    (tmp_path / "w.csv").write_text(files["w.csv"].replace("973", "974"))
    assert fingerprint() != before


def test_a_label_that_would_touch_an_earlier_one_is_left_out(tmp_path):
    def draw():
        figure = canvas.sheet(2)
        axes = figure.subplots()
        for x, text in ((0.5, "first"), (0.51, "second"), (0.8, "third")):
            axes.annotate(text, (x, 0.5), (0, 5), textcoords="offset points")
        return figure

    canvas.save(draw, "", tmp_path / "a.svg")
    assert re.findall("first|second|third", (tmp_path / "a.svg").read_text()) == ["first", "third"]

"""Every column is used, or named as unused."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont

from geolevee import InputError
from geolevee.conditions.registry import CONDITIONS
from geolevee.inputs.tables.conditions import COLUMNS
from geolevee.inputs.tables.headers import Schema
from geolevee.units import FEET
from tests.builders import WELLS, build, csv_text
from tests.inputs.test_tables import workbook

CM_A_SECOND = 864 / 0.3048
FILES = {
    "ground.csv": {
        "from": "0+00", "to": "20+00", "case": "high", "Zb (ft)": 9, "kv": 0.1, "cutoff": "hanging",
        "aquitard_continuous": "yes", "riverside_length": "infinite", "ditch_depth": 2,
    },
    "wells.csv": {"well": "A", "station": "5+00", "offset": "90 LS", "TD": 40, "Eff. (%)": 50,
                  "Status": "Abandoned"},
    "borings.csv": {"boring": "B", "station": "7+00", "offset": -120, "ground_elevation": 99},
}  # fmt: skip
nonsense = st.text("qjvwxz", min_size=4, max_size=8)


def project(folder, file, columns):
    files = {
        name: csv_text(",".join(cells), [cells.values()]) for name, cells in (FILES | {file: columns}).items()
    }
    return build(
        folder,
        files=files,
        tables=["ground.csv"],
        cases={"high": {}, "low": {"water_elevation": 110}},
        wells=WELLS | {"existing": "wells.csv"},
        borings={"locations": "borings.csv"},
    )


def assert_named(levee, header):
    assert any(header in caution for caution in levee._project.findings.cautions)
    assert levee.columns().set_index("column").loc[header, "read_as"] is None


@pytest.mark.parametrize(("file", "header"), [(file, header) for file in FILES for header in FILES[file]])
@settings(max_examples=3)
@given(renamed=nonsense)
def test_a_header_renamed_to_nonsense_is_never_silent(tmp_path_factory, file, header, renamed):
    columns = {renamed if name == header else name: cell for name, cell in FILES[file].items()}
    if header in ("from", "to", "boring") or (file, header) == ("wells.csv", "station"):
        with pytest.raises(InputError, match=r"no column for|does not say where"):
            project(tmp_path_factory.mktemp("p"), file, columns)
    else:
        assert_named(project(tmp_path_factory.mktemp("p"), file, columns), renamed)


@given(
    st.sampled_from(list(FILES)), nonsense, st.integers() | st.floats(allow_nan=False, allow_infinity=False)
)
def test_an_added_numeric_column_is_never_silent(tmp_path_factory, file, header, value):
    assert_named(project(tmp_path_factory.mktemp("p"), file, FILES[file] | {header: value}), header)


@pytest.mark.parametrize(
    ("header", "name", "factor", "case"),
    [
        *(
            (header, "blanket_unit_weight", 1, None)
            for header in ("Unit Weight (pcf)", "Sat. Unit Wt. (pcf)", "\u03b3sat")
        ),
        *(
            (header, "ground_elevation", 1, None)
            for header in ("LS Toe El. (ft)", "GSE (ft, NAVD 88)", "Toe El. (ft-NGVD)")
        ),
        *(
            (header, "blanket_thickness", 1, None)
            for header in ("Zb (ft) (1)", "Zb* (ft)", "Blanket thickness, Zb (ft)")
        ),
        *(
            (header, "aquifer_kh", 1e-4 * CM_A_SECOND, None)
            for header in (
                "Kf x10-4 (cm/s)",
                "Kf (\u00d710\u207b\u2074 cm/s)",
                "kh (1e-4 cm/s)",
                "Kf (10^-4 cm/sec)",
            )
        ),
        *(
            (header, "water_elevation", 1, "200-yr")
            for header in ("200-yr WSE (ft)", "WSE (200-year)", "WSE_200yr")
        ),
        ("200-yr + 3 WSE (m)", "water_elevation", 1 / 0.3048, "200-yr + 3"),
        ("Top of Levee (ft)", "crest_elevation", 1, None),
        ("D (ft)", "aquifer_thickness", 1, None),
        ("\u0393SAT \uff08PCF\uff09", "blanket_unit_weight", 1, None),
        ("Req. FS", "required_fs", 1, None),
        ("Kf/Kb", "blanket_k_ratio", 1, None),
    ],
)
def test_headers_as_they_are_typed(header, name, factor, case):
    found = Schema(COLUMNS, cases=["200-yr", "200-yr + 3", "top of levee"]).match(header)
    assert (found.name, found.case) == (name, case)
    assert FEET.factor(found.unit, CONDITIONS[name].dimension) == pytest.approx(factor)


@pytest.mark.parametrize(
    ("header", "question"),
    [
        ("Ditch (ft)", "Is it ditch_depth or ditch_width or ditch_offset?"),
        ("k (cm/s)", "Is it aquifer_kh or blanket_kv?"),
        ("kh/kv", "Is it blanket_k_ratio or aquifer_anisotropy?"),
        ("1200-yr WSE", 'add [cases."1200-yr"]'),
        ("Kbl/Kf", "'Kbl/Kf'"),
        ("\u03b3' (pcf)", "not used in any calculation"),
        ("D (cm/s)", "is not a unit of length"),
    ],
)
def test_a_doubtful_header_is_asked_about(tmp_path, header, question):
    levee = build(tmp_path, tables={"t.csv": f"from,to,{header}\n0,2000,70\n"}, cases={"200-yr": {}})
    assert_named(levee, header)
    assert question in levee.warnings[0]


def test_a_scale_that_could_go_either_way_is_refused(tmp_path):
    with pytest.raises(InputError, match="could mean"):
        build(tmp_path, tables={"t.csv": "from,to,Kf x10^4 (cm/s)\n0,2000,70\n"})


def test_a_loose_header_gives_way_to_a_name(tmp_path):
    levee = build(tmp_path, tables={"t.csv": "from,to,D,aquifer_thickness\n0,2000,3,70\n"})
    assert levee.query(5)["aquifer_thickness"][0] == 70
    assert_named(levee, "D")


def test_unused_columns_reach_the_verdict_and_the_report_unless_ignored(tmp_path):
    files = {"t.csv": "Reach,from,to,Q,Zb\n1,0,2000,3,40\n"}
    levee = build(tmp_path, files=files, tables=["t.csv"], line=None)
    verdict = levee.verdict()
    assert "any calculation: 'Q'." in " ".join(verdict["finding"][verdict["topic"] == "Caution"])
    assert "How each column was read" in levee.export(tmp_path / "r.html").read_text(encoding="utf-8")
    levee = build(tmp_path, files=files, tables=[{"file": "t.csv", "ignore": ["q", "Z*"]}])
    assert (levee.warnings, levee.query(5)["blanket_thickness"][0]) == ([], 12)


@pytest.mark.parametrize("saved_as", ["t.csv", "t.xlsx"])
def test_headers_in_two_rows_with_totals_and_notes(tmp_path, saved_as):
    rows = [
        ["Station", "", "Riverside", "", "Blanket", "", "WSE (ft)", ""],
        ["From", "To", "kv", "Unit weight", "Thickness (ft)", "kv", "100-yr", "500-yr"],
        ["0+00", "20+00", 0.3, 99, "14*", "2 x 10-2", 111, 113],
        ["Total", "", "", "", 14],
        ["* From the nearest boring"],
    ]
    content = workbook({"S": rows}) if saved_as == "t.xlsx" else csv_text("Title", rows)
    levee = build(tmp_path, tables={saved_as: content}, cases={"100-yr": {}, "500-yr": {}})
    names = ["riverside_kv", "blanket_thickness", "blanket_kv", "blanket_unit_weight", "water_elevation"]
    assert levee.query(5)[names].to_numpy().tolist() == [[0.3, 14, 0.02, 115, level] for level in (111, 113)]
    assert_named(levee, "Riverside Unit weight")


@pytest.mark.parametrize(
    ("table", "constants", "statuses"),
    [
        ("from,to,Zb\n0,1000,N/A\n1000,2000,40\n", {}, ["no data", "meets"]),
        ("station,Zb\n0,40\n500,n/a\n1000,40\n2000,40\n", {}, ["no data", "meets"]),
        ("from,to,kf/kb\n0,1000,-\n", {}, ["no data", "meets"]),
        ("from,to,ditch_depth\n0,1000,N/A\n", {"ditch_depth": 1}, ["no data", "meets"]),
        ("from,to,ditch_depth\n0,1000,TBD\n", {}, ["no data", "meets"]),
        ("from,to,ditch_depth\n0,1000,N/A\n", {}, ["meets", "meets"]),
    ],
)
def test_no_constant_stands_in_for_a_value_that_is_not_available(tmp_path, table, constants, statuses):
    levee = build(tmp_path, {"blanket_thickness": 45} | constants, tables={"t.csv": table})
    assert levee.query(700, 1500)["status"].tolist() == statuses
    assert "the like) in row(s)" in levee.warnings[0]


def test_a_sheet_left_out_and_a_second_datum_are_named(tmp_path):
    sheets = {"A": [["from", "to", "GSE (ft NGVD29)"], [0, 2000, 99]], "Lab": [["LL", "PI"], [40, 20]]}
    said = " ".join(build(tmp_path, tables={"t.xlsx": workbook(sheets)}, vertical_datum="NAVD88").warnings)
    assert "sheets left out, as too few of its headers are known: 'Lab'" in said
    assert "NAVD88 (vertical_datum) and NGVD29" in said


def test_a_long_list_of_faults_says_how_many_more(tmp_path):
    with pytest.raises(InputError, match="row 12, column 'kh': the same, and 19 more"):
        build(tmp_path, tables={"t.csv": csv_text("from,to,kh", [(k, k + 1, "x") for k in range(30)])})


@pytest.mark.parametrize(
    ("column", "twin", "settings_of_twin"),
    [
        ({"Bottom Elev.": 70}, {"depth": 30}, {}),
        ({"Outlet Elev.": 103}, {}, {"outlet_depth": -3}),
        ({"Diameter": 4}, {}, {"screen_diameter": "4 in", "radius": "5 in"}),
        ({"rw (in)": 9}, {}, {"radius": 0.75}),
        ({"Status": "Abandoned"}, {"efficiency": 0}, {}),
        ({"Status": "Damaged"}, {"efficiency": 0}, {}),
    ],
)
def test_a_wells_own_build_acts_as_the_projects_would(tmp_path, column, twin, settings_of_twin):
    def head(name, cells, more):
        cells = {"station": 1000} | cells
        files = {"w.csv": csv_text(",".join(cells), [cells.values()])}
        levee = build(tmp_path / name, files=files, wells=WELLS | more)
        return levee.check(tmp_path / name / "w.csv", [960])["head_elevation"][0]

    found = head("own", column, {})
    assert found == pytest.approx(head("twin", twin, settings_of_twin), abs=0.002)
    assert found != pytest.approx(head("plain", {}, {}), abs=0.02)


@pytest.mark.parametrize("header", ["Kf (x1000 ft/day)", "Kf (cm/s x 100)", "L1 (x100 ft)"])
def test_a_scale_of_hundreds_is_not_taken_for_one(tmp_path, header):
    with pytest.raises(InputError, match="is not a unit of"):
        build(tmp_path, tables={"t.csv": f"from,to,{header}\n0,2000,2\n"})


def test_raised_and_struck_digits_are_not_part_of_a_number(tmp_path):
    raised = CellRichText("6", TextBlock(InlineFont(vertAlign="superscript"), "1"))
    struck = CellRichText(TextBlock(InlineFont(strike=True), "1"), "8")
    rows = [
        ["from", "to", "Zb"],
        [0, 500, raised],
        [500, 1000, struck],
        ["from", "to", "Zb"],
        [1000, 2000, "8'-6\""],
    ]
    levee = build(tmp_path, tables={"t.xlsx": workbook({"S": rows})})
    assert levee.query(5, 700, 1500)["blanket_thickness"].tolist() == pytest.approx([6, 8, 8.5])
    assert "struck-out text in C3" in levee.warnings[0]


@pytest.mark.parametrize(
    ("table", "said"),
    [
        ("from,to,Top stratum\n0,9,absent\n", "'Top stratum'"),
        ("from,to,Invert\n0,9,El. 92\n", "'Invert'"),
        ("from,to,Zb\n0,9,3\n* All values in meters\n", "'Zb' are read in ft"),
    ],
)
def test_words_that_may_matter_are_named(tmp_path, table, said):
    assert said in build(tmp_path, tables={"t.csv": table}).warnings[0]


def test_a_well_of_unknown_state_earns_nothing(tmp_path):
    files = {
        "w.csv": "well,station,Status,Outlet Elev.,Notes\nA,100,Unknown,,\nB,200,,TBD,\nC,300,,,Abandoned\n"
    }
    said = " ".join(
        build(tmp_path, files=files, wells=WELLS | {"existing": "w.csv"})._project.findings.cautions
    )
    for words in (
        "no flow is credited to A (not known)",
        "outlet_elevation is not known for B",
        "C may be abandoned",
    ):
        assert words in said


def test_a_boring_with_only_a_long_name_is_not_taken_for_a_heading(tmp_path):
    files = {"b.csv": "boring,station,inclination\nB1,5+00,0\nOld boring at school,,\nNotes: none,,\n"}
    assert build(tmp_path, files=files, borings={"locations": "b.csv"}).uplift()["boring"].tolist() == [
        "B1",
        "Old boring at school",
    ]

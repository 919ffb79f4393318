import contextlib
import io
import zipfile

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from geolevee import InputError
from geolevee.conditions.registry import CONDITIONS
from geolevee.inputs import files
from geolevee.inputs.tables.values import parse_number
from geolevee.units import FEET
from tests.builders import build, csv_text

CLEAN = """from_station,to_station,blanket_thickness,aquifer_kh,aquitard_continuous,note
0+00,10+00,10.5,1200,yes,Café
10+00,20+00,20,30,no,
"""
EXPECTED = [[10.5, 1200, True, "Café"], [20, 30, False, None]]
SAVED = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "Excel's Unicode text": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-be"),
    "Windows code page": CLEAN.encode("cp1252"),
    "a stray byte": ("Title \0\n" + CLEAN).encode().replace(b"\0", b"\x92"),
    "two columns of notes": CLEAN.replace("note", "note,Remarks"),
    "decimal commas": "sep=;\n" + CLEAN.replace(",", ";").replace(".", ","),
    "titles and blank rows": "Ground model, by station\n\n"
    + CLEAN.replace("\n10+00", "\n,,,,,\n\n10+00")
    + ",,,,,\n",
    "spaces and old line ends": CLEAN.replace(",", " , ").replace("\n", "\r"),
    "aliases": CLEAN.replace(
        "from_station,to_station,blanket_thickness,aquifer_kh", "Sta From,END STATION,Blanket Thk. [ft],kh"
    ),
    "other units": CLEAN.replace("aquifer_kh", "kh (ft/min)")
    .replace("1200", "0.8333333333333")
    .replace(",30,", ",30 ft/day,")
    .replace("10.5", "126 in"),
    "a row of units": CLEAN.replace("note\n", "note\n,,(in),ft/day,,\n")
    .replace("10.5", "126")
    .replace(",20,", ",240,"),
    "one column of ranges": CLEAN.replace("from_station,to_station", "Reach")
    .replace("0+00,10+00", "0+00 to 10+00")
    .replace("10+00,20+00", "10+00 - 20+00"),
    "high to low": CLEAN.replace("10+00,20+00", "20+00,10+00"),
    "spellings": CLEAN.replace("yes", "TRUE")
    .replace(",no,", ",N,")
    .replace("1200", '"1,200"')
    .replace("\n10+00", "\nSta. 10+00")
    .replace("20+00", "2000"),
    "a row counter": "".join(f"{number or ''},{line}\n" for number, line in enumerate(CLEAN.splitlines())),
}


def read(folder, content, name="t.csv"):
    rows = build(folder, tables={name: content}).query(500, 1500)
    return (
        rows[["blanket_thickness", "aquifer_kh", "aquitard_continuous", "note"]].round(6).to_numpy().tolist()
    )


def workbook(sheets, merged=()):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    for cells in merged:
        sheet.merge_cells(cells)
    book.save(saved)
    return saved.getvalue()


@pytest.mark.parametrize("form", SAVED)
def test_a_table_as_people_save_it_gives_the_clean_result(tmp_path, form):
    assert read(tmp_path, SAVED[form]) == EXPECTED


def test_a_long_table_reads_as_a_short_one_does(tmp_path):
    rows = [
        (
            f"{k // 4000}+{k % 4000 / 40:06.3f}",
            f"{(k + 1) // 4000}+{(k + 1) % 4000 / 40:06.3f}",
            10 + k % 7,
            "007",
        )
        for k in range(4, 50_000)
    ]
    text = csv_text("from_station,to_station,blanket_thickness,note", rows)
    assert len(text) > files.MEGABYTE
    assert build(tmp_path, tables={"t.csv": text}).query(1000.01).loc[
        0, ["blanket_thickness", "note"]
    ].tolist() == [10 + 40_000 % 7, "007"]
    with pytest.raises(InputError, match=r"row 49998, column 'blanket_thickness': '-1.0' is out of range"):
        build(tmp_path, tables={"t.csv": text + "19+00,20+00,-1,\n"})


def test_each_sheet_of_a_workbook_is_a_table(tmp_path):
    sheets = {
        "About": [["Prepared for review"]],
        "Blanket": [
            ["Title"],
            [],
            ["Begin Station", "End Station", "Blanket thickness (ft)", "Note"],
            ["0+00", 1000, 10.5, "Café"],
            [1000, "20+00", 20],
        ],
        "Aquifer": [
            ["from", "to", "kh", "aquitard continuous"],
            [0, 1000, 1200, True],
            [1000, 2000, 30, False],
        ],
    }
    assert read(tmp_path, workbook(sheets), "t.xlsx") == EXPECTED


def test_a_merged_cell_holds_in_all_its_rows(tmp_path):
    content = workbook({"S": [["from", "to", "blanket_thickness"], [0, 1000, 7], [1000, 2000]]}, ["C2:C3"])
    assert [row[0] for row in read(tmp_path, content, "t.xlsx")] == [7, 7]


@pytest.mark.parametrize(
    ("content", "why"),
    [
        (
            CLEAN.replace("10.5", "thick"),
            r"t.csv, row 2, column 'blanket_thickness': 'thick' is not a number",
        ),
        (CLEAN.replace("10.5", "NaN"), "not a number"),
        (CLEAN.replace("10.5", "10-12"), "not a number"),
        (CLEAN.replace("10.5", "-3"), "'-3' is out of range. It must be at least 0 ft"),
        (CLEAN.replace("20+00", "20+01"), r"row 3, column 'to_station': station '20\+01' is off the line"),
        (CLEAN.replace(",20+00", ","), "blank"),
        (CLEAN.replace("10.5", "10,5"), "has no header"),
        (CLEAN.replace(",", ";").replace("10.5", "10").replace("1200", "1,200"), "ambiguous"),
        (CLEAN.replace(",", ";").replace("10.5", "10,5").replace("1200", "1.200"), "ambiguous"),
        (CLEAN.replace(",", ";").replace("10.5", "10").replace("1200", "1.200"), "ambiguous"),
        (CLEAN.replace("aquifer_kh", "kh (furlongs)"), "not a unit of conductivity"),
        (CLEAN.replace("note", "KH"), "both mean aquifer_kh"),
        (CLEAN.replace("Café", '"Café'), "quotation mark"),
        (CLEAN.replace("yes", "maybe"), "neither yes nor no"),
        ("from,to,case\n0,100,flood\n", "no case 'flood'"),
        ("station,cutoff\n0,keyed\n2000,none\n", "cannot be interpolated"),
        ("", "no header row"),
        (b"\xd0\xcf\x11\xe0", "Save it as .xlsx"),
        (
            workbook({"S": [["from", "to", "kh"], [0, 100, "=1+1"]]}),
            "cell C2 is a formula with no saved result",
        ),
    ],
)
def test_a_faulty_table_gets_a_message_that_names_the_cause(tmp_path, content, why):
    with pytest.raises(InputError, match=why):
        read(tmp_path, content)


def test_a_decimal_comma_that_shifts_a_row_is_not_silent(tmp_path):
    levee = build(tmp_path, tables={"t.csv": "from,to,kh,ditch_depth\n0,100,40,\n100,200,40,5,\n"})
    assert "row 3 has more commas" in levee.warnings[0]


def test_a_near_miss_is_carried_with_a_warning(tmp_path):
    levee = build(tmp_path, tables={"t.csv": "from,to,ditch_dpth,status\n0,2000,3,old\n"})
    assert "Did you mean 'ditch_depth'?" in levee.warnings[0]
    assert levee.evaluate().loc[0, ["ditch_dpth", "input_status", "status"]].tolist() == ["3", "old", "fails"]


def test_input_past_a_limit_is_refused(tmp_path, monkeypatch):
    with pytest.raises(InputError, match="rows is over the limit"):
        read(tmp_path, "from,to\n" + "0,1\n" * (files.MOST_ROWS + 100))
    monkeypatch.setattr(files, "MOST_UNZIPPED_BYTES", 100_000)
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", " " * 200_000)
    with pytest.raises(InputError, match="bytes when unzipped is over the limit"):
        read(tmp_path, packed.getvalue(), "t.xlsx")
    with (tmp_path / "big.csv").open("wb") as file:
        file.truncate(files.MOST_BYTES + 1)
    with pytest.raises(InputError, match=r"bytes in big\.csv is over the limit"):
        build(tmp_path, tables=["big.csv"])


@settings(max_examples=400)
@given(
    st.one_of(st.text(), st.text("0123456789.,-+e $%'ftinm/"), st.floats(), st.integers()),
    st.sampled_from([".", ",", "likely .", "unknown"]),
)
def test_any_value_is_a_number_in_range_or_our_error(value, mark):
    with contextlib.suppress(InputError):
        assert 0 <= parse_number(value, CONDITIONS["blanket_thickness"], FEET, mark=mark) <= 1e12


@settings(max_examples=150)
@given(
    st.lists(
        st.tuples(
            st.integers(0, len(CLEAN)),
            st.integers(0, 8),
            st.binary(max_size=3) | st.sampled_from([b",", b'"', b"\n", b"+", b";"]),
        ),
        max_size=4,
    )
)
def test_any_damaged_table_gives_a_result_or_our_error(tmp_path_factory, edits):
    content = CLEAN.encode()
    for at, length, text in edits:
        content = content[:at] + text + content[at + length :]
    with contextlib.suppress(InputError):
        assert len(read(tmp_path_factory.mktemp("p"), content)) == 2

import csv
import io
import zipfile

import openpyxl
import pandas as pd
import pytest
import xlwt
from hypothesis import given, settings
from hypothesis import strategies as st

from hivcal.errors import InputError
from hivcal.files import csv_text, parse_number, read_table, sheets, write_atomically
from hivcal.files.tables import check_width

seeded = settings(derandomize=True, deadline=None, database=None, max_examples=150)


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("tables") / "costs.csv"

    def read(contents, required=("item", "cost")):
        path.write_bytes(contents.encode() if isinstance(contents, str) else contents)
        return read_table(path, required)

    return read


def workbook(*tables, number_format="General"):
    book = openpyxl.Workbook()
    for rows in tables:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
        sheet["B2"].number_format = number_format
    book.save(data := io.BytesIO())
    return data.getvalue()


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("5.6%", 0.056),
        ("5,6 %", 0.056),
        ("0,056", 0.056),
        ("1.234", 1.234),
        ("1,234,567", 1234567),
        ("1.234,5", 1234.5),
        ("1\u202f400\xa0000", 1400000),
        ("1'400", 1400),
        ("1000 000", 1000000),
        ("93.647 597", 93.647597),
        ("\u22121e-3", -0.001),
    ],
)
def test_numbers(text, value):
    assert parse_number(text, "here") == value


@pytest.mark.parametrize("text", ["", "nan", "inf", "1e999", "1,234", "1 2", "1.2.3", "5²", "1_0"])
def test_what_is_not_one_number_is_refused(text):
    with pytest.raises(InputError, match=r"^here: "):
        parse_number(text, "here")


def test_a_known_decimal_mark_settles_ambiguity():
    assert [parse_number("1,234", "", mark) for mark in ",."] == [1.234, 1234]


@seeded
@given(
    cents=st.lists(st.integers(0, 10**9), min_size=1, max_size=4),
    item=st.sampled_from(["ART", "dépistage", "a, b, c, d", "a; b", 'the "test"']),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]),
    delimiter=st.sampled_from(",;\t|"),
    marks=st.sampled_from([",.", ".,", " ,", " ."]),
    line_end=st.sampled_from(["\n", "\r\n", "\r"]),
    above=st.sampled_from([[], [["Costs, Kenya, 2015"], []], [[], ["", ""]]]),
    case=st.sampled_from([str.lower, str.upper, " {} ".format]),
)
def test_a_table_reads_the_same_however_it_was_saved(
    read, cents, item, encoding, delimiter, marks, line_end, above, case
):
    costs = [f"{n / 100:,.2f}".translate(str.maketrans(",.", marks)) for n in cents]
    rows = [*above, [case("Item"), case("Cost")], *([item, cost] for cost in costs), []]
    csv.writer(text := io.StringIO(), delimiter=delimiter, lineterminator=line_end).writerows(rows)
    table = read(text.getvalue().encode(encoding))
    assert [parse_number(cost, "") for cost in table["cost"]] == [n / 100 for n in cents]
    assert set(table["item"]) == {item}
    assert table.index[0] == len(above) + 2


@seeded
@given(st.binary(max_size=40) | st.text('ab1,.;"\t\n\r #%', max_size=40).map(str.encode))
def test_any_bytes_give_a_table_or_one_line(read, tail):
    try:
        assert list(read(b"item,cost\n" + tail)) == ["item", "cost"]
    except InputError as error:
        assert "costs.csv" in str(error) and "\n" not in str(error)


def test_the_rest_of_the_file_settles_the_decimal_mark(read):
    assert read("item;cost\na;1.234\nb;0,5\nc;1,234")["cost"].tolist() == ["1234", "0.5", "1.234"]
    assert read("item;cost\na;1,234\nb;0.5")["cost"].tolist() == ["1234", "0.5"]


def test_notes_around_a_table_are_passed_over(read):
    table = read("sep=;\nitem;cost;unit\n# old\na;1\nitem;cost;unit\nb;2;x\n\nSource: a survey")
    assert table["cost"].to_dict() == {4: "1", 6: "2"}


def test_a_stray_byte_leaves_the_rest_of_utf8_alone(read, caplog):
    assert read("item,cost\né,1\n".encode() + b"\xe8,2")["item"].tolist() == ["é", "è"]
    assert "Windows-1252" in caplog.text


def test_workbook_is_read_as_shown(read):
    data = workbook([["Notes"]], [["Item", "Cost"], ["a", 0.056], ["b", 12]], number_format="0.0%")
    assert read(data)["cost"].to_dict() == {2: "5.6%", 3: "12"}


@pytest.mark.parametrize(
    ("contents", "message"),
    [
        ("", "empty"),
        ("item,price\na,1", "row 1: no column cost"),
        ("item,cost,Cost\na,1,2", "two columns are named 'cost'"),
        ("item,cost\na,1,5", "row 2: 3 cells under 2 headings"),
        ('item,cost\n"a,1\nb,2', "row 2: quotation marks"),
        (b"PK\x03\x04 cut short", "damaged"),
        (b"\xd0\xcf\x11\xe0", "save it as plain .xlsx"),
    ],
)
def test_refusals_name_the_cause(read, contents, message):
    with pytest.raises(InputError, match=message):
        read(contents)


def test_two_different_sheets_are_not_guessed_between(read):
    with pytest.raises(InputError, match="keep one"):
        read(workbook([["item", "cost"], ["a", 1]], [["item", "cost"], ["a", 2]]))


def test_limits(read, monkeypatch):
    monkeypatch.setattr(sheets, "MAX_UNPACKED_BYTES", 100_000)
    monkeypatch.setattr(sheets, "MAX_CELLS", 50)
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", " " * 200_000)
    for contents in (data.getvalue(), "item,cost\n" * 30, workbook([["item", "cost"]] * 30)):
        with pytest.raises(InputError, match="limit"):
            read(contents)


def test_formulas_are_written_as_text_and_read_back(read):
    text = csv_text(pd.DataFrame({"item": ["=1+1"], "cost": [-2.5]}))
    assert text == "item,cost\n'=1+1,-2.5\n"
    assert read(text).loc[2].tolist() == ["=1+1", "-2.5"]


def test_a_failed_write_leaves_the_old_file(tmp_path):
    write_atomically(path := tmp_path / "new" / "file", "é")
    with pytest.raises(UnicodeEncodeError):
        write_atomically(path, "\ud800")
    assert {p: p.read_bytes() for p in path.parent.iterdir()} == {path: "é".encode()}


def test_old_workbooks_are_read_as_shown(read):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Costs")
    for row, cells in enumerate([["Item", "Cost"], ["dépistage", 12]]):
        for column, cell in enumerate(cells):
            sheet.write(row, column, cell)
    sheet.write(2, 1, 0.056, xlwt.easyxf(num_format_str="0.0%"))
    book.save(data := io.BytesIO())
    assert read(data.getvalue()).to_numpy().tolist() == [["dépistage", "12"], ["", "5.6%"]]


def test_a_remark_beside_a_workbooks_table_is_left_out(read, caplog):
    assert read(workbook([["item", "cost"], ["a", 1, None, "check"]]))["cost"].tolist() == ["1"]
    assert "row 2: left out cells under no heading" in caplog.text


def test_a_wide_row_is_refused_before_it_is_parsed(read, monkeypatch):
    monkeypatch.delattr(openpyxl, "load_workbook")
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("sheet.xml", f"<sheetData><row>{'<c/>' * 200_000}</row></sheetData>")
    with pytest.raises(InputError, match="too many cells"):
        read(data.getvalue())
    with pytest.raises(InputError, match="16384 columns"):
        read("item,cost" + ",a" * 20_000)


@pytest.mark.parametrize(
    "text", ["a," * 10**6, "a\n \n" + "1," * 20_000, '"a\n",' * 10**6], ids=len
)
def test_a_wide_csv_file_is_refused_from_its_start(tmp_path, text):
    (tmp_path / "wide.csv").write_text(text)
    with pytest.raises(InputError, match="16384 columns"):
        check_width(tmp_path / "wide.csv")

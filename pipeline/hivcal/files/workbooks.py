"""The cells of Excel workbooks, as Excel shows them."""

import io
import re
import zipfile
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from hivcal.errors import InputError
from hivcal.files.text import FilePath, quoted
from hivcal.files.zips import member_problem

# Each sheet's name, and its rows.
Worksheets = list[tuple[str, Iterator[list[str]]]]

MAX_COLUMNS = 16_384  # Excel's own
_TAGS_PER_CELL = 8  # at most, to open and close a cell, its formula and its text
_ROW = re.compile(rb"<(?:\w{1,20}:)?row[\s>/]")


def xlsx_sheets(data: bytes, path: FilePath, max_bytes: int, max_cells: int) -> Worksheets:
    import openpyxl

    _check_size(data, path, max_bytes, max_cells)
    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    return [(sheet.title, _xlsx_rows(sheet)) for sheet in book.worksheets]


def _check_size(data: bytes, path: FilePath, max_bytes: int, max_cells: int) -> None:
    """Counted in the raw XML, because openpyxl builds a whole row before it yields any of it."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > max_bytes:
            raise InputError(f"{path}: unpacks to more than the limit of {max_bytes / 1e6:g} MB")
        for member in archive.infolist():
            if problem := member_problem(member):
                raise InputError(f"{path}: {quoted(member.filename)} {problem}")
            xml = archive.read(member)
            if xml.count(b"<") - xml.count(b"</") > 2 * max_cells + MAX_COLUMNS or _has_wide_row(
                xml
            ):
                raise InputError(
                    f"{path}: too many cells; the limit is {max_cells}, and {MAX_COLUMNS} in a row"
                )


def _has_wide_row(xml: bytes) -> bool:
    starts = [match.start() for match in _ROW.finditer(xml)]
    end = max(xml.rfind(b"sheetData>"), *starts[-1:], 0)
    tags = (xml.count(b"<", start, stop) for start, stop in pairwise([*starts, end]))
    return any(count > _TAGS_PER_CELL * MAX_COLUMNS for count in tags)


def _xlsx_rows(sheet: Any) -> Iterator[list[str]]:
    sheet.reset_dimensions()  # some programs record a wrong size, which would drop rows
    for row in sheet.rows:
        yield ["" if c.value is None else _shown(c.value, c.number_format) for c in row]


def xls_sheets(data: bytes) -> Worksheets:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=data,
        formatting_info=True,
        on_demand=True,
        ragged_rows=True,
        logfile=io.StringIO(),  # its remarks would go to standard output
    )
    return [(name, _xls_rows(book, index)) for index, name in enumerate(book.sheet_names())]


def _xls_rows(book: Any, index: int) -> Iterator[list[str]]:
    for row in book.sheet_by_index(index).get_rows():
        yield [_xls_cell(cell, book) for cell in row]
    book.unload_sheet(index)


def _xls_cell(cell: Any, book: Any) -> str:
    import xlrd

    if cell.ctype == xlrd.XL_CELL_DATE:
        return str(xlrd.xldate_as_datetime(cell.value, book.datemode))
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return str(bool(cell.value))
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return str(xlrd.error_text_from_code[cell.value])
    if cell.ctype != xlrd.XL_CELL_NUMBER:
        return str(cell.value)
    style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
    return _shown(cell.value, (style and style.format_str) or "")


def _shown(value: Any, number_format: str) -> str:
    """A cell as text. Excel keeps 15 digits, and stores what it shows as 5.6% as 0.056."""
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value)
    if "%" in number_format and "%" in re.sub(r'"[^"]*"|\\.', "", number_format):
        return f"{100 * value:.15g}%"
    return f"{value:.15g}"

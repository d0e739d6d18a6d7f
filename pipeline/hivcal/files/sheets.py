"""The cells of a CSV, TSV or Excel file, as text, before anything is known of their meaning."""

import csv
import io
import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from hivcal.errors import InputError
from hivcal.files.numbers import decimal_mark, with_decimal_point
from hivcal.files.text import FilePath, decode, read_bytes
from hivcal.files.workbooks import MAX_COLUMNS, Worksheets, xls_sheets, xlsx_sheets

MAX_UNPACKED_BYTES = 100_000_000
MAX_CELLS = 5_000_000
MAX_ROWS = 1_048_576

_DELIMITERS = "\t;|,"
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_ESCAPED_FORMULA = re.compile(r"^'(?=[=+\-@])")


@dataclass(frozen=True)
class Sheet:
    """The rows that hold anything, by their number in the file, without trailing blank cells."""

    where: str
    rows: dict[int, list[str]]
    name: str = ""
    # In a workbook, or in text whose lines are equally long, no stray delimiter has moved a cell.
    is_grid: bool = False


def read_sheets(path: FilePath, headings: Sequence[str] = ()) -> list[Sheet]:
    """Every sheet of a workbook, or the one of a text file. The contents decide, not the name.

    `headings` that the caller expects help to find the delimiter.
    """
    data = read_bytes(path)
    if data.startswith((_OLD_EXCEL, b"PK\x03\x04")):
        sheets = _workbook(data, path)
    else:
        sheets = [_delimited(decode(data, path), path, headings)]
    if not any(sheet.rows for sheet in sheets):
        raise InputError(f"{path}: the file is empty")
    return [sheet for sheet in sheets if sheet.rows]


def column_name(cell: str) -> str:
    """A heading as it is compared: in lower case, with single spaces."""
    return " ".join(cell.lower().split())


def _filled_rows(rows: Iterable[Sequence[str]], where: str, room: int) -> dict[int, list[str]]:
    filled = {}
    for number, row in enumerate(rows, 1):
        room -= len(row)
        if room < 0 or number > MAX_ROWS:
            raise InputError(f"{where}: beyond the limit of {MAX_CELLS} cells or {MAX_ROWS} rows")
        if len(row) > MAX_COLUMNS:
            raise InputError(f"{where}, row {number}: beyond the limit of {MAX_COLUMNS} columns")
        cells = [cell.strip() for cell in row]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            filled[number] = [_ESCAPED_FORMULA.sub("", c) if "'" in c else c for c in cells]
    return filled


def _delimited(text: str, path: FilePath, headings: Sequence[str]) -> Sheet:
    if declared := re.match(r'"?sep=([,;|\t])"?[,;\t ]*(?=\n)', text, re.IGNORECASE):
        delimiter, text = declared[1], text[declared.end() :]
    else:
        delimiter = max(_DELIMITERS, key=lambda d: _fit(text[:100_000], d, headings))
    if text.count(delimiter) > MAX_CELLS:
        raise InputError(f"{path}: beyond the limit of {MAX_CELLS} cells")
    widths: set[int] = set()
    rows = _filled_rows(_records(text, delimiter, path, widths), str(path), MAX_CELLS)
    if mark := decimal_mark(cell for row in rows.values() for cell in row):
        rows = {n: [with_decimal_point(cell, mark) for cell in row] for n, row in rows.items()}
    return Sheet(str(path), rows, is_grid=len(widths - {0}) == 1)


def _fit(start: str, delimiter: str, headings: Sequence[str]) -> tuple[int, int]:
    """How well a delimiter splits the first rows. csv.Sniffer is misled by decimal commas."""
    reader = csv.reader(io.StringIO(start), delimiter=delimiter, skipinitialspace=True)
    rows = [row for row in islice(reader, 100) if len(row) > 1]
    found = max((len(set(headings) & set(map(column_name, row))) for row in rows), default=0)
    return found, sum(not re.search("[\t;]", cell) for row in rows for cell in row)


def _records(text: str, delimiter: str, path: FilePath, widths: set[int]) -> Iterator[list[str]]:
    # Strict, because a stray quotation mark would otherwise swallow the rows after it.
    text = re.sub(rf'"[ \xa0]+(?=[{delimiter}\n]|\Z)', '"', text)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
    count = 0
    try:
        for record in reader:
            count += 1
            widths.add(len(record))
            yield record
    except csv.Error as error:
        cause = "a cell is too long" if "limit" in str(error) else "quotation marks do not pair up"
        raise InputError(f"{path}, row {count + 1}: {cause}") from None


def _workbook(data: bytes, path: FilePath) -> list[Sheet]:
    is_old = data.startswith(_OLD_EXCEL)
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions
            if is_old:
                return list(_worksheets(xls_sheets(data), path))
            return list(_worksheets(xlsx_sheets(data, path, MAX_UNPACKED_BYTES, MAX_CELLS), path))
    except InputError:
        raise
    except Exception as error:  # a damaged workbook fails anywhere in zipfile, zlib or the parser
        cause = "not an .xlsx workbook, or a damaged one"
        if is_old:
            cause = "a damaged or password-protected workbook; save it as plain .xlsx"
        raise InputError(f"{path}: {cause}") from error


def _worksheets(worksheets: Worksheets, path: FilePath) -> Iterator[Sheet]:
    room = MAX_CELLS
    for name, cells in worksheets:
        where = f"{path}, sheet {name!r}" if len(worksheets) > 1 else str(path)
        rows = _filled_rows(cells, where, room)
        room -= sum(map(len, rows.values()))
        yield Sheet(where, rows, name, is_grid=True)

"""A table with named columns, found among the titles and blank rows of a file."""

from __future__ import annotations

import csv
import gzip
import logging
from collections.abc import Iterator, Sequence
from itertools import islice, takewhile
from typing import IO, TYPE_CHECKING

from hivcal.errors import InputError
from hivcal.files.sheets import MAX_CELLS, Sheet, column_name, read_sheets
from hivcal.files.text import FilePath, quoted
from hivcal.files.workbooks import MAX_COLUMNS

if TYPE_CHECKING:
    import pandas as pd

HEADER_WITHIN_ROWS = 50
_MAX_START = 4_000_000  # characters in a header and the row below it

log = logging.getLogger(__name__)


def read_table(path: FilePath, required: Sequence[str]) -> pd.DataFrame:
    """The table that has the `required` columns, from a CSV, TSV or Excel file.

    Cells are stripped strings, column names are in lower case, and the index is the file's own
    row number. Where the file has decimal commas, its numbers come back with decimal points.
    """
    required = [column_name(name) for name in required]
    return find_table(read_sheets(path, required), required)


def find_table(sheets: Sequence[Sheet], required: Sequence[str]) -> pd.DataFrame:
    """As `read_table`, for sheets that are already read."""
    matching = [sheet for sheet in sheets if not missing_columns(sheet, required)]
    if not matching:
        nearest = min(sheets, key=lambda sheet: len(missing_columns(sheet, required)))
        row = _header_row(nearest, required)
        raise InputError(
            f"{nearest.where}, row {row}: no column {', '.join(missing_columns(nearest, required))}"
            f" in {quoted(', '.join(nearest.rows[row]), 120)}"
        )
    if any(sheet.rows != matching[0].rows for sheet in matching):
        raise InputError(f"{matching[1].where}: an earlier sheet has such a table too; keep one")
    return _table(matching[0], _header_row(matching[0], required))


def missing_columns(sheet: Sheet, required: Sequence[str]) -> list[str]:
    """The required columns that the sheet's likeliest header lacks."""
    names = set(map(column_name, sheet.rows[_header_row(sheet, required)]))
    return [name for name in required if name not in names]


def _header_row(sheet: Sheet, required: Sequence[str]) -> int:
    def likeness(row: int) -> tuple[int, bool]:
        names = set(map(column_name, sheet.rows[row])) - {""}
        return len(names.intersection(required)), len(names) > 1

    return max(islice(sheet.rows, HEADER_WITHIN_ROWS), key=likeness)


def _table(sheet: Sheet, header: int) -> pd.DataFrame:
    import pandas as pd

    names = [column_name(cell) for cell in sheet.rows[header]]
    seen = set()
    for name in filter(None, names):
        if name in seen:
            raise InputError(f"{sheet.where}, row {header}: two columns are named {quoted(name)}")
        seen.add(name)
    body = body_rows(sheet, header, len(names))
    if beside := [number for number in body if len(sheet.rows[number]) > len(names)]:
        log.warning("%s, row %d: left out cells under no heading", sheet.where, beside[0])
    index = pd.Index(list(body), name="row", dtype=int)
    table = pd.DataFrame(list(body.values()), index=index, columns=names, dtype=str)
    return table.loc[:, table.columns != ""]


def body_rows(sheet: Sheet, header: int, width: int) -> dict[int, list[str]]:
    """The rows below a header, filled to its width, without comments and repeats of the header."""
    body = rows_below(sheet, header, width)
    for number in body:
        if cause := overflow(sheet, number, width):
            raise InputError(f"{sheet.where}, row {number}: {cause}")
    return body


def rows_below(sheet: Sheet, header: int, width: int) -> dict[int, list[str]]:
    """As `body_rows`, but a row that is too long is only cut."""
    body = {
        number: cells
        for number, cells in sheet.rows.items()
        if number > header
        and cells != sheet.rows[header]
        and not cells[0].startswith("#")
        and any(cells[:width])
    }
    if len(body) * width > MAX_CELLS:
        raise InputError(f"{sheet.where}: beyond the limit of {MAX_CELLS} cells")
    for number in _footnotes(body) if width > 2 else []:
        del body[number]
    return {number: cells[:width] + [""] * (width - len(cells)) for number, cells in body.items()}


def overflow(sheet: Sheet, number: int, width: int) -> str:
    """Why the cells of a row may not stand under their headings, if that is so."""
    if sheet.is_grid or len(sheet.rows[number]) <= width:
        return ""
    return (
        f"{len(sheet.rows[number])} cells under {width} headings; "
        "put quotation marks around cells that hold the delimiter"
    )


def check_width(path: FilePath) -> None:
    """Refuse a CSV file on which pandas would spend minutes: it sizes a table by two rows."""
    refusal = InputError(f"{path}: beyond the limit of {MAX_COLUMNS} columns, or a row is too long")

    def lines(file: IO[str]) -> Iterator[str]:
        room = _MAX_START
        while line := file.readline(room):
            room -= len(line)
            if not room:
                raise refusal
            if line.strip():
                yield line

    opener = gzip.open if str(path).lower().endswith(".gz") else open
    with opener(path, "rt", encoding="utf-8", errors="replace") as file:
        try:
            if any(len(row) > MAX_COLUMNS for row in islice(csv.reader(lines(file)), 2)):
                raise refusal
        except csv.Error:
            raise refusal from None


def _footnotes(body: dict[int, list[str]]) -> list[int]:
    """Closing lines of prose in the first column. A row that was cut short has no prose."""
    return list(takewhile(lambda n: len(body[n]) == 1 and _is_prose(body[n][0]), reversed(body)))


def _is_prose(cell: str) -> bool:
    return ":" in cell or len(cell.split()) > 3

"""Where a sheet's titles end and its figures begin, and who published it."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice, zip_longest

from hivcal.errors import InputError
from hivcal.files.sheets import Sheet, column_name
from hivcal.files.tables import HEADER_WITHIN_ROWS, overflow, rows_below
from hivcal.files.text import quoted
from hivcal.targets.downloads.cells import is_value
from hivcal.targets.downloads.wording import heading_meaning, plain
from hivcal.targets.locations import find_iso3

MAX_COLUMNS = 2000
_UNHEADED_COLUMNS = 20  # beyond the header, that can still be given a role

# Wording that outlives a publisher's changes of layout, in plain titles and headings.
_PUBLISHERS = {
    "DHS": r"\bdhs country code|\bcharacteristic label",
    "WHO": r"\bgho (?:code|display)|\bfact value",
    "World Bank": r"world development indicators|\bcountry code \| indicator name",
    "UN": r"\bobs value\b",
    "UNAIDS": r"unaids|aidsinfo|adults and children|\b\d{4} (?:lower|footnote)\b"
    r"|^(?=.*\barea id\b)(?=.*\bdata value\b)",
}
_KEY_HEADING = r"country|area|location|(?:iso ?3?|code)|years?|sex|age"


class Unusable(InputError):
    """A sheet that holds nothing to import. The other sheets may."""


class Absent(Unusable):
    """A sheet with no rows for the countries asked for."""


@dataclass(frozen=True)
class Table:
    """A sheet with one heading per column, however many rows the header took."""

    where: str
    titles: list[str]
    headings: list[str]
    rows: dict[int, list[str]]
    publisher: str | None
    name: str = ""
    overflows: dict[int, str] = field(default_factory=dict)  # rows whose cells may have moved
    filtered: frozenset[int] = frozenset()  # columns by which the user chose the rows

    @property
    def is_modelled(self) -> bool:
        """Whether these are UNAIDS's estimates, which all the publishers but DHS pass on."""
        return self.publisher not in (None, "DHS")

    def column(self, index: int) -> set[str]:
        return self._columns[index]

    @cached_property
    def _columns(self) -> list[set[str]]:
        return [{row[i] for row in self.rows.values()} - {""} for i in range(len(self.headings))]

    def find(self, name: str) -> int:
        """The column with that heading or, if there is none, with that spreadsheet letter."""
        for form in (column_name, plain):
            found = [i for i, text in enumerate(self.headings) if form(text) == form(name) != ""]
            if len(found) == 1:
                return found[0]
            if found:
                letters = ", ".join(map(letter, found[:10]))
                raise Unusable(
                    f"{self.where}: several columns are headed {quoted(name)}; "
                    f"name one by its letter: {letters}"
                )
        letters_here = {letter(i): i for i in range(len(self.headings))}
        if name not in letters_here:
            headings = quoted(", ".join(filter(None, self.headings)), 200)
            raise Unusable(
                f"{self.where}: no column {quoted(name)} in {headings}; "
                "give a heading or a capital letter, and --header ROW if this is not the header"
            )
        return letters_here[name]

    def handle(self, index: int) -> str:
        """What to call a column in an option."""
        heading = self.headings[index]
        is_unique = [plain(text) for text in self.headings].count(plain(heading)) == 1
        is_simple = is_unique and plain(heading) and re.fullmatch(r"[^=:\n]{1,40}", heading)
        return heading if is_simple else letter(index)

    def label(self, index: int) -> str:
        """What to call a column in a message."""
        return f"{letter(index)} {quoted(self.headings[index])}".removesuffix(" ''")


def letter(index: int) -> str:
    """A column's name in a spreadsheet: A to Z, then AA."""
    return (letter(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def split_header(sheet: Sheet, last: int | None = None, names: Collection[str] = ()) -> Table:
    """`last` is the header's last row, if the user gave it. `names` are columns that they named."""
    if last == 0:
        width = min(max(map(len, sheet.rows.values())), MAX_COLUMNS)
        rows = rows_below(replace(sheet, rows={0: []} | sheet.rows), 0, width)
        return Table(sheet.where, [], [""] * width, rows, None, sheet.name)
    if last and last not in sheet.rows:
        raise Unusable(f"{sheet.where}: row {last} is empty; give --header the row of the headings")
    last = last or _last_header_row(sheet, set(map(column_name, names)))
    above = [cells for number, cells in sheet.rows.items() if number < last]
    headings = sheet.rows[last]
    while above and _is_upper_header(above[-1], headings):
        headings = _joined(above.pop(), headings)
    if len(headings) > MAX_COLUMNS:
        raise InputError(f"{sheet.where}, row {last}: beyond the limit of {MAX_COLUMNS} columns")
    titles = [" ".join(filter(None, cells)) for cells in above]
    words = " | ".join(map(plain, titles + headings))
    publisher = next((name for name, sign in _PUBLISHERS.items() if re.search(sign, words)), None)
    widest = max(len(cells) for number, cells in sheet.rows.items() if number >= last)
    unheaded = [""] * min(widest - len(headings), _UNHEADED_COLUMNS)
    rows = rows_below(sheet, last, len(headings) + len(unheaded))
    overflows = {n: cause for n in rows if (cause := overflow(sheet, n, len(headings)))}
    return Table(sheet.where, titles, headings + unheaded, rows, publisher, sheet.name, overflows)


def _last_header_row(sheet: Sheet, names: set[str]) -> int:
    """The last row that names figures before the first row that holds some."""
    header = None
    unknown = None  # the last row before any figures, in case no row has a known word
    after_figures = False
    for number, cells in islice(sheet.rows.items(), HEADER_WITHIN_ROWS):
        cells = [cell for cell in cells[:MAX_COLUMNS] if cell]
        if len(cells) < 2 or (header and cells[0].startswith("#")):
            continue
        # A stray number does not keep a row with "Year" in it from being the header.
        is_keyed = len(cells) > 2 and any(re.fullmatch(_KEY_HEADING, plain(c)) for c in cells)
        if any(find_iso3(c) or _is_figure(c) for c in cells) and (header or not is_keyed):
            if header:
                break
            after_figures = bool(unknown)
        elif is_keyed or any(
            _names_figures(c, not header) or column_name(c) in names for c in cells
        ):
            header = number
        elif not after_figures:
            unknown = number
    if not (header := header or unknown):
        raise Unusable(
            f"{sheet.where}: no header that names an HIV indicator, a value or years; "
            "give its row with --header, or --header 0 for none"
        )
    return header


def _is_figure(cell: str) -> bool:
    return cell in ("...", "NA") or (is_value(cell) and not re.fullmatch(r"(?:19|20)\d\d", cell))


def _names_figures(cell: str, allow_unknown: bool) -> bool:
    meaning = heading_meaning(cell)
    is_known = not meaning.foreign and (allow_unknown or not meaning.unknown)
    return is_known and bool(re.search(r"[a-z]|^\d{4}$", plain(cell)))


def _is_upper_header(cells: list[str], lower: list[str]) -> bool:
    """Indicators or years spread over the columns below them. A title starts in the first."""
    if any(re.search(r"\d{4}-\d\d-\d\d|\d/\d", cell) for cell in cells):
        return False
    for above, below in islice(zip_longest(cells, lower, fillvalue=""), 1, MAX_COLUMNS):
        meaning = heading_meaning(above)
        is_sure = not meaning.unknown or heading_meaning(below).is_bare
        if not meaning.is_bare and not meaning.foreign and is_sure:
            return True
    return False


def _joined(upper: list[str], lower: list[str]) -> list[str]:
    """Two header rows as one. A merged cell is stored once, in its first column."""
    headings, spanning = [], ""
    for above, below in zip_longest(upper, lower, fillvalue=""):
        spanning = above or (spanning if below and _is_subheading(below) else "")
        headings.append(f"{spanning} {below}".strip())
    return headings


def _is_subheading(cell: str) -> bool:
    return not re.fullmatch(_KEY_HEADING, plain(cell))

"""From the rows of a table to published figures, each with its key."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from hivcal.errors import InputError
from hivcal.files import parse_number
from hivcal.files.text import FilePath, quoted
from hivcal.targets import schema
from hivcal.targets.downloads.cells import Published, is_missing, parse_cell
from hivcal.targets.downloads.columns import Layout, Series
from hivcal.targets.downloads.context import Context
from hivcal.targets.downloads.header import Table, Unusable
from hivcal.targets.downloads.labels import Labels
from hivcal.targets.downloads.meanings import Meanings, Unsaid
from hivcal.targets.downloads.notes import MAX_COLUMNS_NAMED, Notes, option
from hivcal.targets.downloads.options import Options
from hivcal.targets.downloads.rows import Rows
from hivcal.targets.downloads.wording import Meaning, indicator_of, plain

_NATIONAL = {"", "national", "total", "all", "age", "ages"}


@dataclass
class Figure:
    """An estimate and its bounds as printed, and what else its row says of its uncertainty."""

    where: str
    key: dict[str, Any]
    indicator: str
    unit: str | None
    source: str
    parts: dict[str, Published]
    sampling: dict[str, float] = field(default_factory=dict)
    subgroup: str = ""  # that the user chose in place of the whole country
    row: int = 0
    columns: tuple[int, ...] = ()
    is_unit_titled: bool = False  # stated only in a title or the file name


class FigureReader:
    """Reads one table. Nothing in a row is parsed, or can be refused, before it is selected."""

    def __init__(
        self, table: Table, layout: Layout, path: FilePath, options: Options, notes: Notes
    ) -> None:
        self.table, self.roles, self.options, self.notes = table, layout.roles, options, notes
        self._rows = Rows(table, layout.roles, options, notes)
        self._labels = Labels(table, layout.roles, options, notes)
        self._context = Context(table, path, options, notes)
        self.series, self.context = self._chosen(layout.series), self._context.meaning
        self._meanings = Meanings(table, self.series, self._labels, self._context)
        self._passed_over: dict[str, None] = {}

    def __iter__(self) -> Iterator[Figure]:
        unsaid: dict[str, dict[int, None]] = {}
        located, is_empty = self._rows.located(), True
        if not self.roles["location"]:
            self._context.warn_of_places(self.options.countries[0])
        # What its heading alone rules out need not be looked at in every row.
        wanted = [s for s in self.series if self._labels.roles["indicator"] or self._may_give(s)]
        for number, country in located.items():
            for series in wanted:
                try:
                    if figure := self._figure(series, number, country):
                        is_empty = False
                        yield figure
                except Unsaid as cause:
                    unsaid.setdefault(str(cause), {})[series.columns[0][1]] = None
                except InputError as error:
                    if not self.table.publisher:
                        raise
                    # A publisher's slip should not bar the rest of a download.
                    self.notes.add("left out", str(error).removeprefix(f"{self.table.where}, "))
        self._account(unsaid, is_empty)

    def _may_give(self, series: Series) -> bool:
        meaning = series.meaning
        if self.options.insists or not meaning.topic or self.roles["subgroup"]:
            return True
        is_settled = meaning.topic not in ("on_art", "new_infections") or meaning.unit
        if self.roles["unit"] or not is_settled or self.options.may_select(indicator_of(meaning)):
            return True
        return self._is_wanted(meaning)

    def _account(self, unsaid: dict[str, dict[int, None]], is_empty: bool) -> None:
        if is_empty and unsaid:
            raise Unusable(f"{self.table.where}: {next(iter(unsaid))}")
        for cause, columns in unsaid.items():
            for index in columns:
                kind = f"left out each column that {cause.partition(';')[0]}"
                mend = cause.partition("; ")[2]
                self.notes.add(kind, self.table.label(index), mend, MAX_COLUMNS_NAMED)
        for held in self._passed_over if is_empty else []:
            mend = "to read a column as something else, add --column estimate=COLUMN"
            self.notes.add("no values match the options, only", held, mend)

    def _chosen(self, series: list[Series]) -> list[Series]:
        """Of tables side by side, each headed by its place: the nation's or the region's."""
        places = {i: self.table.headings[i] for i in self.roles["age"]}
        wanted = {self.options.region.lower()} if self.options.region else _NATIONAL
        chosen = [s for s in series if s.ages is not None and places[s.ages].lower() in wanted]
        in_rows = any(self.roles[role] for role in ("location", "place", "subgroup", "unknown"))
        if len({s.ages for s in series}) == 1 and (
            not self.options.region or (in_rows and not chosen)
        ):
            return series
        self._rows.region = ""
        if not chosen:
            names = ", ".join(map(quoted, places.values())) or "none"
            raise Unusable(f"{self.table.where}: --region must name one of its tables: {names}")
        for place in places.values():
            if place.lower() not in wanted:
                self.notes.add("left out other tables (see --region)", quoted(place))
        return chosen

    def _figure(self, series: Series, number: int, country: str) -> Figure | None:
        cells, where = self.table.rows[number], f"{self.table.where}, row {number}"
        is_blank = all(is_missing(cells[index]) for _, index in series.columns)
        if is_blank and number not in self.table.overflows:
            return None
        selected = self._selected(series, number, country)
        if not selected:
            return None
        meaning, subgroup = selected
        self._check_headings(series)
        parts = _parts(self.table, series, meaning.part, cells, where)
        indicator = str(indicator_of(meaning))
        values = (country, indicator, meaning.year, meaning.sex, meaning.age)
        key = dict(zip(schema.KEY, values, strict=True))
        source = " ".join(" ".join(self._labels.cells("source", cells)[:1]).split())
        sampling, columns = (
            self._sampling(series, cells, where),
            tuple(i for _, i in series.columns),
        )
        figure = Figure(
            where, key, indicator, meaning.unit, source, parts, sampling, subgroup, number, columns
        )
        figure.is_unit_titled = not self.options.unit and not self._meanings.states_unit
        return figure if parts else None

    def _selected(self, series: Series, number: int, country: str) -> tuple[Meaning, str] | None:
        cells = self.table.rows[number]
        keys, faults = self._labels.keys(series, cells)
        if not self._is_wanted(keys) or not (group := self._rows.group(cells, country)):
            return None
        if any(flag.lower() == "false" for flag in self._labels.cells("flag", cells)):
            self.notes.add("left out", "rows marked FALSE for the age group")
            return None
        meaning = self._meanings.of_indicator(series, cells, country)
        meaning = meaning and self._meanings.in_context(keys | group[0] | meaning, series)
        if not meaning or not self._is_wanted(meaning) or not self._is_readable(number, faults):
            return None
        meaning = self._meanings.completed(meaning, series)
        return (meaning, group[1]) if self._is_wanted(meaning) else None

    def _is_wanted(self, meaning: Meaning) -> bool:
        key = (indicator_of(meaning), meaning.year, meaning.sex, meaning.age)
        if self.options.may_select(*key):
            return True
        self._passed_over[" ".join(map(str, filter(None, key)))] = None
        return False

    def _is_readable(self, number: int, faults: dict[str, str]) -> bool:
        """An unreadable year, sex or age is not the one that the user asked for."""
        asked = {"year": self.options.years, "sex": self.options.sex, "age": self.options.age}
        for name, fault in faults.items():
            if asked[name] or "standardi" in fault:
                cause, _, mend = fault.partition("; give ")
                mend = f"see {mend.rpartition(', or select')[0]}" if mend else ""
                self.notes.add(f"left out rows whose {name} cannot be read", cause, mend)
                return False
        if overflow := self.table.overflows.get(number):
            mend = option("column", f"ignore={self.table.handle(len(self.table.headings) - 1)}")
            faults = {"": f"{overflow}, or if no cell has moved, give {mend}"}
        for fault in faults.values():
            raise InputError(f"{self.table.where}, row {number}: {fault}")
        return True

    def _check_headings(self, series: Series) -> None:
        headings = [plain(self.table.headings[i]) for _, i in series.columns]
        if len(set(headings)) < len(headings) and not series.is_named:
            raise Unsaid(
                f"repeats the heading {quoted(series.heading)}, and nothing says what each holds; "
                "name them by letter with --column estimate=LETTER, or in a file for --columns"
            )

    def _sampling(self, series: Series, cells: list[str], where: str) -> dict[str, float]:
        sure = [one for one in self.series if not one.meaning.unknown] or self.series
        return {
            role: parse_number(text, f"{where}, {role}")
            for role in ("se", "n", "deff")
            for text in self._labels.cells(role, cells)[:1]
            if sure == [series] and not is_missing(text)
        }


def _parts(
    table: Table, series: Series, row_part: str | None, cells: list[str], where: str
) -> dict[str, Published]:
    """A series' estimate and bounds in one row. `row_part` marks a row that holds one bound."""
    readings = []
    for part, index in series.columns:
        has_modifier = part in series.modifiers and cells[index]
        text = (cells[series.modifiers[part]] if has_modifier else "") + cells[index]
        try:
            readings.append(parse_cell(text, row_part or part, f"{where}, column {index + 1}"))
        except InputError as error:
            mend = option("recode", f"{table.handle(index)}:{cells[index]}=NUMBER")
            raise InputError(f"{error}; give {mend}, or nothing after the = to skip it") from None
    # WHO repeats each figure as bare numbers, which lose the > of "86 [77 - >98]".
    readings.sort(key=lambda r: (len(r), any(value.censored for value in r.values())), reverse=True)
    is_repeated = series.meaning.is_bare and (len(readings[0]) > 1 or table.is_modelled)
    parts: dict[str, Published] = {}
    for part, value in (item for reading in readings for item in reading.items()):
        if parts.setdefault(part, value) != value and not is_repeated:
            raise InputError(
                f"{where}: two columns like {quoted(series.heading)} disagree; "
                f"name one with --column {part}=COLUMN"
            )
    return parts

"""Which rows are about the countries asked for, all their people, and HIV."""

import difflib
import re
from collections import defaultdict
from dataclasses import replace
from functools import cache

from hivcal.files.text import quoted
from hivcal.targets.downloads.header import Absent, Table, Unusable
from hivcal.targets.downloads.notes import Notes, option
from hivcal.targets.downloads.options import Options
from hivcal.targets.downloads.wording import (
    Meaning,
    heading_meaning,
    is_everyone,
    is_world_region,
    plain,
    title_meaning,
)
from hivcal.targets.locations import country_name, find_by_code, find_iso3, is_subdivision

_HIV = r"hiv|aids|hiv (?:and )?aids|hiv infection|hiv disease"
_LABEL_WORDS = 4  # a longer cell is a remark


class Rows:
    def __init__(
        self, table: Table, roles: dict[str, list[int]], options: Options, notes: Notes
    ) -> None:
        self.table, self.roles, self.options, self.notes = table, roles, options, notes
        self._spellings: dict[tuple[int, str], set[str]] = defaultdict(set)
        self.region = plain(options.region or "")  # blank where it names one of several tables
        self._judged = cache(self._judge)
        self._dimensions = [
            (index, role)
            for role in ("location", "place", "subgroup", "cause", "unknown")
            for index in roles[role]
        ]

    def located(self) -> dict[int, str]:
        """The country of each row that is wanted."""
        countries, where = self.options.countries, self.table.where
        found = self._countries()
        if not found and not self._names_countries():
            if len(countries) != 1:
                raise Unusable(f"{where}: names no country; give one with --country")
            self.notes.add("assumed", f"location {countries[0]}, from --country")
            return dict.fromkeys(self.table.rows, countries[0])
        self._note_unknown(found)
        if not countries and len(set(found.values())) != 1:
            raise Unusable(f"{where}: holds {len(set(found.values()))} countries; give --country")
        absent = ", ".join(country_name(c) for c in countries if c not in found.values())
        chosen = {n: code for n, code in found.items() if code in countries or not countries}
        if not chosen:
            column = self.table.handle(self.roles["location"][0])
            mend = option("recode", f"{column}:NAME={countries[0]}")
            raise Absent(f"{where}: no rows for {absent}; if it is named otherwise, give {mend}")
        if absent:
            self.notes.add("no rows for", absent)
        return chosen

    def _countries(self) -> dict[int, str]:
        columns, found = self.roles["location"], {}
        is_named = any(_country(cell) for index in columns for cell in self.table.column(index))
        # Other id numbers, and DHS's two-letter codes, look like ISO's. So names come first.
        coded = [
            i for i in columns if not is_named and plain(self.table.headings[i]) != "location id"
        ]
        for number, cells in self.table.rows.items():
            codes = {_country(cells[i]) for i in columns} | {find_by_code(cells[i]) for i in coded}
            if len(codes - {None}) > 1:
                self.notes.add("left out rows that name two countries", str(number), _ONE_COLUMN)
            elif code := next(filter(None, codes), None):
                found[number] = code
                for index in columns + self.roles["place"]:
                    self._spellings[index, code].add(cells[index])
        if found and coded:
            self.notes.add("assumed", "that the codes of countries are ISO 3166's")
        return found

    def _names_countries(self) -> bool:
        """Not so a column of areas within one country, or one by which the user chose the rows."""
        return any(
            re.match("countr|iso", plain(self.table.headings[index])) and self.table.column(index)
            for index in set(self.roles["location"]) - self.table.filtered
        )

    def _note_unknown(self, found: dict[int, str]) -> None:
        for number, cells in self.table.rows.items():
            if number in found:
                continue
            names = [(i, cells[i]) for i in self.roles["location"] if cells[i]]
            if not names:
                self.notes.add("left out rows without a country", str(number))
            elif len(self.options.countries) == 1 and is_everyone(names[0][1]) and not found:
                found[number] = self.options.countries[0]
            elif not self.table.publisher:  # publishers list regions too
                mend = option("recode", f"{self.table.handle(names[0][0])}:{names[0][1]}=ISO3")
                self.notes.add("left out unknown countries", quoted(names[0][1]), f"see {mend}")

    def group(self, cells: list[str], country: str) -> tuple[Meaning, str] | None:
        """What a row's labels state, and which subgroup the user chose. None if it is left out."""
        meaning, chosen, others = Meaning(), {}, {}
        for index, role in self._dimensions:
            if not (text := cells[index]):
                continue
            if stated := self._judged(index, role, text, country):
                meaning |= stated
            elif index in self.table.filtered or plain(text) == self.region:
                chosen[index] = role
            else:
                others[index] = role
        if self.region and self.region not in (plain(cells[i]) for i in chosen):
            for index in others:
                self.notes.add("left out other places than --region", quoted(cells[index]))
            return None
        if {"location", "place"} & {*chosen.values()}:  # a place also has a code and a province
            others = {i: role for i, role in others.items() if role not in ("location", "place")}
        for index, role in others.items():
            kind, when = (
                ("causes", "if one is HIV") if role == "cause" else ("subgroups", "to take one")
            )
            mend = option("where", f"{self.table.handle(index)}={cells[index]}")
            self.notes.add(f"left out {kind}", quoted(cells[index]), f"{when}, give {mend}")
            return None
        return meaning, ", ".join(cells[index] for index in chosen)

    def _judge(self, index: int, role: str, text: str, country: str) -> Meaning | None:
        """What a cell states of sex, age or bound. None if it narrows the row to something else."""
        if role == "cause":
            return Meaning() if re.fullmatch(_HIV, plain(text)) else None
        if role == "unknown":
            is_label = len(plain(text).split()) <= _LABEL_WORDS
            is_other = is_label and (title_meaning(text).foreign or is_subdivision(text, country))
            return None if is_other else Meaning()
        if is_everyone(text) or _is_nation(text, country):
            return Meaning()
        if role == "location":
            return Meaning() if self._is_spelling(index, text, country) else None
        if role == "place":
            is_top = text == "0" and plain(self.table.headings[index]).endswith("level")
            if is_top or self._is_above_countries(index, text):
                return Meaning()
        meaning = heading_meaning(text)
        is_statistic = re.search(r"\b(?:estimate|value|mean|median)\b", plain(text))
        is_known = not meaning.foreign and not meaning.unknown
        if is_known and (
            meaning.sex or meaning.age or meaning.part or is_statistic or meaning.topic
        ):
            # "People with HIV" here is whom the figure is about, and not what it counts.
            return replace(
                meaning, location=None, topic=None if meaning.topic == "plhiv" else meaning.topic
            )
        return None

    def _is_above_countries(self, index: int, text: str) -> bool:
        """A region of the world, by its name or as several countries lie wholly in it."""
        of_each = [names for (column, _), names in self._spellings.items() if column == index]
        is_shared = of_each.count({text}) > 2 and all(len(names) == 1 for names in of_each)
        return bool(self.roles["location"]) and (is_world_region(text) or is_shared)

    def _is_spelling(self, index: int, text: str, country: str) -> bool:
        """Whether a cell that is not known is this column's one name or number for the country."""
        if self._spellings[index, country] != {text} or _SUBNATIONAL.fullmatch(text):
            return False
        if self.table.publisher:
            return True
        if re.match("countr|iso", plain(self.table.headings[index])):
            rest = re.fullmatch(rf"{re.escape(plain(country_name(country)))}\W+(.+)", plain(text))
            return not rest or bool(re.search(r"rep|state|kingdom|country", rest[1]))
        likeness = difflib.SequenceMatcher(None, plain(text), plain(country_name(country))).ratio()
        return bool(re.fullmatch(r"\d+|[A-Z]{2}", text)) or likeness > 0.75


_ONE_COLUMN = "name the right column with --column location=COLUMN"
_SUBNATIONAL = re.compile(r"([A-Z]{3})[_.-]\d\w*")  # as in Naomi: KEN_1_3


def _country(cell: str) -> str | None:
    within = _SUBNATIONAL.fullmatch(cell)
    return find_iso3(within[1] if within else cell) if cell else None


def _is_nation(text: str, country: str) -> bool:
    """Such as "Kenya" or "Kenya - all"."""
    return country in (
        find_iso3(text),
        find_iso3(re.sub(r"\b(?:all|total|national)\b", "", plain(text))),
    )

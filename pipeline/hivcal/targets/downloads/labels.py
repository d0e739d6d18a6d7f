"""What the cells of a row say of its indicator, unit, year, sex and age."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from hivcal.errors import InputError
from hivcal.files.text import quoted
from hivcal.targets import schema
from hivcal.targets.downloads.columns import Series
from hivcal.targets.downloads.header import Table
from hivcal.targets.downloads.keys import read_age, read_age_span, read_sex, read_year
from hivcal.targets.downloads.notes import Notes, option
from hivcal.targets.downloads.options import Options
from hivcal.targets.downloads.wording import Meaning, heading_meaning, plain

_EXAMPLES = {"year": "YEAR", "sex": "SEX", "age": "AGES"}
_AS_COUNTS = {"prevalence": "plhiv", "incidence": "new_infections"}
_CODES = {"infections": "new_infections", "aware_plhiv_prop": "know_status"}  # Naomi's


class Labels:
    def __init__(
        self, table: Table, roles: dict[str, list[int]], options: Options, notes: Notes
    ) -> None:
        self.table, self.roles, self.options, self.notes = table, roles, options, notes
        metrics = [i for i in roles["unit"] if plain(table.headings[i]).startswith("metric")]
        self.metrics = {plain(cell) for index in metrics for cell in table.column(index)}
        # The Global Burden of Disease, of IHME: a measure of a cause, in a metric.
        self.is_gbd = bool(roles["indicator"] and (roles["cause"] or metrics))
        # A start year or a time serves only where no column is headed as the year itself.
        years = [i for i in roles["year"] if re.match("(?:survey )?year", plain(table.headings[i]))]
        self.years = years or roles["year"]

    def cells(self, role: str, cells: list[str]) -> list[str]:
        return [cells[index] for index in self.roles[role] if cells[index]]

    def indicator(self, cells: list[str]) -> tuple[str, Meaning]:
        """The row's label, and its meaning."""
        labels = self.cells("indicator", cells)
        label = max(labels, key=lambda t: (bool(heading_meaning(t).topic), len(t), t), default="")
        code = _CODES.get(label, label.lower())
        if code in self.options.indicators or schema.is_usual(code):
            return label, Meaning(topic=code)
        return label, heading_meaning(f"{label} HIV" if self.roles["cause"] else label)

    def with_unit(self, meaning: Meaning, cells: list[str]) -> Meaning | None:
        """None for a unit that is not known, unless the user gives one."""
        texts = self.cells("unit", cells)
        stated = [heading_meaning(text) for text in texts]
        unit = next((m.unit for m in stated if m.unit and not m.foreign), None)
        if self.is_gbd and len(texts) == 1 and plain(texts[0]) in ("number", "percent", "rate"):
            return self._in_metric(meaning, plain(texts[0]))
        is_rate = (
            meaning.topic in schema.COUNTS and not meaning.unit and "rate" in map(plain, texts)
        )
        is_unknown = any(m.foreign for m in stated) and not meaning.unit
        if not unit and (is_rate or (is_unknown and not self.options.unit)):
            self.notes.add("left out unknown units", quoted(texts[0]), "see --unit")
            return None
        return replace(meaning, unit=unit or meaning.unit)

    def _in_metric(self, meaning: Meaning, metric: str) -> Meaning | None:
        topic = meaning.topic
        if metric == "number":
            return replace(meaning, topic=_AS_COUNTS.get(str(topic), topic), unit="number")
        if metric == "percent" and topic not in ("incidence", *schema.COUNTS):
            return replace(meaning, unit=meaning.unit or "share")
        if metric == "rate" and topic == "incidence":
            self.notes.add(
                "assumed", "incidence per 100 000, of everyone and not of the uninfected"
            )
            return replace(meaning, unit="per-100000")
        if metric == "rate" and topic == "prevalence" and "percent" not in self.metrics:
            self.notes.add("assumed", "prevalence per 100 000, as IHME gives a rate")
            return replace(meaning, unit="per-100000")
        # Its percent of deaths or of new cases is a share of those from every cause.
        self.notes.add("left out other metrics", f"{topic} as {metric}")
        return None

    def keys(self, series: Series, cells: list[str]) -> tuple[Meaning, dict[str, str]]:
        """The year, sex and age that the row states, and the cause for each that is unreadable."""
        found: dict[str, Any] = {}
        faults: dict[str, str] = {}
        ages = self.roles["age"][-1:] if series.ages is None else [series.ages]
        readers: dict[str, tuple[Callable[[str], Any], list[int]]] = {
            "year": (read_year, [] if series.meaning.year else self.years),
            "sex": (read_sex, self.roles["sex"]),
            "age": (read_age, ages),
        }
        if not ages and self.roles["age_from"]:
            last = "".join(self.cells("age_to", cells)[:1]) if self.roles["age_to"] else "?"
            readers["age"] = (lambda first: read_age_span(first, last), self.roles["age_from"])
        for name, (read, columns) in readers.items():
            try:
                found[name] = self._agreed(name, read, columns, cells)
            except InputError as error:
                faults[name] = str(error)
        for index in self.roles["flag"]:
            found["age"] = heading_meaning(self.table.headings[index]).age
        return Meaning(**found), faults

    def _agreed(
        self, name: str, read: Callable[[str], Any], columns: list[int], cells: list[str]
    ) -> Any:
        """Where a code and its name both have a column, one readable cell is enough."""
        values, fault = set(), ""
        for index in columns:
            try:
                values.add(read(cells[index]))
            except InputError as error:
                recode = f"{self.table.handle(index)}:{cells[index]}={_EXAMPLES[name]}"
                fault = f"{error}; give {option('recode', recode)}, or select others with --{name}"
        if len(values) > 1:
            mend = option("column", f"{name}={self.table.handle(columns[0])}")
            raise InputError(f"two columns disagree on the {name}; name one, like {mend}")
        if fault and not values:
            raise InputError(fault)
        return values.pop() if values else None

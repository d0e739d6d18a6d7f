"""All that is known of a figure. Its row comes first, then its heading, titles and file name."""

from dataclasses import replace
from functools import cache

from hivcal.files.text import quoted
from hivcal.targets import schema
from hivcal.targets.downloads.columns import Series
from hivcal.targets.downloads.context import Context
from hivcal.targets.downloads.doubts import doubt
from hivcal.targets.downloads.header import Table
from hivcal.targets.downloads.labels import Labels
from hivcal.targets.downloads.notes import MAX_COLUMNS_NAMED, Notes, option
from hivcal.targets.downloads.options import Options
from hivcal.targets.downloads.wording import (
    COUNT_UNITS,
    Meaning,
    heading_meaning,
    indicator_of,
    states_ages,
)


class Unsaid(Exception):
    """Neither the table nor the options say something that a figure needs."""


class Meanings:
    def __init__(
        self, table: Table, series: list[Series], labels: Labels, context: Context
    ) -> None:
        self.table, self.labels, self.context = table, labels, context
        self.options: Options = labels.options
        self.notes: Notes = labels.notes
        roles = labels.roles
        self.has_labels = bool(roles["indicator"])
        self.texts = {one.heading for one in series}
        self.texts |= {
            c for role in ("indicator", "subgroup") for i in roles[role] for c in table.column(i)
        }
        self.stated = {heading_meaning(text) for text in self.texts}
        self.stated |= {heading_meaning(c) for index in roles["unit"] for c in table.column(index)}
        self.states_unit = any(meaning.unit for meaning in self.stated)
        self.is_one_quantity = len({replace(one.meaning, year=None) for one in series}) == 1
        self._is_accepted = cache(self._accept)

    def of_indicator(self, series: Series, cells: list[str], country: str) -> Meaning | None:
        """By the heading and the row's label. None if that is no indicator known here."""
        label, labelled = self.labels.indicator(cells)
        if self.has_labels and self._takes_label(labelled):
            labelled = replace(labelled, foreign=False, unknown=())
            labelled |= Meaning(topic=self.options.stated().get("indicator"))
        meaning = series.meaning | labelled
        if self.has_labels and (meaning.foreign or not meaning.topic):
            column = self.table.handle(self.labels.roles["indicator"][0])
            mend = f"to take one, give {option('where', f'{column}={label}')} --indicator NAME"
            self.notes.add("left out other indicators", quoted(label), mend)
            return None
        if meaning.location not in (None, country):
            return None
        text = series.heading if series.meaning.unknown else label
        if meaning.unknown and not self._is_accepted(text, country):
            return None
        if self.options.insists and self.is_one_quantity and not self.has_labels:
            meaning = self._overridden(meaning, series.heading)
        return self.labels.with_unit(meaning, cells)

    def _takes_label(self, labelled: Meaning) -> bool:
        """A label that the user chose alone stands for their indicator, or for its own."""
        columns = self.labels.roles["indicator"]
        is_alone = all(len(self.table.column(index)) <= 1 for index in columns)
        return is_alone and any(index in self.table.filtered for index in columns)

    def _accept(self, text: str, country: str) -> bool:
        meaning = heading_meaning(text)
        is_asked_for = indicator_of(meaning) in self.options.indicators
        is_about_hiv = is_asked_for or self.context.names_hiv or bool(self.labels.roles["cause"])
        cause = doubt(text, self.texts, country, is_about_hiv) or "it failed" * self.options.is_wary
        if cause:
            mend = "to take one, name it with --column estimate=COLUMN, or with --where"
            item = f"{quoted(text)}, as {cause}"
            self.notes.add("left out for unknown words", item, mend, MAX_COLUMNS_NAMED)
        elif is_asked_for or not self.options.indicators:
            item = f"{quoted(' '.join(meaning.unknown))} in {quoted(text, 100)}"
            mend = "if one is something else, give --column ignore=COLUMN"
            self.notes.add("read despite unknown words", item, mend, MAX_COLUMNS_NAMED)
        return not cause

    def _overridden(self, meaning: Meaning, heading: str) -> Meaning:
        """What a heading only suggests, as "adults" does 15+ and "Count" a number, gives way."""
        age, unit = self.options.age, self.options.unit
        if age and meaning.age not in (None, age) and not states_ages(heading):
            self.notes.add("your options override", f"age {meaning.age} in {quoted(heading)}")
            meaning = replace(meaning, age=age)
        if unit and meaning.unit not in (None, unit) and not self.labels.roles["unit"]:
            self.notes.add("your options override", f"unit {meaning.unit} in {quoted(heading)}")
            meaning = replace(meaning, unit=unit)
        return meaning

    def in_context(self, meaning: Meaning, series: Series) -> Meaning | None:
        """With the indicator and unit settled. None if the two do not go together."""
        context = self._context_of(meaning, series)
        if context.year and not meaning.year and not self.options.years:
            self.notes.add("assumed", f"year {context.year}, from the title or file name")
            meaning = replace(meaning, year=context.year)
        meaning |= replace(context, year=None)
        if not meaning.topic and len(self.options.indicators) == 1:
            is_dated = series.meaning.year or self.labels.years or series.is_named
            if self.options.is_one_of_many and not (is_dated or meaning.sex or meaning.age):
                raise Unsaid("names no indicator and no year; if it is wanted, give --sheet")
            meaning = replace(meaning, topic=self.options.indicators[0])
        if not meaning.topic:
            raise Unsaid("names no indicator; give one with --indicator, or a file for --columns")
        if meaning.foreign:
            mend = "if they are wanted, give --indicator"
            self.notes.add("left out figures because of", self.context.objection(), mend)
            return None
        meaning = self._with_unit(meaning)
        if not indicator_of(meaning):
            item = f"{quoted(series.heading)}, {meaning.topic} as {meaning.unit}"
            self.notes.add(
                "left out figures of another unit", item, "see --unit", MAX_COLUMNS_NAMED
            )
            return None
        return meaning

    def _context_of(self, meaning: Meaning, series: Series) -> Meaning:
        """A title says nothing of a column that names another indicator, or of a publisher's."""
        if meaning.topic and self.table.publisher:
            return Meaning()
        context = self.context.meaning
        if meaning.topic and context.topic not in (None, meaning.topic):
            return Meaning()
        if self.options.insists or series.is_named:
            context = self.context.overridden(series.is_named)
        is_multiple = context.unit in ("thousands", "millions")
        is_share = schema.is_proportion(meaning.topic or context.topic or "")
        return replace(context, unit=None) if is_multiple and is_share else context

    def _with_unit(self, meaning: Meaning) -> Meaning:
        given, topic = self.options.unit, str(meaning.topic)
        is_count = given in COUNT_UNITS
        suits = not schema.is_proportion(topic) if is_count else topic not in schema.COUNTS
        if not given or given == meaning.unit or not (suits or topic == "on_art"):
            return meaning
        if meaning.unit in (None, "share") or (meaning.unit == "number" and is_count):
            return replace(meaning, unit=given)
        if is_count != (meaning.unit in COUNT_UNITS):
            return meaning
        # Among several units, --unit can only be meant for the figures that state none.
        selected = (m for m in self.stated if self.options.may_select(indicator_of(m)))
        units = {m.unit for m in selected if m.unit and is_count == (m.unit in COUNT_UNITS)}
        if self.options.is_only_file and len(units) <= 1:
            self.notes.add("your options override", f"unit {meaning.unit} of {topic}")
            return replace(meaning, unit=given)
        mend = "to override it, import that alone"
        self.notes.add("kept the stated unit despite --unit", f"{topic} as {meaning.unit}", mend)
        return meaning

    def completed(self, meaning: Meaning, series: Series) -> Meaning:
        """Year, sex and age where nothing states them: the publisher's custom, or the options."""
        years = self.options.years
        year = meaning.year or (years[0] if years and years[0] == years[1] else None)
        if not year:
            raise Unsaid("names no year; give one with --year, or --column year=COLUMN")
        is_published = bool(series.meaning.topic or self.has_labels) and not series.is_named
        by_custom = bool(self.table.publisher) and (is_published or not self.options.insists)
        alike = [m for m in self.stated if m.topic in (None, meaning.topic) and not m.foreign]
        # Beside a column of women, one that names no sex is of both.
        sex = None if by_custom or any(m.sex for m in alike) else self.options.sex
        if sex and not meaning.sex:
            self.notes.add("assumed", f"sex {sex}, from --sex")
        age = meaning.age or self._unsaid_age(meaning, by_custom, {m.age for m in alike})
        return meaning | Meaning(year=year, sex=sex or "both", age=age)

    def _unsaid_age(self, meaning: Meaning, by_custom: bool, others: set[str | None]) -> str:
        indicator, age = indicator_of(meaning), self.options.age
        if self.table.is_modelled and indicator != "prevalence" and (by_custom or not age):
            if indicator != "art_coverage" or meaning.sex in (None, "both"):
                return "all"
            self.notes.add(
                "assumed", "age 15+, as UNAIDS gives ART coverage by sex only for adults"
            )
            return "15+"
        if not age:
            raise Unsaid(f"names no ages for {indicator}; give --age")
        if age in others and meaning.sex in (None, "both") and not any(m.sex for m in self.stated):
            raise Unsaid(f"names no ages for {indicator}, beside figures for {age}; see --column")
        self.notes.add("assumed", f"age {age}, from --age")
        return age

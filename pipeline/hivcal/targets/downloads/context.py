"""What a table's titles, file name and sheet name say, and when the options override that."""

from dataclasses import replace
from pathlib import Path

from hivcal.files.text import FilePath, quoted
from hivcal.targets.downloads.header import Table
from hivcal.targets.downloads.notes import Notes
from hivcal.targets.downloads.options import Options
from hivcal.targets.downloads.wording import (
    Meaning,
    names_hiv,
    plain,
    something_else,
    title_meaning,
)
from hivcal.targets.locations import country_name, find_iso3, is_subdivision


class Context:
    def __init__(self, table: Table, path: FilePath, options: Options, notes: Notes) -> None:
        self.options, self.notes = options, notes
        self.texts = [("title", title) for title in table.titles]
        self.texts += [("sheet name", table.name), ("file name", Path(path).stem)]
        self.names_hiv = any(names_hiv(text) for _, text in self.texts)
        self.meaning = Meaning()
        for origin, text in self.texts:
            stated = title_meaning(text)
            # A sheet is often named for its edition.
            self.meaning |= replace(stated, year=None) if origin == "sheet name" else stated
        self.meaning |= Meaning(year=title_meaning(table.name).year)

    def overridden(self, is_named: bool) -> Meaning:
        """Without what the options contradict."""
        meaning = self.meaning
        if meaning.foreign and (is_named or self.options.indicators):
            self.notes.add("your options override", self.objection())
            meaning = replace(meaning, foreign=False)
        for name, value in self.options.stated().items():
            field = name.replace("indicator", "topic")
            if (said := getattr(meaning, field)) and said != value:
                if (said, value) != ("on_art", "art_coverage"):
                    self.notes.add("your options override", f"{name} {said} in the title or name")
                meaning = replace(meaning, **{field: None})  # type: ignore[arg-type]
        return meaning

    def objection(self) -> str:
        origin, word = next((o, word) for o, text in self.texts if (word := something_else(text)))
        return f"{quoted(word)} in the {origin}"

    def warn_of_places(self, country: str) -> None:
        """For a table that does not itself say where its figures are from."""
        for origin, text in self.texts:
            for word in (word for word in plain(text).split() if len(word) > 3):
                is_abroad = find_iso3(word) not in (None, country) and word not in plain(
                    country_name(country)
                )
                if is_abroad or is_subdivision(word, country):
                    self.notes.add(
                        f"read as all of {country}, despite", f"{word!r} in the {origin}"
                    )

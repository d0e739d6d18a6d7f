"""The targets in a download, sheet by sheet."""

import re
from collections.abc import Iterator
from dataclasses import replace
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

from hivcal.errors import InputError
from hivcal.files.sheets import Sheet
from hivcal.files.text import FilePath, quoted
from hivcal.targets.downloads.accounts import explanation, note_unused
from hivcal.targets.downloads.choices import chosen_table
from hivcal.targets.downloads.column_file import Reading
from hivcal.targets.downloads.columns import any_layout, no_values
from hivcal.targets.downloads.conversion import convert
from hivcal.targets.downloads.figures import Figure, FigureReader
from hivcal.targets.downloads.header import Absent, Unusable
from hivcal.targets.downloads.notes import Notes
from hivcal.targets.downloads.options import Options

Target = dict[str, Any]


def read_download(
    sheets: list[Sheet], path: FilePath, readings: list[Reading], options: Options, notes: Notes
) -> list[Target]:
    """The options select. If that leaves nothing of the only file, they override its titles."""
    first, second = Notes(), Notes()
    try:
        targets = _read_sheets(sheets, path, readings, options, first)
        if not targets and options.is_only_file and options.stated():
            targets = _read_sheets(sheets, path, readings, replace(options, insists=True), second)
            first = second if targets else first
    finally:
        notes.extend(first)
    return targets


def named_sheets(sheets: list[Sheet], path: FilePath, name: str) -> list[Sheet]:
    """Those with that name, in which * stands for any text. All, for no name."""
    pattern = name.lower().replace("[", "[[]") or "*"
    found = [sheet for sheet in sheets if fnmatchcase(sheet.name.lower(), pattern)]
    if not found:
        names = ", ".join(quoted(sheet.name) for sheet in sheets[:20] if sheet.name)
        mend = f"give --sheet one of {names}" if names else "it is no workbook"
        raise InputError(f"{path}: no sheet {quoted(name)}; {mend}")
    return found


def _read_sheets(
    sheets: list[Sheet], path: FilePath, readings: list[Reading], options: Options, notes: Notes
) -> list[Target]:
    return [
        target
        for reading in readings
        for target in _read_table(sheets, path, replace(options, reading=reading), notes)
    ]


def _read_table(
    sheets: list[Sheet], path: FilePath, options: Options, notes: Notes
) -> list[Target]:
    """A sheet that fails is skipped if another does not."""
    chosen = named_sheets(sheets, path, options.reading.sheet)
    is_by_chance = len(chosen) > 1
    targets, faults = [], []
    for sheet in chosen:
        try:
            targets += _sheet(sheet, path, replace(options, is_one_of_many=is_by_chance), notes)
        except InputError as fault:
            faults.append(fault)
    for reason in faults:
        # Columns that a column file lists must not go missing behind its other tables.
        is_listed = options.reading.values and not isinstance(reason, Absent)
        if not targets and (is_listed or not isinstance(reason, Unusable)):
            raise reason
        notes.skipped.append(f"{reason}" + "; sheet skipped" * is_by_chance)
    return targets


def _sheet(sheet: Sheet, path: FilePath, options: Options, notes: Notes) -> list[Target]:
    """A column that was read despite unknown words must not bar those that were understood."""
    first, second = Notes(), Notes()
    try:
        targets = list(_targets(sheet, path, options, first))
    except InputError as error:
        targets = []
        if any(line.startswith("read despite") for line in first.lines()):
            try:
                targets = list(_targets(sheet, path, replace(options, is_wary=True), second))
            except InputError:
                targets = []
        if not targets:
            notes.explanation += first.explanation
            raise
        first = second
        first.add("what failed", str(error))
    notes.extend(first)
    return targets


def _targets(sheet: Sheet, path: FilePath, options: Options, notes: Notes) -> Iterator[Target]:
    table = chosen_table(sheet, options.reading)
    layout = any_layout(table, options)
    figures: list[Figure] = []
    try:
        if not layout.series:
            raise no_values(table, layout)
        figures.extend(FigureReader(table, layout, path, options, notes))
    finally:
        notes.explanation += explanation(table, layout, figures)
    note_unused(table, layout, notes)
    if layout.series[0].is_named and options.insists and not options.reading.columns:
        notes.add(
            "assumed", f"that the only figures, {quoted(layout.series[0].heading)}, are meant"
        )
    credits = (re.match(r"(?:data )?source:? (.+)", title, re.I) for title in table.titles)
    source = next((" ".join(credit[1].split()) for credit in credits if credit), Path(path).stem)
    for target in convert(figures, table, options, notes):
        within = target.pop("subgroup") or options.region
        name = options.reading.source or target["source"] or source
        yield target | {"source": f"{name} ({within})" if within else name, "file": str(path)}

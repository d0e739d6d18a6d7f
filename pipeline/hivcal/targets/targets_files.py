"""Importing a file that already has the columns of a targets file."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import islice
from typing import Any

import pandas as pd

from hivcal.errors import InputError
from hivcal.files.sheets import Sheet
from hivcal.files.tables import find_table, missing_columns
from hivcal.files.text import FilePath, quoted
from hivcal.targets import schema
from hivcal.targets.downloads.choices import with_choices
from hivcal.targets.downloads.column_file import Reading
from hivcal.targets.downloads.header import Table
from hivcal.targets.downloads.notes import MAX_COLUMNS_NAMED, Notes
from hivcal.targets.downloads.options import Options
from hivcal.targets.downloads.roles import column_roles
from hivcal.targets.downloads.rows import Rows
from hivcal.targets.downloads.wording import heading_meaning
from hivcal.targets.locations import find_iso3, iso3
from hivcal.targets.plausibility import surprises
from hivcal.targets.reading import REQUIRED, targets_from

Target = dict[str, Any]
_OURS = {*schema.COLUMNS, "rounding", "unit", "country", "iso3"}
_OTHER_ESTIMATES = ("value", "val", "mean")
_AS_DOWNLOAD = "if it is no targets file, name its columns, like --column estimate=COLUMN"


def is_targets_file(sheet: Sheet) -> bool:
    # Also one that lacks a column: it should be told so, not read as somebody's download.
    if missing_columns(sheet, REQUIRED):
        return not missing_columns(sheet, ["indicator", "group"])
    # Not so a long table that has the same headings, but prints its indicators' titles.
    is_titled = any(heading_meaning(c).topic and "hiv " in c.lower() for c in _first_cells(sheet))
    return not is_titled or all(missing_columns(sheet, [name]) for name in _OTHER_ESTIMATES)


def _first_cells(sheet: Sheet) -> Iterator[str]:
    return (cell for cells in islice(sheet.rows.values(), 100) for cell in cells[:20])


def read_targets_file(
    sheets: list[Sheet], path: FilePath, options: Options, notes: Notes
) -> list[Target]:
    try:
        table = find_table(sheets, REQUIRED)
    except InputError as error:
        raise InputError(f"{error}; {_AS_DOWNLOAD}, or choose a --sheet") from None
    if "estimate" not in table and len(found := table.columns.intersection(_OTHER_ESTIMATES)) == 1:
        table = table.rename(columns={found[0]: "estimate"})
    chosen = with_choices(_as_table(table, path), options.reading)
    filtered = {chosen.headings[index] for index in chosen.filtered}
    table = pd.DataFrame(list(chosen.rows.values()), list(chosen.rows), table.columns, dtype=str)
    notes.explanation.append(f"{path}: a targets file")
    notes.explanation += [
        f"  {quoted(n)}: {n if n in _OURS else 'not ours'} (its heading)" for n in table
    ]
    if options.unit == "percent" and "unit" not in table:
        shares = table["indicator"].str.lower().str.replace(" ", "_").map(schema.is_proportion)
        table["unit"] = ["percent" if is_share else "" for is_share in shares]
    targets: list[Target] = []
    for location in options.countries or (None,):
        rows = _of_everyone(_selected(table, options, location), filtered, location, options, notes)
        if len(rows) or table.empty:
            targets += _checked(rows, path, location, notes)
    return targets


def _selected(table: pd.DataFrame, options: Options, location: str | None) -> pd.DataFrame:
    """Rows that were not asked for are not validated. One that cannot be told is kept."""
    tests: dict[str, Callable[[str], bool]] = {
        "indicator": lambda cell: (
            options.may_select(schema.parse_indicator(cell))
            or bool(schema.misspelt(schema.parse_indicator(cell)))
        ),
        "year": lambda cell: options.may_select(year=schema.parse_year(cell)),
        "sex": lambda cell: options.may_select(sex=schema.parse_sex(cell)),
        "age": lambda cell: options.may_select(age=schema.parse_age(cell)),
    }
    for name, test in tests.items():
        table = table.loc[[_may_pass(test, cell) for cell in table[name]]]
    name = next((name for name in ("location", "country", "iso3") if name in table), "")
    if name and location:
        is_ours = [_may_pass(lambda cell: iso3(cell) == location, cell) for cell in table[name]]
        return table.loc[is_ours] if any(is_ours) else table
    return table


def _may_pass(test: Callable[[str], bool], cell: str) -> bool:
    try:
        return test(cell)
    except InputError:
        return True


def _as_table(table: pd.DataFrame, path: FilePath) -> Table:
    cells = dict(zip(table.index, table.to_numpy().tolist(), strict=True))
    return Table(str(path), [], list(table), cells, None)


def _of_everyone(
    table: pd.DataFrame, filtered: set[str], location: str | None, options: Options, notes: Notes
) -> pd.DataFrame:
    """Without the rows that a further column puts in a province, or gives another cause."""
    names = [name for name in table if name not in _OURS]
    if not names:
        return table
    chosen = frozenset(index for index, name in enumerate(names) if name in filtered)
    further = replace(_as_table(table[names], ""), filtered=chosen)
    roles = defaultdict(list)
    for index, role in enumerate(column_roles(further, Reading())):
        roles[role.name].append(index)
        if role.name not in ("location", "place", "subgroup", "cause") and index not in chosen:
            notes.add("took no account of", quoted(names[index]), limit=MAX_COLUMNS_NAMED)
    rows, sources = Rows(further, roles, options, notes), {}
    own = table.get("location", table.get("country", table.get("iso3", {})))
    for number, cells in further.rows.items():
        country = find_iso3(own.get(number, "")) or location
        if group := rows.group(cells, country) if country else (None, ""):
            source = table.at[number, "source"] if "source" in table else ""
            sources[number] = f"{source} ({group[1]})" if group[1] else source
    return table.loc[list(sources)].assign(source=list(sources.values()))


def _checked(
    table: pd.DataFrame, path: FilePath, location: str | None, notes: Notes
) -> Iterator[Target]:
    kinds = defaultdict(list)
    for row, target in targets_from(table, path, location).to_dict("index").items():
        name = target["indicator"]
        if meant := schema.misspelt(name):
            raise InputError(f"{path}, row {row}: unknown indicator {name}; did you mean {meant}?")
        remark = f"{path}: {name} is not a usual indicator, so the model must provide it"
        if not schema.is_usual(name) and remark not in notes.skipped:
            notes.skipped.append(remark)
        target |= {"where": f"{path}, row {row}", "file": str(path)}
        kinds[target["location"], name].append(target)
        yield target
    # Only warnings: a targets file states its own units.
    for surprise in (s for kind in kinds.values() for s in surprises(kind)):
        row = surprise.where.rpartition(", ")[2]
        notes.add("check", f"{row}, {surprise.cause.partition(';')[0]}")

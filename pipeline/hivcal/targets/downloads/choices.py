"""A table after the user's choices of header, rows and codes, before anything in it is parsed."""

import re
from dataclasses import replace

from hivcal.files.sheets import Sheet, column_name
from hivcal.files.text import quoted
from hivcal.targets.downloads.column_file import Reading
from hivcal.targets.downloads.header import Table, Unusable, split_header


def chosen_table(sheet: Sheet, reading: Reading) -> Table:
    names = [*reading.where, *(name for names in reading.columns.values() for name in names)]
    table = split_header(sheet, reading.header, [name for name in names if len(name) > 2])
    return with_choices(table, reading)


def with_choices(table: Table, reading: Reading) -> Table:
    codes = {
        _find(table, reading, name): {_form(old): new for old, new in changes.items()}
        for name, changes in reading.recode.items()
    }
    rows, filtered = table.rows, set()
    for name, values in reading.where.items():
        filtered.add(index := _find(table, reading, name))
        wanted = set(map(_form, values))
        wanted |= {old for old, new in codes.get(index, {}).items() if _form(new) in wanted}
        held = list(dict.fromkeys(cells[index] for cells in rows.values()))
        rows = {number: cells for number, cells in rows.items() if _form(cells[index]) in wanted}
        if not rows:
            raise Unusable(
                f"{table.where}: no row has {quoted(values[0] if values else '')} in column "
                f"{table.label(index)}; give --where one of {', '.join(map(quoted, held[:12]))}"
            )
    if codes:
        rows = {number: _recoded(cells, codes) for number, cells in rows.items()}
    has_unheaded = any(not table.headings[i] for i in named_columns(table, reading, "ignore"))
    return replace(
        table,
        rows=rows,
        publisher=reading.publisher or table.publisher,
        overflows={} if has_unheaded else table.overflows,
        filtered=frozenset(filtered),
    )


def named_columns(table: Table, reading: Reading, role: str) -> list[int]:
    """The columns that the user gave a role. `D-H` stands for five."""
    found: list[int] = []
    for name in next((names for key, names in reading.columns.items() if key == role), []):
        span = re.fullmatch("([A-Z]{1,3})-([A-Z]{1,3})", name)
        if span and name not in table.headings:
            found += range(table.find(span[1]), table.find(span[2]) + 1)
        else:
            found.append(table.find(name))
    return found


def _find(table: Table, reading: Reading, name: str) -> int:
    """By its heading or letter, or by the role that the user gave it."""
    return (named_columns(table, reading, name) or [table.find(name)])[0]


def _recoded(cells: list[str], codes: dict[int, dict[str, str]]) -> list[str]:
    return [codes[i].get(_form(c), c) if i in codes else c for i, c in enumerate(cells)]


def _form(cell: str) -> str:
    return re.sub(r"^(\d+)\.0+$", r"\1", column_name(cell))

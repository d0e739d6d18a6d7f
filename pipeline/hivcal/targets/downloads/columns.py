"""Which columns give an estimate and its bounds together, and of what."""

import re
from collections import defaultdict
from dataclasses import dataclass, field, replace
from itertools import takewhile

from hivcal.files.text import quoted
from hivcal.targets.downloads.cells import is_missing, is_range
from hivcal.targets.downloads.choices import named_columns
from hivcal.targets.downloads.column_file import PARTS, Values
from hivcal.targets.downloads.header import Table, Unusable, letter
from hivcal.targets.downloads.notes import option
from hivcal.targets.downloads.options import Options
from hivcal.targets.downloads.roles import Role, column_roles, is_numeric
from hivcal.targets.downloads.wording import Meaning, heading_meaning, plain, ruling_out, stem

_PLAIN_NUMBER = re.compile(r"[0-9]+\.?[0-9]*")


@dataclass
class Series:
    """The columns that give one estimate and its bounds in each row."""

    meaning: Meaning
    heading: str
    ages: int | None  # its own age column, where tables stand side by side
    columns: list[tuple[str, int]] = field(default_factory=list)
    modifiers: dict[str, int] = field(default_factory=dict)
    is_named: bool = False  # by the user, and so beyond doubt


@dataclass(frozen=True)
class Layout:
    roles: dict[str, list[int]]
    series: list[Series]
    unrecognised: list[str]
    reasons: list[Role] = field(default_factory=list)


def find_layout(table: Table, options: Options | None = None) -> Layout:
    layout = any_layout(table, options or Options())
    if not layout.series:
        raise no_values(table, layout)
    return layout


def any_layout(table: Table, options: Options) -> Layout:
    """As `find_layout`, even if no column holds values."""
    reasons = column_roles(table, options.reading)
    roles: dict[str, list[int]] = defaultdict(list)
    for index, role in enumerate(reasons):
        roles[role.name].append(index)
    said = options.reading.values or _said_by_options(table, roles, options)
    series = [_named(table, roles, values) for values in said] or _series(table, roles)
    if len(series) == 1 and not said and (estimate := _between(table, roles, series[0])):
        series[0].columns.insert(0, ("estimate", estimate[0]))
        roles["unknown"].remove(estimate[0])
        reasons[estimate[0]] = Role("between", "it lies between the bounds in every row")
    for one in series:
        if len(series) == 1:
            parts = {i: heading_meaning(table.headings[i]).part for i in roles["modifier"]}
            one.modifiers = {part or "estimate": i for i, part in parts.items()}
        elif any(table.column(index) for index in roles["modifier"]):
            raise Unusable(
                f"{table.where}: cannot tell which values the modifier columns belong to; "
                "name them with --column estimate=COLUMN"
            )
    unrecognised = [table.headings[i] for i in roles["unknown"] if is_numeric(table, i)]
    return Layout(roles, series, unrecognised, reasons)


def _between(table: Table, roles: dict[str, list[int]], series: Series) -> list[int]:
    """For bounds without an estimate: the unknown column that lies between them, if any."""
    bounds = dict(series.columns)
    if set(bounds) != {"low", "high"}:
        return []

    def is_between(index: int) -> bool:
        rows = (
            [cells[i] for i in (bounds["low"], index, bounds["high"])]
            for cells in table.rows.values()
        )
        plain_rows = [list(map(float, r)) for r in rows if all(map(_PLAIN_NUMBER.fullmatch, r))]
        return bool(plain_rows) and all(row == sorted(row) for row in plain_rows)

    found = [i for i in roles["unknown"] if not ruling_out(table.headings[i]) and is_between(i)]
    if len(found) > 1:
        raise Unusable(
            f"{table.where}: {' or '.join(map(table.label, found))} could be the estimate; "
            f"name it, like {option('column', f'estimate={table.handle(found[0])}')}"
        )
    return found


def no_values(table: Table, layout: Layout) -> Unusable:
    numeric = [i for i in layout.roles["unknown"] if is_numeric(table, i)]
    among = f" among {', '.join(map(table.label, numeric[:8]))}" if numeric else ""
    example = option("column", f"estimate={table.handle(numeric[-1]) if numeric else 'COLUMN'}")
    return Unusable(
        f"{table.where}: no column that holds values of a known HIV indicator{among}; "
        f"name one, like {example} --indicator NAME"
    )


def _said_by_options(table: Table, roles: dict[str, list[int]], options: Options) -> list[Values]:
    """The columns of --column, or a table's only figures if --indicator says what they are."""
    named = {part: named_columns(table, options.reading, part) for part in PARTS}
    if not named["estimate"]:
        estimates = [i for i in roles["value"] if not _meaning(table, i).part]
        estimates = [i for i in estimates if not any(i in found for found in named.values())]
        unknown = [i for i in roles["unknown"] if is_numeric(table, i) and table.headings[i]]
        is_only = not estimates and len(unknown) == 1 and len(options.indicators) == 1
        if any(named.values()):
            named["estimate"] = estimates if len(estimates) == 1 else []
        elif is_only and options.insists and not ruling_out(table.headings[unknown[0]]):
            named["estimate"] = unknown
    count = max(map(len, named.values()))
    is_half = bool(named["low"]) != bool(named["high"]) and not named["estimate"]
    if is_half or any(len(found) not in (0, count) for found in named.values()):
        raise Unusable(f"{table.where}: give --column for as many lows and highs as estimates")
    # Row labels select; only a single column's heading gives way to the options.
    stated = options.stated() if count == 1 and not roles["indicator"] else {}
    return [
        Values.model_validate({p: _name(table, f[n]) for p, f in named.items() if f} | stated)
        for n in range(count)
    ]


def _name(table: Table, index: int) -> str:
    is_taken = plain(letter(index)) in map(plain, table.headings)
    return table.headings[index] if is_taken else letter(index)


def _named(table: Table, roles: dict[str, list[int]], values: Values) -> Series:
    columns: list[tuple[str, int]]
    columns = [(part, table.find(name)) for part in PARTS if (name := getattr(values, part))]
    first = columns[0][1]
    heading = table.headings[first]
    if values.heading and not re.search(
        rf"\b{re.escape(plain(values.heading))}(?!\w)", plain(heading)
    ):
        raise Unusable(
            f"{table.where}: column {table.label(first)} should be headed {quoted(values.heading)};"
            " the layout has changed, so correct the file of --columns"
        )
    if len(columns) == 1 and values.estimate and not values.heading:
        columns += _bounds_of(table, roles, first)
    said = Meaning(values.indicator, values.sex, values.age, values.year, values.unit)
    read = replace(heading_meaning(heading), part=None, foreign=False, unknown=(), location=None)
    ages = max((i for i in roles["age"] if i < first), default=None)
    return Series(said | read, heading, ages, columns, is_named=True)


def _bounds_of(table: Table, roles: dict[str, list[int]], estimate: int) -> list[tuple[str, int]]:
    """Those that repeat its heading, or else those that would be its own if it were known."""
    parts = {i: _meaning(table, i).part for i in roles["value"] + roles["unknown"] if i != estimate}
    own = stem(table.headings[estimate])
    alike = [(p, i) for i, p in parts.items() if p and own and stem(table.headings[i]) == own]
    if alike:
        return alike
    meanings = {i: _meaning(table, i) for i in sorted({*roles["value"], estimate})}
    meanings[estimate] = replace(meanings[estimate], part=None)
    others = [i for i in roles["unknown"] if i != estimate and is_numeric(table, i)]
    owners = {i: _owner(i, meanings, others) for i, meaning in meanings.items() if meaning.part}
    return [(str(meanings[i].part), i) for i, owner in owners.items() if owner == estimate]


def _meaning(table: Table, index: int) -> Meaning:
    """A heading with "95% CI" is over intervals, or estimates with theirs: the cells tell."""
    meaning = heading_meaning(table.headings[index])
    if meaning.part == "interval":
        cells = [cell for cell in table.column(index) if not is_missing(cell)]
        if 2 * sum(map(is_range, cells)) < len(cells):
            return replace(meaning, part=None)
    return meaning


def _series(table: Table, roles: dict[str, list[int]]) -> list[Series]:
    meanings = {i: _meaning(table, i) for i in roles["value"]}
    unknown = [i for i in roles["unknown"] if is_numeric(table, i) or _is_foreign(table, i)]
    found: dict[tuple[Meaning, int | None], Series] = {}
    for index, meaning in meanings.items():
        owner = _owner(index, meanings, unknown) if meaning.part else index
        if owner is None:
            continue
        shared = replace(meanings[owner], part=None)
        ages = max((i for i in roles["age"] if i < index), default=None)
        if len(_age_tables(table, roles)) < 2:
            ages = next(reversed(roles["age"]), None)
        series = found.setdefault((shared, ages), Series(shared, table.headings[owner], ages))
        series.columns.append((meaning.part or "estimate", index))
    return [_without_rivals(table, series) for series in found.values()]


def _age_tables(table: Table, roles: dict[str, list[int]]) -> set[int | None]:
    """The age columns that have values of their own after them."""
    return {max((i for i in roles["age"] if i < v), default=None) for v in roles["value"]} - {None}


def _is_foreign(table: Table, index: int) -> bool:
    """A column of some other quantity, even if all its values are missing."""
    return bool(table.headings[index]) and all(map(is_missing, table.column(index)))


def _owner(bound: int, meanings: dict[int, Meaning], unknown: list[int]) -> int | None:
    """The column whose meaning a bound shares: the nearest estimate that it could belong to."""
    own = replace(meanings[bound], part=None)
    estimates = [i for i, m in meanings.items() if not m.part and (own | m) == m]
    before = [i for i in reversed(estimates) if i < bound]
    after = [i for i in estimates if i > bound]
    # Bounds follow their estimate, except those of a kind that the table starts with.
    leads = meanings[bound].part in takewhile(bool, (m.part for m in meanings.values()))
    exact = [i for i in before + after if meanings[i] == own and not own.is_bare]
    owner = next(iter(exact or (after + before if leads else before + after)), bound)
    is_cut_off = any(min(owner, bound) < i < max(owner, bound) for i in unknown)
    # A bare "Low" after a column of something unknown belongs to that.
    return None if own.is_bare and not meanings[owner].is_bare and is_cut_off else owner


def _without_rivals(table: Table, series: Series) -> Series:
    """Of a mean and a median, the mean, whichever comes first."""
    words = {i: plain(table.headings[i]) for part, i in series.columns if part == "estimate"}
    lesser = [i for i, heading in words.items() if re.search(r"\bmedian\b", heading)]
    if len(lesser) < len(words):
        series.columns = [(part, i) for part, i in series.columns if i not in lesser]
    return series

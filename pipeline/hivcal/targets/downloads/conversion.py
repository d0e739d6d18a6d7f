"""From printed figures to targets: units, bounds, and the precision they were printed with."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from decimal import Decimal
from typing import Any

from hivcal.errors import InputError
from hivcal.normal import Z_95
from hivcal.targets import schema
from hivcal.targets.downloads.figures import Figure
from hivcal.targets.downloads.header import Table
from hivcal.targets.downloads.notes import Notes, option
from hivcal.targets.downloads.options import UNITS, Options
from hivcal.targets.downloads.units import decimals, is_marked_percent, printed, unit_of
from hivcal.targets.plausibility import surprises
from hivcal.targets.reading import disorder


def convert(
    figures: Iterable[Figure], table: Table, options: Options, notes: Notes
) -> Iterator[dict[str, Any]]:
    """A target for each figure that has, or can be given, bounds. `where` says whence it came."""
    kinds: dict[tuple[Any, ...], list[Figure]] = defaultdict(list)
    for figure in _merged(figures, table):
        kinds[figure.key["location"], figure.indicator, figure.unit].append(figure)
    for kind in kinds.values():
        scale = UNITS[unit_of(kind, table, notes)]
        rounding = _rounding(kind, scale) if table.is_modelled else ""
        targets = [
            {
                **figure.key,
                **values,
                "group": "surveys" if _is_survey(figure, table, options) else figure.indicator,
                "source": figure.source,
                "subgroup": figure.subgroup,
                "rounding": "" if _has_censored_edge(figure) else rounding,
                "where": figure.where,
            }
            for figure in kind
            if _is_usable(figure, values := _values(figure, scale, options), table, options, notes)
        ]
        _check_plausible(targets, options, notes)
        yield from targets


def _merged(figures: Iterable[Figure], table: Table) -> list[Figure]:
    """One figure per key and source, also where its bounds came in separate rows."""
    merged: dict[tuple[Any, ...], Figure] = {}
    for figure in figures:
        first = merged.setdefault((*figure.key.values(), figure.source, figure.subgroup), figure)
        has_two_units = len({first.unit, figure.unit} - {None}) > 1
        for part, value in figure.parts.items():
            if first.parts.setdefault(part, value) != value or has_two_units:
                row = first.where.rpartition(", ")[2]
                raise InputError(
                    f"{figure.where}: {schema.describe(figure.key)} disagrees with its duplicate "
                    f"in {row}; {_telling_apart(first, figure, table)}"
                )
    return list(merged.values())


def _telling_apart(one: Figure, other: Figure, table: Table) -> str:
    if one.row == other.row:
        column = table.handle(one.columns[0]) if one.columns else "COLUMN"
        return f"choose a column, like {option('column', f'estimate={column}')}"
    cells = zip(table.rows[one.row], table.rows[other.row], strict=True)
    differing = [(i, a) for i, (a, b) in enumerate(cells) if a != b and i not in one.columns]
    # Words are likelier than numbers to be what tells rows apart.
    for index, cell in sorted(differing, key=lambda pair: not re.search("[A-Za-z]", pair[1])):
        mend = option("where", f"{table.handle(index)}={cell}")
        return f"they differ in column {table.label(index)}, so choose rows, like {mend}"
    return "nothing tells them apart, so remove one, or select others with --year"


def _check_plausible(targets: list[dict[str, Any]], options: Options, notes: Notes) -> None:
    """A unit or a subgroup that the user chose stands, with a warning."""
    is_chosen = options.unit or options.region or any(target["subgroup"] for target in targets)
    for surprise in surprises(targets):
        if surprise.is_impossible and not is_chosen:
            raise InputError(f"{surprise.where}: {surprise.cause}")
        cause, _, mend = surprise.cause.partition("; ")
        notes.add("check", f"{surprise.where.rpartition(', ')[2]}, {cause}", mend)


def _rounding(kind: list[Figure], scale: Decimal) -> str:
    """The finest precision among a country's values: a spreadsheet stores 6.0 as 6."""
    values = [value for value in printed(kind) if not value.censored] or printed(kind)
    if schema.is_proportion(kind[0].indicator):
        places = max(map(decimals, values))
        return f"{scale.scaleb(-places):f}" if places <= 2 else ""
    is_rounded = all(len(value.number.normalize().as_tuple().digits) <= 2 for value in values)
    return "2sf" if is_rounded else ""


def _has_censored_edge(figure: Figure) -> bool:
    """`<1` is a limit and not a rounded value, so its band ends exactly there."""
    low, high = (figure.parts.get(part) or figure.parts.get("estimate") for part in ("low", "high"))
    return bool((high and high.censored == "<") or (low and low.censored == ">"))


def _values(figure: Figure, scale: Decimal, options: Options) -> dict[str, float]:
    if is_marked_percent(figure):
        if figure.indicator in schema.COUNTS:
            raise InputError(
                f"{figure.where}: a percentage, but {figure.indicator} is a count; see --indicator"
            )
        scale = UNITS["percent"]
    ceiling = 1.0 if schema.is_proportion(figure.indicator) else math.inf
    values, parts = {}, dict(figure.parts)
    if "estimate" in parts and parts["estimate"].censored:
        limit = parts.pop("estimate")
        parts = parts or {"low": limit, "high": limit}
    for part, value in parts.items():
        is_unsure = ceiling > 1 and scale == 1 and not options.unit and figure.unit != "fraction"
        if is_unsure and value.number < 1000 and value.number.as_tuple().exponent == -3:
            raise InputError(
                f"{figure.where}: {value.number} may mean thousands; "
                "give --unit thousands or --unit number"
            )
        open_ends = {("low", "<"): 0.0, ("high", ">"): ceiling}
        values[part] = open_ends.get((part, value.censored), float(value.number * scale))
    if list(values) == ["estimate"] and values["estimate"] <= ceiling:
        if any(value <= 0 for value in figure.sampling.values()):
            raise InputError(
                f"{figure.where}: se, n and deff must be above 0; see --column ignore=COLUMN"
            )
        values |= made_bounds(values["estimate"], figure.sampling, float(scale), ceiling, options)
    return values


def made_bounds(
    estimate: float, sampling: dict[str, float], scale: float, ceiling: float, options: Options
) -> dict[str, float]:
    """Bounds for an estimate that has none; nothing if the table and the options give no way."""
    people = sampling.get("n", options.sample_size)
    if "se" in sampling:
        margin = Z_95 * sampling["se"] * scale
    elif people and ceiling == 1:
        return wilson_interval(estimate, people / sampling.get("deff", options.design_effect))
    elif options.tolerance:
        margin = options.tolerance * estimate
    else:
        return {}
    return {"low": max(estimate - margin, 0.0), "high": min(estimate + margin, ceiling)}


def wilson_interval(share: float, people: float) -> dict[str, float]:
    """Wilson's 95% interval. Written out because an effective sample size is not a whole number."""
    spread = Z_95**2 / people
    centre = (share + spread / 2) / (1 + spread)
    margin = math.sqrt(spread * share * (1 - share) + spread**2 / 4) / (1 + spread)
    return {
        "low": min(max(centre - margin, 0.0), share),
        "high": max(min(centre + margin, 1.0), share),
    }


def note_unbounded(notes: Notes, what: str) -> None:
    mend = "give --tolerance 10%, --sample-size or --keep-unbounded"
    notes.add("left out values without bounds", what, mend)


def _is_usable(
    figure: Figure, values: dict[str, float], table: Table, options: Options, notes: Notes
) -> bool:
    if schema.is_proportion(figure.indicator) and max(values.values()) > 1:
        fault: str | None = f"{figure.indicator} is above 100%"
    elif "low" not in values or values.get("high", math.inf) == math.inf:
        if options.keep_unbounded and list(values) == ["estimate"]:
            return True
        note_unbounded(notes, figure.indicator)
        return False
    else:
        fault = disorder(values)
    if fault and not table.publisher:
        mend = "see --unit" if "100%" in fault else "see --explain and --column low=COLUMN"
        raise InputError(f"{figure.where}: {fault}; {mend}")
    if fault:  # a publisher's slip should not bar the rest of a download
        row = figure.where.rpartition(", ")[2]
        notes.add("left out impossible figures", f"{row}, {schema.describe(figure.key)}: {fault}")
    return not fault


def _is_survey(figure: Figure, table: Table, options: Options) -> bool:
    signs = r"survey|conf|\bci|dhs|phia|ais\b"
    has_signs = re.search(signs, " ".join([*table.titles, *table.headings, figure.source]), re.I)
    return not table.is_modelled and bool(has_signs or figure.sampling or options.sample_size)

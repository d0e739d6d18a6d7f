"""The unit of figures that state none: from their values, or not at all."""

from hivcal.errors import InputError
from hivcal.targets import schema
from hivcal.targets.downloads.cells import Published
from hivcal.targets.downloads.figures import Figure
from hivcal.targets.downloads.header import Table
from hivcal.targets.downloads.notes import Notes
from hivcal.targets.plausibility import is_far_below_level


def printed(kind: list[Figure]) -> list[Published]:
    return [value for figure in kind for value in figure.parts.values()]


def decimals(value: Published) -> int:
    return max(0, -int(value.number.normalize().as_tuple().exponent))


def is_marked_percent(figure: Figure) -> bool:
    return any(value.percent for value in figure.parts.values())


def unit_of(kind: list[Figure], table: Table, notes: Notes) -> str:
    """For the figures of one indicator in one country."""
    indicator, where, stated = kind[0].indicator, kind[0].where, kind[0].unit
    # A % after an estimate also holds for its bounds: 5.6% (4.9-6.3).
    values = printed([figure for figure in kind if not is_marked_percent(figure)])
    # A file called "percent" may well hold fractions.
    is_doubted = stated == "percent" and kind[0].is_unit_titled and indicator != "incidence"
    if stated and stated != "share" and not (is_doubted and _look_like_fractions(values)):
        return stated
    if indicator == "on_art" and all(value.number <= 100 for value in values):
        raise InputError(
            f"{where}: people on ART, or coverage? Give --unit number or --unit percent"
        )
    if not schema.is_proportion(indicator) and not stated:
        return "number"
    if not values:
        return "percent"
    if indicator == "incidence":
        if table.publisher != "UNAIDS":
            raise InputError(
                f"{where}: incidence has no unit; give --unit percent or --unit per-1000"
            )
        notes.add("assumed", "incidence in percent, as UNAIDS gives it unless it says per 1000")
        return "percent"
    if not (unit := _by_values(values, kind[0], table)):
        raise InputError(
            f"{where}: {indicator} could be in fractions or percentages; "
            "give --unit fraction or --unit percent"
        )
    if not table.publisher or all(value.number <= 1 for value in values):
        notes.add("assumed", f"{indicator} as a {unit}, from its values")
    return unit


def _is_fine(values: list[Published]) -> bool:
    return any(value.number < 1 and decimals(value) >= 3 for value in values)


def _look_like_fractions(values: list[Published]) -> bool:
    """Few print a percentage to three decimals, and nobody a fraction above 1."""
    return _is_fine(values) and all(value.number <= 1 for value in values)


def _by_values(values: list[Published], first: Figure, table: Table) -> str | None:
    top = float(max(value.number for value in values))
    if first.unit == "share":  # IHME's "Percent" holds fractions, unless someone has converted it
        return "percent" if top > 1 else "fraction"
    if not table.publisher and not first.unit:
        return None if (top > 1) == _is_fine(values) else "percent" if top > 1 else "fraction"
    # Publishers print percentages, but people copy their wording to tables of fractions.
    if top > 1 or all(decimals(value) == 0 for value in values):
        return "percent"
    if first.indicator != "prevalence":
        return None
    is_low = is_far_below_level(first.key["location"], top / 100)
    return "fraction" if is_low and _is_fine(values) else "percent"

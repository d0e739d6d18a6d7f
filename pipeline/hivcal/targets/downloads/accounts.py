"""An account of every column: as warnings for those not used, and in full for --explain."""

from hivcal.files.text import quoted
from hivcal.targets.downloads.columns import Layout
from hivcal.targets.downloads.figures import Figure
from hivcal.targets.downloads.header import Table
from hivcal.targets.downloads.notes import MAX_COLUMNS_NAMED, Notes
from hivcal.targets.downloads.roles import is_numeric
from hivcal.targets.downloads.wording import heading_meaning, ruling_out

_ROLE_NAMES = {
    "unknown": "not used",
    "value": "not used",
    "ignored": "not used",
    "place": "place within a country",
    "flag": "filter",
}


def note_unused(table: Table, layout: Layout, notes: Notes) -> None:
    for index, role in enumerate(layout.reasons):
        if role.name == "between":
            notes.add("assumed", f"that {table.label(index)} is the estimate, as {role.why}")
    used = {index for series in layout.series for _, index in series.columns} | table.filtered
    sampling = [i for role in ("se", "n", "deff") for i in layout.roles[role]]
    for index in sorted(
        {*layout.roles["unknown"], *layout.roles["value"], *sampling * (len(layout.series) > 1)}
        - used
    ):
        cells, label = table.column(index), table.label(index)
        if is_numeric(table, index):
            mend = "to read one, give --column estimate=COLUMN --indicator NAME"
            notes.add("left out columns of numbers", label, mend, MAX_COLUMNS_NAMED)
        elif cells and index in layout.roles["unknown"]:
            label += f", always {quoted(min(cells), 30)}" * (len(cells) == 1)
            mend = "if one tells rows apart, give --where COLUMN=VALUE"
            notes.add("took no account of", label, mend, MAX_COLUMNS_NAMED)


def explanation(table: Table, layout: Layout, figures: list[Figure]) -> list[str]:
    """A line for each column: how it was read, and why."""
    maker = f"; figures of {table.publisher}" if table.publisher else ""
    lines = [f"{table.where}: {len(table.rows)} rows{maker}"]
    lines += [f"  title {quoted(title, 100)}" for title in table.titles]
    parts = {i: (part, series) for series in layout.series for part, i in series.columns}
    for index, role in enumerate(layout.reasons):
        reading, why = _ROLE_NAMES.get(role.name, role.name), role.why
        if index in parts:
            part, series = parts[index]
            reading = f"{part} of {_summary([f for f in figures if index in f.columns])}"
            is_own = series.heading == table.headings[index]
            why = "its heading" if is_own else f"goes with {quoted(series.heading)}"
            why = "as you said" if series.is_named else role.why if role.name == "between" else why
        elif role.name == "value":
            why = "other columns were named or preferred, or it bounds something unknown"
        elif role.name == "unknown" and heading_meaning(table.headings[index]).foreign:
            word = ruling_out(table.headings[index])
            why = f"{quoted(word)} makes it something else" if word else why
        if index in table.filtered:
            reading = "filter" if reading == "not used" else f"{reading}, and filter"
        lines.append(f"  {table.label(index)}: {reading} ({why})")
    return lines


def _summary(figures: list[Figure]) -> str:
    if not figures:
        return "nothing that was imported"
    facts = [
        "/".join(sorted({str(figure.key[name]) for figure in figures})[:6])
        for name in ("indicator", "sex", "age")
    ]
    years = sorted({figure.key["year"] for figure in figures})
    span = f"{years[0]}-{years[-1]}" if len(years) > 1 else str(years[0])
    units = "/".join(sorted({figure.unit or "no stated unit" for figure in figures}))
    return ", ".join([*facts, span, units])

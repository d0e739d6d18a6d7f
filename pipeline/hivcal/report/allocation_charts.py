"""Figures of an allocation."""

from collections.abc import Iterator

import numpy as np

from hivcal.allocation.tables import CHOSEN, CURRENT, EVEN, MIXES
from hivcal.economics.intervals import difference, estimate
from hivcal.report import style
from hivcal.report.allocation import AllocationReport
from hivcal.report.style import BLUE, GREY, ORANGE, PALE, Chart
from hivcal.report.wording import capital

_COLOURS = {CURRENT: "black", EVEN: ORANGE, CHOSEN: BLUE}
_DASHES = {CURRENT: ":", EVEN: "--", CHOSEN: "-"}


def allocation_charts(report: AllocationReport) -> Iterator[Chart]:
    yield _curve(report)
    yield _spending(report)
    if len(report.allocation.appraisal.outcomes.years) > 1:
        yield _yearly_spending(report)
        yield _yearly_health(report)


def _curve(report: AllocationReport) -> Chart:
    figure, axes = style.new_axes()
    table, legend = report.tables["allocation_curve"], []
    for mix, label in [(CHOSEN, "Best mix found"), (EVEN, "All programmes in step")]:
        rows, colour = table[table["mix"] == mix], _COLOURS[mix]
        x, marked = rows["spending"], rows[rows["at_budget"]]
        axes.fill_between(
            x, rows["effect_low"], rows["effect_high"], color=colour, alpha=0.12, lw=0
        )
        (line,) = axes.plot(x, rows["effect"], ".", c=colour, ls=_DASHES[mix], lw=1.5)
        axes.plot(marked["spending"], marked["effect"], "o", c=colour, ms=8, mec="white")
        legend.append((label, line))
    axes.axhline(0, color=PALE, lw=0.6, zorder=0)
    (now,) = axes.plot(report.totals.at[CURRENT, "spending"], 0, "s", c="black", ms=6)
    limit = axes.axvline(report.allocation.budget, color=GREY, ls=":", lw=1.2, zorder=0)
    style.label_amounts(axes.xaxis, "Spending a year", report.words.currency)
    style.label_amounts(axes.yaxis, f"{capital(report.effect.many)} against the current mix", "")
    budget = f"Budget: {report.words.money(report.allocation.budget)}"
    style.add_legend(figure, [*legend, (report.names[CURRENT], now), (budget, limit)])
    caption = (
        "Each dot is a mix that ran on every parameter set, and shading is the interval. "
        "Below 0 is less health than the current mix gives."
    )
    title = f"Health against budget, {report.period}"
    return Chart("allocation_curve", "answer", title, caption, figure)


def _spending(report: AllocationReport) -> Chart:
    table = report.tables["allocation"].pivot(index="programme", columns="mix", values="spending")
    table = table[table.any(axis=1)].sort_values([CURRENT, CHOSEN], ascending=False, kind="stable")
    figure, axes = style.new_axes(len(table) * 3 // 2)
    rows, legend = np.arange(len(table)), []
    for mix, shift in zip(MIXES, (-0.27, 0, 0.27), strict=True):
        colour = PALE if mix == CURRENT else _COLOURS[mix]
        bars = axes.barh(rows + shift, table[mix], 0.25, color=colour)
        legend += [(report.names[mix], bar) for bar in bars[:1]]
    style.label_rows(axes, list(table.index))
    style.label_amounts(axes.xaxis, "Spending a year", report.words.currency)
    style.add_legend(figure, legend)
    caption = f"Means over the parameter sets and {report.period}, not discounted."
    return Chart("allocation_spending", "spending", "Where the money goes", caption, figure)


def _yearly_spending(report: AllocationReport) -> Chart:
    appraisal, (figure, axes) = report.allocation.appraisal, style.new_axes()
    spending, legend = report.allocation.problem.yearly_spending(appraisal).mean(axis=1), []
    for mix, yearly in zip(MIXES, spending, strict=True):
        (line,) = axes.plot(appraisal.outcomes.years, yearly, c=_COLOURS[mix], ls=_DASHES[mix])
        legend.append((report.names[mix], line))
    limit = axes.axhline(report.allocation.budget, color=GREY, lw=0.8)
    axes.set_ylim(0, axes.get_ylim()[1] * 1.05)
    style.label_years(axes)
    style.label_amounts(axes.yaxis, "Spending", report.words.currency)
    style.add_legend(figure, [*legend, ("Budget", limit)])
    caption = "The budget limits the average year, so single years can lie above it."
    return Chart("allocation_years", "spending", "Spending each year", caption, figure)


def _yearly_health(report: AllocationReport) -> Chart:
    appraisal, (figure, axes) = report.allocation.appraisal, style.new_axes()
    years, legend = appraisal.outcomes.years, []
    for mix in (CHOSEN, EVEN):
        mean, low, high = estimate(
            difference(appraisal.health[MIXES.index(mix)], appraisal.health[0])
        )
        axes.fill_between(years, low, high, color=_COLOURS[mix], alpha=0.12, lw=0)
        (line,) = axes.plot(years, mean, c=_COLOURS[mix], ls=_DASHES[mix])
        legend.append((report.names[mix], line))
    axes.axhline(0, color=PALE, lw=0.6, zorder=0)
    style.label_years(axes)
    style.label_amounts(axes.yaxis, label := capital(report.effect.many), "")
    style.add_legend(figure, legend)
    caption = "Against the current mix within each parameter set; not discounted."
    return Chart("allocation_health", "health", f"{label} each year", caption, figure)

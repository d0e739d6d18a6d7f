"""Figures of the decision analysis."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, NullLocator

from hivcal.economics.frontier import EFFICIENT
from hivcal.economics.intervals import difference
from hivcal.report import style
from hivcal.report.basis import Basis, Place, featured, focus
from hivcal.report.sensitivity_charts import rank_chart, tornado_chart
from hivcal.report.style import BLUE, GREY, ITEM_COLOURS, MOST_SETS, PALE, Chart
from hivcal.report.wording import capital, number

__all__ = [
    "acceptability_chart",
    "budget_chart",
    "information_chart",
    "plane_chart",
    "rank_chart",
    "tornado_chart",
]


def _styles(place: Place, basis: Basis) -> style.StrategyStyles:
    return style.StrategyStyles(basis.strategies, featured(place, basis), basis.words)


def plane_chart(place: Place, basis: Basis) -> Iterator[Chart]:
    styles, appraisal = _styles(place, basis), place.appraisal
    effect = difference(appraisal.effect, appraisal.effect[basis.reference])
    cost = difference(appraisal.cost, appraisal.cost[basis.reference])
    figure, axes = style.new_axes()
    steps = place.tables["frontier"].loc[lambda table: table["position"] == EFFICIENT]
    (edge,) = axes.plot(steps["incremental_effect"], steps["incremental_cost"], c=GREY, lw=1)
    for i in range(len(basis.strategies)):
        dots = effect[i, :MOST_SETS], cost[i, :MOST_SETS]
        axes.plot(*dots, ".", color=styles[i]["color"], ms=3, alpha=0.35, zorder=1)
        (mean,) = axes.plot(effect[i].mean(), cost[i].mean(), **styles[i])
        mean.set_markersize(7)
    axes.set(xlim=axes.get_xlim(), ylim=axes.get_ylim())
    limit = axes.axline((0, 0), slope=basis.threshold, color=GREY, ls=":", lw=1.2)
    style.label_amounts(axes.xaxis, capital(basis.effect.many), "")
    style.label_amounts(axes.yaxis, "Extra cost", basis.settings.currency)
    threshold = f"Threshold: {basis.words.price(basis.threshold)}"
    style.add_legend(figure, [*styles.legend(), ("Frontier", edge), (threshold, limit)])
    caption = (
        f"Against “{basis.name(basis.reference)}”. Large marks are means and dots are parameter "
        f"sets{f' (the first {MOST_SETS})' if effect.shape[1] > MOST_SETS else ''}. "
        "Strategies above the frontier are poor value at any threshold."
    )
    yield Chart("plane", "economics", "Cost-effectiveness plane", caption, figure)


def acceptability_chart(place: Place, basis: Basis) -> Iterator[Chart]:
    styles, decision = _styles(place, basis), place.decision
    figure, axes = style.new_axes()
    shown = np.flatnonzero(decision.probability_best.any(axis=0)).tolist()
    for i in shown:
        curve = decision.probability_best[:, i]
        axes.plot(decision.willingness, curve, markevery=[curve.argmax()], **styles[i])
    axes.set_ylim(-0.02, 1.04)
    style.label_shares(axes.yaxis, "Sets in which it is best")
    _label_willingness(axes, basis)
    style.add_legend(figure, styles.legend(shown))
    caption = "Strategies that are never best are left out. Vertical lines are the thresholds."
    yield Chart("acceptability", "economics", "Acceptability curves", caption, figure)


def information_chart(place: Place, basis: Basis) -> Iterator[Chart]:
    figure, axes = style.new_axes()
    axes.plot(place.decision.willingness, place.decision.value_of_information, color=BLUE)
    axes.set_ylim(0, max(axes.get_ylim()[1], 1))
    style.label_amounts(axes.yaxis, "Expected value", basis.settings.currency)
    _label_willingness(axes, basis)
    caption = (
        "The most that knowing the true parameter set would add to the net benefit of the choice."
    )
    if not basis.extras.deterministic:
        caption += " Simulation noise counts as uncertainty here, and inflates it."
    yield Chart("information", "economics", "Value of perfect information", caption, figure)


def _label_willingness(axes: Axes, basis: Basis) -> None:
    axes.set_xscale("log")
    low, high = axes.get_xlim()
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 3) if high / low < 1000 else (1,)))
    axes.xaxis.set_minor_locator(NullLocator())
    axes.xaxis.set_major_formatter(lambda value, _: number(value))
    axes.set_xlabel(f"Willingness to pay ({basis.settings.currency} per {basis.effect.one})")
    thresholds, across = list(basis.thresholds.values()), axes.get_xaxis_transform()
    axes.vlines(thresholds, 0, 1, PALE, lw=0.6, transform=across, zorder=0)


def budget_chart(place: Place, basis: Basis) -> Iterator[Chart]:
    if len(basis.years) == 1:
        yield _one_years_budget(place, basis)
        return
    shown = focus(place, basis)
    spending = place.appraisal.spending[shown].mean(axis=0)
    figure, axes = style.new_axes()
    # Steps, since a budget holds for a whole year.
    edges, by_item = (
        np.append(basis.years, basis.years[-1] + 1),
        np.vstack([spending, spending[-1]]),
    )
    areas = axes.stackplot(edges - 0.5, by_item.T, colors=ITEM_COLOURS, step="post", lw=0)
    for area in areas[len(ITEM_COLOURS) :]:
        area.set(hatch="///", edgecolor="white")
    style.label_years(axes)
    style.label_amounts(axes.yaxis, "Cost per year", basis.settings.currency)
    style.add_legend(figure, list(zip(place.appraisal.items, areas, strict=True)))
    caption = "Means over the parameter sets, not discounted. budget.csv has every strategy."
    yield Chart("budget", "economics", f"Budget of “{basis.name(shown)}”", caption, figure)


def _one_years_budget(place: Place, basis: Basis) -> Chart:
    spending, rows = place.appraisal.spending.mean(axis=1)[:, 0], range(len(basis.strategies))
    figure, axes = style.new_axes(len(rows))
    legend = []
    for i, item in enumerate(place.appraisal.items):
        rounds, colour = divmod(i, len(ITEM_COLOURS))
        look: dict[str, Any] = {"color": ITEM_COLOURS[colour], "hatch": "///" * rounds, "lw": 0}
        bars = axes.barh(rows, spending[:, i], left=spending[:, :i].sum(axis=1), ec="white", **look)
        legend.append((item, bars[0]))
    style.label_rows(axes, list(map(basis.name, rows)))
    style.label_amounts(axes.xaxis, "Cost", basis.settings.currency)
    style.add_legend(figure, legend)
    caption = "Means over the parameter sets."
    return Chart("budget", "economics", f"Budgets in {basis.period}", caption, figure)

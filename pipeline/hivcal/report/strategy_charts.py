"""Figures of the strategies: the answer, history and future, and differences from the reference."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hivcal.economics.intervals import difference, estimate
from hivcal.report import style
from hivcal.report.basis import Basis, Place, focus
from hivcal.report.fit_charts import SERIES, label_series
from hivcal.report.style import BLUE, GREY, ORANGE, PALE, Chart
from hivcal.report.wording import capital

_VARIANTS = [(BLUE, "-"), (ORANGE, "--"), ("#009E73", ":"), ("#CC79A7", "-."), ("black", "-")]


def answer_chart(place: Place, basis: Basis) -> Iterator[Chart]:
    """Names stand above the bars, which leaves a phone's width to the bars themselves."""
    appraisal, best = place.appraisal, place.best_at(basis.threshold)[0]
    order = np.argsort(appraisal.cost.mean(axis=1), kind="stable").tolist()
    order.remove(basis.reference)
    figure, panels = style.new_panels(1, 2, height=1.2 + 0.34 * max(len(order), 2), sharex=False)
    rows, colours = np.arange(len(order)), [BLUE if i == best else PALE for i in order]
    for axes, values in zip(panels, (appraisal.effect, appraisal.cost), strict=True):
        mean, low, high = estimate(difference(values[order], values[basis.reference]), axis=1)
        axes.barh(rows, mean, 0.36, color=colours)
        axes.hlines(rows, low, high, "#333333", lw=0.8)
        axes.vlines(0 * rows, rows - 0.24, rows + 0.24, "#333333", lw=0.6)
        axes.set(yticks=[], ylim=(len(order) - 0.6, -0.8))
        axes.spines["left"].set_visible(False)
    for row, i in enumerate(order):
        name = style.wrap(basis.name(i), 55, 1) + " (best choice)" * (i == best)
        text = panels[0].text(0, row - 0.29, name, transform=panels[0].get_yaxis_transform())
        text.set(in_layout=False, fontsize=9, fontweight="bold" if i == best else "normal")
    panels[1].patch.set_visible(False)  # long names run across it
    style.label_amounts(panels[0].xaxis, capital(basis.effect.many), "", 28)
    style.label_amounts(panels[1].xaxis, "Extra cost", basis.settings.currency, 28)
    caption = f"By rising cost, for {basis.period}. Bars are means, and lines are intervals."
    title = f"Gains and costs over “{basis.name(basis.reference)}”"
    title += " (best choice)" * (best == basis.reference)
    yield Chart("answer", "answer", title, caption, figure)


def projection_charts(place: Place, basis: Basis) -> Iterator[Chart]:
    """Of the model's headline outputs, and of any other that has data to stand beside."""
    values = place.appraisal.outcomes.values
    with_data = [name for name in values if len(_fitted(place, basis, name)[0])]
    for indicator in (n for n in dict.fromkeys([*basis.headlines, *with_data]) if n in values):
        title = basis.words.label(indicator)
        if len(basis.years) == 1:
            figure, title = _by_strategy(place, basis, indicator), f"{title}, {basis.period}"
            caption = "Dots are means over the parameter sets, and lines are their intervals."
        else:
            figure, axes = style.new_axes()
            legend = [
                *_history(axes, place, basis, indicator),
                *_future(axes, place, basis, indicator),
            ]
            style.add_legend(figure, legend)
            label_series(axes, indicator, basis.words)
            title += " each year" * (basis.indicators[indicator]["kind"] == "flow")
            caption = "Lines are means over the parameter sets, and shading is their interval."
        yield Chart(f"projection_{indicator}", "scenarios", title, caption, figure)


def _fitted(place: Place, basis: Basis, indicator: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The bands and the runs of the very series that was projected: same sex, same ages."""
    key = next((key for key in basis.extras.keys if key.indicator == indicator), None)
    if place.archive is None or key is None or place.archive.targets.empty:
        return pd.DataFrame(), pd.DataFrame()
    bands, fit = (
        table[(table[SERIES] == [indicator, key.sex, key.age]).all(axis=1)]
        for table in (place.archive.targets, place.archive.fit)
    )
    return bands, fit[fit["year"] < basis.years[0]]


def _history(axes: Axes, place: Place, basis: Basis, indicator: str) -> style.Legend:
    bands, fit = _fitted(place, basis, indicator)
    if bands.empty:
        return []
    bars = axes.vlines(bands["year"], bands["low"], bands["high"], ORANGE, lw=2.5, alpha=0.45)
    if fit.empty:
        return [("Data", bars)]
    runs = fit.pivot_table(index="set", columns="year", values="value")
    years, (mean, low, high) = runs.columns.to_numpy(), estimate(runs.to_numpy())
    unbroken = len(years) > 1 and np.diff(years).max() == 1
    (line,) = axes.plot(years, mean, "-" if unbroken else ".", color=GREY, lw=1.5)
    if unbroken:
        axes.fill_between(years, low, high, color=GREY, alpha=0.2, lw=0)
        # An archive holds only the fitted years; dots cross any gap to the first scenario.
        first = place.appraisal.outcomes.values[indicator][basis.reference, :, 0].mean()
        axes.plot([years[-1], basis.years[0]], [mean[-1], first], ":", color=GREY, lw=1)
    return [("Data", bars), ("Fitted history", line)]


def _future(axes: Axes, place: Place, basis: Basis, indicator: str) -> style.Legend:
    """Only the reference and the strategy in focus stand out; the small panels show the rest."""
    looks = {focus(place, basis): (BLUE, "-"), basis.reference: ("black", "--")}
    named, others = [], []
    for i, by_set in enumerate(place.appraisal.outcomes.values[indicator]):
        mean, low, high = estimate(by_set)
        if i in looks:
            colour, dashes = looks[i]
            axes.fill_between(basis.years, low, high, color=colour, alpha=0.12, lw=0)
            (line,) = axes.plot(basis.years, mean, dashes, color=colour, lw=1.6, zorder=3)
            named.append((basis.name(i), line))
        else:
            (line,) = axes.plot(basis.years, mean, color=PALE, lw=0.6, zorder=1)
            others = [("Other strategies", line)]
    return [*named, *others]


def _by_strategy(place: Place, basis: Basis, indicator: str) -> Figure:
    mean, low, high = estimate(place.appraisal.outcomes.values[indicator][:, :, 0], axis=1)
    rows = range(len(mean))
    figure, axes = style.new_axes(len(rows))
    axes.hlines(rows, low, high, BLUE, lw=1.3)
    axes.plot(mean, rows, "o", color=BLUE, ms=5)
    axes.set_xlim(left=min(0, axes.dataLim.x0))
    style.label_rows(axes, list(map(basis.name, rows)))
    style.label_indicator(axes.xaxis, indicator, basis.words)
    return figure


def gain_chart(place: Place, basis: Basis) -> Iterator[Chart]:
    """A small programme's curves lie on the reference's; paired differences tell them apart."""
    if len(basis.years) > 1:
        label = capital(basis.effect.many)
        yield _differences("gain", f"{label} each year", label, place.appraisal.health, basis)


def difference_charts(place: Place, basis: Basis) -> Iterator[Chart]:
    for name in basis.headlines if len(basis.years) > 1 else []:
        values, label = place.appraisal.outcomes.values.get(name), basis.words.label(name)
        is_other_flow = (
            basis.indicators[name]["kind"] == "flow" and name != basis.settings.effect_indicator
        )
        if values is not None and is_other_flow:
            title = f"{label} each year, less the reference's"
            yield _differences(f"difference_{name}", title, "Difference", values, basis)


def _differences(name: str, title: str, label: str, values: np.ndarray, basis: Basis) -> Chart:
    """A small panel for each scenario, on one scale, with a line for each of its variants."""
    shown = [(i, s) for i, s in enumerate(basis.strategies) if i != basis.reference]
    scenarios = list(dict.fromkeys(strategy.scenario for _, strategy in shown))
    variants = list(dict.fromkeys(strategy.variant for strategy in basis.strategies))
    columns = 1 if len(scenarios) == 1 else 2 if len(scenarios) <= 4 else 3
    rows = math.ceil(len(scenarios) / columns)
    height = max(0.9 + 1.25 * rows, 3)
    figure, panels = style.new_panels(rows, columns, height, sharex=True)
    lines = {}
    for i, (scenario, variant) in shown:
        axes, number = panels[scenarios.index(scenario)], variants.index(variant)
        colour, dashes = _VARIANTS[number % len(_VARIANTS)]
        mean, low, high = estimate(difference(values[i], values[basis.reference]))
        axes.fill_between(basis.years, low, high, color=colour, alpha=0.15, lw=0)
        (lines[variant],) = axes.plot(basis.years, mean, ls=dashes, color=colour, lw=1.3)
    for axes, scenario in zip(panels, scenarios, strict=False):
        axes.axhline(0, color=GREY, lw=0.5, zorder=0)
        axes.set_title(style.wrap(basis.words.title(scenario), 60 // columns), fontsize=9, pad=3)
    style.label_panels(figure, panels, columns, len(scenarios), label)
    if len(variants) > 1:
        style.add_legend(figure, [(basis.words.title(v), lines[v]) for v in variants if v in lines])
    caption = (
        f"Against “{basis.name(basis.reference)}” within each parameter set; not discounted. "
        "Lines are means, and shading is the interval."
    )
    return Chart(name, "differences", title, caption, figure)

"""Figures of the parameters."""

from collections.abc import Iterator

import numpy as np

from hivcal.archive.contents import Archive
from hivcal.diagnostics.parameters import QUANTILES, position_in_prior
from hivcal.report import style
from hivcal.report.basis import Place
from hivcal.report.diagnosis import Diagnosis
from hivcal.report.fit_charts import SERIES, fit_charts, label_series
from hivcal.report.strategy_charts import gain_chart, projection_charts
from hivcal.report.style import BLUE, MOST_SETS, ORANGE, Chart
from hivcal.report.wording import plain

__all__ = [
    "SERIES",
    "correlation_chart",
    "fit_charts",
    "gain_chart",
    "label_series",
    "parameter_chart",
    "projection_charts",
]


def parameter_chart(place: Place | Diagnosis, archive: Archive) -> Iterator[Chart]:
    table, priors = place.tables["parameters"], archive.manifest["priors"]
    if table["median"].isna().all() or archive.method == "priors":
        return
    quantiles = table[list(QUANTILES)].to_numpy(float)
    q05, q25, median, q75, q95 = np.transpose(
        list(map(position_in_prior, quantiles, priors.values()))
    )
    kept = np.array([position_in_prior(archive.accepted[n][:MOST_SETS], priors[n]) for n in priors])
    rows = np.arange(len(table))
    figure, axes = style.new_axes(len(rows))
    prior = axes.axvspan(0.05, 0.95, color="#EEEEEE", lw=0)
    wide = axes.hlines(rows, q05, q95, BLUE, lw=1)
    narrow = axes.hlines(rows, q25, q75, BLUE, lw=5)
    axes.plot(median, rows, "|", color="white", ms=5)
    (dots,) = axes.plot(kept.ravel(), rows.repeat(kept.shape[1]) + 0.3, "|", c=ORANGE, ms=3)
    axes.set_xlim(-0.02, 1.02)
    style.label_shares(axes.xaxis, "Share of the prior below the value")
    style.label_rows(axes, [plain(name) for name in priors])
    sample = table["sample"].iloc[0]
    legend = [(f"{sample}: 50%", narrow), (f"{sample}: 90%", wide), ("Prior: 90%", prior)]
    style.add_legend(figure, [*legend, ("Sets projected", dots)])
    caption = "On this scale every prior is flat. A short bar is a parameter that the data narrow."
    yield Chart("parameters", "diagnostics", "Parameters against their priors", caption, figure)


def correlation_chart(diagnosis: Diagnosis) -> Iterator[Chart]:
    table, names = diagnosis.correlations, diagnosis.archive.parameters
    if len(table) < 2:
        return
    matrix = table.pivot(index="other", columns="parameter", values="correlation")
    cells = np.arange(len(names))
    figure, axes = style.new_axes(len(names))
    colours = axes.pcolormesh(cells, cells, matrix.reindex(names, columns=names), cmap="RdBu_r")
    colours.set_clim(-1, 1)
    for row in table[table["notable"]].itertuples():
        axes.plot(names.index(row.parameter), names.index(row.other), "o", c="k", mfc="w", ms=4)
    style.label_rows(axes, [f"{plain(name)} ({i})" for i, name in enumerate(names, 1)])
    step = 1 + len(names) // 13
    axes.set_xticks(cells[::step], map(str, cells[::step] + 1), fontsize=8)
    axes.set_xlabel("Parameter, by number")
    scale = axes.inset_axes((0.88, 0.6, 0.04, 0.37))  # in the empty half
    figure.colorbar(colours, scale, ticks=[-1, 0, 1])
    caption = "A dot marks a correlation that is strong, and more than chance would give."
    yield Chart(
        "correlations", "diagnostics", "Rank correlations of the parameters", caption, figure
    )

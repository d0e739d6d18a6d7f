"""The figure of `hivcal mcmc`."""

from pathlib import Path

import matplotlib.style
import numpy as np
import pandas as pd
from scipy.special import ndtr

from hivcal.calibration.priors import Priors
from hivcal.diagnostics.comparison import LEVELS
from hivcal.files import write_atomically
from hivcal.report import style
from hivcal.report.charts import render
from hivcal.report.wording import plain

SAMPLES = {
    "emcee": ("emcee", style.BLUE, "o"),
    "weighted": ("Archive, weighted", style.GREY, "D"),
    "sets": ("Archive, unweighted sets", style.ORANGE, "s"),
}


def write_figure(table: pd.DataFrame, priors: Priors, title: str, png: Path) -> None:
    """Medians and 90% intervals, as PNG and SVG."""
    with matplotlib.style.context(["default", style.RC]):
        figure, axes = style.new_axes(int(1.3 * len(table)))
        by_name, legend = table.set_index("parameter").T, []
        for place, (name, (label, colour, marker)) in enumerate(SAMPLES.items()):
            quantiles = by_name.loc[[f"{name}_{level}" for level in LEVELS]]
            low, median, high = 100 * ndtr(priors.scores(quantiles))
            rows = np.arange(len(table)) + (place - 1) * 0.22
            axes.hlines(rows, low, high, colour, lw=1.3)
            (dots,) = axes.plot(median, rows, marker, color=colour, ms=3.5)
            legend.append((label, dots))
        axes.set(xlim=(-2, 102), xlabel="Median and 90% interval\n(percentile of the prior)")
        style.label_rows(axes, [plain(name) for name in priors.names])
        style.add_legend(figure, legend)
        figure.suptitle(title, fontsize=10)
        figure.set_layout_engine("constrained")
        for kind in ("png", "svg"):
            write_atomically(png.with_suffix(f".{kind}"), render(figure, kind))

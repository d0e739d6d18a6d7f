"""The look that all figures share."""

import io
import textwrap
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import matplotlib.style
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, MaxNLocator

from hivcal.economics.outcomes import Strategy
from hivcal.report.wording import SCALES, Wording

# Okabe and Ito's colours, and Paul Tol's muted ones: both are safe for colour-blind readers.
BLUE, ORANGE, GREY, PALE = "#0072B2", "#D55E00", "#666666", "#BBBBBB"
SCENARIO_COLOURS = ["#000000", "#E69F00", "#56B4E9", "#009E73", BLUE, ORANGE, "#CC79A7", "#999999"]
ITEM_COLOURS = [
    *("#332288", "#88CCEE", "#CC6677", "#DDCC77", "#117733"),
    *("#882255", "#44AA99", "#999933", "#AA4499"),
]
_MARKERS = "osD^vPX<>"  # one more than the colours, so that pairs of the two do not soon repeat
_DASHES = ["-", "--", ":", "-."]
MOST_SETS = 200  # in a figure; more would only make the page heavy

RC: dict[Any, Any] = {
    "text.parse_math": False,  # a "$" in a label is a dollar sign
    "svg.fonttype": "none",
    "svg.hashsalt": "hivcal",  # the same results give the same bytes
    "font.size": 9.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
    "legend.fontsize": 9,
    "legend.columnspacing": 1.0,
    "legend.labelspacing": 0.25,
}

Legend = Sequence[tuple[str, Artist]]


@dataclass(frozen=True)
class Chart:
    """A figure as narrow as one panel, so that a page can flow figures to any width."""

    name: str
    section: str
    title: str
    caption: str
    figure: Figure


class _Figure(Figure):
    def _repr_png_(self) -> bytes:
        """A notebook shows a figure that pyplot did not make only if it has this."""
        return render(self, "png")


@contextmanager
def styled() -> Iterator[None]:
    with matplotlib.style.context(["default", RC]), warnings.catch_warnings():
        # The page draws text in the reader's own fonts; only the PNG can lack a label's script.
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        yield


def render(figure: Figure, kind: str) -> bytes:
    buffer = io.BytesIO()
    metadata = {"svg": {"Date": None, "Creator": None}, "png": {"Software": None}}[kind]
    with styled():
        figure.savefig(buffer, format=kind, dpi=150, metadata=metadata)
    return buffer.getvalue()


def new_axes(rows: int = 0) -> tuple[Figure, Axes]:
    """A panel of the usual height, or one with room for `rows` labelled rows."""
    figure = _Figure(figsize=(5, 1.3 + 0.3 * max(rows, 3) if rows else 3.3))
    return figure, figure.add_subplot()


def new_panels(rows: int, columns: int, height: float, sharex: bool) -> tuple[Figure, list[Axes]]:
    figure = _Figure(figsize=(5, height))
    grid = figure.add_gridspec(rows, columns).subplots(squeeze=False, sharex=sharex, sharey=True)
    return figure, list(grid.flat)


def label_panels(
    figure: Figure, panels: Sequence[Axes], columns: int, used: int, label: str
) -> None:
    """Of amounts over the years, on shared scales. Only the first so many are `used`."""
    first = panels[0]
    label_amounts(first.yaxis, label, "", 60)
    label_years(first)
    first.xaxis.set_major_locator(MaxNLocator(3, steps=[1, 2, 5, 10], integer=True, min_n_ticks=1))
    figure.supylabel(first.get_ylabel(), fontsize=9.5)
    first.set(xlabel="", ylabel="")
    for axes in panels[max(used - columns, 0) : used]:
        axes.tick_params(labelbottom=True)
    for axes in panels[used:]:
        axes.set_visible(False)


def add_legend(figure: Figure, entries: Legend) -> None:
    """Below the panel, in a strip added to the figure."""
    labels = [wrap(label, 28) for label, _ in entries]
    lines = sum(label.count("\n") + 1 for label in labels)
    figure.set_figheight(figure.get_figheight() + 0.09 * lines + 0.1)
    figure.legend([handle for _, handle in entries], labels, loc="outside lower center", ncols=2)


def wrap(label: str, width: int, lines: int = 2) -> str:
    printable = "".join(char if char.isprintable() else " " for char in label)
    return textwrap.fill(printable, width, max_lines=lines, placeholder="…")


def label_amounts(axis: Axis, label: str, unit: str, width: int = 0) -> None:
    """Ticks in millions or billions, as the data need, with the unit in the label."""
    largest = max(abs(limit) for limit in axis.get_view_interval())
    scales = [*SCALES, (1e3, "thousand")]
    scale, word = next((pair for pair in scales if largest >= 2 * pair[0]), (1, ""))
    axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value / scale:,g}"))
    units = f"{word} {unit}".strip()
    axis.set_label_text(wrap(f"{label} ({units})" if units else label, width or _label_width(axis)))


def label_shares(axis: Axis, label: str) -> None:
    axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{100 * value:g}"))
    axis.set_label_text(wrap(f"{label} (%)", _label_width(axis)))


def label_indicator(axis: Axis, indicator: str, words: Wording) -> None:
    if words.is_share(indicator):
        label_shares(axis, words.label(indicator))
    else:
        label_amounts(axis, words.label(indicator), words.unit(indicator))


def _label_width(axis: Axis) -> int:
    return 40 if axis.axes.xaxis is axis else 32


def label_years(axes: Axes) -> None:
    axes.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10], integer=True, min_n_ticks=1))
    axes.xaxis.set_major_formatter("{x:.0f}")
    axes.set_xlabel("Year")


def label_rows(axes: Axes, labels: Sequence[str], width: int = 26) -> None:
    """Names rows 0, 1, ... from the top."""
    axes.set_yticks(range(len(labels)), [wrap(label, width) for label in labels], fontsize=8.5)
    axes.set_ylim(len(labels) - 0.4, -0.6)


class StrategyStyles:
    """Colour and marker tell the scenario; dashes and an open marker tell the variant."""

    def __init__(
        self,
        strategies: Sequence[Strategy],
        first: Iterable[int] = (),
        words: Wording | None = None,
    ) -> None:
        """Colours repeat after eight scenarios, so those that matter can come `first`."""
        self._strategies, self._words = strategies, words or Wording("", list(strategies), {})
        ordered = [*(strategies[i] for i in first), *strategies]
        self._scenarios = list(dict.fromkeys(strategy.scenario for strategy in ordered))
        self._variants = list(dict.fromkeys(strategy.variant for strategy in strategies))

    def __getitem__(self, position: int) -> dict[str, Any]:
        scenario, variant = self._strategies[position]
        return _style(self._scenarios.index(scenario), self._variants.index(variant))

    def legend(self, only: Sequence[int] = ()) -> Legend:
        """An entry for each strategy or, if that is shorter, for each scenario and each variant."""
        shown, words = only or range(len(self._strategies)), self._words
        whole = [(words.strategy(*self._strategies[i]), self[i]) for i in shown]
        scenarios, variants = zip(*(self._strategies[i] for i in shown), strict=True)
        parts = [
            (words.title(s), _style(i, 0)) for i, s in enumerate(self._scenarios) if s in scenarios
        ]
        parts += [
            (words.title(v), _style(0, i, GREY))
            for i, v in enumerate(self._variants)
            if v in variants
        ]
        return [(name, Line2D([], [], **look)) for name, look in min(whole, parts, key=len)]


def _style(scenario: int, variant: int, colour: str | None = None) -> dict[str, Any]:
    colour = colour or SCENARIO_COLOURS[scenario % len(SCENARIO_COLOURS)]
    return {
        "color": colour,
        "marker": _MARKERS[scenario % len(_MARKERS)],
        "markerfacecolor": [colour, "white", "silver"][variant % 3],
        "markersize": 4.5,
        "linestyle": _DASHES[variant % len(_DASHES)],
        "linewidth": 1.3,
    }

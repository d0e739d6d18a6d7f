"""Draws every figure of a place, and saves each as PNG and SVG."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from matplotlib.layout_engine import ConstrainedLayoutEngine

from hivcal.files import write_atomically
from hivcal.report import economic_charts, model_charts, sensitivity_charts, strategy_charts, style
from hivcal.report.allocation import AllocationReport
from hivcal.report.allocation_charts import allocation_charts
from hivcal.report.basis import Basis, Place
from hivcal.report.diagnosis import Diagnosis
from hivcal.report.fit_charts import fit_charts
from hivcal.report.style import Chart, render
from hivcal.report.wording import WARNINGS, Wording


@dataclass(frozen=True)
class SavedChart:
    section: str
    title: str
    caption: str
    png: Path
    svg: bytes


def write_charts(place: Place, basis: Basis, folder: Path) -> list[SavedChart]:
    return [save_chart(chart, place.location, folder) for chart in place_charts(place, basis)]


def save_chart(chart: Chart, location: str, folder: Path) -> SavedChart:
    png, svg = folder / f"{file_name(chart, location)}.png", render(chart.figure, "svg")
    write_atomically(png, render(chart.figure, "png"))
    write_atomically(png.with_suffix(".svg"), svg)
    return SavedChart(chart.section, chart.title, chart.caption, png, svg)


def file_name(chart: Chart, location: str) -> str:
    return re.sub(r"[^\w+-]", "_", f"{location}_{chart.name}")


def place_charts(place: Place, basis: Basis) -> Iterator[Chart]:
    if place.diagnosis is not None:
        yield from diagnosis_charts(place.diagnosis)
    yield from _finished(_of_strategies(place, basis.at(place.location)), place.name, place.status)


def budget_charts(report: AllocationReport) -> Iterator[Chart]:
    return _finished(allocation_charts(report), report.archive.place, report.archive.status)


def diagnosis_charts(diagnosis: Diagnosis) -> Iterator[Chart]:
    archive = diagnosis.archive
    return _finished(_of_archive(diagnosis), archive.place, archive.status)


def _of_archive(diagnosis: Diagnosis) -> Iterator[Chart]:
    archive = diagnosis.archive
    yield from fit_charts(archive, Wording("", [], archive.manifest["indicators"]))
    yield from model_charts.parameter_chart(diagnosis, archive)
    yield from model_charts.correlation_chart(diagnosis)


def _of_strategies(place: Place, basis: Basis) -> Iterator[Chart]:
    yield from strategy_charts.projection_charts(place, basis)
    if len(basis.strategies) > 1:
        yield from strategy_charts.answer_chart(place, basis)
        yield from strategy_charts.gain_chart(place, basis)
        yield from strategy_charts.difference_charts(place, basis)
        yield from economic_charts.plane_chart(place, basis)
        yield from economic_charts.acceptability_chart(place, basis)
        yield from economic_charts.information_chart(place, basis)
    yield from economic_charts.budget_chart(place, basis)
    yield from sensitivity_charts.rank_chart(place, basis)
    yield from sensitivity_charts.tornado_chart(place, basis)
    yield from sensitivity_charts.sobol_chart(place, basis)
    yield from sensitivity_charts.one_way_chart(place, basis)


def _finished(charts: Iterator[Chart], name: str, status: str) -> Iterator[Chart]:
    """The title carries place and warning, because figures get copied out of the report."""
    warning = (
        f"\n[{WARNINGS[status].partition(':')[0]}: do not quote]" if status in WARNINGS else ""
    )
    while True:
        with style.styled():  # left before each yield, so that it never reaches a user's figures
            if (chart := next(charts, None)) is None:
                return
            chart.figure.suptitle(style.wrap(f"{name}: {chart.title}", 60) + warning, fontsize=10)
            ConstrainedLayoutEngine().execute(chart.figure)
        yield chart

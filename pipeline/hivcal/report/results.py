"""Everything after projection: price, compare, vary the prices, and write it all down."""

from collections.abc import Container, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from hivcal.allocation.tables import Allocation
from hivcal.archive.contents import Archive
from hivcal.economics.highest_price import highest_prices
from hivcal.economics.settings import EconomicsSettings
from hivcal.errors import InputError
from hivcal.files import csv_text, write_atomically
from hivcal.report.allocation import AllocationReport
from hivcal.report.analysis import Analysis, Extras, analyse
from hivcal.report.charts import budget_charts, file_name, place_charts, save_chart, write_charts
from hivcal.report.page import write_allocation_page, write_report
from hivcal.report.sentences import answer, opening
from hivcal.report.workbook import write_workbook

# Tables that a later job in the folder may not have.
_OPTIONAL = ["one_way", "simulation_noise", "held_out"]


@dataclass(frozen=True)
class Results:
    """The tables that were written, by file name without `.csv`, and where the rest is."""

    tables: dict[str, pd.DataFrame]
    figures: dict[str, Path]  # the PNG files, such as "KEN_plane"; each has an SVG beside it
    report: Path
    answer: list[str]  # in full; `opening` is the short form
    analysis: Analysis | None = field(default=None, repr=False, compare=False)

    @property
    def opening(self) -> list[str]:
        """The report's first three sentences, after the warning of an unfinished calibration."""
        if self.analysis is None:
            return self.answer
        lead = self.analysis.places[0]
        return self.answer[: lead.status != "complete"] + opening(self.analysis, lead)

    @property
    def summary(self) -> pd.DataFrame:
        return self.tables["summary"]

    @property
    def cost_effectiveness(self) -> pd.DataFrame:
        return self.tables["cost_effectiveness"]

    @property
    def cost_sensitivity(self) -> pd.DataFrame:
        return self.tables["cost_sensitivity"]

    def highest_price(self, item: str, threshold: float | None = None) -> pd.DataFrame:
        """An item's rows of `highest_price.csv`, or the same at any other threshold."""
        table, items = self.tables["highest_price"], self.tables["unit_costs"]["item"].unique()
        if item not in items:
            raise InputError(f"no item {item!r}; choose from {', '.join(items)}")
        if threshold is not None and self.analysis is not None:
            if not 0 <= threshold < float("inf"):
                raise InputError(f"threshold: must be an amount of 0 or more, not {threshold}")
            basis, given = self.analysis.basis, {"given": threshold}
            table = pd.concat(
                highest_prices(place.appraisal, basis.pairs, basis.costs, given).assign(
                    location=place.location, status=place.status
                )[table.columns]
                for place in self.analysis.places
            )
        return table[table["item"] == item].reset_index(drop=True)

    def figure(self, name: str) -> Figure:
        """One of `figures`, drawn anew, to show in a notebook or to change and save."""
        if self.analysis is not None and name in self.figures:
            for place in (p for p in self.analysis.places if name.startswith(p.location)):
                for chart in place_charts(place, self.analysis.basis):
                    if file_name(chart, place.location) == name:
                        return chart.figure
        raise InputError(f"no figure {name!r}; choose from {', '.join(self.figures)}")


def write_results(
    projections: pd.DataFrame,
    archives: Sequence[Archive],
    settings: EconomicsSettings,
    out: Path,
    seed: int,
    extras: Extras | None = None,
) -> Results:
    """Writes the tables, workbook and figures to `out/results`, and `out/report.html`."""
    analysis = analyse(projections, archives, settings, seed, extras)
    folder = out / "results"
    tables = analysis.tables()
    _write_tables(tables, folder, "results.xlsx")
    charts = {
        place.location: write_charts(place, analysis.basis, folder / "figures")
        for place in analysis.places
    }
    write_report(analysis, charts, out / "report.html")
    figures = {chart.png.stem: chart.png for saved in charts.values() for chart in saved}
    _remove_outdated(folder, tables, figures)
    sentences = answer(analysis, analysis.places[0])
    return Results(tables, figures, out / "report.html", sentences, analysis)


@dataclass(frozen=True)
class AllocationResults:
    """What `optimise` wrote: as `Results`, with the level chosen for each programme."""

    tables: dict[str, pd.DataFrame]
    figures: dict[str, Path]
    report: Path
    answer: list[str]
    levels: dict[str, Any]

    @property
    def allocation(self) -> pd.DataFrame:
        return self.tables["allocation"]


def write_allocation(allocation: Allocation, archive: Archive, out: Path) -> AllocationResults:
    """No name is one of `write_results`, and a report of projections in `out` is left alone."""
    folder, report = out / "results", AllocationReport(allocation, archive)
    labels = {"location": archive.location, "status": archive.status}
    tables = {
        k: v.assign(**labels)[["location", *v, "status"]] for k, v in allocation.tables.items()
    }
    _write_tables(tables, folder, "allocation.xlsx")
    charts = [save_chart(c, archive.location, folder / "figures") for c in budget_charts(report)]
    page = out / ("allocation.html" if (folder / "summary.csv").exists() else "report.html")
    write_allocation_page(report, charts, page)
    figures = {chart.png.stem: chart.png for chart in charts}
    levels = allocation.problem.space.named(allocation.chosen)
    return AllocationResults(tables, figures, page, report.answer(), levels)


def _write_tables(tables: dict[str, pd.DataFrame], folder: Path, workbook: str) -> None:
    for name, table in tables.items():
        write_atomically(folder / f"{name}.csv", csv_text(table, digits=12))
    # The yearly table is by far the longest, and is meant for programs.
    write_workbook({k: v for k, v in tables.items() if not k.endswith("yearly")}, folder / workbook)


def _remove_outdated(folder: Path, tables: Container[str], figures: Container[str]) -> None:
    """Left there, they would pass for results of this study."""
    for name in _OPTIONAL:
        if name not in tables:
            (folder / f"{name}.csv").unlink(missing_ok=True)
    for path in folder.glob("figures/???_one_way.???"):
        if path.stem not in figures:
            path.unlink()

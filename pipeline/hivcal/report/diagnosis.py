"""What an archive says about its own calibration. Nothing is simulated."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from hivcal.archive.contents import DIGITS, Archive
from hivcal.diagnostics.parameters import correlations, effective_sample_size, parameter_summary
from hivcal.diagnostics.targets import target_fit
from hivcal.errors import InputError
from hivcal.files import csv_text, write_atomically
from hivcal.files.text import FilePath
from hivcal.report.fit_sentences import about_parameters, verdict

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from hivcal.report.style import Chart


@dataclass(frozen=True)
class Diagnosis:
    archive: Archive = field(repr=False)
    tables: dict[str, pd.DataFrame] = field(repr=False)  # target_fit, parameters, correlations
    effective_sample_size: float
    verdict: str  # whether the fit can be trusted
    findings: list[str]  # about the parameters

    @property
    def parameters(self) -> pd.DataFrame:
        return self.tables["parameters"]

    @property
    def correlations(self) -> pd.DataFrame:
        return self.tables["correlations"]

    @property
    def target_fit(self) -> pd.DataFrame:
        return self.tables["target_fit"]

    def __str__(self) -> str:
        return "\n".join([self.verdict, *self.findings])

    def labelled(self, table: str) -> pd.DataFrame:
        """A table as it is saved: with the location, and the status on every row."""
        rows = self.tables[table].assign(location=self.archive.location, status=self.archive.status)
        return rows[["location", *self.tables[table], "status"]]

    def figures(self) -> dict[str, "Figure"]:
        """The fit, the parameters against their priors, and their correlations."""
        return {chart.name: chart.figure for chart in self._charts()}

    def save(self, out: FilePath) -> None:
        """The tables as CSV and the figures as PNG and SVG, named after the location."""
        from hivcal.report.charts import save_chart  # matplotlib is slow to import

        folder, location = Path(out), self.archive.location
        try:
            for name in self.tables:
                text = csv_text(self.labelled(name), DIGITS)
                write_atomically(folder / f"{Path(location).name}_{name}.csv", text)
            for chart in self._charts():
                save_chart(chart, location, folder)
        except OSError as error:
            raise InputError(f"{out}: cannot write there ({error.strerror})") from None

    def _charts(self) -> Iterator["Chart"]:
        from hivcal.report.charts import diagnosis_charts  # matplotlib is slow to import

        return diagnosis_charts(self)


def diagnosis_of(archive: Archive) -> Diagnosis:
    bands, parameters, pairs = (
        target_fit(archive),
        parameter_summary(archive),
        correlations(archive),
    )
    return Diagnosis(
        archive,
        {"target_fit": bands, "parameters": parameters, "correlations": pairs},
        effective_sample_size(archive),
        verdict(archive, bands, parameters),
        about_parameters(archive, parameters, pairs),
    )

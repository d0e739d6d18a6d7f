"""What the tests of a calibration found: the tables, and what they say in words."""

from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from hivcal.files import csv_text, write_atomically
from hivcal.progress import Progress
from hivcal.validation import forecast, recovery

WARNINGS = {
    "quick": "A quick look, with the closest sets: do not quote.",
    "budget_spent": "A budget ended before its fit was complete: do not quote.",
}


@dataclass(frozen=True)
class Validation:
    """The tables that were written, by file name without `.csv`, and what they say in words."""

    tables: dict[str, pd.DataFrame]
    sentences: list[str]

    @property
    def summary(self) -> pd.DataFrame:
        return self.tables["summary"]


@dataclass
class Findings:
    tables: dict[str, list[pd.DataFrame]] = field(default_factory=dict)
    sentences: list[str] = field(default_factory=list)

    def add(self, test: str, table: pd.DataFrame, summary: pd.DataFrame, said: list[str]) -> None:
        location = table["location"].iloc[0]
        status = next((name for name in WARNINGS if name in set(table["status"])), "complete")
        summary.insert(0, "location", location)
        self.tables.setdefault("summary", []).append(summary.assign(status=status))
        self.tables.setdefault(test, []).append(table)
        warning = [WARNINGS[status]] if status in WARNINGS else []
        self.sentences += [f"{location}: {sentence}" for sentence in warning + said]

    def add_recovery(self, table: pd.DataFrame) -> None:
        summary = recovery.coverage(table)
        self.add("recovery", table, summary, list(recovery.sentences(table, summary)))

    def add_forecast(self, table: pd.DataFrame) -> None:
        self.add("forecast", table, forecast.mean_scores(table), list(forecast.sentences(table)))

    def write(self, out: Path, progress: Progress) -> Validation:
        folder = out / "validation"
        tables = {name: pd.concat(parts, ignore_index=True) for name, parts in self.tables.items()}
        for name in {"recovery", "forecast"} - set(tables):
            (folder / f"{name}.csv").unlink(missing_ok=True)
        for name, table in tables.items():
            write_atomically(folder / f"{name}.csv", csv_text(table, digits=8))
        write_atomically(folder / "summary.txt", "\n".join(self.sentences) + "\n")
        progress.say("\n".join([*self.sentences, f"Tables: {folder}"]))
        return Validation(tables, self.sentences)

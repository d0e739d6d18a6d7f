"""The checks of a targets file that need no model."""

from collections.abc import Callable, Iterable, Iterator

import pandas as pd

from hivcal.errors import InputError
from hivcal.files import read_table
from hivcal.files.text import FilePath
from hivcal.targets import schema
from hivcal.targets.conflicts import conflicts
from hivcal.targets.findings import Finding
from hivcal.targets.narrow import narrow_bands
from hivcal.targets.reading import REQUIRED, validate
from hivcal.targets.rounding import bands

DEFAULT_AGENTS = 25_000
DEFAULT_RUNS = 60


def check_file(
    path: FilePath,
    location: str | None = None,
    agents: int = DEFAULT_AGENTS,
    further: Callable[[pd.DataFrame], Iterable[Finding]] | None = None,
) -> pd.DataFrame:
    """As `hivcal.check_targets`, with `further` checks of each country's bands."""
    if not 1 <= agents <= 1e10:
        raise InputError("--agents must be a number of people, at least 1")
    targets, problems = validate(read_table(path, REQUIRED), path, location)
    findings = [Finding("error", "invalid", (row,), cause) for row, cause in problems.items()]
    findings += _unusual_indicators(targets)
    for _, country in bands(targets).groupby("location"):
        rows = list(country.itertuples())
        findings += [*conflicts(rows), *narrow_bands(rows, agents)]
        findings += further(country) if further else []
    findings.sort(key=lambda finding: (finding.severity, finding.rows))
    table = pd.DataFrame(findings, columns=Finding._fields)
    return table.assign(rows=[" ".join(map(str, finding.rows)) for finding in findings])


def _unusual_indicators(targets: pd.DataFrame) -> Iterator[Finding]:
    for name, rows in targets.groupby("indicator").groups.items():
        if meant := schema.misspelt(name):
            message = f"unknown indicator {name}; did you mean {meant}?"
            yield Finding("error", "invalid", tuple(rows), message)
        elif not schema.is_usual(name):
            message = f"{name} is not a usual indicator, so the model must provide it"
            yield Finding("warning", "unusual", tuple(rows), message)

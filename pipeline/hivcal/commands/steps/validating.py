"""The calibrations that a validation needs, each in a folder of its own."""

import shutil
from collections.abc import Iterator
from dataclasses import dataclass, replace

import pandas as pd

from hivcal.archive.case import Case
from hivcal.archive.contents import Archive
from hivcal.calibration.sampling.runs import UNLIMITED, Runs
from hivcal.commands.steps.calibrating import calibrate_all
from hivcal.commands.steps.session import REPLACED, Session
from hivcal.digest import digest
from hivcal.errors import BudgetSpent
from hivcal.validation.recovery import Truth, intervals, prior_truths


@dataclass(frozen=True)
class Fitter:
    session: Session
    quick: bool
    overwrite: bool

    def fit(self, case: Case, name: str) -> Archive:
        """As `hivcal calibrate` does, so a finished fit is reused and a begun one goes on."""
        folder = self.session.out / "validation" / "fits" / case.location / name
        aside = replace(self.session, out=folder)
        (archive,) = calibrate_all([case], aside, self.quick, self.overwrite)
        shutil.rmtree(folder / REPLACED, ignore_errors=True)
        return archive


def recover(case: Case, truths: int, fitter: Fitter) -> pd.DataFrame:
    """A row for each truth and parameter."""

    def rows_of(truth: Truth) -> pd.DataFrame:
        known = {"parameter": list(truth.parameters), "value": list(truth.parameters.values())}
        table = pd.DataFrame({"location": case.location, "truth": truth.number, **known})
        try:
            archive = fitter.fit(truth.case, f"truth-{truth.number}")
        except BudgetSpent:
            return table.assign(status="budget_spent")
        return table.assign(status=archive.status, **intervals(archive, case.problem.priors))

    drawn = list(draw_truths(case, truths, fitter.session))
    return pd.concat(fitter.session.each(rows_of, drawn), ignore_index=True)


def draw_truths(case: Case, count: int, session: Session) -> Iterator[Truth]:
    kept_in = session.out / "work" / case.location / "truths" / f"{digest(case.hashes())}.jsonl"
    runs = Runs(case.problem, UNLIMITED, session.pool, session.progress, kept_in)
    return prior_truths(case, count, runs)

"""One-way changes of model inputs or fitted parameters, projected again without fitting again."""

import logging
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from hivcal.archive.contents import Archive
from hivcal.digest import digest
from hivcal.economics.appraisal import appraise, total_appraisal
from hivcal.economics.comparisons import cost_effectiveness, find_reference, list_pairs
from hivcal.economics.costs import load_costs
from hivcal.economics.net_benefit import decide
from hivcal.economics.outcomes import outcomes_by_location
from hivcal.economics.thresholds import thresholds_by_location
from hivcal.errors import HivcalError, InputError
from hivcal.projection.job import project_all
from hivcal.sensitivity.changes import UNCHANGED, Change, changes_of, first_sets, varied
from hivcal.session import Session
from hivcal.study.settings import Study

log = logging.getLogger(__name__)


def one_way(
    study: Study,
    archives: Sequence[Archive],
    session: Session,
    unchanged: pd.DataFrame | None = None,
) -> pd.DataFrame:
    """Each pair's cost-effectiveness under each change in `economics.one_way`.

    Given the `unchanged` projections, it starts with rows for them, over the same sets.
    """
    tables: list[pd.DataFrame] = []
    if unchanged is not None:
        kept = {a.location: a.accepted["set"][: study.economics.one_way_sets] for a in archives}
        rows = [
            unchanged[(unchanged["location"] == location) & unchanged["set"].isin(numbers)]
            for location, numbers in kept.items()
        ]
        unchanged = pd.concat(rows, ignore_index=True)
        tables += _compared(UNCHANGED, archives, unchanged, study)
    for change, changed, projections in variations(study, archives, session):
        tables += _compared(change, changed, projections, study)
        # A model that does not declare its inputs may ignore a misspelt one.
        if unchanged is not None and unchanged["value"].equals(projections["value"]):
            log.warning("economics.one_way: %s changes no output; does the model use it?", change)
    return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame()


def variations(
    study: Study, archives: Sequence[Archive], session: Session
) -> Iterator[tuple[Change, list[Archive], pd.DataFrame]]:
    """Each change, the archives under it and their projections: all that `analyse` needs."""
    for change, changed in varied_archives(study, archives):
        kept_in = f"one-way/{digest([change.inputs, change.value, change.factor])}"
        session.progress.say(f"One-way change: {change}")
        try:
            yield change, changed, project_all(study, changed, session, kept_in)
        except HivcalError as error:
            raise type(error)(f"with {change}: {error}") from error


def varied_archives(
    study: Study, archives: Sequence[Archive]
) -> list[tuple[Change, list[Archive]]]:
    """Raises `InputError` for a change that the model cannot take."""
    shortened = [first_sets(archive, study.economics.one_way_sets) for archive in archives]
    found = []
    for change in changes_of(study.economics):
        try:
            found.append((change, [varied(archive, change) for archive in shortened]))
        except InputError as error:
            raise InputError(f"{study.where('economics.one_way')}: {change}: {error}") from None
    return found


def _compared(
    change: Change, archives: Sequence[Archive], projections: pd.DataFrame, study: Study
) -> Iterator[pd.DataFrame]:
    outcomes = outcomes_by_location(projections)
    settings = study.economics.for_outputs(outcomes[0].values)
    strategies, locations = outcomes[0].strategies, [part.location for part in outcomes]
    costs = load_costs(settings, archives[0].model, locations, list(outcomes[0].values))
    appraisals = [appraise(part, costs, settings) for part in outcomes]
    if len(appraisals) > 1:
        appraisals.append(total_appraisal(appraisals, archives[0].manifest["indicators"]))
    reference, own = (
        find_reference(settings, strategies),
        thresholds_by_location(settings, locations),
    )
    for appraisal in appraisals:
        thresholds = own[appraisal.location]
        table = cost_effectiveness(appraisal, list_pairs(strategies, reference), thresholds)
        best = decide(appraisal, reference, np.array([*thresholds.values()][:1])).best[0]
        labels = {"location": appraisal.location, "change": change.name}
        labels |= {"input": ", ".join(change.inputs), "setting": change.setting}
        table = table.assign(best_scenario=strategies[best][0], best_variant=strategies[best][1])
        yield table.assign(**labels)[[*labels, *table]]

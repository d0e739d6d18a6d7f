"""Projecting again under each of a study's one-way changes."""

import logging
from collections.abc import Iterator, Sequence

import pandas as pd

from hivcal.archive.contents import Archive
from hivcal.commands.steps.projecting import project_all
from hivcal.commands.steps.session import Session
from hivcal.digest import digest
from hivcal.errors import HivcalError, InputError
from hivcal.sensitivity.changes import UNCHANGED, Change, changes_of, first_sets, with_change
from hivcal.sensitivity.one_way import compared
from hivcal.study.settings import Study

Varied = list[tuple[Change, list[Archive]]]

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
    return one_way_table(study, archives, varied_archives(study, archives), session, unchanged)


def one_way_table(
    study: Study,
    archives: Sequence[Archive],
    varied: Varied,
    session: Session,
    unchanged: pd.DataFrame | None,
) -> pd.DataFrame:
    tables: list[pd.DataFrame] = []
    if unchanged is not None:
        kept = {a.location: a.accepted["set"][: study.economics.one_way_sets] for a in archives}
        rows = [
            unchanged[(unchanged["location"] == location) & unchanged["set"].isin(numbers)]
            for location, numbers in kept.items()
        ]
        unchanged = pd.concat(rows, ignore_index=True)
        tables += compared(UNCHANGED, archives, unchanged, study.economics)
    for change, changed, projections in _projected(study, varied, session):
        tables += compared(change, changed, projections, study.economics)
        # A model that does not declare its inputs may ignore a misspelt one.
        if unchanged is not None and unchanged["value"].equals(projections["value"]):
            log.warning("economics.one_way: %s changes no output; does the model use it?", change)
    return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame()


def variations(
    study: Study, archives: Sequence[Archive], session: Session
) -> Iterator[tuple[Change, list[Archive], pd.DataFrame]]:
    """Each change, the archives under it and their projections: all that `analyse` needs."""
    return _projected(study, varied_archives(study, archives), session)


def _projected(
    study: Study, varied: Varied, session: Session
) -> Iterator[tuple[Change, list[Archive], pd.DataFrame]]:
    for change, changed in varied:
        kept_in = f"one-way/{digest([change.inputs, change.value, change.factor])}"
        session.progress.say(f"One-way change: {change}")
        try:
            yield change, changed, project_all(study, changed, session, kept_in)
        except HivcalError as error:
            raise type(error)(f"with {change}: {error}") from error


def varied_archives(study: Study, archives: Sequence[Archive]) -> Varied:
    """Raises `InputError` for a change that the model cannot take."""
    shortened = [first_sets(archive, study.economics.one_way_sets) for archive in archives]
    found = []
    for change in changes_of(study.economics):
        try:
            changed = [with_change(a, change, study.find_model(a.model)) for a in shortened]
            found.append((change, changed))
        except InputError as error:
            raise InputError(f"{study.where('economics.one_way')}: {change}: {error}") from None
    return found

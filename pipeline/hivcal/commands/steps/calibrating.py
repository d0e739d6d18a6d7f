"""Calibrating countries into an output folder, or continuing to."""

import json
import shutil
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from hivcal.archive.case import Case
from hivcal.archive.contents import Archive
from hivcal.archive.reading import load_archive
from hivcal.archive.writing import write_archive
from hivcal.calibration.abc_smc.schedule import Start, run_pilot
from hivcal.calibration.fresh import on_fresh_seeds
from hivcal.calibration.journal import Journal
from hivcal.calibration.search import Search
from hivcal.calibration.selection import select
from hivcal.cluster.scratch import local_folder
from hivcal.commands.steps.session import REPLACED, Session
from hivcal.errors import BudgetSpent, InputError
from hivcal.files import write_atomically
from hivcal.updating.inheritance import inherit

FEWEST_SETS = 2
Tables = dict[str, pd.DataFrame]


def calibrate_all(
    cases: Sequence[Case], session: Session, quick: bool, overwrite: bool
) -> list[Archive]:
    finished = [finished_archive(case, session.out, overwrite) for case in cases]
    for case, archive in zip(cases, finished, strict=True):
        if archive is None:
            case.problem.simulator.prepare()

    def archive_of(number: int) -> Archive:
        archive = finished[number] or _calibrate(cases[number], session, quick, overwrite)
        if overwrite:
            write_atomically(session.out / REPLACED / archive.location, archive.id)
        session.progress.say(archive.describe())
        return archive

    return session.each(archive_of, range(len(cases)))


def raise_if_spent(archives: Sequence[Archive]) -> None:
    if spent := [archive for archive in archives if archive.status == "budget_spent"]:
        blocks = " ".join(f"{a.location}: {'; '.join(a.manifest['blocking'])}." for a in spent)
        raise BudgetSpent(
            f"the budget ended first, and the closest sets were kept. In the way, for {blocks} "
            "Raise calibration.max_simulations or max_minutes and run again to continue"
        )


def finished_archive(case: Case, out: Path, overwrite: bool) -> Archive | None:
    """The complete archive of this very case, if there is one. Refuses another case's work."""
    folder, hashes = out / "archive" / case.location, _work(case, out) / "hashes.json"
    if overwrite and not (out / REPLACED / case.location).exists():
        return None
    archive = load_archive(folder) if (folder / "manifest.json").exists() else None
    if archive is not None and archive.status != "complete":
        archive = None
    if overwrite:  # which an interrupted job has already done
        return archive if archive and archive.manifest["hashes"] == case.hashes() else None
    if archive is not None:
        _refuse_other(case, archive.manifest["hashes"], f"{folder} is a finished archive")
        return archive
    if hashes.exists():
        earlier = json.loads(hashes.read_bytes())
        _refuse_other(case, earlier, f"{out} holds a calibration of {case.location} begun")
    return None


def _refuse_other(case: Case, earlier: dict[str, str], what: str) -> None:
    if changed := [name for name, digest in case.hashes().items() if earlier.get(name) != digest]:
        raise InputError(
            f"{what} with other {', '.join(changed)}: choose another --out, or add --overwrite"
        )


def _work(case: Case, out: Path) -> Path:
    return out / "work" / case.location / "calibration"


def _start(case: Case, search: Search) -> tuple[Start, dict[str, Any]]:
    """Where ABC-SMC starts, and what the manifest is to say of a parent."""
    parent = case.parent
    if parent is None:
        if case.source is not None:
            search.progress.say(
                f"{case.location}: starting from the priors, as only waves use --from"
            )
        return run_pilot(search), {}
    inheritance = inherit(search, parent, case.inputs == parent.manifest["inputs"])
    told = {name: value for name, value in vars(inheritance).items() if name != "start"}
    return inheritance.start, {"parent": parent.as_parent() | told}


def _staged(case: Case, search: Search, database: Path) -> tuple[dict[str, Any], Tables]:
    from hivcal.calibration.abc_smc.smc import run_smc  # pyabc is slow to import

    start, lineage = _start(case, search)
    run_smc(search, start, database)
    return lineage, {}


def _in_waves(
    case: Case, search: Search, database: Path, work: Path
) -> tuple[dict[str, Any], Tables]:
    # These import pyabc and emcee, which are slow.
    from hivcal.archive.knowledge import knowledge_tables
    from hivcal.calibration.waves.leading import run_waves
    from hivcal.calibration.waves.series import Opening, Series
    from hivcal.updating import waves

    opening, facts = Opening(), {}
    if earlier := case.parent or case.source:
        begin = waves.inherit if case.parent else waves.open_from
        opening, told = begin(search, earlier, case.has_model_of(earlier))
        facts["parent" if case.parent else "started_from"] = earlier.as_parent() | told
    series = Series(search, opening, work)
    run_waves(series, database)
    more = {"waves": series.rounds, "cpu_seconds": series.earlier_cpu_seconds}
    return facts | more, knowledge_tables(series.knowledge, case.problem)


def _calibrate(case: Case, session: Session, quick: bool, overwrite: bool) -> Archive:
    """Continue this case's journal if there is one; replace any other work and archive."""
    work, folder = _work(case, session.out), session.out / "archive" / case.location
    hashes = json.dumps(case.hashes())
    if not (work / "hashes.json").exists() or (work / "hashes.json").read_text() != hashes:
        shutil.rmtree(work, ignore_errors=True)
        write_atomically(work / "hashes.json", hashes)
    if case.settings.method != "abc":
        from hivcal.commands.steps.sampling import sample_archive  # emcee is slow to import

        sample_archive(case, session, quick, work, folder)
    elif not _run_abc(case, session, quick, work, folder):
        if not overwrite:
            raise InputError(
                f"{session.out} holds a calibration of {case.location} whose runs the model no "
                "longer repeats: it was changed, or has chance that does not follow its seed. "
                "Choose another --out, or add --overwrite"
            )
        shutil.rmtree(work)
        return _calibrate(case, session, quick, overwrite)
    return load_archive(folder)


def _run_abc(case: Case, session: Session, quick: bool, work: Path, folder: Path) -> bool:
    """False if the journal is of no use."""
    pool, progress = session.pool, session.progress
    settings = case.settings.for_quick_look() if quick else case.settings
    with Journal(work / "journal.jsonl") as journal, local_folder() as local:
        search = Search(case.problem, settings, case.entropy(), pool(), journal, progress)
        if not search.repeats_journal():
            return False
        database = Path(local) / "pyabc.db"
        if case.in_waves:
            lineage, tables = _in_waves(case, search, database, work)
        else:
            lineage, tables = _staged(case, search, database)
        selection = select(search)
        if len(selection.sets) < FEWEST_SETS:
            raise BudgetSpent(
                f"{case.location}: the budget ended after {search.simulations} runs, before "
                f"{FEWEST_SETS} had met the limits. In the way: {'; '.join(selection.blocking)}"
            )
        status = "quick" if quick else "complete" if selection.complete else "budget_spent"
        if case.in_waves and status == "complete":
            lineage["fresh_seeds"] = on_fresh_seeds(search, selection.sets)
        seconds = round(
            journal.earlier_cpu_seconds + lineage.pop("cpu_seconds", 0) + pool().lap_cpu_seconds(),
            1,
        )
        facts = {"status": status, "cpu_seconds": seconds} | lineage
        write_archive(folder, case, search, selection, database, facts, tables)
    if status == "complete":
        shutil.rmtree(work)
    return True

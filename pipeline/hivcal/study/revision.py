"""The calibration that an archive and new targets make together."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from hivcal.archive.case import Case, build_simulator
from hivcal.archive.contents import Archive
from hivcal.archive.replay import priors_in, rules_in
from hivcal.calibration.priors import Priors
from hivcal.calibration.settings import CalibrationSettings
from hivcal.errors import InputError
from hivcal.files.settings import read_settings
from hivcal.study.case import build_case, earlier_priors, fitting_targets, inputs_of, source_file
from hivcal.study.rounds import round_folder
from hivcal.study.settings import Study
from hivcal.updating.changes import ROW
from hivmodels.inputs import merged

log = logging.getLogger(__name__)


def revised_case(parent: Archive, files: Sequence[Path], study: Study) -> Case:
    """The parent's case with the new targets, and with whatever the study sets in so many words."""
    if parent.method == "priors":
        raise InputError(
            f"{parent.path}: its sets are draws from the priors, so there is no fit to update. Run "
            "`hivcal calibrate` on a study with these targets and calibration.method abc or mcmc"
        )
    study.simulator_of(parent)  # refuses a parent that cannot be replayed
    manifest, location = parent.manifest, parent.location
    model = manifest["model"]["name"]
    inputs = merged(manifest["inputs"], inputs_of(study, location))
    simulator = build_simulator(study.find_model(model), location, inputs, study.where("inputs: "))
    targets = parent.targets
    for path in files:
        targets = with_new_targets(targets, fitting_targets(path, simulator))
    given = study.calibration.model_dump(exclude_unset=True)
    settings = CalibrationSettings(**merged(manifest["settings"] | {"max_minutes": None}, given))
    if settings.method not in (parent.method, "mcmc"):
        raise InputError(
            f"{study.where('calibration.method')}: {parent.path} was made by {parent.method} and "
            f"cannot be updated by {settings.method}; run `hivcal calibrate` instead"
        )
    rules = rules_in(parent) | study.rules
    study = study.model_copy(update={"model": model, "rules": rules, "calibration": settings})
    priors, source = _priors(parent, study)
    case = build_case(study, simulator, inputs, targets, priors, source)
    if added := [name for name in case.problem.priors.names if name not in parent.parameters]:
        log.warning("now fitted too, with priors from %s: %s", source, ", ".join(added))
    return replace(case, parent=parent)


def with_new_targets(old: pd.DataFrame, new: pd.DataFrame) -> pd.DataFrame:
    """A new row replaces the old one of its key and group, so that no datum counts twice."""
    rows = pd.concat([old, new], ignore_index=True)
    order = {group: place for place, group in enumerate(dict.fromkeys(rows["group"]))}
    rows = rows.drop_duplicates(ROW, keep="last")
    rows = rows.assign(order=rows["group"].map(order)).sort_values(["order", *ROW], kind="stable")
    return rows.drop(columns="order").reset_index(drop=True)


def _priors(parent: Archive, study: Study) -> tuple[Priors, Path]:
    """The study's, or else the parent's and those that ship for years which it did not reach."""
    if study.priors:
        path = source_file(study, "priors", parent.location)
        return read_settings(Priors, path), path
    priors, path = (
        priors_in(parent),
        round_folder("priors", study.round) / f"{parent.location}.yaml",
    )
    if not priors.inputs:
        path = earlier_priors(parent.location)
    if study.model != Study().model or not path.exists():
        return priors, parent.path / "priors.yaml"
    fitted_through = parent.targets["year"].max()
    later = {
        name: prior
        for name, prior in read_settings(Priors, path).parameters.items()
        if (prior.from_year or 0) > fitted_through and name not in priors.parameters
    }
    return priors.model_copy(update={"parameters": priors.parameters | later}), path


def refuse_own_folder(parent: Archive, out: Path) -> None:
    if (out / "archive" / parent.location).resolve() == parent.path.resolve():
        raise InputError(
            f"{out} holds the archive to update, which must stay: choose another --out"
        )

"""A study as a command gets it: under the options that were given, and over the defaults."""

from collections.abc import Mapping, Sequence
from typing import TypeVar, get_args

from hivcal.archive.contents import Archive
from hivcal.errors import InputError
from hivcal.files.text import FilePath, quoted
from hivcal.study.models import UnknownModel
from hivcal.study.rounds import Round
from hivcal.study.settings import Study
from hivmodels.inputs import Section, validated
from hivmodels.simulator import ModelInputError

Countries = str | Sequence[str]
S = TypeVar("S", bound=Section)
StudyName = FilePath | Study | None


def study_for(archives: Sequence[Archive], study: StudyName, seed: int | None = None) -> Study:
    """Open the study that goes with archives. Only it can supply a model that is not installed."""
    study = _read(study)
    if "round" not in study.model_fields_set:
        study = _with_round_of(archives, study)
    study = open_study(study, seed=seed, model=archives[0].model)
    for archive in archives:
        try:
            study.find_model(archive.model)
        except UnknownModel:
            raise UnknownModel(
                f"{archive.path}: cannot be replayed, as its model {quoted(archive.model)} is not "
                "installed. If you have that model's code and trust it, install it, or add --study "
                "with a study that has this `model` and names the code under `simulator`. To refit "
                "with another model, run `hivcal calibrate` on a study that names this archive's "
                "targets.csv and priors.yaml"
            ) from None
    return study


def open_study(study: StudyName, **options: object) -> Study:
    """The study, under the options that were given and over its model's defaults."""
    return with_options(_read(study), options).over_defaults()


def _read(study: StudyName) -> Study:
    return study if isinstance(study, Study) else Study.read(study) if study else Study()


def _with_round_of(archives: Sequence[Archive], study: Study) -> Study:
    first, year = archives[0], archives[0].manifest.get("round")
    if others := [archive for archive in archives if archive.manifest.get("round") != year]:
        raise InputError(
            f"{first.path} and {others[0].path} are of different rounds, with different prices: "
            "take them one at a time"
        )
    if year is not None and year not in get_args(Round):
        raise InputError(f"{first.path / 'manifest.json'}: unknown round {quoted(str(year))}")
    return with_options(study, {"round": year})


def with_options(settings: S, options: Mapping[str, object]) -> S:
    given = {name: value for name, value in options.items() if value is not None}
    try:
        checked = validated(type(settings), given)
    except ModelInputError as error:
        raise InputError(f"--{error}") from None
    return settings.model_copy(update={name: getattr(checked, name) for name in given})

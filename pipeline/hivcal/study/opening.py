"""A study as a command gets it: under the options that were given, and over the defaults."""

from collections.abc import Mapping, Sequence
from typing import TypeVar

from hivcal.archive.contents import Archive
from hivcal.errors import InputError
from hivcal.files.text import FilePath, quoted
from hivcal.study.models import UnknownModel
from hivcal.study.settings import Study
from hivmodels.inputs import Section, validated
from hivmodels.simulator import ModelInputError

Countries = str | Sequence[str]
S = TypeVar("S", bound=Section)
StudyName = FilePath | Study | None


def study_for(archives: Sequence[Archive], study: StudyName, seed: int | None = None) -> Study:
    """Open the study that goes with archives. Only it can supply a model that is not installed."""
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
    study = study if isinstance(study, Study) else Study.read(study) if study else Study()
    return with_options(study, options).over_defaults()


def with_options(settings: S, options: Mapping[str, object]) -> S:
    given = {name: value for name, value in options.items() if value is not None}
    try:
        checked = validated(type(settings), given)
    except ModelInputError as error:
        raise InputError(f"--{error}") from None
    return settings.model_copy(update={name: getattr(checked, name) for name in given})

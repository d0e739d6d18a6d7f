"""A YAML file, checked against the class of its settings."""

from pathlib import Path
from typing import TypeVar

from pydantic import BaseModel

from hivcal.errors import InputError
from hivcal.files import read_yaml
from hivmodels.inputs import validated
from hivmodels.simulator import ModelInputError

S = TypeVar("S", bound=BaseModel)


def read_settings(kind: type[S], path: Path) -> S:
    try:
        return validated(kind, read_yaml(path))
    except ModelInputError as error:
        raise InputError(f"{path}: {error}") from None

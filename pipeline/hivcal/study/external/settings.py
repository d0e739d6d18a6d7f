"""The `simulator:` section of a study file."""

import re
import shlex
from typing import Annotated, Literal, Self

from pydantic import ConfigDict, Field, field_validator, model_validator

from hivcal.targets.schema import parse_age, parse_indicator
from hivmodels.inputs import Section
from hivmodels.simulator import Indicator

_SHELL_WORDS = {"|", "||", "&", "&&", ";", "<", ">", ">>", "2>", "2>&1"}

Word = Annotated[str, Field(pattern=r"^[^\x00]*$")]


class Output(Section):
    """One indicator of a function or program. Its kind alone will do."""

    kind: Literal["flow", "stock", "share"]
    label: str = ""
    unit: str = ""
    headline: bool = Field(True, description="Gets a figure in the report")
    age: str = Field("15+", description="The age group that projections ask for")

    @model_validator(mode="before")
    @classmethod
    def _accept_bare_kind(cls, value: object) -> object:
        return {"kind": value} if isinstance(value, str) else value

    def described(self, name: str) -> Indicator:
        label = self.label or name.replace("_", " ").capitalize()
        unit = self.unit or ("fraction" if self.kind == "share" else "number")
        return Indicator(label, unit, self.kind, self.headline)


class SimulatorSettings(Section):
    """Where the model is, if it is not installed."""

    model_config = ConfigDict(coerce_numbers_to_str=True)

    python: str | None = Field(None, description="file.py:name or package.module:name")
    command: tuple[Word, ...] = Field((), description="A program and its arguments")
    files: tuple[Word, ...] = Field((), description="Other files, or folders, that it reads")
    indicators: dict[str, Output] = Field({}, description="What a function or program returns")
    deterministic: bool = Field(False, description="The seed changes nothing")
    max_seconds: float = Field(3600, gt=0, description="Of wall time, for one run of a program")
    version: str | None = Field(None, description="Default: a checksum of the model's files")

    @field_validator("python")
    @classmethod
    def _place_and_name(cls, value: str | None) -> str | None:
        if value is not None and not re.fullmatch(r"([^\0]+\.py|\w+(\.\w+)*):\w+", value):
            raise ValueError("expected file.py:name or package.module:name")
        return value

    @field_validator("command", mode="before")
    @classmethod
    def _split_into_words(cls, value: object) -> object:
        if not isinstance(value, str):
            return value
        words = shlex.split(value)
        if found := _SHELL_WORDS.intersection(words):
            raise ValueError(f"there is no shell to understand {min(found)}; use a script")
        return words

    @field_validator("files", mode="before")
    @classmethod
    def _one_or_many(cls, value: object) -> object:
        return [value] if isinstance(value, str) else value

    @field_validator("indicators")
    @classmethod
    def _spelt_as_in_targets(cls, outputs: dict[str, Output]) -> dict[str, Output]:
        return {
            parse_indicator(name): output.model_copy(update={"age": parse_age(output.age)})
            for name, output in outputs.items()
        }

    @model_validator(mode="after")
    def _python_or_command(self) -> Self:
        if bool(self.python) == bool(self.command):
            raise ValueError("give either python or command")
        if self.python and "max_seconds" in self.model_fields_set:
            raise ValueError("max_seconds is for a command; set calibration.max_run_seconds")
        return self

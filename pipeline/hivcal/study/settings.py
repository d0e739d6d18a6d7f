"""The study file. Every key is optional; paths are relative to the file."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any, Self, TypeVar

from pydantic import BaseModel, Field, PrivateAttr, field_validator, model_validator

from hivcal.allocation.programmes import scenario_of
from hivcal.allocation.settings import AllocationSettings, Programme
from hivcal.archive.case import build_simulator
from hivcal.archive.contents import Archive
from hivcal.archive.replay import simulator_from
from hivcal.calibration.distance import Rule
from hivcal.calibration.settings import CalibrationSettings
from hivcal.economics.settings import EconomicsSettings
from hivcal.errors import InputError
from hivcal.files.settings import read_settings
from hivcal.files.text import FilePath
from hivcal.projection.settings import ProjectionSettings, ScenarioEntry
from hivcal.shipped import shipped
from hivcal.study.external.loading import own_class
from hivcal.study.external.settings import SimulatorSettings
from hivcal.study.external.source import Source, find_source
from hivcal.study.models import installed_model, installed_models, last_opened
from hivcal.study.rounds import MODEL, Round
from hivmodels.inputs import Section, merged
from hivmodels.simulator import Scenario, Simulator

S = TypeVar("S", bound=BaseModel)

DEFAULT_RULES = {
    "art_coverage": Rule(always=(2013,), at_least="2/3"),  # Hontelez et al. 2016
    "surveys": Rule(at_least="3/4"),  # KAIS 2007 lies above the UNAIDS band
}


class Study(Section):
    model: str = "stdsim"
    simulator: SimulatorSettings | None = Field(None, description="A model that is not installed")
    round: Round | None = Field(None, description="Of UNAIDS; default: the paper's, to 2013")
    countries: tuple[str, ...] = ()
    seed: int = Field(1, ge=0, lt=2**63)
    inputs: dict[str, Any] = Field({}, description="Changes to the model's inputs")
    country_inputs: dict[str, dict[str, Any] | Path] = Field(
        {}, description="The same by country, or the name of a YAML file that holds them"
    )
    targets: Path | None = Field(None, description="A file, or a folder with KEN.csv and so on")
    priors: Path | None = Field(None, description="A file, or a folder with KEN.yaml and so on")
    held_out: Path | None = Field(None, description="Like `targets`, but only shown in the report")
    rules: dict[str, Rule] = Field({}, description="By group of targets; laid over the defaults")
    calibration: CalibrationSettings = CalibrationSettings()
    projection: ProjectionSettings = ProjectionSettings()
    economics: EconomicsSettings = EconomicsSettings()
    programmes: dict[str, Programme] = Field({}, description="Services that can be funded or cut")
    allocation: AllocationSettings = AllocationSettings()
    cluster: Path | None = Field(None, description="A cluster file")

    _file: Path | None = PrivateAttr(None)
    _own_model: str | None = PrivateAttr(None)  # --model, or an archive, may replace `model`
    _sources: dict[str, Source] = PrivateAttr({})  # its own model's code, as it was on opening

    @field_validator("countries", mode="before")
    @classmethod
    def _one_or_many(cls, value: object) -> object:
        return [value] if isinstance(value, str) else value

    @model_validator(mode="after")
    def _name_own_model(self) -> Self:
        if self.simulator is not None and self._own_model is None:
            if self.model in installed_models() or not re.fullmatch(r"\w[\w .+-]*", self.model):
                raise ValueError(
                    "model: a simulator needs a plain name, such as my-model, that no installed "
                    f"model has; not '{self.model}'"
                )
            self._own_model = self.model
        return self

    @classmethod
    def read(cls, path: FilePath) -> Self:
        path = Path(path)
        if path.is_dir():
            path /= "study.yaml"
        elif not path.exists():
            path = _shipped_studies().get(str(path), path)
        study = read_settings(cls, path)

        def beside(section: S, *names: str) -> S:
            given = {name: getattr(section, name) for name in names}
            found = {name: path.parent / p.expanduser() for name, p in given.items() if p}
            return section.model_copy(update=found)

        files = {c: path.parent / p for c, p in study.country_inputs.items() if isinstance(p, Path)}
        inputs, economics = study.country_inputs | files, beside(study.economics, "costs")
        study = study.model_copy(update={"economics": economics, "country_inputs": inputs})
        study = beside(study, "targets", "priors", "held_out", "cluster")
        study._file = path
        return study

    def over_defaults(self) -> Self:
        """This study, with what it leaves unsaid taken from those of its round and its model.

        The code of its own `simulator` is found now, so that a later edit is noticed.
        """
        sources, files = self._own_source(), _shipped_studies()
        last_opened.pop(self.model, None)
        last_opened.update(sources)
        if self.round and self.model != MODEL:
            raise InputError(f"{self.where('round')}: is for the model {MODEL}, not {self.model}")
        study = self
        for name in (f"round-{self.round}", self.model):
            study = _laid_over(study, self.read(files[name])) if name in files else study
        return study.with_sources(sources)

    def _own_source(self) -> dict[str, Source]:
        if self.simulator is None or self.model != self._own_model:
            return {}
        folder = self._file.parent if self._file else Path()
        return {self.model: find_source(self.simulator, folder, self.where("simulator"))}

    def with_sources(self, sources: Mapping[str, Source]) -> Self:
        study = self.model_copy()
        study._sources = dict(sources)
        return study

    def find_model(self, name: str) -> type[Simulator]:
        """The study's own `simulator` if that has the name, or else the installed model."""
        source = (self._sources or self._own_source()).get(name)
        return own_class(source) if source else installed_model(name)

    def make_simulator(self, location: str, inputs: Mapping[str, Any]) -> Simulator:
        model = self.find_model(self.model)
        return build_simulator(model, location, inputs, self.where("inputs: "))

    def simulator_of(self, archive: Archive) -> Simulator:
        return simulator_from(archive, self.find_model(archive.model))

    def scenarios(self, location: str, fitted_through: int = 0) -> list[Scenario]:
        """Those that the study lists, with levels and cuts turned into the model's settings."""
        found = []
        for entry in self.projection.scenarios:
            start = entry.start_year or fitted_through + 1
            dated = entry.model_copy(update={"start_year": start})
            try:
                if not (entry.start_year or fitted_through):
                    raise InputError("needs a start_year, as no year was fitted")
                found.append(scenario_of(dated, self.programmes, self.allocation, location))
            except InputError as error:
                where = f"{self.where('projection')}: scenario '{entry.name}'"
                raise InputError(f"{where}: {error}") from None
        return found

    def with_scenarios(self, scenarios: Sequence[Scenario]) -> Self:
        entries = tuple(ScenarioEntry(**asdict(scenario)) for scenario in scenarios)
        projection = self.projection.model_copy(update={"scenarios": entries})
        return self.model_copy(update={"projection": projection})

    def where(self, key: str) -> str:
        """The start of an error message about `key`."""
        return f"{self._file}: {key}" if self._file else key


def _shipped_studies() -> dict[str, Path]:
    return {path.stem: path for path in shipped("studies").glob("*.yaml")}


def _laid_over(given: S, defaults: S) -> S:
    taken = {}
    for name in defaults.model_fields_set:
        ours, theirs = getattr(given, name), getattr(defaults, name)
        if name not in given.model_fields_set:
            taken[name] = theirs
        elif name in ("calibration", "projection", "economics", "allocation"):
            taken[name] = _laid_over(ours, theirs)
        elif name in ("inputs", "rules"):
            taken[name] = merged(merged({}, theirs), ours) if name == "inputs" else theirs | ours
    return given.model_copy(update=taken)

"""A plain function, or a program, behind the `Simulator` interface."""

import copy
import inspect
import json
import os
import tempfile
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any, ClassVar

from hivcal.errors import InputError
from hivcal.study.external.outputs import RunFailed, read_outputs, returned_values
from hivcal.study.external.process import run_program
from hivcal.study.external.source import Source
from hivmodels.simulator import Key, ModelInputError, Parameters, Scenario, Seed, Simulator, Values

ARGUMENTS = ("location", "seed", "last_year", "parameters", "inputs", "scenario", "keys")
REQUEST, OUTPUTS = "request.json", "outputs.csv"


class _Adapter(Simulator):
    """Only the model knows its parameters, inputs and scenario settings: all are passed on."""

    source: ClassVar[Source]

    def __init__(self, location: str, inputs: Mapping[str, Any] | None = None) -> None:
        super().__init__(location)
        self.inputs = dict(inputs or {})

    def check_parameters(self, parameters: Parameters) -> None:
        pass

    def check_scenario(self, scenario: Scenario) -> None:
        pass

    def projection_keys(self, years: range) -> list[Key]:
        outputs = self.source.settings.indicators.items()
        return [Key(name, year, age=output.age) for name, output in outputs for year in years]

    def request(
        self, parameters: Parameters, seed: Seed, keys: Sequence[Key], scenario: Scenario | None
    ) -> dict[str, Any]:
        """Copies, so that no run can change what the next one is given."""
        last_year = int(max(key.year for key in keys))
        given = self.location, int(seed.root), last_year, dict(parameters), self.inputs, scenario
        return dict(zip(ARGUMENTS, (*copy.deepcopy(given), list(keys)), strict=True))


class FunctionSimulator(_Adapter):
    """Gives a function those of `ARGUMENTS` that it names."""

    function: Callable[..., Any]

    def __init__(self, location: str, inputs: Mapping[str, Any] | None = None) -> None:
        super().__init__(location, inputs)
        signature = inspect.signature(self.function)
        takes_all = any(p.kind is p.VAR_KEYWORD for p in signature.parameters.values())
        self.taken = [name for name in ARGUMENTS if takes_all or name in signature.parameters]
        try:
            signature.bind(**dict.fromkeys(self.taken))
        except TypeError as error:
            raise InputError(f"{error}; a function can take {', '.join(ARGUMENTS)}") from None
        if self.inputs:
            self._require("inputs")

    def _require(self, argument: str) -> None:
        if argument not in self.taken:
            raise ModelInputError(f"the model's function has no argument '{argument}'")

    def check_parameters(self, parameters: Parameters) -> None:
        self._require("parameters")

    def check_scenario(self, scenario: Scenario) -> None:
        self._require("scenario")

    def run(
        self,
        parameters: Parameters,
        seed: Seed,
        keys: Sequence[Key],
        scenario: Scenario | None = None,
    ) -> Values:
        request = self.request(parameters, seed, keys, scenario)
        return returned_values(self.function(**{name: request[name] for name in self.taken}), keys)


class ProgramSimulator(_Adapter):
    """Starts a program for each run: JSON in, CSV out."""

    def run(
        self,
        parameters: Parameters,
        seed: Seed,
        keys: Sequence[Key],
        scenario: Scenario | None = None,
    ) -> Values:
        request = self.request(parameters, seed, keys, scenario)
        request["scenario"] = asdict(scenario) if scenario else None
        request["keys"] = [key._asdict() | {"year": int(key.year)} for key in keys]
        with tempfile.TemporaryDirectory(prefix="hivcal-run-", ignore_cleanup_errors=True) as name:
            scratch = Path(name).resolve()
            # A value to a line, which a language without a JSON library can read too.
            (scratch / REQUEST).write_text(json.dumps(request, indent=1) + "\n")
            self._link_files(scratch)
            try:
                return self._answer(scratch, keys)
            except RunFailed as error:
                raise RunFailed(str(error).replace(f"{scratch}/", "")) from None

    def _link_files(self, scratch: Path) -> None:
        """So that the program finds its data under the names that the study gives them."""
        for name in sorted(map(os.path.normpath, self.source.settings.files)):
            link = scratch / name
            if not name.startswith(("/", "../", "~")) and not link.exists():
                link.parent.mkdir(parents=True, exist_ok=True)
                link.symlink_to(self.source.folder / name)

    def _answer(self, scratch: Path, keys: Sequence[Key]) -> Values:
        seconds = self.source.settings.max_seconds
        ended = run_program(self.source.command, scratch, scratch / REQUEST, seconds)
        problem = ended.problem
        if not problem:
            if not (path := scratch / OUTPUTS).exists():
                path = scratch / "standard output"
                path.write_bytes(ended.output)
            try:
                return read_outputs(path, keys)
            except (InputError, RunFailed) as error:
                problem = str(error)
        raise RunFailed(f"{problem}; error output: {ended.errors}" if ended.errors else problem)

"""Making a `Simulator` class of what a study names, here and again on each worker."""

import importlib
import inspect
import sys
import traceback
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType
from typing import Any, ClassVar

from hivcal.errors import HivcalError, InputError, is_full_disk
from hivcal.study.external.adapters import FunctionSimulator, ProgramSimulator
from hivcal.study.external.outputs import RunFailed
from hivcal.study.external.source import Source
from hivmodels.simulator import Key, ModelInputError, Parameters, Scenario, Seed, Simulator, Values

_classes: dict[str, type[Simulator]] = {}  # the latest only: loading another may drop its modules
_imported: dict[str, tuple[Path, str]] = {}  # by module: the folder and the state of its model


class _Own(Simulator):
    """Laid over every user's model: explains its failures, and takes it to the workers."""

    source: ClassVar[Source]

    def __init__(self, location: str, inputs: Mapping[str, Any] | None = None) -> None:
        with _explained(self.source, InputError, f"{self.source.where}: ", ModelInputError):
            super().__init__(location, inputs)

    def run(
        self,
        parameters: Parameters,
        seed: Seed,
        keys: Sequence[Key],
        scenario: Scenario | None = None,
    ) -> Values:
        self.source.confirm_unchanged()
        under = f" under the scenario '{scenario.name}'" if scenario else ""
        with _explained(self.source, RunFailed, f"the run with seed {seed.root}{under} failed: "):
            return super().run(parameters, seed, keys, scenario)  # type: ignore[safe-super]

    def __reduce__(self) -> tuple[Any, ...]:
        # No worker could import this class by name. The state is read after the class is made.
        return _blank, (self.source,), self.__getstate__()


def _blank(source: Source) -> Simulator:
    return object.__new__(own_class(source))


def own_class(source: Source) -> type[Simulator]:
    """Runs the user's Python file, unless it has just been run in this state."""
    if (known := repr(source)) not in _classes:
        source.confirm_unchanged()
        _classes.clear()
        base, attributes = _base(source)
        attributes |= {"source": source, "version": source.version}
        _classes[known] = type(base.__name__, (_Own, base), attributes)
    return _classes[known]


def _base(source: Source) -> tuple[type[Simulator], dict[str, Any]]:
    settings, where = source.settings, source.where
    found = _python_object(source) if settings.python else None
    declared = {
        "indicators": {name: out.described(name) for name, out in settings.indicators.items()},
        "deterministic": settings.deterministic,
    }
    if inspect.isclass(found):
        if twice := settings.model_fields_set & set(declared):
            raise InputError(f"{where}.{min(twice)}: a class declares this itself")
        return checked_class(found, f"{where}.python"), {"__module__": found.__module__}
    if not settings.indicators:
        raise InputError(f"{where}.indicators: list the outputs, like {{prevalence: share}}")
    if settings.command:
        return ProgramSimulator, declared
    if not callable(found):
        raise InputError(f"{where}.python: {settings.python} is neither a function nor a class")
    return FunctionSimulator, declared | {"function": staticmethod(found)}


def checked_class(kind: Any, where: str) -> type[Simulator]:
    if not (inspect.isclass(kind) and issubclass(kind, Simulator)):
        raise InputError(f"{where}: not a subclass of hivmodels.simulator.Simulator")
    lacking = sorted(kind.__abstractmethods__) + ["indicators"] * (not hasattr(kind, "indicators"))
    if lacking:
        raise InputError(f"{where}: the class {kind.__name__} lacks {', '.join(lacking)}")
    return kind


def _python_object(source: Source) -> Any:
    place, _, name = str(source.settings.python).rpartition(":")
    _forget_other_versions(source)
    with _explained(source, InputError, f"{source.where}.python: cannot load {place}: "):
        module = _run_script(source) if source.script else importlib.import_module(place)
    if not hasattr(module, name):
        raise InputError(f"{source.where}.python: {place} has no '{name}'")
    return getattr(module, name)


def _forget_other_versions(source: Source) -> None:
    """In a notebook, an edited module would keep its old code under the new version."""
    state = source.folder if source.script else Path(), source.contents
    stale = {name for name in source.modules if _imported.get(name, state) != state}
    for name in [name for name in sys.modules if name.partition(".")[0] in stale]:
        del sys.modules[name]
    _imported.update(dict.fromkeys(source.modules, state))
    importlib.invalidate_caches()


def _run_script(source: Source) -> ModuleType:
    assert source.script is not None
    if source.modules:
        sys.path.insert(0, str(source.script.parent))
    module = ModuleType(f"_own_model_{source.contents}")  # its own name may well be taken
    module.__file__ = str(source.script)
    sys.modules[module.__name__] = module
    exec(compile(source.script.read_bytes(), source.script, "exec"), vars(module))
    return module


@contextmanager
def _explained(
    source: Source, kind: type[HivcalError], start: str, *passing: type[Exception]
) -> Iterator[None]:
    """Turns a failure into one line, with its last place in the user's code as the address."""
    try:
        yield
    except passing:
        raise
    except (Exception, SystemExit) as error:
        if is_full_disk(error):  # no fault of the model
            raise
        ours = set(map(str, source.files))
        frames = [f for f in traceback.extract_tb(error.__traceback__) if f.filename in ours]
        cause = error if isinstance(error, HivcalError) else f"{type(error).__name__}: {error}"
        place = f" ({frames[-1].filename}, line {frames[-1].lineno})" if frames else ""
        raise kind(start + source.without_paths(f"{cause}{place}")) from error

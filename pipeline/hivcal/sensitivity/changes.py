"""An archive with one of its model's inputs, or one fitted parameter, changed."""

import difflib
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from hivcal.archive.case import build_simulator
from hivcal.archive.contents import Archive
from hivcal.economics.settings import EconomicsSettings
from hivcal.errors import InputError
from hivmodels.declared import DeclaredSimulator
from hivmodels.inputs import merged
from hivmodels.simulator import ModelInputError, Simulator


class Change(NamedTuple):
    """Inputs set to `value` or, if there is a `factor`, multiplied by it."""

    name: str
    inputs: tuple[str, ...]
    value: Any = None
    factor: float | None = None

    @property
    def setting(self) -> str:
        if self.factor is not None:
            return f"times {self.factor:g}"
        return f"{self.value:g}" if isinstance(self.value, float) else str(self.value)

    def __str__(self) -> str:
        return f"{self.name} {'at ' if self.factor is None else ''}{self.setting}"


UNCHANGED = Change("", (), "unchanged")


def changes_of(settings: EconomicsSettings) -> list[Change]:
    return [
        change
        for entry in settings.one_way
        for change in (
            *(Change(entry.label, entry.input, value=value) for value in entry.values),
            *(Change(entry.label, entry.input, factor=factor) for factor in entry.factors),
        )
    ]


def check_names(settings: EconomicsSettings, simulator: Simulator) -> None:
    """What can be checked before there is an archive: only a declared model lists every name."""
    if settings.one_way and isinstance(simulator, DeclaredSimulator):
        known = [item.name for item in simulator.describe_inputs()]
        for name in (name for entry in settings.one_way for name in entry.input):
            if not any(f"{name}.".startswith(f"{other}.") for other in known):
                close = difflib.get_close_matches(name, known, n=1)
                hint = f"did you mean '{close[0]}'?" if close else "see `hivcal inputs`"
                raise InputError(f"the model has no input '{name}'; {hint}")


def first_sets(archive: Archive, count: int) -> Archive:
    accepted = archive.accepted[:count]
    fit = archive.fit[archive.fit["set"].isin(accepted["set"])]
    return replace(archive, accepted=accepted, fit=fit)


def with_change(archive: Archive, change: Change, model: type[Simulator]) -> Archive:
    """The same sets and seeds. A factor multiplies each set's own value of a fitted parameter."""
    accepted, inputs = archive.accepted.copy(), archive.manifest["inputs"]
    for name in change.inputs:
        if name in archive.parameters:
            integer = archive.manifest["priors"][name].get("integer")
            if integer and isinstance(change.value, float) and change.value % 1:
                raise InputError(f"{name} has an integer prior, and needs a whole number")
            accepted[name] = _changed_parameter(accepted[name].to_numpy(float), change)
        elif change.factor is None:
            inputs = merged(merged({}, inputs), {name: change.value})
        else:
            scaled = _current(archive, name, model) * change.factor
            inputs = merged(merged({}, inputs), {name: scaled.tolist()})
    changed = replace(archive, accepted=accepted, manifest=archive.manifest | {"inputs": inputs})
    simulator = build_simulator(model, archive.location, inputs, "")
    for chosen in changed.sets():
        try:
            simulator.check_parameters(chosen.parameters)
        except ModelInputError as error:
            raise InputError(f"set {chosen.number} of {archive.location}: {error}") from None
    return changed


def _changed_parameter(values: np.ndarray, change: Change) -> np.ndarray:
    if change.factor is not None:
        return values * change.factor
    if not isinstance(change.value, int | float) or not np.isfinite(change.value):
        raise InputError("a fitted parameter needs a number")
    return np.full_like(values, change.value)


def _current(archive: Archive, name: str, model: type[Simulator]) -> np.ndarray:
    """The number, or table of numbers, that the archive's model has for an input."""
    value: Any = merged({}, archive.manifest["inputs"])
    for part in name.split("."):
        value = value.get(part) if isinstance(value, Mapping) else None
    if value is None:
        simulator = build_simulator(model, archive.location, archive.manifest["inputs"], "")
        value = next((i.value for i in simulator.describe_inputs() if i.name == name), None)
    try:
        return np.asarray(value).astype(float, casting="same_kind")
    except (TypeError, ValueError):
        raise InputError(f"the model has no number called '{name}' to multiply") from None

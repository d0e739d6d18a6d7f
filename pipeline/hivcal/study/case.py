"""One country of a study, read and checked before any long run starts."""

import logging
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

import pandas as pd

from hivcal.archive.case import Case
from hivcal.archive.contents import DIGITS, RUN_COLUMNS, SET_COLUMNS, output_column
from hivcal.archive.reading import ArchiveName, load_archives
from hivcal.calibration.bands import criteria_of, key_of
from hivcal.calibration.distance import Rule
from hivcal.calibration.priors import Priors
from hivcal.calibration.staging import Problem
from hivcal.errors import InputError
from hivcal.files import read_yaml
from hivcal.files.settings import read_settings
from hivcal.shipped import shipped
from hivcal.study.rounds import RULES, round_folder
from hivcal.study.settings import DEFAULT_RULES, Study
from hivcal.targets import bands, read_targets
from hivcal.targets.locations import iso3
from hivcal.targets.schema import targets_table
from hivmodels.inputs import merged
from hivmodels.simulator import ModelInputError, Simulator

log = logging.getLogger(__name__)


def locations_of(study: Study, countries: str | Sequence[str] = ()) -> list[str]:
    """ISO codes, from the command line or else the study. `all` is all that have targets."""
    names = [countries] if isinstance(countries, str) else countries or study.countries
    if not names:
        raise InputError("name a country, such as --country KEN, or `countries` in the study file")
    codes = []
    for name in names:
        codes += _with_targets(study) if name.strip().lower() == "all" else [iso3(name)]
    return list(dict.fromkeys(codes))


def _with_targets(study: Study) -> list[str]:
    if study.calibration.method == "priors":
        source = study.priors or round_folder("priors", study.round)
        codes = sorted(path.stem for path in source.glob("[A-Z][A-Z][A-Z].y*ml"))
        return codes or [iso3(name) for name in study.countries or ["all"]]
    source = study.targets or round_folder("targets", study.round)
    if not source.is_dir():
        return list(read_targets(source)["location"].unique())
    codes = sorted(path.stem for path in source.glob("[A-Z][A-Z][A-Z].*"))
    if not codes:
        raise InputError(f"{source}: no targets files, named like KEN.csv")
    return codes


def inputs_of(study: Study, location: str) -> dict[str, Any]:
    inputs = merged({}, study.inputs)
    for name, changes in study.country_inputs.items():
        try:
            code = iso3(name)
        except InputError as error:
            raise InputError(f"{study.where('country_inputs')}: {error}") from None
        if code == location:
            inputs = merged(inputs, read_yaml(changes) if isinstance(changes, Path) else changes)
    return inputs


def model_and_priors(study: Study, location: str) -> tuple[Simulator, dict[str, Any], Priors, Path]:
    """The study's inputs lie over those of its priors.

    A study that leaves its priors to us, with inputs that only an earlier edition of the model
    takes, gets the priors that shipped for that edition.
    """

    def opened(path: Path) -> tuple[Simulator, dict[str, Any], Priors, Path]:
        priors = read_settings(Priors, path)
        inputs = merged(merged({}, priors.inputs), inputs_of(study, location))
        simulator = study.make_simulator(location, inputs)
        return simulator, inputs, priors, path

    path = source_file(study, "priors", location)
    try:
        return opened(path)
    except InputError as error:
        if study.priors or study.round:
            raise
        try:
            earlier = opened(earlier_priors(location))
        except InputError:
            raise error from None
        log.warning("using the model's first edition and its priors; the second says: %s", error)
        return earlier


def earlier_priors(location: str) -> Path:
    return shipped("priors") / "edition-1" / f"{location}.yaml"


def load_case(study: Study, location: str) -> Case:
    study.find_model(study.model)  # an unknown model is the first thing to report
    fitted = study.calibration.method != "priors"
    targets_file = source_file(study, "targets", location) if fitted else None
    simulator, inputs, priors, priors_file = model_and_priors(study, location)
    targets = fitting_targets(targets_file, simulator) if targets_file else bands(targets_table([]))
    return build_case(study, simulator, inputs, targets, priors, priors_file)


def load_cases(
    study: Study, locations: Sequence[str], start_from: ArchiveName | None = None
) -> list[Case]:
    """`start_from` may hold several archives, like `all`: each country takes its own."""
    cases = [load_case(study, location) for location in locations]
    if start_from is None:
        return cases
    sources = {archive.location: archive for archive in load_archives([start_from])}
    if missing := [location for location in locations if location not in sources]:
        raise InputError(
            f"--from: has an archive of {', '.join(sources)}, but none of {missing[0]}"
        )
    return [replace(case, source=sources[case.location]) for case in cases]


def build_case(
    study: Study,
    simulator: Simulator,
    inputs: dict[str, Any],
    targets: pd.DataFrame,
    priors: Priors,
    priors_file: Path,
) -> Case:
    _check_priors(simulator, priors, priors_file)
    if study.calibration.method == "mcmc" and not simulator.deterministic:
        raise InputError(
            f"{study.where('calibration.method')}: mcmc needs a deterministic model, which "
            f"{study.model} is not. Calibrate with abc, then run `hivcal mcmc` on the archive"
        )
    priors = priors.for_targets_to(max(targets["year"], default=0))
    if not priors.names:
        raise InputError(f"{priors_file}: every prior has a from_year after the last target")
    if fixed := [name for name in priors.names if _is_set(inputs, name)]:
        raise InputError(
            f"{study.where('inputs')}: {fixed[0]} also has a prior in {priors_file}; "
            "remove it from one of them"
        )
    rules = _rules(study, targets) if len(targets) else {}
    problem = Problem(simulator, priors, criteria_of(targets, rules, priors))
    _check_names(problem, study.calibration.method, priors_file)
    settings, seed = study.calibration, study.seed
    return Case(study.model, inputs, targets, rules, settings, seed, problem, round=study.round)


def _is_set(inputs: Any, dotted: str) -> bool:
    name, _, rest = dotted.partition(".")
    found = isinstance(inputs, dict) and name in inputs
    return found and (not rest or _is_set(inputs[name], rest))


def source_file(study: Study, kind: Literal["targets", "priors"], location: str) -> Path:
    endings = (".csv", ".xlsx") if kind == "targets" else (".yaml", ".yml")
    given: Path | None = getattr(study, kind)
    source = given or round_folder(kind, study.round)
    if not source.is_dir():
        return source
    for ending in endings:
        if (path := source / f"{location}{ending}").exists():
            return path
    if given:
        raise InputError(f"{given}: no {kind} for {location}; expected {location}{endings[0]}")
    known = ", ".join(sorted(path.stem for path in source.glob(f"???{endings[0]}")))
    raise InputError(f"no {kind} ship for {location}: choose from {known}, or name your own")


def fitting_targets(path: Path, simulator: Simulator) -> pd.DataFrame:
    """The bands in a file for the simulator's location, all of which it must be able to meet."""
    targets = bands(read_targets(path, simulator.location))
    for bound in ("low", "high"):  # as the archive will store them
        targets[bound] = [float(f"{value:.{DIGITS}g}") for value in targets[bound]]
    for row in targets.itertuples():
        _check_key(simulator, row, path)
        if row.low == row.high:
            raise InputError(f"{path}, row {row.Index}: low equals high, so no run can be inside")
    return targets


def held_out_figures(study: Study, simulator: Simulator) -> pd.DataFrame | None:
    """The study's or its round's, if there are any for the location. They may lack bounds."""
    path = study.held_out or round_folder("targets", study.round) / "held_out"
    if path.is_dir():
        found = (path / f"{simulator.location}{ending}" for ending in (".csv", ".xlsx"))
        if not (study.held_out or study.round) or not (files := list(filter(Path.exists, found))):
            return None
        path = files[0]
    figures = bands(read_targets(path, simulator.location, unbounded=True))
    for row in figures.itertuples():
        _check_key(simulator, row, path)
    return figures


def _check_key(simulator: Simulator, row: Any, path: Path) -> None:
    try:
        simulator.check_key(key_of(row))
    except ModelInputError as error:
        raise InputError(f"{path}, row {row.Index}: {error}") from None


def _check_priors(simulator: Simulator, priors: Priors, path: Path) -> None:
    section = "parameters"
    try:
        for end in (0, 1):
            simulator.check_parameters({n: p.ends[end] for n, p in priors.parameters.items()})
        section = "limits"
        for limit in priors.limits:
            for key in limit.keys():  # noqa: SIM118
                simulator.check_key(key)
    except ModelInputError as error:
        raise InputError(f"{path}: {section}: {error}") from None


def _check_names(problem: Problem, method: str, path: Path) -> None:
    """Each parameter becomes a column of the archive's tables, beside their own."""
    of_runs = [*RUN_COLUMNS, *map(output_column, problem.criteria.keys)] if method == "abc" else []
    for name in problem.priors.names:
        if name in (*SET_COLUMNS, *of_runs):
            raise InputError(
                f"{path}: parameters: '{name}' is reserved for a column of the archive; "
                f"rename it here and in the model, for example to my_{name}"
            )
        if not name or re.search(r"[\0\r\ud800-\udfff]", name):
            raise InputError(f"{path}: parameters: {name!r} cannot head a column of a CSV file")


def _rules(study: Study, targets: pd.DataFrame) -> dict[str, Rule]:
    groups = list(targets["group"].unique())
    defaults = DEFAULT_RULES | RULES.get(study.round or 0, {})
    for name in study.rules.keys() - {*groups, *defaults}:
        raise InputError(
            f"{study.where('rules')}: no targets are in group '{name}'; "
            f"the groups are {', '.join(groups)}"
        )
    rules = defaults | study.rules
    return {group: rules.get(group, Rule()) for group in groups}

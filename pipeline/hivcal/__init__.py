"""Calibrate HIV models, project scenarios and price them.

Each command is a function here: `hivcal.run(country="KEN", out="kenya")`.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from hivcal.api import calibrate, inputs, project, run, simulate, verify
    from hivcal.archive.contents import Archive
    from hivcal.archive.packing import pack
    from hivcal.archive.reading import load_archive
    from hivcal.batch.status import status
    from hivcal.batch.submission import submit
    from hivcal.commands.check_targets import check_targets
    from hivcal.commands.optimise import optimise
    from hivcal.diagnostics.findings import diagnose
    from hivcal.errors import BudgetSpent, HivcalError, InputError
    from hivcal.external.checking import check
    from hivcal.papers import reproduce
    from hivcal.sampling.job import mcmc
    from hivcal.study.settings import Study
    from hivcal.study.template import init
    from hivcal.targets import import_targets
    from hivcal.updating.job import update
    from hivcal.validation.job import validate

# Imported on first use, so that `--help` and the workers start quickly.
_HOMES = {
    "api": ("calibrate", "inputs", "project", "run", "simulate", "verify"),
    "archive.contents": ("Archive",),
    "archive.reading": ("load_archive",),
    "archive.packing": ("pack",),
    "batch.status": ("status",),
    "batch.submission": ("submit",),
    "commands.optimise": ("optimise",),
    "diagnostics.findings": ("diagnose",),
    "external.checking": ("check",),
    "sampling.job": ("mcmc",),
    "validation.job": ("validate",),
    "errors": ("BudgetSpent", "HivcalError", "InputError"),
    "papers": ("reproduce",),
    "study.settings": ("Study",),
    "study.template": ("init",),
    "targets": ("import_targets",),
    "commands.check_targets": ("check_targets",),
    "updating.job": ("update",),
}
__all__ = [
    "Archive",
    "BudgetSpent",
    "HivcalError",
    "InputError",
    "Study",
    "calibrate",
    "check",
    "check_targets",
    "diagnose",
    "import_targets",
    "init",
    "inputs",
    "load_archive",
    "mcmc",
    "optimise",
    "pack",
    "project",
    "reproduce",
    "run",
    "simulate",
    "status",
    "submit",
    "update",
    "validate",
    "verify",
]


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"hivcal.{module}"), name)
    if name == "targets":
        return import_module("hivcal.targets")
    raise AttributeError(f"module 'hivcal' has no attribute '{name}'")


def __dir__() -> list[str]:
    return __all__

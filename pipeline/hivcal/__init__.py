"""Calibrate HIV models, project scenarios and price them.

Each command is a function here: `hivcal.run(country="KEN", out="kenya")`. A script that calls
them needs `if __name__ == "__main__":` around its work, as dask starts its workers by importing
the script again.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from hivcal import compat

if TYPE_CHECKING:
    from hivcal.archive.contents import Archive
    from hivcal.archive.reading import load_archive
    from hivcal.commands.calibrate import calibrate
    from hivcal.commands.check import check
    from hivcal.commands.check_targets import check_targets
    from hivcal.commands.diagnose import diagnose
    from hivcal.commands.init import init
    from hivcal.commands.inputs import inputs
    from hivcal.commands.mcmc import mcmc
    from hivcal.commands.optimise import optimise
    from hivcal.commands.pack import pack
    from hivcal.commands.project import project
    from hivcal.commands.reproduce import reproduce
    from hivcal.commands.run import run
    from hivcal.commands.simulate import simulate
    from hivcal.commands.status import status
    from hivcal.commands.submit import submit
    from hivcal.commands.update import update
    from hivcal.commands.validate import validate
    from hivcal.commands.verify import verify
    from hivcal.errors import BudgetSpent, HivcalError, InputError
    from hivcal.study.settings import Study
    from hivcal.targets import import_targets

# Imported on first use, so that `--help` and the workers start quickly.
_HOMES = {
    "archive.contents": ("Archive",),
    "archive.reading": ("load_archive",),
    "errors": ("BudgetSpent", "HivcalError", "InputError"),
    "study.settings": ("Study",),
    "targets": ("import_targets",),
}  # the rest of `__all__` are commands, each in the file of its name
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

compat.install()


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"hivcal.{module}"), name)
    if name in __all__:
        return getattr(import_module(f"hivcal.commands.{name}"), name)
    if name == "targets":
        return import_module("hivcal.targets")
    return compat.moved(__name__, name)


def __dir__() -> list[str]:
    return __all__

"""Keeps every released name at its released path, by the table in `table.py`.

No layer imports this package. A module that is gone is made up on import, and one that has lost
some names gets a `__getattr__` that finds them.
"""

import sys
from collections.abc import Sequence
from functools import partial
from importlib import import_module
from importlib.abc import Loader
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import find_spec
from types import CodeType, ModuleType
from typing import Any

from hivcal.compat.table import MOVED

_MODULES: dict[str, str] = {}
_NAMES: dict[str, dict[str, str]] = {}
for _old, _new in MOVED.items():
    _module, _, _names = f"hivcal.{_old}".partition(": ")
    if _names:
        _NAMES.setdefault(_module, {}).update(dict.fromkeys(_names.split(), f"hivcal.{_new}"))
    else:
        _MODULES[_module] = _new and f"hivcal.{_new}"
_PARENTS = {name.rpartition(".")[0] for name in _MODULES}


def moved(module: str, name: str) -> Any:
    """The `__getattr__` of a released module."""
    names, home = _NAMES.get(module, {}), _MODULES.get(module)
    if name == "__all__":  # for `import *`
        kept = vars(import_module(home or module))
        return [*names, *(own for own in kept if not own.startswith("_"))]
    if f"{module}.{name}" in _MODULES:
        return import_module(f"{module}.{name}")
    if name in names:
        return getattr(import_module(names[name]), name)
    if home and not name.startswith("__"):
        return getattr(import_module(home), name)
    raise AttributeError(f"module '{module}' has no attribute '{name}'")


class _Gone(Loader):
    def exec_module(self, module: ModuleType) -> None:
        name = module.__name__
        if name in _NAMES or name in _PARENTS:
            vars(module)["__getattr__"] = partial(moved, name)
        else:  # the very same module, so that setting one of its constants still acts
            sys.modules[name] = import_module(_MODULES[name])

    def get_code(self, name: str) -> CodeType | None:
        """For `python -m`, as in the batch scripts that a release wrote."""
        spec = find_spec(_MODULES[name]) if _MODULES[name] else None
        if spec is None or not isinstance(spec.loader, SourceFileLoader):
            return None
        return spec.loader.get_code(spec.name)


class _Shrunk(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        vars(module)["__getattr__"] = partial(moved, module.__name__)


class _Finder:
    @staticmethod
    def find_spec(
        name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name in _MODULES:
            return ModuleSpec(name, _Gone(), origin=__file__, is_package=name in _PARENTS)
        if name == "hivcal" or not (name in _NAMES or name in _PARENTS):
            return None
        spec = PathFinder.find_spec(name, path)
        if spec and spec.origin:
            spec.loader = _Shrunk(name, spec.origin)
        return spec


def install() -> None:
    if _Finder not in sys.meta_path:
        sys.meta_path.insert(0, _Finder)

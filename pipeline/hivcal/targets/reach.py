"""The released home of `out_of_reach`, which needs a study and so lives in `hivcal.study.reach`."""

from importlib import import_module
from typing import Any


def __getattr__(name: str) -> Any:
    if name.startswith("_"):
        raise AttributeError(name)
    return getattr(import_module("hivcal.study.reach"), name)

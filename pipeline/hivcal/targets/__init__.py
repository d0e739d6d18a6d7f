"""Targets: the bands that a calibration must reach, and the downloads that they come from."""

from typing import Any

from hivcal.targets import checking
from hivcal.targets.importing import import_targets
from hivcal.targets.reading import read_targets
from hivcal.targets.rounding import bands

__all__ = ["bands", "check_targets", "import_targets", "read_targets"]


def __getattr__(name: str) -> Any:
    if name == "check_targets":
        return checking.check_targets
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

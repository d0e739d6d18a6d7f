"""Targets: the bands that a calibration must reach, and the downloads that they come from."""

from hivcal.targets.importing import import_targets
from hivcal.targets.reading import read_targets
from hivcal.targets.rounding import bands

__all__ = ["bands", "import_targets", "read_targets"]

"""Finding the simulators in the entry-point group `hivcal.models`.

A name is only ever looked up, never taken for a file or a command. So an archive, which holds
no more than the name, can run nothing but what its reader has installed or supplied.
"""

from importlib.metadata import entry_points

from hivcal.errors import InputError
from hivcal.study.external.loading import checked_class
from hivcal.study.external.source import Source
from hivmodels.simulator import Simulator

GROUP = "hivcal.models"

# Written as a study is opened, and read only by `hivcal.compat`, for the released functions that
# take no more than a model's name.
last_opened: dict[str, Source] = {}


class UnknownModel(InputError):
    """Neither installed nor supplied by the study."""


def installed_models() -> list[str]:
    return sorted(entry_points(group=GROUP).names)


def installed_model(name: str) -> type[Simulator]:
    if name not in installed_models():
        raise UnknownModel(
            f"unknown model '{name[:100]}'; installed: {', '.join(installed_models())}. "
            "Any other needs a study that names its code under `simulator`"
        )
    point = entry_points(group=GROUP)[name]
    where = f"the installed model {name} ({point.value})"
    try:
        loaded = point.load()
    except Exception as error:
        raise InputError(f"{where}: cannot be loaded: {type(error).__name__}: {error}") from error
    if not hasattr(kind := checked_class(loaded, where), "version"):
        raise InputError(f"{where}: the class {kind.__name__} lacks version")
    return kind

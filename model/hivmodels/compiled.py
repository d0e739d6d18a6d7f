"""The numba options of every model, and a cache that cannot go stale.

numba only notices changes to the file of a cached function, not to the files it calls into, so
the cache folder is named after a hash of all sources of its model. Nor does it lock its
index: two types of CPU that compile at once could each be handed the other's code. So each has
its own folder.
"""

import hashlib
import os
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import llvmlite.binding
import numba
import numpy as np
from numba.core.codegen import get_host_cpu_features

F = TypeVar("F", bound=Callable[..., Any])

# No reference counting: kernels allocate nothing, and counting would cost more than they do.
# No fastmath: results must not depend on the CPU.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: F) -> F:
    """Compile a function that only other compiled functions call, into its callers."""
    return cast(F, numba.njit(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)(function))


def entry_point(function: F) -> F:
    """Compile a function that Python calls, and keep the result on disk if there is a place."""
    folder = _cache_folder(Path(function.__code__.co_filename).parent)
    previous = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder or previous)
    try:
        return cast(F, numba.njit(cache=folder is not None, nogil=True, **_OPTIONS)(function))
    finally:
        numba.config.CACHE_DIR = previous


def _source_hash(package: Path) -> str:
    digest = hashlib.sha256()
    for path in sorted({*Path(__file__).parent.glob("*.py"), *package.glob("*.py")}):
        digest.update(path.read_bytes())
    return digest.hexdigest()[:16]


def _target_hash() -> str:
    host = [llvmlite.binding.get_host_cpu_name(), get_host_cpu_features()]
    chosen = [numba.config.CPU_NAME, numba.config.CPU_FEATURES]
    target = [llvmlite.binding.get_process_triple(), *host, *chosen, numba.__version__]
    return hashlib.sha256(repr(target).encode()).hexdigest()[:16]


@cache
def _cache_folder(package: Path) -> Path | None:
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    folder = Path(os.environ.get("NUMBA_CACHE_DIR") or home) / "hivcal" / _source_hash(package)
    folder /= _target_hash()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None  # A shared temporary folder would let other users plant code.
    return folder


def record_type(**fields: Any) -> np.dtype:
    """A record whose fields compiled code reads as attributes."""
    if numba.config.DISABLE_JIT:  # numba widens small integers in sums; numpy lets them overflow
        fields = {name: _widened(np.dtype(kind)) for name, kind in fields.items()}
    return np.dtype((np.record, np.dtype(list(fields.items()), align=True)))


def _widened(kind: np.dtype) -> Any:
    return ("i8", kind.shape) if kind.base.kind == "u" and kind.base.itemsize < 8 else kind

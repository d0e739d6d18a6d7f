"""Starting the workers, at the moment they are first needed."""

import logging
import multiprocessing.util
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from hivcal.cluster.pool import Pool
from hivcal.cluster.settings import BATCH_SYSTEMS, ClusterSettings
from hivcal.cluster.watch import Watch
from hivcal.errors import HivcalError

LOOPBACK = "127.0.0.1"
# Even without a dashboard, dask opens a port for one, by default on every interface.
NO_DASHBOARD = {"dashboard": False, "dashboard_address": f"{LOOPBACK}:0"}
DASK_CONFIG = {
    "distributed.scheduler.http.routes": [],
    "distributed.worker.http.routes": [],
    "distributed.worker.profile.enabled": False,
    "distributed.worker.use-file-locking": False,  # TMPDIR may be on a disk without locks
    "distributed.admin.system-monitor.gil.enabled": False,
    "distributed.admin.system-monitor.interval": "5s",
    "distributed.admin.tick.interval": "500ms",
    "distributed.admin.tick.limit": "1h",
    "distributed.deploy.lost-worker-timeout": "600s",
    "distributed.scheduler.worker-ttl": "60s",
    "distributed.scheduler.work-stealing-interval": "100ms",
}
_WAIT_MINUTES = {"local": 5, "scheduler": 10} | dict.fromkeys(BATCH_SYSTEMS, 240)


@contextmanager
def lazy_pool(
    settings: ClusterSettings, watch: Watch | None = None, folder: Path = Path()
) -> Iterator[Callable[[], Pool]]:
    """A function that returns the pool. Work that is already done starts no workers.

    The jobs of a batch system keep their keys and logs in `folder`.
    """
    _require_dask()
    began, watch, turn = time.process_time(), watch or Watch(), threading.Lock()
    watch.wait_minutes = settings.wait_minutes or _WAIT_MINUTES[settings.kind]
    start = _local_pool if settings.kind == "local" else _remote_pool
    with ExitStack() as stack:
        started = cache(lambda: stack.enter_context(start(settings, began, watch, folder)))

        def pool() -> Pool:
            with turn:
                return started()

        yield pool


def _require_dask() -> None:
    if not any(map(find_spec, ("fcntl", "msvcrt"))):
        raise HivcalError("dask cannot run here, with neither fcntl nor msvcrt: use Linux or WSL")


@contextmanager
def _configured() -> Iterator[None]:
    """A cluster's own `silence_logs` ends too soon: closing it can still print a traceback."""
    import dask
    from distributed.utils import silence_logging_cmgr

    with dask.config.set(DASK_CONFIG), silence_logging_cmgr(logging.CRITICAL):
        yield


@contextmanager
def _safe_path() -> Iterator[None]:
    """multiprocessing starts `python -c`, which imports from the current folder unless given -P.

    That folder may be a colleague's archive. PYTHONSAFEPATH would also reach users' programs,
    which could then not import the files beside them.
    """
    util: Any = multiprocessing.util
    flags = util._args_from_interpreter_flags
    util._args_from_interpreter_flags = lambda: [*flags(), "-P"]
    try:
        yield
    finally:
        util._args_from_interpreter_flags = flags


@contextmanager
def _local_pool(settings: ClusterSettings, began: float, watch: Watch, _: Path) -> Iterator[Pool]:
    from distributed import LocalCluster

    from hivcal.cluster.sizing import keep_size

    watch.advice = "Its processes may lack memory: try fewer --workers."
    with (
        _configured(),
        _safe_path(),
        tempfile.TemporaryDirectory(prefix="hivcal-", ignore_cleanup_errors=True) as scratch,
        LocalCluster(
            n_workers=settings.size[0],
            threads_per_worker=1,
            host=LOOPBACK,
            security=bool(settings.tls) or None,  # other users of a node can reach its loopback
            dashboard_address=f"{LOOPBACK}:0",
            worker_dashboard_address=f"{LOOPBACK}:0",
            scheduler_kwargs={"dashboard": False},
            local_directory=scratch,
            memory_limit=0,
            preload=["hivcal.cluster.tasks"],
            silence_logs=logging.CRITICAL,
        ) as cluster,
    ):
        if settings.size[0] < settings.size[1]:
            keep_size(cluster, settings, watch)
        with _pool_on(cluster, began, watch) as pool:
            yield pool


@contextmanager
def _remote_pool(
    settings: ClusterSettings, began: float, watch: Watch, folder: Path
) -> Iterator[Pool]:
    from hivcal.cluster.dask_pool import DaskPool
    from hivcal.cluster.existing import connected
    from hivcal.cluster.job_queue import job_queue_cluster

    with _configured(), ExitStack() as stack:
        if settings.kind == "scheduler":
            watch.advice = "Start some with `dask worker`."
            pool = DaskPool(stack.enter_context(connected(settings)), began, watch)
            stack.callback(pool.forget_shared)
            yield pool
        else:
            cluster = stack.enter_context(job_queue_cluster(settings, watch, folder))
            yield stack.enter_context(_pool_on(cluster, began, watch))


@contextmanager
def _pool_on(cluster: Any, began: float, watch: Watch) -> Iterator[Pool]:
    from distributed import Client

    from hivcal.cluster.dask_pool import DaskPool

    with Client(cluster, set_as_default=False) as client:
        yield DaskPool(client, began, watch)

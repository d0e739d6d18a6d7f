"""What a command works with: its output folder, its workers and its progress display."""

import shutil
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from hivcal.cluster.claims import claimed
from hivcal.cluster.heartbeat import WHOLE, beating
from hivcal.cluster.launch import lazy_pool
from hivcal.cluster.pool import InlinePool, Item, Pool, Result
from hivcal.cluster.settings import BATCH_SYSTEMS, ClusterSettings
from hivcal.cluster.watch import Watch
from hivcal.errors import InputError
from hivcal.files.settings import read_settings
from hivcal.files.text import FilePath
from hivcal.progress import Progress
from hivcal.study.opening import with_options
from hivcal.study.settings import Study

RUNS_PER_ITEM = 50  # outside calibration, a worker's item may be many runs, and longer ones
MOST_SIDE_BY_SIDE = 64
REPLACED = "work/replaced"  # a file for each archive that --overwrite has replaced, until the end


@dataclass(frozen=True)
class Session:
    out: Path
    pool: Callable[[], Pool]  # starts the workers at its first call
    progress: Progress
    side_by_side: int = 1
    stopping: threading.Event = field(default_factory=threading.Event)

    def each(self, function: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
        """`function` of each item, side by side, so that countries fill the cluster together.

        If one fails, the others still finish, and then its error is raised.
        """
        items = list(items)
        if len(items) == 1 or threading.current_thread().name.startswith("hivcal-each"):
            return list(map(function, items))
        with ThreadPoolExecutor(self.side_by_side, "hivcal-each") as threads:
            try:
                futures = [threads.submit(function, item) for item in items]
                self._await(set(futures))
            except BaseException:
                self.stopping.set()
                threads.shutdown(cancel_futures=True)
                raise
        return [future.result() for future in futures]

    def _await(self, pending: set[Future[Result]]) -> None:
        while pending:
            ended, pending = wait(pending, timeout=0.5)  # a signal may reach another thread
            for error in filter(None, (future.exception() for future in ended if pending)):
                self.progress.say(f"warning: one location has stopped, and the rest go on: {error}")


def cluster_settings(study: Study, workers: int | None, file: FilePath | None) -> ClusterSettings:
    path = Path(file) if file else study.cluster
    settings = read_settings(ClusterSettings, path).beside(path.parent) if path else None
    if settings and settings.kind == "scheduler" and workers is not None:
        raise InputError(f"--workers: the scheduler of {path} has its own workers")
    if path and settings and settings.kind in BATCH_SYSTEMS:
        if sys.platform == "win32":
            raise InputError(f"{path}: kind: {settings.kind} needs Linux; start from a login node")
        from hivcal.cluster.scripts import check_site  # dask is slow to import

        check_site(settings, path)
    return with_options(settings or ClusterSettings(), {"workers": workers})


@contextmanager
def open_session(
    study: Study, out: FilePath, workers: int | None, cluster: FilePath | None, shown: bool
) -> Iterator[Session]:
    with session_on(cluster_settings(study, workers, cluster), study, Path(out), shown) as session:
        yield session


@contextmanager
def session_on(
    settings: ClusterSettings, study: Study, out: Path, shown: bool, part: str = WHOLE
) -> Iterator[Session]:
    progress = Progress(shown)
    watch = Watch(item_seconds=RUNS_PER_ITEM * study.calibration.max_run_seconds)
    # Few workers are kept busy by few countries, whose archives then come one after another.
    most = settings.size[1]
    side_by_side = min(1 + most // 2, MOST_SIDE_BY_SIDE) if most else MOST_SIDE_BY_SIDE
    with claimed(out, part), beating(out, part, progress), lazy_pool(settings, watch, out) as pool:
        session = Session(out, pool, progress, side_by_side, watch.stopping)
        try:
            yield session
        finally:
            progress.close()
        if part == WHOLE:
            shutil.rmtree(out / REPLACED, ignore_errors=True)


@contextmanager
def own_pool(workers: int | None) -> Iterator[Pool]:
    """For commands without an output folder. Unless workers are asked for, none are started."""
    if workers is None:
        yield InlinePool()
        return
    with lazy_pool(cluster_settings(Study(), workers, None)) as pool:
        yield pool()

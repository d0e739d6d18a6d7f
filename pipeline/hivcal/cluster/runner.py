"""The process in which a worker's simulations run.

A simulation that hangs or crashes then costs only this process, and the worker knows which one it
was. The worker passes pickles through unopened, so it never imports a model.
"""

import ctypes
import os
import pickle
import signal
import sys
import threading
import time
import traceback
from typing import Any

import cloudpickle
import psutil

if sys.platform == "win32":
    from multiprocessing.connection import PipeConnection as Connection
else:
    from multiprocessing.connection import Connection

KEPT_VALUES = 32
_PR_SET_PDEATHSIG = 1


def serve(connection: Connection) -> None:
    """Answer each batch with a message that it has begun, and then one for each item."""
    values: dict[str, Any] = {}
    while True:
        token, function, items = connection.recv()
        try:
            if token not in values:
                connection.send(("need", None, 0.0))
                values[token] = pickle.loads(connection.recv_bytes())
                if len(values) > KEPT_VALUES:
                    del values[next(iter(values))]
            function, items = pickle.loads(function), list(map(pickle.loads, items))
        except Exception as error:
            connection.send(("unusable", f"{type(error).__name__}: {error}", _cpu_seconds()))
            continue
        connection.send(("begun", None, _cpu_seconds()))
        for item in items:
            connection.send((*_attempt(function, values[token], item), _cpu_seconds()))


def _attempt(function: Any, value: Any, item: Any) -> tuple[str, bytes]:
    try:
        return "result", cloudpickle.dumps(function(value, item))
    except Exception as error:
        error.add_note(f"On the worker:\n{traceback.format_exc()}")
        try:
            pickle.loads(packed := cloudpickle.dumps(error))
        except Exception:
            packed = pickle.dumps(RuntimeError(f"{type(error).__name__}: {error}"))
        return "error", packed


def _cpu_seconds() -> float:
    times = os.times()
    return time.process_time() + times.children_user + times.children_system


def _end_with(parent: psutil.Process) -> None:
    while parent.is_running():
        time.sleep(1)
    os._exit(1)


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    descriptor = int(sys.argv[1])
    if sys.platform == "linux":  # or a hung simulation would outlive a killed worker
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    else:
        threading.Thread(target=_end_with, args=[psutil.Process(os.getppid())], daemon=True).start()
    if sys.platform == "win32":
        os.set_handle_inheritable(descriptor, False)
    else:
        os.set_inheritable(descriptor, False)
    try:
        serve(Connection(descriptor))
    except (EOFError, ConnectionError):
        sys.exit(0)


if __name__ == "__main__":
    main()

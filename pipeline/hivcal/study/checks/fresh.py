"""Running a simulator in a new Python process, to which it travels as it would to a worker."""

import os
import pickle
import subprocess
import sys
from collections.abc import Sequence

from hivcal.errors import HivcalError
from hivmodels.simulator import Key, Parameters, Seed, Simulator, Values


def run_in_fresh_process(
    simulator: Simulator, jobs: Sequence[tuple[Parameters, Seed]], keys: Sequence[Key]
) -> list[Values]:
    import cloudpickle  # what dask falls back on

    hash_seed = "2" if os.environ.get("PYTHONHASHSEED") == "1" else "1"  # other than ours
    done = subprocess.run(
        [sys.executable, "-P", "-m", __name__],
        input=cloudpickle.dumps((simulator, jobs, keys)),
        capture_output=True,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path), "PYTHONHASHSEED": hash_seed},
    )
    if done.returncode or not done.stdout:
        last = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise HivcalError(f"a new process ended with status {done.returncode}: {last}")
    return list(pickle.loads(done.stdout))


def _serve() -> None:
    with os.fdopen(os.dup(1), "wb") as answers:
        os.dup2(2, 1)  # whatever the model prints stays out of them
        simulator, jobs, keys = pickle.load(sys.stdin.buffer)
        pickle.dump([list(simulator.run(*job, keys)) for job in jobs], answers)


if __name__ == "__main__":
    _serve()

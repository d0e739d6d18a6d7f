"""One whole calibration with one worker and with two: python benchmarks/workers.py [COUNTRY]

Uses the first edition. Times the command from start to end, and checks that both give the same
accepted.csv.
"""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from hivmodels.stdsim import Stdsim


def calibrate(country: str, workers: int, out: Path) -> tuple[float, bytes]:
    study = out.with_suffix(".yaml")
    study.write_text("inputs: {edition: 1}\n")
    options = [str(study), "--country", country, "--out", str(out), "--workers", str(workers)]
    began = time.perf_counter()
    subprocess.run([sys.executable, "-m", "hivcal", "calibrate", *options], check=True)
    seconds, archive = time.perf_counter() - began, out / "archive" / country
    cpu = json.loads((archive / "manifest.json").read_text())["cpu_seconds"]
    print(f"{workers} worker(s): {seconds:.0f} s, {cpu:.0f} CPU s", flush=True)
    return seconds, (archive / "accepted.csv").read_bytes()


def main() -> None:
    country = sys.argv[1] if len(sys.argv) > 1 else "ZMB"
    Stdsim(country).prepare()
    with tempfile.TemporaryDirectory() as folder:
        (one, first), (two, second) = (calibrate(country, n, Path(folder, str(n))) for n in (1, 2))
    print(f"two workers are {one / two:.2f} times as fast; same accepted.csv: {first == second}")


if __name__ == "__main__":
    main()

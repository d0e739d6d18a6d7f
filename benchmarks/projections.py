"""CPU time and noise of the default projections: python benchmarks/projections.py OUT ARCHIVE...

Noise is its share of the variance between sets: in the cost of continued scale-up with ART at any
CD4 count, and in what that adds to CD4 500. OUT must be new, or earlier runs are reused.
"""

import sys
import time
from pathlib import Path

from hivcal.archive.reading import load_archives
from hivcal.cluster.pool import InlinePool
from hivcal.commands.steps.reporting import project_and_report
from hivcal.commands.steps.session import Session
from hivcal.progress import Progress
from hivcal.study.opening import study_for

ROWS = "indicator == 'cost' and measure == 'discounted total' and scenario == 'continued_scale_up'"


def main(out: str, *names: str) -> None:
    session = Session(Path(out), InlinePool, Progress(False))
    print("country,cpu_minutes,noise_in_cost,noise_in_extra_cost")
    for archive in load_archives(names):
        began = time.process_time()
        results = project_and_report(study_for([archive], None), [archive], session)
        rows = results.tables["simulation_noise"].query(f"{ROWS} and variant == 'any_cd4'")
        level, extra = rows.set_index("comparison")["noise_share"][["none", "variant"]]
        minutes = (time.process_time() - began) / 60
        print(f"{archive.location},{minutes:.1f},{level:.2f},{extra:.2f}", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])

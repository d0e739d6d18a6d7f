"""CPU time and noise of the default projections: python benchmarks/projections.py OUT ARCHIVE...

Noise is its share of the variance between sets: in the cost of continued scale-up with ART at any
CD4 count, and in what that adds to CD4 500. OUT must be new, or earlier runs are reused.
"""

import resource
import sys

import hivcal
from hivcal.archive.reading import load_archives

ROWS = "indicator == 'cost' and measure == 'discounted total' and scenario == 'continued_scale_up'"


def cpu_minutes() -> float:
    """With that of workers that have ended."""
    used = map(resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return sum(part.ru_utime + part.ru_stime for part in used) / 60


def main(out: str, *names: str) -> None:
    print("country,cpu_minutes,noise_in_cost,noise_in_extra_cost")
    for archive in load_archives(names):
        began = cpu_minutes()
        results = hivcal.project(archive, out=out, workers=1, progress=False)
        rows = results.tables["simulation_noise"].query(f"{ROWS} and variant == 'any_cd4'")
        noise = rows.set_index("comparison")["noise_share"]
        minutes = cpu_minutes() - began
        print(f"{archive.location},{minutes:.1f},{noise['none']:.2f},{noise['variant']:.2f}")


if __name__ == "__main__":
    main(*sys.argv[1:])

"""Does the simulated population's size change anything but the noise?

Usage: python benchmarks/population_size.py  [COUNTRY ...]  (about six CPU minutes for all three)
"""

import sys

import numpy as np
from epidemics import EPIDEMICS, model_of
from scipy import stats

from hivmodels.simulator import Key, Seed

SEEDS = {100_000: 128, 800_000: 48}
KEYS = [Key("prevalence", year) for year in (1990, 2000, 2013)]


def prevalences(location: str, agents: int) -> np.ndarray:
    model, seeds = model_of(location, agents), range(agents, agents + SEEDS[agents])
    return np.array([model.run(EPIDEMICS[location], Seed(seed), KEYS) for seed in seeds])


def main() -> None:
    print("location,year,mean_small,mean_large,difference,its_error,sd_small,sd_large,sd_ratio")
    ratios = []
    for location in sys.argv[1:] or EPIDEMICS:
        small, large = (prevalences(location, agents).T for agents in SEEDS)
        for key, few, many in zip(KEYS, small, large, strict=True):
            error = np.hypot(stats.sem(few), stats.sem(many)) / many.mean()
            spreads = few.std(ddof=1), many.std(ddof=1)
            ratios.append(spreads[0] / spreads[1])
            print(
                f"{location},{key.year},{few.mean():.4f},{many.mean():.4f},"
                f"{few.mean() / many.mean() - 1:+.1%},{error:.1%},"
                f"{spreads[0]:.5f},{spreads[1]:.5f},{ratios[-1]:.2f}",
                flush=True,
            )
    print(f"\nThe spread falls {stats.gmean(ratios):.2f} times (geometric mean); theory has 2.83")


if __name__ == "__main__":
    main()

"""Whether two calibrations of one problem agree: python benchmarks/two_seeds.py ARCHIVE ARCHIVE

Compares weighted means and spreads, of each parameter's normal score and of infections in 2030.
"""

import sys

import numpy as np
import pandas as pd
from scipy import stats

import hivcal
from hivcal.archive.replay import priors_in, replay
from hivcal.calibration.proposal import effective_size
from hivcal.cluster.pool import InlinePool
from hivmodels.simulator import Key

INFECTIONS = Key("new_infections", 2030, age="all")


def moments(name: str) -> tuple[pd.Series, pd.Series, float]:
    """Means, variances and the effective sample size."""
    archive = hivcal.load_archive(name)
    table = pd.DataFrame(priors_in(archive).scores(archive.accepted), columns=archive.parameters)
    runs = replay(hivcal.Study().simulator_of(archive), archive.sets(), [INFECTIONS], InlinePool())
    table[str(INFECTIONS)] = runs["value"]
    weights = archive.accepted["weight"].to_numpy()
    mean, size = weights @ table, effective_size(weights)
    return mean, weights @ (table - mean) ** 2 * size / (size - 1), size


def main(first: str, second: str) -> None:
    (a, var_a, n_a), (b, var_b, n_b) = moments(first), moments(second)
    z_mean = (a - b) / np.sqrt(var_a / n_a + var_b / n_b)
    z_spread = np.log(var_a / var_b) / np.sqrt(2 / (n_a - 1) + 2 / (n_b - 1))
    table = pd.DataFrame({"first": a, "second": b, "z_mean": z_mean, "z_spread": z_spread})
    print(table.round(2).to_string())
    bound = stats.norm.isf(0.025 / len(table))
    for column in ("z_mean", "z_spread"):
        z = table[column]
        print(f"{column}: largest {z.abs().max():.2f}, root mean square {(z**2).mean() ** 0.5:.2f}")
    print(f"by chance, the largest of {len(table)} is above {bound:.2f} one time in twenty")


if __name__ == "__main__":
    main(*sys.argv[1:])

"""How much posterior the waves cut off, by real runs: python benchmarks/cut_off.py ARCHIVE RUNS

Proposes from the archive's emulator with next to nothing cut off, and finds the weight of the
accepted runs that each of the usual cuts would have lost.
"""

import sys

import numpy as np

import hivcal
from hivcal.archive.knowledge import read_knowledge
from hivcal.archive.replay import problem_of
from hivcal.calibration.emulation.emulator import Emulator
from hivcal.calibration.proposal import effective_size
from hivcal.calibration.staging import WHOLE_RUN, Trial, repeat_trial
from hivcal.calibration.waves import region

LEFT_OUT = 0.01  # of the emulated posterior, even here


def main(name: str, runs: str) -> None:
    archive = hivcal.load_archive(name)
    problem = problem_of(archive, hivcal.Study().simulator_of(archive))
    known = read_knowledge(archive, problem, np.random.default_rng(0))
    walkers = known.lessons.scores[-region.WALKERS :]
    request = region.Request(known.lessons, 0, known.maps, walkers, int(runs), True, [0], LEFT_OUT)
    design = region.design_wave(problem, request)
    emulator = Emulator(problem.priors, problem.criteria, known.lessons, design.maps, steps=0)
    mean = emulator.mean(design.scores)
    levels, emulated = emulator.implausibility(mean), design.weights * emulator.chance(mean)
    trials = [Trial(x, seed, stops_early=True) for seed, x in enumerate(design.scores.tolist())]
    accepted = np.array([repeat_trial(WHOLE_RUN, problem, t).distance == 0 for t in trials])
    weights = design.weights[accepted]
    print(f"{accepted.sum()} of {runs} accepted; the emulator expected {design.chance:.1%}")
    for cut in region.CUT_OFFS:
        kept = (1 - cut) / (1 - LEFT_OUT)
        edge = np.quantile(levels, kept, weights=emulated, method="inverted_cdf")
        lost = np.average(levels[accepted] > edge, weights=weights)
        error = np.sqrt(lost * (1 - lost) / effective_size(weights))
        print(f"a cut of {cut:.0%} loses {lost:.0%} (standard error {error:.0%})")


if __name__ == "__main__":
    main(*sys.argv[1:])

"""The waves of one calibration.

Learning waves grow from a tenth of the model's size. Then waves at full size count: their
accepted runs are pooled into one last generation, and the emulator goes on learning between them.
Each is a valid sample whatever came before, as its weights undo its own proposal. Once learning
pays little, a wave gets further runs that stop at the first rule they break, and teach nothing.
"""

import io
import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from hivcal.calibration.emulation.emulator import FEWEST_RUNS, Lessons
from hivcal.calibration.proposal import DECIMALS, Proposal, effective_size
from hivcal.calibration.search import SEEDS, STRIDE, Generation, Search
from hivcal.calibration.staging import Plan, Trial
from hivcal.calibration.waves.region import Design, Request, design_wave, first_walkers
from hivcal.digest import digest
from hivcal.files import write_atomically
from hivmodels.simulator import ResumableSimulator, Values

FROM_PRIORS = (0.1, 0.1, 0.1, 0.25, 0.25, 0.25, 0.25, 0.25, 0.5)  # shares of full size
FROM_NEARBY = (0.25, 0.25, 0.25, 0.5)
EASY = 0.25  # of a learning wave: if so many are accepted, there is no need to learn more first
SHORT_RUNS = 4  # for each whole one
GOOD_CHANCE = 0.03  # of acceptance, as emulated, from which there are short runs
PATIENCE = 5  # waves at full size, after which there are short runs anyway
EVEN_ENOUGH = 0.85  # effective sample size for each particle wanted


@dataclass(frozen=True)
class Knowledge:
    """What waves have learned, and what the next calibration can start from."""

    lessons: Lessons
    maps: dict[str, Values] = field(default_factory=dict)


@dataclass(frozen=True)
class Opening:
    sizes: Sequence[float] = FROM_PRIORS  # of the learning waves
    knowledge: Knowledge | None = None
    kept: Sequence[Trial] = ()  # already accepted, with their weights as `chance`


class Wave(Generation):
    """Each accepted trial has its weight as `chance`. Their common factor is not known."""

    def weights(self) -> np.ndarray:
        return np.array([trial.chance for trial in self.accepted])

    def prior_acceptance(self) -> float:
        return math.nan


class Series:
    """Designs are kept in `folder`, so that another kind of CPU can continue the same waves."""

    def __init__(self, search: Search, opening: Opening, folder: Path) -> None:
        self.search, self._opening, self._folder = search, opening, folder
        problem, settings = search.problem, search.settings
        parameters = len(problem.priors.names)
        nothing = np.empty((0, parameters)), np.empty((0, len(problem.criteria.keys))), np.empty(0)
        self.knowledge = opening.knowledge or Knowledge(Lessons(*nothing))
        self._walkers = first_walkers(parameters, search.generator(0, 4))
        if len(known := self.knowledge.lessons.scores):
            self._walkers = np.resize(known[::-1], self._walkers.shape)
        self._runs = max(settings.wave_runs, settings.particles)
        self._has_size = problem.simulator.smaller(1.0) is not None
        self._unseen = 0
        self.rounds: list[dict[str, Any]] = []  # for the manifest
        self.earlier_cpu_seconds = 0.0

    def next_generation(self) -> Wave:
        """An incomplete one means that the budget is spent."""
        number = len(self.rounds)
        is_easy = any(
            wave["accepted"] >= EASY * max(wave["simulations"], 1) for wave in self.rounds
        )
        if number < len(self._opening.sizes) and not is_easy:
            return self._learn(self._opening.sizes[number] if self._has_size else 1.0)
        return self._count()

    def _learn(self, size: float) -> Wave:
        """The generation is the wave's closest runs, and its threshold the farthest of them."""
        search, wanted = self.search, self.search.settings.particles
        design = self._design(self._runs * (2 if self._is_ignorant else 1), counts=False)
        wave = self._open(design, math.inf, wanted)
        title = f"wave {len(self.rounds) + 1} of {len(self._opening.sizes)}, learning"
        search.progress.start(f"{search.problem.simulator.location} {title}", len(design.scores))
        trials = self._run(wave, design, size)
        search.progress.finish()
        if len(trials) == len(design.scores):
            wave.accepted = sorted(trials, key=lambda trial: trial.distance)[:wanted]
            wave.plan = replace(wave.plan, threshold=max(wave.accepted[-1].distance, 1e-9))
        return wave

    def _count(self) -> Wave:
        search, wave = self.search, None
        while wave is None or not self._has_enough(wave):
            design = self._counting_design()
            if wave is None:
                wave = self._open(design, 0.0, search.settings.particles)
                wave.accepted += self._opening.kept
                place = search.problem.simulator.location
                search.progress.start(f"{place} accepted sets", wave.wanted, len(wave.accepted))
            spent = len(self._run(wave, design, 1.0)) < len(design.scores)
            if spent and not self._has_enough(wave):
                break
        search.progress.finish()
        wave.wanted = max(wave.wanted, len(wave.accepted))
        return wave

    def _counting_design(self) -> Design:
        can_stop = isinstance(self.search.problem.simulator, ResumableSimulator)
        can_stop &= not self._is_ignorant
        design = self._design(self._runs * (1 + SHORT_RUNS * can_stop), counts=True)
        is_late = len(self.rounds) >= len(self._opening.sizes) + PATIENCE
        if design.counts and (design.chance >= GOOD_CHANCE or is_late):
            return design
        first = slice(self._runs)
        return replace(design, scores=design.scores[first], weights=design.weights[first])

    def _has_enough(self, wave: Wave) -> bool:
        if wave.plan.threshold > 0 or len(wave.accepted) < wave.wanted:
            return False
        return effective_size(wave.weights()) >= EVEN_ENOUGH * wave.wanted

    def _open(self, design: Design, threshold: float, wanted: int) -> Wave:
        spread = np.atleast_2d(np.cov(design.scores.T)) + 1e-9 * np.eye(design.scores.shape[1])
        summary = Proposal.rounded(design.scores.mean(axis=0), spread)
        number = sum(not generation.plan.is_pilot for generation in self.search.generations)
        self.search.generations.append(wave := Wave(Plan(number, threshold, summary), wanted))
        return wave

    def _run(self, wave: Wave, design: Design, size: float) -> list[Trial]:
        """As far as the budget and the need go. Enough budget is held back for `close`."""
        search, done = self.search, []
        first = int(search.generator(0, 5).integers(SEEDS)) + search.simulations * STRIDE
        whole = self._runs if design.counts else math.inf
        trials = [
            Trial(scores, (first + k * STRIDE) % SEEDS, size=size, stops_early=k >= whole)
            for k, scores in enumerate(design.scores.tolist())
        ]
        held_back = min(search.settings.sets, search.settings.max_simulations // 2) * self._has_size
        allowed = max(search.settings.max_simulations - search.simulations - held_back, 0)
        whole_runs = search.whole_runs(trials[: 0 if self._has_enough(wave) else allowed])
        for trial, weight in zip(whole_runs, design.weights.tolist(), strict=False):
            counts = wave.plan.threshold == 0
            wanted = not counts or (design.counts and trial.distance == 0)
            done.append(trial := replace(trial, chance=weight * wanted))
            wave.trials.append(trial)
            wave.accepted += [trial] * (counts and wanted)
            note = f"accepting {len(wave.accepted) - len(self._opening.kept)} of {len(wave.trials)}"
            search.progress.update(*((len(wave.accepted), note) if counts else (len(done),)))
            if self._has_enough(wave):
                break
        whole_runs.close()
        self._remember(done, design, size)
        return done

    def close(self) -> None:
        """If the budget ended first, run the closest small runs at full size, for the archive."""
        search, last = self.search, self.search.generations[-1]
        if last.complete or not self._has_size:
            return
        small = [t for g in search.generations for t in g.trials if t.size < 1 and t.values]
        room = min(search.settings.sets, search.settings.max_simulations - search.simulations)
        closest = sorted(small, key=lambda trial: (trial.distance, -trial.size))[: max(room, 0)]
        trials = [Trial(trial.scores, trial.root) for trial in closest]
        last.trials += [replace(t, chance=0.0) for t in search.whole_runs(trials, hurried=False)]

    @property
    def _is_ignorant(self) -> bool:
        return len(self.knowledge.lessons.sizes) < FEWEST_RUNS

    def _remember(self, trials: list[Trial], design: Design, size: float) -> None:
        accepted = sum(trial.distance == 0 for trial in trials)
        facts = {"size": size, "simulations": len(trials), "accepted": accepted}
        if design.counts:
            facts |= {"expected": round(design.chance * len(trials), 1)}
            facts |= {"cut_off": round(design.cut_off, 3)}
        if len(design.errors):
            facts |= {"error": round(float(design.errors.max()), 2)}
        self.rounds.append(facts)
        if whole := [trial for trial in trials if not (trial.error or trial.stops_early)]:
            scores, values = (
                np.array([t.scores for t in whole]),
                np.array([t.values for t in whole]),
            )
            lessons = self.knowledge.lessons.then(
                Lessons(scores, values, np.full(len(whole), size))
            )
            self.knowledge = Knowledge(lessons, design.maps)
        self._unseen, self._walkers = len(whole), design.walkers

    def _design(self, runs: int, counts: bool) -> Design:
        rng = self.search.generator(len(self.rounds), 6)
        if self._is_ignorant:
            scores = rng.standard_normal((runs, self._walkers.shape[1])).round(DECIMALS)
            return Design(scores, np.ones(runs), self._walkers, {}, np.empty(0), counts)
        lessons, maps = self.knowledge.lessons, self.knowledge.maps
        seed = rng.integers(SEEDS, size=2).tolist()
        path = self._folder / f"wave-{digest([seed, runs, lessons.values[-runs:].tolist()])}.npz"
        if path.exists():
            design = _loaded(path)
            self.earlier_cpu_seconds += design.cpu_seconds
            return design
        cut_off = self.search.settings.cut_off
        request = Request(lessons, self._unseen, maps, self._walkers, runs, counts, seed, cut_off)
        design = self.search.on_a_worker(design_wave, request)
        _save(design, path)
        return design


def _save(design: Design, path: Path) -> None:
    arrays = {name: value for name, value in vars(design).items() if name != "maps"}
    buffer = io.BytesIO()
    arrays.update({f"map:{name}": value for name, value in design.maps.items()})
    np.savez(buffer, **arrays)
    write_atomically(path, buffer.getvalue())


def _loaded(path: Path) -> Design:
    arrays = dict(np.load(path, allow_pickle=False))
    maps = {name[4:]: arrays.pop(name) for name in list(arrays) if name.startswith("map:")}
    fields: dict[str, Any] = {name: a if a.ndim else a.item() for name, a in arrays.items()}
    return Design(**fields, maps=maps)

"""The shortcuts against the slow reference. Run this file to measure their biases closely."""

import itertools
import random
from collections import Counter
from types import SimpleNamespace

import numpy as np
from scipy import stats

from hivmodels.chance import mix
from hivmodels.simulator import Key, Seed
from hivmodels.stdsim.edition2 import sampling
from hivmodels.stdsim.edition2 import state as s
from second_edition import EPIDEMIC, NO_CARE, NO_PROGRESSION, kenya, patients, until
from slow_reference import SlowYear

MEASURES = ("gonorrhoea", "chlamydia", "chancroid", "syphilis", "new HSV-2", "new HIV", "couples")
LASTING = np.array([0, 0, 0, 0, 1, 1, 0])  # of these, what matters is how many more there are
HISTORY = [
    Key("hsv2_prevalence", 1988),
    Key("gonorrhoea_prevalence", 1988),
    Key("married", 1988, age="15-49"),
    *(Key("prevalence", year) for year in (1990, 2000, 2013)),
]


class SlowSecondYear(SlowYear):
    """The first edition's reference, with the second's starting state and risks per act."""

    def __init__(self, run, seed):
        w, self.inputs, self.rng = run.world, run.inputs, random.Random(seed)
        self.stis = [sti for _, sti in self.inputs.stis]
        self.heap, self.order, self.time, self.counts = [], itertools.count(), 0.0, Counter()
        self.available = [[[] for _ in range(8)] for _ in range(2)]
        self.month, self.people = int(w.now["year"]) * 12, {}
        for age, sex in itertools.product(range(15, 100), range(2)):
            block = w.cohorts[w.now["year"] + 100 - age, sex]
            for who in range(block["first"], block["end"]):
                self.people[who] = self._adult(w.people[who], who, age, sex)
        self.workers = [p for p in self.people.values() if p.sex_worker]
        for man, woman, _, kind in w.couples[: w.now["couples"]].tolist():
            if man in self.people and woman in self.people:
                years = self.rng.expovariate(1 / self.inputs.partnerships.duration[kind])
                self._join(self.people[man], self.people[woman], kind, years)
        for row in patients(run):
            if row["early_until"] >= self.month:
                left = (int(row["early_until"]) + 1 - self.month) / 12
                self.at(left, self.progress, self.people[row["who"]], s.HIV)
        with np.errstate(over="ignore"):
            start = int(mix.py_func(w.now["root"], sampling.TRAITS, sampling.INCLINATION)) >> 32
        for who, person in self.people.items():
            rank = (start + who * int(sampling._STRIDES[sampling.INCLINATION])) % 2**32 / 2**32
            self._go_on(person, w.people[who], (int(w.search_due[who]) - self.month) / 12, rank)

    def _adult(self, row, who, age, sex):
        new, shape = age == 15, self.inputs.partnerships.promiscuity_shape
        keen = self.rng.gammavariate(shape, 1 / shape) if new else 1 / float(row["patience"])
        circumcised = self.rng.random() < self.inputs.circumcision.prevalence and not sex
        return SimpleNamespace(
            who=who,
            sex=sex,
            age=age,
            age_class=min(age // 5 - 3, 7),
            promiscuity=keen,
            circumcised=circumcised if new else bool(row["circumcised"]),
            sex_worker=row["search"] == s.SELLING_SEX,
            stage=[*row["sti"].tolist(), int(row["virus"])],
            episodes=row["episodes"].tolist(),
            couples=[],
            ulcer=False,
            search=None,
            in_pool=False,
        )

    def _go_on(self, person, row, due, rank):
        rules = self.inputs.partnerships
        for k in np.flatnonzero(row["sti"]).tolist():
            self.at((int(row["sti_ends"][k]) - self.month) / 12, self.progress, person, k)
        if stage := person.stage[s.HSV2]:
            odds = self.inputs.ulcers.per_year[stage - 1][person.sex] * self.inputs.ulcers.years
            person.ulcer = self.rng.random() < odds / (1 + odds)
        self.next_ulcer_change(person)
        if person.age == 15:
            offset = self.rng.uniform(-1, 1) * rules.debut_spread[person.sex]
            due = max(rules.debut_mean[person.sex] + offset - 15, 0)
        if row["search"] == s.BEFORE_DEBUT:
            self.at(due, self.wait, person)
            return
        if row["search"] == s.AVAILABLE:
            self.enter_pool(person)
            self.set_search(person, rules.years_to_find[person.sex])
        else:
            self.wait(person)
        occasional, regular = self.inputs.sex_work.client_shares[self.is_married(person)]
        if person.sex == s.MAN and 18 <= person.age < 70 and rank < regular + occasional:
            rate = self.inputs.sex_work.visits_per_year[rank < regular]
            self.at(self.rng.expovariate(rate), self.visit, person, rate)

    def risk(self, k, giver, taker):
        """The first edition's, but an uncircumcised man's is the one that is doubled."""
        protection = 0.5 if k == s.HIV else self.stis[k].circumcision_protection
        return super().risk(k, giver, taker) / (1 - protection * (taker.sex == s.MAN))

    def progress(self, person, k):
        if k == s.HIV and not person.stage[k]:
            person.stage[k] = s.EARLY
            self.at(self.inputs.natural_history.stage_years[0], self.progress, person, k)
        else:
            super().progress(person, k)

    def cofactor(self, person):
        return min(super().cofactor(person), self.inputs.hiv.largest_cofactor)


def slowed(times):
    """Inputs under which the network moves more slowly, so that a month is a finer step."""
    usual = kenya().inputs
    given = usual.partnerships
    return {
        "partnerships.change_multiplier": 0.8 / times,
        "partnerships.duration": [years * times for years in given.duration],
        "partnerships.days_between_contacts": [d * times for d in given.days_between_contacts],
        "sex_work.visits_per_year": (1 / times, 12 / times),
        "sex_work.clients_per_week": 3 / times,
        "natural_history.stage_years": (times * 70 / 365.25, 1e9, 1, 1),
        **{
            f"stis.{name}.years": np.multiply(sti.years, times).tolist() for name, sti in usual.stis
        },
    }


def closed_population(agents, times):
    """1989 in an epidemic, with all that the slow reference leaves out switched off."""
    inputs = {
        "sti_control": {"treated": (0, 0), "abstinent_with_chancroid": (0, 0)},
        "sex_work": {"retirement_age": 100, "exit_probability": 0},
        "condoms": {"baseline": 0, "start_year": 2200},
        "circumcision.prevalence": 0.5,
        "pmtct": {"fertility_ratio": [0] * 7, "newly_infected": (0, 0)},
        "hiv": {"initial_prevalence": 0.01, "transmission_multiplier": 2},
    }
    run = until(kenya(agents, NO_CARE | NO_PROGRESSION | inputs | slowed(times)).start({}, 1), 1989)
    run = run.copy({"sti_control.import_unit": 0})
    run.world = run.world._replace(survival=np.ones_like(run.world.survival))
    return run


def measured(run):
    w = run.world
    people = w.people[: w.now["people"]][w.status[: w.now["people"]] & s.DEAD_BIT == 0]
    formed = w.counts[39, s.MAN, :, s.NEW_PARTNERS].sum()
    return np.array([*(people["sti"] > 0).sum(axis=0), (people["virus"] > 0).sum(), formed])


def relative(fast, slow):
    """The bias of the first sample's mean, and its standard error, as shares of the second's."""
    expected = np.mean(slow, axis=0)
    error = np.hypot(stats.sem(fast), stats.sem(slow))
    return np.mean(fast, axis=0) / expected - 1, error / expected


def bias_of_a_year(agents, seeds, times=1):
    start = closed_population(agents, times)
    before, fast, slow = measured(start) * LASTING, [], []
    for seed in range(seeds):
        counts = SlowSecondYear(start, seed).run()
        slow.append([counts[k] for k in (*range(6), "relationships")] - before)
    for branch in range(5 * seeds):
        run = start.copy()
        run.reseed(branch)
        fast.append(measured(until(run, 1990)) - before)
    return relative(fast, slow)


def bias_of_a_late_start(agents, seeds):
    models = (kenya(agents, {"simulation.network_year": year}) for year in (1965, 1951))
    return relative(*([m.run(EPIDEMIC, Seed(k), HISTORY) for k in range(seeds)] for m in models))


def test_with_fine_steps_a_year_of_the_network_agrees_with_simulating_every_contact():
    """Covers systematic sampling, clients in turn, averaged ulcers and the tables."""
    bias, error = bias_of_a_year(15_000, 5, times=8)
    assert (np.abs(bias) < 0.07 + 3 * error).all()  # what the manual gives for the finer step
    assert (error < 0.1 + 0.1 * LASTING).all()  # a slowed year has few new lasting infections


def test_monthly_steps_slow_the_network_by_no_more_than_the_manual_says():
    bias, error = bias_of_a_year(10_000, 3)
    assert (bias < 3 * error).all() and (bias > -0.35 - 2 * error).all()


def test_the_network_has_settled_before_hiv_arrives():
    bias, error = bias_of_a_late_start(30_000, 8)
    assert (np.abs(bias) < 0.03 + 3 * error).all() and (error < 0.06).all()


if __name__ == "__main__":
    for names, (biases, errors) in (
        (MEASURES, bias_of_a_year(20_000, 8)),
        (MEASURES, bias_of_a_year(20_000, 12, times=8)),
        (HISTORY, bias_of_a_late_start(50_000, 20)),
    ):
        for name, bias, error in zip(names, biases, errors, strict=True):
            print(f"{name}: {bias:+.1%} (standard error {error:.1%})")

"""Nobody is lost or made, and the network stays whole."""

import json
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

import hivcal
import hivmodels.stdsim
from hivmodels.simulator import Key
from hivmodels.stdsim import Stdsim, state
from small_models import EPIDEMIC, kenya


def living(w):
    """Counted from the people themselves, not from the model's tallies."""
    children, now = w.children[: w.now.children], w.now.year
    born = (children["born"] < now) & (children["dies"] >= now)
    return int(born.sum() + w.people[: w.now.people]["alive"].sum())


@pytest.mark.parametrize("location", ["KEN", "ZWE"])
@pytest.mark.parametrize("migration", [False, True])
def test_the_population_changes_only_by_births_deaths_and_migration(location, migration):
    model = Stdsim(location, {"simulation.agents": 6000, "demography.migration": migration})
    run = model.start(EPIDEMIC, 3)
    for year in range(1910, 2040):
        before = living(run.world)
        run.advance(year + 1)
        flows = run.world.counts[year - 1910].sum(axis=(0, 1))
        change = flows[state.BIRTHS] - flows[state.DEATHS] + flows[state.NET_MIGRANTS]
        assert living(run.world) == before + change
    assert run.world.counts[..., state.NET_MIGRANTS].any() == migration


def test_people_with_hiv_change_only_by_infections_and_deaths():
    run = kenya(demography__mortality_multiplier=1e-9).start(EPIDEMIC, 1)
    run.advance(2005)
    totals = run.world.counts[:95].sum(axis=(1, 2))
    assert totals[:, state.AIDS_DEATHS].sum() > 50
    expected = np.cumsum(totals[:, state.INFECTIONS] - totals[:, state.AIDS_DEATHS])
    # The few who reach 100 still die of age.
    assert (np.abs(totals[:, state.END_WITH_HIV] - expected) <= 0.02 * expected).all()


@pytest.mark.parametrize("seed", range(3))
def test_relationships_pools_and_sex_workers_agree_with_the_people(seed):
    run = kenya(demography__migration=True).start(EPIDEMIC, seed)
    for year in range(1915, 2050, 7):
        run.advance(year)
        w = run.world
        people, couples = w.people[: w.now.people], w.couples[: w.now.couples]
        couples = couples[couples["man"] != state.NOBODY]
        men, women = people[couples["man"]], people[couples["woman"]]
        assert len(couples) and men["alive"].all() and women["alive"].all()
        assert (men["sex"] == state.MAN).all() and (women["sex"] == state.WOMAN).all()
        assert men["active"].all() and women["active"].all()
        for kind, rows in (("steady", couples["steady"]), ("casual", ~couples["steady"])):
            ends = np.concatenate([couples["man"][rows], couples["woman"][rows]])
            assert (np.bincount(ends, minlength=len(people)) == people[kind]).all()

        pooled = [w.pools[k, :size] for k, size in enumerate(w.now.pool_size.ravel())]
        assert sorted(np.concatenate(pooled)) == list(np.flatnonzero(people["available"]))
        for k, pool in enumerate(pooled):
            assert (people[pool]["sex"] * 8 + people[pool]["age_class"] == k).all()
        workers = w.sex_workers[: w.now.sex_workers]
        assert sorted(workers) == list(np.flatnonzero(people["sex_worker"]))
        assert people[workers]["alive"].all() and not people[workers]["available"].any()


def test_the_census_equals_counting_one_by_one():
    """With nobody dying, those counted at mid-year are those alive at its end."""
    run = kenya().start(EPIDEMIC, 1)
    run.advance(2010)
    w = run.world
    w.clocks[[state.DEATH, state.HIV]] = state.NEVER
    w.children["dies"] = state.NEVER
    run = run.copy(EPIDEMIC | {"hiv.transmission_multiplier": 0})
    run.advance(2011)
    people = run.world.people[: run.world.now.people]
    people = people[people["alive"]]
    for column, chosen in [
        (state.POPULATION, people),
        (state.WITH_HIV, people[people["hiv"] > 0]),
        (state.CIRCUMCISED, people[people["circumcised"]]),
        (state.SEX_WORKERS, people[people["sex_worker"]]),
    ]:
        counted = run.world.counts[100, :, 3:, column]
        by_hand = Counter(zip(chosen["sex"], chosen["age_group"] - 3, strict=True))
        assert by_hand and by_hand == {at: n for at, n in np.ndenumerate(counted) if n}


def test_sex_workers_meet_demand():
    run = kenya(30_000).start(EPIDEMIC, 1)
    run.advance(1985)
    totals = run.world.counts[74].sum(axis=(0, 1))
    visits = totals[state.CLIENTS] + 12 * totals[state.CLIENTS + 1]
    assert visits / totals[state.SEX_WORKERS] / 52.18 == pytest.approx(3, rel=0.05)


def test_kenyas_adults_in_2014_are_within_5_percent_of_the_uns_shares():
    path = Path(hivmodels.stdsim.__file__).parent / "locations" / "KEN.json"
    un = json.loads(path.read_text())["adults_2014"]
    keys = [Key("population", 2014, age=age) for age in un] + [Key("agents", 2014, age="all")]
    sets = hivcal.load_archive("edition-1/KEN").sets()
    runs = np.array([Stdsim("KEN").run(chosen.parameters, chosen.seed, keys) for chosen in sets])
    ours, agents = runs[:, :3].sum(axis=0), runs[:, 3]
    assert agents.min() >= 20_000 and agents.max() <= 50_000
    shares = np.array(list(un.values())) / sum(un.values())
    assert ours / ours.sum() == pytest.approx(shares, rel=0.05)

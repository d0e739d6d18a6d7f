"""The results of a choice. All but the order of entry come from real runs on all sets."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from hivcal.allocation.choosing import Choice
from hivcal.allocation.evidence import Evidence
from hivcal.allocation.problem import Problem
from hivcal.allocation.space import Mix
from hivcal.economics import summary
from hivcal.economics.appraisal import EFFECTS, Appraisal
from hivcal.economics.intervals import difference, estimate
from hivcal.economics.noise import DISCOUNTED, scaled_residuals

CURRENT, EVEN, CHOSEN = MIXES = ("current", "even", "chosen")
LEVEL_PREFIX, SHARED_PREFIX = "level: ", "shared: "
_PAIRS = [(CHOSEN, EVEN), (CHOSEN, CURRENT), (EVEN, CURRENT)]


@dataclass(frozen=True)
class Allocation:
    problem: Problem
    budget: float  # a year
    chosen: Mix
    appraisal: Appraisal  # of `MIXES`
    tables: dict[str, pd.DataFrame]
    design_mixes: int


def tabulate(problem: Problem, evidence: Evidence, choice: Choice, noise_sets: int) -> Allocation:
    mixes = [problem.space.current, choice.even, choice.chosen]
    values, noise = evidence.values(mixes), None
    appraisal = problem.appraisal(values.mean(axis=0), MIXES)
    if not problem.plan.simulator.deterministic and (noise_sets or len(values) > 1):
        by_set = evidence.repeats(mixes, noise_sets).swapaxes(1, 2)
        noise = problem.appraisal(scaled_residuals(by_set, len(values)).swapaxes(0, 1), MIXES)
    levels = [problem.space.named(mix) for mix in mixes]
    tables = {
        "allocation": pd.DataFrame(_programmes(problem, appraisal, levels)),
        "allocation_totals": _totals(problem, appraisal, choice.budget),
        "allocation_differences": pd.DataFrame(_differences(problem, appraisal, noise)),
        "allocation_curve": _curve(problem, evidence, choice),
        "allocation_order": _order(problem, choice, appraisal),
        "allocation_emulator": _emulator_errors(problem, evidence, choice),
        "allocation_budget": _by_mix(summary.budget(appraisal)),
        "allocation_yearly": _by_mix(summary.yearly(appraisal.outcomes)),
    }
    return Allocation(
        problem, choice.budget, choice.chosen, appraisal, tables, len(evidence.explored)
    )


def _estimated(name: str, values: np.ndarray) -> dict[str, Any]:
    """Over the last axis, which is that of the sets."""
    parts = (part[()] for part in estimate(values, axis=-1))
    return dict(zip([name, f"{name}_low", f"{name}_high"], parts, strict=True))


def _by_mix(table: pd.DataFrame) -> pd.DataFrame:
    return table.drop(columns="variant").rename(columns={"scenario": "mix"})


def _programmes(
    problem: Problem, appraisal: Appraisal, levels: list[dict[str, Any]]
) -> Iterator[dict[str, Any]]:
    """An output that several programmes use cannot be divided, and has a row of its own."""
    space, payers = problem.space, problem.payers
    lines: dict[tuple[str, ...], str] = {(name,): name for name in space.names}
    for names in (names for names in payers if len(names) > 1):
        items = [item for item, own in zip(appraisal.items, payers, strict=True) if own == names]
        lines[names] = SHARED_PREFIX + ", ".join(items)
    for mix, by_item, own in zip(MIXES, appraisal.spending.mean(axis=2), levels, strict=True):
        for names, line in lines.items():
            spending = by_item[:, [paying == names for paying in payers]].sum(axis=1)
            row = {"mix": mix, "programme": line, "level": own.get(line)}
            yield (
                row
                | {"floor": space.named(space.floor).get(line)}
                | _estimated("spending", spending)
            )


def _totals(problem: Problem, appraisal: Appraisal, budget: float) -> pd.DataFrame:
    yearly, spending = problem.yearly_spending(appraisal).mean(axis=1), problem.spending(appraisal)
    outside = appraisal.spending[..., [not payers for payers in problem.payers]]
    return pd.DataFrame(
        {"mix": MIXES, "budget": budget, **_estimated("spending", spending)}
    ).assign(
        sets_over_budget=(difference(spending, budget) > 0).sum(axis=1),
        sets=appraisal.outcomes.sets,
        peak_year=appraisal.outcomes.years[yearly.argmax(axis=1)],
        peak_spending=yearly.max(axis=1),
        outside_budget=outside.sum(axis=3).mean(axis=(1, 2)),
    )


def _measures(problem: Problem, appraisal: Appraisal) -> Iterator[tuple[str, str, np.ndarray]]:
    """Indicator, measure and values by [mix, set], with health counted as gained."""
    yield problem.economics.effect_indicator, DISCOUNTED, appraisal.effect
    for name, effect in EFFECTS.items():
        if name in appraisal.outcomes.values:
            yield name, "total", effect.sign * appraisal.outcomes.values[name].sum(axis=2)
    yield "spending", "a year", problem.spending(appraisal)


def _differences(
    problem: Problem, appraisal: Appraisal, noise: Appraisal | None
) -> Iterator[dict[str, Any]]:
    residuals = {(name, how): v for name, how, v in _measures(problem, noise)} if noise else {}
    unmeasured = 0.0 if problem.plan.simulator.deterministic else np.nan
    for mix, comparator in _PAIRS:
        ours, theirs = MIXES.index(mix), MIXES.index(comparator)
        for name, measure, values in _measures(problem, appraisal):
            change, sets = difference(values[ours], values[theirs]), values.shape[1]
            chance = residuals.get((name, measure))
            noise_sd = (
                unmeasured if chance is None else np.linalg.norm(chance[ours] - chance[theirs])
            )
            sd = change.std(ddof=1) if sets > 1 else np.nan
            yield {
                **{"mix": mix, "comparator": comparator, "indicator": name, "measure": measure},
                **_estimated("difference", change),
                **{"sets_above": int((change > 0).sum()), "sets": sets},
                "standard_error": sd / np.sqrt(sets),
                "noise_error": noise_sd / np.sqrt(sets),
                "noise_share": np.minimum((noise_sd / sd) ** 2, 1) if sd > 0 else np.nan,
            }


def _curve(problem: Problem, evidence: Evidence, choice: Choice) -> pd.DataFrame:
    space, tables = problem.space, []
    lines = {CHOSEN: [*choice.curve, choice.chosen], EVEN: [*choice.even_curve, choice.even]}
    for name, found in lines.items():
        mixes = sorted(dict.fromkeys(found), key=lambda mix: evidence.confirmed[mix].spending)
        appraisal = problem.appraisal(evidence.values([space.current, *mixes]).mean(axis=0))
        spending, effect = problem.spending(appraisal), appraisal.effect
        columns = {"mix": name, "at_budget": [mix == found[-1] for mix in mixes]}
        columns |= _estimated("spending", spending[1:])
        columns |= {"share_of_current": spending[1:].mean(axis=1) / (spending[0].mean() or np.nan)}
        columns |= _estimated("effect", difference(effect[1:], effect[0]))
        levels = pd.DataFrame(map(space.named, mixes)).add_prefix(LEVEL_PREFIX)
        tables.append(pd.DataFrame(columns).join(levels))
    return pd.concat(tables, ignore_index=True)


def _order(problem: Problem, choice: Choice, appraisal: Appraisal) -> pd.DataFrame:
    years = appraisal.discount.sum()  # turns a cost a year into a discounted total
    rows = [
        [rank, name, at, years * cost / gain, "gains health" if clear else "no clear gain"]
        for rank, (name, at, cost, gain, clear) in enumerate(choice.entries, 1)
    ]
    space, entered = problem.space, [entry.programme for entry in choice.entries]
    for name, floor, most in zip(space.names, space.floor, space.most, strict=True):
        if name not in entered:
            rows.append(
                [np.nan, name, np.nan, np.nan, "no gain" if floor < most else "fixed by its floor"]
            )
    return pd.DataFrame(
        rows, columns=["rank", "programme", "enters_at", "cost_per_effect", "finding"]
    )


def _emulator_errors(problem: Problem, evidence: Evidence, choice: Choice) -> pd.DataFrame:
    """Each confirmed mix beside what the emulator said of it before it ran on all sets."""
    base = evidence.confirmed[problem.space.current].health
    names = {choice.even: EVEN, choice.chosen: CHOSEN}
    rows = [
        [
            names.get(mix, "other"),
            real.spending,
            said.spending,
            real.health - base,
            said.health - base,
        ]
        for mix, said in evidence.foretold.items()
        for real in [evidence.confirmed[mix]]
    ]
    columns = ["mix", "spending", "emulated_spending", "effect", "emulated_effect"]
    return pd.DataFrame(rows, columns=columns)

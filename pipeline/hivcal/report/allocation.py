"""An allocation in words: the three sentences that open its page, and how far to trust them."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from hivcal.allocation.tables import CHOSEN, CURRENT, EVEN, Allocation
from hivcal.archive.contents import Archive
from hivcal.economics.appraisal import Effect, effect_of
from hivcal.economics.noise import DISCOUNTED
from hivcal.report.wording import WARNINGS, Wording, listed, number, rough_percent, with_interval

_MOST_NAMED = 4
_NOTICEABLE = 0.02  # of a programme's range, or of the budget


@dataclass(frozen=True)
class AllocationReport:
    allocation: Allocation
    archive: Archive

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        return self.allocation.tables

    @property
    def words(self) -> Wording:
        currency = self.allocation.problem.economics.currency
        return Wording(currency, [], self.archive.manifest["indicators"])

    @property
    def effect(self) -> Effect:
        return effect_of(self.allocation.problem.economics)

    @property
    def period(self) -> str:
        years = self.allocation.appraisal.outcomes.years
        return "\N{EN DASH}".join(dict.fromkeys(map(str, years[[0, -1]])))

    @property
    def totals(self) -> pd.DataFrame:
        return self.tables["allocation_totals"].set_index("mix")

    @property
    def names(self) -> dict[str, str]:
        is_cut = self.allocation.budget < self.totals.at[CURRENT, "spending"]
        even = "Cut across the board" if is_cut else "Rise across the board"
        return {CURRENT: "Current mix", EVEN: even, CHOSEN: "Chosen mix"}

    @property
    def without_own_costs(self) -> list[str]:
        problem = self.allocation.problem
        return [name for name in problem.programmes if (name,) not in problem.payers]

    def gain(self, mix: str, comparator: str) -> Any:
        table = self.tables["allocation_differences"].set_index(["mix", "comparator", "measure"])
        return table.sort_index().loc[[(mix, comparator, DISCOUNTED)]].iloc[0]

    def answer(self) -> list[str]:
        """Stands alone: a calibration that is not complete adds a warning before the three."""
        status = self.archive.status
        return [*([WARNINGS[status]] if status in WARNINGS else []), *self.opening()]

    def opening(self) -> list[str]:
        even, now = self.gain(CHOSEN, EVEN), self.gain(CHOSEN, CURRENT)
        wins = f", and does better in {even.sets_above:,} of {even.sets:,} parameter sets"
        discounted = ", discounted" if self.allocation.problem.economics.effect_rate else ""
        spent, unspent = self.totals.at[EVEN, "spending"], ""
        if abs(spent / self.allocation.budget - 1) > _NOTICEABLE:  # then it is no fair comparison
            unspent = f", which spends {self.words.money(spent)}"
        return [
            self._choice(),
            f"Against a {self.names[EVEN].lower()}{unspent}, it means {self._health(even)} in "
            f"{self.period}{discounted}{wins if even.sets > 1 else ''}.",
            f"Against the current mix, it means {self._health(now)}.",
        ]

    def _choice(self) -> str:
        problem, budget = self.allocation.problem, self.allocation.budget
        space, current = problem.space, self.totals.at[CURRENT, "spending"]
        before, after = space.positions([space.current, self.allocation.chosen])
        names, change = np.array(space.names), after - before
        groups = {
            "expands": change > _NOTICEABLE,
            "keeps": (np.abs(change) <= _NOTICEABLE) & (before > 0),
            "reduces": (change < -_NOTICEABLE) & (after > 0),
            "stops": (change < -_NOTICEABLE) & (after == 0),
        }
        parts = [
            f"{verb} {_few(list(names[which]))}" for verb, which in groups.items() if any(which)
        ]
        share = f" ({budget / current:.0%} of current spending)" if current else ""
        return (
            f"With {self.words.money(budget)} a year{share}, the best mix found for "
            f"{self.archive.place} {'; '.join(parts) or 'adds nothing'}."
        )

    def _health(self, row: Any) -> str:
        """A loss is said as one, since a negative number of deaths averted is hard to read."""
        values = row["difference"], row["difference_low"], row["difference_high"]
        if values[0] >= 0:
            return f"{with_interval(*values)} {self.effect.many}"
        return f"{with_interval(-values[0], -values[2], -values[1])} {loss_of(self.effect)}"

    def noise(self) -> str:
        if self.allocation.problem.plan.simulator.deterministic:
            return "The model is deterministic, so no difference is simulation noise."
        row = self.gain(CHOSEN, EVEN)
        if math.isnan(row["noise_error"]):
            return "Simulation noise was not measured."
        clear = abs(row["difference"]) > 2 * row["noise_error"]
        return (
            f"Simulation noise puts a standard error of {number(row['noise_error'])} on the "
            f"{number(row['difference'])} {self.effect.many} against a "
            f"{self.names[EVEN].lower()}, so that difference is "
            f"{'more than' if clear else 'not clearly more than'} noise."
        )

    def emulator_error(self) -> str:
        table = self.tables["allocation_emulator"]
        if table.empty:
            return ""
        spending, effect = (
            math.sqrt(((table[name] - table[f"emulated_{name}"]) ** 2).mean())
            for name in ("spending", "effect")
        )
        share = rough_percent(spending / self.allocation.budget)
        return (
            f"Over the {len(table)} mixes that then ran on all sets, its root mean square error "
            f"was {self.words.money(spending)} a year ({share} of the budget) "
            f"and {number(effect)} {self.effect.many}."
        )


def loss_of(effect: Effect) -> str:
    if effect.many.endswith(" averted"):
        return f"more {effect.many.removesuffix(' averted')}"
    return f"fewer {effect.many.removesuffix(' gained')}"


def _few(names: list[str]) -> str:
    if len(names) > _MOST_NAMED:
        names = [*names[: _MOST_NAMED - 1], f"{len(names) - _MOST_NAMED + 1} others"]
    return listed(names)

"""One country's figures of one kind, whatever the layout, put on the model's grid."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from hivcal.errors import InputError
from hivcal.files.text import quoted

OLDEST_GROUP = 100
# Before 1990, the older revisions give everyone from this age in one row, and NA after it.
_OPEN_GROUP = 80


@dataclass(frozen=True)
class Figures:
    """`rows` has the text of `time` (1950, or 1950-1955) and `age`, and a number or NaN in `value`.

    A year stands for 1 July, or for the calendar year around it.
    """

    where: str
    rows: pd.DataFrame

    def totals(self) -> pd.DataFrame:
        """Flows by time, summed over any ages."""
        table = self._by_age()
        return table.sum(axis=1, skipna=False).to_frame()

    def people(self) -> pd.DataFrame:
        """By year and five-year age group, from single ages or from such groups."""
        table = self._by_age()
        ages = table.columns.to_numpy()
        is_open = self.rows["age"].str.contains("+", regex=False).any() and ages[-1] >= _OPEN_GROUP
        last = ages[-1] if is_open else max(ages[-1], OLDEST_GROUP)
        self._need_ages(table, np.arange(0, last + 1, 1 if 2 in ages else 5), only=True)
        table.loc[:, ages > _OPEN_GROUP] = table.loc[:, ages > _OPEN_GROUP].fillna(0)
        self._need_values(table)
        groups = _summed(table, np.minimum(ages // 5 * 5, OLDEST_GROUP))
        return groups.reindex(columns=range(0, OLDEST_GROUP + 1, 5), fill_value=0.0)

    def death_rates(self, groups: np.ndarray) -> pd.DataFrame:
        """By time and the groups of an abridged life table."""
        table = self._by_age()
        if 2 not in table.columns:
            self._need_ages(table, groups)
            return table[groups]
        ages = np.arange(groups[-1] + 1)
        self._need_ages(table, ages)
        table = table[ages]
        alive = np.exp(table / 2 - table.cumsum(axis=1, skipna=False))  # halfway through each age
        group = groups[np.searchsorted(groups, ages, side="right") - 1]
        return _summed(table * alive, group) / _summed(alive, group)

    def births(self, groups: np.ndarray, is_rate: bool) -> pd.DataFrame:
        """By time and mothers' group, summed over its years. The outer groups take the rest."""
        table = self._by_age()
        step = 1 if groups[0] + 1 in table.columns else 5
        self._need_ages(table, np.arange(groups[0], groups[-1] + 5, step))
        group = np.clip(table.columns.to_numpy() // 5 * 5, groups[0], groups[-1])
        return _summed(table, group) * (step if is_rate else 1)

    def in_periods(self, table: pd.DataFrame, starts: np.ndarray) -> np.ndarray:
        """A row for each five-year period: its own, or the mean over its years."""
        rows = []
        for start in starts:
            years = [str(year) for year in range(start, start + 6)]
            if (period := f"{start}-{start + 5}") in table.index:
                rows.append(self._need_values(table.loc[[period]]).iloc[0])
            elif set(years) <= set(table.index):
                # A period runs from 1 July to 1 July, so its first and last years count half.
                rows.append(np.trapezoid(self._need_values(table.loc[years]), axis=0) / 5)
            else:
                raise InputError(f"{self.where}: no figures for {period}")
        return np.array(rows, dtype=float)

    def _by_age(self) -> pd.DataFrame:
        starts = {text: self._first_age(text) for text in self.rows["age"].unique()}
        rows = self.rows.assign(age=self.rows["age"].map(starts))
        rows = rows.drop_duplicates(["time", "age", "value"])
        twice = rows[rows.duplicated(["time", "age"])]
        if len(twice):
            time, age = twice.iloc[0][["time", "age"]]
            raise InputError(f"{self.where}: two different figures for {time}, age {age}")
        return rows.pivot(index="time", columns="age", values="value")

    def _first_age(self, text: str) -> int:
        match = re.fullmatch(r"(\d{1,3})(?:\+|-\d{1,3})?", text.replace(" ", "") or "0")
        if not match:
            raise InputError(f"{self.where}: age {quoted(text)} is not like 15, 15-19 or 100+")
        return int(match[1])

    def _need_ages(self, table: pd.DataFrame, ages: np.ndarray, only: bool = False) -> None:
        if missing := sorted(set(ages) - set(table.columns)):
            raise InputError(f"{self.where}: needs one row for age {missing[0]}")
        if only and (others := sorted(set(table.columns) - set(ages))):
            raise InputError(f"{self.where}: age {others[0]} starts no five-year group")

    def _need_values(self, table: pd.DataFrame) -> pd.DataFrame:
        for row, column in np.argwhere(table.isna().to_numpy())[:1]:
            age = f", age {table.columns[column]}" * (table.shape[1] > 1)
            raise InputError(f"{self.where}: no number for {table.index[row]}{age}")
        return table


def _summed(table: pd.DataFrame, group: np.ndarray) -> pd.DataFrame:
    return pd.DataFrame(
        {g: table.loc[:, group == g].sum(axis=1, skipna=False) for g in np.unique(group)}
    )

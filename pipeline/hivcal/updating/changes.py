"""What moved between an archive and its update: changes.csv."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from hivcal.archive.contents import Archive
from hivcal.economics.intervals import estimate

ROW = ["indicator", "year", "sex", "age", "group"]  # what makes two targets the same

Tables = dict[str, pd.DataFrame]
COLUMNS = ["value", "low", "high"]


class Side(NamedTuple):
    """An archive and its result tables, under the same scenarios and prices as the other's."""

    archive: Archive
    tables: Tables


def changes(before: Side, after: Side) -> pd.DataFrame:
    """A row for each changed target, parameter, headline projection and cost-effectiveness."""
    old, new = (pd.concat(dict(_sections(side))) for side in (before, after))
    table = old.set_axis(_named("before"), axis=1).reindex(new.index.union(old.index, sort=False))
    table[_named("after")] = new
    table = table.rename_axis(["section", "quantity"]).reset_index()
    same = np.isclose(table[_named("before")], table[_named("after")], equal_nan=True).all(axis=1)
    table = table[~(same & (table["section"] == "targets"))].reset_index(drop=True)
    table.insert(0, "location", after.archive.location)
    return table.assign(status=after.archive.status)


def _named(side: str) -> list[str]:
    return [side, f"{side}_low", f"{side}_high"]


def _rows(table: pd.DataFrame, label: str, columns: list[str]) -> pd.DataFrame:
    names = [label.format(**row) for row in table.to_dict("records")]
    return pd.DataFrame(table[columns].to_numpy(float), names, COLUMNS)


def _sections(side: Side) -> Iterator[tuple[str, pd.DataFrame]]:
    archive, tables = side
    targets = archive.targets.drop_duplicates(ROW)
    label = "{indicator} {year} ({sex}, {age}), group {group}"
    yield "targets", _rows(targets, label, ["estimate", "low", "high"])

    values = archive.accepted[archive.parameters].to_numpy(float)
    yield "parameters", pd.DataFrame(np.column_stack(estimate(values)), archive.parameters, COLUMNS)

    indicators = archive.manifest["indicators"]
    shown = ["cost", *(name for name, about in indicators.items() if about["headline"])]
    summary = tables["summary"]
    discounted = summary["measure"] == "discounted total"
    summary = summary[
        summary["indicator"].isin(shown) & (discounted == (summary["indicator"] == "cost"))
    ]
    label = "{indicator}, {measure}: {scenario}, {variant}"
    yield "projections", _rows(summary, label, ["mean", "low", "high"])

    pairs = tables["cost_effectiveness"].drop_duplicates(
        ["scenario", "variant", "comparator_scenario", "comparator_variant"]
    )
    against = "{scenario}, {variant} against {comparator_scenario}, {comparator_variant}"
    measures = [
        _rows(pairs, f"{name}: {against}", [name, f"{name}_low", f"{name}_high"])
        for name in ("incremental_cost", "incremental_effect", "icer")
    ]
    yield "cost_effectiveness", pd.concat(measures)

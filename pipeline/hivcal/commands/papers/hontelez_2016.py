"""Hontelez et al. 2016: ten countries, six scenarios, and treatment at any CD4 count."""

from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from hivcal.archive.contents import Archive
from hivcal.commands.papers.comparison import Comparison, against_targets, shipped_archives
from hivcal.commands.steps.reporting import project_and_report
from hivcal.commands.steps.session import Session
from hivcal.commands.steps.varying import one_way
from hivcal.economics.settings import EconomicsSettings, OneWay
from hivcal.files import read_yaml
from hivcal.shipped import shipped
from hivcal.study.settings import Study
from hivcal.targets import read_targets
from hivmodels.stdsim.scenarios import paper_scenarios

PUBLISHED = read_yaml(Path(__file__).with_suffix(".yaml"))
COUNTRIES = sorted(PUBLISHED["ranges"]["hiv.introduction_year"])
SEEKING_SETS = 5  # of each country
HEALTH_SEEKING = {"20% lower": 0.8, "20% higher": 1.2}
Tables = dict[str, pd.DataFrame]


def compare(session: Session, quick: bool) -> pd.DataFrame:
    """From the shipped archives. The baseline's results and report are written too."""
    archives = [archive for code in COUNTRIES for archive in shipped_archives(code, quick)]
    labelled = Study(projection=Study().over_defaults().projection)
    tables = project_and_report(labelled, archives, session).tables
    rows = [*_headlines(tables), *_table_s6("baseline", tables["cost_effectiveness"])]
    scenarios = [
        s for s in paper_scenarios() if s.name in PUBLISHED["cost_per_life_year"]["baseline"]
    ]
    # From the start of ART on, and without fitting again: the paper mentions no new fit.
    changes = tuple(
        OneWay(name=name, input=("art.seeking_multiplier",), factors=(factor,))
        for name, factor in HEALTH_SEEKING.items()
    )
    economics = EconomicsSettings(one_way=changes, one_way_sets=SEEKING_SETS)
    in_table_s6 = Study(economics=economics, projection=labelled.projection)
    in_table_s6 = in_table_s6.with_scenarios(scenarios)
    for name, pairs in one_way(in_table_s6, archives, session).groupby("change", sort=False):
        rows += _table_s6(name, pairs)
    for archive in archives:
        rows += _parameter_ranges(archive)
    for archive in archives:
        held_out = read_targets(shipped("targets") / "held_out" / f"{archive.location}.csv")
        rows += against_targets(archive, held_out, session.pool())
    return pd.DataFrame(rows)


def _headlines(tables: Tables) -> Iterator[Comparison]:
    total = tables["summary"].query("location == 'ALL' and scenario == 'continued_scale_up'")
    total = total.set_index(["variant", "indicator", "measure"])
    for measure in ("discounted total", "total"):
        cost = total.loc["cd4_500", "cost", measure]
        name = f"Cost of continued scale-up 2016-2050 (US$, our {measure})"
        yield Comparison(name, PUBLISHED["cost"], cost["mean"], cost["low"], cost["high"])
    infections = total.xs(("new_infections", "total"), level=(1, 2))["mean"]
    yield Comparison(
        "Infections averted by ART at any CD4 under continued scale-up",
        PUBLISHED["infections_averted"],
        infections["cd4_500"] - infections["any_cd4"],
    )


def _table_s6(seeking: str, pairs: pd.DataFrame) -> Iterator[Comparison]:
    pairs = pairs.query("location == 'ALL' and comparison == 'variant'")
    for scenario, (value, *bounds) in PUBLISHED["cost_per_life_year"][seeking].items():
        ours = pairs.set_index("scenario").loc[scenario, ["icer", "icer_low", "icer_high"]]
        name = f"US$ per life-year of ART at any CD4: {scenario}; {seeking} health seeking"
        yield Comparison(name, value, *ours, *bounds)


def _parameter_ranges(archive: Archive) -> Iterator[Comparison]:
    """Tables S2 and S3 give ranges only, so `published` is the middle of each."""
    for parameter, ranges in PUBLISHED["ranges"].items():
        if archive.location in ranges:
            (low, high), ours = ranges[archive.location], archive.accepted[parameter]
            name = f"{archive.location} {parameter}: lowest to highest accepted"
            yield Comparison(name, (low + high) / 2, ours.mean(), ours.min(), ours.max(), low, high)

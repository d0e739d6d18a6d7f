"""The course of HIV with and without ART: its inputs, and the tables of rates that they give.

Rows of seven are the CD4 counts over 500, 350-500, 250-349, 200-249, 100-199, 50-99 and under 50.
Rows of four are the ages 15-24, 25-34, 35-44 and 45+.
"""

from functools import lru_cache
from typing import Annotated, Literal, NamedTuple

import numpy as np
from pydantic import Field

from hivmodels.inputs import (
    BySex,
    Four,
    NonNegative,
    Positive,
    Section,
    T,
    Three,
    Two,
    assumed,
    fitted,
    inferred,
    published,
)
from hivmodels.stdsim.edition2.state import BANDS, CD4_BY_ROUTE, CD4S, CHILD_BANDS
from hivmodels.stdsim.inputs import PAPER, WEEK, Multiplier
from hivmodels.stdsim.vital_rates import Floats

SPECTRUM = "Spectrum 6.37 (Avenir Health), as stored in its test file for Zimbabwe"
ByCd4 = Annotated[tuple[T, ...], Field(min_length=CD4S, max_length=CD4S)]


class NaturalHistory(Section):
    source: Literal["unaids", "paper"] = assumed(
        "unaids", "choice", "`paper` uses only stage_years and art_multiplier for adults"
    )
    stage_years: Four[Positive] = published(
        (10 * WEEK, 5.5, 4, 0.75), "mean years: early, asymptomatic, symptomatic, AIDS", PAPER
    )
    art_multiplier: Annotated[float, Field(ge=1)] = published(
        16.0, "ART multiplies HIV stage durations by this", PAPER
    )
    cd4_at_infection: Four[ByCd4[NonNegative]] = published(
        (
            (60.54, 20.76, 10.77, 3.63, 3.71, 0.51, 0.08),
            (57.35, 21.86, 11.84, 4.08, 4.2, 0.58, 0.09),
            (53.95, 22.9, 13.02, 4.58, 4.78, 0.67, 0.1),
            (50.35, 23.83, 14.29, 5.17, 5.47, 0.77, 0.12),
        ),
        "percent",
        SPECTRUM,
    )
    progression: Four[ByCd4[NonNegative]] = published(
        (
            (0.1531, 0.2514, 0.3477, 0.6505, 0.2943, 0.5005, 0),
            (0.1835, 0.286, 0.3954, 0.7399, 0.3348, 0.5693, 0),
            (0.2253, 0.3333, 0.4609, 0.8625, 0.3902, 0.6636, 0),
            (0.2864, 0.4021, 0.556, 1.04, 0.4707, 0.8004, 0),
        ),
        "per year, to the next lower CD4 count",
        SPECTRUM,
    )
    untreated_mortality: Four[ByCd4[NonNegative]] = published(
        (
            (0, 0.00011, 0.00156, 0.00739, 0.04786, 0.2273, 0.7119),
            (0, 0.00015, 0.00209, 0.00991, 0.06415, 0.3046, 0.9543),
            (0.00001, 0.00019, 0.00262, 0.01243, 0.08045, 0.382, 1.197),
            (0.00001, 0.00023, 0.00315, 0.01495, 0.09674, 0.4594, 1.439),
        ),
        "per year",
        SPECTRUM,
    )
    pace: Multiplier = fitted(1.0, "ratio", "on `progression` and `untreated_mortality`")
    treated_mortality: Three[BySex[ByCd4[NonNegative]]] = published(
        (
            (
                (0.04096, 0.05255, 0.05941, 0.07708, 0.1127, 0.1976, 0.3454),
                (0.03231, 0.04169, 0.04724, 0.06154, 0.09033, 0.159, 0.2787),
            ),
            (
                (0.01497, 0.01997, 0.02294, 0.03057, 0.04593, 0.08259, 0.1464),
                (0.01127, 0.01532, 0.01772, 0.0239, 0.03633, 0.066, 0.1177),
            ),
            (
                (0.00681, 0.01511, 0.01468, 0.01769, 0.021, 0.0317, 0.04198),
                (0.00388, 0.00996, 0.00964, 0.01185, 0.01426, 0.0221, 0.02963),
            ),
        ),
        "per year at ages 25-34, in months 0-6, 7-12 and later on ART, by CD4 at its start",
        SPECTRUM,
    )
    treated_age_ratio: Three[Four[NonNegative]] = inferred(
        ((1.05, 1, 0.97, 1.17), (1.1, 1, 0.91, 1.06), (1.51, 1, 0.63, 0.61)),
        "ratio to ages 25-34, by time on ART",
        f"{SPECTRUM}: its ratios at CD4 100-199, for both sexes",
    )
    treated_trend: tuple[Three[Positive], ...] = inferred(
        ((2001, 1.104, 2.715), (2006, 1.045, 1.673), (2012, 1, 1.049), (2022, 0.985, 0.9)),
        "year, then ratios for the first year on ART and for later ones",
        f"{SPECTRUM}: four of its years, joined by straight lines",
    )
    treated_multiplier: Multiplier = assumed(1.0, "ratio", "on adults' deaths on ART")
    recovery: NonNegative = assumed(1.0, "CD4 categories a year", "while suppressed")
    rebound: Annotated[float, Field(ge=1)] = assumed(
        4.0, "ratio", "on progression after ART stops, until CD4 is back at its lowest"
    )
    interruption_ratio: Annotated[float, Field(ge=1)] = assumed(
        1.8, "least ratio of HIV deaths off ART to on it", "of all deaths in SMART (El-Sadr 2006)"
    )
    child_mortality: Two[Three[NonNegative]] = inferred(
        ((0.35, 0.12, 0.045), (0.11, 0.035, 0.04)),
        "per year untreated at 0-2, 3-4 and 5-14, if infected at birth and by breastfeeding",
        f"{SPECTRUM}: rough means over CD4 and over the time of infection",
    )
    child_treated_ratio: NonNegative = assumed(0.25, "ratio", "of a child's deaths on ART to off")
    disability: Four[Annotated[float, Field(ge=0, le=1)]] = published(
        (0.012, 0.274, 0.582, 0.078),
        "weight: early (CD4 over 350), symptomatic, AIDS (under 200), on ART",
        "Global Burden of Disease; the CD4 counts are assumed",
    )


class Rates(NamedTuple):
    """Per year, by age band and CD4 count."""

    at_infection: Floats  # shares
    progression: Floats  # [off or on ART, band, CD4]
    untreated: Floats
    treated: Floats  # [time on ART, sex, band, lowest CD4]


@lru_cache(maxsize=4)
def rates_of(history: NaturalHistory) -> Rates:
    table = (BANDS, CD4S)
    rates = Rates(*map(np.zeros, (table, (2, *table), table, (3, 2, *table))))
    adults = Rates(*(part[..., CHILD_BANDS:, :] for part in rates))
    (_unaids if history.source == "unaids" else _paper)(adults, history)
    # A child's CD4 category stands for its route of infection, and is the one it takes to 15.
    for cd4, mortality in zip(CD4_BY_ROUTE, history.child_mortality, strict=True):
        rates.untreated[:CHILD_BANDS, cd4] = mortality
    children = rates.untreated[:CHILD_BANDS]
    rates.treated[:, :, :CHILD_BANDS] = children * history.child_treated_ratio
    return rates


def _unaids(rates: Rates, history: NaturalHistory) -> None:
    percent = np.array(history.cd4_at_infection)
    rates.at_infection[:] = percent / np.maximum(percent.sum(axis=1, keepdims=True), 1e-9)
    rates.progression[0, :, :-1] = np.array(history.progression)[:, :-1] * history.pace
    rates.untreated[:] = np.multiply(history.untreated_mortality, history.pace)
    by_age = np.array(history.treated_age_ratio)[:, None, :, None] * history.treated_multiplier
    rates.treated[:] = np.array(history.treated_mortality)[:, :, None] * by_age


def _paper(rates: Rates, history: NaturalHistory) -> None:
    """Each stage is shared out among two or three CD4 categories."""
    early, quiet, ill, aids = history.stage_years
    leaving = 1 / np.array([early + quiet / 2, quiet / 2, *[ill / 3] * 3, aids / 2, aids / 2])
    rates.at_infection[:, 0] = 1
    rates.progression[0, :, :-1] = leaving[:-1]
    rates.progression[1] = rates.progression[0] / history.art_multiplier
    rates.untreated[:, -1] = leaving[-1]
    rates.treated[..., -1] = leaving[-1] / history.art_multiplier

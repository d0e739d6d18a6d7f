"""Rounds of UNAIDS's estimates after the paper's, with their own targets, priors and prices.

Their targets and priors ship in a folder named after the round, and the rest in
studies/round-2025.yaml and so on.
"""

from pathlib import Path
from typing import Literal

from hivcal.calibration.distance import Rule
from hivcal.shipped import shipped

Round = Literal[2025]
MODEL = "stdsim"
RULES = {
    2025: {
        "women_with_hiv": Rule(at_least="2/3"),
        "new_infections": Rule(at_least="2/3"),
        "aids_deaths": Rule(at_least="1/2"),
        "art_coverage": Rule(always=(2024,), at_least="2/3"),
        "know_status": Rule(at_least="2/3"),
    }
}


def round_folder(kind: Literal["priors", "targets"], year: int | None) -> Path:
    """Without a round, that of the paper's period."""
    return shipped(kind) / str(year or "")

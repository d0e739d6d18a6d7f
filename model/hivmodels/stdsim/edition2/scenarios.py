"""What a scenario can change in the second edition, on top of the first edition's settings."""

from typing import Annotated, Literal, get_args

from pydantic import Field

from hivmodels.inputs import NonNegative, Positive, Section, Share
from hivmodels.stdsim import scenarios as first
from hivmodels.stdsim.edition2.inputs import Offers

Service = Literal[
    "art",  # below 1, people are taken off it
    "art_initiation",
    "retention",
    "testing",
    "pmtct",
    "circumcision",
    "condoms",
    "sex_work",
    "oral_prep",
    "injectable_prep",
]
SERVICES: tuple[Service, ...] = get_args(Service)


class Cut(Section):
    services: tuple[Service, ...] = Field(SERVICES, min_length=1)
    share: Share
    weeks: Positive | None = None  # without them, for good
    after_weeks: NonNegative = 0.0  # from the start of the scenario


class ScenarioSettings(first.ScenarioSettings):
    """The defaults change nothing."""

    suppressed_on_art: Share = 0.0  # at least, of people long on ART
    behaviour: Literal["settles", "held", "continued"] = "settles"  # the trend in risk
    services: dict[Service, Annotated[float, Field(ge=0, le=10)]] = {}  # noqa: RUF012
    cuts: tuple[Cut, ...] = ()
    prep: Offers = {}  # noqa: RUF012

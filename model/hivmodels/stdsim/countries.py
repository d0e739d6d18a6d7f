"""What differs between behaviour profiles and between countries."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from hivmodels.inputs import S, merged, validated
from hivmodels.simulator import ModelInputError
from hivmodels.stdsim.inputs import Inputs
from hivmodels.stdsim.vital_rates import VitalRates

# Debut and clients a week follow Orroth et al. 2007. The rest of the mixed and concentrated
# profiles is unpublished; the steady multipliers bring the share married near theirs.
PROFILES: dict[str, dict[str, Any]] = {
    "generalized": {},
    "mixed": {
        "partnerships.debut_mean": (17, 17),
        "partnerships.steady_multiplier": 0.4,
        "sex_work.clients_per_week": 2,
    },
    "concentrated": {
        "partnerships.debut_mean": (18, 18),
        "partnerships.steady_multiplier": 0.6,
        "sex_work.clients_per_week": 7,
    },
}

# Profile, circumcision prevalence and PMTCT coverage: Hontelez et al. 2016, Tables S1 and S4.
COUNTRIES = {
    "ETH": ("concentrated", 0.76, 0.55),
    "KEN": ("mixed", 0.84, 0.63),
    "MWI": ("mixed", 0.27, 0.79),
    "MOZ": ("generalized", 0.56, 0.84),
    "NGA": ("concentrated", 0.81, 0.27),
    "ZAF": ("generalized", 0.35, 0.90),
    "TZA": ("mixed", 0.70, 0.73),
    "UGA": ("mixed", 0.25, 0.75),
    "ZMB": ("mixed", 0.12, 0.76),
    "ZWE": ("generalized", 0.10, 0.78),
}


def country_inputs(location: str, changes: Mapping[str, Any]) -> tuple[Inputs, VitalRates]:
    return layered(Inputs, location, {}, changes)


def layered(
    kind: type[S],
    location: str,
    local: Mapping[str, Any],
    changes: Mapping[str, Any],
    rates_folder: str = "",
) -> tuple[S, VitalRates]:
    """The defaults, overlaid with the profile's, the country's and then the user's values."""
    changes = merged({}, changes)
    rates = _vital_rates(location, changes.pop("vital_rates", {}), rates_folder)
    profile, circumcised, pmtct = COUNTRIES.get(location, ("generalized", 0.0, 0.0))
    country = {"profile": profile, "circumcision.prevalence": circumcised, "pmtct.coverage": pmtct}
    values = kind().model_dump()
    for layer in (PROFILES.get(str(changes.get("profile", profile)), {}), country, local, changes):
        values = merged(values, layer)
    return validated(kind, values), rates


def circumcision_surveys(location: str) -> list[list[float]]:
    path = Path(__file__).parent / "locations" / "circumcision" / "surveys.json"
    return json.loads(path.read_text("utf-8")).get(location, [])


def _vital_rates(location: str, changes: Any, folder: str) -> VitalRates:
    if not isinstance(changes, Mapping):
        raise ModelInputError("vital_rates: expected tables by name, such as 'fertility'")
    if location not in COUNTRIES and not changes:
        raise ModelInputError(
            f"the model has no demography for {location}: choose from {', '.join(COUNTRIES)}, "
            "or give its vital_rates as an input"
        )
    path = Path(__file__).parent / "locations" / folder / f"{location}.json"
    shipped = json.loads(path.read_text("utf-8")) if location in COUNTRIES else {}
    try:
        return validated(VitalRates, merged(shipped, changes))
    except ModelInputError as error:
        raise ModelInputError(f"vital_rates: {error}") from None

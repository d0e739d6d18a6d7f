"""How an archive's sets lie against the bands."""

import pandas as pd
from scipy import special

from hivcal.archive.contents import Archive
from hivcal.normal import Z_95

KEY = ["indicator", "year", "sex", "age"]
LIMITS = "plausibility limits"


def target_fit(archive: Archive) -> pd.DataFrame:
    """Each band and plausibility limit, with the range of the sets and how many are inside."""
    rows = [
        *archive.targets.to_dict("records"),
        *({**limit, "group": LIMITS} for limit in archive.manifest.get("limits", [])),
    ]
    bands = pd.DataFrame(rows, columns=["group", *KEY, "estimate", "low", "high"])
    bands = bands.astype({"estimate": float, "low": float, "high": float})
    fit = archive.fit.reindex(columns=[*KEY, "value"]).astype(bands[KEY].dtypes.to_dict())
    runs = bands.reset_index().merge(fit, on=KEY, how="left").astype({"value": float})
    outside = (runs["value"] < runs["low"]) | (runs["value"] > runs["high"])
    runs["inside"] = runs["value"].notna() & ~outside
    return bands.join(
        runs.groupby("index").agg(
            model_mean=("value", "mean"),
            model_min=("value", "min"),
            model_max=("value", "max"),
            sets_inside=("inside", "sum"),
            sets=("value", "count"),
        )
    )


def misfit_probability(bands: pd.DataFrame) -> float:
    """The chance that a true model would miss these 95% intervals by as much as the sets' mean."""
    middle, half = (bands["high"] + bands["low"]) / 2, (bands["high"] - bands["low"]) / 2
    errors = (bands["model_mean"] - middle) / half * Z_95
    return float(special.chdtrc(len(bands), (errors**2).sum()))

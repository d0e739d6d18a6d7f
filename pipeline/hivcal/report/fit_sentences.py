"""The diagnostics in plain sentences."""

from collections.abc import Iterator

import pandas as pd

from hivcal.archive.contents import Archive
from hivcal.calibration.fresh import describe_shares
from hivcal.diagnostics import parameters as checks
from hivcal.diagnostics.targets import LIMITS, misfit_probability
from hivcal.report.wording import listed, number, parameter

_FULL_INTERVAL = 40  # sets
_MISFIT = 0.01  # a true model misses by as much less often than this
_MOST_PAIRS = 5


def accepted_count(archive: Archive) -> int:
    return int((archive.accepted["distance"] == 0).sum())


def verdict(archive: Archive, bands: pd.DataFrame, parameters: pd.DataFrame) -> str:
    """What the fit supports, from the archive's own numbers."""
    sets, blocking = len(archive.accepted), "; ".join(archive.manifest.get("blocking", []))
    if archive.method == "priors":
        parts = [
            f"Nothing was fitted: the {sets:,} parameter sets are draws from the priors, so the "
            "results are as good as those ranges."
        ]
    elif archive.method == "mcmc":
        parts = _chain(archive, bands[bands["group"] != LIMITS])
    else:
        parts = [*_rules(archive), f"Targets that block: {blocking}." if blocking else ""]
    if edges := ", ".join(_pressing(parameters)["parameter"]):
        parts.append(f"Pressing against the edge of a prior: {edges}.")
    if sets < _FULL_INTERVAL:
        parts.append(
            f"With only {sets} sets, intervals are their whole range and may be too narrow."
            if sets > 1
            else "With one set there are no intervals."
        )
    return " ".join(filter(None, parts))


def _rules(archive: Archive) -> list[str]:
    sets, inside = len(archive.accepted), accepted_count(archive)
    size = checks.effective_sample_size(archive)
    sound = archive.status == "complete" and inside == sets
    return [
        "The fit is complete." if sound else "The fit cannot be relied on.",
        f"{inside} of {sets} parameter sets meet every rule for the targets, and they come from "
        f"{archive.accepted['seed'].nunique()} different seeds.",
        f"The posterior's effective sample size is {number(round(size, 1))}." if size else "",
        "That is too small to weigh the sets by: read their spread as a range of histories that "
        "fit, not as probabilities."
        if size and not checks.has_usable_weights(archive)
        else "",
        describe_shares(fresh) if (fresh := archive.manifest.get("fresh_seeds")) else "",
        _cut_off(archive),
    ]


def _cut_off(archive: Archive) -> str:
    counted = [wave["cut_off"] for wave in archive.manifest.get("waves", []) if wave.get("cut_off")]
    if not counted:
        return ""
    share = sum(counted) / len(counted)
    return f"By the emulator's estimate, {share:.0%} of the posterior could not be proposed."


def _chain(archive: Archive, bands: pd.DataFrame) -> list[str]:
    inside = bands["model_mean"].between(bands["low"], bands["high"]).sum()
    size = number(archive.manifest.get("effective_sample_size"))
    return [
        f"The chain converged, with an effective sample size of {size}."
        if archive.status == "complete"
        else "The fit cannot be relied on: the chain was stopped early.",
        f"The mean of the sets is inside {inside} of the {len(bands)} bands, which are read as 95% "
        "intervals.",
        "It misses them by more than chance explains: the model cannot follow all the data, and "
        "its intervals are too narrow."
        if archive.status == "complete" and misfit_probability(bands) < _MISFIT
        else "",
    ]


def _pressing(parameters: pd.DataFrame) -> pd.DataFrame:
    return parameters[parameters["finding"].isin(map(checks.PRESSES.format, ["low", "high"]))]


def about_parameters(
    archive: Archive, parameters: pd.DataFrame, correlations: pd.DataFrame
) -> list[str]:
    sample = checks.sample_of(archive)
    if sample.excuse:
        unfitted = archive.method == "priors"
        return (
            [] if unfitted else [f"What the data say of the parameters is open: {sample.excuse}."]
        )
    return [
        f"These findings come from the posterior's {len(sample.draws):,} draws, which are worth "
        f"{number(round(sample.size))} independent ones."
        if sample.name == "Posterior"
        else f"These findings come from the {len(sample.draws)} accepted sets, unweighted, as the "
        "posterior is too thin. They show where the search found fits, and are only a rough guide.",
        *_against_priors(parameters),
        *_pairs(correlations),
    ]


def _against_priors(parameters: pd.DataFrame) -> Iterator[str]:
    narrowed = parameters[parameters["finding"] == checks.NARROWED]
    if len(narrowed):
        most = narrowed.loc[narrowed["prior_covered"].idxmin()]
        before, after = (
            " to ".join(parameter(most[f"{side}{end}"]) for end in ("q05", "q95"))
            for side in ("prior_", "")
        )
        yield (
            f"The data narrow {len(narrowed)} of {len(parameters)} parameters, and "
            f"{most['parameter']} most: its 90% interval was {before} and is now {after}."
        )
    if uninformed := list(parameters["parameter"][parameters["finding"] == checks.UNINFORMED]):
        yield (
            f"The data say little about {listed(uninformed)}, so any result that depends on "
            f"{'them' if len(uninformed) > 1 else 'it'} rests on the prior."
        )
    pressing = _pressing(parameters)
    for row in pressing.itertuples():
        yield (
            f"{row.parameter} {row.finding} of its prior ({parameter(row.prior_low)} to "
            f"{parameter(row.prior_high)}), with a median of {parameter(row.median)}: the prior "
            "may be too narrow, or the parameter may be making up for something the model lacks."
        )
    if pressing.empty:
        yield "No parameter presses against an end of its prior."


def _pairs(correlations: pd.DataFrame) -> Iterator[str]:
    notable = correlations[correlations["notable"]]
    if len(notable):
        pairs = "One pair is" if len(notable) == 1 else f"{len(notable)} pairs are"
        yield f"{pairs} strongly correlated: the data fix a pair better than either alone."
    elif len(correlations):
        yield "No two parameters are strongly correlated, beyond what chance gives this many draws."
    for row in notable[:_MOST_PAIRS].itertuples():
        how = "rise together" if row.correlation > 0 else "trade off against each other"
        strength = number(round(row.correlation, 2))
        yield f"{row.parameter} and {row.other} {how} (rank correlation {strength})."

"""Cost-effectiveness under a one-way change of a model input or a fitted parameter."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from hivcal.archive.contents import Archive
from hivcal.economics.appraisal import appraise, total_appraisal
from hivcal.economics.comparisons import cost_effectiveness, find_reference, list_pairs
from hivcal.economics.costs import load_costs
from hivcal.economics.net_benefit import decide
from hivcal.economics.outcomes import outcomes_by_location
from hivcal.economics.settings import EconomicsSettings
from hivcal.economics.thresholds import thresholds_by_location
from hivcal.sensitivity.changes import Change


def compared(
    change: Change,
    archives: Sequence[Archive],
    projections: pd.DataFrame,
    economics: EconomicsSettings,
) -> Iterator[pd.DataFrame]:
    outcomes = outcomes_by_location(projections)
    settings = economics.for_outputs(outcomes[0].values)
    strategies, locations = outcomes[0].strategies, [part.location for part in outcomes]
    costs = load_costs(settings, archives[0].model, locations, list(outcomes[0].values))
    appraisals = [appraise(part, costs, settings) for part in outcomes]
    if len(appraisals) > 1:
        appraisals.append(total_appraisal(appraisals, archives[0].manifest["indicators"]))
    reference, own = (
        find_reference(settings, strategies),
        thresholds_by_location(settings, locations),
    )
    for appraisal in appraisals:
        thresholds = own[appraisal.location]
        table = cost_effectiveness(appraisal, list_pairs(strategies, reference), thresholds)
        best = decide(appraisal, reference, np.array([*thresholds.values()][:1])).best[0]
        labels = {"location": appraisal.location, "change": change.name}
        labels |= {"input": ", ".join(change.inputs), "setting": change.setting}
        table = table.assign(best_scenario=strategies[best][0], best_variant=strategies[best][1])
        yield table.assign(**labels)[[*labels, *table]]

"""Behaviour and services month by month: the fitted history, then a scenario on top.

Each month takes the value that a trend has at its middle. An input named after a year holds at
that year's end.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from hivmodels.compiled import record_type
from hivmodels.inputs import validated
from hivmodels.simulator import Scenario
from hivmodels.stdsim.edition2 import state as s
from hivmodels.stdsim.edition2.inputs import MOST_OFFERS, RISK_KNOTS, Inputs, Offer
from hivmodels.stdsim.edition2.scenarios import SERVICES, ScenarioSettings
from hivmodels.stdsim.vital_rates import END_YEAR, PYRAMID_YEAR, Floats

POLICY = record_type(
    arriving="f8",  # share of adults into whom HIV is introduced
    risk="f8",
    slower_change="f8",  # multiplier on waits for a new partner
    condoms=("f8", 4),  # use, by kind of contact
    unprotected=("f8", 4),
    circumcision=("f8", 2),  # at 15-24 and 25-49
    prep_coverage=("f4", 2 * MOST_OFFERS),
    prep_supplied=("f8", 3),
    despite_prep=("f8", 3),
    pmtct="f8",
    access="f8",
    eligible=("f8", s.CD4S),  # share of each CD4 category
    art_cut="f8",
    # Chances a month.
    testing=("f8", 2),
    initiation="f8",
    interruption="f8",
    returning="f8",
    failing="f8",
    treated_mortality=("f8", 3),  # multiplier, by time on ART
    # Targets of campaigns, and the share of their tests that are funded.
    know_status="f8",
    eligible_on_art="f8",
    cascade_deadline="f8",
    campaigns="f8",
    # Shares of a group that a programme reaches.
    youth_reached="f8",
    sex_workers_reached="f8",
)
OFFER = record_type(product="i8", sexes=("u1", 2), ages=("i8", 2), group="i8", partners="i8")
TIME = PYRAMID_YEAR + (np.arange(s.YEARS * s.MONTHS) + 0.5) / s.MONTHS
_CD4_EDGES = np.array([1000, 500, 350, 250, 200, 100, 50, 0])
_WEEK = 7 / 365.25


def _ramp(start: float, years: float) -> Floats:
    return np.clip((TIME - start) / max(years, 1e-9), 0.0, 1.0)


def _overlap(start: float, end: float) -> Floats:
    """The share of each month that lies between two times."""
    half = 0.5 / s.MONTHS
    months = (np.minimum(TIME + half, end) - np.maximum(TIME - half, start)) * s.MONTHS
    return np.clip(months.round(9), 0.0, 1.0)


def _line(years: Any, values: Any) -> Floats:
    """np.interp, whose compiled arithmetic may be fused on some CPUs."""
    total = np.full(len(TIME), float(values[0]))
    for k in range(1, len(years)):
        total += (values[k] - values[k - 1]) * _ramp(years[k - 1], years[k] - years[k - 1])
    return total


def _single(values: Floats) -> Floats:
    """Hides the last bits of exp, which differ between machines."""
    return values.astype(np.float32).astype(float)


class Plan:
    """Builds the policy of one run."""

    def __init__(self, inputs: Inputs, scenario: Scenario | None) -> None:
        self.inputs = inputs
        self.settings = validated(ScenarioSettings, scenario.settings if scenario else {})
        self.start = scenario.start_year if scenario else END_YEAR
        self.begun = self.start <= TIME
        self.progress = _ramp(self.start, self.settings.ramp_years)
        self.levels = self._levels()
        self.policy = np.zeros(len(TIME), POLICY)
        for part in (self._risk, self._condoms, self._circumcision, self._prep):
            part()
        for part in (self._access, self._testing, self._treatment, self._campaigns):
            part()

    def _towards(self, values: Floats | float, target: Floats | float) -> Floats:
        return values + (target - values) * self.progress

    def _levels(self) -> dict[str, Floats]:
        """Of each service, where 1 is what it would have been."""
        settings = self.settings
        levels: dict[str, Floats] = {
            name: self._towards(1.0, settings.services.get(name, 1.0)) for name in SERVICES
        }
        for name in ("art", "pmtct"):
            levels[name] *= 1 - settings.service_cut * self.progress
        for cut in settings.cuts:
            start = self.start + cut.after_weeks * _WEEK
            during = _overlap(start, start + cut.weeks * _WEEK if cut.weeks else END_YEAR)
            for name in set(cut.services):
                levels[name] *= 1 - cut.share * during
        return levels

    def _risk(self) -> None:
        hiv, policy, settings = self.inputs.hiv, self.policy, self.settings
        arrival = _overlap(hiv.introduction_year, hiv.introduction_year + 1 / s.MONTHS)
        policy["arriving"] = hiv.initial_prevalence * arrival
        policy["risk"] = _single(np.exp(self._log_risk()))
        reduction = settings.partner_change_reduction * self.progress
        policy["slower_change"] = 1 / np.maximum(1 - reduction, 1e-6)
        # Table S5 of Hontelez et al. 2016: 10% less partner change costs 10% more.
        policy["youth_reached"] = self.inputs.youth.coverage * (1 + reduction)

    def _log_risk(self) -> Floats:
        """Beyond the data the latest change fades, unless a scenario holds or continues it."""
        risk = self.inputs.risk
        changes = [0.0, *(getattr(risk, f"change_to_{year}") for year in RISK_KNOTS[1:])]
        last = max(k for k, year in enumerate(RISK_KNOTS) if changes[k] or year == 2013)
        end, held = RISK_KNOTS[last] + 1, _line(np.add(RISK_KNOTS, 1), np.cumsum(changes))
        mean = np.cumsum(held[np.abs(TIME - (end - 5)) < 5])[-1] / (10 * s.MONTHS)
        settles = held + (mean - held) * _ramp(end, risk.settling_years)
        if self.settings.behaviour == "settles":
            return settles
        slope = changes[last] / (RISK_KNOTS[last] - RISK_KNOTS[last - 1])
        onward = slope * np.maximum(TIME - end, 0) * (self.settings.behaviour == "continued")
        return self._towards(settles, held + onward)

    def _condoms(self) -> None:
        condoms, levels = self.inputs.condoms, self.levels
        rise = max(condoms.end_value - condoms.baseline, 0.0)
        years = np.maximum(TIME - condoms.start_year, 0.0)
        risen = _single(np.tanh(years * condoms.slope / max(rise, 1e-9)))
        supplied = risen * rise * (1 + condoms.programme_share * (levels["condoms"] - 1))
        casual = np.minimum(condoms.baseline + supplied, 1.0)
        reached = np.minimum(condoms.paid_gain * risen * levels["sex_work"], 1.0)
        paid = casual + (1 - casual) * reached
        fewer = self.settings.condom_non_use_reduction * self.progress
        casual, paid = casual + (1 - casual) * fewer, paid + (1 - paid) * fewer
        use = np.stack([casual, np.minimum(condoms.steady_share * supplied, 1), paid, paid], 1)
        self.policy["condoms"], self.policy["sex_workers_reached"] = use, reached
        self.policy["unprotected"] = 1 - use * (1 - condoms.failure)

    def _circumcision(self) -> None:
        given = self.inputs.circumcision
        years, *by_age = zip(
            *given.surveys or [(0, given.prevalence, given.prevalence)], strict=True
        )
        for older, shares in enumerate(by_age):
            coverage = _line(np.add(years, 0.5), shares)
            if not older:
                target = np.maximum(coverage, self.settings.circumcision_coverage)
                coverage = self._towards(coverage, target)
            medical = np.maximum(coverage - shares[0], 0)
            coverage = coverage + medical * (self.levels["circumcision"] - 1)
            self.policy["circumcision"][:, older] = np.minimum(coverage, 1)

    def _prep(self) -> None:
        prep, policy = self.inputs.prep, self.policy
        earlier = _ramp(prep.years[0], prep.years[1] - prep.years[0])
        offers = [(offer, earlier) for offer in prep.offers.values()]
        offers += [(offer, self.progress) for offer in self.settings.prep.values()]
        self.offers = np.array([_offer_row(offer) for offer, _ in offers], OFFER)
        levels = self.levels["oral_prep"], self.levels["injectable_prep"]
        for k, (offer, reached) in enumerate(offers):
            more = np.maximum(levels[offer.product == "injectable"], 1)
            policy["prep_coverage"][:, k] = np.minimum(offer.coverage * reached * more, 1)
        oral, injected = np.minimum(levels, 1)
        # Injections fall due evenly, so a shortfall takes six months to arrive and to pass.
        missed = np.cumsum(np.pad(1 - injected, (6, 0)))
        covered = 1 - (missed[6:] - missed[:-6]) / 6
        policy["prep_supplied"][:, 1:] = np.stack([oral, injected], 1)
        policy["despite_prep"] = 1
        policy["despite_prep"][:, 1:] -= np.stack([oral, covered], 1) * prep.efficacy

    def _access(self) -> None:
        art, policy, mode = self.inputs.art, self.policy, self.settings.access
        slope = np.where(TIME < 2009, 1, art.slope_ratio_2009) * art.access_slope
        slope *= np.where(TIME < 2014, 1, art.slope_ratio_2014)
        access = np.minimum(np.cumsum(slope * _overlap(art.start_year, END_YEAR)) / s.MONTHS, 1)
        if mode != "continued":
            before = access[~self.begun][-1]
            access[self.begun] = {"closed": 0, "frozen": before, "lifted": 1}[mode]
        policy["access"] = access
        starting = art.initiation / s.MONTHS * self.levels["art_initiation"]
        policy["initiation"] = starting * access
        years = (art.second_threshold_year, art.third_threshold_year, art.treat_all_year)
        threshold = np.full(len(TIME), float(art.eligibility_cd4[0]))
        for year, cd4 in zip(years, (*art.eligibility_cd4[1:], _CD4_EDGES[0]), strict=True):
            threshold += np.maximum(cd4 - threshold, 0) * _ramp(year, 1)
        if (chosen := self.settings.eligibility_cd4) is not None:
            threshold[self.begun] = _CD4_EDGES[0] if chosen == "any" else chosen
        above = (threshold[:, None] - _CD4_EDGES[1:]) / -np.diff(_CD4_EDGES)
        policy["eligible"] = np.clip(above, 0, 1)

    def _testing(self) -> None:
        testing, pmtct = self.inputs.testing, self.inputs.pmtct
        years = np.maximum((0, 2008, 2014, 2021), testing.start_year)
        rate = testing.rate * _line(years, (0, testing.share_in_2007, 1, testing.ratio_in_2020))
        rate *= self.levels["testing"] / s.MONTHS
        self.policy["testing"] = rate[:, None] * (1, testing.women_ratio)
        later = pmtct.coverage + (1 - pmtct.coverage) * pmtct.gap_closed_2020
        years = np.maximum((0, 2014, 2021), self.inputs.art.start_year)
        coverage = _line(years, (0, pmtct.coverage, later))
        if self.settings.pmtct_coverage is not None:
            coverage = self._towards(coverage, self.settings.pmtct_coverage)
        self.policy["pmtct"] = np.minimum(coverage * self.levels["pmtct"], 1)

    def _treatment(self) -> None:
        art, history, policy = self.inputs.art, self.inputs.natural_history, self.policy
        policy["art_cut"] = np.maximum(1 - self.levels["art"], 0)
        stopping = art.interruption * _line((2014, 2023), (1, art.interruption_ratio_2022))
        policy["interruption"] = np.minimum(stopping / s.MONTHS, 1)
        traced = 1 + art.traced_share * (self.levels["retention"] - 1)
        policy["returning"] = art.returning * traced / s.MONTHS
        suppressed = np.clip(self._suppression(), 1e-3, 1)
        policy["failing"] = art.suppressing * (1 - suppressed) / suppressed / s.MONTHS
        years, early, late = zip(*history.treated_trend, strict=True)
        trend = np.stack([_line(years, early)] * 2 + [_line(years, late)], 1)
        policy["treated_mortality"] = trend if history.source == "unaids" else 1

    def _suppression(self) -> Floats:
        art, settings = self.inputs.art, self.settings
        share = 1 - (1 - art.suppression) * _line((2016, 2023), (1, art.unsuppressed_ratio_2022))
        if settings.infectiousness_reduction is not None:  # the suppression that would give it
            high, low = art.infectiousness
            wanted = (high - 1 + settings.infectiousness_reduction) / max(high - low, 1e-9)
            share = self._towards(share, wanted)
        return self._towards(share, np.maximum(share, settings.suppressed_on_art))

    def _campaigns(self) -> None:
        settings, policy = self.settings, self.policy
        policy["know_status"] = settings.know_status * self.begun
        policy["eligible_on_art"] = settings.eligible_on_art * self.begun
        policy["cascade_deadline"] = (self.start + settings.ramp_years - PYRAMID_YEAR) * s.MONTHS
        policy["campaigns"] = np.minimum(self.levels["testing"], 1)


def _offer_row(offer: Offer) -> tuple[Any, ...]:
    product = s.ORAL if offer.product == "oral" else s.INJECTABLE
    group = {"all": s.EVERYONE, "sex_workers": s.SEX_WORKERS_ONLY, "clients": s.CLIENTS_ONLY}
    sexes = (offer.sex != "female", offer.sex != "male")
    return product, sexes, offer.ages, group[offer.group], offer.partners


def monthly_policy(inputs: Inputs, scenario: Scenario | None) -> tuple[NDArray, NDArray]:
    """The policy by month, and the offers of PrEP that it refers to."""
    plan = Plan(inputs, scenario)
    return plan.policy, plan.offers

"""Every input of the model, with its unit and source.

Pairs are (men, women). Rows of eight are the age classes 15-19, 20-24, ..., 45-49, 50+.
Rows of six are the HIV phases: early, the two parts of the asymptomatic stage, the two parts of
the symptomatic stage, AIDS. Defaults are the generalized profile; see `countries` for the rest.
"""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from hivmodels.inputs import (
    BySex,
    Four,
    NonNegative,
    Positive,
    Section,
    Share,
    T,
    Three,
    assumed,
    fitted,
    inferred,
    published,
)

PAPER = "Hontelez et al. 2016"
KISUMU = "STDSIM's public Kisumu input file"
ORROTH = "Orroth et al. 2007 and STDSIM's public Kisumu input file"

ByPhase = Annotated[tuple[T, ...], Field(min_length=6, max_length=6)]
ByAge = Annotated[tuple[T, ...], Field(min_length=8, max_length=8)]
Year = Annotated[float, Field(ge=1900, le=2200)]
Age = Annotated[float, Field(ge=15, le=100)]
Multiplier = Annotated[float, Field(gt=0, le=20)]
WEEK = 7 / 365.25


class Simulation(Section):
    start_year: Annotated[int, Field(ge=1900, le=1950)] = published(1910, "year", PAPER)
    agents: Annotated[int, Field(ge=500, le=5_000_000)] = assumed(
        25_000, "people in the scale year, roughly", f"within the 20,000-50,000 of {PAPER}"
    )
    scale_year: Annotated[int, Field(ge=1950, le=2099)] = published(2014, "year", PAPER)
    steps_per_year: Literal[4, 6, 12, 24, 48] = assumed(
        12, "per year", "how often transmission in couples is evaluated"
    )


class Demography(Section):
    migration: bool = assumed(False, "on or off", "the UN's net migration, at ages 15-44")
    fertility_multiplier: Multiplier = assumed(1.0, "ratio", "on the UN's rates, from 1950")
    mortality_multiplier: Multiplier = assumed(1.0, "ratio", "on the UN's rates without AIDS")


class Partnerships(Section):
    change_multiplier: Multiplier = fitted(0.5, "ratio", f"promiscuity multiplier of {PAPER}")
    promiscuity_shape: Positive = published(1.5, "gamma shape; the mean is 1", PAPER)
    debut_mean: BySex[Age] = inferred((17, 15), "years of age", ORROTH)
    debut_spread: BySex[NonNegative] = inferred((3, 4), "years either side", ORROTH)
    years_until_available: Three[BySex[Positive]] = inferred(
        ((0.5, 0.5), (2, 3.5), (10, 25)), "years, if single, in a casual, in a steady one", KISUMU
    )
    years_to_find: BySex[Positive] = inferred((0.25, 2.25), "years", KISUMU)
    duration: BySex[Positive] = inferred((0.5, 25), "years, casual and steady", KISUMU)
    age_factor: BySex[ByAge[Positive]] = inferred(
        ((1.8, 3.6, 5.4, 7.2, 4.5, 1.8, 1.8, 1.8), (7.2, 4.5, 2.7, 1.8, 1.8, 1.8, 1.8, 1.8)),
        "ratio",
        KISUMU,
    )
    steady_probability: BySex[ByAge[Share]] = inferred(
        ((0.05, 0.1, 0.3, 0.5, 0.7, 0.9, 1, 1), (0, 0, 0.05, 0.1, 0.1, 0.15, 0.15, 0.15)),
        "by the man's age, without and with a steady partner",
        KISUMU,
    )
    steady_multiplier: Multiplier = inferred(
        1.0, "ratio", "gives each profile its share of married people (Orroth et al. 2007)"
    )
    days_between_contacts: ByAge[Positive] = inferred(
        (4.67, 4.67, 4.67, 4.67, 7, 7, 7, 8.75), "days in steady couples, by the man's age", KISUMU
    )
    casual_contact_ratio: NonNegative = inferred(0.5, "ratio to steady couples", KISUMU)
    age_preference: BySex[ByAge[ByAge[NonNegative]]] = inferred(
        (
            (
                (100, 0, 0, 0, 0, 0, 0, 0),
                (95, 5, 0, 0, 0, 0, 0, 0),
                (75, 20, 5, 0, 0, 0, 0, 0),
                (55, 20, 20, 5, 0, 0, 0, 0),
                (30, 25, 20, 20, 5, 0, 0, 0),
                (10, 20, 25, 20, 20, 5, 0, 0),
                (0, 10, 20, 25, 20, 20, 5, 0),
                (0, 0, 10, 20, 25, 20, 20, 5),
            ),
            (
                (15, 40, 30, 10, 5, 0, 0, 0),
                (0, 15, 40, 30, 10, 5, 0, 0),
                (0, 0, 15, 40, 30, 10, 5, 0),
                (0, 0, 0, 15, 40, 30, 15, 0),
                (0, 0, 0, 0, 15, 40, 40, 5),
                (0, 0, 0, 0, 0, 15, 70, 15),
                (0, 0, 0, 0, 0, 5, 80, 15),
                (0, 0, 0, 0, 0, 0, 5, 95),
            ),
        ),
        "weights, by the chooser's sex and age and the partner's age",
        KISUMU,
    )


class SexWork(Section):
    client_multiplier: Multiplier = fitted(
        1.0, "ratio", f"on the share of men in each class of client; FSW multiplier of {PAPER}"
    )
    clients_per_week: Annotated[float, Field(ge=0.1, le=100)] = fitted(
        1.0, "per sex worker", "reported: 1, 2 and 7 by profile (Orroth et al. 2007)"
    )
    visits_per_year: BySex[NonNegative] = published(
        (1, 12), "for occasional and regular clients", PAPER
    )
    client_shares: BySex[BySex[Share]] = inferred(
        ((0.55, 0.11), (0.275, 0.055)),
        "occasional and regular, of men without and with a steady partner",
        KISUMU,
    )
    client_ages: BySex[Age] = inferred((18, 70), "years, first and last", KISUMU)
    starting_ages: BySex[Age] = inferred((17, 30), "years, first and last", KISUMU)
    retirement_age: Age = inferred(35.0, "years", KISUMU)
    exit_probability: Share = assumed(0.0, "per year", "leaving sex work before retirement")


def check_sex_work(sex_work: SexWork) -> None:
    for name in ("client_ages", "starting_ages"):
        first, last = getattr(sex_work, name)
        if first >= last:
            raise ValueError(f"sex_work.{name}: the first age must be below the last")
    if any(sum(shares) > 1 for shares in sex_work.client_shares):
        raise ValueError("sex_work.client_shares: a pair adds up to more than 1")


class Hiv(Section):
    introduction_year: Year = fitted(1985.0, "year", PAPER)
    seeded_sex_workers: Annotated[int, Field(ge=0)] = published(2, "people", PAPER)
    transmission_multiplier: NonNegative = fitted(1.0, "ratio", "on `per_act`")
    spread_years: NonNegative = fitted(
        0.0, "years", "ours: transmission builds up as HIV reaches all parts of a country"
    )
    initial_reach: Share = assumed(0.2, "of full transmission", "at the start of `spread_years`")
    cofactor_strength: NonNegative = fitted(
        1.0, "ratio", "on each cofactor's excess over 1; 1 is the values of Orroth et al. 2007"
    )
    stage_years: Four[Positive] = published(
        (10 * WEEK, 5.5, 4, 0.75), "mean years: early, asymptomatic, symptomatic, AIDS", PAPER
    )
    first_part: BySex[Share] = inferred(
        (0.5, 0.6), "of the asymptomatic and the symptomatic stage", KISUMU
    )
    per_act: ByPhase[Share] = inferred(
        (0.0275, 0.00183, 0.00183, 0.0055, 0.0055, 0.01375), "man to woman", KISUMU
    )
    woman_to_man: NonNegative = inferred(0.5, "ratio to man to woman", KISUMU)
    cd4_at_end: ByPhase[Share] = inferred(
        (0.75, 0.56, 0.37, 0.19, 0.066, 0.005), "share of the starting count", KISUMU
    )
    cd4_log_mean: Positive = inferred(7.02, "log cells/uL", KISUMU)
    cd4_log_sd: NonNegative = inferred(0.303, "log cells/uL", KISUMU)
    abstinent_with_aids: Share = inferred(0.5, "of people with untreated AIDS", KISUMU)


class Sti(Section):
    """One infection: up to four stages, after which the person is susceptible again."""

    years: Four[BySex[NonNegative]] = inferred(..., "mean years by stage; 0 ends the list", ORROTH)
    weibull_shape: Four[Positive] = inferred((2, 2, 2, 2), "by stage", ORROTH)
    per_act: Four[Share] = inferred(..., "man to woman, by stage", ORROTH)
    woman_to_man: NonNegative = inferred(0.5, "ratio to man to woman", ORROTH)
    cofactor: Four[Annotated[float, Field(ge=1)]] = inferred(..., "on HIV, by stage", ORROTH)
    symptomatic: BySex[Share] = inferred(..., "of new infections", ORROTH)
    cure_probability: Share = inferred(..., "if treated", f"{KISUMU}; chancroid as gonorrhoea")
    immunity_per_episode: Share = inferred(0.0, "of susceptibility", KISUMU)
    circumcision_protection: Share = inferred(0.0, "of a man's risk", KISUMU)


class Ulcers(Section):
    """Recurrences of HSV-2."""

    years: Positive = inferred(WEEK, "years each", ORROTH)
    per_year: Four[BySex[NonNegative]] = inferred(
        ((0, 0), (12 / 2.5, 12 / 3), (12 / 6, 12 / 8), (0, 0)), "by HSV-2 stage", ORROTH
    )
    per_act: Share = inferred(0.2, "man to woman", ORROTH)
    cofactor: Annotated[float, Field(ge=1)] = inferred(10.0, "on HIV", ORROTH)
    hiv_factor: ByPhase[Positive] = assumed(
        (1, 1, 1, 2, 2, 4), "on frequency and on length, if untreated", f"up to 4 in {KISUMU}"
    )


class StiControl(Section):
    treated: BySex[Share] = inferred((0.2, 0.15), "of people with symptoms", KISUMU)
    years_to_treatment: Positive = assumed(2 * WEEK, "years", "from infection")
    imports_per_sex_worker: Share = assumed(
        0.05, "per year and infection", "keeps infections from dying out in a small population"
    )


def _one_stage(weeks: tuple[float, float], per_act: float, cofactor: float) -> dict[str, tuple]:
    return {
        "years": ((weeks[0] * WEEK, weeks[1] * WEEK), (0, 0), (0, 0), (0, 0)),
        "per_act": (per_act, 0, 0, 0),
        "cofactor": (cofactor, 1, 1, 1),
    }


class Stis(Section):
    gonorrhoea: Sti = Sti(
        **_one_stage((14, 14), 0.26, 3), symptomatic=(0.45, 0.14), cure_probability=0.3
    )
    chlamydia: Sti = Sti(
        **_one_stage((14, 52), 0.252, 3),
        symptomatic=(0.11, 0.06),
        cure_probability=0.3,
        immunity_per_episode=0.2,
    )
    chancroid: Sti = Sti(
        **_one_stage((11, 11), 0.23, 25),
        symptomatic=(0.9, 0.7),
        cure_probability=0.3,
        circumcision_protection=0.5,
    )
    syphilis: Sti = Sti(
        years=((0.5, 0.5), (1, 1), (15, 15), (0, 0)),
        per_act=(0.175, 0.0175, 0, 0),
        cofactor=(7.5, 1, 1, 1),
        symptomatic=(0.5, 0.2),
        cure_probability=0.5,
        circumcision_protection=0.5,
    )
    hsv2: Sti = Sti(
        years=((3 * WEEK, 3 * WEEK), (2, 2), (10, 10), (1e6, 1e6)),  # the last is for life
        weibull_shape=(2, 1, 1, 2),
        per_act=(0.3, 0.01, 0.005, 0),
        cofactor=(25, 1, 1, 1),
        symptomatic=(0, 0),
        cure_probability=0,
    )


class Art(Section):
    start_year: Year = fitted(2002.5, "year", PAPER)
    access_slope: NonNegative = fitted(0.07, "share of people gaining access a year", PAPER)
    access_ceiling: Share = fitted(1.0, "share of people", "only to targets from 2016")
    ceiling_year: Year = assumed(2014.0, "year", "from when `access_ceiling` holds")
    duration_multiplier: Annotated[float, Field(ge=1)] = published(
        16.0, "ART multiplies HIV stage durations by this", PAPER
    )
    infectiousness_reduction: Share = published(0.9, "share", PAPER)
    dropout_rate: NonNegative = inferred(0.0127, "per year", KISUMU)
    years_to_seek_care: ByPhase[Positive] = inferred(
        (1e6, 10, 0.77, 0.4, 0.27, 0.2), "mean years; never in the early stage", KISUMU
    )
    seeking_multiplier: Multiplier = assumed(1.0, "ratio", f"varied by 20% in {PAPER}")
    eligibility_cd4: Three[Positive] = inferred((200, 350, 500), "cells/uL, in turn", KISUMU)
    second_threshold_year: Year = fitted(2012.0, "year", f"2012 in {KISUMU}")
    third_threshold_year: Year = inferred(2016.0, "year", KISUMU)
    treat_all_year: Year = fitted(2200.0, "year", "only to targets from 2016; otherwise never")


class Testing(Section):
    """HIV testing of all adults, on top of the care that people with HIV seek."""

    rate: Annotated[float, Field(ge=0, le=12)] = fitted(
        0.0, "tests per adult-year", "only to targets from 2014"
    )
    start_year: Year = assumed(2014.0, "year", "after the years fitted in the paper")
    ramp_years: Positive = assumed(3.0, "years", "to reach `rate`")


class Condoms(Section):
    baseline: Share = published(0.1, "of casual and paid contacts", PAPER)
    baseline_year: Year = inferred(1990.0, "year", KISUMU)
    start_year: Year = fitted(1996.0, "year", PAPER)
    slope: Positive = fitted(0.13, "rise in use a year", PAPER)
    end_value: Share = fitted(0.6, "of casual and paid contacts", PAPER)
    steady_share: Share = fitted(0.0, "of the rise that steady couples share", "ours")
    failure: Share = inferred(0.1, "of uses", KISUMU)


class Behaviour(Section):
    """Changes in partner change and in visits to sex workers."""

    reduction: Annotated[float, Field(ge=0, lt=1)] = fitted(
        0.0, "fall for each unit of rise in condom use", "ours"
    )
    late_year: Year = fitted(2005.0, "year", "ours: start of a second change")
    late_multiplier: Multiplier = fitted(1.0, "ratio; above 1 is a return to risk", "ours")
    late_ramp_years: Positive = assumed(5.0, "years", "length of the second change")


class Circumcision(Section):
    prevalence: Share = published(0.0, "of men", f"{PAPER}, Table S1")
    protection: Share = inferred(0.5, "of a man's risk of HIV", KISUMU)
    campaign_coverage: Share = fitted(0.0, "of young men", "only to targets from 2014")
    campaign_start_year: Year = assumed(2014.0, "year", "after the years fitted in the paper")
    campaign_ramp_years: Positive = assumed(5.0, "years", "to reach `campaign_coverage`")
    campaign_last_age: Age = published(25.0, "years", PAPER)


class Pmtct(Section):
    coverage: Share = published(0.0, "of pregnancies", f"{PAPER}, Table S4")
    untreated_transmission: Share = published(0.225, "per birth", PAPER)
    treated_transmission: Share = published(0.015, "per birth", PAPER)


class Inputs(Section):
    profile: Literal["concentrated", "mixed", "generalized"] = published(
        "generalized", "sexual behaviour profile", f"{PAPER}, Table S1"
    )
    simulation: Simulation = Simulation()
    demography: Demography = Demography()
    partnerships: Partnerships = Partnerships()
    sex_work: SexWork = SexWork()
    hiv: Hiv = Hiv()
    stis: Stis = Stis()
    ulcers: Ulcers = Ulcers()
    sti_control: StiControl = StiControl()
    art: Art = Art()
    testing: Testing = Testing()
    condoms: Condoms = Condoms()
    behaviour: Behaviour = Behaviour()
    circumcision: Circumcision = Circumcision()
    pmtct: Pmtct = Pmtct()

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        check_sex_work(self.sex_work)
        return self

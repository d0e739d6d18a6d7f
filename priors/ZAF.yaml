# Priors for South Africa. Every country has the same, but for the arrival of HIV and some limits.
# All ranges are assumed. "The paper" is Hontelez et al. 2016.
inputs:
  edition: 2  # of the model, which has these parameters
  hiv.initial_prevalence: 0.002  # well below that of 1990, and at most 2%
  simulation.agents: 500000  # the bands begin while the epidemic is still small
parameters:
  # The paper's parameters.
  hiv.introduction_year:
    low: 1989
    high: 1990.5
    reason: When prevalence reached its initial value, judged by its level in 1990.
  partnerships.change_multiplier:
    distribution: loguniform
    low: 0.4
    high: 1.8
    reason: The paper's Table S2 has 0.15 to 1.15, with stronger cofactors.
  sex_work.client_multiplier:
    distribution: loguniform
    low: 0.4
    high: 1.2
    reason: From a quarter to four fifths of unmarried men.
  condoms.start_year:
    low: 1988
    high: 2004
    reason: From the first national campaigns to the late starts in the paper's Table S3.
  condoms.slope:
    distribution: loguniform
    low: 0.05
    high: 0.4
    reason: Around the 0.13 of STDSIM's input file.
  condoms.end_value:
    low: 0.25
    high: 0.85
    reason: About the values in the paper's Table S3.
  art.start_year:
    low: 2000
    high: 2005.5
    reason: Around the values in the paper's Table S3.
  art.access_slope:
    distribution: loguniform
    low: 0.004
    high: 0.1
    reason: Lower than the paper's Table S3, as access here scales rates and not a share.

  # Risk.
  hiv.transmission_multiplier:
    {distribution: lognormal, mean: 2.1, sd: 1, low: 0.5, high: 6,
     reason: "Above 1, as ulcers count for less than in STDSIM. A limit holds the result."}
  hiv.female_susceptibility:
    {distribution: lognormal, mean: 1.6, sd: 0.5, low: 0.7, high: 4,
     reason: "1 in STDSIM's input file, and about 2 in Hughes et al. 2012."}
  natural_history.pace:
    {distribution: lognormal, mean: 1.15, sd: 0.18, low: 0.8, high: 1.7,
     reason: "Median survival from ages 25-34 is known to about 15% (Todd et al. 2007), and the
       bands come from an earlier Spectrum than the rates."}
  sex_work.clients_per_week:
    distribution: loguniform
    low: 1
    high: 7
    reason: Reported as 1 to 7 by profile (Orroth et al. 2007).
  risk.change_to_1988: &change
    {distribution: normal, mean: 0, sd: 0.45, low: -2, high: 2,
     reason: "Small changes are likeliest; halving in five years has a chance of 6%."}
  risk.change_to_1993: *change
  risk.change_to_1998: *change
  risk.change_to_2003: *change
  risk.change_to_2008: *change
  risk.change_to_2013: *change

  # Care.
  art.slope_ratio_2009:
    {distribution: lognormal, mean: 1.5, sd: 1.7, low: 0.05, high: 12,
     reason: Scale-up was as likely to quicken as to slow.}
  art.second_threshold_year:
    low: 2007
    high: 2013
    reason: Countries moved from CD4 200 to 350 in different years.
  testing.rate:
    distribution: loguniform
    low: 0.02
    high: 0.4
    reason: From a test in fifty years to two in five.

  # History after the paper's years: fitted only if the targets reach `from_year`.
  risk.change_to_2018: {<<: *change, from_year: 2015}
  risk.change_to_2024: {<<: *change, from_year: 2020}
  art.slope_ratio_2014:
    {from_year: 2015, distribution: loguniform, low: 0.5, high: 8, reason: Mostly quicker.}
  art.treat_all_year:
    from_year: 2016
    low: 2015.5
    high: 2019
    reason: Countries followed the WHO's advice of 2015 in the years after it.
  testing.ratio_in_2020:
    {from_year: 2016, distribution: loguniform, low: 0.5, high: 4, reason: Mostly more testing.}
  art.interruption_ratio_2022:
    {from_year: 2018, distribution: loguniform, low: 0.1, high: 3,
     reason: From 1% to 25% of those ever treated off ART.}

limits:
  - {indicator: gonorrhoea_prevalence, years: [1990, 2010], low: 0.002, high: 0.2,
     reason: Endemic but not rampant.}
  - {indicator: chlamydia_prevalence, years: [2010], low: 0.005, high: 0.2,
     reason: "Endemic; 15% of South African women in 2017 (Kularatne et al. 2018)."}
  - {indicator: syphilis_prevalence, years: [1990], low: 0, high: 0.06,
     reason: Infectious stages only.}
  - {indicator: hsv2_prevalence, years: [2007], low: 0.15, high: 0.7,
     reason: 26% of Kenyan men and 42% of women (Mugo et al. 2011).}
  - {indicator: in_sex_work, sex: female, years: [2010], low: 0.003, high: 0.03,
     reason: 1.0% to 1.7% by country (Stevens et al. 2024).}
  - {indicator: sex_worker_prevalence, sex: female, years: [2012], low: 0.05, high: 0.75,
     reason: "14% to 58% by country, some years later (Stevens et al. 2024)."}
  - {indicator: risk_per_act, sex: female, years: [2010], low: 0.0014, high: 0.0063,
     reason: The 95% interval from man to woman in low-income countries (Boily et al. 2009).}
  - {indicator: womens_share, age: 15+, years: [2012], low: 0.59, high: 0.68,
     reason: "62% to 65% in Kenya, Malawi, South Africa and Zambia (UNAIDS 2025)."}
  - {indicator: know_status, age: 15+, years: [2007], low: 0.05, high: 0.5,
     reason: "Across the region, 6% in 2000 and 84% in 2020 (Giguere et al. 2021)."}
  - {indicator: know_status, age: 15+, years: [2012], low: 0.25, high: 0.85, reason: Likewise.}
  - {indicator: gonorrhoea_prevalence, sex: female, age: 15-24, years: [2012], low: 0.02, high: 0.15,
     reason: 6.6% of women aged 15-49 in 2017 (Kularatne et al. 2018).}

inputs:
  edition: 2
  hiv.initial_prevalence: 0.004
parameters:
  hiv.introduction_year:
    low: 1984.0
    high: 1990.0
    reason: When prevalence reached its initial value, judged by its level in 1990.
    distribution: uniform
  partnerships.change_multiplier:
    low: 0.4
    high: 1.8
    reason: The paper's Table S2 has 0.15 to 1.15, with stronger cofactors.
    distribution: loguniform
  sex_work.client_multiplier:
    low: 0.4
    high: 1.2
    reason: From a quarter to four fifths of unmarried men.
    distribution: loguniform
  condoms.start_year:
    low: 1988.0
    high: 2004.0
    reason: From the first national campaigns to the late starts in the paper's Table S3.
    distribution: uniform
  condoms.slope:
    low: 0.05
    high: 0.4
    reason: Around the 0.13 of STDSIM's input file.
    distribution: loguniform
  condoms.end_value:
    low: 0.25
    high: 0.85
    reason: About the values in the paper's Table S3.
    distribution: uniform
  art.start_year:
    low: 2000.0
    high: 2005.5
    reason: Around the values in the paper's Table S3.
    distribution: uniform
  art.access_slope:
    low: 0.004
    high: 0.1
    reason: Lower than the paper's Table S3, as access here scales rates and not a share.
    distribution: loguniform
  hiv.transmission_multiplier:
    low: 0.5
    high: 6.0
    reason: Above 1, as ulcers count for less than in STDSIM. A limit holds the result.
    distribution: lognormal
    mean: 2.1
    sd: 1.0
  hiv.female_susceptibility:
    low: 0.7
    high: 4.0
    reason: 1 in STDSIM's input file, and about 2 in Hughes et al. 2012.
    distribution: lognormal
    mean: 1.6
    sd: 0.5
  natural_history.pace:
    low: 0.8
    high: 1.7
    reason: Median survival from ages 25-34 is known to about 15% (Todd et al. 2007), and the bands come
      from an earlier Spectrum than the rates.
    distribution: lognormal
    mean: 1.15
    sd: 0.18
  sex_work.clients_per_week:
    low: 1.0
    high: 7.0
    reason: Reported as 1 to 7 by profile (Orroth et al. 2007).
    distribution: loguniform
  risk.change_to_1988:
    low: -2.0
    high: 2.0
    reason: Small changes are likeliest; halving in five years has a chance of 6%.
    distribution: normal
    mean: 0.0
    sd: 0.45
  risk.change_to_1993:
    low: -2.0
    high: 2.0
    reason: Small changes are likeliest; halving in five years has a chance of 6%.
    distribution: normal
    mean: 0.0
    sd: 0.45
  risk.change_to_1998:
    low: -2.0
    high: 2.0
    reason: Small changes are likeliest; halving in five years has a chance of 6%.
    distribution: normal
    mean: 0.0
    sd: 0.45
  risk.change_to_2003:
    low: -2.0
    high: 2.0
    reason: Small changes are likeliest; halving in five years has a chance of 6%.
    distribution: normal
    mean: 0.0
    sd: 0.45
  risk.change_to_2008:
    low: -2.0
    high: 2.0
    reason: Small changes are likeliest; halving in five years has a chance of 6%.
    distribution: normal
    mean: 0.0
    sd: 0.45
  risk.change_to_2013:
    low: -2.0
    high: 2.0
    reason: Small changes are likeliest; halving in five years has a chance of 6%.
    distribution: normal
    mean: 0.0
    sd: 0.45
  art.slope_ratio_2009:
    low: 0.05
    high: 12.0
    reason: Scale-up was as likely to quicken as to slow.
    distribution: lognormal
    mean: 1.5
    sd: 1.7
  art.second_threshold_year:
    low: 2007.0
    high: 2013.0
    reason: Countries moved from CD4 200 to 350 in different years.
    distribution: uniform
  testing.rate:
    low: 0.02
    high: 0.4
    reason: From a test in fifty years to two in five.
    distribution: loguniform
limits:
- low: 0.002
  high: 0.2
  reason: Endemic but not rampant.
  indicator: gonorrhoea_prevalence
  years:
  - 1990
  - 2010
  sex: both
  age: 15-49
- low: 0.005
  high: 0.2
  reason: Endemic; 15% of South African women in 2017 (Kularatne et al. 2018).
  indicator: chlamydia_prevalence
  years:
  - 2010
  sex: both
  age: 15-49
- low: 0.0
  high: 0.06
  reason: Infectious stages only.
  indicator: syphilis_prevalence
  years:
  - 1990
  sex: both
  age: 15-49
- low: 0.15
  high: 0.7
  reason: 26% of Kenyan men and 42% of women (Mugo et al. 2011).
  indicator: hsv2_prevalence
  years:
  - 2007
  sex: both
  age: 15-49
- low: 0.003
  high: 0.03
  reason: 1.0% to 1.7% by country (Stevens et al. 2024).
  indicator: in_sex_work
  years:
  - 2010
  sex: female
  age: 15-49
- low: 0.02
  high: 0.75
  reason: 14% to 58% by country, some years later (Stevens et al. 2024).
  indicator: sex_worker_prevalence
  years:
  - 2012
  sex: female
  age: 15-49
- low: 0.0014
  high: 0.0063
  reason: The 95% interval from man to woman in low-income countries (Boily et al. 2009).
  indicator: risk_per_act
  years:
  - 2010
  sex: female
  age: 15-49
- low: 0.55
  high: 0.68
  reason: 62% to 65% in Kenya, Malawi, South Africa and Zambia (UNAIDS 2025).
  indicator: womens_share
  years:
  - 2012
  sex: both
  age: 15+
- low: 0.05
  high: 0.5
  reason: Across the region, 6% in 2000 and 84% in 2020 (Giguere et al. 2021).
  indicator: know_status
  years:
  - 2007
  sex: both
  age: 15+
- low: 0.25
  high: 0.85
  reason: Likewise.
  indicator: know_status
  years:
  - 2012
  sex: both
  age: 15+

# Priors for Kenya. Every country has the same ranges, but for the arrival of HIV.
# All ranges and limits are assumed. "The paper" is Hontelez et al. 2016.
parameters:
  # The paper's parameters.
  hiv.introduction_year:
    low: 1980
    high: 1990.4
    reason: Prevalence in mid-1990 was still below 3%; any time in the decade before.
  partnerships.change_multiplier:
    distribution: loguniform
    low: 0.15
    high: 1.2
    reason: Spans all ten countries' values in the paper's Table S2.
  sex_work.client_multiplier:
    distribution: loguniform
    low: 0.3
    high: 1.5
    reason: >-
      From 20% to nearly all of unmarried men. Fitted everywhere, as only the generalized
      profile's share of clients is known.
  condoms.start_year:
    low: 1986
    high: 2006
    reason: From the first national campaigns to the latest start in the paper's Table S3.
  condoms.slope:
    distribution: loguniform
    low: 0.02
    high: 0.3
    reason: A rise that takes from two years to decades.
  condoms.end_value:
    low: 0.2
    high: 0.9
    reason: Spans all ten countries' values in the paper's Table S3.
  art.start_year:
    low: 1999
    high: 2006
    reason: Some years either side of all ten countries' values in the paper's Table S3.
  art.access_slope:
    distribution: loguniform
    low: 0.015
    high: 0.2
    reason: Spans all ten countries' values in the paper's Table S3.

  # Added, because the paper's parameters alone do not reach the bands with this model.
  sex_work.clients_per_week:
    distribution: loguniform
    low: 0.5
    high: 10
    reason: >-
      Reported as 1 to 7 by profile. It decides whether gonorrhoea and chancroid persist, and how
      abruptly HIV takes off.
  hiv.transmission_multiplier:
    distribution: loguniform
    low: 0.7
    high: 6
    reason: At the inferred risks per contact, and two clients a week, HIV barely spreads.
  hiv.spread_years:
    low: 0
    high: 15
    reason: >-
      One well-mixed population takes off all at once, and a country region by region. Without
      this, only rare luck follows a slow start and fast later growth.
  hiv.cofactor_strength:
    distribution: loguniform
    low: 0.1
    high: 1
    reason: >-
      Ulcers multiply the risk by 3.4 to 25. At 25, growth is a jump and then a straight line,
      which cannot follow years of steady doubling.
  condoms.steady_share:
    low: 0
    high: 0.4
    reason: Condoms in casual and paid sex alone give too shallow a decline.
  behaviour.reduction:
    low: 0
    high: 0.95
    reason: Fewer partners and visits as condom use rises, for the same reason.
  behaviour.late_year:
    low: 1998
    high: 2010
    reason: Start of a second change in behaviour, around the arrival of ART.
  behaviour.late_multiplier:
    distribution: loguniform
    low: 0.4
    high: 2.5
    reason: As likely a fall as a return to risk. One change cannot follow a fall and then a rise.
  art.second_threshold_year:
    low: 2007
    high: 2013
    reason: >-
      Countries moved from CD4 200 to 350 in different years. One date for all puts a jump in
      coverage where the bands have none.

  # History after the paper's years: fitted only if the targets reach `from_year`.
  testing.rate:
    from_year: 2014
    low: 0
    high: 0.5
    reason: From no wider testing to a test for every adult in two years.
  circumcision.campaign_coverage:
    from_year: 2014
    low: 0
    high: 0.95
    reason: Of young men. Below the share already circumcised, there is no campaign.
  art.treat_all_year:
    from_year: 2016
    low: 2015.5
    high: 2019
    reason: Countries followed the WHO's advice of 2015 in the years after it.
  art.access_ceiling:
    from_year: 2016
    low: 0.7
    high: 1
    reason: Without people whom services never reach, treat-all takes coverage to 97% everywhere.

limits:
  - {indicator: gonorrhoea_prevalence, years: [1980, 1990], low: 0.002, high: 0.1,
     reason: Endemic but not rampant.}
  - {indicator: chlamydia_prevalence, years: [1990], low: 0.002, high: 0.12,
     reason: Endemic but not rampant.}
  - {indicator: chancroid_prevalence, years: [1990], low: 0, high: 0.03,
     reason: Rare outside sex work.}
  - {indicator: syphilis_prevalence, years: [1990], low: 0, high: 0.06,
     reason: Infectious stages only.}
  - {indicator: hsv2_prevalence, years: [1980, 1990], low: 0.1, high: 0.75,
     reason: Common throughout the region.}
  - {indicator: in_sex_work, sex: female, years: [1980, 1990], low: 0.002, high: 0.04,
     reason: A small minority of women.}
  - {indicator: new_partners, years: [1990, 2010], low: 0.15, high: 1.5,
     reason: From one new partner in seven years to three in two.}

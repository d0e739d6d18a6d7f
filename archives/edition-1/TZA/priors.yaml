parameters:
  hiv.introduction_year:
    low: 1968.0
    high: 1988.0
    reason: Prevalence in 1990 was already above 3%; any time in the two decades before.
    distribution: uniform
  partnerships.change_multiplier:
    low: 0.15
    high: 1.2
    reason: Spans all ten countries' values in the paper's Table S2.
    distribution: loguniform
  sex_work.client_multiplier:
    low: 0.3
    high: 1.5
    reason: From 20% to nearly all of unmarried men. Fitted everywhere, as only the generalized profile's
      share of clients is known.
    distribution: loguniform
  condoms.start_year:
    low: 1986.0
    high: 2006.0
    reason: From the first national campaigns to the latest start in the paper's Table S3.
    distribution: uniform
  condoms.slope:
    low: 0.02
    high: 0.3
    reason: A rise that takes from two years to decades.
    distribution: loguniform
  condoms.end_value:
    low: 0.2
    high: 0.9
    reason: Spans all ten countries' values in the paper's Table S3.
    distribution: uniform
  art.start_year:
    low: 1999.0
    high: 2006.0
    reason: Some years either side of all ten countries' values in the paper's Table S3.
    distribution: uniform
  art.access_slope:
    low: 0.015
    high: 0.2
    reason: Spans all ten countries' values in the paper's Table S3.
    distribution: loguniform
  sex_work.clients_per_week:
    low: 0.5
    high: 10.0
    reason: Reported as 1 to 7 by profile. It decides whether gonorrhoea and chancroid persist, and how
      abruptly HIV takes off.
    distribution: loguniform
  hiv.transmission_multiplier:
    low: 0.7
    high: 6.0
    reason: At the inferred risks per contact, and two clients a week, HIV barely spreads.
    distribution: loguniform
  hiv.spread_years:
    low: 0.0
    high: 15.0
    reason: One well-mixed population takes off all at once, and a country region by region. Without this,
      only rare luck follows a slow start and fast later growth.
    distribution: uniform
  hiv.cofactor_strength:
    low: 0.1
    high: 1.0
    reason: Ulcers multiply the risk by 3.4 to 25. At 25, growth is a jump and then a straight line, which
      cannot follow years of steady doubling.
    distribution: loguniform
  condoms.steady_share:
    low: 0.0
    high: 0.4
    reason: Condoms in casual and paid sex alone give too shallow a decline.
    distribution: uniform
  behaviour.reduction:
    low: 0.0
    high: 0.95
    reason: Fewer partners and visits as condom use rises, for the same reason.
    distribution: uniform
  behaviour.late_year:
    low: 1998.0
    high: 2010.0
    reason: Start of a second change in behaviour, around the arrival of ART.
    distribution: uniform
  behaviour.late_multiplier:
    low: 0.4
    high: 2.5
    reason: As likely a fall as a return to risk. One change cannot follow a fall and then a rise.
    distribution: loguniform
  art.second_threshold_year:
    low: 2007.0
    high: 2013.0
    reason: Countries moved from CD4 200 to 350 in different years. One date for all puts a jump in coverage
      where the bands have none.
    distribution: uniform
limits:
- low: 0.002
  high: 0.1
  reason: Endemic but not rampant.
  indicator: gonorrhoea_prevalence
  years:
  - 1980
  - 1990
  sex: both
  age: 15-49
- low: 0.002
  high: 0.12
  reason: Endemic but not rampant.
  indicator: chlamydia_prevalence
  years:
  - 1990
  sex: both
  age: 15-49
- low: 0.0
  high: 0.03
  reason: Rare outside sex work.
  indicator: chancroid_prevalence
  years:
  - 1990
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
- low: 0.1
  high: 0.75
  reason: Common throughout the region.
  indicator: hsv2_prevalence
  years:
  - 1980
  - 1990
  sex: both
  age: 15-49
- low: 0.002
  high: 0.04
  reason: A small minority of women.
  indicator: in_sex_work
  years:
  - 1980
  - 1990
  sex: female
  age: 15-49
- low: 0.15
  high: 1.5
  reason: From one new partner in seven years to three in two.
  indicator: new_partners
  years:
  - 1990
  - 2010
  sex: both
  age: 15-49

# Home testing of pregnant women's partners in Nyanza (Sharma et al. 2016). See docs/models/hope.md.
model: hope
countries: [KEN]
targets: ../targets/hope
priors: ../priors/hope
calibration: {method: mcmc, sets: 200, max_simulations: 200000}
projection:
  last_year: 2024
  labels:
    standard_care: {label: Standard care, about: No home visits.}
    home_testing: {label: Home testing, about: Partners are offered a test at home in 60% of pregnancies.}
    linkage_30_percent: {label: linkage up 30%, about: A visit raises linkage to ART by 30%.}
    linkage_as_testing: {label: linkage up as testing, about: "A visit raises linkage as it raised men's testing in the trial, from 39% to 87%."}
economics:
  effect: dalys
  thresholds: {GDP per capita of Kenya: 1358, 3 x GDP per capita of Kenya: 4074}
  one_way_sets: 40
  one_way:
    - {name: Years in which a visit raises linkage, input: visits.linkage_years, values: [0.5, 2.0]}
    - {name: Susceptibility in pregnancy, input: pregnancy.susceptibility, values: [1.0]}
    - {name: Women's time at each viral load, input: hiv.women_viral_load_years, values: [1.4]}
    - {name: Mothers diagnosed, input: pmtct.diagnosed, values: [1.0]}
    - {name: Fertility, input: pregnancy.fertility, factors: [0.8]}
    - {name: Years of ART scale-up, input: art.ramp_years, values: [6.0, 10.0]}
    - {name: Dropout from ART, input: art.dropout, factors: [0.5, 2]}
    - name: First years of ART by CD4 count
      input: art.eligible_from
      values: [[2200, 2200, 2011, 2004], [2016, 2015, 2011, 2004]]

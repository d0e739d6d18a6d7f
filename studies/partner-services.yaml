# Assisted partner services in Nyanza, Kenya, 2015-2024 (Sharma et al. 2018).
countries: [KEN]
targets: ../targets/partner-services
priors: ../priors/partner-services
rules:
  # One may miss: the women who are 50-64 in 2019 had more HIV in 2012 than that band allows.
  by_sex: {at_least: 15/16}
calibration:
  pilot_rounds: 4
  final_spread: 1  # among 18 parameters it would widen each by little
projection:
  last_year: 2024
  counterfactual: true  # the fit follows the status quo to 2019
  labels:
    any_cd4: {label: ART for all, about: People are eligible for ART at any CD4 count.}
    cd4_500: {label: ART below CD4 500, about: People are eligible for ART once their CD4 count is below 500.}
    cd4_350: {label: ART below CD4 350, about: People are eligible for ART once their CD4 count is below 350.}
    status_quo: {label: no tracing, about: Partners are not traced.}
    partner_services: {about: The partners whom people name are traced and offered a test.}
economics:
  effect: dalys
  thresholds: {GDP per capita of Kenya: 1368}  # Table S20

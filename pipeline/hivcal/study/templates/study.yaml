# Run with: hivcal run study.yaml --out out
# Every key is optional, and paths are relative to this file.
model: stdsim  # or a name for your own, with the `simulator` section of docs/own-model.md
countries: [KEN]
seed: 1
targets: targets  # a folder with a file for each country, or one file
priors: priors
cluster: dask_cluster.yaml

# Any input that `hivcal inputs --country KEN` lists, unless it has a prior.
inputs:
  # The paper's natural history, where ART multiplies HIV stage durations by 16:
  # natural_history: {source: paper, art_multiplier: 16}
country_inputs:
  # KEN: {circumcision.prevalence: 0.91}

# A group of targets without a rule must hold in every row.
rules:
  art_coverage: {always: [2013], at_least: 2/3}
  surveys: {at_least: 3/4}

calibration:
  sets: 40
  max_simulations: 50000

projection:
  last_year: 2050
  # Without this list, the six scenarios of Hontelez et al. 2016 under two eligibility rules;
  # or, if the targets reach 2016, the status quo, 95-95-95 and a cut in funding;
  # or, with `round`, the status quo, those six restated, and 95-95-95.
  # scenarios:
  #   - {name: as before, start_year: 2016}
  #   - name: 95-95-95
  #     start_year: 2016
  #     settings: {access: lifted, eligibility_cd4: any, know_status: 0.95, eligible_on_art: 0.95}
  #   - {name: funding cut, start_year: 2025, settings: {service_cut: 0.3, ramp_years: 1}}

economics:
  costs: costs.csv
  discount_rate: 0.03
  draws: 1000

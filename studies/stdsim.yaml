# What a study of the STDSIM model need not say. See docs/models/stdsim.md.
economics:
  effect: auto  # DALYs, or life-years for an archive whose model counts none
projection:
  # The share of the second edition's people who go on from the accepted history. Dense networks
  # cost more, and South Africa's fit is larger.
  size: 0.2
  country_sizes: {MOZ: 0.15, ZAF: 0.06, ZWE: 0.15}
  labels:
    liability: {label: No new ART, about: Those on ART stay on it; nobody new starts.}
    health_system_constraints: {label: Today's capacity, about: Access to ART stays at the level that it has reached.}
    continued_scale_up: {label: Continued scale-up, about: Access to ART goes on rising at its fitted pace.}
    rapid_scale_up: {label: Rapid scale-up, about: The health system no longer limits access to ART.}
    90-90-90: {about: "Campaigns until 90% know their status, and 90% of those eligible are on ART."}
    90-90-90+:
      label: 90-90-90 with prevention
      about: As 90-90-90, with more PMTCT, condoms and circumcision, and fewer changes of partner.
    cd4_500: {label: CD4 below 500, about: People are eligible for ART once their CD4 count is below 500.}
    any_cd4: {label: any CD4, about: People are eligible for ART at any CD4 count.}
    status_quo: {label: Status quo, about: No change of policy.}
    95-95-95: {about: "In five years 95% know their status and 95% of them are on ART, at any CD4 count."}
    funding_cut: {label: Funding cut, about: 30% of people lose ART and PMTCT within a year.}

# For the second edition; see docs/budgets.md. A service's level is a multiple of what it would
# have been, and PrEP's is the share of a group that takes it. Every highest level is assumed.
programmes:
  ART:
    about: Below 1, that share of those on ART keep it.
    setting: services.art
    levels: {least: 0, most: 1}
    current: 1
    uses: [art_person_years, art_expansion]
    pause: {cuts: [{services: [art], share: $share, weeks: $weeks}]}
  Starting ART:
    about: How fast the diagnosed start ART. Their treatment is paid for under ART.
    setting: services.art_initiation
    levels: {least: 0, most: 1}
    current: 1
    uses: []
    pause: {cuts: [{services: [art_initiation], share: $share, weeks: $weeks}]}
  Retention:
    about: Tracing people who have interrupted ART.
    setting: services.retention
    levels: {least: 0, most: 2}
    current: 1
    uses: art_returns
    pause: {cuts: [{services: [retention], share: $share, weeks: $weeks}]}
  Testing:
    about: Routine HIV tests of adults.
    setting: services.testing
    levels: {least: 0, most: 2}
    current: 1
    uses: hiv_tests
    pause: {cuts: [{services: [testing], share: $share, weeks: $weeks}]}
  PMTCT:
    about: Antenatal tests, and drugs for mothers with HIV.
    setting: services.pmtct
    levels: {least: 0, most: 1}
    current: 1
    uses: [anc_tests, pmtct_pregnancies]
    pause: {cuts: [{services: [pmtct], share: $share, weeks: $weeks}]}
  Circumcision:
    about: Medical circumcision, beyond the traditional level.
    setting: services.circumcision
    levels: {least: 0, most: 2}
    current: 1
    uses: circumcisions
    pause: {cuts: [{services: [circumcision], share: $share, weeks: $weeks}]}
  Condoms:
    about: The part of condom use that programmes supply.
    setting: services.condoms
    levels: {least: 0, most: 2}
    current: 1
    uses: condoms
    pause: {cuts: [{services: [condoms], share: $share, weeks: $weeks}]}
  Sex-worker services:
    about: Outreach that raises condom use in paid sex.
    setting: services.sex_work
    levels: {least: 0, most: 2}
    current: 1
    uses: sex_workers_reached
    pause: {cuts: [{services: [sex_work], share: $share, weeks: $weeks}]}
  Oral PrEP for sex workers:
    about: Uninfected sex workers aged 15-49.
    setting: {prep.oral_sex_workers: {product: oral, group: sex_workers, coverage: $level}}
    levels: {least: 0, most: 0.6}
    current: 0
    uses: oral_prep_years
  Oral PrEP for young women:
    about: Uninfected women aged 15-24 who have had sex.
    setting: {prep.oral_young_women: {product: oral, sex: female, ages: [15, 24], coverage: $level}}
    levels: {least: 0, most: 0.3}
    current: 0
    uses: oral_prep_years
  Oral PrEP for people with several partners:
    about: Uninfected people aged 15-49 with two or more partners in a year.
    setting: {prep.oral_partners: {product: oral, partners: 2, coverage: $level}}
    levels: {least: 0, most: 0.4}
    current: 0
    uses: oral_prep_years
  Injectable PrEP for sex workers:
    about: Uninfected sex workers aged 15-49.
    setting: {prep.injectable_sex_workers: {product: injectable, group: sex_workers, coverage: $level}}
    levels: {least: 0, most: 0.6}
    current: 0
    uses: injectable_prep_years
  Injectable PrEP for young women:
    about: Uninfected women aged 15-24 who have had sex.
    setting: {prep.injectable_young_women: {product: injectable, sex: female, ages: [15, 24], coverage: $level}}
    levels: {least: 0, most: 0.3}
    current: 0
    uses: injectable_prep_years
  Injectable PrEP for people with several partners:
    about: Uninfected people aged 15-49 with two or more partners in a year.
    setting: {prep.injectable_partners: {product: injectable, partners: 2, coverage: $level}}
    levels: {least: 0, most: 0.4}
    current: 0
    uses: injectable_prep_years
allocation:
  settings: {ramp_years: 1}  # a budget changes from one year to the next

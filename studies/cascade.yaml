# What a study of the care-cascade model need not say. See docs/models/cascade.md.
countries: [KEN]
targets: ../targets/cascade
priors: ../priors/cascade
calibration:
  population: 200
  final_spread: 1  # so many particles reach the tails as it is
  survivors: 1  # plain runs fit often enough, and give even weights
projection:
  last_year: 2029  # the paper stops at the start of 2030
  counterfactual: true  # its interventions start in 2010
  labels:
    baseline: {label: Care as before, about: No home-based testing.}
    hbct: {label: Home testing, about: A round every four years reaches 90% of people.}
    enhanced_testing: {label: More voluntary testing, about: A quarter more voluntary tests.}
    hbct_poc_cd4: {label: Home testing with CD4, about: "Home testing with a CD4 result at once, so that more link to care."}
    facilitated_linkage: {label: Facilitated linkage, about: Failure to link to care is halved on every route.}
    vct_poc_cd4: {label: Voluntary testing with CD4, about: Everyone positive at a voluntary test gets a CD4 result at once.}
    pre_art_outreach: {label: Outreach before ART, about: Each year 20% of the diagnosed who are out of care return.}
    improved_care: {label: Improved care before ART, about: Losses from care before ART are halved.}
    poc_cd4: {label: Point-of-care CD4, about: No wait or loss between a CD4 test and its result.}
    on_art_outreach: {label: Outreach on ART, about: "Each year 40% of those who dropped out of ART restart, once only."}
    adherence: {label: Adherence support, about: Non-adherence to ART is halved.}
    immediate_art: {label: Immediate ART, about: ART for all who enter care.}
    universal_test_and_treat: {label: Universal test and treat, about: Immediate ART and home testing.}
    combination: {label: Combination, about: "Facilitated linkage, both kinds of outreach, and both kinds of CD4 test at the clinic."}
    hbct_active_referral: {label: Home testing with referral, about: Home testing after which 90% link to care.}
economics:
  effect: dalys
  discount_rate: 0.06
  thresholds:  # US$1,368 in 2014, as in Sharma et al. 2018
    1 x GDP per capita of Kenya: 1368
    0.5 x GDP per capita of Kenya: 684
# For `hivcal optimise`. The most of each is the paper's intervention; the least of testing is assumed.
programmes:
  ART and care:
    about: At in_care, all who enter care start ART at once. Every programme's extra treatment is paid for here.
    setting: immediate_art
    levels: [none, in_care]
    current: none
    uses: [art_person_years, clinic_visits, lab_cd4_tests]
  Voluntary testing: {setting: voluntary_testing_ratio, levels: {least: 0.5, most: 1.25}, current: 1, uses: hiv_tests}
  Home testing: {setting: home_testing, levels: [none, rounds], current: none, uses: [home_visits, hiv_tests]}
  Linkage: {setting: linkage_loss_reduction, levels: [0, 0.5], current: 0, uses: linkage_support_years}
  Care before ART: {setting: pre_art_loss_reduction, levels: [0, 0.5], current: 0, uses: improved_care_visits}
  Point-of-care CD4: {setting: poc_cd4, levels: [false, true], current: false, uses: poc_cd4_tests}
  Outreach on ART: {setting: art_outreach, levels: {least: 0, most: 0.4}, current: 0, uses: outreach_contacts}
  Adherence support: {setting: non_adherence_reduction, levels: [0, 0.5], current: 0, uses: adherence_support_years}
allocation:
  curve: [1, 1.1, 1.25, 1.5, 2]

# The figures of Olney et al. 2016 that `hivcal reproduce` compares with. All are for 2010-2030,
# in 2013 US$. Sections and tables are those of the appendix.
baseline: {dalys: 27.3e+6, cost: 4.01e+9}

deaths:  # share of the baseline's AIDS deaths, then our indicators for it
  never diagnosed: [0.25, deaths_undiagnosed]
  diagnosed, never treated: [0.14, deaths_unlinked, deaths_before_art]
  had started ART: [0.61, deaths_after_late_start, deaths_after_early_start, deaths_off_art]

dalys_averted:  # summary and section 9
  {combination: 1.10e+6, hbct: 0.96e+6, hbct_poc_cd4: 1.61e+6, hbct_active_referral: 1.44e+6}
extra_cost: {hbct: 2241.0e+6, hbct_active_referral: 2554.0e+6}
cost_per_daly: {combination: 571, universal_test_and_treat: 1760}
infections_averted: {combination: 0.25}

ranks:  # Table S18: mean, lower and upper quartile, lowest, highest
  facilitated_linkage: [1.22, 1, 1, 1, 4]
  vct_poc_cd4: [2.31, 2, 3, 1, 4]
  on_art_outreach: [2.76, 2, 3, 1, 5]
  adherence: [5.37, 4, 7, 1, 11]
  pre_art_outreach: [5.45, 5, 6, 4, 9]
  immediate_art: [6.24, 5, 8, 3, 10]
  poc_cd4: [6.59, 5, 9, 1, 12]
  improved_care: [7.47, 7, 8, 4, 10]
  enhanced_testing: [7.67, 7, 9, 4, 9]
  hbct_poc_cd4: [9.99, 10, 10, 8, 11]
  universal_test_and_treat: [10.93, 11, 11, 9, 11]
  hbct: [12.00, 12, 12, 11, 12]

ratios:  # sections 7.2 to 7.4: DALYs averted and extra cost, over those of the standard analysis
  uniform:
    dalys: {improved_care: 0.60, universal_test_and_treat: 0.61}
  disease_led:  # pre-ART outreach averts "over twice as many"
    dalys: {mean of the twelve: 1.17, pre_art_outreach: 2, hbct: 0.72, hbct_poc_cd4: 1.09}
    cost: {mean of the twelve: 1.11, pre_art_outreach: 1.43}
  no_transmission_benefit:
    dalys: {mean of the twelve: 0.94, facilitated_linkage: 0.67}
    cost: {mean of the twelve: 1.31, immediate_art: 1.61}

deaths_averted_by_everything:  # section 7.5: universal test and treat with the combination
  {baseline: 0.43, no ART: 0.75}

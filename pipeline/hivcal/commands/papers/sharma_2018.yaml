# The figures of Sharma et al. 2018 that `hivcal reproduce` compares with: the estimate, and the
# 90% range of 200 runs where there is one. Shares are in per cent, and costs in 2014 US$.

# Tables S21 to S25. `scenario` is the ART threshold, and `inputs` are our model's.
outcomes:
  S21, ART at any CD4:
    scenario: any_cd4
    reached: [12.5]
    averted: [[3.7, 1.9, 5.6], [2.6, 1.6, 3.6], [1.4, 0.1, 2.0]]  # infections, deaths, DALYs
    averted_in_partners: [[2.6, -1.3, 6.0], [13.7, 10.5, 16.3], [8.9, 6.7, 10.9]]
    millions: [[3.5, 3.2, 3.8], [2.5, 2.2, 2.8]]  # in five years; programme, task-shifting
    per_daly: [[1094, 823, 1619], [833, 628, 1224]]
    under_gdp: [80, 93]
  S21, ART at CD4 up to 500:
    scenario: cd4_500
    reached: [12.9]
    averted: [[3.8, 2.0, 5.5], [2.6, 1.5, 3.5], [1.4, 0.1, 2.0]]
    averted_in_partners: [[2.4, -1.0, 5.4], [12.6, 9.7, 15.5], [8.0, 5.9, 10.1]]
    millions: [[4.2, 4.0, 4.6], [3.2, 2.9, 3.5]]
    per_daly: [[1230, 951, 1870], [966, 752, 1471]]
    under_gdp: [66, 86]
  S21, ART at CD4 up to 350:
    scenario: cd4_350
    reached: [13.2]
    averted: [[3.8, 1.8, 5.6], [2.5, 1.7, 3.5], [1.4, 0.1, 1.9]]
    averted_in_partners: [[2.1, -1.0, 5.1], [11.0, 7.6, 13.9], [7.1, 4.8, 9.0]]
    millions: [[4.6, 4.3, 4.9], [3.5, 3.2, 3.8]]
    per_daly: [[1269, 947, 1814], [1015, 754, 1438]]
    under_gdp: [60, 87]
  S22, double concurrency:
    inputs: {partnerships.concurrency_multiplier: 2}
    reached: [13.2]
    averted: [[3.9, 2.0, 5.7], [2.6, 1.6, 3.6], [1.4, 0.7, 2.1]]
    averted_in_partners: [[2.7, -0.9, 6.2], [13.5, 10.7, 16.6], [8.8, 6.7, 11.0]]
    millions: [[3.34, 3.6, 4.0], [2.54, 2.3, 2.9]]  # 3.34 is printed outside its own range
    per_daly: [[1078, 812, 1864], [806, 608, 1399]]
    under_gdp: [78, 89]
  S23, 50% lower linkage:
    inputs: {care.linkage_multiplier: 0.5}
    reached: [12.9]
    averted: [[2.4, 0.1, 4.2], [2.0, 1.2, 2.8], [1.1, 0.4, 1.6]]
    averted_in_partners: [[0.7, -2.9, 4.0], [6.4, 3.6, 8.9], [3.5, 1.5, 5.7]]
    millions: [[3.1, 2.8, 3.4], [2.0, 1.7, 2.3]]
    per_daly: [[1121, 790, 2102], [803, 567, 1503]]
    under_gdp: [72, 87]
  S24, 25% lower testing:
    inputs: {care.testing_multiplier: 0.75}
    reached: [10.2]
    averted: [[3.4, 0.1, 5.4], [2.7, 1.8, 3.6], [1.4, 0.4, 2.0]]
    averted_in_partners: [[2.0, -2.2, 5.6], [17.3, 14.7, 20.1], [11.2, 8.9, 13.8]]
    millions: [[3.0, 2.7, 3.2], [2.2, 1.9, 2.5]]
    per_daly: [[937, 709, 1408], [729, 556, 1084]]
    under_gdp: [89, 95]
  S25, 25% lower acceptance:
    inputs: {tracing.consent_multiplier: 0.75}
    reached: [10.0]
    averted: [[2.9, 0.9, 4.7], [2.1, 1.0, 3.1], [1.1, 0.5, 1.8]]
    averted_in_partners: [[1.7, -2.1, 5.9], [14.2, 10.8, 17.3], [9.6, 6.9, 11.9]]
    millions: [[2.7, 2.4, 3.0], [1.8, 1.6, 2.2]]
    per_daly: [[1082, 727, 2006], [826, 557, 1504]]
    under_gdp: [71, 86]

# Table S20. `factors` multiply the unit costs whose items start with these words.
prices:
  S20, ART start 50% lower:
    factors: {ART start: 0.5}
    per_daly: [[1088, 818, 1611], [828, 623, 1217]]
    under_gdp: [80, 93]
  S20, ART start doubled:
    factors: {ART start: 2}
    per_daly: [[1105, 831, 1635], [845, 637, 1240]]
    under_gdp: [78, 93]
  S20, health care out of HIV care 50% lower:
    factors: {Out of HIV care: 0.5}
    per_daly: [[1118, 841, 1654], [856, 646, 1257]]
    under_gdp: [78, 93]
  S20, health care out of HIV care doubled:
    factors: {Out of HIV care: 2}
    per_daly: [[1047, 787, 1548], [787, 591, 1160]]
    under_gdp: [85, 95]
  S20, ART provision 50% lower:
    factors: {ART provision: 0.5}
    per_daly: [[806, 607, 1208], [538, 406, 796]]
    under_gdp: [94, 98]
  S20, ART provision doubled:
    factors: {ART provision: 2}
    per_daly: [[1681, 1270, 2466], [1413, 1067, 2092]]
    under_gdp: [18, 44]
  S20, conservative:
    factors: {ART start: 2, ART provision: 2, Out of HIV care: 0.5}
    per_daly: [[1715, 1297, 2514], [1448, 1093, 2139]]
    under_gdp: [15, 37]
  S20, ART at US$80 a year:
    factors: {ART provision: 0.37383}  # 80 / 214
    per_daly: [[729, 555, 1096], [468, 351, 692]]
    under_gdp: [96, 99]

# Not in the paper: other readings of what it leaves open, each set beside its base case.
readings:
  as shipped: {}
  no stand-ins for the dead: {partnerships.stand_ins: false}
  only current partners are named: {tracing.recall_months: 0}
  the diagnosed test again and name partners again: {care.repeat_testing: 1}
  the diagnosed test again, and consent as partners like others:
    {care.repeat_testing: 1, tracing.diagnosed_consent: 0.62}
  self-reported diagnosis and ART in 2012: {care.diagnosed: 0.469, care.on_art: 0.318}
  no return after dropout: {care.return_ratio: 0}
  no deaths from HIV on ART: {care.art_mortality_multiplier: 0}
  ART prevents 92% of transmission: {transmission.art_protection: 0.92}
  ART at any CD4 in the burn-in: {care.burn_in_eligibility_cd4: any}
  half of couples alike in HIV status: {hiv.alike_couples: 0.5}
  a condom user always prevails: {sex.condom_user_prevails: 1}
  no more seeking while apart: {migration.seeking_ratio: 1}
  twice the other adults in households: {households.others: 1.2}
  partners sought within 15 years: {partnerships.age_tolerance: 15}
  70% of the partnered in a long-term partnership: {partnerships.long_term: 0.7}
  45% of entrants male: {demography.male_entrants: 0.45}

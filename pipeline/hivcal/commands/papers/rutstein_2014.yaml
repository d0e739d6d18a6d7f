# The figures of Rutstein et al. 2014 that `hivcal reproduce` compares with. Money is in 2010 US$.
# A ratio is null where the paper has "Dominated".

# [passive, contract, provider]
partners_tested: [1207, 2537, 2436]
cases_found: [627, 1320, 1267]
new_infections: [233.9, 206.4, 206.0]
cost: [77411, 175468, 191798]
per_partner_tested: [4, 9, 19]
per_case_found: [8, 18, 36]

# [contract against passive, provider against contract, provider against passive]
averted: [27.5, 0.4, 28.0]
ratios: [3560, 51421, 4106]
dominated: [0.072, null, 0.229]  # share of the draws; null is not given

motorbike: {ratio: 3248, per_case_found: [8, 11, 19]}

# Contract against passive, under changes of our default study. The paper says of acute infection
# only that little changes, and of behaviour that the ratio falls by about 700.
variants:
  contract.traced_in_vain: null
  partnerships.index_kept: null
  hiv.acute: null
  behaviour.change_if_positive: 2860

# Table 3: the three ratios at each end of an input's range. Where our copy of the table lacks the
# low end, it is Table 1's; that of retention mirrors the high end.
one_way:
  passive.positive_untested: {0.34: [2843, 51421, 3287], 0.94: [4760, 51421, 5459]}
  transmission.eligible: {0.27: [4707, 19532, 5284], 0.62: [2769, null, 3254]}
  partnerships.index_only: {0.5: [2683, null, 3167], 0.82: [4525, 13771, 5008]}
  transmission.acquisition: {0.03: [4462, null, 5378], 0.1: [3200, 18429, 3628]}
  provider.positive: {0.51: [3560, 8956, 3252], 0.77: [3560, 21664, 4855]}
  care.retained_on_art: {0.5: [4440, 22807, 5010], 0.9: [2960, null, 3468]}
  contract.positive: {0.51: [2705, 15628, 4106], 0.77: [4263, 6095, 4106]}
  provider.positive_untested: {0.34: [3560, null, 4891], 0.94: [3560, 3406, 3537]}
  provider.returns: {0.4: [3560, 1570, 4900], 0.73: [3560, 3625, 3590]}
  contract.positive_untested: {0.34: [4251, 3406, 4106], 0.94: [3062, null, 4106]}
  behaviour.change_if_negative: {0.2: [4161, 24350, 4730], 0.5: [3111, null, 3627]}
  provider.tests: {0.8: [3560, 20187, 3305], 1.0: [3560, 43715, 4363]}
  passive.returns: {0.14: [3434, 51421, 3832], 0.34: [3840, 51421, 4707]}
  work.tracing_km: {5.0: [3482, 20629, 3678], 25.0: [3639, 82213, 4534]}
  care.lost_before_art: {0.3: [4006, 54360, 4513], 0.7: [3114, 48482, 3698]}
  passive.positive: {0.51: [3912, 51421, 4430], 0.77: [3174, 51421, 3750]}
art_price: {228: [3207, 53761, 3783], 342: [3918, 49081, 4433]}

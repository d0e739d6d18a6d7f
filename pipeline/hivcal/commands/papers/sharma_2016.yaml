# The figures of Sharma et al. 2016 that `hivcal reproduce` compares with. Money is in 2014 US$,
# as [programme, task-shifting].
results:
  linkage_30_percent:  # the appendix's last table
    label: Linkage +30%
    averted: {new_infections: 1213, dalys: 5410}
    cost: [12.2e+6, 6.0e+6]
    per_daly: [2251, 1105]
  linkage_as_testing:  # the abstract, whose effect on linkage is not known
    label: Base case (our assumed effect)
    averted: {new_infections: 6987, aids_deaths: 2603}
    per_daly: [886, 615]

population: {1989: 3507162, 2009: 4392196}  # Table S2, which we do not fit

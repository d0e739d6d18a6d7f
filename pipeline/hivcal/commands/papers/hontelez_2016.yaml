# The figures of Hontelez et al. 2016 that `hivcal reproduce` compares with.
cost: 178.0e+9  # US$, continued scale-up in ten countries to 2050
infections_averted: 1.8e+6  # by then treating at any CD4 count

cost_per_life_year:  # Table S6, by health seeking: estimate, low, high
  baseline:
    health_system_constraints: [54, 51, 57]
    continued_scale_up: [208, 191, 227]
    rapid_scale_up: [114, 106, 124]
    90-90-90: [219, 203, 237]
    90-90-90+: [1358, 1276, 1435]
  20% lower:
    health_system_constraints: [85, 80, 92]
    continued_scale_up: [200, 184, 219]
    rapid_scale_up: [101, 93, 110]
    90-90-90: [225, 209, 243]
    90-90-90+: [1305, 1223, 1379]
  20% higher:
    health_system_constraints: [44, 42, 47]
    continued_scale_up: [215, 199, 235]
    rapid_scale_up: [128, 119, 140]
    90-90-90: [213, 198, 232]
    90-90-90+: [1414, 1330, 1494]

ranges:  # Tables S2 and S3: lowest and highest accepted
  hiv.introduction_year:
    {ETH: [1987.3, 1989.9], KEN: [1987.8, 1989.3], MWI: [1969.3, 1982.9], MOZ: [1988.3, 1990.6],
     NGA: [1983.2, 1988.9], ZAF: [1987.9, 1990.2], TZA: [1983.4, 1987.9], UGA: [1962.7, 1981.6],
     ZMB: [1967.1, 1984.0], ZWE: [1985.2, 1987.2]}
  partnerships.change_multiplier:
    {ETH: [0.41, 0.72], KEN: [0.85, 1.15], MWI: [0.50, 0.73], MOZ: [0.68, 0.98],
     NGA: [0.20, 0.69], ZAF: [0.88, 0.99], TZA: [0.34, 0.71], UGA: [0.15, 0.46],
     ZMB: [0.27, 0.40], ZWE: [1.0, 1.1]}
  condoms.start_year:
    {ETH: [1997.2, 1999.5], KEN: [1994.9, 1996.4], MWI: [2000.1, 2002.2], MOZ: [2001.1, 2005.8],
     NGA: [2001.0, 2003.9], ZAF: [2000.0, 2001.5], TZA: [1994.8, 1996.9], UGA: [1992.1, 1996.4],
     ZMB: [1994.3, 1997.2], ZWE: [1994.4, 1996.4]}
  condoms.end_value:
    {ETH: [0.71, 0.83], KEN: [0.71, 0.79], MWI: [0.51, 0.65], MOZ: [0.34, 0.56],
     NGA: [0.33, 0.46], ZAF: [0.49, 0.58], TZA: [0.38, 0.59], UGA: [0.29, 0.46],
     ZMB: [0.23, 0.35], ZWE: [0.82, 0.89]}
  art.start_year:
    {ETH: [2003.2, 2004.3], KEN: [2002.2, 2002.7], MWI: [2003.5, 2004.2], MOZ: [2001.7, 2003.9],
     NGA: [2002.3, 2003.7], ZAF: [2002.6, 2004.2], TZA: [2003.6, 2004.4], UGA: [2000.7, 2002.4],
     ZMB: [2002.3, 2003.2], ZWE: [2002.1, 2003.1]}
  art.access_slope:
    {ETH: [0.079, 0.100], KEN: [0.065, 0.070], MWI: [0.081, 0.101], MOZ: [0.042, 0.072],
     NGA: [0.016, 0.022], ZAF: [0.061, 0.093], TZA: [0.062, 0.097], UGA: [0.055, 0.079],
     ZMB: [0.103, 0.134], ZWE: [0.083, 0.098]}
  sex_work.client_multiplier:
    {ETH: [0.75, 0.84], NGA: [0.75, 0.93]}

# UNAIDS's 2025 workbook, in the copy whose treatment sheets have one row of headings and no bounds.
# The treatment columns have lost their titles, so their indicators are inferred: with these names,
# known x treated-if-known = treated, and likewise for suppression.
tables:
  - sheet: HIV*Estimates_ByYear
  - sheet: HIV-Test-&-Treat_ByYear
    publisher: UNAIDS
    source: UNAIDS 2025 estimates
    values:
      - {estimate: D, indicator: know_status, sex: both, age: all, unit: percent, heading: All ages}
      - {estimate: E, indicator: know_status, sex: both, age: 0-14, unit: percent, heading: Children}
      - {estimate: F, indicator: know_status, sex: both, age: 15+, unit: percent, heading: Adults}
      - {estimate: G, indicator: know_status, sex: female, age: 15+, unit: percent, heading: Women}
      - {estimate: H, indicator: know_status, sex: male, age: 15+, unit: percent, heading: Men}
      - {estimate: I, indicator: art_coverage, sex: both, age: all, unit: percent, heading: All ages}
      - {estimate: J, indicator: art_coverage, sex: both, age: 0-14, unit: percent, heading: Children}
      - {estimate: K, indicator: art_coverage, sex: both, age: 15+, unit: percent, heading: Adults}
      - {estimate: L, indicator: art_coverage, sex: female, age: 15+, unit: percent, heading: Women}
      - {estimate: M, indicator: art_coverage, sex: male, age: 15+, unit: percent, heading: Men}
      - {estimate: N, indicator: diagnosed_on_art, sex: both, age: all, unit: percent, heading: All ages}
      - {estimate: O, indicator: diagnosed_on_art, sex: both, age: 0-14, unit: percent, heading: Children}
      - {estimate: P, indicator: diagnosed_on_art, sex: both, age: 15+, unit: percent, heading: Adults}
      - {estimate: Q, indicator: diagnosed_on_art, sex: female, age: 15+, unit: percent, heading: Women}
      - {estimate: R, indicator: diagnosed_on_art, sex: male, age: 15+, unit: percent, heading: Men}
      - {estimate: S, indicator: suppressed, sex: both, age: all, unit: percent, heading: All ages}
      - {estimate: T, indicator: suppressed, sex: both, age: 0-14, unit: percent, heading: Children}
      - {estimate: U, indicator: suppressed, sex: both, age: 15+, unit: percent, heading: Adults}
      - {estimate: V, indicator: suppressed, sex: female, age: 15+, unit: percent, heading: Women}
      - {estimate: W, indicator: suppressed, sex: male, age: 15+, unit: percent, heading: Men}
      - {estimate: X, indicator: on_art_suppressed, sex: both, age: all, unit: percent, heading: All ages}
      - {estimate: Y, indicator: on_art_suppressed, sex: both, age: 0-14, unit: percent, heading: Children}
      - {estimate: Z, indicator: on_art_suppressed, sex: both, age: 15+, unit: percent, heading: Adults}
      - {estimate: AA, indicator: on_art_suppressed, sex: female, age: 15+, unit: percent, heading: Women}
      - {estimate: AB, indicator: on_art_suppressed, sex: male, age: 15+, unit: percent, heading: Men}
      - {estimate: AC, indicator: know_status_number, sex: both, age: all, unit: number, heading: All ages}
      - {estimate: AD, indicator: know_status_number, sex: both, age: 0-14, unit: number, heading: Children}
      - {estimate: AE, indicator: know_status_number, sex: female, age: 15+, unit: number, heading: Women}
      - {estimate: AF, indicator: know_status_number, sex: male, age: 15+, unit: number, heading: Men}
      - {estimate: AG, indicator: know_status_number, sex: both, age: 15+, unit: number, heading: Adults}
      - {estimate: AH, indicator: on_art, sex: both, age: all, unit: number, heading: All ages}
      - {estimate: AI, indicator: on_art, sex: both, age: 0-14, unit: number, heading: Children}
      - {estimate: AJ, indicator: on_art, sex: female, age: 15+, unit: number, heading: Women}
      - {estimate: AK, indicator: on_art, sex: male, age: 15+, unit: number, heading: Men}
      - {estimate: AL, indicator: on_art, sex: both, age: 15+, unit: number, heading: Adults}
      - {estimate: AM, indicator: suppressed_number, sex: both, age: all, unit: number, heading: All ages}
      - {estimate: AN, indicator: suppressed_number, sex: both, age: 0-14, unit: number, heading: Children}
      - {estimate: AO, indicator: suppressed_number, sex: female, age: 15+, unit: number, heading: Women}
      - {estimate: AP, indicator: suppressed_number, sex: male, age: 15+, unit: number, heading: Men}
      - {estimate: AQ, indicator: suppressed_number, sex: both, age: 15+, unit: number, heading: Adults}
      - {estimate: AR, indicator: pmtct_need, sex: female, age: all, unit: number}
      - {estimate: AS, indicator: pmtct_number, sex: female, age: all, unit: number, heading: Effective regimen}
      - {estimate: AT, indicator: pmtct_coverage, sex: female, age: all, unit: percent, heading: Effective regimen}

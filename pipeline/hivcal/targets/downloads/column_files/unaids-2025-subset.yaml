# UNAIDS 2025's estimates and treatment figures side by side on one sheet, with bounds.
# The treatment columns have lost their titles, so their indicators are inferred: with these names,
# known x treated-if-known = treated, and likewise for suppression.
# The Estimate, Low and High over DW-EK are stray: those numbers have no bounds.
tables:
  - source: UNAIDS 2025 estimates
    columns: {ignore: AZ-ER}
  - source: UNAIDS 2025 estimates
    publisher: UNAIDS
    columns: {ignore: D-AY}
    values:
      - {estimate: AZ, low: BA, high: BB, indicator: know_status, sex: both, age: all, unit: percent, heading: All ages}
      - {estimate: BC, low: BD, high: BE, indicator: know_status, sex: both, age: 0-14, unit: percent, heading: Children}
      - {estimate: BF, low: BG, high: BH, indicator: know_status, sex: both, age: 15+, unit: percent, heading: Adults}
      - {estimate: BI, low: BJ, high: BK, indicator: know_status, sex: female, age: 15+, unit: percent, heading: Women}
      - {estimate: BL, low: BM, high: BN, indicator: know_status, sex: male, age: 15+, unit: percent, heading: Men}
      - {estimate: BO, low: BP, high: BQ, indicator: art_coverage, sex: both, age: all, unit: percent, heading: All ages}
      - {estimate: BR, low: BS, high: BT, indicator: art_coverage, sex: both, age: 0-14, unit: percent, heading: Children}
      - {estimate: BU, low: BV, high: BW, indicator: art_coverage, sex: both, age: 15+, unit: percent, heading: Adults}
      - {estimate: BX, low: BY, high: BZ, indicator: art_coverage, sex: female, age: 15+, unit: percent, heading: Women}
      - {estimate: CA, low: CB, high: CC, indicator: art_coverage, sex: male, age: 15+, unit: percent, heading: Men}
      - {estimate: CD, low: CE, high: CF, indicator: diagnosed_on_art, sex: both, age: all, unit: percent, heading: All ages}
      - {estimate: CG, low: CH, high: CI, indicator: diagnosed_on_art, sex: both, age: 0-14, unit: percent, heading: Children}
      - {estimate: CJ, low: CK, high: CL, indicator: diagnosed_on_art, sex: both, age: 15+, unit: percent, heading: Adults}
      - {estimate: CM, low: CN, high: CO, indicator: diagnosed_on_art, sex: female, age: 15+, unit: percent, heading: Women}
      - {estimate: CP, low: CQ, high: CR, indicator: diagnosed_on_art, sex: male, age: 15+, unit: percent, heading: Men}
      - {estimate: CS, low: CT, high: CU, indicator: suppressed, sex: both, age: all, unit: percent, heading: All ages}
      - {estimate: CV, low: CW, high: CX, indicator: suppressed, sex: both, age: 0-14, unit: percent, heading: Children}
      - {estimate: CY, low: CZ, high: DA, indicator: suppressed, sex: both, age: 15+, unit: percent, heading: Adults}
      - {estimate: DB, low: DC, high: DD, indicator: suppressed, sex: female, age: 15+, unit: percent, heading: Women}
      - {estimate: DE, low: DF, high: DG, indicator: suppressed, sex: male, age: 15+, unit: percent, heading: Men}
      - {estimate: DH, low: DI, high: DJ, indicator: on_art_suppressed, sex: both, age: all, unit: percent, heading: All ages}
      - {estimate: DK, low: DL, high: DM, indicator: on_art_suppressed, sex: both, age: 0-14, unit: percent, heading: Children}
      - {estimate: DN, low: DO, high: DP, indicator: on_art_suppressed, sex: both, age: 15+, unit: percent, heading: Adults}
      - {estimate: DQ, low: DR, high: DS, indicator: on_art_suppressed, sex: female, age: 15+, unit: percent, heading: Women}
      - {estimate: DT, low: DU, high: DV, indicator: on_art_suppressed, sex: male, age: 15+, unit: percent, heading: Men}
      - {estimate: DW, indicator: know_status_number, sex: both, age: all, unit: number, heading: All ages}
      - {estimate: DX, indicator: know_status_number, sex: both, age: 0-14, unit: number, heading: Children}
      - {estimate: DY, indicator: know_status_number, sex: female, age: 15+, unit: number, heading: Women}
      - {estimate: DZ, indicator: know_status_number, sex: male, age: 15+, unit: number, heading: Men}
      - {estimate: EA, indicator: know_status_number, sex: both, age: 15+, unit: number, heading: Adults}
      - {estimate: EB, indicator: on_art, sex: both, age: all, unit: number, heading: All ages}
      - {estimate: EC, indicator: on_art, sex: both, age: 0-14, unit: number, heading: Children}
      - {estimate: ED, indicator: on_art, sex: female, age: 15+, unit: number, heading: Women}
      - {estimate: EE, indicator: on_art, sex: male, age: 15+, unit: number, heading: Men}
      - {estimate: EF, indicator: on_art, sex: both, age: 15+, unit: number, heading: Adults}
      - {estimate: EG, indicator: suppressed_number, sex: both, age: all, unit: number, heading: All ages}
      - {estimate: EH, indicator: suppressed_number, sex: both, age: 0-14, unit: number, heading: Children}
      - {estimate: EI, indicator: suppressed_number, sex: female, age: 15+, unit: number, heading: Women}
      - {estimate: EJ, indicator: suppressed_number, sex: male, age: 15+, unit: number, heading: Men}
      - {estimate: EK, indicator: suppressed_number, sex: both, age: 15+, unit: number, heading: Adults}
      - {estimate: EL, low: EM, high: EN, indicator: pmtct_need, sex: female, age: all, unit: number}
      - {estimate: EO, indicator: pmtct_number, sex: female, age: all, unit: number, heading: Effective regimen}
      - {estimate: EP, low: EQ, high: ER, indicator: pmtct_coverage, sex: female, age: all, unit: percent, heading: Effective regimen}

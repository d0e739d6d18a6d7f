# Partner notification in Lilongwe (Rutstein et al. 2014). See docs/models/notification.md.
model: notification
countries: [MWI]
priors: ../priors/notification
calibration: {method: priors, sets: 5000}
projection:
  last_year: 2010
  labels:
    passive: {label: Passive referral, about: The patient tells the partners.}
    contract: {label: Contract notification, about: "The patient tells them; after a week, a provider does."}
    provider: {label: Provider notification, about: A provider tells them.}
economics:
  effect: new_infections
  # There is no accepted threshold per infection. These are the paper's comparisons with PMTCT.
  thresholds:
    PMTCT in Côte d'Ivoire: 9258
    PMTCT in Botswana: 1808
    PMTCT in Malawi: 998
  draws: 5000
  one_way:
    - {name: Contract arm traces all who stay away, input: contract.traced_in_vain, values: [1.0]}
    - {name: Partners keep the index patient, input: partnerships.index_kept, values: [1.0]}
    - {name: Acute infection, input: hiv.acute, values: [0.0325]}
    - {name: Positive partners change behaviour, input: behaviour.change_if_positive, values: [0.35]}
    - {name: Index patient is the only partner, input: partnerships.index_only, values: [0.5, 0.82]}
    - {name: Transmission when eligible for ART, input: transmission.eligible, values: [0.27, 0.62]}

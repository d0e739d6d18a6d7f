# What a study of the STDSIM model need not say. See docs/models/stdsim.md.
economics:
  effect: auto  # DALYs, or life-years for an archive whose model counts none
projection:
  labels:
    liability: {label: No new ART, about: Those on ART stay on it; nobody new starts.}
    health_system_constraints: {label: Today's capacity, about: Access to ART stays at its level of 2016.}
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

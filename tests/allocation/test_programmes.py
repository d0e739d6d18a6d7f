"""Programmes and cuts in a study file, as the settings that a model is given."""

import re

import pytest

from hivcal import InputError, Study
from hivcal.allocation.programmes import scenario_of
from hivcal.allocation.space import Space
from hivcal.projection.settings import ScenarioEntry
from hivcal.study.models import installed_model

STUDY = """
programmes:
  ART:
    setting: art.lost
    levels: {least: 100%, most: 0}
    current: 0.2
    uses: art_years
    pause: {pauses: [{service: art, share: $share, weeks: $weeks}]}
  Oral PrEP:
    setting: {prep: [{drug: oral, coverage: $level}]}
    levels: [0, 0.1, 0.3]
    current: 0.1
    uses: [pills]
    pause: {pauses: [{service: prep, share: $share, weeks: $weeks}]}
  Injections:
    setting: {prep: [{drug: injectable, coverage: $level}]}
    levels: {least: 0, most: 0.5}
    current: 0
    uses: [doses]
  Home tests: {setting: home, levels: [none, rounds, always], current: rounds, uses: tests}
allocation:
  settings: {art: {eligible: all}}
  donor_shares: {Malawi: 60%, KEN: {art: 0.25}}
projection:
  scenarios:
    - {name: it, start_year: 2025, CHANGE}
"""
NOW = {
    "art": {"eligible": "all", "lost": 0.2},
    "prep": [{"drug": "oral", "coverage": 0.1}, {"drug": "injectable", "coverage": 0}],
    "home": "rounds",
}


@pytest.fixture
def settings(tmp_path):
    def read(change, location="MWI", old="", new=""):
        (tmp_path / "study.yaml").write_text(STUDY.replace("CHANGE", change).replace(old, new))
        return Study.read(tmp_path).scenarios(location)[0].settings

    return read


def test_levels_change_the_current_mix_and_plain_settings_stand_alone(settings):
    assert settings("levels: {}") == NOW
    more = settings("levels: {injections: 0.4}, settings: {home: none}")
    assert more["prep"][1] == {"drug": "injectable", "coverage": 0.4} and more["home"] == "none"
    assert settings("settings: {home: none}") == {"home": "none"}


def test_a_cut_for_good_goes_that_share_of_the_way_to_the_least(settings):
    cut = settings("cut: {programmes: [ART, Oral PrEP], share: 25%}")
    assert (cut["art"]["lost"], cut["prep"][0]["coverage"]) == (0.4, 0.075)
    assert settings("cut: {programmes: Home tests, share: 1}") == NOW | {"home": "none"}
    assert settings("cut: {programmes: [ART, Home tests], share: 0}") == NOW


def test_a_cut_of_what_donors_pay_for_some_weeks(settings):
    cut = settings("cut: {programmes: [ART, Oral PrEP], share: 0.5, of: donors, weeks: 13}")
    pauses = [{"service": service, "share": 0.3, "weeks": 13} for service in ("art", "prep")]
    assert cut == NOW | {"pauses": pauses}
    in_kenya = settings("cut: {programmes: ART, share: 1, of: donors, weeks: 4}", "KEN")
    assert in_kenya["pauses"] == [{"service": "art", "share": 0.25, "weeks": 4}]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("cut: {programmes: PMTCT, share: 1}", "scenario 'it': no programme 'PMTCT'; choose from"),
        ("cut: {programmes: ART, share: 1, of: donors}", "what donors pay of ART in ZWE"),
        ("cut: {programmes: Injections, share: 1, weeks: 4}", "it has no `pause`"),
        ("cut: {programmes: Home tests, share: 0.5}", "can only be cut whole"),
        ("cut: {programmes: ART, share: 30}", "share: input should be less than or equal to 1"),
        ("levels: {Oral PrEP: 0.2}", "Oral PrEP has no level 0.2; its levels are 0, 0.1, 0.3"),
    ],
)
def test_a_bad_cut(settings, change, message):
    with pytest.raises(InputError, match=f"study.yaml: .*{re.escape(message)}"):
        settings(change, "ZWE")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("current: 0.2", "current: 2", "programmes.ART: current must be one of its levels"),
        ("[0, 0.1, 0.3]", "[0, 0.3, 0.1]", "must be in order"),
        ("[0, 0.1, 0.3]", "0.1", "must be a list of two or more"),
        ("most: 0}", "most: 1}", "least and most must differ"),
        ("oral, coverage: $level", "oral, coverage: 1", "settings with $level"),
        ("art, share: $share", "art, share: 1", "both $share and $weeks"),
    ],
)
def test_a_bad_programme(settings, old, new, message):
    with pytest.raises(InputError, match=f"study.yaml: .*{re.escape(message)}"):
        settings("levels: {}", old=old, new=new)


@pytest.mark.parametrize(("model", "inputs"), [("stdsim", {"edition": 2}), ("cascade", {})])
def test_the_model_takes_every_shipped_programme(model, inputs):
    study, simulator = Study.read(model), installed_model(model)("KEN", inputs)
    space, programmes = Space(study.programmes, {}), study.programmes
    pausing = [name for name, programme in programmes.items() if programme.pause]
    changes = [{"levels": space.named(mix)} for mix in (space.least, space.current, space.most)]
    changes += [{"cut": {"programmes": name, "share": 0.5, "weeks": 13}} for name in pausing]
    scenarios = [
        scenario_of(
            ScenarioEntry(name="it", start_year=2025, **change), programmes, study.allocation, "KEN"
        )
        for change in changes
    ]
    for scenario in scenarios:
        simulator.check_scenario(scenario)
    assert len({str(scenario.settings) for scenario in scenarios}) == len(changes)
    projected = {key.indicator for key in simulator.projection_keys(range(2025, 2026))}
    assert {output for programme in programmes.values() for output in programme.uses} <= projected

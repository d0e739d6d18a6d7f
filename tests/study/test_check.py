"""Each check finds the mistake that it is for."""

import shutil
from pathlib import Path

import pytest

import hivcal
from hivcal.study.checks import verdicts as checking
from own_models import FUNCTION, command, write_study

EXAMPLES = Path(__file__).parents[2] / "examples"
MEAN = 'parameters["mean"]'


def complaints(study):
    table = hivcal.check(study, runs=3)
    return {row.check: row.result for row in table.itertuples() if row.result != "ok"}


@pytest.fixture
def one_process(monkeypatch):
    """Starting another takes a second."""
    monkeypatch.delitem(checking._CHECKS, "fresh process")


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("", "", {}),
        ("rng(seed)", "rng(1)", {"seed": "warning"}),
        (MEAN, "3", {"parameters": "failed"}),
        (MEAN, "np.nan", {"outputs": "failed"}),
        (MEAN, f"{MEAN} * (np.inf if {MEAN} == 3 else 1)", {"outputs": "warning"}),
        ("range(2000,", "range(2001,", {"outputs": "failed"}),
        (
            "noise[year - 2000]",
            "noise[last_year - year]",
            {"other keys": "failed", "scenarios": "failed"},
        ),
        ("rng(seed)", "rng(seed + bool(scenario))", {"scenarios": "failed"}),
        ('"treat"', '"treated"', {"scenarios": "warning"}),
        ("10 * treated", "np.nan", {"scenarios": "warning"}),
        ('"doses"', '"dose"', {"scenarios": "failed"}),
    ],
)
def test_a_function(old, new, expected, one_process):
    assert complaints(write_study(code=FUNCTION.replace(old, new))) == expected


def test_chance_from_elsewhere_than_the_seed(one_process, capsys):
    assert command("check", write_study(code=FUNCTION.replace("rng(seed)", "rng()"))) == 2
    out, err = capsys.readouterr()
    assert "KEN,repeatable,failed" in out and err.startswith("error: repeatable: level 2000")


def test_what_only_a_fresh_process_shows():
    study = write_study(code=FUNCTION.replace("rng(seed)", "rng(seed + hash('text') % 10**9)"))
    assert complaints(study) == {"fresh process": "failed"}


def test_a_false_claim_to_be_deterministic(one_process):
    claim = {"python": "model.py:simulate", "deterministic": True}
    assert complaints(write_study(simulator=claim)) == {"seed": "failed"}
    assert complaints(write_study(".", FUNCTION.replace("rng(seed)", "rng(1)"), claim)) == {}


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("dict(self.outputs)", "self.outputs", {"copy", "branch"}),
        ("first >= year", "first >= 0", {"copy"}),
        ("pickle.loads(saved)", "History(pickle.loads(saved).parameters, 0, None)", {"save"}),
        ("scenario or self.scenario", "self.scenario", {"branch"}),
        (
            "        return np.array(",
            "        self.on_art += 500\n        return np.array(",
            {"pause"},
        ),
    ],
)
def test_a_resumable_class(old, new, expected, one_process):
    path = Path(shutil.copytree(EXAMPLES, "examples"), "class/toy_epidemic.py")
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))
    assert complaints(path.parent) == dict.fromkeys(expected, "failed")

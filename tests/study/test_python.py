"""Functions and classes that a study names."""

import shutil
from pathlib import Path

import pytest

import hivcal
from hivcal.errors import ChangedModel
from hivcal.study.case import load_case
from hivcal.study.external.outputs import RunFailed
from hivcal.study.opening import open_study
from hivmodels.simulator import Key, Seed
from own_models import FUNCTION, command, edit_manifest, write_study

KEYS = [Key("level", 2004, "female", "15-49"), Key("level", 2000)]
WITH_HELPER = "from helper import LEVEL\ndef simulate(parameters, keys): return [LEVEL] * len(keys)"


def simulator(study="study.yaml"):
    return load_case(open_study(study), "KEN").problem.simulator


def returning(expression):
    write_study(code=f"import pandas as pd\ndef simulate(parameters):\n    return {expression}")
    return simulator().run({"mean": 1.0}, Seed(7), KEYS).tolist()


@pytest.fixture
def undrawn(monkeypatch):
    """The figures take most of a job's time, and the tutorial draws them."""
    monkeypatch.setattr("hivcal.report.results.write_charts", lambda *_: [])


def test_a_file_reaches_real_workers_and_the_archive_outlives_a_move(cli, inline, undrawn):
    study = write_study("a folder", "from parts.inner import simulate")
    Path("a folder/parts").mkdir()
    Path("a folder/parts/inner.py").write_text(FUNCTION)
    cli("calibrate", study, "--out", "out", "--workers", 1)
    study = Path(shutil.move("a folder", "moved"), "study.yaml")
    packed = hivcal.pack("out").path
    assert len(hivcal.verify(packed, study=study)) == 5
    fit = hivcal.load_archive(packed).fit
    assert hivcal.simulate(packed, study=study)["value"].tolist() == pytest.approx(fit["value"])
    # Ten doses at 5 each buy one life-year, every year.
    results = hivcal.project(packed, out="projected", study=study)
    assert results.cost_effectiveness["icer"].tolist() == pytest.approx([50])
    Path("new.csv").write_text("indicator,year,sex,age,low,high\nlevel,2008,both,15+,2,3.5\n")
    hivcal.update(packed, targets="new.csv", out="updated", study=study)
    assert len(hivcal.verify("updated", study=study)) == 5
    assert set(hivcal.load_archive("updated").fit["year"]) == {2000, 2004, 2008}


def test_an_edit_is_refused_until_the_version_is_set_by_hand(inline):
    write_study()
    version = hivcal.calibrate("study.yaml", out="out")[0].manifest["model"]["version"]
    write_study(code=FUNCTION + "# a remark\n")
    with pytest.raises(hivcal.InputError, match="finished archive with other model"):
        hivcal.calibrate("study.yaml", out="out")
    with pytest.raises(hivcal.HivcalError, match=f"version {version} .* To refit"):
        hivcal.verify("out", study="study.yaml")
    pinned = {"python": "model.py:simulate", "version": version}
    assert len(hivcal.verify("out", study=write_study(".", FUNCTION + "# a remark\n", pinned))) == 5
    with pytest.raises(hivcal.HivcalError, match=r"but fit\.csv has"):
        hivcal.verify("out", study=write_study(".", FUNCTION.replace("0.3", "0.4"), pinned))


def test_imported_modules_and_listed_files_are_part_of_the_model():
    write_study(".", WITH_HELPER, {"python": "model.py:simulate", "files": "data"})
    Path("data").mkdir()
    versions = []
    for name, text in [
        ("helper.py", "LEVEL = 1"),
        ("data/a.csv", "1"),
        ("helper.py", "LEVEL = 22"),
    ]:
        Path(name).write_text(text)
        versions.append(simulator().version)
    Path("unrelated.py").write_text("")
    model = simulator()
    assert len(set(versions)) == 3 and model.version == versions[-1]
    assert model.run({}, Seed(1), KEYS).tolist() == [22, 22]
    Path("data/a.csv").touch()
    model.run({}, Seed(1), KEYS)
    Path("data/a.csv").write_text("23")
    with pytest.raises(ChangedModel):
        model.run({}, Seed(1), KEYS)


def test_an_importable_module(monkeypatch):
    Path("site/a_package").mkdir(parents=True)
    monkeypatch.syspath_prepend("site")
    write_study("study", simulator={"python": "a_package.inner:simulate"})
    versions = set()
    for level in (1, 22):
        Path("site/a_package/inner.py").write_text(f"def simulate(parameters): return [{level}]")
        assert simulator("study").run({}, Seed(1), KEYS[:1]) == [level]
        versions.add(simulator("study").version)
    assert len(versions) == 2


@pytest.mark.parametrize("name", ["mine", "model.py:simulate", "model:simulate", "touch ran"])
def test_an_archive_cannot_make_anything_run(name, inline, capsys, monkeypatch):
    write_study(code=f"open('ran', 'w').close()\n{FUNCTION}")
    folder = hivcal.calibrate("study.yaml", out="out")[0].path
    Path("ran").unlink()
    monkeypatch.setattr("hivcal.study.external.loading._classes", {})
    monkeypatch.syspath_prepend(".")
    for file in ("model.py", "study.yaml"):
        shutil.copy(file, folder)
    asked = {"command": ["touch", "ran"], "python": "model.py:simulate"}
    edit_manifest(folder, lambda m: m.update(simulator=asked, model=m["model"] | {"name": name}))
    assert len(hivcal.load_archive(folder).accepted) == 5
    for words in ("verify", "simulate --archive", "project --out new"):
        assert command(*words.split(), folder) == 2
        assert "cannot be replayed" in (said := capsys.readouterr().err) and "--study" in said
    assert command("update", folder, "--targets", "targets.csv", "--out", "new") == 2
    assert not Path("ran").exists()


def test_what_a_model_prints_stays_out_of_the_tables(inline, capsys):
    write_study(code=FUNCTION.replace("    return", "    print('chatter')\n    return"))
    hivcal.calibrate("study.yaml", out="out")
    capsys.readouterr()
    for words in ("verify out --study", "simulate --archive out --study"):
        assert command(*words.split(), "study.yaml") == 0
        out, err = capsys.readouterr()
        assert "chatter" in err and "chatter" not in out


def test_draws_from_the_priors_need_no_targets(inline, undrawn):
    write_study(calibration={"method": "priors", "sets": 4})
    assert hivcal.run("study.yaml", out="out").cost_effectiveness["icer"][0] == pytest.approx(50)
    assert hivcal.load_archive(hivcal.pack("out").path).targets.empty
    with pytest.raises(hivcal.InputError, match="no fitted years"):
        hivcal.simulate("out", study="study.yaml")


@pytest.mark.parametrize(
    "expression",
    [
        "[1, 2]",
        "{('level', 2000): 2, ('other', 1): 'unread', ('level', 2004, 'female', '15-49'): 1}",
        "pd.DataFrame({'value': [2, 1], 'indicator': 'level', 'year': [2000.0, 2004.0],"
        " 'age': ['15+', '15-49'], 'sex': ['both', 'female']})",
    ],
)
def test_outputs_are_matched_by_key(expression):
    assert returning(expression) == [1, 2]


@pytest.mark.parametrize(
    ("expression", "message"),
    [
        ("{('level', 2000): 2, ('level', 2004): 1}", r"no value for level 2004 \(female, 15-49\)"),
        ("{'level': [1, 2]}", r"named \(indicator, year\)"),
        ("[1, 2, 3]", "2 numbers"),
        ("None", "not this NoneType"),
        ("pd.DataFrame({'year': [1]})", "no column indicator"),
        ("1 / 0", r"seed 7 failed: ZeroDivisionError: division by zero \(model.py, line 3\)$"),
        ("__import__('sys').exit(3)", "SystemExit: 3"),
    ],
)
def test_a_bad_run_is_explained(expression, message):
    with pytest.raises(RunFailed, match=message):
        returning(expression)


def test_a_full_disk_is_no_rejection():
    with pytest.raises(OSError, match="No space"):
        returning("open('/dev/full', 'wb', 0).write(b'x')")


def test_a_run_cannot_change_the_inputs_of_the_next():
    code = "def simulate(parameters, inputs):\n inputs['a'].append(0); return [len(inputs['a'])]"
    model = simulator(write_study(code=code, inputs={"a": []}))
    assert [model.run({}, Seed(1), KEYS[:1])[0] for _ in range(2)] == [1, 1]


CLASS = "from hivmodels.simulator import Simulator\nclass Mine(Simulator): pass"
AS_CLASS = {"python": "model.py:Mine", "indicators": None}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"model": None}, "needs a plain name"),
        ({"model": "../x"}, "needs a plain name"),
        ({"simulator": {"python": "model.py"}}, "simulator.python: expected file.py:name"),
        ({"simulator": {"python": "other.py:simulate"}}, "no such file"),
        ({"simulator": {"python": "absent:simulate"}}, "a file is named like absent.py"),
        ({"simulator": {"python": "model.py:run"}}, "model.py has no 'run'"),
        ({"simulator": {"python": "model.py:np"}}, "neither a function nor a class"),
        ({"simulator": {"python": "model.py:simulate", "indicators": {}}}, "list the outputs"),
        ({"simulator": {"python": "model.py:simulate", "files": "."}}, "holds the study itself"),
        ({"simulator": {"python": "model.py:simulate", "command": "awk"}}, "either python or"),
        ({"simulator": {"command": "awk -f a | sort"}}, "no shell to understand |"),
        ({"simulator": {"command": "./model.py"}}, "chmod +x"),
        ({"simulator": {"command": "no-such-program"}}, "no program 'no-such-program'"),
        ({"simulator": {"command": "awk", "indicators": {"x": "flow"}}}, "no indicator 'level'"),
        ({"code": "def simulate(:"}, "cannot load model.py: SyntaxError"),
        ({"code": "\nimport absent"}, "No module named 'absent' (model.py, line 2)"),
        ({"code": "def simulate(params): pass"}, "'params'; a function can take location, seed"),
        ({"code": "def simulate(parameters): pass"}, "no argument 'scenario'"),
        ({"inputs": {"a": 1}}, "no argument 'inputs'"),
        ({"code": "class Mine: pass", "simulator": AS_CLASS}, "not a subclass"),
        ({"code": CLASS, "simulator": AS_CLASS}, "lacks check_parameters, run, indicators"),
        ({"code": CLASS, "simulator": {"python": "model.py:Mine"}}, "declares this itself"),
    ],
)
def test_a_wrong_study_gets_one_line(changes, message, capsys):
    assert command("run", write_study(**changes), "--out", "out") == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line and ("study.yaml" in line or "targets.csv" in line)

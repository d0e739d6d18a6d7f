"""The commands of docs/own-model.md, as they stand there."""

import importlib.util
import re
import shlex
import shutil
import tomllib
from pathlib import Path

import pandas as pd
import pytest

import hivcal
from hivcal.study.case import load_case
from hivcal.study.opening import open_study
from hivmodels.simulator import Key, Seed
from own_models import command

ROOT = Path(__file__).parents[2]
PAGE = (ROOT / "docs/own-model.md").read_text()


def blocks(text, *languages):
    return re.findall(rf"```(?:{'|'.join(languages)})\n(.*?)```", text, re.DOTALL)


def install(package, monkeypatch):
    """What pip would do, without the network that it needs to build."""
    project = tomllib.loads(Path(package, "pyproject.toml").read_text())["project"]
    points = "".join(f"{k} = {v}\n" for k, v in project["entry-points"]["hivcal.models"].items())
    (info := Path(package, "example-1.dist-info")).mkdir()
    (info / "METADATA").write_text(f"Name: {project['name']}\nVersion: 1\n")
    (info / "entry_points.txt").write_text(f"[hivcal.models]\n{points}")
    monkeypatch.syspath_prepend(Path(package).resolve())


@pytest.fixture
def follow(inline, monkeypatch, capsys):
    shutil.copytree(ROOT / "examples", "examples")

    def follow(heading):
        section = PAGE.split(f"\n## {heading}\n")[1].split("\n## ")[0]
        for line in "".join(blocks(section, "sh")).splitlines():
            program, *arguments = shlex.split(line)
            if program == "pip":
                install(arguments[-1], monkeypatch)
            else:
                assert command(*arguments) == 0, capsys.readouterr().err
        return "".join(capsys.readouterr())

    return follow


def test_a_function(follow):
    said = follow("A Python function")
    assert "failed: 0, warnings: 0" in said and "10 sets replay exactly, 10 at distance 0" in said
    (row,) = pd.read_csv("out/function/results/cost_effectiveness.csv").itertuples()
    assert row.scenario == "more ART" and row.incremental_effect > 0 < row.incremental_cost
    assert "toy-function" in Path("out/function/report.html").read_text()


def test_a_class_and_the_same_as_a_plugin(follow):
    said = follow("A class, or a plug-in")
    assert "12 checks, failed: 0, warnings: 0" in said and "\n1,prevalence,1996,both," in said
    own, installed = map(hivcal.load_archive, ["out/class", "out/plugin"])
    assert own.id == installed.id and len(own.branches)
    assert installed.manifest["model"]["version"] == "1" != own.manifest["model"]["version"]


def test_a_program(follow):
    said = follow("A program in any language")
    assert "failed: 0, warnings: 0" in said and "10 sets replay exactly, 10 at distance 0" in said


def test_the_excerpts_are_from_the_examples():
    paths = [p for p in ROOT.glob("examples/*/*") if p.is_file()]
    examples = "".join(path.read_text() for path in paths)
    for block in blocks(PAGE, "python", "yaml", "toml"):
        assert all(part in examples for part in block.split("    ...\n")), block


@pytest.mark.skipif(not importlib.util.find_spec("stisim"), reason="STIsim is optional")
def test_stisim_follows_its_parameters():
    study = open_study(ROOT / "examples/stisim/study.yaml")
    simulator = load_case(study, "ZWE").problem.simulator
    low, high = (
        simulator.run({"rel_init_prev": factor}, Seed(1), [Key("prevalence", 1990)])[0]
        for factor in (3.0, 30.0)
    )
    assert 0 < 3 * low < high < 0.3

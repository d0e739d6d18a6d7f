"""Toy models whose projections are known, and archives of them that need no calibration."""

from contextlib import contextmanager
from dataclasses import replace
from importlib.metadata import EntryPoint, EntryPoints

import numpy as np
import pandas as pd

from economics import synthetic
from hivcal.commands.steps.session import open_session
from hivcal.study.settings import Study
from hivmodels.simulator import Indicator, Input, ModelInputError, Scenario, Simulator
from small_models import Drifting


class Clinic(Simulator):
    """Treatment takes `doses` a year and finds `gain` cases, give or take `noise`."""

    version = "1"
    indicators = {  # noqa: RUF012
        "cases": Indicator("Cases found", "people", "flow", headline=True),
        "doses": Indicator("Doses", "doses", "flow"),
        "staff": Indicator("Staff", "people", "stock"),
    }
    runs = 0

    def __init__(self, location, inputs=None):
        super().__init__(location)
        self.inputs = {"doses": 10.0, "noise": 0.0, "fault": None} | (inputs or {})

    def describe_inputs(self):
        return [Input(name, value, "", "assumed", "") for name, value in self.inputs.items()]

    def check_parameters(self, parameters):
        if parameters["gain"] > 100:
            raise ModelInputError("gain: must be at most 100")

    def scenarios(self, fitted_through):
        return [Scenario("none", "only", 2016), Scenario("treat", "only", 2016)]

    def run(self, parameters, seed, keys, scenario=None):
        Clinic.runs += 1
        treated, faulty = scenario.name == "treat", seed.root == 102
        shared, own = np.random.default_rng(seed.root).standard_normal(2)
        cases = 50 + shared + treated * (parameters["gain"] + self.inputs["noise"] * own)
        outputs = {"cases": cases, "doses": treated * self.inputs["doses"], "staff": 1.0}
        if treated and faulty and (fault := self.inputs["fault"]):
            if fault == "raise":
                raise ArithmeticError("diverged\nbadly")
            outputs[fault] = np.nan
        return np.array([outputs[key.indicator] for key in keys])


class Tree(Clinic):
    deterministic = True


MODELS = {"clinic": Clinic, "tree": Tree, "drifting": Drifting}


def install(monkeypatch):
    points = [EntryPoint(name, f"{__name__}:{kind.__name__}", "") for name, kind in MODELS.items()]
    monkeypatch.setattr("hivcal.study.models.entry_points", lambda group: EntryPoints(points))
    monkeypatch.setattr(Clinic, "runs", 0)


def archive(gains=(1.0, 3.0), location="KEN", model="clinic", **inputs):
    """Draws from a prior, as an archive with no targets has them. Seeds count from 101."""
    numbers = np.arange(len(gains)) + 1
    accepted = pd.DataFrame({"set": numbers, "seed": 100 + numbers, "distance": 0.0})
    accepted = accepted.assign(weight=1 / len(gains), gain=gains)
    manifest = {
        "method": "priors",
        "model": {"name": model, "version": "1"},
        "inputs": inputs,
        "hashes": {},
        "limits": [],
        "generations": [],
        "effective_sample_size": None,
        "priors": {"gain": {"distribution": "uniform", "low": -50, "high": 50}},
        "indicators": {name: about._asdict() for name, about in MODELS[model].indicators.items()},
    }
    made = synthetic.archive(location, 1, **manifest)
    empty = {name: pd.DataFrame(columns=getattr(made, name).columns) for name in ("fit", "targets")}
    return replace(made, accepted=accepted, posterior=accepted.drop(columns="set"), **empty)


def study(folder, projection=None, price=5, **economics):
    """One year, in which a dose costs `price`."""
    costs = folder / "costs.csv"
    costs.write_text(f"location,item,indicator,unit_cost\n,Drug,doses,{price}\n")
    effect = {"indicator": "cases", "better": "more", "one": "case found", "many": "cases found"}
    defaults = {"costs": costs, "effect": effect, "thresholds": {"ours": 30}}
    return Study(
        projection={"last_year": 2016} | (projection or {}), economics=defaults | economics
    )


@contextmanager
def session(folder):
    with open_session(Study(), folder / "out", 1, None, False) as opened:
        yield opened

"""Toy health systems whose best mix is known, as archives and studies."""

import itertools
from dataclasses import replace
from importlib.metadata import EntryPoint, EntryPoints

import numpy as np

from economics import toy
from hivcal.study.settings import Study
from hivmodels.simulator import Indicator, ModelInputError, Simulator

NAMES = [f"p{i}" for i in range(12)]
WORTH = np.array([900.0, 60, 200, 35, 120, 10, 80, 15, 45, 5, 25, 150])
PRICES = np.array([500.0, 20, 150, 40, 30, 25, 90, 5, 60, 30, 10, 70])
LEVELS = [0, 0.2, 0.4, 0.6, 0.8, 1]


class Separate(Simulator):
    """Each programme buys up to one unit a year, and averts WORTH x log(1 + 3 x level) DALYs.

    The sets differ in `gain`, which favours every other programme.
    """

    version = "1"
    indicators = {
        "dalys": Indicator("DALYs", "years", "flow", headline=True),
        "new_infections": Indicator("New infections", "people", "flow"),
    } | {name: Indicator(name, "units", "flow") for name in NAMES}
    runs = 0

    def __init__(self, location, inputs=None):
        super().__init__(location)
        self.noise = (inputs or {}).get("noise", 0)
        self.deterministic = not self.noise

    def check_parameters(self, parameters):
        pass

    def check_scenario(self, scenario):
        if unknown := [k for k, v in scenario.settings.items() if k not in NAMES or v > 1]:
            raise ModelInputError(f"{unknown[0]}: no such setting, or too high")

    @staticmethod
    def outcome(levels, gain):
        """DALYs averted, and the units of each programme."""
        return np.log1p(3 * levels) @ worth(gain), levels

    def run(self, parameters, seed, keys, scenario=None):
        Separate.runs += 1
        levels = np.array([scenario.settings.get(name, 0) for name in NAMES], float)
        averted, units = self.outcome(levels, parameters["gain"])
        rng = np.random.default_rng([seed.root, *(levels * 1e6).astype(int)])
        units = units * (1 + self.noise * rng.standard_normal() / 1000)
        outputs = dict(zip(NAMES, units, strict=True)) | {"new_infections": 50 - 40 * levels[2]}
        outputs["dalys"] = 5000 - averted + self.noise * rng.standard_normal()
        return np.array([outputs[key.indicator] for key in keys])


class Interacting(Separate):
    """Treatment needs testing and retention. Two kinds of prevention overlap, and spare it."""

    @staticmethod
    def outcome(levels, gain):
        treatment, testing, retention, condoms, prep = levels.T[:5]
        ill = (1 - 0.35 * condoms**0.7) * (1 - 0.3 * gain * prep)
        treated = treatment * (0.3 + 0.7 * np.sqrt(testing)) * (0.6 + 0.4 * retention)
        units = levels.copy()
        units[..., 0], units[..., 2] = 2 * ill * treated, retention * treatment
        return 3000 * (1 - ill * (1 - 0.9 * treated)), units


def worth(gain):
    return WORTH * np.where(np.arange(len(WORTH)) % 2, gain, 1)


MODELS = {"separate": Separate, "interacting": Interacting}


def install(monkeypatch):
    points = [EntryPoint(name, f"{__name__}:{kind.__name__}", "") for name, kind in MODELS.items()]
    monkeypatch.setattr("hivcal.study.models.entry_points", lambda group: EntryPoints(points))
    monkeypatch.setattr(Separate, "runs", 0)


def archive(model, sets=12, **inputs):
    """The mean `gain` is 1."""
    made = toy.archive(np.linspace(0.5, 1.5, sets) if sets > 1 else [1.0], **inputs)
    about = {name: indicator._asdict() for name, indicator in Separate.indicators.items()}
    changes = {"model": {"name": model, "version": "1"}, "indicators": about}
    return replace(made, manifest=made.manifest | changes)


def study(folder, count, levels=None, prices=PRICES, changes=None, **allocation):
    """Two years, in which the first `count` programmes are now at 0.6."""
    rows = [
        f",Item {name},{name},{price}" for name, price in zip(NAMES[:count], prices, strict=False)
    ]
    (folder / "costs.csv").write_text("\n".join(["location,item,indicator,unit_cost", *rows]))
    common = {"levels": levels or {"least": 0, "most": 1}, "current": 0.6}
    programmes = {name: {"setting": name, "uses": name} | common for name in NAMES[:count]}
    for name, change in (changes or {}).items():
        programmes[name] = programmes.get(name, common) | change
    return Study(
        programmes=programmes,
        allocation={"start_year": 2025, "last_year": 2026} | allocation,
        economics={"costs": folder / "costs.csv"},
    )


def padded(levels):
    levels = np.asarray(levels, float)
    return np.pad(levels, [(0, 0)] * (levels.ndim - 1) + [(0, len(NAMES) - levels.shape[-1])])


def truth(model, levels, prices=PRICES):
    """Spending, and DALYs averted beyond those with no programme. Both are linear in `gain`."""
    averted, units = MODELS[model].outcome(padded(levels), 1.0)
    return units @ prices, averted


def best_by_lagrange(count, budget):
    """Of `Separate`: each programme grows until its DALYs per dollar fall to a common rate."""
    low, high = 1e-6, 1e3
    for _ in range(100):
        rate = np.sqrt(low * high)
        levels = (WORTH[:count] / (rate * PRICES[:count]) - 1 / 3).clip(0, 1)
        low, high = (rate, high) if levels @ PRICES[:count] > budget else (low, rate)
    return truth("separate", levels)[1]


def best_by_trying_all(budget, floor=0, prices=PRICES):
    """Of the 7,776 mixes of `Interacting`; `floor` is that of treatment."""
    mixes = np.array(list(itertools.product(LEVELS, repeat=5)))
    spending, averted = truth("interacting", mixes, prices)
    return averted[(spending <= budget) & (mixes[:, 0] >= floor)].max()

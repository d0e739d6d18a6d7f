"""A noisy model with a size and ten parameters, cheap enough for plain rejection."""

import copy

import numpy as np

from small_models import Normal

NAMES = [f"p{k}" for k in range(10)]
BANDS = {2000 + k: (centre - 0.6, centre + 0.6) for k, centre in enumerate((11, 10.5, 9, 11.5, 10))}
NOISE = 0.15
_SLOPES = np.random.default_rng(5).standard_normal((10, 7)) / 2


class Curved(Normal):
    size = 1.0

    @staticmethod
    def levels(parameters):
        """For 2000 to 2006."""
        linear = parameters @ _SLOPES
        levels = 10 + linear + 0.15 * np.roll(linear, 1, axis=-1) ** 2
        levels[..., 6] = levels[..., 0] + 0.3 * parameters[..., 9]
        return levels

    def smaller(self, share):
        twin = copy.copy(self)
        twin.size = share
        return twin if self.inputs.get("has_size", True) else None

    def run(self, parameters, seed, keys, scenario=None):
        noise = np.random.default_rng(seed.root).normal(0, NOISE / self.size**0.5, 7)
        levels = self.levels(np.array([parameters[name] for name in NAMES])) + noise
        treated = scenario is not None and scenario.name == "treat"
        others = {"life_years": 100.0 + treated, "doses": 10.0 * treated}
        return np.array([others.get(k.indicator, levels[min(k.year - 2000, 6)]) for k in keys])


def by_rejection(bands, runs=1_500_000):
    rng, (low, high) = np.random.default_rng(0), np.array(list(bands.values())).T
    drawn = rng.standard_normal((runs, 10), np.float32)
    levels = Curved.levels(drawn)[:, np.array(list(bands)) - 2000]
    levels += NOISE * rng.standard_normal(levels.shape, np.float32)
    return drawn[((levels >= low) & (levels <= high)).all(axis=1)].astype(float)

"""Gaussian processes that tell a mix's spending and health without running it."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.exceptions import ConvergenceWarning
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import ConstantKernel, Hyperparameter, Kernel, WhiteKernel

from hivcal.allocation.space import Mix, Space


class Score(NamedTuple):
    """Means over parameter sets: of one mix, or arrays for several."""

    spending: Any
    health: Any


class Factors(Kernel):
    """A product with a factor 1 - weight + weight x Matern for each programme.

    Each programme then has a size and a curvature of its own, and interactions are as small as
    their programmes. With one scale each, a small programme could only be a straight line.
    """

    def __init__(self, weight: np.ndarray, length_scale: np.ndarray, fixed: bool = False) -> None:
        self.weight, self.length_scale, self.fixed = weight, length_scale, fixed

    @property
    def hyperparameter_length_scale(self) -> Hyperparameter:
        bounds = "fixed" if self.fixed else (0.5, 20)
        return Hyperparameter("length_scale", "numeric", bounds, np.size(self.length_scale))

    @property
    def hyperparameter_weight(self) -> Hyperparameter:
        bounds = "fixed" if self.fixed else (1e-8, 0.99)
        return Hyperparameter("weight", "numeric", bounds, np.size(self.weight))

    def __call__(
        self, X: np.ndarray, Y: np.ndarray | None = None, eval_gradient: bool = False
    ) -> Any:
        Y = X if Y is None else Y
        product, by_scale, by_weight = np.ones((len(X), len(Y))), [], []
        for x, y, weight, scale in zip(
            X.T, Y.T, *map(np.atleast_1d, (self.weight, self.length_scale)), strict=True
        ):
            levels, rows = np.unique(x, return_inverse=True)  # far fewer than the mixes
            r = np.abs(levels[:, None] - y) * (np.sqrt(5) / scale)
            decay = weight * np.exp(-r)
            factor = 1 - weight + (1 + r + r * r / 3) * decay
            product *= factor[rows]
            if eval_gradient and not self.fixed:  # by the logs, as scikit-learn wants
                by_scale.append((r * r * (1 + r) / 3 * decay / factor)[rows])
                by_weight.append((1 - 1 / factor)[rows])
        if not eval_gradient:
            return product
        slopes = np.reshape([*by_scale, *by_weight], (-1, *product.shape))
        return product, np.moveaxis(slopes * product, 0, -1)

    def diag(self, X: np.ndarray) -> np.ndarray:
        return np.ones(len(X))

    def is_stationary(self) -> bool:
        return True


@dataclass(frozen=True)
class Emulator:
    """Learnt from the design's few sets, and corrected by the mixes that ran on all."""

    space: Space
    processes: list[GaussianProcessRegressor]  # one for each part of a score
    corrections: list[GaussianProcessRegressor]

    @classmethod
    def fit(cls, space: Space, scores: Mapping[Mix, Score], like: Self | None = None) -> Self:
        """`like` lends its length scales, whose search is most of the work."""
        x, first = space.positions(list(scores)), _kernel(len(space.names))
        kernels = [process.kernel_ for process in like.processes] if like else [first, first]
        parts = zip(kernels, np.transpose(list(scores.values())), strict=True)
        return cls(space, [_fitted(kernel, x, y, tuned=not like) for kernel, y in parts], [])

    def corrected(self, scores: Mapping[Mix, Score]) -> Self:
        x, corrections = self.space.positions(list(scores)), []
        for process, real in zip(self.processes, np.transpose(list(scores.values())), strict=True):
            learnt = process.kernel_.k1.k2
            shape = Factors(learnt.weight, learnt.length_scale, fixed=True)
            kernel = ConstantKernel(1, (1e-3, 1e4)) * shape + WhiteKernel(0.1, (1e-6, 2))
            corrections.append(_fitted(kernel, x, real - process.predict(x), tuned=True))
        return type(self)(self.space, self.processes, corrections)

    def __call__(self, mixes: ArrayLike) -> Score:
        x = self.space.positions(mixes)
        parts = np.array([process.predict(x) for process in self.processes])
        for part, correction in zip(parts, self.corrections, strict=False):
            part += correction.predict(x)
        return Score(*parts)

    def is_clear_gain(self, before: Mix, after: Mix) -> bool:
        """Whether health rises by more than twice what the emulator could be wrong by."""
        mean, cov = self.processes[1].predict(
            self.space.positions([before, after]), return_cov=True
        )
        return bool(mean[1] - mean[0] > 2 * np.sqrt(max(np.trace(cov) - 2 * cov[0, 1], 0)))


def _kernel(programmes: int) -> Any:
    shape = Factors(np.full(programmes, 0.1), np.full(programmes, 1.5))
    return ConstantKernel(10, (1e-2, 1e5)) * shape + WhiteKernel(1e-3, (1e-8, 1))


def _fitted(kernel: Any, x: np.ndarray, y: np.ndarray, tuned: bool) -> GaussianProcessRegressor:
    if tuned:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ConvergenceWarning)  # of a scale at its bound
            found = GaussianProcessRegressor(kernel, normalize_y=True).fit(x, y).kernel_
        # Rounded, so that another machine's last digits seldom lead to other runs.
        kernel = found.clone_with_theta(found.theta.round(1))
    return GaussianProcessRegressor(kernel, alpha=1e-8, optimizer=None, normalize_y=True).fit(x, y)

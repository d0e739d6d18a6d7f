"""A Gaussian process for outputs that move together.

Parameters of an epidemic act through a few combinations, such as their product, so the kernel
learns a whole linear map of them, not one length for each. scikit-learn's process cannot, and
needs memory for runs x runs x parameters.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import linalg, optimize

from hivmodels.simulator import Values

COMPONENTS = 6  # principal ones, that decide the map
TUNING_RUNS = 700
SHRINKAGE = 4.0  # the prior's precision on each entry of the map
_NOISE_RATIOS = np.logspace(-6, 2, 33)  # to the signal's variance
_ROOT_5 = 5**0.5


def first_map(parameters: int) -> Values:
    return np.eye(parameters) * 0.3 / parameters**0.5


def _scaled_distances(left: Values, right: Values) -> Values:
    squares = left @ (-2 * right.T)
    squares += (left**2).sum(axis=1)[:, None]
    squares += (right**2).sum(axis=1)
    return np.sqrt(np.maximum(squares, 0, out=squares), out=squares) * _ROOT_5


def _matern(r: Values) -> Values:
    return (1 + r * (1 + r / 3)) * np.exp(-r)


def _components(outputs: Values) -> tuple[Values, Values]:
    """The mean, and the principal axes as rows."""
    mean = outputs.mean(axis=0)
    return mean, np.linalg.svd(outputs - mean, full_matrices=False)[2]


def tuned_map(start: Values, points: Values, outputs: Values, noise: Values, steps: int) -> Values:
    """Improve the map by the marginal likelihood of the latest runs. `noise` is relative."""
    points, outputs, noise = (part[-TUNING_RUNS:] for part in (points, outputs, noise))
    mean, axes = _components(outputs)
    y = (outputs - mean) @ axes[:COMPONENTS].T
    if not (keep := y.std(axis=0) > 1e-9).any():
        return start
    y, noise = y[:, keep], noise / noise.min()
    shares = y.std(axis=0) / y.std(axis=0).sum()

    def loss(free: Values) -> tuple[float, Values]:
        matrix, errors = free[1:].reshape(start.shape), np.exp(10 * free[0]) * noise
        mapped = points @ matrix
        r = _scaled_distances(mapped, mapped)
        root = linalg.cholesky(_matern(r) + np.diag(errors + 1e-8), lower=True)
        inverse = np.tril(linalg.lapack.dpotri(root, lower=True)[0])
        inverse += np.tril(inverse, -1).T
        alpha = inverse @ y
        fit = (alpha * y).sum(axis=0)
        value = len(y) / 2 * shares @ np.log(fit) + np.log(np.diag(root)).sum()
        by_kernel = (inverse - (alpha * (len(y) * shares / fit)) @ alpha.T) / 2
        by_square = by_kernel * (1 + r) * np.exp(-r) * (-5 / 6)
        slope = 4 * points.T @ (by_square.sum(axis=1)[:, None] * mapped - by_square @ mapped)
        gradient = np.append(10 * np.diag(by_kernel) @ errors, slope + SHRINKAGE * matrix)
        return (value + SHRINKAGE / 2 * (matrix**2).sum()) / len(y), gradient / len(y)

    mapped = points @ start
    levels, basis = _spectrum(mapped, noise)
    ratio = _best_ratios(levels, basis.T @ y[:, :1])[0]
    free = np.append(np.log(ratio) / 10, start)
    bounds = [(-1.4, 0.5)] + [(None, None)] * start.size
    options = {"maxiter": steps, "maxfun": 2 * steps}
    best = optimize.minimize(
        loss, free, jac=True, method="L-BFGS-B", bounds=bounds, options=options
    )
    return best.x[1:].reshape(start.shape)


def _spectrum(mapped: Values, noise: Values) -> tuple[Values, Values]:
    """Levels L and a basis B such that the inverse of K + c noise is B (L + c)^-1 B'."""
    weights = noise**-0.5
    kernel = _matern(_scaled_distances(mapped, mapped)) * weights * weights[:, None]
    levels, vectors = linalg.eigh(kernel, driver="evd")
    return np.maximum(levels, 0), vectors * weights[:, None]


def _best_ratios(levels: Values, projected: Values) -> Values:
    """The likeliest ratio of noise to signal, for each column."""
    variances = levels + _NOISE_RATIOS[:, None]
    fit = np.log((1 / variances) @ projected**2 + 1e-300) * len(levels)
    return _NOISE_RATIOS[(fit + np.log(variances).sum(axis=1)[:, None]).argmin(axis=0)]


@dataclass(frozen=True)
class Process:
    map: Values
    mapped: Values  # the runs that it learned from
    coefficients: Values  # [run, output]
    mean: Values
    errors: Values  # [run, output], on each run when it is left out

    @classmethod
    def fitted(cls, matrix: Values, points: Values, outputs: Values, noise: Values) -> Self:
        mean, axes = _components(outputs)
        mapped = points @ matrix
        levels, basis = _spectrum(mapped, noise / noise.min())
        projected = basis.T @ (outputs - mean) @ axes.T
        inverse = 1 / (levels[:, None] + _best_ratios(levels, projected))
        alpha = basis @ (projected * inverse)
        return cls(matrix, mapped, alpha @ axes, mean, alpha / (basis**2 @ inverse) @ axes)

    def __call__(self, points: Values) -> Values:
        blocks = np.array_split(points @ self.map, len(points) // 32 + 1)  # that fit the cache
        kernels = (_matern(_scaled_distances(block, self.mapped)) for block in blocks)
        return self.mean + np.concatenate([kernel @ self.coefficients for kernel in kernels])

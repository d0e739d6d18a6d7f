"""How near `hivcal optimise` comes to the best mix, on toys whose best is known.

python benchmarks/budgets.py
"""

import sys
import tempfile
import time
from contextlib import nullcontext
from pathlib import Path

import pytest

import hivcal
from hivcal.cluster.pool import InlinePool

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from allocation import toys

# The model, its programmes, their levels, and the noise of a run in DALYs a year.
CASES = [
    ("separate", 4, None, 0),
    ("separate", 12, None, 0),
    ("separate", 12, None, 10),
    ("interacting", 5, toys.LEVELS, 0),
    ("interacting", 5, toys.LEVELS, 10),
]
SHARES = (40, 70, 110)


def measure(folder: Path, model: str, count: int, levels: list | None, noise: float) -> str:
    archive, study = toys.archive(model, 40, noise=noise), toys.study(folder, count, levels)
    shortfalls, spent, began, runs = [], [], time.process_time(), []
    for seed, share in enumerate(SHARES):
        toys.Separate.runs = 0
        found = hivcal.optimise(
            archive,
            budget=f"{share}%",
            study=study,
            out=folder / str(seed),
            seed=seed,
            progress=False,
        )
        chosen = found.tables["allocation_totals"].set_index("mix").loc["chosen"]
        budget = chosen["budget"]
        best = toys.best_by_trying_all(budget) if levels else toys.best_by_lagrange(count, budget)
        shortfalls.append(1 - toys.truth(model, list(found.levels.values()))[1] / best)
        spent.append(chosen["spending"] / budget)
        runs.append(toys.Separate.runs)
    seconds = (time.process_time() - began) / len(SHARES)
    return f"{max(shortfalls):.4%},{max(spent):.4%},{max(runs)},{seconds:.0f}"


def main() -> None:
    print("model,programmes,noise,worst_shortfall,most_of_budget_spent,most_runs,cpu_seconds")
    with pytest.MonkeyPatch.context() as patch:
        toys.install(patch)
        patch.setattr("hivcal.cluster.launch._local_pool", lambda *_: nullcontext(InlinePool()))
        for model, count, levels, noise in CASES:
            with tempfile.TemporaryDirectory() as folder:
                result = measure(Path(folder), model, count, levels, noise)
            print(f"{model},{count},{noise},{result}", flush=True)


if __name__ == "__main__":
    main()

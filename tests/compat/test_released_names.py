"""What the release offered still imports from its old path, and takes its old arguments."""

import subprocess
import sys
from functools import reduce
from importlib import import_module
from pathlib import Path

import pytest

import hivcal
from compat.frozen import arguments
from hivcal.cluster.pool import InlinePool
from hivcal.compat.table import MOVED

ROOT = Path(__file__).parents[2]


def released():
    modules = {}
    for line in Path(__file__).with_name("released.txt").read_text().splitlines():
        if line.startswith(" "):
            name, call, words = line.strip().partition("(")
            next(reversed(modules.values()))[name] = words[:-1].split() if call else None
        else:
            modules[line] = {}
    return modules


def accepts(new, old):
    """Whether every call that fitted the old arguments fits the new ones."""

    def by_place(words):
        first_star = next((n for n, word in enumerate(words) if word[0] == "*"), len(words))
        return [word.rstrip("=") for word in words[:first_star]]

    def required(words):
        return {word for word in words if word[0] != "*" and word[-1] != "="}

    kept = {word.rstrip("=") for word in old} - {"*"} <= {word.rstrip("=") for word in new}
    in_order = by_place(new)[: len(by_place(old))] == by_place(old)
    return kept and in_order and required(new) <= required(old)


@pytest.mark.parametrize("new", ["a", "b= a", "a b", "a b= * c", "a * b=", "a c= b="])
def test_a_changed_signature_is_noticed(new):
    assert not accepts(new.split(), ["a", "b="]) and accepts(["a", "b=", "c="], ["a", "b="])


def test_every_released_name_takes_its_released_arguments():
    broken = []
    for path, names in released().items():
        module = import_module(path)
        for name, old in names.items():
            try:
                new = arguments(reduce(getattr, name.split("."), module))
            except AttributeError:
                broken.append(f"{path}.{name} is gone")
                continue
            if old is not None and (new is None or not accepts(new, old)):
                broken.append(f"{path}.{name} took {old}, and takes {new}")
    assert not broken, "\n".join(broken)


def test_every_row_of_the_table_leads_somewhere():
    for old in MOVED:
        module, _, names = f"hivcal.{old}".partition(": ")
        assert all(hasattr(import_module(module), name) for name in names.split())


def test_old_paths_give_the_very_same_objects():
    from hivcal.batch import heartbeat

    from hivcal.targets import check_targets

    starred = {}
    exec("from hivcal.api import *", starred)
    assert heartbeat is import_module("hivcal.cluster.heartbeat")
    assert check_targets is hivcal.check_targets
    assert (starred["run"], starred["verify"]) == (hivcal.run, hivcal.verify)
    with pytest.raises(ImportError):
        from hivcal.api import nothing  # noqa: F401


def test_a_released_batch_script_starts_its_job(toy):
    request = '{"study": "none.yaml", "out": "o", "cluster": "c", "system": "slurm", '
    request += '"folder": ".", "countries": ["KEN"]}'
    command = [sys.executable, "-P", "-m", "hivcal.batch.job", request]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 2 and done.stderr.startswith("error: none.yaml")


def test_released_functions_find_the_model_of_the_study_last_opened(tmp_path, inline):
    from hivcal.archive.replay import verify_sets
    from hivcal.study.models import UnknownModel

    [archive] = hivcal.calibrate(ROOT / "examples/function/study.yaml", out=tmp_path, quick=True)
    assert set(verify_sets(archive, InlinePool())["problem"]) == {""}
    with pytest.raises(UnknownModel):  # which the layers never do
        hivcal.Study().simulator_of(archive)

"""`hivcal init`: a study that is ready to run and to edit."""

import re
from collections.abc import Sequence
from pathlib import Path

from hivcal.calibration.distance import Rule
from hivcal.errors import InputError
from hivcal.files import write_atomically
from hivcal.shipped import shipped
from hivcal.study import new_country
from hivcal.study.case import locations_of, source_file
from hivcal.study.opening import open_study
from hivcal.study.rounds import RULES

_TEMPLATES = Path(new_country.__file__).with_name("templates")


def init(
    folder: str | Path,
    *,
    country: str | Sequence[str] = (),
    population: str | Path | None = None,
    round: int | None = None,
) -> Path:
    """Write a study of the countries named (default: all shipped), and return its study file.

    A country that is not shipped needs `population`, a folder of the UN's population files.
    """
    study = open_study(None, round=round)
    folder, locations = Path(folder), locations_of(study, country or "all")
    new = [code for code in locations if not (shipped("targets") / f"{code}.csv").exists()]
    files = {
        "study.yaml": _study_file(locations, new, round),
        "dask_cluster.yaml": (_TEMPLATES / "dask_cluster.yaml").read_text("utf-8"),
        "costs.csv": new_country.costs(new, study.economics.costs),
        "targets/README.md": (shipped("targets") / "README.md").read_text("utf-8"),
    }
    for code in locations:
        if code not in new:
            for kind in ("targets", "priors"):
                path = source_file(study, kind, code)
                files[f"{kind}/{path.name}"] = path.read_text("utf-8")
        elif population is None:
            raise InputError(f"{code} is not shipped: add --population with the UN's files")
        else:
            files[f"inputs/{code}.yaml"] = new_country.inputs(code, Path(population))
            files[f"priors/{code}.yaml"] = new_country.priors(code, round)
    if taken := [name for name in files if (folder / name).exists()]:
        raise InputError(f"{folder / taken[0]}: already there; choose another folder")
    for name, text in files.items():
        write_atomically(folder / name, text)
    return folder / "study.yaml"


def _study_file(locations: list[str], new: list[str], year: int | None) -> str:
    text = (_TEMPLATES / "study.yaml").read_text("utf-8")
    if year:
        rules = "".join(_rule_line(group, rule) for group, rule in RULES[year].items())
        text = re.sub(r"  art_coverage: .*\n", rules, text).replace(": 2016", f": {year}")
        text = text.replace("\ncountries:", f"\nround: {year}  # gives the thresholds\ncountries:")
    listed = "".join(f"  {code}: inputs/{code}.yaml\n" for code in new)
    text = text.replace("\ncountry_inputs:\n", f"\ncountry_inputs:\n{listed}")
    return text.replace("[KEN]", f"[{', '.join(locations)}]", 1)


def _rule_line(group: str, rule: Rule) -> str:
    always = f"always: {list(rule.always)}, " * bool(rule.always)
    return f"  {group}: {{{always}at_least: {rule.at_least}}}\n"

"""`hivcal init`: a study that is ready to run and to edit."""

from collections.abc import Sequence
from pathlib import Path

from hivcal.errors import InputError
from hivcal.files import write_atomically
from hivcal.shipped import shipped
from hivcal.study import new_country
from hivcal.study.case import locations_of
from hivcal.study.settings import Study

_TEMPLATES = Path(new_country.__file__).with_name("templates")


def init(
    folder: str | Path, *, country: str | Sequence[str] = (), population: str | Path | None = None
) -> Path:
    """Write a study of the countries named (default: all shipped), and return its study file.

    A country that is not shipped needs `population`, a folder of the UN's population files.
    """
    folder, locations = Path(folder), locations_of(Study(), country or "all")
    new = [code for code in locations if not (shipped("targets") / f"{code}.csv").exists()]
    files = {
        "study.yaml": _study_file(locations, new),
        "dask_cluster.yaml": (_TEMPLATES / "dask_cluster.yaml").read_text("utf-8"),
        "costs.csv": new_country.costs(new),
        "targets/README.md": (shipped("targets") / "README.md").read_text("utf-8"),
    }
    for code in locations:
        if code not in new:
            for name in (f"targets/{code}.csv", f"priors/{code}.yaml"):
                files[name] = (shipped("targets").parent / name).read_text("utf-8")
        elif population is None:
            raise InputError(f"{code} is not shipped: add --population with the UN's files")
        else:
            files[f"inputs/{code}.yaml"] = new_country.inputs(code, Path(population))
            files[f"priors/{code}.yaml"] = new_country.priors(code)
    if taken := [name for name in files if (folder / name).exists()]:
        raise InputError(f"{folder / taken[0]}: already there; choose another folder")
    for name, text in files.items():
        write_atomically(folder / name, text)
    return folder / "study.yaml"


def _study_file(locations: list[str], new: list[str]) -> str:
    text = (_TEMPLATES / "study.yaml").read_text("utf-8")
    listed = "".join(f"  {code}: inputs/{code}.yaml\n" for code in new)
    text = text.replace("\ncountry_inputs:\n", f"\ncountry_inputs:\n{listed}")
    return text.replace("[KEN]", f"[{', '.join(locations)}]", 1)

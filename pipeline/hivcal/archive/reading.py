"""Finding and opening archives. Opening one runs no code from it."""

import json
import re
import zipfile
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd

from hivcal.archive.contents import FORMAT_VERSION, Archive
from hivcal.archive.schema import COLUMNS, check_manifest, check_tables
from hivcal.archive.unpacking import unpack
from hivcal.errors import DamagedArchive, InputError
from hivcal.files import checksum
from hivcal.files.tables import check_width
from hivcal.files.text import read_bytes
from hivcal.files.yaml_files import is_too_deep
from hivcal.shipped import shipped
from hivcal.targets.locations import find_iso3

TABLES = tuple(COLUMNS)
REQUIRED_FILES = (*(f"{name}.csv" for name in TABLES), "priors.yaml")

ArchiveName = str | Path | Archive


def load_archive(name: ArchiveName) -> Archive:
    """Open and check an archive: a folder, a packed file, or the shipped one of a country."""
    archives = load_archives([name])
    if len(archives) > 1:
        raise InputError(
            f"{name}: holds {len(archives)} archives; name one, like {archives[0].path}"
        )
    return archives[0]


def load_archives(names: Iterable[ArchiveName]) -> list[Archive]:
    """Also takes `all` and `all-2025`, and an output folder for all of its own archives."""
    archives: list[Archive] = []
    for name in names:
        archives += [name] if isinstance(name, Archive) else map(_open, _places(name))
    return archives


def _places(name: str | Path) -> list[Path]:
    path = Path(name)
    if path.is_file() and (path.suffix.lower() == ".zip" or zipfile.is_zipfile(path)):
        return [path]
    for pattern in ("manifest.json", "archive/[!.]*/manifest.json", "[!.]*/manifest.json"):
        if path.is_dir() and (found := sorted(path.glob(pattern))):
            return [manifest.parent for manifest in found]
    ready = sorted(manifest.parent for manifest in shipped("archives").glob("*/manifest.json"))
    if len(path.parts) == 1 and (found := _named(path.name, ready)):
        return found
    of_other_models = sorted(shipped("archives").glob("*/*/manifest.json"))
    others = [manifest.parent for manifest in of_other_models]
    if found := [p for p in others if path in (Path(p.parent.name), Path(*p.parts[-2:]))]:
        return found
    if path.exists():
        raise InputError(
            f"{name}: not an archive, which is a folder with a manifest.json, or a zip file of one"
        )
    codes = ", ".join([*(p.name for p in ready), *dict.fromkeys(p.parent.name for p in others)])
    raise InputError(
        f"{name}: no such folder or file, and not one of the shipped archives ({codes})"
    )


def _named(name: str, folders: list[Path]) -> list[Path]:
    """A country or `all`, and then a round such as `-2025`, or none for the paper's period."""
    place, year = re.split(r"(-\d{4})?$", name)[:2]
    code = "???" if place.lower() == "all" else find_iso3(place)
    return [folder for folder in folders if code and folder.match(f"{code}{year or ''}")]


def _open(path: Path) -> Archive:
    if path.is_dir():
        return _open_folder(path)
    folder = unpack(path)
    try:
        return _open_folder(folder)
    except InputError as error:
        raise type(error)(str(error).replace(str(folder), str(path))) from None


def _open_folder(folder: Path) -> Archive:
    manifest = _manifest(folder / "manifest.json")
    for name in dict.fromkeys([*REQUIRED_FILES, *manifest["checksums"]]):
        if not (path := folder / name).is_file():
            raise DamagedArchive(f"{path}: missing from the archive")
        if checksum(path) != manifest["checksums"].get(name):
            raise DamagedArchive(f"{path}: changed since the archive was made (wrong checksum)")
    archive = Archive(folder, manifest, **{name: _table(folder / f"{name}.csv") for name in TABLES})
    check_tables(archive)
    return archive


def _table(path: Path) -> pd.DataFrame:
    text = {name: str for name, kind in COLUMNS[path.stem].items() if kind in ("text", "any")}
    try:
        check_width(path)
        return pd.read_csv(path, dtype=text, keep_default_na=False, na_values=[""])
    except InputError as error:
        raise DamagedArchive(str(error)) from None
    except ValueError as error:
        raise DamagedArchive(f"{path}: not a readable table ({error})") from None


def _manifest(path: Path) -> dict[str, Any]:
    data = read_bytes(path)
    try:
        manifest = json.loads(data)
    except (ValueError, RecursionError) as error:
        raise DamagedArchive(f"{path}: not valid JSON ({error})") from None
    found = manifest.get("format_version") if isinstance(manifest, dict) else None
    if type(found) is not int or found < 1:
        raise DamagedArchive(f"{path}: has no format_version")
    if found > FORMAT_VERSION:
        raise InputError(
            f"{path}: format version {found} is newer than this hivcal's {FORMAT_VERSION}; "
            "upgrade hivcal"
        )
    if is_too_deep(manifest):
        raise DamagedArchive(f"{path}: nested too deep")
    check_manifest(manifest, path)
    return dict(manifest)

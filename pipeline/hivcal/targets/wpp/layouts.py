"""Finding one kind of figure for one country in a folder of the UN's files."""

import re
import zlib
from collections.abc import Callable, Iterator
from functools import lru_cache
from pathlib import Path

import numpy as np
import pandas as pd

from hivcal.errors import InputError
from hivcal.files import parse_number, read_table
from hivcal.files.r_data import read_r_table
from hivcal.files.tables import check_width
from hivcal.files.text import FilePath
from hivcal.targets.locations import country_name, m49
from hivcal.targets.wpp.figures import Figures

# For each quantity, and M or F in place of {}: files of estimates and then projections.
# R packages up to wpp2019 have a column for each time.
_WIDE = {
    "population": ["pop{}", "pop{}projMed"],
    "mortality": ["mx{}"],
    "total fertility": ["tfr", "tfrprojMed"],
    "percent of fertility": ["percentASFR"],
    "sex ratio at birth": ["sexRatio"],
    "migration": ["migration{}"],
}
# Later ones have a row for each, and the figure in the column named last.
_LONG: dict[str, list[tuple[str, ...]]] = {
    "population": [
        ("popAge5dt", "popprojAge5dt", "pop{}"),
        ("popAge1dt", "popprojAge1dt", "pop{}"),
    ],
    "mortality": [("mx5dt", "mx{}"), ("mx1dt", "mx{}")],
    "total fertility": [("tfr5dt", "tfrproj5dt", "tfr"), ("tfr1dt", "tfrproj1dt", "tfr")],
    "percent of fertility": [("percentASFR5dt", "pasfr"), ("percentASFR1dt", "pasfr")],
    "sex ratio at birth": [("sexRatio5dt", "srb"), ("sexRatio1dt", "srb")],
    "migration": [("mig1dt", "migproj1dt", "mig{}")],
}
# The UN's own CSV files are known by their columns. With each, a factor and the usual file.
_CSV = {
    "population": ("pop{}", 1, "PopulationByAge5GroupSex_Medium"),
    "mortality": ("mx", 1, "Life_Table_Abridged_Medium"),
    "fertility": ("asfr", 0.001, "Fertility_by_Age5"),
    "sex ratio at birth": ("srb", 1, "Demographic_Indicators_Medium"),
    "migration": ("netmigrations{}", 1, "Demographic_Indicators_Medium"),
}
_CSV_KEYS = {"locid", "variant", "time", "agegrp", "sex"}
_BY_AGE = {"population", "mortality", "fertility"}
_TIME = r"\d{4}(?:-\d{4})?"


def find_figures(place: FilePath, location: str, quantity: str, sex: str = "") -> Figures | None:
    """From a folder or from one CSV file. None if no file holds that quantity."""
    place = Path(place)
    if not place.exists():
        raise InputError(f"{place}: no such folder")
    for layout in (_long, _wide, _un_csv):
        if parts := dict(layout(place, location, quantity, sex)):
            where = f"{' and '.join(map(str, parts))}: {country_name(location)}"
            if all(rows.empty for rows in parts.values()):
                raise InputError(f"{next(iter(parts))}: no rows for {country_name(location)}")
            return Figures(where, _joined(list(parts.values()), is_ordered=layout is not _un_csv))
    return None


def figures(place: FilePath, location: str, quantity: str, sex: str = "") -> Figures:
    """As `find_figures`, but says which files are wanted if none is there."""
    if found := find_figures(place, location, quantity, sex):
        return found
    usual = _CSV.get(quantity, _CSV["fertility"])[2]
    raise InputError(
        f"{place}: no file of {quantity}. Wanted: {_LONG[quantity][0][0]}.rda from the R package "
        f"wpp2024 (github.com/PPgp/wpp2024), {_WIDE[quantity][0].format(sex[:1].upper())}.txt from "
        f"wpp2019 or earlier, or WPP2024_{usual}.csv.gz from population.un.org/wpp"
    )


def revision(place: FilePath, location: str) -> str:
    """The revision's year, by where its estimates end or by the files' names. Blank if unknown."""
    place = Path(place)
    for layout, quantity, sex in ((_long, "migration", ""), (_wide, "population", "male")):
        for _, rows in layout(place, location, quantity, sex):
            ends = {"2010": "2010 or 2012", "2015": "2015 or 2017", "2020": "2019"}
            return (ends | {"2021": "2022", "2023": "2024"}).get(rows["time"].max(), "")
    years = {year for path in _csv_files(place) for year in re.findall(r"WPP(\d{4})", path.name)}
    return " and ".join(sorted(years))


def _joined(parts: list[pd.DataFrame], is_ordered: bool) -> pd.DataFrame:
    """Where estimates and projections overlap, the estimates hold."""
    if is_ordered and len(parts) == 2:
        parts = [parts[0], parts[1][~parts[1]["time"].isin(parts[0]["time"])]]
    return pd.concat([rows[["time", "age", "value"]] for rows in parts], ignore_index=True)


Parts = Iterator[tuple[Path, pd.DataFrame]]


def _wide(folder: Path, location: str, quantity: str, sex: str) -> Parts:
    for name in _WIDE.get(quantity, []):
        paths = (folder / (name.format(sex[:1].upper()) + end) for end in (".txt", ".rda"))
        if path := next(filter(Path.is_file, paths), None):
            rows = _package_rows(path, location)
            times = [column for column in rows if re.fullmatch(_TIME, column)]
            rows = rows.reset_index(names="row").melt(["row", "age"], times, "time")
            values = [_number(r.value, f"{path}, row {r.row}, {r.time}") for r in rows.itertuples()]
            yield path, rows.assign(value=np.array(values, dtype=float))


def _long(folder: Path, location: str, quantity: str, sex: str) -> Parts:
    for *names, column in _LONG.get(quantity, []):
        if not (folder / f"{names[0]}.rda").is_file():
            continue
        paths = [path for name in names if (path := folder / f"{name}.rda").is_file()]
        parts = [_long_rows(path, location, column.format(sex[:1].upper())) for path in paths]
        if quantity == "population" and "1949" in set(parts[0]["time"]):
            paths, parts = paths[:1], [_at_mid_year(_joined(parts, is_ordered=True))]
        yield from zip(paths, parts, strict=True)
        return


def _long_rows(path: Path, location: str, column: str) -> pd.DataFrame:
    rows = _package_rows(path, location)
    if missing := [name for name in ("year", column) if name not in rows]:
        raise InputError(f"{path}: no column {missing[0]}")
    times = rows["period" if "period" in rows else "year"].map(_text)
    values = [_number(value, f"{path}, {column}") for value in rows[column]]
    return rows.assign(time=times, value=np.array(values, dtype=float))


def _at_mid_year(rows: pd.DataFrame) -> pd.DataFrame:
    """The packages' yearly populations are at 31 December, which is why they start in 1949."""
    before = rows.assign(time=(rows["time"].astype(int) + 1).astype(str))
    both = rows.merge(before, on=["time", "age"])
    return both.assign(value=(both["value_x"] + both["value_y"]) / 2)


def _package_rows(path: Path, location: str) -> pd.DataFrame:
    table = _cached(_package_table, path)
    rows = table[table["country_code"] == m49(location)]
    return rows.assign(age=rows["age"].map(_text).astype(str) if "age" in rows else "")


def _package_table(path: Path) -> pd.DataFrame:
    table = read_r_table(path) if path.suffix == ".rda" else read_table(path, ["country_code"])
    if "country_code" not in table:
        raise InputError(f"{path}: no column country_code")
    codes = pd.to_numeric(table["country_code"].astype(object), errors="coerce")
    return table.assign(country_code=codes)


def _un_csv(place: Path, location: str, quantity: str, sex: str) -> Parts:
    if quantity not in _CSV:
        return
    column, factor = _CSV[quantity][0].format(sex), _CSV[quantity][1]
    for path in _csv_files(place):
        names = set(_cached(_csv_header, path))
        is_by_age = "agegrp" in names
        if not {"locid", "time", column} <= names or is_by_age != (quantity in _BY_AGE):
            continue
        rows = _cached(_csv_rows, path, m49(location))
        if "variant" in rows:
            rows = rows[rows["variant"].str.lower().isin(["medium", "estimates"])]
        if quantity == "mortality":
            rows = rows[rows["sex"].str.lower() == sex] if "sex" in rows else rows.iloc[:0]
        values = [_number(text, f"{path}, row {n + 2}") for n, text in rows[column].items()]
        ages = rows["agegrp"] if is_by_age else ""
        yield path, rows.assign(age=ages, value=factor * np.array(values, dtype=float))


def _csv_files(place: Path) -> list[Path]:
    if place.is_file():
        return [place]
    paths = (p for p in sorted(place.iterdir()) if p.name.lower().endswith((".csv", ".csv.gz")))
    # Those of 1 January, and of percentages, have the columns of the mid-year population.
    return [p for p in paths if not re.search("1january|exposure|percentage", p.name.lower())]


def _csv_header(path: Path) -> pd.DataFrame:
    try:
        check_width(path)
        return pd.read_csv(path, nrows=0, encoding_errors="replace").rename(columns=str.lower)
    except (ValueError, OSError, EOFError, zlib.error):
        return pd.DataFrame()  # some other file in the folder


def _csv_rows(path: Path, code: int) -> pd.DataFrame:
    """Read in pieces, as these files unpack to hundreds of megabytes."""
    wanted = _CSV_KEYS | {c.format(s) for c, _, _ in _CSV.values() for s in ("", "male", "female")}
    try:
        with pd.read_csv(
            path,
            usecols=lambda name: name.lower() in wanted,
            dtype=str,
            keep_default_na=False,
            encoding_errors="replace",
            chunksize=200_000,
        ) as pieces:
            lower = (piece.rename(columns=str.lower) for piece in pieces)
            return pd.concat(piece[piece["locid"] == str(code)] for piece in lower)
    except (ValueError, OSError, EOFError, zlib.error) as error:
        raise InputError(f"{path}: not a readable CSV file, or cut short ({error})") from None


def _cached(read: Callable[..., pd.DataFrame], path: Path, *more: int) -> pd.DataFrame:
    """Each file holds every country, so it is parsed once for as long as it is unchanged."""
    return _read_once(read, path.resolve(), path, path.stat().st_mtime_ns, *more)


@lru_cache(maxsize=32)
def _read_once(
    read: Callable[..., pd.DataFrame], resolved: Path, path: Path, modified: int, *more: int
) -> pd.DataFrame:
    return read(path, *more)


def _text(cell: object) -> str:
    return f"{cell:g}" if isinstance(cell, float) else str(cell).strip()


def _number(cell: object, where: str) -> float:
    if pd.isna(cell) or cell in ("", "NA"):
        return np.nan
    return cell if isinstance(cell, float) else parse_number(str(cell), where)

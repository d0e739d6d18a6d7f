"""The columns of a targets file, and how its keys are spelled."""

import difflib
import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import pandas as pd

from hivcal.errors import InputError
from hivcal.files.text import quoted

KEY = ["location", "indicator", "year", "sex", "age"]
VALUES = ["estimate", "low", "high"]
COLUMNS = [*KEY, *VALUES, "group", "source"]

CASCADE = {"know_status", "diagnosed_on_art", "on_art_suppressed", "suppressed"}
COUNTS = {"plhiv", "on_art", "new_infections", "aids_deaths", "population"}
USUAL = {"prevalence", "incidence", "art_coverage", *CASCADE, *COUNTS}
OLDEST = 120

SEXES = {
    "both": ("both", "both sexes", "all", "total", "persons", "b"),
    "female": ("female", "females", "f", "women", "woman"),
    "male": ("male", "males", "m", "men", "man"),
}
DASHES = re.compile("[\u2010-\u2015\u2212]")


def is_proportion(indicator: str) -> bool:
    """Whether an indicator is known to be a fraction of 1. A model may add others."""
    return indicator in CASCADE or indicator.endswith(("prevalence", "coverage", "incidence"))


def is_usual(indicator: str) -> bool:
    return indicator in USUAL


def misspelt(indicator: str) -> str | None:
    """The usual indicator that this one is a slip for, if any: as long, and nearly the same."""
    alike = [name for name in USUAL if abs(len(name) - len(indicator)) <= 1]
    close = difflib.get_close_matches(indicator, alike, n=1, cutoff=0.85)
    return close[0] if close and not is_usual(indicator) else None


def targets_table(rows: Iterable[Mapping[str, Any]]) -> pd.DataFrame:
    """Rows as a table with the columns, and column types, of a targets file."""
    table = pd.DataFrame(list(rows), columns=[*COLUMNS, "rounding"])
    return table.astype({"year": int} | dict.fromkeys(VALUES, float))


def describe(target: Mapping[str, Any]) -> str:
    """A target's key, for messages."""
    return "{indicator} {year} ({sex}, {age})".format_map(target)


def parse_indicator(text: str) -> str:
    name = re.sub(r"[\s-]+", "_", text.strip().lower())
    if not re.fullmatch("[a-z][a-z0-9_]{0,63}", name):
        raise InputError(f"indicator {quoted(text)} is not a name like prevalence or art_coverage")
    return name


def parse_group(text: str) -> str:
    return "_".join(text.lower().split())


def parse_year(text: str) -> int:
    match = re.fullmatch(r"([12])[ ,\xa0\u202f]?([0-9]{3})(?:[.,]0+)?", text.strip())
    if not match or not 1900 <= int(match[1] + match[2]) <= 2100:
        raise InputError(f"year {quoted(text)} is not one year from 1900 to 2100")
    return int(match[1] + match[2])


def parse_sex(text: str) -> str:
    for sex, spellings in SEXES.items():
        if " ".join(text.lower().split()) in spellings:
            return sex
    raise InputError(f"sex {quoted(text)} is not both, female or male")


def parse_age(text: str) -> str:
    """An age group in its one spelling: `all`, `15+` or `15-49`."""
    plain = re.sub(r"\s|years?|yrs?|age[sd]?", "", DASHES.sub("-", with_plain_ages(text).lower()))
    plain = re.sub(r"^(?:>=|\u2265)([0-9]+)$", r"\1+", plain)
    if plain in ("all", "0+"):
        return "all"
    match = re.fullmatch(r"([0-9]{1,3})(?:\+|plus|andover|andolder|(?:-|_|to)([0-9]{1,3}))", plain)
    if match and int(match[1]) <= int(match[2] or OLDEST) <= OLDEST:
        return f"{int(match[1])}-{int(match[2])}" if match[2] else f"{int(match[1])}+"
    is_date = re.search(r"\d{4}-\d\d-\d\d|\d-[a-z]{3}$|^[a-z]{3}-\d|\d/\d", plain)
    hint = "; a spreadsheet made it a date, so format the column as text" if is_date else ""
    raise InputError(f"age {quoted(text)} is not like 15+, 15-49 or all{hint}")


def with_plain_ages(text: str) -> str:
    """A text with ages such as `[15:20)`, `Y015_049`, `Y15T49` and `<5` put as `15-19`."""
    for pattern, spell in _AGE_NOTATIONS:
        text = pattern.sub(spell, text)
    return text


def _group(first: int, last: float) -> str:
    return f" {first}+ " if last >= _NO_LAST_AGE else f" {first}-{last:.0f} "


_NO_LAST_AGE = 99  # these notations have no other way to say "and over"
_AGE_NOTATIONS: list[tuple[re.Pattern[str], Callable[[re.Match[str]], str]]] = [
    (
        re.compile(r"([\[(]) ?([0-9]{1,2}) ?[:,;] ?([0-9]{1,3}|inf) ?([\])])", re.I),
        lambda m: _group(int(m[2]) + (m[1] == "("), float(m[3]) - (m[4] == ")")),
    ),
    (re.compile(r"\[([0-9]{1,2})-([0-9]{1,3})\)"), lambda m: _group(int(m[1]), int(m[2]) - 1)),
    (
        re.compile(r"(?<![A-Za-z])Y([0-9]{1,3})[_T]([0-9]{1,3})(?![0-9])"),
        lambda m: _group(int(m[1]), int(m[2])),
    ),
    (re.compile(r"(?<![A-Za-z])Y_?GE([0-9]{1,2})(?![0-9])"), lambda m: f" {int(m[1])}+ "),
    (
        re.compile(r"(?:<|\bunder) ?([1-9][0-9]?)(?=\s*(?:years?|yrs?|$|[()]))", re.I),
        lambda m: _group(0, int(m[1]) - 1),
    ),
]


def age_range(age: str) -> tuple[int, int]:
    """The first and last year of age in a group."""
    first, _, last = age.replace("all", "0").rstrip("+").partition("-")
    return int(first), int(last or OLDEST)

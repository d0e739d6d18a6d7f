"""Years, sexes and ages as the cells of other people's tables give them."""

import re
from functools import lru_cache

from hivcal.errors import InputError
from hivcal.targets import schema
from hivcal.targets.downloads.wording import heading_meaning, plain

_SEX_CODES = {"btsx": "both", "t": "both", "fmle": "female", "mle": "male", "all sexes": "both"}
_OPEN_ENDED = 99  # as the last age of a group, this and more mean "and over"


def read_year(text: str) -> int:
    quarter = re.fullmatch(r"CY(\d{4})Q[1-4]", text)
    return schema.parse_year(quarter[1] if quarter else text)


@lru_cache(maxsize=1024)
def read_sex(text: str) -> str:
    meaning = heading_meaning(text)
    in_words = meaning.sex if not meaning.foreign and not meaning.age else None
    code = _SEX_CODES.get(plain(text).removeprefix("sex "))
    return code or in_words or schema.parse_sex(text)


@lru_cache(maxsize=1024)
def read_age(text: str) -> str:
    try:
        return schema.parse_age(text)
    except InputError:
        meaning = heading_meaning(text)
        if plain(text) in ("total", "overall", "all age"):
            return "all"
        is_words = re.search("[A-Za-z]", text) and not re.search(r"\d[.,]\d", text)
        if (
            is_words
            and meaning.age
            and not meaning.foreign
            and not meaning.sex
            and not meaning.year
        ):
            return meaning.age
        raise


def read_age_span(first: str, last: str) -> str:
    """From two columns, both inclusive."""
    first, last = (text.removesuffix(".0") for text in (first, last))
    is_open = last.lower() in ("", "inf") or (last.isdecimal() and float(last) >= _OPEN_ENDED)
    return schema.parse_age(f"{first}+" if is_open else f"{first}-{last}")

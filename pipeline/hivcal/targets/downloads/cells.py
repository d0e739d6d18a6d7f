"""Values as publishers print them: `<0.1`, `>95`, `1.3 m`, `...`, `86 [77 - >98]`."""

import re
from dataclasses import dataclass
from decimal import Decimal

from hivcal.errors import InputError
from hivcal.files.numbers import parse_decimal
from hivcal.files.text import quoted
from hivcal.targets.schema import DASHES

_MISSING = re.compile(r"[.\u2026\-\s]*|#?n/?a|nan|null|no data|not (?:available|applicable)", re.I)
_VALUE = re.compile(r"([<>]?)=?\s*([\d.,].*?)\s*(%|m|million|k|thousand)?", re.I)
_BRACKETED = re.compile(r"([^\[(]*)[\[(](?:95 ?% ?[cu]i:?)?(.*)[\])](%?)", re.I)
_BETWEEN = re.compile(r"(?<![eE])-|\bto\b|;|, ")
_POWERS = {"m": 6, "million": 6, "k": 3, "thousand": 3}
_MAX_LENGTH = 100


@dataclass(frozen=True)
class Published:
    """A printed number. `censored` is `<` or `>` where only a limit was printed."""

    number: Decimal
    censored: str = ""
    percent: bool = False


def is_missing(cell: str) -> bool:
    return bool(_MISSING.fullmatch(DASHES.sub("-", cell)))


def is_value(cell: str) -> bool:
    try:
        return bool(parse_cell(cell, "estimate", ""))
    except InputError:
        return False


def is_range(cell: str) -> bool:
    try:
        return bool(parse_cell(cell, "interval", ""))
    except InputError:
        return False


def parse_cell(cell: str, part: str, where: str) -> dict[str, Published]:
    """The estimate and bounds that a cell gives. `part` is what its column holds."""
    if len(cell) > _MAX_LENGTH:
        raise InputError(f"{where}: {quoted(cell)} is not a number")
    if is_missing(cell):
        return {}
    cell = DASHES.sub("-", cell).replace("\u2264", "<").replace("\u2265", ">")
    if part == "interval":
        texts = _bounds(cell.strip("[]()"), where)
    elif part == "estimate" and (match := _BRACKETED.fullmatch(cell)):
        texts = {"estimate": match[1] + match[3], **_bounds(match[2], where)}
    else:
        texts = {part: cell}
    return {name: _published(text, where) for name, text in texts.items() if not is_missing(text)}


def _bounds(text: str, where: str) -> dict[str, str]:
    bounds = _BETWEEN.split(text)
    if len(bounds) == 1:  # where two values must stand, a lone comma parts them
        bounds = text.split(",")
    if len(bounds) != 2:
        raise InputError(f"{where}: {quoted(text)} is not a range like 77 - 98")
    return {"low": bounds[0], "high": bounds[1]}


def _published(text: str, where: str) -> Published:
    match = _VALUE.fullmatch(text.strip())
    if not match or "%" in match[2]:
        cause = "is negative" if re.match(r"\s*-\d", text) else "is not a number"
        raise InputError(f"{where}: {quoted(text.strip())} {cause}")
    suffix = (match[3] or "").lower()
    number = parse_decimal(match[2], where).scaleb(_POWERS.get(suffix, 0))
    # Files hold binary noise such as 56.00000000000001, which would hide their precision.
    return Published(Decimal(f"{number:.15g}"), match[1], suffix == "%")

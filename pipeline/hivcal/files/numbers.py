"""Numbers as people write them: `1 400 000`, `0,056`, `5.6%`."""

import math
import re
from collections.abc import Iterable
from decimal import Decimal
from typing import Literal

from hivcal.errors import InputError
from hivcal.files.text import quoted

Mark = Literal[".", ","]

_MAX_LENGTH = 64
_EXPONENT = r"(?:[eE][+-]?[0-9]{1,3})?"
_SPACED = "(?:[0-9]{3} )+[0-9]{1,3}"  # decimals in threes: 93.647 597
_NUMBER = {
    mark: re.compile(
        rf"[+-]?(?:(?:[0-9]+|[1-9][0-9]{{0,2}}(?P<gap>[{other} '\u2019])[0-9]{{3}}"
        rf"(?:(?P=gap)[0-9]{{3}})*)(?:[{mark}](?:{_SPACED}|[0-9]*))?|[{mark}][0-9]+){_EXPONENT}"
    )
    for mark, other in (".,", ",.")
}
_CELL = re.compile(r"([<>]?\s*)([+-]?[0-9.,][0-9.,\s]*(?:[eE][+-]?[0-9]+)?)(%?)")


def parse_number(text: str, where: str, decimal: Mark | None = None) -> float:
    """The number in `text`; `5.6%` is 0.056. `where` starts the message if there is none.

    `decimal` is the decimal mark, if known. Without it `0,056` and `1,234,567` are read the only
    way they can be, `1.234` has a decimal point, and `1,234` is refused. Cells from `read_table`
    need no `decimal`: it has already applied the mark that the rest of the file shows.
    """
    return float(parse_decimal(text, where, decimal))


def parse_decimal(text: str, where: str, decimal: Mark | None = None) -> Decimal:
    """As `parse_number`, but exact, so that changes of unit add no binary noise."""
    digits = text.strip().removesuffix("%")
    readings = _readings(digits)
    if decimal:
        readings = {mark: value for mark, value in readings.items() if mark == decimal}
    if not readings:
        cause = f"{quoted(text)} is not a number" if text.strip() else "a number is missing"
        raise InputError(f"{where}: {cause}")
    if len(readings) == 2 and "," in digits:
        raise InputError(
            f"{where}: {quoted(text)} could be {readings['.']} or {readings[',']}; write it so"
        )
    value = Decimal(next(iter(readings.values())))
    if not math.isfinite(value):
        raise InputError(f"{where}: {quoted(text)} is too large")
    return value.scaleb(-2) if text.strip().endswith("%") else value


def _readings(digits: str) -> dict[str, str]:
    """Plain forms of the number, by each decimal mark under which it is well formed."""
    digits = " ".join(digits.split()).replace("\u2212", "-")
    digits = re.sub("^([0-9])([0-9]{3} 000)$", r"\1 \2", digits)  # UNAIDS prints 1000 000
    if len(digits) > _MAX_LENGTH:
        return {}
    return {
        mark: re.sub(rf"[^0-9eE+\-{mark}]", "", digits).replace(",", ".")
        for mark, pattern in _NUMBER.items()
        if pattern.fullmatch(digits)
    }


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The decimal mark that a file's numbers show; None if they show neither, or both."""
    marks: set[str] = set()
    for cell in set(cells):
        match = ("." in cell or "," in cell) and _number_cell(cell)
        if match and len(readings := _readings(match[2])) == 1:
            marks.update(readings)
    return marks.pop() if len(marks) == 1 else None


def with_decimal_point(cell: str, mark: str) -> str:
    """A number of a file with that decimal mark, in a form that cannot be misread."""
    match = ("," in cell or (mark == "," and "." in cell)) and _number_cell(cell)
    if match and (plain := _readings(match[2]).get(mark)):
        return match[1] + plain + match[3]
    return cell


def _number_cell(cell: str) -> re.Match[str] | None:
    return _CELL.fullmatch(cell) if len(cell) <= _MAX_LENGTH else None

"""A budget as people write it: `70%`, `150 million`, `US$1.2bn`."""

import math
import re
from typing import NamedTuple

from hivcal.errors import InputError
from hivcal.files import parse_number

_SCALES = {"k": 1e3, "thousand": 1e3, "m": 1e6, "million": 1e6, "bn": 1e9, "billion": 1e9}


class Budget(NamedTuple):
    value: float
    is_share: bool  # of current spending; otherwise an amount a year

    def amount(self, current: float) -> float:
        return self.value * current if self.is_share else self.value


def parse_budget(budget: str | float, currency: str) -> Budget:
    text = str(budget).strip().removeprefix(currency).strip()
    word = re.search(f"({'|'.join(_SCALES)})$", text, re.IGNORECASE)
    digits, scale = (text[: word.start()], _SCALES[word[0].lower()]) if word else (text, 1.0)
    try:
        value = parse_number(digits, "--budget") * scale
    except InputError as error:
        raise InputError(f"{error}; give a share such as 70%, or an amount such as 150m") from None
    if not 0 < value < math.inf or (word and "%" in digits):
        raise InputError(f"--budget: must be a share or an amount above 0, not {text}")
    return Budget(value, text.endswith("%"))

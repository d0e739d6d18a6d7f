"""Data frames from R's .rda files. Reading one runs no R code."""

import bz2
import gzip
import io
import lzma
import warnings
from collections.abc import Callable
from typing import Any

import pandas as pd

from hivcal.errors import InputError
from hivcal.files.text import FilePath, read_bytes

MAX_UNPACKED_BYTES = 300_000_000

_OPENERS: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
}


def read_r_table(path: FilePath) -> pd.DataFrame:
    """The one data frame that an .rda file holds."""
    import rdata

    data = read_bytes(path)
    try:
        with warnings.catch_warnings(action="ignore"):  # about classes such as data.table
            parsed = rdata.parser.parse_data(_unpacked(data, path), extension=".rda")
            (table,) = rdata.conversion.convert(parsed).values()
        return pd.DataFrame(table).rename(columns=str)
    except InputError:
        raise
    except Exception as error:  # a damaged file fails anywhere in the parser
        raise InputError(f"{path}: not an R data file of one table, or a damaged one") from error


def _unpacked(data: bytes, path: FilePath) -> bytes:
    """Unpacked here, as rdata would do so without a limit."""
    for mark, opener in _OPENERS.items():
        if data.startswith(mark):
            data = opener(io.BytesIO(data)).read(MAX_UNPACKED_BYTES + 1)
            break
    if len(data) > MAX_UNPACKED_BYTES:
        limit = f"{MAX_UNPACKED_BYTES / 1e6:g} MB"
        raise InputError(f"{path}: unpacks to more than the limit of {limit}")
    if not data.startswith(b"RD"):
        raise ValueError("no R data")
    return data

"""The tagged blocks of the CSV files in a PJNZ."""

import csv
import io
import re
import zipfile
import zlib
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from hivcal.errors import InputError
from hivcal.files import parse_number, zips
from hivcal.files.text import FilePath, decode, quoted, read_bytes

MAX_MEMBER_BYTES = 100_000_000
_MAX_BLOCK_BYTES = 2_000_000
_FIRST_VALUE = 3  # the column in which values start


def is_pjnz(path: FilePath) -> bool:
    """By its name, or by the members of a zip file that was renamed."""
    if Path(path).suffix.lower() == ".pjnz":
        return True
    if not Path(path).is_file() or not zipfile.is_zipfile(path):
        return False
    try:
        with zipfile.ZipFile(io.BytesIO(read_bytes(path))) as packed:
            return any(name.lower().endswith(".dp") for name in packed.namelist())
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        return False


@dataclass(frozen=True)
class Blocks:
    """One member. A block is parsed only when it is asked for."""

    where: str
    text: str

    def rows(self, name: str, version: str | None = None) -> list[list[str]] | None:
        """The rows under the tag `<name version>`, up to the next tag. None if there is none."""
        ending = r"\s*(MV\d*)" if version else "()"
        tags = list(re.finditer(rf'^"?<{re.escape(name)}{ending}\s*>.*\n', self.text, re.I | re.M))
        known = [tag for tag in tags if tag[1].upper() == (version or "")]
        if tags and not known:
            raise InputError(
                f"{self.where}: the block <{name} {tags[0][1]}> is of an unknown version; "
                f"only <{name} {version}> can be read. Export a table from Spectrum instead"
            )
        if not known:
            return None
        block = self.text[known[0].end() : known[0].end() + _MAX_BLOCK_BYTES]
        end = re.search(r'^"?<(End>)?', block, re.I | re.M)
        if version and not (end and end[1]):
            raise InputError(f"{self.where}: the block <{name} {version}> has no <End>")
        try:
            return list(csv.reader(io.StringIO(block[: end.start() if end else None])))
        except csv.Error:
            raise InputError(f"{self.where}: the block <{name}> is damaged") from None

    def values(self, name: str, version: str | None = None) -> list[str]:
        """The first value in each row of a block that has one."""
        rows = self.rows(name, version) or []
        return [
            row[_FIRST_VALUE].strip() for row in rows if "".join(row[_FIRST_VALUE:][:1]).strip()
        ]

    def matrix(self, name: str, version: str, height: int, years: range) -> np.ndarray | None:
        """The block's last rows, by year. Blocks differ in how many rows of headings they have."""
        rows, where = self.rows(name, version), f"{self.where}, <{name} {version}>"
        if rows is None:
            return None
        cells = [row[_FIRST_VALUE : _FIRST_VALUE + len(years)] for row in rows]
        filled = [row for row in cells if any(row) and row[:2] != list(map(str, years[:2]))]
        if len(filled) != height or filled != cells[-height:]:
            raise InputError(f"{where}: expected {height} rows of values, and found {len(filled)}")
        if any(len(row) < len(years) for row in cells[-height:]):
            raise InputError(f"{where}: a row ends before {years[-1]}")
        values = np.array([[_number(cell, where) for cell in row] for row in cells[-height:]])
        if not np.isfinite(values).all() or values.min() < -1:  # Spectrum leaves specks below 0
            raise InputError(f"{where}: a number of people is negative or not finite")
        return np.maximum(values, 0)


def _number(cell: str, where: str) -> float:
    try:
        return float(cell)
    except ValueError:
        return parse_number(cell, where, ",")


def read_members(path: FilePath) -> tuple[Blocks, Blocks]:
    """The projection's description (.PJN), and its demography and HIV (.DP)."""
    data = read_bytes(path)
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as packed:
            if excess := zips.excess(packed.infolist(), len(data)):
                raise InputError(f"{path}: {excess}")
            return _member(packed, path, ".PJN"), _member(packed, path, ".DP")
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, ValueError, RuntimeError, OSError):
        raise InputError(f"{path}: not a Spectrum file, or a damaged one") from None


def _member(packed: zipfile.ZipFile, path: FilePath, ending: str) -> Blocks:
    found = [
        member
        for member in packed.infolist()
        if member.filename.upper().endswith(ending) and "__MACOSX" not in member.filename
    ]
    if len(found) != 1:
        raise InputError(f"{path}: must hold one {ending} file, and holds {len(found)}")
    where = f"{path}, {quoted(found[0].filename)}"
    if problem := zips.member_problem(found[0]):
        raise InputError(f"{where} {problem}")
    if found[0].file_size > MAX_MEMBER_BYTES:
        raise InputError(f"{where}: larger than the limit of {MAX_MEMBER_BYTES / 1e6:g} MB")
    return Blocks(where, decode(packed.read(found[0]), where))

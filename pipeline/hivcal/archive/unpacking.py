"""Unpacking a zip file that may be damaged, or made to do harm."""

import atexit
import shutil
import tempfile
import zipfile
import zlib
from pathlib import Path, PurePosixPath

from hivcal.errors import DamagedArchive
from hivcal.files import checksum, zips
from hivcal.files.text import quoted

MAX_MEMBERS, MAX_BYTES = zips.MAX_MEMBERS, zips.MAX_BYTES
FREE_BYTES, MAX_RATIO = zips.FREE_BYTES, zips.MAX_RATIO

_unpacked: dict[tuple[str, str], Path] = {}


def unpack(path: Path) -> Path:
    """A private folder with the archive's files, named like the zip. It lasts until Python ends."""
    known = path.name, checksum(path)
    if known not in _unpacked or not _unpacked[known].exists():
        scratch = Path(tempfile.mkdtemp(prefix="hivcal-"))
        atexit.register(shutil.rmtree, scratch, ignore_errors=True)
        try:
            _extract(path, scratch / path.name)
        except DamagedArchive:
            raise
        except (zipfile.BadZipFile, zlib.error, EOFError, ValueError, RuntimeError, OSError) as e:
            raise DamagedArchive(f"{path}: cannot be unpacked; is it damaged? ({e})") from None
        _unpacked[known] = scratch / path.name
    return _unpacked[known]


def _extract(path: Path, folder: Path) -> None:
    with zipfile.ZipFile(path) as packed:
        members = _archive_members(packed.infolist(), path)
        folder.mkdir()
        for name, member in members.items():  # zipfile reads no more than a member declares
            with packed.open(member) as source, (folder / name).open("xb") as target:
                shutil.copyfileobj(source, target)


def _archive_members(members: list[zipfile.ZipInfo], path: Path) -> dict[str, zipfile.ZipInfo]:
    """The files beside the manifest, by their bare names."""
    if excess := zips.excess(members, path.stat().st_size):
        raise DamagedArchive(f"{path}: {excess}; if you trust it, unzip it yourself")
    files: dict[PurePosixPath, zipfile.ZipInfo] = {}
    for member in members:
        name = zips.member_name(member)
        if problem := zips.member_problem(member) or "is there twice" * (name in files):
            raise DamagedArchive(f"{path}: {quoted(member.filename)} {problem}")
        if not member.filename.endswith(("/", "\\")):
            files[name] = member
    homes = [name.parent for name in files if name.name == "manifest.json"]
    if len(homes) != 1:
        raise DamagedArchive(f"{path}: must hold one manifest.json, and holds {len(homes)}")
    return {name.name: member for name, member in files.items() if name.parent == homes[0]}

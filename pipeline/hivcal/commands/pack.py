"""`hivcal pack`: an archive as one file, to deposit and cite."""

import io
import re
import stat
import zipfile
from pathlib import Path
from typing import NamedTuple

from hivcal.archive.contents import Archive
from hivcal.archive.reading import ArchiveName, load_archive
from hivcal.errors import InputError
from hivcal.files import checksum, write_atomically
from hivcal.files.text import FilePath

_UNIX = 3


class Packed(NamedTuple):
    path: Path
    sha256: str
    citation: str


def pack(archive: ArchiveName, *, out: FilePath | None = None, overwrite: bool = False) -> Packed:
    """Write a zip file, whose bytes depend on nothing but the archive's files.

    `out` is a .zip file, or a folder in which the file gets a name of its own.
    """
    archive = load_archive(archive.path if isinstance(archive, Archive) else archive)
    path = Path(out or ".")
    if path.is_dir():
        path /= (
            re.sub(r"[^\w-]", "_", f"{archive.model}-{archive.location}-{archive.id[:8]}") + ".zip"
        )
    elif path.suffix.lower() != ".zip":
        raise InputError(f"--out: {path} is neither a folder nor the name of a .zip file")
    data = _zipped(archive)
    if path.exists() and not overwrite and path.read_bytes() != data:
        raise InputError(f"{path}: another file is there: choose another --out, or add --overwrite")
    try:
        write_atomically(path, data)
    except OSError as error:
        raise InputError(f"{path}: cannot write there ({error.strerror})") from None
    sha256 = checksum(path)
    return Packed(path, sha256, _citation(archive, sha256))


def _zipped(archive: Archive) -> bytes:
    """Not compressed: the same files deflate to other bytes under another build of zlib."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as packed:
        for name in sorted(["manifest.json", *archive.manifest["checksums"]]):
            member = zipfile.ZipInfo(f"{archive.location}/{name}")  # dated 1980
            member.create_system, member.external_attr = _UNIX, (stat.S_IFREG | 0o644) << 16
            packed.writestr(member, (archive.path / name).read_bytes())
    return buffer.getvalue()


def _citation(archive: Archive, sha256: str) -> str:
    manifest, model = archive.manifest, archive.manifest["model"]
    caveat = "" if archive.status == "complete" else f", not a complete fit ({archive.status})"
    return (
        f"[Authors] ({manifest['created'][:4]}). {len(archive.accepted)} parameter sets of the "
        f"model {archive.model}, version {model['version']}, for {archive.place}{caveat}. "
        f"Data set, made with hivcal {manifest['versions']['hivcal']}. [Repository and DOI]. "
        f"SHA-256 {sha256}"
    )

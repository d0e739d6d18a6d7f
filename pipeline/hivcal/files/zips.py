"""What any zip file must satisfy before it is unpacked."""

import stat
import zipfile
from pathlib import PurePosixPath

MAX_MEMBERS = 1000
MAX_BYTES = 4_000_000_000
# A small file may unpack to this much, and a larger one to this many times its size.
FREE_BYTES, MAX_RATIO = 50_000_000, 50


def excess(members: list[zipfile.ZipInfo], packed_bytes: int) -> str:
    """The limit that the members go beyond, if any. zipfile reads no more than they declare."""
    limit = min(max(FREE_BYTES, MAX_RATIO * packed_bytes), MAX_BYTES)
    if len(members) > MAX_MEMBERS or sum(member.file_size for member in members) > limit:
        return f"unpacks to more than {limit / 1e6:.0f} MB or {MAX_MEMBERS} files"
    return ""


def member_name(member: zipfile.ZipInfo) -> PurePosixPath:
    return PurePosixPath(member.filename.replace("\\", "/"))


def member_problem(member: zipfile.ZipInfo) -> str:
    name = member_name(member)
    if name.is_absolute() or ".." in name.parts:
        return "points outside the archive"
    if stat.S_IFMT(member.external_attr >> 16) not in (0, stat.S_IFREG, stat.S_IFDIR):
        return "is a link or a device, not a file"
    if member.flag_bits & 1:
        return "needs a password"
    # With the other methods, zipfile has no bound on what one block expands to.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        return "is compressed by another method than deflate"
    return ""

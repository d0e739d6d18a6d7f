"""A temporary folder off the network, where SQLite's locks work."""

import os
import tempfile
from pathlib import Path

import psutil

_NETWORKED = (
    "nfs",
    "lustre",
    "gpfs",
    "beegfs",
    "cifs",
    "smb",
    "ceph",
    "panfs",
    "afs",
    "dvs",
    "weka",
    "fuse",
)


def local_folder() -> tempfile.TemporaryDirectory[str]:
    """Clusters often point TMPDIR at a shared disk."""
    places = [tempfile.gettempdir(), "/tmp", "/var/tmp", "/dev/shm"]
    usable = (place for place in places if os.access(place, os.W_OK) and not is_networked(place))
    # Windows cannot remove a database that is still open.
    return tempfile.TemporaryDirectory(
        "", "hivcal-", next(usable, None), ignore_cleanup_errors=True
    )


def is_networked(place: str) -> bool:
    path = Path(place).resolve()
    mounts = [m for m in psutil.disk_partitions(all=True) if path.is_relative_to(m.mountpoint)]
    nearest = max(reversed(mounts), key=lambda mount: len(mount.mountpoint), default=None)
    return nearest is not None and nearest.fstype.startswith(_NETWORKED)

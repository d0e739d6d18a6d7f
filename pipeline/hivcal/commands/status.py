"""`hivcal status`: how far a job is. It only reads and asks, and takes no lock."""

import json
import time
from pathlib import Path
from typing import Any

import pandas as pd

from hivcal.cluster.heartbeat import WHOLE
from hivcal.cluster.tickets import confirmed_beats
from hivcal.errors import InputError
from hivcal.files.text import FilePath

COLUMNS = ["location", "state", "archive", "step", "done", "total", "seconds_ago", "message"]


def status(out: FilePath) -> pd.DataFrame:
    """A row for each country: its job's state, its archive's status, and its latest step."""
    out = Path(out)
    beats, archives = confirmed_beats(out), _archives(out)
    if not beats and not archives and not (out / "work").is_dir():
        raise InputError(f"{out}: no job has written there; name the folder given as --out")
    named = [[*beat.get("steps", ()), *beat.get("countries", ())] for beat in beats.values()]
    begun = [path.parent.name for path in out.glob("work/*/calibration")]
    places = {*archives, *begun, *beats, *(code for codes in named for code in codes)} - {WHOLE}
    rows = [_row(place, beats, archives.get(place, "")) for place in sorted(places or [WHOLE])]
    return pd.DataFrame(rows, columns=COLUMNS).astype(dict.fromkeys(COLUMNS[4:7], "Int64"))


def _archives(out: Path) -> dict[str, str]:
    found = {}
    for path in out.glob("archive/[!.]*/manifest.json"):
        try:
            found[path.parent.name] = str(json.loads(path.read_bytes())["status"])
        except (OSError, ValueError, KeyError, TypeError):
            found[path.parent.name] = "unreadable"
    return found


def _row(place: str, beats: dict[str, dict[str, Any]], archive: str) -> dict[str, Any]:
    own = [beats[part] for part in (place, WHOLE) if part in beats]
    if not own:
        return {"location": place, "state": "done" if archive else "stopped", "archive": archive}
    beat = max(own, key=lambda beat: beat["time"])
    step = beat.get("steps", {}).get(place, {})
    return step | {
        "location": place,
        "state": beat["state"],
        "archive": archive,
        "step": step.get("step", "").removeprefix(f"{place} "),
        "seconds_ago": max(round(time.time() - beat["time"]), 0),
        "message": beat.get("message") or step.get("note", ""),
    }

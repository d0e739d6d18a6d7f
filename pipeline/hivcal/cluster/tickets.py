"""Which batch job is to write to a folder, and what the batch system says of it."""

from contextlib import suppress
from pathlib import Path
from typing import Any

from hivcal.cluster.batch_system import Standing, Ticket, standings
from hivcal.cluster.heartbeat import read_beats
from hivcal.files import write_atomically


def _file(out: Path, part: str) -> Path:
    """Apart from the heartbeat, which the job may have rewritten before its number is known."""
    return out / "work" / "jobs" / f"{part}.json"


def keep_ticket(out: Path, part: str, ticket: Ticket) -> None:
    write_atomically(_file(out, part), ticket.model_dump_json())


def drop_ticket(out: Path, part: str) -> None:
    _file(out, part).unlink(missing_ok=True)


def confirmed_beats(out: Path) -> dict[str, dict[str, Any]]:
    """`read_beats`, corrected for jobs that cannot speak: cancelled, or pre-empted and requeued."""
    before, tickets = read_beats(out), {}
    for part, beat in before.items():
        if beat["state"] in ("queued", "stopped"):
            with suppress(OSError, ValueError):
                tickets[part] = Ticket.model_validate_json(_file(out, part).read_bytes())
    answers, beats = standings(list(tickets.values())), read_beats(out)
    for (part, ticket), standing in zip(tickets.items(), answers, strict=True):
        if beats.get(part) == before[part]:  # or the job has spoken meanwhile
            beats[part] |= _correction(beats[part]["state"], ticket, standing)
    return beats


def _correction(state: str, ticket: Ticket, standing: Standing) -> dict[str, str]:
    job = f"job {ticket}" + f": {standing.words}" * bool(standing.words)
    if standing.state == "queued":
        return {"state": "queued", "message": job}
    if state == "stopped":
        return {}
    if standing.state == "ended":
        cause = "ended before hivcal began: cancelled, or see `setup` and its log"
        return {"state": "stopped", "message": f"{job}; {cause}"}
    if standing.state == "running":
        return {"message": f"{job}; hivcal is starting"}
    return {"message": f"job {ticket}; the batch system could not be asked ({standing.words})"}

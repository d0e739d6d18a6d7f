"""Running a batch system's commands, and reading their answers."""

import os
import re
import subprocess
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Literal, NamedTuple

from pydantic import Field

from hivcal.errors import HivcalError
from hivmodels.inputs import Section

SUBMIT_SECONDS = 120
ASK_SECONDS = 20
# sbatch lets these override a script's own lines.
OVERRIDING = ("SBATCH_TIMELIMIT", "SBATCH_MEM_PER_NODE", "SBATCH_MEM_PER_CPU")


class _Dialect(NamedTuple):
    submit: str
    cancel: str
    receipts: tuple[str, ...]  # whole lines that give a job's number, the least ambiguous first
    waiting: str  # the states of a job in the queue
    ended: str


_DIALECTS = {
    "slurm": _Dialect(
        "sbatch", "scancel",
        (
            r"Submitted batch job (?P<number>\d+)(?: on cluster (?P<cluster>\w[\w.-]*))?",
            r"(?P<number>\d+)(?:;(?P<cluster>\w[\w.-]*))?",
        ),
        "PENDING CONFIGURING REQUEUED REQUEUE_HOLD REQUEUE_FED RESV_DEL_HOLD SPECIAL_EXIT",
        "BOOT_FAIL CANCELLED COMPLETED COMPLETING DEADLINE FAILED NODE_FAIL OUT_OF_MEMORY "
        "PREEMPTED TIMEOUT",
    ),
    "pbs": _Dialect(
        "qsub", "qdel",
        (
            r"(?P<number>\d+)(?:\[\])?\.(?P<cluster>[A-Za-z][\w.@-]*)",
            r"(?P<number>\d+)(?:\[\])?(?:\.(?P<cluster>\w[\w.@-]*))?",
        ),
        "Q H W T M", "F C X E",
    ),
    "sge": _Dialect(
        "qsub", "qdel",
        (r"Your job(?:-array)? (?P<number>\d+)\b.*", r"(?P<number>\d+)(?:\.\d+-\d+:\d+)?"),
        "qw hqw Rq hRq hRwq Eqw Ehqw ERq", "dr dt ds dS dT dRr",
    ),
    "lsf": _Dialect(
        "bsub", "bkill", (r"Job <(?P<number>\d+)> is submitted\b.*",),
        "PEND PSUSP WAIT", "DONE EXIT ZOMBI",
    ),
}  # fmt: skip
# A cap on queued jobs, or a busy controller. Slurm's "job submit limit, user's size and/or time
# limits" is not among them: it also answers a job that is too long.
_PASSING = re.compile(
    r"SubmitJob|too many jobs|maximum number of jobs|jobs are allowed per|would exceed"
    r"|job threshold|job slots? threshold|temporarily|timed out|try again"
    r"|(unable to|cannot) (contact|connect)|not responding",
    re.IGNORECASE,
)
_UNKNOWN_JOB = re.compile(r"Invalid job id|Unknown Job Id|Job has finished|> is not found")


class Refused(HivcalError):
    """The batch system took no job. `words` are its own."""

    def __init__(self, command: str, words: str) -> None:
        super().__init__(f"{command} refused the job: {words}")
        self.words, self.may_pass = words, bool(_PASSING.search(words))


class NoAnswer(HivcalError):
    """The command was given up on, as when sbatch waits for room in a full queue."""


class Ticket(Section):
    """What a batch system knows a job by. Checked, as it is read from folders and passed on."""

    kind: Literal["slurm", "pbs", "sge", "lsf"]
    number: str = Field(pattern=r"^[0-9]+$")
    cluster: str | None = Field(None, pattern=r"^\w[\w.@-]*$", description="Or server, of PBS")
    index: int | None = Field(None, ge=1, description="Within an array")

    def __str__(self) -> str:
        return self.name + f" on cluster {self.cluster}" * (len(self.arguments) > 1)

    @property
    def name(self) -> str:
        index = {"slurm": "_{}", "sge": ".{}"}.get(self.kind, "[{}]").format(self.index)
        server = f".{self.cluster}" * bool(self.cluster and self.kind == "pbs")
        return self.number + index * bool(self.index) + server

    @property
    def arguments(self) -> list[str]:
        elsewhere = ["-M", self.cluster] if self.cluster and self.kind == "slurm" else []
        return [*elsewhere, self.name]


class Standing(NamedTuple):
    state: Literal["queued", "running", "ended", "unknown"]
    words: str = ""  # the system's own


def submit(kind: str, script: str) -> Ticket:
    dialect = _DIALECTS[kind]
    environment = {name: value for name, value in os.environ.items() if name not in OVERRIDING}
    environment.setdefault("LSB_NTRIES", "1")  # at a cap, bsub would try for ever
    answer = _run([dialect.submit], SUBMIT_SECONDS, script, environment)
    if answer.returncode:
        raise Refused(dialect.submit, _words(answer))
    for receipt in dialect.receipts:  # a login banner comes first, and has numbers too
        if found := list(re.finditer(rf"^{receipt}\s*$", answer.stdout, re.MULTILINE | re.ASCII)):
            return Ticket.model_validate({"kind": kind} | found[-1].groupdict())
    raise HivcalError(
        f"{dialect.submit} gave no job's number, so look in the queue for a job that hivcal "
        f"cannot cancel. It said: {_words(answer)}"
    )


def cancel(ticket: Ticket) -> None:
    """A job that has ended is an error to most systems, but none to us."""
    with suppress(HivcalError):
        _run([_DIALECTS[ticket.kind].cancel, *ticket.arguments], SUBMIT_SECONDS)


def standings(tickets: Sequence[Ticket]) -> list[Standing]:
    """A system that cannot be asked is asked only once."""
    found: list[Standing] = []
    for ticket in tickets:
        found.append(found[-1] if found and found[-1].state == "unknown" else _standing(ticket))
    return found


def _standing(ticket: Ticket) -> Standing:
    command, pattern = _question(ticket)
    try:
        answer = _run(command, ASK_SECONDS)
    except HivcalError as error:
        return Standing("unknown", str(error))
    if found := re.search(pattern, answer.stdout, re.MULTILINE):
        dialect, state = _DIALECTS[ticket.kind], found[1].split()[0]
        words = found[1].strip().removesuffix(" (None)")
        if state in dialect.ended.split():
            return Standing("ended", words)
        return Standing("queued" if state in dialect.waiting.split() else "running", words)
    # PBS and LSF always say something of a job; Slurm and SGE just leave it out.
    unlisted = not answer.returncode and ticket.kind in ("slurm", "sge")
    if unlisted or _UNKNOWN_JOB.search(answer.stdout + answer.stderr):
        return Standing("ended")
    return Standing("unknown", f"{command[0]}: {_words(answer)}")


def _question(ticket: Ticket) -> tuple[list[str], str]:
    """A command, and the pattern of the job's state in its answer."""
    if ticket.kind == "slurm":
        options = ["--noheader", "--array", "--states=all", "--format=state=%T (%r)"]
        return ["squeue", *options, *ticket.arguments[:-1], "-j", ticket.name], r"^state=(\w.*)"
    if ticket.kind == "pbs":
        return ["qstat", "-f", ticket.name], r"^\s*job_state = (\w)"
    if ticket.kind == "lsf":
        return ["bjobs", "-noheader", "-o", "stat", ticket.name], r"^([A-Z]{3,5})\s*$"
    task = rf".* {ticket.index} *$" if ticket.index else ""
    return ["qstat", "-u", "*", "-g", "d"], rf"^ *{ticket.number} +\S+ +\S+ +\S+ +(\w+) {task}"


def _run(
    command: list[str], seconds: float, text: str = "", environment: Mapping[str, str] | None = None
) -> "subprocess.CompletedProcess[str]":
    try:
        return subprocess.run(
            command,
            input=text,
            capture_output=True,
            errors="replace",
            env=environment,
            timeout=seconds,
            start_new_session=True,  # or Ctrl-C could lose the number of a job that was accepted
        )
    except subprocess.TimeoutExpired:
        raise NoAnswer(f"{command[0]} gave no answer in {seconds} s") from None
    except OSError as error:
        raise HivcalError(f"{command[0]}: {error.strerror}") from None


def _words(answer: "subprocess.CompletedProcess[str]") -> str:
    said = " ".join(f"{answer.stderr} {answer.stdout}".split())
    return said or f"nothing, with exit status {answer.returncode}"

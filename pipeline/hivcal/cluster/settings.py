"""The cluster file, `dask_cluster.yaml`."""

import re
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, ConfigDict, Field, model_validator

from hivcal.cluster import directives
from hivmodels.inputs import Section

BATCH_SYSTEMS = ("slurm", "pbs", "sge", "lsf")
_UNITS = {"s": 1, "m": 60, "min": 60, "h": 3600, "d": 86400}


def _seconds(value: object) -> int:
    """A bare number, or 10:00, is refused: the batch systems read them differently."""
    text = str(value).strip().lower()
    if clock := re.fullmatch(r"(?:(\d+)-)?(\d+):([0-5]\d):([0-5]\d)", text):
        days, hours, minutes, seconds = (int(part or 0) for part in clock.groups())
        return ((days * 24 + hours) * 60 + minutes) * 60 + seconds
    if amount := re.fullmatch(r"(\d+(?:\.\d+)?) ?(s|m|min|h|d)", text):
        return round(float(amount[1]) * _UNITS[amount[2]])
    raise ValueError("expected a time like 12:00:00, 2-00:00:00, 90m or 12h")


def _matching(pattern: str, expected: str) -> AfterValidator:
    def check(text: str) -> str:
        if not re.fullmatch(pattern, text, re.ASCII):
            raise ValueError(f"expected {expected}")
        return text

    return AfterValidator(check)


Walltime = Annotated[int, BeforeValidator(_seconds), Field(ge=1)]
Memory = Annotated[
    str, _matching(r"(?i)(?=[\d.]*[1-9])\d+(\.\d+)? ?[MGT](i?B)?", "a size like 4GB")
]
Name = Annotated[str, _matching(r"[\w.,@:+/][\w.,@:+/-]*", "a name without spaces or quotes")]
Line = Annotated[str, _matching(r"[^\r\n\0]+", "one line")]
Workers = Annotated[int, Field(ge=1, le=10_000)]


class Job(Section):
    """What one batch job asks for."""

    model_config = ConfigDict(coerce_numbers_to_str=True)

    cores: int = Field(1, ge=1, le=1024)
    memory: Memory | None = Field(None, description="Of the whole job. Default: 1GB a core, and 2")
    walltime: Walltime = Field("4h", description="In seconds, once read")  # type: ignore[assignment]
    queue: Name | None = None
    account: Name | None = None
    directives: tuple[Line, ...] = Field((), description="More options for the batch system")


class Adapt(Section):
    minimum: int = Field(0, ge=0)
    maximum: Workers

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.minimum > self.maximum:
            raise ValueError("minimum is above maximum")
        return self


class Keys(Section):
    """Files with which to join a scheduler that uses TLS."""

    ca_file: Path
    cert: Path
    key: Path | None = Field(None, description="Unless `cert` holds it too")


class ClusterSettings(Job):
    kind: Annotated[
        Literal["local", "slurm", "pbs", "sge", "lsf", "scheduler"],
        BeforeValidator(lambda kind: str(kind).strip().lower()),
    ] = "local"
    workers: Workers | None = Field(None, description="Default: one for each core")
    adapt: Adapt | None = Field(None, description="Instead of `workers`: as many as there is work")
    wait_minutes: float | None = Field(None, gt=0, description="With no worker, before giving up")
    tls: bool | Keys = True
    # Of batch systems
    driver: Job = Field(Job(), description="The job of `hivcal submit` that leads the workers")
    setup: tuple[str, ...] = Field((), description="Shell lines that each job begins with")
    omit: tuple[Line, ...] = Field((), description="Lines of ours to leave out, by their start")
    host: Name | None = Field(None, description="Where the driver listens. Default: its name")
    interface: Name | None = Field(None, description="The same by network interface, such as ib0")
    parallel_environment: Name = Field("smp", description="Of SGE, for jobs of several cores")
    requeues: int = Field(20, ge=0, description="How often a job may queue itself again")
    # Of an existing scheduler
    address: Name | None = None
    scheduler_file: Path | None = None

    @model_validator(mode="after")
    def _keys_fit_the_kind(self) -> Self:
        if self.kind == "scheduler":
            allowed = {"address", "scheduler_file"}
            if bool(self.address) == bool(self.scheduler_file):
                raise ValueError("a scheduler needs either `address` or `scheduler_file`")
        else:
            allowed = {"workers", "adapt"}
            if isinstance(self.tls, Keys):
                raise ValueError(f"tls: hivcal makes the keys of a {self.kind} cluster itself")
        if self.kind in BATCH_SYSTEMS:
            allowed = set(type(self).model_fields) - {"address", "scheduler_file"}
        for name in sorted(self.model_fields_set - allowed - {"kind", "wait_minutes", "tls"}):
            raise ValueError(f"{name}: has no meaning for kind: {self.kind}")
        for one, other in [("workers", "adapt"), ("host", "interface")]:
            if getattr(self, one) and getattr(self, other):
                raise ValueError(f"give either `{one}` or `{other}`")
        return self

    @model_validator(mode="after")
    def _directives_can_be_obeyed(self) -> Self:
        jobs: dict[str, Job] = {"": self, "driver.": self.driver}
        for place, job in jobs.items() if self.kind in BATCH_SYSTEMS else ():
            try:
                directives.check(self.kind, job.directives)
            except ValueError as error:
                raise ValueError(f"{place}directives: {error}") from None
        return self

    def beside(self, folder: Path) -> Self:
        """With its paths taken as relative to `folder`."""
        update: dict[str, object] = {}
        if self.scheduler_file:
            update["scheduler_file"] = folder / self.scheduler_file.expanduser()
        if isinstance(self.tls, Keys):
            files = {name: folder / path.expanduser() for name, path in self.tls if path}
            update["tls"] = self.tls.model_copy(update=files)
        return self.model_copy(update=update)

    @property
    def size(self) -> tuple[int, int]:
        """The fewest and the most workers. A scheduler's are not known."""
        if self.adapt and not self.workers:
            return self.adapt.minimum, self.adapt.maximum
        if self.kind == "local":
            from dask.system import CPU_COUNT

            return (self.workers or CPU_COUNT,) * 2
        return (0, 0) if self.kind == "scheduler" else (self.workers or self.cores,) * 2

    def driver_job(self) -> Job:
        """Queue, account and directives are the workers', unless the driver has its own."""
        shared = {"queue", "account", "directives", "walltime"} - self.driver.model_fields_set
        return self.driver.model_copy(update={name: getattr(self, name) for name in shared})

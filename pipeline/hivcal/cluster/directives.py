"""Reading directives, so that a user's can take the place of ours."""

import re
import shlex
from collections.abc import Iterable, Iterator

# The options that decide each topic. A resource of PBS or SGE is written `-l:name`.
_TOPICS = {
    "slurm": {
        "walltime": "-t --time", "memory": "--mem --mem-per-cpu --mem-per-gpu",
        "cores": "-c --cpus-per-task", "queue": "-p --partition", "account": "-A --account",
        "name": "-J --job-name", "array": "-a --array", "output": "-o --output",
        "rerun": "--requeue --no-requeue", "tasks": "-n --ntasks", "least": "--time-min",
        "no number": "-W --wait -Q --quiet --test-only --wrap",
    },
    "pbs": {
        "walltime": "-l:walltime", "cores": "-l:select -l:nodes", "part": "-l:mem -l:ncpus",
        "queue": "-q", "account": "-A", "name": "-N", "array": "-J -t", "output": "-o",
        "join": "-j", "rerun": "-r", "least": "-l:min_walltime", "no number": "-I -z",
    },
    "sge": {
        "walltime": "-l:h_rt", "memory": "-l:mem_free -l:mf", "cores": "-pe", "queue": "-q",
        "account": "-P", "name": "-N", "array": "-t", "output": "-o", "join": "-j", "rerun": "-r",
        "folder": "-cwd -wd", "least": "-l:s_rt", "no number": "-verify",
    },
    "lsf": {
        "walltime": "-W", "memory": "-M", "cores": "-n", "queue": "-q", "account": "-P",
        "name": "-J", "output": "-o -oo", "rerun": "-r -rn", "no number": "-K -I -Is -Ip",
    },
}  # fmt: skip
# Hours, minutes and seconds, as each system reads them.
_CLOCKS = {
    "slurm": (
        r"(?P<m>\d+)(:(?P<s>\d+))?",
        r"(?P<h>\d+):(?P<m>\d+):(?P<s>\d+)",
        r"(?P<d>\d+)-(?P<h>\d+)(:(?P<m>\d+)(:(?P<s>\d+))?)?",
    ),
    "pbs": (r"(((?P<h>\d+):)?(?P<m>\d+):)?(?P<s>\d+)",),
    "sge": (r"((?P<h>\d*):(?P<m>\d*):)?(?P<s>\d*)",),
    "lsf": (r"((?P<h>\d+):)?(?P<m>\d+)",),
}
_SECONDS = {"d": 86400, "h": 3600, "m": 60, "s": 1}


def topics(kind: str, directives: Iterable[str]) -> dict[str, str]:
    """What the directives decide, each with its last value."""
    topic_of = {name: topic for topic, names in _TOPICS[kind].items() for name in names.split()}
    options = (option for line in directives for option in _options(kind, line))
    found = {topic_of[name]: value for name, value in options if name in topic_of}
    if kind == "lsf" and "[" in found.get("name", ""):
        found["array"] = found["name"].partition("[")[2]
    return found


def _options(kind: str, line: str) -> Iterator[tuple[str, str]]:
    try:
        words = shlex.split(line, comments=True)
    except ValueError:  # a lone quote, which is for the batch system to judge
        words = line.split()
    for word, following in zip(words, [*words[1:], ""], strict=False):
        if word.startswith("--"):
            name, _, value = word.partition("=")
        elif kind in ("slurm", "pbs"):  # as in -t30
            name, value = word[:2], word[2:]
        else:
            name, value = word, ""
        if name == "-l":
            resources = (part.partition("=") for part in (value or following).split(","))
            yield from ((f"-l:{resource}", amount) for resource, _, amount in resources)
        else:
            yield name, value or following


def sure_seconds(kind: str, directives: Iterable[str], walltime: int) -> int:
    """How long a job can count on running. `walltime` holds unless a directive replaces it."""
    found = topics(kind, directives)
    times = {name: _seconds(kind, found[name]) for name in ("walltime", "least") if name in found}
    return min(({"walltime": walltime} | times).values())


def _seconds(kind: str, text: str) -> int:
    for clock in filter(None, (re.fullmatch(form, text, re.ASCII) for form in _CLOCKS[kind])):
        if seconds := sum(_SECONDS[unit] * int(n or 0) for unit, n in clock.groupdict().items()):
            return seconds
    raise ValueError(f"cannot read the time limit '{text}'; use `walltime` instead")


def check(kind: str, directives: Iterable[str]) -> None:
    """Raises `ValueError` for one that can be neither obeyed nor passed on."""
    directives = list(directives)
    sure_seconds(kind, directives, 1)
    for line in directives:
        found = topics(kind, [line])
        if "no number" in found:
            raise ValueError(f"with '{line}', hivcal would not be told the job's number")
        if "part" in found and "cores" not in topics(kind, directives):
            raise ValueError(
                f"PBS refuses '{line}' beside our `-l select`; use `cores` and `memory`, or give "
                "a whole `-l select=` or `-l nodes=`"
            )

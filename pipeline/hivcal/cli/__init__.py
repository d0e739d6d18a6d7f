"""The command line: every failure becomes one line and an exit status."""

import io
import logging
import os
import signal
import sys
from collections.abc import Callable
from importlib import import_module
from typing import Any, NoReturn

import typer

from hivcal.cli import targets
from hivcal.cli.commands import app
from hivcal.errors import HivcalError, is_full_disk

# In the order of --help.
for _commands in ("optimise", "batch", "diagnose", "validate", "mcmc", "archives", "check"):
    import_module(f"hivcal.cli.{_commands}")
app.add_typer(targets.app, name="targets")


def main() -> None:
    guarded(lambda: app(prog_name="hivcal", standalone_mode=False))


def guarded(command: Callable[[], Any]) -> NoReturn:
    # One thread each: the workers fill the cores, and spinning threads would only burn time.
    for name in ("OMP", "OPENBLAS", "MKL"):
        os.environ.setdefault(f"{name}_NUM_THREADS", "1")
    handler = logging.StreamHandler()
    handler.setFormatter(logging.Formatter("warning: %(message)s"))
    logging.getLogger("hivcal").addHandler(handler)
    if isinstance(sys.stdout, io.TextIOWrapper):  # tables are UTF-8, whatever the locale
        sys.stdout.reconfigure(encoding="utf-8", errors=sys.stdout.errors)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        status = command()
        sys.stdout.flush()
    except KeyboardInterrupt:
        status = 128 + signal.SIGINT
    except HivcalError as error:
        _fail(str(error), error.exit_status)
    except BrokenPipeError:  # as in `hivcal simulate ... | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(0)
    except OSError as error:
        cause = f"{error.filename}: {error.strerror}" if error.filename else str(error)
        advice = "; free some space, and the same command continues" * is_full_disk(error)
        _fail(cause + advice, 1)
    except typer.TyperException as error:
        _fail(error.format_message(), error.exit_code)
    if status == 128 + signal.SIGINT:
        _fail("interrupted; the same command continues from here", 1)
    sys.exit(status)


def _fail(message: str, status: int) -> NoReturn:
    if message:
        print(f"error: {' '.join(message.splitlines())}", file=sys.stderr)
    sys.exit(status)

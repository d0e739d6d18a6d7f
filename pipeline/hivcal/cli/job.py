"""What a batch script runs: `python -m hivcal.cli.job REQUEST`."""

from hivcal.cli import guarded
from hivcal.commands.submitted import main

if __name__ == "__main__":
    guarded(main)

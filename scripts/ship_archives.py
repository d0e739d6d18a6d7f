"""Put calibrated archives into archives/, without their simulations and database.

Example: hivcal calibrate --country all --out out && python scripts/ship_archives.py out
With no folder, only prints the tables of docs/models/countries.md.
"""

import json
import shutil
import sys
from collections.abc import Iterable

import pandas as pd

from hivcal.archive.contents import Archive
from hivcal.archive.knowledge import MAPS, RUNS, has_knowledge
from hivcal.archive.reading import REQUIRED_FILES, load_archives
from hivcal.calibration.proposal import effective_size
from hivcal.shipped import shipped


def ship(archive: Archive) -> None:
    if archive.status != "complete":
        sys.exit(f"{archive.path} is {archive.status}")
    folder = shipped("archives") / (archive.model if archive.model != "stdsim" else "")
    folder /= "-".join(map(str, filter(None, [archive.location, archive.manifest.get("round")])))
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    files = [*REQUIRED_FILES, *[RUNS, MAPS] * has_knowledge(archive)]
    for name in files:
        shutil.copyfile(archive.path / name, folder / name)
    checksums = {name: archive.manifest["checksums"][name] for name in files}
    manifest = archive.manifest | {"checksums": checksums}
    (folder / "manifest.json").write_text(json.dumps(manifest, indent=1) + "\n")


def print_table(header: list[str], rows: Iterable[list[str]]) -> None:
    for cells in (header, ["---"] * len(header), *rows):
        print(f"| {' | '.join(cells)} |")
    print()


def effort(archive: Archive) -> list[str]:
    manifest = archive.manifest
    counted = [wave for wave in manifest["waves"] if "cut_off" in wave]
    runs, accepted = (sum(wave[part] for wave in counted) for part in ("simulations", "accepted"))
    return [
        archive.path.name,
        f"{manifest['simulations']:,}",
        f"{manifest['cpu_seconds'] / 60:.0f}",
        f"{accepted / runs:.0%}",
        f"{counted[-1]['cut_off']:.0%}",
        f"{effective_size(archive.accepted['weight'].to_numpy()):.0f}",
        f"{manifest['fresh_seeds']['prevalence']:.0%}",
    ]


def spread(values: pd.Series) -> str:
    digits = ".1f" if values.min() > 1000 else ".2g"
    return f"{values.min():{digits}} to {values.max():{digits}}"


def print_tables(archives: list[Archive]) -> None:
    header = "Archive, Runs, CPU minutes, Accepted, Cut off, ESS, Inside on fresh seeds"
    print_table(header.split(", "), map(effort, archives))
    for half in filter(None, (archives[:5], archives[5:])):
        rows = [
            [f"`{name}`", *(spread(archive.accepted[name]) for archive in half)]
            for name in half[0].parameters
        ]
        print_table(["Parameter", *(archive.location for archive in half)], rows)


def main() -> None:
    for archive in load_archives(sys.argv[1:]):
        ship(archive)
    for pattern in ("???", "???-2025"):
        print_tables(load_archives(sorted(shipped("archives").glob(pattern))))


if __name__ == "__main__":
    main()

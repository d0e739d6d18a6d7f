"""Finding the files of a user's model, and noticing when they change. Nothing here runs them."""

import ast
import importlib.machinery
import importlib.util
import os
import re
import shutil
import sys
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from hivcal.digest import digest
from hivcal.errors import ChangedModel, InputError
from hivcal.files import checksum
from hivcal.study.external.settings import SimulatorSettings

# These differ from machine to machine, and are no part of the model that they run.
_INTERPRETER = re.compile(
    r"(python|pypy|R|Rscript|julia|perl|[gmn]?awk|ruby|node|java|octave|matlab|(ba|da|z)?sh|env"
    r"|apptainer|singularity)[0-9.]*"
)


@dataclass(frozen=True)
class Source:
    """All that a worker on any host of the same file system needs to run the model."""

    settings: SimulatorSettings
    folder: Path  # the study's
    where: str  # starts a message about the study's `simulator`
    script: Path | None  # the Python file, if one is named
    modules: tuple[str, ...]  # the importable modules and packages that are part of the model
    command: tuple[str, ...]  # with full paths
    files: tuple[Path, ...]
    stamps: tuple[tuple[int, int], ...]
    contents: str  # a digest of the files

    @property
    def version(self) -> str:
        """Holds no path, so that the study's folder can move."""
        name = (self.settings.python or "").rpartition(":")[2]
        words = [Path(word).name if Path(word) in self.files else word for word in self.command[1:]]
        return self.settings.version or f"sha-{digest([name, words, self.contents])}"

    def confirm_unchanged(self) -> None:
        """Otherwise one archive could mix the runs of two models."""
        try:
            if _stamps(self.files) == self.stamps or _contents(self.files) == self.contents:
                return
        except OSError:
            pass
        raise ChangedModel(
            "the model's files have changed since the job began, or this host cannot read them"
        )

    def without_paths(self, text: str) -> str:
        """For messages that end up in an archive."""
        for path, short in ((self.folder, ""), (Path.home(), "~/")):
            if path.name:
                text = re.sub(rf"(?<![\w/]){re.escape(str(path))}/", short, text)
        return text


def find_source(settings: SimulatorSettings, folder: Path, where: str) -> Source:
    folder, script = folder.resolve(), None
    command: list[str] = []
    modules: dict[str, list[Path]] = {}
    place = (settings.python or "").rpartition(":")[0]
    if place.endswith(".py"):
        script = _existing(folder, place, f"{where}.python")
        code, modules = [script], _modules_beside(script)
    elif place:
        code, modules = [], _installed(place.partition(".")[0], f"{where}.python")
    else:
        command, code = _command(settings.command, folder, f"{where}.command")
    code += [path for name in sorted(modules) for path in modules[name]]
    data = [_existing(folder, name, f"{where}.files") for name in settings.files]
    files = (*code, *(file for path in data for file in _files_in(path, "*")))
    found = script, tuple(modules), tuple(command), files, _stamps(files), _contents(files)
    return Source(settings, folder, where, *found)


def _stamps(files: Iterable[Path]) -> tuple[tuple[int, int], ...]:
    return tuple((status.st_mtime_ns, status.st_size) for status in map(os.stat, files))


def _contents(files: Iterable[Path]) -> str:
    return digest([(path.name, checksum(path)) for path in files])


def _existing(folder: Path, name: str, where: str) -> Path:
    path = folder / os.path.expanduser(name)
    if not os.path.exists(path):
        raise InputError(f"{where}: no such file: {path}")
    if folder.is_relative_to(path.resolve()):
        raise InputError(f"{where}: '{name}' holds the study itself; name the model's own files")
    return path


def _files_in(path: Path, pattern: str) -> list[Path]:
    if not path.is_dir():
        return [path]
    found = (file for file in path.rglob(pattern) if file.is_file())
    by_products = re.compile(r"(^|/)(\.|__pycache__)")
    return sorted(f for f in found if not by_products.search(f.relative_to(path).as_posix()))


def _command(words: tuple[str, ...], folder: Path, where: str) -> tuple[list[str], list[Path]]:
    """The command as it can run in any folder, and the files that it names."""
    if sys.platform == "win32":  # `run_program` needs process groups and a shell
        raise InputError(f"{where}: a program as a model needs Linux, macOS or WSL")
    beside = [folder / os.path.expanduser(word) for word in words]
    named = {n: path for n, path in enumerate(beside) if os.path.isfile(path)}
    if 0 in named and not os.access(named[0], os.X_OK):
        raise InputError(
            f"{where}: {words[0]} is not executable; chmod +x it, or name what runs it"
        )
    if 0 not in named:
        if "/" in words[0] or not (installed := shutil.which(words[0])):
            raise InputError(f"{where}: no program '{words[0]}' beside the study or on the PATH")
        named[0] = Path(installed).absolute()
    command = [str(named.get(n, word)) for n, word in enumerate(words)]
    if _INTERPRETER.fullmatch(named[0].name):
        del named[0]
    return command, [named[n] for n in sorted(named)]


def _installed(name: str, where: str) -> dict[str, list[Path]]:
    spec = (importlib.util.find_spec(name) or _here(name)) if name != "__main__" else None
    if spec is None:
        raise InputError(
            f"{where}: no module '{name}' is installed; a file is named like {name}.py"
        )
    places = spec.submodule_search_locations or [str(spec.origin)] * spec.has_location
    return {name: [file for place in places for file in _files_in(Path(place), "*.py")]}


def _here(name: str) -> importlib.machinery.ModuleSpec | None:
    """`python -m hivcal` imports from the current folder only if the study's model is there."""
    main = getattr(sys.modules["__main__"], "__spec__", None)
    if main is None or main.name != "hivcal.__main__" or sys.flags.safe_path:
        return None
    if spec := importlib.machinery.PathFinder.find_spec(name, [os.getcwd()]):
        sys.path.append(os.getcwd())
    return spec


def _modules_beside(script: Path) -> dict[str, list[Path]]:
    """Those that the script imports from its own folder, directly or not."""
    found: dict[str, list[Path]] = {}
    unread = [script]
    while unread:
        for name in set(_imports(unread.pop())) - set(found):
            places = [*script.parent.glob(f"{name}.py"), *script.parent.glob(f"{name}/")]
            if files := [file for place in places for file in _files_in(place, "*.py")]:
                found[name] = files
                unread += files
    return found


def _imports(path: Path) -> Iterator[str]:
    try:
        tree = ast.parse(path.read_bytes())
    except (SyntaxError, ValueError):
        return  # loading it will say what is wrong
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
            yield node.module.partition(".")[0]

"""Lists the public names of the installed packages. Run on a release, it makes released.txt."""

import ast
import inspect
from importlib import import_module
from pathlib import Path


def arguments(thing):
    """Like `a b= * c= **more`, in which `=` marks a default. None if it takes no call."""
    try:
        parameters = inspect.signature(thing).parameters.values()
    except (TypeError, ValueError):
        return None
    words = []
    for p in parameters:
        if p.kind == p.KEYWORD_ONLY and not any(word.startswith("*") for word in words):
            words.append("*")
        stars = {p.VAR_POSITIONAL: "*", p.VAR_KEYWORD: "**"}.get(p.kind, "")
        words.append(stars + p.name + "=" * (p.default is not p.empty))
    return words


def own_names(module):
    """What it defines, and what it passes on by `__all__` or by `import x as x`."""
    names = list(getattr(module, "__all__", []))
    for node in ast.parse(Path(module.__file__).read_text()).body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            names.append(node.name)
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            stored = [n for n in ast.walk(node) if isinstance(getattr(n, "ctx", 0), ast.Store)]
            names += [n.id for n in stored if hasattr(module, getattr(n, "id", "_"))]
        elif isinstance(node, ast.ImportFrom):
            names += [alias.name for alias in node.names if alias.asname == alias.name]
    return sorted({name for name in names if name[0] != "_"})


def entry(name, thing):
    words = arguments(thing) if type(thing).__module__ != "typing" else None
    return name if words is None else f"{name}({' '.join(words)})"


def entries(module):
    for name in own_names(module):
        yield entry(name, thing := getattr(module, name))
        if inspect.isclass(thing) and thing.__module__ == module.__name__:
            for member in sorted(m for m in vars(thing) if m[0] != "_" and m != "model_post_init"):
                yield entry(f"{name}.{member}", getattr(thing, member))


if __name__ == "__main__":
    for package in ("hivcal", "hivmodels"):
        root = Path(import_module(package).__file__).parent
        for path in sorted(root.rglob("*.py")):
            parts = path.relative_to(root.parent).with_suffix("").parts
            module = import_module(".".join(parts).removesuffix(".__init__"))
            print(module.__name__, *entries(module), sep="\n  ")

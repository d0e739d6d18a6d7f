"""YAML settings, read safely and without the surprises of YAML 1.1."""

import re
from typing import Any

import yaml

from hivcal.errors import InputError
from hivcal.files.numbers import parse_number
from hivcal.files.text import FilePath, quoted, read_text

MAX_BYTES = 500_000
MAX_DEPTH = 30
MAX_VALUES = 100_000  # with every alias written out

_TAG = "tag:yaml.org,2002:"
_DIGITS = "[0-9]+(?:_[0-9]+)*"
# Unlike YAML 1.1: NO, on and dates are text, 010 is ten, 1:30 is not ninety, and 1e-3 is a number.
_PLAIN_SCALARS = {
    "null": "~|null|Null|NULL|",
    "bool": "true|True|TRUE|false|False|FALSE",
    "merge": "<<",
    "int": rf"[+-]?(?:{_DIGITS}|[1-9][0-9]{{0,2}}(?:\s[0-9]{{3}})+)",
    "float": rf"[+-]?(?:(?:{_DIGITS}\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?\s?%?"
    r"|(?:0,[0-9]+|[0-9]+,[0-9]{1,2})\s?%?|\.(?:inf|Inf|INF))",
}


def read_yaml(path: FilePath) -> dict[Any, Any]:
    """The settings in a YAML file. Unquoted `5.6%` and `0,056` are numbers."""
    text = read_text(path, MAX_BYTES)
    try:
        # Spaces pasted from a web page would become part of the key instead of indenting it.
        settings = yaml.load(text.replace("\xa0", " "), _Loader)
    except yaml.MarkedYAMLError as error:
        raise InputError(f"{path}, {_explain(error)}") from None
    except yaml.reader.ReaderError as error:
        line = text.count("\n", 0, error.position) + 1
        raise InputError(f"{path}, line {line}: a character that cannot be printed") from None
    except (ValueError, OverflowError):  # from PyYAML's scanner, which gives no line for these
        raise InputError(f"{path}: a \\U escape or a directive is out of range") from None
    if settings is not None and not isinstance(settings, dict):
        raise InputError(f"{path}, line 1: expected settings of the form 'name: value'")
    return settings or {}


def is_too_deep(value: Any, room: int = 2 * MAX_DEPTH) -> bool:
    """For settings that came by another way than YAML. Each dot in a key opens a section."""
    if room < 0:
        return True
    if isinstance(value, dict):
        return any(is_too_deep(v, room - 1 - str(key).count(".")) for key, v in value.items())
    return isinstance(value, list) and any(is_too_deep(item, room - 1) for item in value)


def _explain(error: yaml.MarkedYAMLError) -> str:
    line = error.problem_mark.line + 1 if error.problem_mark else 1
    if "'\\t'" in str(error.problem):
        return f"line {line}: YAML allows no tab here; use spaces"
    start = f" from line {error.context_mark.line + 1}" if error.context_mark else ""
    context = f" ({error.context}{start})" if error.context else ""
    return f"line {line}: {error.problem}{context}"


def _refusal(problem: str, place: Any) -> yaml.MarkedYAMLError:
    return yaml.MarkedYAMLError(problem=problem, problem_mark=place.start_mark)


class _Loader(yaml.SafeLoader):
    """Checks limits while composing, before any alias is expanded."""

    yaml_implicit_resolvers: dict[Any, Any] = {}  # noqa: RUF012 (PyYAML's own class-level table)

    def __init__(self, text: str) -> None:
        super().__init__(text)
        self.depth = 0
        self.extents: dict[yaml.Node, tuple[int, int]] = {}  # values and levels within each node

    def compose_node(self, parent: Any, index: Any) -> Any:
        event = self.peek_event()
        if getattr(event, "tag", None) not in (None, _TAG + "str"):
            raise _refusal(f"the tag {quoted(event.tag)} is not allowed", event)
        self.depth += 1
        if self.depth > MAX_DEPTH:
            raise _refusal(f"nested deeper than the limit of {MAX_DEPTH} levels", event)
        node: Any = super().compose_node(parent, index)
        self.depth -= 1
        if not isinstance(event, yaml.AliasEvent):
            self._measure(node)
        elif node not in self.extents:
            raise _refusal("an alias refers to itself", event)
        return node

    def _measure(self, node: yaml.Node) -> None:
        children = node.value if isinstance(node, yaml.SequenceNode) else []
        if isinstance(node, yaml.MappingNode):
            self._check_keys(node)
            children = [child for pair in node.value for child in pair]
        values = 1 + sum(self.extents[child][0] for child in children)
        levels = 1 + max((self.extents[child][1] for child in children), default=0)
        if isinstance(node, yaml.MappingNode):  # each dot in a key opens a section
            for key, value in node.value:
                levels = max(levels, 1 + key.value.count(".") + self.extents[value][1])
                if levels > MAX_DEPTH and "." in key.value:
                    raise _refusal(f"nested too deep: the limit is {MAX_DEPTH} levels or dots", key)
        if values > MAX_VALUES or levels > MAX_DEPTH:
            limits = f"{MAX_VALUES} values or {MAX_DEPTH} levels"
            raise _refusal(f"beyond the limit of {limits}, counting aliases", node)
        self.extents[node] = values, levels

    def _check_keys(self, node: yaml.MappingNode) -> None:
        lines: dict[Any, int] = {}
        for key, _ in node.value:
            if not isinstance(key, yaml.ScalarNode):
                raise _refusal("a key must be a name or a number", key)
            name = key.value if key.tag == _TAG + "merge" else self.construct_object(key)
            if name in lines:
                raise _refusal(f"{quoted(key.value)} is already set on line {lines[name]}", key)
            lines[name] = key.start_mark.line + 1


def _integer(loader: _Loader, node: Any) -> int:
    if len(node.value) > 100:
        raise _refusal("the number is too large", node)
    return int(re.sub(r"[\s_]", "", node.value))


def _real(loader: _Loader, node: Any) -> float:
    if node.value.lower().endswith(".inf"):
        return float(node.value.replace(".", ""))
    try:
        return parse_number(node.value.replace("_", ""), "bad value")
    except InputError as error:
        raise _refusal(str(error), node) from None


for _name, _pattern in _PLAIN_SCALARS.items():
    # The look-ahead keeps the patterns from backtracking through very long runs of digits.
    _Loader.add_implicit_resolver(_TAG + _name, re.compile(rf"(?!.{{200}})(?:{_pattern})\Z"), None)
_Loader.add_constructor(_TAG + "int", _integer)
_Loader.add_constructor(_TAG + "float", _real)

"""What an import assumed or left out, gathered so that each kind is said once."""

import shlex

MAX_EXAMPLES = 4
MAX_COLUMNS_NAMED = 200


class Notes:
    def __init__(self) -> None:
        self._items: dict[str, dict[str, None]] = {}
        self._limits: dict[str, int] = {}
        self._mends: dict[str, str] = {}
        self.skipped: list[str] = []  # whole remarks, each with its own file and sheet
        self.explanation: list[str] = []

    def add(self, kind: str, item: str, mend: str = "", limit: int = MAX_EXAMPLES) -> None:
        """`mend` says which option would change this; that of a kind's first item is printed."""
        self._items.setdefault(kind, {})[item] = None
        self._limits[kind] = limit
        if mend:
            self._mends.setdefault(kind, mend)

    def extend(self, other: "Notes") -> None:
        for kind, items in other._items.items():
            for item in items:
                self.add(kind, item, other._mends.get(kind, ""), other._limits[kind])
        self.skipped += other.skipped
        self.explanation += other.explanation

    def lines(self) -> list[str]:
        return [
            f"{kind}: {_some(list(items), self._limits[kind])}"
            + (f" ({self._mends[kind]})" if kind in self._mends else "")
            for kind, items in self._items.items()
        ]


def option(name: str, value: str) -> str:
    """An option as it is typed in a shell, on one line."""
    return f"--{name} {shlex.quote(' '.join(value.split())[:200])}"


def _some(items: list[str], limit: int) -> str:
    more = len(items) - limit
    return "; ".join(items[:limit]) + (f"; and {more} more" if more > 0 else "")

"""Numbers and labels as a reader sees them."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from hivcal.economics.outcomes import Indicators, Strategy
from hivcal.projection.settings import Label

MISSING = "\N{EN DASH}"
_MINUS = "\N{MINUS SIGN}"
SCALES = [(1e12, "trillion"), (1e9, "billion"), (1e6, "million")]

WARNINGS = {
    "quick": "Quick look: the calibration was cut short. Do not quote these results.",
    "budget_spent": "Budget spent: the calibration did not finish. Do not quote these results.",
}


def number(value: float | None) -> str:
    """Three significant figures, with words for millions and above."""
    if value is None or not math.isfinite(value):
        return MISSING
    size = float(f"{abs(value):.3g}")
    sign = _MINUS if value < 0 else ""
    for scale, word in SCALES:
        if size >= scale:
            return f"{sign}{size / scale:,g}\N{NO-BREAK SPACE}{word}"
    return f"{sign}{size:,g}"


def parameter(value: float) -> str:
    """As `number`, but a parameter in the thousands is often a year: 1979.4, not 1,980."""
    return f"{value:.5g}" if 1000 <= value < 10_000 else number(value)


def percent(value: float) -> str:
    return number(100 * value) + "%" if math.isfinite(value) else MISSING


def rough_percent(share: float) -> str:
    """For an estimated share of a whole."""
    if not math.isfinite(share):
        return MISSING
    return "under 1%" if share < 0.01 else f"{min(share, 1):.0%}"


def listed(parts: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))


def settings(values: Mapping[str, object]) -> str:
    shown = {name: f"{v:.6g}" if isinstance(v, float) else v for name, v in values.items()}
    return "; ".join(f"{name}: {value}" for name, value in shown.items())


def with_interval(
    mean: float, low: float, high: float, show: Callable[[float], str] = number
) -> str:
    if not math.isfinite(mean) or mean == low == high:
        return show(mean)
    if not math.isfinite(low):
        return f"{show(mean)} (no interval)"
    return f"{show(mean)} ({show(low)} to {show(high) if math.isfinite(high) else 'no limit'})"


def level(value: object) -> str:
    """Of a programme."""
    return f"{value:g}" if isinstance(value, float) else str(value)


def capital(text: str) -> str:
    """Unlike `str.capitalize`, it leaves DALYs alone."""
    return text[:1].upper() + text[1:]


def plain(name: str) -> str:
    return name.replace("_", " ")


def people(sex: str, age: str = "") -> str:
    parts = ["both sexes" if sex == "both" else sex, "all ages" if age == "all" else age]
    return ", ".join(filter(None, parts))


@dataclass(frozen=True)
class Wording:
    """Wording that depends on the study."""

    currency: str
    strategies: list[Strategy]
    indicators: Indicators
    labels: Mapping[str, Label] = field(default_factory=dict)

    def money(self, value: float, show: Callable[[float], str] = number) -> str:
        if not math.isfinite(value):
            return MISSING
        space = "\N{NO-BREAK SPACE}" if self.currency[-1].isalpha() else ""
        return f"{_MINUS if value < 0 else ''}{self.currency}{space}{show(abs(value))}"

    def price(self, value: float) -> str:
        """An amount that was an input, and so is not rounded."""
        has_cents = value != round(value) and value == round(value, 2)
        return self.money(value, ("{:,.2f}" if has_cents else "{:,.12g}").format)

    def strategy(self, scenario: str, variant: str) -> str:
        """The variant is named only if the study has more than one, and it says something."""
        several = len({strategy.variant for strategy in self.strategies}) > 1
        unnamed = [v for s, v in self.strategies if s == scenario] == ["default"]
        names = [scenario, variant] if several and variant and not unnamed else [scenario]
        return ", ".join(map(self.title, names))

    def title(self, name: str) -> str:
        """Of a scenario or a variant."""
        return self.labels.get(name, Label()).label or plain(name)

    def label(self, indicator: str) -> str:
        """Fitted indicators need not be projected, and then the manifest may not describe them."""
        return str(self.indicators.get(indicator, {}).get("label", plain(indicator)))

    def key(self, indicator: str, year: int, sex: str, age: str) -> str:
        return f"{self.label(indicator)}, {people(sex, age)}, {year}"

    def unit(self, indicator: str) -> str:
        return str(self.indicators.get(indicator, {}).get("unit", ""))

    def is_share(self, indicator: str) -> bool:
        return self.indicators.get(indicator, {}).get("unit") == "fraction"

    def formatter(self, indicator: str) -> Callable[[float], str]:
        return percent if self.is_share(indicator) else number

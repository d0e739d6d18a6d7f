"""What the user tells an import that the files do not."""

from dataclasses import dataclass, field
from decimal import Decimal

from hivcal.errors import InputError
from hivcal.files.text import quoted
from hivcal.targets.downloads.column_file import Reading

# What a published value is multiplied by to give a fraction or a number of people.
UNITS = {
    "number": Decimal(1),
    "thousands": Decimal(1000),
    "millions": Decimal(1_000_000),
    "fraction": Decimal(1),
    "percent": Decimal("0.01"),
    "per-1000": Decimal("0.001"),
    "per-100000": Decimal("0.00001"),
}


@dataclass(frozen=True)
class Options:
    """Indicators, years, sex and age select rows, and fill in for a table that does not say."""

    countries: tuple[str, ...] = ()
    indicators: tuple[str, ...] = ()
    years: tuple[int, int] | None = None
    sex: str | None = None
    age: str | None = None
    unit: str | None = None
    tolerance: float | None = None
    sample_size: int | None = None
    design_effect: float = 1.0
    region: str | None = None
    keep_unbounded: bool = False
    reading: Reading = field(default_factory=Reading, hash=False)
    is_only_file: bool = False  # among several files, the options can only select
    is_one_of_many: bool = False  # sheets, which the user did not name
    insists: bool = False  # the options override the titles
    is_wary: bool = False  # columns with unknown words are left out

    def __post_init__(self) -> None:
        if self.unit not in (None, *UNITS):
            raise InputError(f"--unit {quoted(str(self.unit))} is not one of {', '.join(UNITS)}")
        if self.tolerance is not None and not 0 < self.tolerance < 1:
            raise InputError(
                "--tolerance must lie between 0 and 100% of the value, like 10% or 0.1"
            )
        if self.sample_size is not None and not 1 <= self.sample_size <= 1e10:
            raise InputError("--sample-size must be a number of people, at least 1")
        if not 0.01 <= self.design_effect <= 1000:
            raise InputError("--design-effect must lie between 0.01 and 1000; 2 is usual for a DHS")
        if self.years and self.years[0] > self.years[1]:
            raise InputError("--year must run from the earlier year to the later")

    def selects(self, indicator: str, year: int, sex: str, age: str) -> bool:
        return self.may_select(indicator, year, sex, age)

    def may_select(
        self,
        indicator: str | None = None,
        year: int | None = None,
        sex: str | None = None,
        age: str | None = None,
    ) -> bool:
        """Whether what is known so far of a figure agrees with the options."""
        return (
            (not self.indicators or indicator in (None, *self.indicators))
            and (not self.years or year is None or self.years[0] <= year <= self.years[1])
            and (not self.sex or sex in (None, self.sex))
            and (not self.age or age in (None, self.age))
        )

    def stated(self) -> dict[str, str]:
        """The options that can say what a figure is."""
        indicator = self.indicators[0] if len(self.indicators) == 1 else None
        given = {"indicator": indicator, "sex": self.sex, "age": self.age, "unit": self.unit}
        return {name: value for name, value in given.items() if value}

"""What the user says of a table's columns, as options or in a file to use again."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, Self, get_args

import yaml
from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from hivcal.errors import InputError
from hivcal.files import read_yaml, write_atomically
from hivcal.files.text import FilePath, quoted
from hivcal.targets import schema
from hivmodels.inputs import validated
from hivmodels.simulator import ModelInputError

SHIPPED = Path(__file__).parent / "column_files"

Part = Literal["estimate", "low", "high", "interval"]
Role = Literal[
    Part,
    "location",
    "year",
    "sex",
    "age",
    "age_from",
    "age_to",
    "indicator",
    "unit",
    "source",
    "subgroup",
    "se",
    "n",
    "deff",
    "ignore",
]
Unit = Literal["number", "thousands", "millions", "fraction", "percent", "per-1000", "per-100000"]
PARTS: tuple[Part, ...] = get_args(Part)


def _text(value: Any) -> Any:
    """In YAML a code such as 0 is a number, and a blank is nothing."""
    return "" if value is None else str(value) if isinstance(value, int | float) else value


def _listed(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


Text = Annotated[str, BeforeValidator(_text)]
Texts = Annotated[list[Text], BeforeValidator(_listed)]
Indicator = Annotated[str, AfterValidator(schema.parse_indicator)]
Sex = Annotated[str, AfterValidator(schema.parse_sex)]
Age = Annotated[Text, AfterValidator(schema.parse_age)]


class _Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


class Values(_Section):
    """The columns of one quantity, and what it is. `heading` guards against moved columns."""

    estimate: Text = ""
    low: Text = ""
    high: Text = ""
    interval: Text = ""
    heading: Text = ""
    indicator: Indicator | None = None
    sex: Sex | None = None
    age: Age | None = None
    year: Annotated[int, Field(ge=1900, le=2100)] | None = None
    unit: Unit | None = None

    @model_validator(mode="after")
    def _has_a_column(self) -> Self:
        if not (self.estimate or self.interval or (self.low and self.high)):
            raise ValueError("name the column of the estimate, or those of both bounds")
        return self


class Reading(_Section):
    """How to read one table. Whatever is left unsaid is worked out from the table."""

    sheet: Text = ""
    header: Annotated[int, Field(ge=0)] | None = None
    publisher: Literal["UNAIDS", "WHO", "UN", "World Bank", "DHS"] | None = None
    source: Text = ""
    columns: dict[Role, Texts] = {}
    where: dict[Text, Texts] = {}
    recode: dict[Text, dict[Text, Text]] = {}
    values: list[Values] = []

    def with_changes(self, changes: "Reading") -> "Reading":
        merged = {}
        for name in changes.model_fields_set:
            old, new = getattr(self, name), getattr(changes, name)
            merged[name] = old | new if isinstance(new, dict) else new
        if ignored := self.columns.get("ignore", []) + changes.columns.get("ignore", []):
            merged["columns"] = merged.get("columns", self.columns) | {"ignore": ignored}
        return self.model_copy(update=merged)


class SavedOptions(_Section):
    """Not the country, year or sample size: those of next year's file may differ."""

    indicator: Annotated[list[Indicator], BeforeValidator(_listed)] = []
    sex: Sex | None = None
    age: Age | None = None
    as_age: Age | None = None
    unit: Unit | None = None
    tolerance: Annotated[float, Field(gt=0, lt=1)] | None = None
    keep_unbounded: bool = False
    region: Text | None = None
    group: Text | None = None


class ColumnFile(_Section):
    options: SavedOptions = SavedOptions()
    tables: list[Reading] = Field([Reading()], min_length=1)

    def with_changes(self, reading: dict[str, Any], options: dict[str, Any]) -> "ColumnFile":
        """With the command's own options laid over it."""
        changes = _checked(
            Reading, {name: v for name, v in reading.items() if v or v == 0}, "option"
        )
        given = {name: value for name, value in options.items() if value not in (None, [], ())}
        return ColumnFile(
            options=_checked(SavedOptions, self.options.model_dump() | given, "option"),
            tables=[table.with_changes(changes) for table in self.tables],
        )

    def save(self, path: FilePath) -> None:
        settings = self.model_dump(exclude_defaults=True)
        if len(settings.get("tables", [])) == 1:
            settings |= settings.pop("tables")[0]
        text = yaml.dump(settings, Dumper=_Dumper, sort_keys=False, allow_unicode=True)
        write_atomically(path, f"# For `hivcal targets import FILE --columns THIS_FILE`.\n{text}")


class _Dumper(yaml.SafeDumper):
    """Quotes any text with a digit, as our reader takes more for numbers than PyYAML does."""

    def represent_scalar(self, tag: str, value: Any, style: str | None = None) -> yaml.ScalarNode:
        is_risky = tag.endswith(":str") and re.search(r"\d", value)
        return super().represent_scalar(tag, value, '"' if is_risky else style)


def read_column_file(given: FilePath | Mapping[str, Any] | None) -> ColumnFile:
    """From a path, the name of a shipped file, or the settings themselves."""
    if given is None or isinstance(given, Mapping):
        settings, where = dict(given or {}), "columns"
    else:
        shipped = {path.stem: path for path in sorted(SHIPPED.glob("*.yaml"))}
        path = Path(given) if Path(given).is_file() else shipped.get(str(given))
        if path is None:
            raise InputError(f"{given}: no such column file; shipped are {', '.join(shipped)}")
        settings, where = read_yaml(path), str(given)
    if "tables" in settings:
        return _checked(ColumnFile, settings, where)
    options = {"options": settings.pop("options")} if "options" in settings else {}
    return _checked(ColumnFile, options | {"tables": [_checked(Reading, settings, where)]}, where)


def _checked(kind: Any, settings: dict[str, Any], where: str) -> Any:
    try:
        return validated(kind, settings)
    except ModelInputError as error:
        raise InputError(f"{where}: {str(error).replace('.[key]', '')}") from None


def pairs(texts: list[str], option: str, example: str) -> dict[str, list[str]]:
    """Repeated options like `--where cause=HIV`, by what stands before the first `=`."""
    found: dict[str, list[str]] = {}
    for text in texts:
        name, sign, value = text.partition("=")
        if not sign:
            raise InputError(f"{option} {quoted(text)} is not like {example}")
        found.setdefault(name.strip(), []).append(value.strip())
    return found


def recodings(texts: list[str]) -> dict[str, dict[str, str]]:
    """Repeated options like `--recode sex:0=male,1=female`."""
    found: dict[str, dict[str, str]] = {}
    for text in texts:
        column, _, changes = text.partition(":")
        is_list = all("=" in change for change in changes.split(","))
        for change in changes.split(",") if is_list else [changes]:
            old, sign, new = change.rpartition("=")
            if not sign:
                raise InputError(f"--recode {quoted(text)} is not like sex:0=male,1=female")
            found.setdefault(column.strip(), {})[old.strip()] = new.strip()
    return found

"""The role of each column: by the user's word, else by its heading, else by its cells."""

import re
from collections.abc import Callable
from typing import NamedTuple, get_args

from hivcal.errors import InputError
from hivcal.targets.downloads import column_file
from hivcal.targets.downloads.cells import is_missing, is_range, is_value
from hivcal.targets.downloads.choices import named_columns
from hivcal.targets.downloads.header import Table
from hivcal.targets.downloads.keys import read_age, read_sex, read_year
from hivcal.targets.downloads.wording import heading_meaning, is_everyone, plain, something_else
from hivcal.targets.locations import find_iso3

_SUFFIX = r"(?: ?(?:name|desc|description|display|label|code|id))?"
_ROLES = {
    "ignored": r".*(?:footnotes?|notes?|comments?)|parent location.*|continent"
    rf"|(?:who|sdg|un|unaids|unicef|world|wb|world bank|super) region{_SUFFIX}",
    "location": r"(?:countr(?:y|ies)(?: or area)?|location|(?:ref |reference |geo )?area|entity"
    rf"|iso ?[23]?){_SUFFIX}|loc id",
    "year": r"years?(?: display)?|time|(?:time )?period|(?:survey|start) ?year|.*calendar quarter",
    "indicator": r"(?:indicator|series)(?: name| desc| description| label)?|gho display"
    r"|measure(?: name)?",
    "sex": r"(?:sex|gender)(?: desc| name| label| code| id)?",
    "age": r"ages?(?: ?(?:group|grp|desc|range|band|bin|cat|category))?(?: label| name)?",
    "age_from": r"age ?(?:min|from|start|low|lower|lo)|(?:min|start|lower) ?age",
    "age_to": r"age ?(?:max|to|end|high|upper|hi)|(?:max|end|upper) ?age",
    "cause": rf"(?:cause|disease|condition|pathogen){_SUFFIX}",
    "place": r"(?:provinces?|districts?|count(?:y|ies)|states?|(?:sub ?)?regions?|zones?|sites?"
    r"|cit(?:y|ies)|town|wards?|facility|clinic|municipality|department|governorate|place|snu ?\d?"
    rf"|sub ?national(?: unit| area| region)?|adm(?:in)? ?\d|(?:area|admin) level){_SUFFIX}",
    "subgroup": r"dimension name|dim [123]|(?:characteristic|by variable) label|(?:sub ?group"
    r"|residence|urban rural|area type|(?:key |sub ?)?population(?: group| type)?|kp"
    rf"|risk(?: group)?|wealth(?: quintile)?|education|occupation|race|ethnicity|rei){_SUFFIX}",
    "unit": r"units?(?: of)?(?: measure)?(?: desc)?|metric(?: name)?",
    "source": r"source|survey(?: ?id| name)?",
    "se": r"se|standard error|std err(?:or)?",
    "n": r"n|sample size|(?:number |num )?tested|denominator unweighted",
    "deff": r"deff|design effect",
    "modifier": r".*modifier",
}
_VALUE_WORDS = r"\b(?:estimate|est|value|val|numeric|formatted|mean|median|proportion|rate)\b"
_TIME_WORDS = r"^(?!.*(?:publi|source|download|update|birth))(?:.*(?:year|yr|date)|t|ann?[oé]e?)$"
_TRUTH = {"true", "false"}
_MOST = 0.75  # so that a stray cell does not change a column's role


class Role(NamedTuple):
    name: str
    why: str


def column_roles(table: Table, reading: column_file.Reading) -> list[Role]:
    roles = [_role(table, index) for index in range(len(table.headings))]
    for index, role in enumerate(roles):
        if role.name == "unknown":
            roles[index] = _second_guess(table, index, roles)
    for name in set(get_args(column_file.Role)) - set(column_file.PARTS):
        if name != "ignore" and name != "subgroup" and named_columns(table, reading, name):
            # The user's column replaces the one that was found; one of places may still matter.
            unused = Role("unknown", f"another column was named for {name}")
            kinds = ("age", "age_from", "age_to") if name.startswith("age") else (name,)
            roles = [unused if role.name in kinds else role for role in roles]
    for name in reading.columns:
        for index in named_columns(table, reading, name):
            given = "value" if name in column_file.PARTS else name.replace("ignore", "ignored")
            roles[index] = Role(given, "as you said")
    return roles


def is_numeric(table: Table, index: int) -> bool:
    """Whether a column holds figures. Years are none."""
    cells = {cell for cell in table.column(index) if not is_missing(cell)}
    return _mostly(cells, lambda cell: is_value(cell.lstrip("-")) or is_range(cell), 0.5)


def _role(table: Table, index: int) -> Role:
    heading = plain(table.headings[index])
    name = next((r for r, pattern in _ROLES.items() if re.fullmatch(pattern, heading)), None)
    if name not in ("location", "source") and _is_code_of_another(table, heading):
        return Role("ignored", "the code of another column's names")
    if heading == "population" and is_numeric(table, index):
        return Role("unknown", "a population's size")
    if heading.startswith("metric") and any(heading_meaning(c).topic for c in table.column(index)):
        return Role("indicator", "its cells name indicators")
    if name == "place" and heading.startswith("region") and _holds_countries(table.column(index)):
        return Role("location", "its cells name countries")
    if name:
        return Role(name, "its heading")
    meaning = heading_meaning(table.headings[index])
    if meaning.age and (cells := table.column(index)) and {c.lower() for c in cells} <= _TRUTH:
        return Role("flag", "an age group over TRUE and FALSE")
    if _is_dummy(table, index):
        return Role("subgroup", "a group over yes and no")
    names_value = not meaning.is_bare or meaning.part or meaning.unit
    if not meaning.foreign and (names_value or re.search(_VALUE_WORDS, heading)):
        is_text = not any(is_value(c) or is_range(c) or is_missing(c) for c in table.column(index))
        is_sure = (meaning.topic and not meaning.unknown) or meaning.part
        if is_sure or not is_text or not table.column(index):
            return Role("value", "its heading")
    return _role_by_content(table.column(index), heading)


def _is_dummy(table: Table, index: int) -> bool:
    """Such as `female` or `urban` over 0 and 1, beside a column that names an indicator."""
    word, cells = plain(table.headings[index]).removeprefix("is "), table.column(index)
    is_group = " " not in word and (heading_meaning(word).sex or something_else(word))
    is_binary = cells and {cell.lower() for cell in cells} <= {"0", "1", "yes", "no", *_TRUTH}
    return bool(is_group and is_binary) and any(heading_meaning(h).topic for h in table.headings)


def _is_code_of_another(table: Table, heading: str) -> bool:
    stem = re.sub(r" (?:id|code)$", "", heading)
    named = {f"{stem} {word}" for word in ("name", "display", "label")} | {stem}
    return stem != heading and any(plain(text) in named for text in table.headings)


def _role_by_content(cells: set[str], heading: str) -> Role:
    if not cells:
        return Role("ignored", "empty")
    if not heading and _mostly(cells, lambda cell: re.fullmatch(r"(?:19|20)\d\d", cell), 0.5):
        return Role("year", "its cells are years")
    if _mostly(cells, lambda cell: re.search(r"\d", cell) and _reads(read_age, cell)):
        return Role("age", "its cells are age groups")
    if _holds_countries(cells):
        return Role("location", "its cells name countries")
    return Role("unknown", "no known word in its heading")


def _second_guess(table: Table, index: int, roles: list[Role]) -> Role:
    """By the cells, for what no other column gives."""
    cells, taken = table.column(index), {role.name for role in roles}
    is_dated = re.search(_TIME_WORDS, plain(table.headings[index]))
    if "year" not in taken and is_dated and _mostly(cells, lambda cell: _reads(read_year, cell)):
        return Role("year", "its cells are years")
    if is_numeric(table, index):
        sexes = [h for h in map(plain, table.headings) if " " not in h and heading_meaning(h).sex]
        is_total = len(sexes) == 2 and plain(table.headings[index]) in ("total", "all", "overall")
        return Role("value", "the total of the sexes beside it") if is_total else roles[index]
    is_sexes = all(_reads(read_sex, cell) for cell in cells)
    if "sex" not in taken and is_sexes and {"male", "female"} & {*map(read_sex, cells)}:
        return Role("sex", "its cells are sexes") if len(max(cells, key=len)) > 1 else roles[index]
    has_topic = any(heading_meaning(heading).topic for heading in table.headings)
    is_topics = _mostly(cells, lambda cell: heading_meaning(cell).topic and len(cell) < 200, 0.3)
    if "indicator" not in taken and not has_topic and is_topics:
        return Role("indicator", "its cells name indicators")
    is_labels = _mostly(cells, _is_label, 0.5) or any(map(is_everyone, cells))
    is_labels |= set(map(plain, cells)) == {"low", "estimate", "high"}
    if is_labels and not table.publisher:
        return Role("subgroup", "its cells tell rows apart")
    return roles[index]


def _is_label(cell: str) -> bool:
    meaning = heading_meaning(cell)
    is_bound = meaning.part in ("low", "high") and plain(cell) not in ("low", "high")
    is_words = re.search("[A-Za-z]{2}", cell) and not meaning.foreign and not meaning.year
    return bool(is_words) and bool(meaning.sex or meaning.age or is_bound)


def _holds_countries(cells: set[str]) -> bool:
    # Regions stand among the countries, so not every cell need be one.
    return _mostly(cells, lambda cell: cell[0].isalpha() and find_iso3(cell), 1 / 3)


def _mostly(cells: set[str], test: Callable[[str], object], share: float = _MOST) -> bool:
    sample = sorted(cells)[:: len(cells) // 1000 + 1]
    return bool(sample) and sum(bool(test(cell)) for cell in sample) >= share * len(sample)


def _reads(read: Callable[[str], object], cell: str) -> bool:
    try:
        return bool(read(cell))
    except InputError:
        return False

"""What a heading, a title or a file name says about the figures under it."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache

from hivcal.targets.locations import find_iso3
from hivcal.targets.schema import DASHES, OLDEST, is_proportion, with_plain_ages

COUNT_UNITS = ("number", "thousands", "millions")

_ART = r"\b(?:art|arvs?|anti ?retrovirals?|on treatment|treatment coverage)\b"
_KNOW = r"\bknow.* status|\bstatus known|\bdiagnosed\b|\baware\b"
# As Our World in Data heads IHME's counts: "Prevalence - HIV/AIDS - Sex: ... (Number)".
_GBD_COUNT = r".*\bhiv\b.*\bage\b.*\bnumber$"
# The first that matches wins, as the later ones also occur within the earlier ones.
_TOPICS = {
    "on_art_suppressed": rf"{_ART}.*suppress|suppress.*{_ART}",
    "suppressed": "suppress",
    "diagnosed_on_art": rf"(?=.*(?:{_KNOW})).*{_ART}",
    "know_status": _KNOW,
    "art_coverage": rf"(?=.*\b(?:coverage|access)\b).*{_ART}",
    "on_art": _ART,
    "prevalence": rf"^(?!{_GBD_COUNT}).*\bprev(?:alence)?\b|\bcurrent.* cases of hiv.* per\b"
    r"|\bshare of.* (?:infected|living) with hiv",
    "incidence": rf"^(?!{_GBD_COUNT}).*\bincidence\b",
    "new_infections": r"\bnew(?:ly)? .*infect|\bnew cases of hiv|\bincidence\b",
    "aids_deaths": r"(?=.*\b(?:aids|hiv)\b).*\b(?:deaths?|dying|died|mortality)\b",
    "plhiv": r"\bwith hiv\b|\bplhiv\b|\bplwh|\bhiv population|\bcurrent.* cases of hiv"
    r"|\bprevalence\b",
}
_UNITS = {
    "per-100000": r"\bper 100[ ,]?000\b",
    "per-1000": r"\bper (?:1[ ,]?000|thousand)\b",
    "percent": r"%|\bper ?cent(?:age)?\b|\bper 100\b(?![ ,]?\d)|\bpct\b",
    "fraction": r"\bfraction\b",
    "thousands": r"(?<!per )\b(?:thousands?|1?,?000 ?s)\b",
    "millions": r"(?<!per )\bmillions?\b",
    "number": r"#|\bnumber\b|\bcount\b",
}
_PARTS = {
    "low": r"\b(?:low|lower|lo|lwr|lcl|lci|ll|lb|min|minimum|ci l|l 95|95 l)\b"
    r"|^[qpx]? ?(?:2 5|(?:0 )?025) ?%?$",
    "high": r"\b(?:high|higher|upper|hi|upr|ucl|uci|ul|ub|max|maximum|ci u|u 95|95 u)\b"
    r"|^[qpx]? ?(?:97 5|(?:0 )?975) ?%?$",
    "interval": r"\b(?:ci|ui|interval|range|bounds)\b",
}
_AGE_WORDS = {
    "all": r"\ball ages?\b|\badults?\b.*\bchildren\b|\bchildren\b.*\badults?\b",
    "0-14": r"\bchild(?:ren)?\b",
    "15-24": r"\byoung\b|\byouth\b",
    "15+": r"\badults?\b",
}
_AGE = re.compile(
    r"\b(\d\d?) ?(?:(?:-|to| (?=\d\d)) ?(\d\d?)\b"
    r"|(?:years )?(?:\+|plus|(?:and|or) (?:over|older|above)))"
)
_YEAR = re.compile(r"\b(?:19[7-9]\d|20\d\d)\b")
_UNDERSTOOD = re.compile(
    "|".join([_YEAR.pattern, *_UNITS.values(), _AGE.pattern, r"(?:(?<=adults )|(?<=men ))15\b"])
)

# Any other word is unknown. Without a topic beside it, the text is about something else.
_HARMLESS = frozenset(
    """a above access achieve achieving adjusted adult adults age aged ages aids all among and
    annual anti antiretroviral antiretrovirals are art arv arvs at aware both bound bounds boys by
    causes child children ci conf confidence count coverage credible current currently data death
    deaths diagnosed died display drug drugs due dying est estimate estimated estimates fact female
    females for formatted fraction from general girls has have hiv illnesses in incidence
    individuals infected infection infections interval know knowing known limit living load loads
    male males man mean median men modeled modelled modifier mortality national new newly number
    numeric obs of old older on or over overall pct people per percent cent percentage person
    persons plhiv plus plwh plwha point population prev prevalence proportion rate receive receiving
    related reported retroviral sex sexes status suppressed suppression the their therapy those to
    total treatment ui uncertainty uninfected val value viral virally weighted
    who with woman women year years young youth yr yrs""".split()  # noqa: SIM905
)
_HARMLESS_PHRASES = re.compile(
    r"^[a-z]- |\bcentral(?= estimate)|\bcases(?= of hiv)|^share(?= of)|\bno(?= of)"
)
# Other people and other diseases. These rule out a heading, and also a title or a file name.
_SOMETHING_ELSE = re.compile(
    r"pregnan\w*|mother|pmtct|antenatal|\banc\b|orphan|sex work\w*|\b[fm]sw\b|\bmsm\b|sex with"
    r"|inject\w*|\bpwid\b|prison|transgender|\btgw\b|couple|circumcis\w*|tuberc\w*|\btb\b|syphilis"
    r"|hepatitis|malaria|\bh(?:sv|pv|bv|cv)\b|gonorr\w*|chlamydia|diabetes|averted|need|urban|rural"
    r"|condom"
)
# Other quantities, and words that narrow a group. Titles use them freely, so only in headings.
_ANOTHER_QUANTITY = re.compile(
    r"\b(?:test|screen|lost|initiat|start|eligib|enrol|retain|retention|link|cost|spend|expend"
    r"|price|facilit|chang|differen|declin|reduc|increas|ratio|target|goal|cumul|gap|stigma|unaware"
    r"|untreated|undiagnosed|unsuppress|standardi|month|week|adolescent|infant|elderly|patient|client"
    r"|worker|student|donor|partner|married|resist|co ?infect|contracept|error|varian|deviation"
    r"|denominator|numerator|sample|rank|log|femme|homme)\w*"
    r"|\b(?:not|non|no|without|never|off|se|sd|var|cd|k|m|f|w|id|code|flag|source|year of)\b"
)
_NARROWING = r"\b(?:among|in|for|who|with|of|on|at|per|from|by)(?: the| a| are| have)? "
_EVERYONE = re.compile(
    r"(?:all|total|overall|general|national|nationwide|whole|entire|both)"
    r"(?: (?:total|population|pop|country|people|persons|areas|regions|provinces|states|level))?"
    r"|country|nation"
)
_WORLD_REGION = re.compile(
    r".*\b(?:africa|asia|europe|americas?|caribbean|pacific|oceania|mediterranean|middle east)\b.*"
    r"|(?:afr|amr|sear|eur|emr|wpr)o?|esar?|wcar?|ssa|mena|lac|eeca|una(?:ap|esa|wca|car|la|mena|eeca)"
)


@dataclass(frozen=True)
class Meaning:
    """What a text states. `foreign` marks words that rule out every indicator known here."""

    topic: str | None = None
    sex: str | None = None
    age: str | None = None
    year: int | None = None
    unit: str | None = None
    part: str | None = None
    foreign: bool = False
    unknown: tuple[str, ...] = ()  # words beside a topic that may or may not matter
    location: str | None = None

    def __or__(self, other: "Meaning") -> "Meaning":
        """This meaning, with what it leaves unsaid taken from the other."""
        return Meaning(
            *(a or b for a, b in zip(vars(self).values(), vars(other).values(), strict=True))
        )

    @property
    def is_bare(self) -> bool:
        return not (self.topic or self.sex or self.age or self.year or self.foreign)


@lru_cache(maxsize=8192)
def plain(text: str) -> str:
    """Lower-case words, whether they were written confLower, CI_LOW or age15to49."""
    text = with_plain_ages(DASHES.sub("-", text[:300]))
    text = re.sub(r"(?<=[a-z])(?=[A-Z\d])|(?<=[A-Z])(?=[A-Z][a-z])|(?<=\d)(?=[A-Za-z])", " ", text)
    text = re.sub(r"(?<=[A-Z])(?=\d)|(?<=[A-Za-z])-(?=[A-Za-z])|[^\w%#+,\-<>]|_", " ", text)
    text = re.sub(r"\b(conf|ci|both)(?=low|high|upper|sexes)", r"\1 ", text.lower())
    return " ".join(text.split())


@lru_cache(maxsize=4096)
def heading_meaning(text: str) -> Meaning:
    """The meaning of a heading or of a row's label, in which every word counts."""
    words = stem(text)
    meaning = replace(_meaning(words), part=_part(plain(text)))
    unknown = _unknown(words)
    if meaning.topic and len("".join(unknown)) > 3 and (code := find_iso3(" ".join(unknown))):
        return replace(meaning, location=code)
    if ruling_out(text) or (unknown and not meaning.topic):
        return replace(meaning, foreign=True)
    return replace(meaning, unknown=unknown)


def stem(text: str) -> str:
    """A heading's words, without those that make it a bound."""
    words = plain(text)
    if part := _part(words):
        marks = "|".join(_PARTS.values()) if part == "interval" else _PARTS[part]
        words = re.sub(rf"{marks}|\b95\b(?! ?%)", " ", words)
    return " ".join(re.sub(r"\b95 ?%", " ", words).split())


def _part(words: str) -> str | None:
    is_both = re.search(_PARTS["low"], words) and re.search(_PARTS["high"], words)
    return "interval" if is_both else _first(_PARTS, words)


def _unknown(words: str) -> tuple[str, ...]:
    # A single digit marks a footnote; a longer number that is not understood may be an age.
    rest = _UNDERSTOOD.sub(" ", _HARMLESS_PHRASES.sub(" ", words))
    found = re.findall(r"[^\W\d]+|[<>]|\d\d+", rest)
    return tuple(dict.fromkeys(word for word in found if word not in _HARMLESS))


def ruling_out(text: str) -> str:
    """The word that makes a heading something other than an indicator known here, if any."""
    words = _HARMLESS_PHRASES.sub(" ", stem(text))
    if match := _SOMETHING_ELSE.search(words) or _ANOTHER_QUANTITY.search(words):
        return match[0]
    for word in _unknown(words):
        if not word.isalpha() or re.search(rf"{_NARROWING}{word}\b", words):
            return word
    meaning = _meaning(words)
    is_count = meaning.topic in ("plhiv", "aids_deaths", "new_infections") and not meaning.unit
    match = re.search(r"\b(?:rate|proportion)\b", words)
    return match[0] if match and is_count else ""


def something_else(text: str) -> str:
    """The word that makes a title about other people or another disease, if any."""
    match = _SOMETHING_ELSE.search(plain(text))
    return match[0] if match else ""


def names_hiv(text: str) -> bool:
    return bool(re.search(rf"\b(?:hiv|aids|unaids|plhiv|plwh)|{_ART}", plain(text)))


def states_ages(text: str) -> bool:
    return bool(_AGE.search(plain(text)) or re.search(_AGE_WORDS["all"], plain(text)))


def is_everyone(text: str) -> bool:
    return bool(_EVERYONE.fullmatch(plain(text)))


def is_world_region(text: str) -> bool:
    return bool(_WORLD_REGION.fullmatch(plain(text)))


def title_meaning(text: str) -> Meaning:
    """The meaning of a title or a file name, in which most words do not matter."""
    words = plain(text)
    meaning = _meaning(words)
    # "Prevalence 2019-07-10.csv" is the day of the download; "v2 1-12" is no age group.
    is_dated = re.search(r"\d{4}[- ]\d\d\b", words)
    is_aged = re.search(r"\bage|adult|child|young|youth|\b15 ?(?:-|to|\+)", words)
    return replace(
        meaning, year=None if is_dated else meaning.year, age=meaning.age if is_aged else None
    )


def _meaning(words: str) -> Meaning:
    years = set(_YEAR.findall(words))
    return Meaning(
        topic=_first(_TOPICS, words),
        sex=_sex(words),
        age=_age(words),
        year=int(years.pop()) if len(years) == 1 else None,
        unit=_first(_UNITS, words),
        foreign=bool(_SOMETHING_ELSE.search(words)),
    )


def _first(patterns: dict[str, str], words: str) -> str | None:
    return next((name for name, pattern in patterns.items() if re.search(pattern, words)), None)


def _sex(words: str) -> str | None:
    female = re.search(r"\b(?:wom[ae]n|females?|girls)\b", words)
    male = re.search(r"\b(?:m[ae]n|males?|boys)\b", words)
    if (female and male) or re.search(r"\bboth\b", words):
        return "both"
    return "female" if female else "male" if male else None


def _age(words: str) -> str | None:
    match = _AGE.search(re.sub(r"\b\d{4}-\d\d-\d\d\b", " ", words))  # a date has no ages
    if match and int(match[1]) <= int(match[2] or OLDEST):
        return f"{int(match[1])}-{int(match[2])}" if match[2] else f"{int(match[1])}+"
    return _first(_AGE_WORDS, words)


def indicator_of(meaning: Meaning) -> str | None:
    """The indicator that a topic is in a unit: people on ART, in percent, are coverage."""
    topic, unit = meaning.topic, meaning.unit
    is_count = unit in (None, *COUNT_UNITS)
    if meaning.foreign:
        return None
    if topic == "on_art":
        return topic if is_count else "art_coverage"
    if topic == "new_infections":
        return topic if is_count else "incidence" if str(unit).startswith("per-") else None
    if topic in ("plhiv", "aids_deaths"):
        return topic if is_count else None
    return None if unit in COUNT_UNITS and is_proportion(topic or "") else topic

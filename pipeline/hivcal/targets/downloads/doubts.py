"""Whether a heading or label with unknown words can be taken for the indicator that it names."""

import re
from collections.abc import Iterable

from hivcal.targets.downloads.wording import Meaning, heading_meaning, names_hiv
from hivcal.targets.locations import is_subdivision

# Words that say how a figure was made, and so cannot be the name of another disease.
_OF_METHOD = re.compile(
    r"\w{3,}ed|surveys?|crude|raw|model|spectrum|epp|naomi|dhs|phia|final|best|official|posterior"
    r"|average|central|mid|direct|serological|sero"
)


def doubt(text: str, others: Iterable[str], country: str, is_about_hiv: bool) -> str:
    """Why not, or nothing. `others` are the table's other headings and labels."""
    meaning = heading_meaning(text)
    words = meaning.unknown
    if any(is_subdivision(name, country) for name in (*words, " ".join(words))):
        return "it names a place"
    if not (names_hiv(text) or is_about_hiv or all(map(_OF_METHOD.fullmatch, words))):
        return "it does not name HIV and no --indicator asks for it"
    for other in others:
        rival = heading_meaning(other)
        if rival.foreign or rival.topic != meaning.topic or rival.unknown == words:
            continue
        is_surer = names_hiv(other) or not rival.unknown
        if is_surer and not names_hiv(text):
            return "another names HIV more clearly"
        if _overlap(meaning, rival) and (is_surer or not names_hiv(text)):
            return "another could be the same figure"
    return ""


def _overlap(one: Meaning, other: Meaning) -> bool:
    pairs = ((one.age, other.age), (one.year, other.year), (one.unit, other.unit))
    is_same_sex = (one.sex or "both") == (other.sex or "both")
    return is_same_sex and all(a == b or not a or not b for a, b in pairs)

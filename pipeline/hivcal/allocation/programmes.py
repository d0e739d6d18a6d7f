"""From levels of programmes, and cuts to them, to the settings of a scenario."""

from collections.abc import Iterable, Mapping
from typing import Any

from hivcal.allocation.settings import (
    LEVEL,
    SHARE,
    WEEKS,
    AllocationSettings,
    Programme,
    is_number,
)
from hivcal.errors import InputError
from hivcal.files.text import quoted
from hivcal.projection.settings import Cut, ScenarioEntry
from hivcal.targets.locations import find_iso3
from hivmodels.inputs import merged
from hivmodels.simulator import Scenario

Programmes = Mapping[str, Programme]


def named(name: str, programmes: Programmes) -> str:
    """The programme that a user means, in whatever letter case."""
    for known in sorted(programmes, key=lambda known: known != name):
        if known.casefold() == name.strip().casefold():
            return known
    choices = f"choose from {', '.join(programmes)}" if programmes else "the study lists none"
    raise InputError(f"no programme {quoted(name)}; {choices}")


def checked_levels(levels: Mapping[str, Any], programmes: Programmes) -> dict[str, Any]:
    """Levels as a user wrote them, by programme. `current` stands for today's."""
    found = {}
    for given, level in levels.items():
        programme = programmes[name := named(given, programmes)]
        found[name] = programme.current if level == "current" else level
        if not programme.allows(found[name]):
            raise InputError(f"{name} has no level {level}; its levels are {programme.choices}")
    return found


def mix_settings(
    programmes: Programmes, levels: Mapping[str, Any], base: Mapping[str, Any]
) -> dict[str, Any]:
    """`base`, with each programme at the level given or else at its current one."""
    settings = merged({}, base)
    for name, programme in programmes.items():
        setting = programme.setting
        template = {setting: LEVEL} if isinstance(setting, str) else setting
        settings = _joined(settings, template, {LEVEL: levels.get(name, programme.current)})
    return settings


def check_separate(programmes: Programmes) -> None:
    """Of two programmes with one setting, the second would silently overrule the first."""
    for name in programmes:
        if "?" not in _leaves(mix_settings(programmes, {name: "?"}, {})):
            raise InputError(f"a later programme has the same setting as {name}")


def scenario_of(
    entry: ScenarioEntry, programmes: Programmes, allocation: AllocationSettings, location: str
) -> Scenario:
    """A scenario with `levels` or a `cut` starts from the current mix; its own settings win."""
    if entry.levels is None and entry.cut is None:
        return Scenario(entry.name, entry.variant, entry.start_year, entry.settings)
    if not programmes:
        raise InputError("has levels or a cut, but the study lists no programmes")
    check_separate(programmes)
    levels, cut = checked_levels(entry.levels or {}, programmes), entry.cut
    shares = _shares_cut(cut, programmes, allocation, location) if cut else {}
    if cut and cut.weeks is None:
        levels |= {name: _lowered(name, programmes, levels, shares[name]) for name in shares}
    settings = mix_settings(programmes, levels, allocation.settings)
    if cut and cut.weeks is not None:
        for name, share in shares.items():
            if (pause := programmes[name].pause) is None:
                raise InputError(f"{name} cannot be cut for some weeks: it has no `pause`")
            settings = _joined(settings, pause, {SHARE: share, WEEKS: cut.weeks})
    return Scenario(entry.name, entry.variant, entry.start_year, merged(settings, entry.settings))


def _shares_cut(
    cut: Cut, programmes: Programmes, allocation: AllocationSettings, location: str
) -> dict[str, float]:
    names = [named(name, programmes) for name in cut.programmes]
    if cut.of == "all":
        return dict.fromkeys(names, cut.share)
    by_country = {find_iso3(key) or key: paid for key, paid in allocation.donor_shares.items()}
    paid = by_country.get(location, {})
    if isinstance(paid, Mapping):
        paid = {named(name, programmes): share for name, share in paid.items()}
    else:
        paid = dict.fromkeys(names, paid)
    if missing := [name for name in names if name not in paid]:
        raise InputError(
            f"allocation.donor_shares does not say what donors pay of {missing[0]} in {location}; "
            f"add a share, such as {{{location}: 0.5}}"
        )
    return {name: cut.share * paid[name] for name in names}


def _lowered(name: str, programmes: Programmes, levels: Mapping[str, Any], share: float) -> Any:
    """That share of the way to the programme's least."""
    level, least = levels.get(name, programmes[name].current), programmes[name].least
    if share in (0, 1) or level == least:
        return least if share else level
    if not (is_number(level) and is_number(least)):
        raise InputError(f"the levels of {name} are not numbers, so it can only be cut whole")
    return round(level + share * (least - level), 12)


def _joined(
    settings: Mapping[str, Any], template: Mapping[str, Any], values: Mapping[str, Any]
) -> dict[str, Any]:
    return _appended(settings, merged({}, _filled(template, values)))


def _appended(ours: Any, theirs: Any) -> Any:
    """Lists grow, so that several programmes can each add an entry to one setting."""
    if isinstance(ours, Mapping) and isinstance(theirs, Mapping):
        return {**ours, **{key: _appended(ours.get(key), value) for key, value in theirs.items()}}
    return ours + theirs if isinstance(ours, list) and isinstance(theirs, list) else theirs


def _filled(template: Any, values: Mapping[str, Any]) -> Any:
    if isinstance(template, Mapping):
        return {key: _filled(value, values) for key, value in template.items()}
    if isinstance(template, list | tuple):
        return [_filled(value, values) for value in template]
    return values.get(template, template) if isinstance(template, str) else template


def _leaves(settings: Any) -> Iterable[Any]:
    if isinstance(settings, Mapping | list):
        for inner in settings.values() if isinstance(settings, Mapping) else settings:
            yield from _leaves(inner)
    else:
        yield settings

"""Matching zones' names to schools' names."""

import difflib
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from pyhousing.core.names import name_key

_LEVELS = {"elementary": 0, "elem": 0, "primary": 0, "es": 0, "middle": 1, "ms": 1, "high": 2, "hs": 2}
_GENERIC = r"(elementary|elem|primary|middle|high|school|es|ms|hs|international|int_l|intl|p?k_\d+)"


@dataclass(frozen=True)
class Match:
    zone: str | None
    school: str | None
    # crosswalk, name or short_name. Otherwise unmatched, with the nearest name on the other side.
    matched_by: str
    suggestion: str | None = None


def _short(name: str) -> str:
    return re.sub(rf"(_{_GENERIC})+$", "", name_key(name))


def _levels_clash(one: str, other: str) -> bool:
    endings = [name_key(name).removeprefix(_short(name)).split("_") for name in (one, other)]
    first, second = ({_LEVELS[word] for word in ending if word in _LEVELS} for ending in endings)
    return bool(first and second and first.isdisjoint(second))


def match_schools(zones: Sequence[str], schools: Sequence[str], crosswalk: Mapping[str, str]) -> list[Match]:
    """Match each zone to its school. A near miss is only suggested, since a wrong school gives a wrong premium."""
    given = {name_key(zone): school for zone, school in crosswalk.items()}
    matches = []
    for zone in zones:
        wanted = given.get(name_key(zone))
        ways = {"crosswalk": name_key} if wanted else {"name": name_key, "short_name": _short}
        for matched_by, key in ways.items():
            found = [school for school in schools if key(school) == key(wanted or zone)]
            if len(found) == 1 and (wanted or not _levels_clash(zone, found[0])):
                matches.append(Match(zone, found[0], matched_by))
                break
        else:
            matches.append(Match(zone, None, "unmatched", _nearest(wanted or zone, schools)))
    used = {match.school for match in matches}
    return matches + [Match(None, school, "unmatched") for school in schools if school not in used]


def _nearest(name: str, schools: Sequence[str]) -> str | None:
    by_short = {_short(school): school for school in schools}
    holding = [short for short in by_short if f"_{_short(name)}_" in f"_{short}_"]
    close = holding or difflib.get_close_matches(_short(name), by_short, 1)
    return by_short[close[0]] if close else None

"""Which of an index's releases stand, and which rest on which."""

from collections.abc import Sequence
from datetime import date
from functools import cached_property

from pyhousing.indices.history.files import Release
from pyhousing.indices.history.settings import window_of


class Lineage:
    """The releases that hold one index. A standing release is one that has not been withdrawn."""

    def __init__(self, releases: Sequence[Release], name: str) -> None:
        self.name = name
        self.releases = [each for each in releases if name in each.about.reasons]
        self.standing = [each for each in self.releases if not each.withdrawal]
        self.last = self.standing[-1] if self.standing else None

    def before(self, release: Release) -> list[Release]:
        """Return the earlier releases that stood when this one was made."""
        withdrawn = set(release.about.withdrawn)
        return [
            each for each in self.releases if each.number < release.number and each.number not in withdrawn
        ]

    @cached_property
    def chains(self) -> dict[int, list[int]]:
        """By number: the release itself, the one that it followed, the one which that followed, and so on."""
        chains: dict[int, list[int]] = {}
        for each in self.releases:
            earlier = self.before(each)
            chains[each.number] = [each.number, *(chains[earlier[-1].number] if earlier else [])]
        return chains

    def frozen_periods(self) -> set[date]:
        """Return the periods that have frozen figures, without those that only a withdrawn release gave."""
        return {
            period
            for step, release in self.steps().items()
            for period in release.frozen_periods(self.name, only_estimated=step > 0)
        }

    def is_spliced(self, release: Release) -> bool:
        return window_of(release.about.config, self.name) is not None

    def rests_on_withdrawn(self, release: Release) -> bool:
        """Whether it was spliced onto figures that may come from a release withdrawn since."""
        return self.is_spliced(release) and any(each.withdrawal for each in self.before(release))

    def steps(self) -> dict[int, Release]:
        """Return what gives the figures to splice on, as if no withdrawn release had ever been.

        Step 0, if there is one, is the last release whose figures hold as they are. The estimates of those after it
        must be spliced again, one by one.
        """
        first = len(self.standing)
        while first and self.rests_on_withdrawn(self.standing[first - 1]):
            first -= 1
        return {place - first + 1: each for place, each in enumerate(self.standing) if place >= first - 1}


def lineages(releases: Sequence[Release]) -> dict[str, Lineage]:
    names = dict.fromkeys(name for each in releases for name in each.about.reasons)
    return {name: Lineage(releases, name) for name in names}

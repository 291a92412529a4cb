"""Withdrawing a release."""

from collections.abc import Callable
from dataclasses import replace
from datetime import UTC, datetime

from pyhousing.errors import HousingError
from pyhousing.indices.history.files import Release, Withdrawal
from pyhousing.indices.history.folder import History
from pyhousing.indices.history.lineage import lineages


def withdraw(
    history: History, number: int, reason: str, on_wait: Callable[[], None] = lambda: None
) -> Release:
    """Record that a release is withdrawn, and return it. Doing so again with the same reason changes nothing."""
    if not (reason := reason.strip()):
        raise HousingError("Give a --reason. It is published with the release.")
    # Taking the lock would make the folder.
    if not history.folder.is_dir():
        raise HousingError(f"There are no releases in {history.folder}. Check `index_history`.")
    with history.locked(on_wait):
        releases = history.releases()
        if not 1 <= number <= len(releases):
            raise HousingError(f"There is no release {number}: {history.folder} holds {len(releases)}.")
        release = releases[number - 1]
        if earlier := release.withdrawal:
            if earlier.reason != reason:
                raise HousingError(
                    f"Release {number} was already withdrawn on {earlier.withdrawn_at:%Y-%m-%d}: {earlier.reason}"
                )
            return release
        now = datetime.now(UTC).replace(tzinfo=None, microsecond=0)
        withdrawal = Withdrawal(release=number, withdrawn_at=now, reason=reason)
        releases[number - 1] = replace(release, withdrawal=withdrawal)
        _check_later_ones_can_be_spliced_again(releases, number)
        history.add_withdrawal(withdrawal)
    return releases[number - 1]


def _check_later_ones_can_be_spliced_again(releases: list[Release], number: int) -> None:
    without_estimates = {
        release.number
        for lineage in lineages(releases).values()
        for step, release in lineage.steps().items()
        if step and release.about.format == 1
    }
    if without_estimates:
        listed = ", ".join(map(str, sorted(without_estimates, reverse=True)))
        raise HousingError(
            f"Later releases were spliced onto release {number}, and history format 1 kept too little to undo that. "
            f"First withdraw {listed}. Or leave them all, and correct the frozen figures with "
            "`pyhousing run --reopen DATE --reason TEXT`."
        )

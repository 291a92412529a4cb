"""Proposing a register's `cleaning` keys."""

import numpy as np

from pyhousing.sales.profiling.codes import Marked
from pyhousing.sales.profiling.profile import Profile
from pyhousing.sales.profiling.rows import expected_pairs
from pyhousing.sales.profiling.sample import Sample, joint_codes
from pyhousing.starter.choices import Choice, Keys
from pyhousing.starter.model import Writer


def audit_keys(learned: Profile, writer: Writer) -> Keys:
    def conditions(marks: list[Marked]) -> Choice:
        rows = np.logical_or.reduce([each.rows for each in marks]) if marks else np.zeros(1)
        return Choice([each.condition for each in marks], f"{rows.mean():.1%} of the rows" * bool(marks))

    audit = {
        "peers": Choice([writer.name(column) for column in learned.peers]),
        "same_sale": Choice(
            [column.name for column in learned.same_sale],
            "a sale has a row for each of its parts" * bool(learned.same_sale),
        ),
        "non_market": conditions(learned.non_market),
        "not_a_home": conditions(learned.not_a_home),
    }
    return {"audit": Choice(audit)}


def duplicates_keys(sample: Sample) -> Keys:
    """Rows with no sale id that match in everything are copies, unless the file shows that homes can."""
    content = joint_codes(sample.price, *(column.codes for column in sample.own_columns))
    copies, by_chance = expected_pairs(sample, content)
    sizes = np.bincount(joint_codes(content, sample.day))
    if 0 < copies <= 4 * by_chance:
        why = "Rows that match in all but a neighbouring date are about as common as copies, so these are real sales."
    elif sizes[sizes > 3].sum() > sizes[sizes > 1].sum() / 2 and np.median(sizes) == 1:
        why = "Identical rows mostly come four or more at a time, as the flats of a new block do."
    else:
        return {}
    return {"duplicates": Choice(False, why)}

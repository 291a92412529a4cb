"""The audit's keys under `cleaning`."""

from typing import Literal, get_args

from pyhousing.core.config import Names, Section

Flag = Literal[
    "several_rows",
    "non_market",
    "not_a_home",
    "stray_date",
    "bulk_deal",
    "nominal_price",
    "placeholder_price",
    "far_from_local",
    "changed_home",
]
# In the order in which they give a sale's reason.
FLAGS: tuple[Flag, ...] = get_args(Flag)


class Audit(Section):
    peers: Names | None = None
    """Up to a few columns that make prices comparable, such as place and type. Default: chosen by held-out error."""
    same_sale: Names | None = None
    """Rows that share these columns, a date and a price are one sale. Default: found where the file has such rows."""
    non_market: Names | None = None
    """SQL conditions, any of which marks a sale as not at arm's length. Default: the codes that are known."""
    not_a_home: Names | None = None
    """SQL conditions, any of which marks a row as land, a shop or the like. Default: the codes that are known."""

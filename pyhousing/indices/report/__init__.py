"""The report's findings and charts of the price indices."""

from pyhousing.indices.report.history import SECTION as HISTORY
from pyhousing.indices.report.market import SECTION as MARKET
from pyhousing.indices.report.methods import SECTION as METHODS
from pyhousing.indices.report.release import SECTION as RELEASE

__all__ = ["HISTORY", "MARKET", "METHODS", "RELEASE"]

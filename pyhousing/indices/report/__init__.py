"""The report's findings and charts of the price indices."""

from pyhousing.indices.report.market import SECTION as MARKET
from pyhousing.indices.report.methods import SECTION as METHODS
from pyhousing.indices.report.release import SECTION as RELEASE

__all__ = ["MARKET", "METHODS", "RELEASE"]

"""The schema of housing.yml, which is also the schema of the package's dbt vars."""

from pyhousing.running.registry import ANALYSES

# The sections whose keys are fits.
SECTIONS = tuple(analysis.section for analysis in ANALYSES if analysis.models)

"""The schema of housing.yml, which is also the schema of the package's dbt vars."""

# The sections whose keys are fits.
SECTIONS = ("hedonic", "indices", "valuations", "spatial", "submarkets", "simulations", "studies")

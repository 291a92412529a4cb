"""The report's findings and charts of the price indices."""

"""From tables to the valuation's estimators, and from their results to rows."""

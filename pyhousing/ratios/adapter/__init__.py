"""From tables to the ratio study, and from its results to rows."""

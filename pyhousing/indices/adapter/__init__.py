"""Price indices: from the tables that SQL prepares to rows of results."""

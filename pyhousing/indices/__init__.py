"""Price indices: repeat sales, hedonic, median and SPAR, with their aggregates and their history."""

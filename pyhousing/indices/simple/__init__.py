"""The simple official methods: the mix-adjusted median, and the sale price appraisal ratio (SPAR)."""

"""Ratio studies: judging a tax roll, or any other values, against the prices of sales."""

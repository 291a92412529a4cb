"""Checks of each fit's answer: whether a column gives the price away, and whether other estimates agree."""

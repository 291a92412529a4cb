"""The Monte Carlo comparison of fixed effects (FE) and pairwise differences (PD) (Zhang 2018, chapter 2)."""

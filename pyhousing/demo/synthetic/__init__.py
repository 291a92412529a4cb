"""Data drawn from each estimator's own model, for tests and benchmarks."""

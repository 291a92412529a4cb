"""Learning what a register's columns mean from a sample of its rows, for `init` and the audit."""

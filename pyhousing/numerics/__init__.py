"""Numerical helpers that several analyses share. They know nothing of tables."""

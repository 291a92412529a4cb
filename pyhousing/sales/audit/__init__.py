"""The audit of raw sales. Its flags are SQL; this chooses its columns."""

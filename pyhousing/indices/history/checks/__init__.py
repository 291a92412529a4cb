"""The checks of an index's coming release against its last one."""

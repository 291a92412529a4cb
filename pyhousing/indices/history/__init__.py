"""Every release of every index, kept in a folder of files that are only ever added to."""

"""The models that read the history, check a release against it and add to it."""

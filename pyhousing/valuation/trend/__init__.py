"""The hierarchical trend model: smooth feature effects, a common trend and shrunken local ones."""

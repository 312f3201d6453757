"""A module for each sheet. Each writes its formulas and returns the cells that others read."""

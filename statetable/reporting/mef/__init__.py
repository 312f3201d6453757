"""A model as an Open-PSA fault tree, for other programs to check."""

"""What each formula of the small tables should give, worked out from the model alone."""

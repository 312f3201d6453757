"""From models and numbers to xlsx files."""
